"""A resolved formula as text for the engine, rewritten wherever the engine would differ from Excel."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from xlreliability.catalogue import FUNCTIONS
from xlreliability.cells import Cell
from xlreliability.errors import VALUE, CellError
from xlreliability.workbook.addresses import MAX_ROW, Area, column_letters
from xlreliability.workbook.book import Book
from xlreliability.workbook.formula.parser import BINDING, COMPARISONS
from xlreliability.workbook.formula.tree import (
    ArrayLiteral,
    ArrayScope,
    Call,
    Literal,
    Node,
    Operation,
    Reference,
    Row,
    Unknown,
    Unsupported,
)
from xlreliability.workbook.sheet import Run
from xlreliability.workbook.standins.registry import refuse_huge

_ATOM = 10
_COUNTING = ("COUNT", "COUNTA", "COUNTIF", "COUNTIFS", "ROW", "ROWS", "MATCH", "LEN")
# The engine visits every cell of a range down to the last used row, blank or not.
_MOST_SCANNED_CELLS = 1_000_000_000
CLASSIC_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")


class Split(Exception):
    """The run needs one translation above `row`, and another from there down."""

    def __init__(self, row: int) -> None:
        self.row = row


class DirectCall(NamedTuple):
    """One of our calls on single cells and constants alone, which can be answered before the engine runs."""

    node: Call
    args: list[Node]


class Model(Protocol):
    """What a translation needs of the workbook that is being built for the engine."""

    book: Book

    def sheet_code(self, sheet: str) -> str:
        """The engine's name for a sheet."""

    def helper(self, formula: str) -> str:
        """The address of a spare cell that holds this formula."""

    @property
    def blank(self) -> str:
        """The address of an empty cell."""

    @property
    def round_counter(self) -> str:
        """The address of the cell on which all our calls depend, so that they can be asked again."""


@dataclass(frozen=True)
class Code:
    """A piece of a formula. One with `cells` gets its text only when it is used."""

    text: str = ""
    cells: Reference | None = None
    many: bool = False  # it may hold more than one value
    refers: bool = False  # it may be a reference
    number: bool = False  # it is surely a number or an error
    logical: bool = False  # it is surely a logical value or an error
    binding: int = _ATOM


def literal(value: Cell) -> Code:
    if isinstance(value, bool):
        return Code(str(value).upper(), logical=True)
    if isinstance(value, float):
        return Code(repr(value).upper(), number=True, binding=_ATOM if value >= 0 else 0)
    if isinstance(value, CellError):
        return Code(value.code if value.code in CLASSIC_ERRORS else VALUE)
    return Code('"' + (value or "").replace('"', '""') + '"')


def reference(cells: Reference) -> Code:
    return Code(cells=cells, many=not cells.is_cell, refers=True)


class Translator:
    """Translates one run. `site` tells callbacks which run is calling.

    `arrays` is whether ranges in the place of one value give arrays, as in an array formula. Elsewhere Excel
    cuts them to the formula's own row or column, which the engine does not.
    """

    def __init__(self, model: Model, run: Run, site: int, function_call: "CallTranslation") -> None:
        self.model, self.run, self.site, self.function_call = model, run, site, function_call
        self.is_array = run.kind != "plain"
        # An array formula is computed once, in a helper cell, as if in its first row.
        self.last_row = run.top if self.is_array else run.bottom
        self.own_row = str(run.top) if self.is_array else "ROW()"
        self.in_name = False
        # Whether the formula is one of our calls on ranges, with room for only the first result.
        self.drops_results = False
        self.reads: list[Reference] = []
        self.direct_calls: list[DirectCall] = []

    def formula(self, node: Node) -> str:
        """The text for the run's first cell. Filled down, it serves the others."""
        if isinstance(node, Operation) and node.symbol in ("+", "-") and len(node.args) == 2:
            terms = [self.as_number(self.value(arg, self.is_array)) for arg in node.args]
            code = self.callback(f"FINAL{node.symbol}", terms, many=any(term.many for term in terms))
        else:
            code = self.value(node, self.is_array)
        self.drops_results = (
            code.many and not self.is_array and isinstance(node, Call) and node.name in FUNCTIONS
        )
        if self.is_array:
            return self.text(code)
        return self.text(self.callback("FIRST", [code]) if code.many else code)

    def code(self, node: Node, arrays: bool) -> Code:
        match node:
            case Literal(CellError() as error) if self.last_row > self.run.top:
                # With an error typed into it, the engine keeps a copy of the formula for each row.
                return Code(self.model.helper(literal(error).text))
            case Literal(value):
                return literal(value)
            case ArrayLiteral(rows):
                return Code(
                    "{" + ";".join(",".join(literal(v).text for v in row) for row in rows) + "}", many=True
                )
            case Reference():
                return reference(node)
            case ArrayScope((inner,)):
                outer, self.in_name = self.in_name, True
                code = self.code(inner, True)
                self.in_name = outer
                return code
            case Operation(":" | " " | ","):
                return self._reference_operation(node, arrays)
            case Operation():
                return self._operation(node, arrays)
            case Call() if node.name in FUNCTIONS:
                return self._our_call(node, arrays)
            case Call():
                return self.function_call(self, node, arrays)
            case Unknown():
                raise Unsupported(node.reason, node.code)
        raise AssertionError(f"{node} should have been resolved")

    def value(self, node: Node, arrays: bool) -> Code:
        """A node that stands where one value is expected."""
        code = self.code(node, arrays)
        return self._bounded(code) if arrays or not code.refers else self.intersect(code)

    def intersect(self, code: Code) -> Code:
        if not code.many:
            return code
        if not code.cells:
            if self.is_array and code.refers:
                raise Unsupported("@ on a computed reference in an array formula is not supported")
            return Code(f"@{self.text(code, _ATOM)}", binding=0)
        cells: Reference | None = code.cells
        if cells and cells.top != cells.bottom:
            cells = self.in_own_row(cells)
        if cells and cells.left != cells.right:
            column = self.run.left
            cells = replace(cells, left=column, right=column) if cells.left <= column <= cells.right else None
        return reference(cells) if cells else literal(CellError(VALUE))

    def in_own_row(self, cells: Reference) -> Reference | None:
        """The part of the cells that lies in the formula's row."""
        for edge in (cells.top, cells.bottom):
            for row in (edge.number, edge.number + 1) if not edge.relative else ():
                if self.run.top < row <= self.last_row:
                    raise Split(row)
        area = cells.at(self.run.top)
        own = Row(0, relative=True)
        return replace(cells, top=own, bottom=own) if area.top <= self.run.top <= area.bottom else None

    def area(self, cells: Reference) -> Area:
        """The cells as one fixed area. A run in which they move is split into single rows first."""
        if cells.moves and self.last_row > self.run.top:
            raise Split((self.run.top + self.last_row + 1) // 2)
        return cells.at(self.run.top)

    def text(self, code: Code, binding: int = 0) -> str:
        if not code.cells:
            return code.text if code.binding >= binding else f"({code.text})"
        cells = code.cells
        first, last = cells.at(self.run.top), cells.at(self.last_row)
        if first.top < 1 or last.bottom > MAX_ROW:
            raise Unsupported("a name refers to cells beyond the edge of the sheet")
        if min(first.height, self.model.book.last_row) * first.width > _MOST_SCANNED_CELLS:
            raise Unsupported(
                f"{first} is too large to go through; the limit is {_MOST_SCANNED_CELLS:,} cells"
            )
        if cells.top.at(self.run.top) > cells.bottom.at(self.run.top):
            cells = replace(cells, top=cells.bottom, bottom=cells.top)
        if cells.top.at(self.last_row) > cells.bottom.at(self.last_row):
            self.area(cells)  # its corners cross on the way down
        self.reads.append(cells)
        corners = [
            f"${column_letters(column)}{'' if row.relative else '$'}{row.at(self.run.top)}"
            for row, column in ((cells.top, cells.left), (cells.bottom, cells.right))
        ]
        return f"{self.model.sheet_code(cells.sheet)}!{corners[0] if cells.is_cell else ':'.join(corners)}"

    def as_number(self, code: Code) -> Code:
        """The engine's operators turn text, blanks and logical values into numbers as Excel does."""
        if code.number:
            return code
        return Code(f"{self.text(code, _ATOM)}+0", many=code.many, number=True, binding=BINDING["+"])

    def callback(self, name: str, args: list[Code], *, many: bool = False, number: bool = False) -> Code:
        """A call of a Python function, which is first told the cell that asks."""
        listed = "".join(f",{self.text(self._bounded(arg))}" for arg in args)
        return Code(f"{callback_name(name)}({self.site},{self.own_row}{listed})", many=many, number=number)

    def shared_range(self, code: Code) -> Code:
        """A fixed range for a stand-in, read once for all its users."""
        if not code.cells or code.cells.is_cell or (code.cells.moves and self.last_row > self.run.top):
            return code
        kept, cut_rows = self._used_part(code.cells)
        return Code(self.model.helper(keep(self.text(self._bounded(kept)), cut_rows)))

    def _used_part(self, cells: Reference) -> tuple[Code, int]:
        """Fixed cells less the rows below all data, and how many those are. One blank row stays."""
        area = cells.at(self.run.top)
        height = min(area.height, self.model.book.last_row + 1)
        self.reads.append(cells)
        kept = Reference.fixed(cells.sheet, area._replace(bottom=area.top + height - 1))
        return reference(kept), area.height - height

    def _bounded(self, code: Code) -> Code:
        """For a range that is about to be copied into an array."""
        for row in (self.run.top, self.last_row) if code.cells and code.many else ():
            assert code.cells
            refuse_huge(code.cells.at(row).height * code.cells.at(row).width)
        return code

    def _our_call(self, node: Call, arrays: bool) -> Code:
        args = [self.code(arg, arrays) for arg in node.args]
        direct = [arg.cells or given for arg, given in zip(args, node.args, strict=True) if not arg.many]
        if len(direct) == len(args) and all(isinstance(arg, Reference | Literal) for arg in direct):
            self.direct_calls.append(DirectCall(node, direct))
        many = False
        for position, (arg, parameter) in enumerate(zip(args, FUNCTIONS[node.name].parameters, strict=False)):
            if parameter.broadcasts:
                many |= arg.many
            elif arg.cells and not arg.cells.moves:
                args[position], _ = self._used_part(arg.cells)  # lists and tables skip blank rows
        return self.callback(node.name, [Code(self.model.round_counter), *args], many=many, number=True)

    def _operation(self, node: Operation, arrays: bool) -> Code:
        symbol = node.symbol
        if symbol == "+" and len(node.args) == 1:
            return self.value(node.args[0], arrays)
        if symbol == "&":
            parts = [self.value(part, arrays) for part in _operands(node)]
            return self.callback("CONCATENATE", parts, many=any(part.many for part in parts))
        args = [self.value(arg, arrays) for arg in node.args]
        many = any(arg.many for arg in args)
        if symbol in COMPARISONS and not many and _compares_exactly(symbol, node.args):
            return Code(self.text(args[0], 2) + symbol + self.text(args[1], 2), logical=True, binding=0)
        if symbol in COMPARISONS:
            return replace(self.callback(symbol, args, many=many), logical=True)
        if symbol == "^" and not args[1].text.replace(".", "").strip("0").isdigit():
            return self.callback("POWER", [self.as_number(arg) for arg in args], many=many, number=True)
        if len(args) == 1:
            operand = self.text(args[0], _ATOM)
            return Code(
                f"{operand}/100" if symbol == "%" else f"0-{operand}", many=many, number=True, binding=0
            )
        binding = BINDING[symbol]
        left = self.text(args[0], _ATOM if symbol == "^" else binding)
        return Code(left + symbol + self.text(args[1], binding + 1), many=many, number=True, binding=binding)

    def _reference_operation(self, node: Operation, arrays: bool) -> Code:
        if node.symbol == ",":
            raise Unsupported(
                "several areas or sheets as one reference are supported in SUM and its like only"
            )
        first, second = (self.code(arg, arrays) for arg in node.args)
        for operand in node.args:
            if isinstance(operand, Literal) and isinstance(operand.value, CellError):
                return literal(operand.value)
        if first.cells and second.cells:
            if first.cells.sheet != second.cells.sheet and node.symbol == ":":
                raise Unsupported(
                    "a range has its corners on two sheets; name the sheet once, before the range"
                )
            return self._combine(node.symbol, first.cells, second.cells)
        if node.symbol == " " or not (first.refers and second.refers):
            raise Unsupported("this way of building a reference is not supported")
        text = f"{self.text(first)}:{self.text(second)}"
        # The result may cover cells that neither end names.
        for sheet in {cells.sheet for cells in self.reads}:
            columns = [c for cells in self.reads if cells.sheet == sheet for c in (cells.left, cells.right)]
            self.reads.append(Reference.fixed(sheet, Area(1, min(columns), MAX_ROW, max(columns))))
        return Code(text, many=True, refers=True, binding=BINDING[":"])

    def _combine(self, symbol: str, first: Reference, second: Reference) -> Code:
        if symbol == ":" and first.top == first.bottom and second.top == second.bottom:
            left, right = min(first.left, second.left), max(first.right, second.right)
            return reference(Reference(first.sheet, first.top, left, second.top, right))
        a, b = self.area(first), self.area(second)
        inner, outer = (min, max) if symbol == ":" else (max, min)
        area = Area(
            inner(a.top, b.top), inner(a.left, b.left), outer(a.bottom, b.bottom), outer(a.right, b.right)
        )
        if area.height < 1 or area.width < 1 or first.sheet != second.sheet:
            return literal(CellError("#NULL!"))
        return reference(Reference.fixed(first.sheet, area))


CallTranslation = Callable[[Translator, Call, bool], Code]


def keep(formula: str, cut_rows: int = 0) -> str:
    """A call that keeps an array on the Python side, and gives a handle that stand-ins take for it."""
    return f"{callback_name('KEEP')}(0,{cut_rows},{formula})"


def callback_name(name: str) -> str:
    """The name under which the engine knows a Python function."""
    return "XLR_" + "".join(c if c.isalnum() or c == "_" else f"_{ord(c)}" for c in name)


def _compares_exactly(symbol: str, sides: tuple[Node, ...]) -> bool:
    """Whether Excel's rounding to 15 digits cannot matter, so that the engine's own operator will do."""

    def is_whole(node: Node) -> bool:
        if isinstance(node, Literal):
            return isinstance(node.value, float) and node.value.is_integer()
        return isinstance(node, Call) and node.name in _COUNTING

    with_zero = any(
        isinstance(side, Literal) and type(side.value) is float and not side.value for side in sides
    )
    return with_zero or all(map(is_whole, sides)) or (symbol in ("=", "<>") and Literal("") in sides)


def _operands(node: Node) -> list[Node]:
    parts: list[Node] = []
    while isinstance(node, Operation) and node.symbol == "&":
        parts.append(node.args[1])
        node = node.args[0]
    return [node, *reversed(parts)]
