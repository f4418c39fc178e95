"""What a template puts in its cells, rows and columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from xlreliability.arguments import Choice, Number, Text

ANY_NUMBER = Number()
POSITIVE = Number(above=0)
NON_NEGATIVE = Number(at_least=0)
PROBABILITY = Number(above=0, below=1)
PRESSURE_ANGLE = Number(above=0, below=90)

# As the number format of a column: it holds text.
WORDS = "@"


@dataclass(frozen=True)
class Input:
    """A cell for the user to change. With a name, it is a defined name and must be filled in."""

    name: str
    value: float | str | None
    allowed: Number | Choice | Text = POSITIVE
    number_format: str = "General"


@dataclass(frozen=True)
class Formula:
    """A working cell. Other formulas and charts reach it by `key`."""

    text: str
    number_format: str = "General"
    key: str = ""


@dataclass(frozen=True)
class Result:
    """A formula with a defined name, which `recalc` prints. The name is public for good."""

    name: str
    text: str
    number_format: str = "General"


@dataclass(frozen=True)
class Figure:
    """A fixed number, such as a published one, that needs a format or a key."""

    value: float
    number_format: str = "General"
    key: str = ""


Content: TypeAlias = Input | Figure | Formula | Result | float | str | None


@dataclass(frozen=True)
class Row:
    """One quantity. `values` is one cell, or a list with a cell for each value column of its block.

    What follows "_" in the symbol is set as a subscript.
    """

    symbol: str
    meaning: str
    values: Content | list[Content]
    unit: str = ""
    note: str | Formula = ""

    @property
    def cells(self) -> list[Content]:
        return self.values if isinstance(self.values, list) else [self.values]


@dataclass(frozen=True)
class Column:
    """One column of a table. `cells` is a formula for every row, or the content of each row.

    Inside the table, `key` is this column's cell in the same row. Anywhere, `table.key` is the whole column,
    and `table.key.1` its first cell.
    """

    key: str
    header: str
    cells: str | Sequence[Content]
    number_format: str = "General"
    columns: int = 1


def span(name: str, low: float, high: float, allowed: Number = POSITIVE) -> list[Content]:
    """The two ends of a range, named `name_min` and `name_max`."""
    return [Input(f"{name}_min", low, allowed), Input(f"{name}_max", high, allowed)]


def formulas(cases: Iterable[str], key: str, text: str, number_format: str = "General") -> list[Content]:
    """The same formula for each case. {s} stands for the case in the key and in the text."""
    return [Formula(text.format(s=case), number_format, key.format(s=case)) for case in cases]


def results(cases: Iterable[str], name: str, text: str, number_format: str = "General") -> list[Content]:
    """As `formulas`, with defined names."""
    return [Result(name.format(s=case), text.format(s=case), number_format) for case in cases]


def sweep(start: str, end: str, steps: int) -> list[Content]:
    """Evenly spaced values between two keys or numbers, so that a chart's range follows the inputs."""
    return [Formula(f"{start}+({end}-{start})*{step}/{steps}") for step in range(steps + 1)]
