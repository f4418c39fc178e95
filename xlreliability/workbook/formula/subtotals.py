"""SUBTOTAL and AGGREGATE, as plain totals of the cells that they count."""

import bisect
import re
from dataclasses import replace

from xlreliability.errors import VALUE, CellError
from xlreliability.workbook.addresses import Area
from xlreliability.workbook.formula.ordinary_calls import (
    areas,
    emit,
    fixed_cells,
)
from xlreliability.workbook.formula.translate import (
    Code,
    Translator,
    literal,
    reference,
)
from xlreliability.workbook.formula.tree import (
    Call,
    Literal,
    Reference,
    Unsupported,
)
from xlreliability.workbook.formula.trusted import TRUSTED
from xlreliability.workbook.sheet import Sheet

_SUBTOTALS = ("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP")
_AGGREGATES = (*_SUBTOTALS, "MEDIAN", "MODE", "LARGE", "SMALL", "PERCENTILE", "QUARTILE")


def _whole_number(call: Call, position: int) -> int:
    node = call.args[position]
    if not (isinstance(node, Literal) and isinstance(node.value, float | None)):
        raise Unsupported(f"{call.name} is supported only with its function and options typed in as numbers")
    return int(node.value or 0)


def subtotal(t: Translator, call: Call, arrays: bool) -> Code:
    hundreds, number = divmod(_whole_number(call, 0), 100)
    if hundreds not in (0, 1) or not 1 <= number <= len(_SUBTOTALS):
        return literal(CellError(VALUE))
    pieces = []
    for node in (area for arg in call.args[1:] for area in areas(arg)):
        pieces += _visible(t, fixed_cells(t, replace(call, args=(node,)), arrays), all_hidden=bool(hundreds))
    return emit(t, _SUBTOTALS[number - 1], [("r", piece) for piece in pieces], arrays)


def aggregate(t: Translator, call: Call, arrays: bool) -> Code:
    number, options = _whole_number(call, 0), _whole_number(call, 1)
    name = _AGGREGATES[number - 1] if 1 <= number <= len(_AGGREGATES) else ""
    ranked = number > 13
    if name not in TRUSTED or not 0 <= options <= 7 or (ranked and len(call.args) != 4):
        raise Unsupported("this use of AGGREGATE is not supported")
    lists = [t.code(arg, True) for arg in (call.args[2:3] if ranked else call.args[2:])]
    for code in lists:
        if code.refers and (not code.cells or _visible(t, code.cells, all_hidden=True) != [code]):
            raise Unsupported("AGGREGATE over hidden rows or other subtotals is not supported")
    if options & 2:
        lists = [t.callback("WITHOUT ERRORS", [t.shared_range(code)]) for code in lists]
    rank = [("n", t.as_number(t.value(call.args[3], arrays)))] if ranked else []
    return emit(t, name, [("r", code) for code in lists] + rank, arrays)


def _visible(t: Translator, cells: Reference, all_hidden: bool) -> list[Code]:
    """The cells less the rows that SUBTOTAL passes over, and less the subtotals among them."""
    sheet = t.model.book.sheet(cells.sheet)
    if sheet is None:
        raise Unsupported("SUBTOTAL of another workbook is not supported")
    hidden = sheet.hidden_rows if all_hidden or _is_filtered(t, sheet) else []
    columns = range(cells.left, cells.right + 1)
    nested = [run for run in sheet.subtotal_runs if run.left <= cells.right and run.right >= cells.left]
    if not hidden and not nested:
        return [reference(cells)]
    area = t.area(cells)
    hidden = hidden[bisect.bisect_left(hidden, area.top) : bisect.bisect_right(hidden, area.bottom)]
    nested = [run for run in nested if run.top <= area.bottom and run.bottom >= area.top]
    if not hidden and not nested:
        return [reference(cells)]
    pieces = []
    for left, right in [(column, column) for column in columns] if nested else [(cells.left, cells.right)]:
        gaps = [(row, row) for row in hidden] + [
            (run.top, run.bottom) for run in nested if left in run.columns
        ]
        top = area.top
        for first, last in [*sorted(gaps), (area.bottom + 1, area.bottom + 1)]:
            if first > top:
                pieces.append(reference(Reference.fixed(cells.sheet, Area(top, left, first - 1, right))))
            top = max(top, last + 1)
    return pieces or [Code(t.model.blank, refers=True)]


def _is_filtered(t: Translator, sheet: Sheet) -> bool:
    """On a sheet with a filter at work, Excel takes every hidden row for filtered out."""
    tables = t.model.book.tables.values()
    own_filter = re.search(r"<(?:\w+:)?filterColumn\b[^>]*[^/]>", sheet.xml.text[sheet.xml.end :])
    return bool(own_filter) or any(table.filtered and table.sheet == sheet.name for table in tables)
