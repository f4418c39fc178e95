"""The kinds of argument that a worksheet function takes, and how each reads a cell or a Python value."""

import difflib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlreliability.errors import VALUE, ArgumentError, CellError, show
from xlreliability.number_text import AmbiguousNumber, parse_number

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = float | Array
Rows: TypeAlias = tuple[tuple[Any, ...], ...]


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def is_range(value: object) -> bool:
    """Whether the value holds many cells: a list, a tuple, an array or a pandas column."""
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def as_rows(value: Any) -> list[list[Any]]:
    """Any value as rows of cells. A flat list is one column."""
    if not is_range(value):
        return [[value]]
    rows = np.asarray(value, dtype=object) if hasattr(value, "ndim") else value
    return [list(row) if is_range(row) else [row] for row in rows]


def pass_on_error(label: str, value: object) -> None:
    if isinstance(value, CellError):
        raise ArgumentError(f"{label} is the error {value.code}", value.code)


def read_number(label: str, value: Any) -> float:
    """One cell as a number, by the cell rules."""
    pass_on_error(label, value)
    if isinstance(value, np.ndarray):
        value = value.item()
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    if is_blank(value):
        raise ArgumentError(f"{label} is blank; it must be a number", VALUE)
    allowed = "it must be a number"
    if isinstance(value, str):
        try:
            return parse_number(value)
        except AmbiguousNumber:
            allowed = "that reads both as thousands and as a decimal, so enter it as a number, not as text"
        except ValueError:
            pass
    raise ArgumentError(f"{label} is {show(value)}; {allowed}", VALUE)


@dataclass(frozen=True)
class Number:
    """A number within bounds. A range given for it broadcasts."""

    above: float = -math.inf
    at_least: float = -math.inf
    below: float = math.inf
    at_most: float = math.inf
    whole: bool = False

    @property
    def allowed(self) -> str:
        bounds = {
            "greater than": self.above,
            "at least": self.at_least,
            "less than": self.below,
            "at most": self.at_most,
        }
        limits = " and ".join(
            f"{words} {bound:.15g}" for words, bound in bounds.items() if math.isfinite(bound)
        )
        if self.whole:
            return f"a whole number, {limits}" if limits else "a whole number"
        return limits or "a finite number"

    def holds(self, x: Any) -> Any:
        """Which elements lie in the domain. NaN and infinity never do."""
        inside = (x > self.above) & (x >= self.at_least) & (x < self.below) & (x <= self.at_most)
        return inside & (np.floor(x) == x) if self.whole else inside

    def read(self, label: str, value: Any) -> np.float64:
        number = value if type(value) is float else read_number(label, value)
        if not self.holds(number):
            raise ArgumentError(f"{label} is {show(number)}; it must be {self.allowed}")
        return np.float64(number)


@dataclass(frozen=True)
class Text:
    """Any text. A range given for it broadcasts."""

    allowed = "text"

    def read(self, label: str, value: Any) -> str:
        pass_on_error(label, value)
        if not isinstance(value, str) or is_blank(value):
            raise ArgumentError(f"{label} is {show(value)}; it must be text", VALUE)
        return str(value)


@dataclass(frozen=True)
class Choice:
    """One of some names, whatever its case and outer spaces. A range given for it broadcasts."""

    names: tuple[str, ...]

    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(self.names)

    def read(self, label: str, value: Any) -> str:
        pass_on_error(label, value)
        name = value.strip().lower() if isinstance(value, str) else ""
        if name in self.names:
            return name
        hint = suggestion(name, self.names)
        raise ArgumentError(f"{label} is {show(value)}; it must be {self.allowed}{hint}", VALUE)


@dataclass(frozen=True)
class Series:
    """One row or column of numbers. A function's series are paired, item by item."""

    item: Number = Number()

    @property
    def allowed(self) -> str:
        return f"one row or column, each {self.item.allowed}"

    def cells(self, label: str, value: Any) -> list[Any]:
        rows = as_rows(value)
        if len(rows) > 1 and any(len(row) != 1 for row in rows):
            shape = f"{len(rows)} rows and {max(map(len, rows))} columns"
            raise ArgumentError(f"{label} has {shape}; it must be one row or one column", VALUE)
        return [cell for row in rows for cell in row]


@dataclass(frozen=True)
class Matrix:
    """A rectangle of numbers. Empty rows and columns are skipped."""

    allowed = "a range of numbers"

    def read(self, label: str, value: Any) -> Array:
        rows = as_rows(value)
        used = {c for row in rows for c, cell in enumerate(row, 1) if not is_blank(cell)}
        numbers = [
            [Number().read(f"{label} (row {r}, column {c})", x) for c, x in enumerate(row, 1) if c in used]
            for r, row in enumerate(rows, 1)
            if not all(map(is_blank, row))
        ]
        if len({len(row) for row in numbers}) != 1:
            raise ArgumentError(f"{label} is empty or ragged; it must be a rectangle of numbers", VALUE)
        return np.array(numbers)


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers, which the function reads itself. A blank cell is None."""

    allowed = "a range"

    def read(self, label: str, value: Any) -> Rows:
        rows = as_rows(value)
        for r, row in enumerate(rows, 1):
            for c, cell in enumerate(row, 1):
                pass_on_error(f"{label} (row {r}, column {c})", cell)
        return tuple(tuple(None if is_blank(cell) else cell for cell in row) for row in rows)


Kind: TypeAlias = Number | Text | Choice | Series | Matrix | Table


def read_paired(series: Sequence[tuple[str, Series, Any]]) -> list[Array]:
    """Lists that belong together, given as (label, kind, value), less the rows that are blank in all."""
    columns = [kind.cells(label, value) for label, kind, value in series]
    labels = " and ".join(label for label, _, _ in series)
    if len({len(column) for column in columns}) > 1:
        counts = " and ".join(str(len(column)) for column in columns)
        raise ArgumentError(f"{labels} have {counts} cells; they must be equally long", VALUE)
    kept = [i for i, row in enumerate(zip(*columns, strict=True)) if not all(map(is_blank, row))]
    if not kept:
        raise ArgumentError(f"{labels} are blank; they must hold numbers", VALUE)
    return [
        np.array([kind.item.read(f"{label} (item {i + 1})", column[i]) for i in kept])
        for (label, kind, _), column in zip(series, columns, strict=True)
    ]


def suggestion(word: str, known: Sequence[str]) -> str:
    """A closing ". Did you mean X?" where a known word is close, else nothing."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.7)
    return f". Did you mean {by_folded[close[0]]}?" if close else ""


Finite = Annotated[Values, Number()]
Positive = Annotated[Values, Number(above=0)]
NonNegative = Annotated[Values, Number(at_least=0)]
Probability = Annotated[Values, Number(above=0, below=1)]
Fraction = Annotated[Values, Number(at_least=0, at_most=1)]
Correlation = Annotated[Values, Number(at_least=-1, at_most=1)]
PressureAngle = Annotated[Values, Number(above=0, below=90)]
