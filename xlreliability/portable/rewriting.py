"""One formula with our calls rewritten: each as a native formula, or as its frozen value."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from xlreliability.arguments import Number
from xlreliability.catalogue import FUNCTIONS
from xlreliability.cells import Cell
from xlreliability.number_text import parse_number
from xlreliability.portable.calls import OurCall, Passage, split_at_calls
from xlreliability.portable.limits import fits_excel
from xlreliability.portable.ranges import cuts_a_range, extent, may_be_many, unwrapped
from xlreliability.portable.terms import (
    ATOM,
    TOO_LONG,
    NoFormula,
    Term,
    any_of,
    as_term,
    call,
    total,
    written,
)
from xlreliability.portable.tracing import Native, Operand, trace
from xlreliability.signature import Parameter
from xlreliability.workbook.addresses import column_letters, quote_sheet
from xlreliability.workbook.book import Book
from xlreliability.workbook.formula.parser import parse
from xlreliability.workbook.formula.resolve import Resolver
from xlreliability.workbook.formula.tokens import tokenize
from xlreliability.workbook.formula.tree import Call, Literal, Node, Operation, Reference, walk
from xlreliability.workbook.sheet import Run

# The values of the calls that are frozen. An array is rows of cells.
Frozen = Mapping[OurCall, Cell | list[list[Cell]]]

_LONGEST_RANGE = 100_000
_ERROR_CATCHERS = frozenset({"IFERROR", "IFNA", "ISERROR", "ISERR", "ISNA", "ISNUMBER", "COUNT", "AGGREGATE"})
# Text counts as a number only where that number, written out, is the same text. So no date, fraction or
# thousands mark is guessed at, in any language. MID(1/2,2,1) is the reader's decimal mark.
_POINTED = 'SUBSTITUTE(SUBSTITUTE(TRIM({x}),",","."),".",MID(1/2,2,1))'
_TEXT_AS_NUMBER = (
    f'IF(ISTEXT({{x}}),IFERROR(IF(AND(VALUE({_POINTED})&""={_POINTED},'
    f'OR(LEFT(RIGHT("    "&TRIM({{x}}),4))<>",",ABS(VALUE({_POINTED}))<1)),VALUE({_POINTED}),{{x}}),{{x}}),'
    f'IF(ISBLANK({{x}}),"",{{x}}))'
)


class Rewritten(NamedTuple):
    text: str
    needs_array: bool


class Formula:
    """The formula of a run, as it stands in the run's first cell. Raises Unsupported if it cannot be read."""

    def __init__(self, book: Book, run: Run) -> None:
        self.book, self.run = book, run
        self.text = _with_table_names(book, run)
        self.node = self.resolved(self.text)
        self.passage = split_at_calls(self.text)
        self._operands: dict[tuple[Passage, bool], Operand | Cell] = {}
        self._by_address = False

    def resolved(self, text: str, column: int | None = None) -> Node:
        run = self.run
        return Resolver(self.book, run.sheet, run.top, column or run.left).resolve(parse(text, run.top))

    def uses_own_area(self, node: Node) -> bool:
        """Whether it has ROW() or COLUMN(), which in an array formula give an item for each cell."""
        return self.run.kind != "plain" and any(
            isinstance(part, Call) and part.name in ("ROW", "COLUMN") and not part.args for part in walk(node)
        )

    def alone(self, ours: OurCall) -> Native:
        """One call as a native formula, with any calls in its arguments left as they are."""
        parameters = ours.function.parameters
        if len(ours.args) > len(parameters):
            return trace(ours.function, [None] * len(ours.args), Native())
        try:
            native = trace(ours.function, list(map(self._operand, ours.args, parameters)), Native())
        except NoFormula as refusal:
            raise NoFormula(*refusal.args or [no_closed_form(ours)]) from None
        if any(_is_random(self.resolved(text)) for arg in ours.args if (text := arg.text())):
            raise NoFormula(
                f"an argument of {ours.function.name} is random, and a native formula would draw it several "
                "times; give it a cell of its own"
            )
        return native

    def rewritten(self, frozen: Frozen) -> Rewritten:
        """Raises NoFormula where Excel could not hold the result, or would read it otherwise."""
        notes = Native()
        text = self._text(self.passage, frozen, notes)
        if notes.out_of_reach and self._catches_errors:
            # The formula's own handler would turn "no closed form" into a number.
            flags = [call("IFERROR", flag, 0) for flag in notes.out_of_reach]
            beyond = any_of((total("SUM", flag) if flag.many else flag) > 0 for flag in flags)
            text = f"IF({written(beyond)},#N/A,{text})"
        if not fits_excel(text, self.run.bottom - self.run.top):
            if self._by_address:
                raise NoFormula(TOO_LONG)
            self._by_address = True
            return self.rewritten(frozen)
        if notes.needs_array and self.run.kind == "plain" and cuts_a_range(self.node):
            raise NoFormula(
                "it needs an array formula, in which a range that now stands for one cell would stand for "
                "all; refer to that cell itself"
            )
        return Rewritten(text, notes.needs_array)

    @cached_property
    def _catches_errors(self) -> bool:
        around = {name for ours in self.passage.all_calls() for name in ours.within}
        return not around.isdisjoint(_ERROR_CATCHERS) and around.isdisjoint(("LET", "LAMBDA"))

    def _text(self, passage: Passage, frozen: Frozen, outer: Native, hoist: bool = False) -> str:
        """With `hoist`, the checks of a call whose error would reach `outer` anyway are made there."""

        def write(ours: OurCall) -> str:
            if ours in frozen:
                term = frozen_term(frozen[ours])
            elif hoist and not ours.within:
                native = self._native(ours, frozen)
                outer.absorb(native)
                term = as_term(native.value)
            else:
                native = self._native(ours, frozen)
                outer.absorb(replace(native, inputs=[], checks=[]))
                term = native.term()
            return written(term, 0 if passage.only_call else ATOM)

        return passage.text(write)

    def _native(self, ours: OurCall, frozen: Frozen) -> Native:
        if len(ours.args) > len(ours.function.parameters):
            return self.alone(ours)
        native = Native()
        args: list[Operand | Cell] = []
        for passage, parameter in zip(ours.args, ours.function.parameters, strict=False):
            arg = self._operand(passage, parameter)
            if isinstance(arg, Operand) and passage.calls:
                hoist = arg.is_number and parameter.broadcasts
                is_checked = hoist and passage.only_call not in (None, *frozen)
                text = self._text(passage, frozen, native, hoist)
                term = Term(text, _binding(text), many=arg.term.many, can_fail=hoist)
                arg = replace(arg, term=term, is_checked=is_checked)
            args.append(arg)
        return trace(ours.function, args, native)

    def _operand(self, passage: Passage, parameter: Parameter) -> Operand | Cell:
        key = passage, self._by_address
        if key not in self._operands:
            self._operands[key] = self._classify(passage.text(), parameter)
        return self._operands[key]

    def _classify(self, text: str, parameter: Parameter) -> Operand | Cell:
        match parse(text, self.run.top) if text else Literal(None):
            case Literal(value):
                return value
            case Operation("-", (Literal(float() as value),)):
                return -value
        node = self.resolved(text)
        size = extent(node)
        cells = unwrapped(node)
        if isinstance(cells, Reference) and cells.at(self.run.top).height > _LONGEST_RANGE:
            raise NoFormula(
                f"a native formula would work through every row of {text}; give it the filled rows"
            )
        is_cell = size == (False, False) and isinstance(cells, Reference | Call)
        if self._by_address and is_cell:
            text = min(text, self._address(cells) or text, key=len)
        if is_cell and isinstance(parameter.kind, Number) and self._holds_number_as_text(cells):
            return Operand(Term(_TEXT_AS_NUMBER.format(x=text)))
        return Operand(
            Term(text, _binding(text), many=may_be_many(node) or self.uses_own_area(node)),
            is_cell=is_cell,
            is_number=_is_arithmetic(node),
            is_row=size[1] if size and size[0] != size[1] else None,
        )

    def _address(self, node: Node) -> str:
        """A name or a table reference as the address of its cell, which is often much shorter."""
        run = self.run
        match node:
            case Call(_, (Reference() as cells,)):
                if not cells.top.number <= run.top <= run.bottom <= cells.bottom.number:
                    return ""
                row = str(run.top)
            case Reference() as cells if not cells.moves and run.kind == "plain":
                row = f"${cells.top.number}"
            case _:
                return ""
        if not self.book.sheet(cells.sheet):
            return ""
        sheet = f"{quote_sheet(cells.sheet)}!" * (cells.sheet != run.sheet)
        return f"{sheet}${column_letters(cells.left)}{row}"

    def _holds_number_as_text(self, node: Node) -> bool:
        cells = next(part for part in walk(node) if isinstance(part, Reference))
        sheet = self.book.sheet(cells.sheet)
        column = sheet.values.get(cells.left, {}) if sheet else {}
        rows = range(self.run.top, self.run.bottom + 1)
        values = {column.get(cells.top.at(row) if cells is node else row) for row in rows}
        return any(isinstance(value, str) and _reads_as_number(value) for value in values)


def no_closed_form(ours: OurCall) -> str:
    which = " for these distributions" if any("dist" in p.name for p in ours.function.parameters) else ""
    return f"{ours.function.name} has no closed form{which}"


def frozen_term(value: Cell | list[list[Cell]]) -> Term:
    if not isinstance(value, list):
        return as_term(value)
    return Term("{" + ";".join(",".join(map(written, row)) for row in value) + "}", many=True)


def _with_table_names(book: Book, run: Run) -> str:
    """The formula with [column] as Table[column], which means the same outside the table."""
    text = run.formula(run.top)
    around = [
        t.name for t in book.tables.values() if t.sheet == run.sheet and t.area.contains(run.top, run.left)
    ]
    if not around or "[" not in text:
        return text
    return "".join(
        around[0] * (t.kind == "table" and str(t)[0] == "[" and not t.prefix) + str(t) for t in tokenize(text)
    )


def _binding(text: str) -> int:
    node = parse(text, 1)
    return 0 if isinstance(node, Operation) else ATOM


def _is_arithmetic(node: Node) -> bool:
    match node:
        case Operation("+", (inner,)):
            return _is_arithmetic(inner)
        case Operation("+" | "-" | "*" | "/" | "^" | "%"):
            return True
    return isinstance(node, Call) and node.name in FUNCTIONS


def _is_random(node: Node) -> bool:
    return any(isinstance(part, Call) and part.name.startswith("RAND") for part in walk(node))


def _reads_as_number(text: str) -> bool:
    try:
        parse_number(text)
    except ValueError:
        return False
    return True
