"""What each column of a user's list takes, from its header, its format and the formulas that use it."""

import contextlib
from collections import defaultdict
from dataclasses import dataclass

from xlreliability.arguments import Choice, Number, Text
from xlreliability.catalogue import FUNCTIONS
from xlreliability.filling.formats import Formats, usual_styles
from xlreliability.filling.headers import Field, split_unit
from xlreliability.filling.regions import Region
from xlreliability.filling.units import is_unit
from xlreliability.signature import Parameter
from xlreliability.workbook.book import Book
from xlreliability.workbook.formula.parser import parse
from xlreliability.workbook.formula.resolve import Resolver
from xlreliability.workbook.formula.tree import Call, Literal, Node, Operation, Reference, Unsupported, walk
from xlreliability.workbook.formula.trusted import TRUSTED

_ON_NUMBERS = ("+", "-", "*", "/", "^", "%", "<", "<=", ">", ">=")
_TESTS_FOR_BLANK = ("ISBLANK", "ISNUMBER", "COUNT", "COUNTA", "N", "LEN", "IF")
_TOTALS = ("SUM", "AVERAGE", "MIN", "MAX", "PRODUCT", "MEDIAN", "SUMSQ", "SUMPRODUCT")


@dataclass
class _Use:
    # The argument of one of our functions that the column is.
    parameter: Parameter | None = None
    # A blank would count as 0.
    in_arithmetic: bool = False
    in_total: bool = False
    tested_for_blank: bool = False


def describe(book: Book, region: Region) -> list[Field]:
    sheet, body = book[region.heading.sheet], region.body
    uses, formats, styles = _uses(book, region), Formats(book), usual_styles(sheet, body)
    fields = []
    for position, (column, header) in enumerate(zip(region.columns, region.heading.headers, strict=True)):
        use, style = uses[column], styles[column]
        examples = [sheet.value(row, column) for row in range(body.top, region.last_used + 1)]
        kinds = {type(example) for example in examples if example is not None}
        allowed: Number | Choice | Text | None = None
        if use.parameter and isinstance(use.parameter.kind, Number | Choice | Text):
            allowed = use.parameter.kind
        elif (use.in_arithmetic or use.in_total) and kinds != {str}:
            allowed = Number()
        elif formats.code(style) == "@" or kinds == {str}:
            allowed = Text()
        unit = (region.units[position] if region.units else "") or split_unit(header)[1]
        if not unit and use.parameter and is_unit(stated := use.parameter.help.rpartition(", ")[2]):
            unit = stated
        is_fraction = formats.is_percentage(style) or (isinstance(allowed, Number) and allowed.below == 1)
        may_be_blank = use.tested_for_blank or None in examples
        needed = use.in_arithmetic and allowed == Number() and not may_be_blank
        fields.append(
            Field(
                header,
                "" if is_fraction else unit or None,
                allowed,
                required=column not in region.patterns
                and (not use.parameter.optional if use.parameter else needed),
                computed=column in region.patterns,
                is_date=formats.is_date(style) and kinds != {str},
            )
        )
    return fields


def _uses(book: Book, region: Region) -> dict[int, _Use]:
    sheet, body = book[region.heading.sheet], region.body
    formulas = [(body.top, column, pattern.shape.at(body.top)) for column, pattern in region.patterns.items()]
    formulas += [
        (r.top, r.left, r.formula(r.top)) for r in sheet.runs if body.bottom < r.top <= body.bottom + 3
    ]
    uses: dict[int, _Use] = defaultdict(_Use)
    for row, column, formula in formulas:
        with contextlib.suppress(Unsupported, RecursionError):
            for node in walk(Resolver(book, sheet.name, row, column).resolve(parse(formula, row))):
                if isinstance(node, Call | Operation):
                    _note_uses(node, uses, sheet.name, in_row=row == body.top)
    return uses


def _note_uses(node: Call | Operation, uses: dict[int, _Use], sheet: str, in_row: bool) -> None:
    for position, arg in enumerate(node.args):
        cells, is_own_row = _cells(arg)
        if not cells or cells.sheet != sheet:
            continue
        is_own_row &= in_row
        for use in (uses[column] for column in range(cells.left, min(cells.right, cells.left + 200) + 1)):
            if isinstance(node, Operation):
                use.in_arithmetic |= is_own_row and node.symbol in _ON_NUMBERS
                use.tested_for_blank |= is_own_row and Literal("") in node.args
            elif node.name in _TOTALS:
                use.in_total |= cells.left == cells.right or is_own_row
            elif node.name in _TESTS_FOR_BLANK:
                use.tested_for_blank |= is_own_row and (node.name != "IF" or position == 0)
            elif node.name in TRUSTED:
                letters = TRUSTED[node.name].letters(len(node.args)) or ""
                use.in_arithmetic |= is_own_row and letters[position : position + 1] == "n"
            elif node.name in FUNCTIONS and is_own_row and cells.left == cells.right:
                for parameter in FUNCTIONS[node.name].parameters[position : position + 1]:
                    if not use.parameter or use.parameter.optional:
                        use.parameter = parameter


def _cells(node: Node) -> tuple[Reference | None, bool]:
    """The cells that an argument is, and whether they lie in the formula's own row."""
    if isinstance(node, Call) and node.name == "THIS ROW":
        return _cells(node.args[0])[0], True
    if isinstance(node, Reference):
        return node, node.top == node.bottom == (0, True)
    return None, False
