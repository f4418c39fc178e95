"""The nodes of a parsed formula."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from xlreliability.cells import Cell
from xlreliability.errors import NOT_AVAILABLE
from xlreliability.workbook.addresses import Area


class Unsupported(Exception):
    """A formula cannot be computed here with confidence. The message says why; the cell will show `code`."""

    def __init__(self, reason: str, code: str = NOT_AVAILABLE) -> None:
        super().__init__(reason)
        self.code = code


class Row(NamedTuple):
    """A row number, or an offset from the formula's own row, so that one tree serves a filled column."""

    number: int
    relative: bool = False

    def at(self, row: int) -> int:
        return row + self.number if self.relative else self.number


@dataclass(frozen=True)
class Literal:
    value: Cell  # None is a skipped argument


@dataclass(frozen=True)
class ArrayLiteral:
    rows: tuple[tuple[Cell, ...], ...]


@dataclass(frozen=True)
class Reference:
    sheet: str  # as written, unquoted: "", "Sheet", "First:Last" or "[1]Sheet"
    top: Row
    left: int
    bottom: Row
    right: int

    @classmethod
    def fixed(cls, sheet: str, area: Area) -> "Reference":
        return cls(sheet, Row(area.top), area.left, Row(area.bottom), area.right)

    @property
    def moves(self) -> bool:
        return self.top.relative or self.bottom.relative

    @property
    def is_cell(self) -> bool:
        return self.top == self.bottom and self.left == self.right

    def at(self, row: int) -> Area:
        top, bottom = sorted((self.top.at(row), self.bottom.at(row)))
        return Area(top, self.left, bottom, self.right)


@dataclass(frozen=True)
class Name:
    sheet: str
    name: str


@dataclass(frozen=True)
class TableReference:
    book: str
    table: str
    selection: str  # what stands between the outer brackets


@dataclass(frozen=True)
class Call:
    name: str  # upper case, without _xlfn.
    args: tuple["Node", ...]
    spelling: str = ""  # as the file has it, with any add-in path


@dataclass(frozen=True)
class Operation:
    """One operand for - + and %, else two. ":" spans, " " intersects and "," joins references."""

    symbol: str
    args: tuple["Node", ...]


@dataclass(frozen=True)
class ArrayScope:
    """The formula of a name or a LET variable, which Excel always evaluates as an array formula."""

    args: tuple["Node"]


@dataclass(frozen=True)
class Unknown:
    """What stands in for a name, function or link that leads nowhere."""

    reason: str
    code: str
    args: tuple["Node", ...] = ()
    # Another add-in or workbook may well know it, so a saved value is kept.
    foreign: bool = False


Node: TypeAlias = (
    Literal | ArrayLiteral | Reference | Name | TableReference | Call | Operation | ArrayScope | Unknown
)


def walk(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending += getattr(node, "args", ())
