"""Formula text to a tree, with Excel's precedence."""

import math
import re

from xlreliability.cells import Cell
from xlreliability.errors import CellError
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW, column_number
from xlreliability.workbook.formula.tokens import Token, our_function, tokenize
from xlreliability.workbook.formula.tree import (
    ArrayLiteral,
    Call,
    Literal,
    Name,
    Node,
    Operation,
    Reference,
    Row,
    TableReference,
    Unsupported,
)

COMPARISONS = ("=", "<>", "<", ">", "<=", ">=")
BINDING = {**dict.fromkeys(COMPARISONS, 1), "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5, " ": 8, ":": 9}
_PERCENT, _SIGN = 6, 7

_END = Token("end", "", "")
_CORNER = re.compile(r"\$?([A-Za-z]*)(\$?)([0-9]*)")


def parse(formula: str, row: int) -> Node:
    """The tree of a formula that stands in `row`. Raises Unsupported if it is not well formed."""
    parser = _Parser(formula, row)
    try:
        node = parser.expression()
    except RecursionError:
        raise Unsupported("the formula is nested too deeply") from None
    parser.expect("")
    return node


def unquote_prefix(prefix: str) -> str:
    name = prefix.removesuffix("!")
    return name[1:-1].replace("''", "'") if name.startswith("'") else name


class _Parser:
    def __init__(self, formula: str, row: int) -> None:
        self.row = row
        self.tokens = _significant(tokenize(formula))
        self.position = 0

    def expression(self, floor: int = 0) -> Node:
        node = self.operand()
        while True:
            symbol = self.peek()
            if symbol == "%" and floor < _PERCENT:
                self.take()
                node = Operation("%", (node,))
            elif symbol == "#":
                self.take()
                node = Call("ANCHORARRAY", (node,))
            elif BINDING.get(symbol, 0) > floor:
                self.take()
                node = Operation(symbol, (node, self.expression(BINDING[symbol])))
            else:
                return node

    def operand(self) -> Node:
        token = self.take()
        sheet = unquote_prefix(token.prefix)
        match token.kind, token.body:
            case "function", spelling:
                name = our_function(spelling) or spelling.upper().removeprefix("_XLFN.").removeprefix(
                    "_XLWS."
                )
                return Call(name, self.arguments(), token.prefix + spelling)
            case "area", area:
                return self.reference(sheet, area)
            case "table", text:
                table, _, selection = text.partition("[")
                return TableReference(sheet, table, selection[:-1])
            case "name", name if sheet or name.upper() not in ("TRUE", "FALSE"):
                return Name(sheet, name)
            case "symbol", "-" | "+":
                return Operation(token.body, (self.expression(_SIGN),))
            case "symbol", "@":
                return Call("SINGLE", (self.expression(_SIGN),))
            case "symbol", "(":
                return self.bracketed()
            case "symbol", "{":
                return self.array()
        return Literal(self.constant(token))

    def bracketed(self) -> Node:
        node = self.expression()
        while self.accept(","):
            node = Operation(",", (node, self.expression()))
        self.expect(")")
        # Brackets around a whole sum keep Excel from rounding it to zero, so they stay in the tree.
        return Operation("+", (node,)) if isinstance(node, Operation) and node.symbol in "+-" else node

    def arguments(self) -> tuple[Node, ...]:
        if self.accept(")"):
            return ()
        args = []
        while True:
            args.append(Literal(None) if self.peek() in (",", ")") else self.expression())
            if not self.accept(","):
                self.expect(")")
                return tuple(args)

    def array(self) -> Node:
        rows: list[list[Cell]] = [[]]
        while True:
            negative = self.accept("-")
            value = self.constant(self.take())
            if negative and not isinstance(value, float):
                raise Unsupported("an array constant holds a minus sign with no number")
            rows[-1].append(-value if negative and isinstance(value, float) else value)
            if self.accept(";"):
                rows.append([])
            elif not self.accept(","):
                self.expect("}")
                if len({len(row) for row in rows}) > 1:
                    raise Unsupported("the rows of an array constant differ in length")
                return ArrayLiteral(tuple(map(tuple, rows)))

    def constant(self, token: Token) -> Cell:
        match token.kind, token.body.upper():
            case "number", digits if math.isfinite(float(digits)):
                return float(digits)
            case "text", _:
                return token.body[1:-1].replace('""', '"')
            case "error", code:
                return CellError(code)
            case "name", "TRUE" | "FALSE" as word:
                return word == "TRUE"
        raise self.unexpected(token)

    def reference(self, sheet: str, area: str) -> Reference:
        first, _, last = area.partition(":")
        rows, columns = [], []
        for corner, edge_row, edge_column in ((first, 1, 1), (last or first, MAX_ROW, MAX_COLUMN)):
            letters, _, digits = _CORNER.findall(corner)[0]
            columns.append(column_number(letters) if letters else edge_column)
            if not digits or f"${digits}" in corner:
                rows.append(Row(int(digits or edge_row)))
            else:
                rows.append(Row(int(digits) - self.row, relative=True))
        return Reference(sheet, rows[0], min(columns), rows[1], max(columns))

    def peek(self) -> str:
        token = self.tokens[self.position]
        return token.body if token.kind in ("symbol", "end") else token.kind

    def take(self) -> Token:
        token = self.tokens[self.position]
        self.position += token is not _END
        return token

    def accept(self, symbol: str) -> bool:
        found = self.peek() == symbol
        if found:
            self.take()
        return found

    def expect(self, symbol: str) -> None:
        if not self.accept(symbol):
            raise self.unexpected(self.take())

    def unexpected(self, token: Token) -> Unsupported:
        if token is _END:
            return Unsupported("the formula ends too soon; check its brackets")
        hint = "; part arguments with commas, and write decimals with a point" if token.body == ";" else ""
        return Unsupported(f"the formula cannot be read at {str(token)!r}{hint}")


def _significant(tokens: list[Token]) -> list[Token]:
    """The tokens less their spaces, but for a space between references, which is an operator."""
    kept: list[Token] = []
    references = ("area", "name", "table")
    for token, following in zip(tokens, [*tokens[1:], _END], strict=False):
        if token.kind != "space":
            kept.append(token)
        elif kept and (kept[-1].kind in references or kept[-1].body == ")") and following.kind in references:
            kept.append(Token("symbol", "", " "))
    return [*kept, _END]
