"""The table of random variables, and the correlations between them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlreliability.arguments import Array, Choice, Number, Rows, suggestion
from xlreliability.errors import VALUE, ArgumentError, show
from xlreliability.methods import distributions
from xlreliability.methods.expression import is_name, name_key

MOST_VARIABLES = 200
_COLUMNS = "name, mean, sd and, optionally, distribution"
# What rounding leaves of a zero in a matrix of correlations.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Variable:
    name: str
    mean: float
    sd: float
    distribution: str


def read_variables(table: Rows) -> tuple[Variable, ...]:
    # A formula that points at an empty cell shows 0.
    rows = [(number, row) for number, row in enumerate(table, 1) if any(row)]
    if rows and _is_header(rows[0][1]):
        del rows[0]
    if not rows:
        raise ArgumentError(f"variables is empty; it must have a row for each variable: {_COLUMNS}", VALUE)
    if len(rows) > MOST_VARIABLES:
        raise ArgumentError(f"variables has {len(rows)} rows; the limit is {MOST_VARIABLES}", VALUE)
    variables = tuple(_read_row(number, row) for number, row in rows)
    first_rows: dict[str, int] = {}
    for (number, _), variable in zip(rows, variables, strict=True):
        first = first_rows.setdefault(name_key(variable.name), number)
        if first != number:
            raise ArgumentError(
                f"the name {show(variable.name)} is repeated in variables, in rows {first} and {number}; "
                "names must differ by more than their case",
                VALUE,
            )
    return variables


def row_of(name: str, variables: Sequence[Variable]) -> int:
    for row, variable in enumerate(variables):
        if name_key(variable.name) == name_key(name):
            return row
    hint = suggestion(name, [variable.name for variable in variables])
    raise ArgumentError(f"name is {show(name)}; it must be one of the names in variables{hint}", VALUE)


def read_correlations(corr: Array | None, variables: Sequence[Variable]) -> Array:
    """The checked matrix, or that of independent variables."""
    count = len(variables)
    if corr is None:
        return np.eye(count)
    if corr.shape != (count, count):
        raise ArgumentError(
            f"corr is {corr.shape[0]} by {corr.shape[1]}; it must be {count} by {count}, "
            "with a row and a column for each variable",
            VALUE,
        )
    rules = {
        "a correlation must lie between -1 and 1": np.abs(corr) > 1 + ROUNDING,
        "the diagonal must hold 1": np.diag(np.abs(np.diag(corr) - 1) > ROUNDING),
        "corr must be symmetric, but row {column}, column {row} is {mirror}": abs(corr - corr.T) > ROUNDING,
    }
    for rule, broken in rules.items():
        if broken.any():
            r, c = np.argwhere(broken)[0]
            cause = rule.format(row=r + 1, column=c + 1, mirror=show(corr[c, r]))
            raise ArgumentError(f"corr (row {r + 1}, column {c + 1}) is {show(corr[r, c])}; {cause}")
    if names := in_conflict(corr, variables):
        raise ArgumentError(
            f"corr cannot exist: the correlations between {names} contradict each other "
            "(the matrix is not positive semi-definite)"
        )
    return np.clip((corr + corr.T) / 2, -1, 1)


def in_conflict(corr: Array, variables: Sequence[Variable]) -> str:
    """The names of the variables whose correlations cannot hold together, or nothing."""
    eigenvalues, vectors = np.linalg.eigh(corr)
    if eigenvalues[0] >= -ROUNDING:
        return ""
    parts = np.abs(vectors[:, 0])
    chief = sorted(np.argsort(-parts)[: min(6, int(np.sum(parts > 0.05 * parts.max())))])
    return ", ".join(variables[row].name for row in chief)


def _is_header(row: Sequence[Any]) -> bool:
    """Words where the mean and sd belong. A mistyped number must not pass for one."""
    return len(row) >= 3 and all(isinstance(cell, str) and not re.match(r"\W*\d", cell) for cell in row[1:3])


def _read_row(number: int, row: Sequence[Any]) -> Variable:
    if len(row) < 3 or any(row[4:]):
        columns = "1 column" if len(row) == 1 else f"{len(row)} columns"
        raise ArgumentError(f"variables has {columns} in row {number}; it must have {_COLUMNS}", VALUE)
    if not isinstance(row[0], str) or not is_name(row[0].strip()):
        raise ArgumentError(
            f"the name in row {number} of variables is {show(row[0])}; it must start with a letter, "
            "hold only letters, digits, _ and points, and not be TRUE or FALSE",
            VALUE,
        )
    name = row[0].strip()
    place = f"of {name} (variables, row {number})"
    mean = float(Number().read(f"the mean {place}", row[1]))
    sd = float(Number(at_least=0).read(f"the sd {place}", row[2]))
    given = row[3] if len(row) > 3 else None
    distribution = Choice(distributions.NAMES).read(f"the distribution {place}", given or "normal")
    # The label becomes a format string, which is safe as a name holds no braces.
    distributions.check_mean(distribution, mean, f"the mean {place}")
    return Variable(name, mean, sd, distribution)
