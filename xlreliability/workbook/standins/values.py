"""Excel's rules for reading, comparing and printing values."""

import re
from functools import cached_property
from typing import Any

import numpy as np

from xlreliability.arguments import Array
from xlreliability.cells import Cell
from xlreliability.errors import VALUE, CellError
from xlreliability.workbook.formula.tree import Unsupported

_PLAIN_NUMBER = re.compile(r" *([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?) *(%?) *")
_MONTH = "(?:jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)[a-z]{0,6}"
_LOCAL_NUMBER = re.compile(
    rf"(?i)[-+($€£ ]*[0-9][-0-9 .,/:]*(?:[ap]m *|[%)€] *)?|(?=.*[0-9])[-0-9 ]*{_MONTH}[-0-9 ,]*"
)
# Text whose order is the same in every language and spreadsheet.
_PLAINLY_ORDERED = re.compile(r"[a-z0-9 а-ик-я]*")
_KIND_ORDER = {float: 0, str: 1, bool: 2}


class Failure(Exception):
    """The result is this error value."""

    def __init__(self, code: str) -> None:
        self.code = code


class Grid:
    """The cells of a range or an array. `cut_rows` more, all blank, follow the last."""

    def __init__(self, rows: list[list[Cell]], cut_rows: int = 0) -> None:
        self.rows, self.cut_rows = rows, cut_rows
        self.height, self.width = len(rows), len(rows[0])
        # For what a stand-in works out once and uses in every row of a filled column.
        self.memo: dict[Any, Any] = {}

    @classmethod
    def of(cls, value: "Cell | Grid") -> "Grid":
        return value if isinstance(value, Grid) else cls([[value]])

    @property
    def shape(self) -> tuple[int, int]:
        return self.height + self.cut_rows, self.width

    @cached_property
    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]

    @cached_property
    def numbers(self) -> Array:
        """The cells that are numbers, with NaN for the others."""
        return np.array([cell if type(cell) is float else np.nan for cell in self.cells])

    @cached_property
    def has_numbers(self) -> bool:
        return not np.isnan(self.numbers).all()

    @cached_property
    def errors(self) -> list[tuple[int, CellError]]:
        return [(index, cell) for index, cell in enumerate(self.cells) if isinstance(cell, CellError)]

    @cached_property
    def transposed(self) -> "Grid":
        return Grid([list(column) for column in zip(*self.rows, strict=True)])

    def whole(self) -> "Grid":
        """The grid with its cut rows put back."""
        return Grid(self.rows + self.rows[-1:] * self.cut_rows) if self.cut_rows else self

    def spread_at(self, row: int, column: int) -> Cell:
        """A cell as an array formula reads it: one row or column repeats, and beyond the edge is #N/A."""
        row, column = (row if self.height > 1 else 0), (column if self.width > 1 else 0)
        return self.rows[row][column] if row < self.height and column < self.width else CellError("#N/A")


def check(value: Any) -> Any:
    if isinstance(value, CellError):
        raise Failure(value.code)
    return value


def plain_number(text: str) -> float | None:
    """The number in a text, where every English-language spreadsheet would read the same one."""
    match = _PLAIN_NUMBER.fullmatch(text)
    return float(match[1]) / (100 if match[2] else 1) if match else None


def refuse_local_number(text: str) -> None:
    """Dates, money and grouped digits in text are read by the rules of the user's own Windows."""
    if _LOCAL_NUMBER.fullmatch(text):
        raise Unsupported(f'how the text "{text}" is read as a number or date depends on regional settings')


def as_number(value: Cell) -> float:
    if not isinstance(value, str):
        return float(check(value) or 0)
    number = plain_number(value)
    if number is None:
        refuse_local_number(value)
        raise Failure(VALUE)
    return number


def as_logical(value: Cell) -> bool:
    if not isinstance(value, str):
        return bool(check(value))
    if value.upper() not in ("TRUE", "FALSE"):
        raise Failure(VALUE)
    return value.upper() == "TRUE"


def as_text(value: Cell) -> str:
    if isinstance(value, str):
        return value
    if not isinstance(value, float):
        return "" if check(value) is None else str(value).upper()
    scientific = np.format_float_scientific(significant(value), trim="-", exp_digits=2).upper()
    plain = np.format_float_positional(significant(value) + 0.0, trim="-")
    return plain if len(plain.lstrip("-")) <= 20 else scientific


def significant(number: float) -> float:
    """To the 15 digits that Excel shows and compares."""
    return float(f"{number:.14e}")


def order(left: Cell, right: Cell) -> int:
    """-1, 0 or 1, as the comparison operators see two values: numbers, then text, then logical values."""
    if type(left) is float and type(right) is float:
        if abs(left - right) < 1e-13 * abs(left):
            left, right = significant(left), significant(right)
        return (left > right) - (left < right)
    a, b = _comparable(left, right)
    if type(a) is not type(b):
        return -1 if _KIND_ORDER[type(a)] < _KIND_ORDER[type(b)] else 1
    if isinstance(a, str) and a != b:
        differing = next((x + y for x, y in zip(a, b, strict=False) if x != y), "")
        if not _PLAINLY_ORDERED.fullmatch(differing):
            raise Unsupported(f'the order of the texts "{left}" and "{right}" depends on regional settings')
    return int(a > b) - int(a < b)


def equal(left: Cell, right: Cell) -> bool:
    if type(left) is float and type(right) is float:
        return not order(left, right)
    a, b = _comparable(left, right)
    return type(a) is type(b) and a == b


def _comparable(left: Any, right: Any) -> tuple[Any, Any]:
    check(left), check(right)
    # A blank is the empty value of the other side's kind.
    if left is None:
        left = 0.0 if right is None else type(right)()
    if right is None:
        right = type(left)()
    return (left.lower(), right.lower()) if type(left) is type(right) is str else (left, right)


def match_key(value: Cell) -> tuple[type, Any]:
    """What values share that a lookup takes for the same."""
    return type(value), value.lower() if isinstance(value, str) else value


def wildcard(pattern: str) -> re.Pattern[str]:
    """Excel's * ? and ~ as a regular expression that ignores case."""
    if pattern.count("*") > 6:
        raise Unsupported("a pattern has too many wildcards")
    pieces = re.findall(r"~[*?~]|.", pattern, re.DOTALL)
    return re.compile(
        "".join({"*": ".*", "?": "."}.get(p) or re.escape(p[-1]) for p in pieces), re.I | re.DOTALL
    )


def has_wildcard(text: str) -> bool:
    return "*" in text or "?" in text or "~" in text
