"""Calls of spreadsheet functions, as text for the engine: which translation each function gets."""

from dataclasses import replace

from xlreliability.errors import NOT_AVAILABLE, VALUE, CellError
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW, Area
from xlreliability.workbook.formula import reference_calls, subtotals
from xlreliability.workbook.formula.ordinary_calls import SKIPPED, arguments, emit, fixed_cells, ordinary_call
from xlreliability.workbook.formula.translate import (
    CallTranslation,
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


def translate_call(translator: Translator, call: Call, arrays: bool) -> Code:
    if call.name == "THIS ROW":
        cells = translator.in_own_row(fixed_cells(translator, call, arrays))
        return reference(cells) if cells else literal(CellError(VALUE))
    if call.name not in TRUSTED:
        raise Unsupported(f"{call.name} is not among the functions that are computed without Excel")
    if TRUSTED[call.name].letters(len(call.args)) is None:
        raise Unsupported(f"{call.name} with {len(call.args)} arguments is not supported")
    return _SPECIAL.get(call.name, ordinary_call)(translator, call, arrays)


def _conditional_total(t: Translator, call: Call, arrays: bool) -> Code:
    """SUMIF and AVERAGEIF take only the first cell of their last range, and give it the size of the first."""
    args = arguments(t, call, arrays)
    if len(args) == 3 and (tested := args[0][1].cells) and (added := args[2][1].cells):
        rows = (tested.top, tested.bottom) == (added.top, added.bottom)
        if not rows or tested.right - tested.left != added.right - added.left:
            size, (top, left, _, _) = t.area(tested), t.area(added)
            area = Area(
                top, left, min(top + size.height - 1, MAX_ROW), min(left + size.width - 1, MAX_COLUMN)
            )
            args[2] = "r", reference(Reference.fixed(added.sheet, area))
    return emit(t, call.name, args, arrays)


def _with_defaults(*defaults: float | CellError | None) -> CallTranslation:
    """For the newer functions, in which a skipped argument means its default, not 0."""

    def translate(t: Translator, call: Call, arrays: bool) -> Code:
        given = tuple(
            Literal(d) if arg == SKIPPED else arg for arg, d in zip(call.args, defaults, strict=False)
        )
        args = arguments(t, replace(call, args=given), arrays)
        code = emit(t, call.name, args, arrays)
        if call.name != "XLOOKUP":
            return code
        keys, results = args[1][1].cells, args[2][1].cells
        in_column = keys and results and keys.left == keys.right and results.left == results.right
        one_value = in_column and keys and keys.top != keys.bottom and not any(c.many for _, c in args[3:])
        return code if one_value else replace(code, many=True)

    return translate


def _with_calendar(t: Translator, call: Call, arrays: bool) -> Code:
    args = [code for _, code in arguments(t, call, arrays)]
    return t.callback(
        call.name, [literal(t.model.book.date1904), *args], many=any(code.many for code in args)
    )


def _of_first_cell(t: Translator, call: Call, arrays: bool) -> Code:
    code = t.code(call.args[0], arrays)
    if code.refers and code.many:
        code = Code(f"INDEX({t.text(code)},1,1)")
    return emit(t, call.name, [("v", code)], arrays)


_SPECIAL: dict[str, CallTranslation] = {
    "SINGLE": reference_calls.single,
    "ANCHORARRAY": reference_calls.spilled_range,
    "ROW": reference_calls.row_or_column,
    "COLUMN": reference_calls.row_or_column,
    "ROWS": reference_calls.size_of,
    "COLUMNS": reference_calls.size_of,
    "INDEX": reference_calls.index,
    "OFFSET": reference_calls.offset,
    "INDIRECT": reference_calls.indirect,
    "SUMIF": _conditional_total,
    "AVERAGEIF": _conditional_total,
    "TEXT": _with_calendar,
    "DATE": _with_calendar,
    "N": _of_first_cell,
    "T": _of_first_cell,
    "SUBTOTAL": subtotals.subtotal,
    "AGGREGATE": subtotals.aggregate,
    "XLOOKUP": _with_defaults(None, None, None, CellError(NOT_AVAILABLE), 0.0, 1.0),
    "XMATCH": _with_defaults(None, None, 0.0, 1.0),
    "SEQUENCE": _with_defaults(1.0, 1.0, 1.0, 1.0),
    "SORT": _with_defaults(None, 1.0, 1.0, 0.0),
    "ADDRESS": _with_defaults(None, None, 1.0, 1.0, None),
    "FIXED": _with_defaults(None, 2.0, 0.0),
}
