"""Names, table references, LET and LAMBDA replaced by what they stand for."""

import re
from dataclasses import dataclass, replace

from xlreliability.arguments import suggestion
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import NAME, NOT_AVAILABLE, CellError
from xlreliability.workbook.addresses import MAX_ROW, Area
from xlreliability.workbook.book import Book, DefinedName, Table
from xlreliability.workbook.formula.parser import parse, unquote_prefix
from xlreliability.workbook.formula.tokens import shift_formula
from xlreliability.workbook.formula.tree import (
    ArrayScope,
    Call,
    Literal,
    Name,
    Node,
    Operation,
    Reference,
    Row,
    TableReference,
    Unknown,
    Unsupported,
    walk,
)
from xlreliability.workbook.formula.trusted import TRUSTED, is_excel_function

# Names that use names can double a formula at each step.
MAX_NODES = 20_000

_REF_ERROR = Literal(CellError("#REF!"))
_TABLE_ITEM = re.compile(r"\[((?:[^\[\]']|'.)*)\]|([^\[\],:\s][^\[\],:]*)", re.DOTALL)


@dataclass(frozen=True)
class _Variable:
    """A LET variable or LAMBDA argument: its formula, and the variables that this formula sees."""

    node: Node
    scope: dict[str, "_Variable"]


_Scope = dict[str, _Variable]


class Resolver:
    """Resolves the formula of one cell, and notes the defined names that it uses."""

    def __init__(self, book: Book, sheet: str, row: int, column: int) -> None:
        self.book, self.sheet, self.row, self.column = book, sheet, row, column
        self.names_used: list[DefinedName] = []
        self._open_names: list[DefinedName] = []
        self._nodes = 0

    def resolve(self, node: Node, scope: _Scope | None = None) -> Node:
        scope = scope or {}
        self._nodes += 1
        if self._nodes > MAX_NODES:
            raise Unsupported("the formula is too long once its names are written out")
        match node:
            case Reference():
                return self._reference(node)
            case Name():
                return self._name(node, scope)
            case TableReference():
                return self._table_reference(node)
            case Call():
                return self._call(node, scope)
            case Operation():
                return Operation(node.symbol, tuple(self.resolve(arg, scope) for arg in node.args))
        return node

    def _reference(self, node: Reference) -> Node:
        if node.sheet == "#REF":
            return _REF_ERROR
        if "[" in node.sheet:
            copy = self.book.linked_values.get(node.sheet.casefold())
            if not copy or (node.is_cell and node.top.at(self.row) not in copy.get(node.left, ())):
                return _link(node.sheet)
            return replace(node, sheet=node.sheet.casefold())
        names = (node.sheet or self.sheet).split(":")
        sheets = [sheet for name in names if (sheet := self.book.sheet(name))]
        if len(sheets) < len(names):
            hint = suggestion(node.sheet, [sheet.name for sheet in self.book.sheets])
            return Unknown(f"there is no sheet {node.sheet}{hint}", "#REF!")
        first, last = sorted(self.book.sheets.index(sheet) for sheet in (sheets[0], sheets[-1]))
        layers = tuple(replace(node, sheet=sheet.name) for sheet in self.book.sheets[first : last + 1])
        return layers[0] if len(layers) == 1 else Operation(",", layers)

    def _name(self, node: Name, scope: _Scope) -> Node:
        if not node.sheet and (variable := scope.get(_variable_name(node.name))):
            value = self.resolve(variable.node, variable.scope)
            if any(isinstance(part, Call) and part.name.startswith("RAND") for part in walk(value)):
                return Unknown("a random number in LET or LAMBDA is not supported", NOT_AVAILABLE, (value,))
            return ArrayScope((value,))
        if "[" in node.sheet and node.sheet != "[0]":
            return _link(node.sheet)
        if defined := self._defined(node.sheet, node.name):
            return self._within(defined, self._definition(defined), {})
        if node.name.casefold() in self.book.tables:
            return self._table_reference(TableReference("", node.name, ""))
        hint = suggestion(
            node.name, [name.name for name in self.book.names.values() if name.sheet in (None, self.sheet)]
        )
        return Unknown(f"there is no name {node.name}{hint}", NAME)

    def _defined(self, sheet: str, name: str) -> DefinedName | None:
        if sheet == "[0]":
            return self.book.defined_name(name, None)
        # A name's own formula sees the names of its own scope, not those of the cell that uses it.
        home = self._open_names[-1].sheet if self._open_names else self.sheet
        return self.book.defined_name(name, sheet or home)

    def _definition(self, defined: DefinedName) -> Node:
        """A name's formula. Its relative references are stored as seen from A1, and wrap around."""
        self.names_used.append(defined)
        return _wrap_rows(parse(shift_formula(defined.formula, 0, self.column - 1), 1))

    def _within(self, defined: DefinedName, node: Node, scope: _Scope) -> Node:
        if defined in self._open_names:
            return Unknown(f"the name {defined.name} refers to itself", NOT_AVAILABLE)
        self._open_names.append(defined)
        resolved = self.resolve(node, scope)
        self._open_names.pop()
        return ArrayScope((resolved,))

    def _call(self, node: Call, scope: _Scope) -> Node:
        if node.name == "LET" and len(node.args) % 2:
            for name, value in zip(node.args[::2], node.args[1::2], strict=False):
                scope = scope | {_parameter(name): _Variable(value, scope)}
            return self.resolve(node.args[-1], scope)
        args = tuple(self.resolve(arg, scope) for arg in node.args)
        prefix, _, bare = node.spelling.rpartition("!")
        if node.name in FUNCTIONS or (node.name in TRUSTED and not prefix):
            return replace(node, args=args)
        defined = self._defined(unquote_prefix(prefix), bare) if prefix in ("", "[0]") else None
        function = self._definition(defined) if defined else None
        if defined and isinstance(function, Call) and function.name == "LAMBDA":
            if len(function.args) != len(args) + 1:
                return Unknown(f"{bare} takes {len(function.args) - 1} arguments", NOT_AVAILABLE, args)
            given = {
                _parameter(name): _Variable(ArrayScope((arg,)), {})
                for name, arg in zip(function.args, args, strict=False)
            }
            return self._within(defined, function.args[-1], given)
        if not prefix and is_excel_function(bare):
            return replace(node, args=args)
        hint = suggestion(bare.rpartition(".")[2] if bare[0] == "_" else bare, [*FUNCTIONS, *TRUSTED])
        return Unknown(f"there is no function {node.spelling}{hint}", NAME, args, foreign=True)

    def _table_reference(self, node: TableReference) -> Node:
        if "[" in node.book:
            return _link(node.book)
        tables = self.book.tables
        around = (
            t for t in tables.values() if t.sheet == self.sheet and t.area.contains(self.row, self.column)
        )
        table = tables.get(node.table.casefold()) if node.table else next(around, None)
        if table is None:
            hint = suggestion(node.table, [table.name for table in tables.values()])
            return Unknown(f"there is no table {node.table or 'around this cell'}{hint}", NAME)
        return _select(table, node.selection)


def _select(table: Table, selection: str) -> Node:
    """The cells of `Table[selection]`."""
    items = ["#This Row"] if selection.startswith("@") else []
    selection = selection.removeprefix("@")
    if selection.lstrip().startswith("["):
        items += [bracketed or bare.strip() for bracketed, bare in _TABLE_ITEM.findall(selection)]
    elif selection:
        items.append(selection)
    parts = {item.casefold() for item in items if item.startswith("#")} or {"#data"}
    headings = [heading.casefold() for heading in table.columns]
    columns = []
    for item in (re.sub("'(.)", r"\1", item) for item in items if not item.startswith("#")):
        if item.casefold() not in headings:
            return Unknown(f"{table.name} has no column {item}{suggestion(item, table.columns)}", "#REF!")
        columns.append(table.area.left + headings.index(item.casefold()))

    top, left, bottom, right = table.area
    body = range(top + table.header_rows, bottom - table.totals_rows + 1)
    spans = {
        "#all": range(top, bottom + 1),
        "#headers": range(top, body.start),
        "#data": body,
        "#this row": body,
        "#totals": range(body.stop, bottom + 1),
    }
    chosen = [span for part in parts if (span := spans.get(part))]
    if not chosen:
        return _REF_ERROR
    first, last = min(span[0] for span in chosen), max(span[-1] for span in chosen)
    cells = Reference.fixed(
        table.sheet, Area(first, min(columns, default=left), last, max(columns, default=right))
    )
    return Call("THIS ROW", (cells,)) if "#this row" in parts else cells


def _link(sheet: str) -> Unknown:
    return Unknown(f"it links to another workbook ({sheet}), which is never opened", "#REF!", foreign=True)


def _variable_name(name: str) -> str:
    return name.casefold().removeprefix("_xlpm.")


def _parameter(node: Node) -> str:
    if not isinstance(node, Name):
        raise Unsupported("LET or LAMBDA has a parameter that is not a name")
    return _variable_name(node.name)


def _wrap_rows(node: Node) -> Node:
    def wrapped(row: Row) -> Row:
        return Row(row.number - MAX_ROW, True) if row.relative and row.number > MAX_ROW // 2 else row

    if isinstance(node, Reference):
        return replace(node, top=wrapped(node.top), bottom=wrapped(node.bottom))
    if isinstance(node, Call | Operation):
        return replace(node, args=tuple(map(_wrap_rows, node.args)))
    return node
