"""Calls of spreadsheet functions, as text for the engine."""

import bisect
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from xlreliability.errors import NOT_AVAILABLE, VALUE, CellError
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW, Area
from xlreliability.workbook.formula.translate import (
    CallTranslation,
    Code,
    Translator,
    keep,
    literal,
    reference,
)
from xlreliability.workbook.formula.tree import (
    ArrayScope,
    Call,
    Literal,
    Node,
    Operation,
    Reference,
    Unsupported,
)
from xlreliability.workbook.formula.trusted import RETURN_ARRAYS, TRUSTED
from xlreliability.workbook.sheet import Sheet
from xlreliability.workbook.standins import ON_ARRAYS, STAND_INS

_SKIPPED = Literal(None)
_MOST_GATHERED = 200
_CHOOSERS = ("IF", "CHOOSE")
# Outside an array formula Excel does not spread these over a range, even within SUMPRODUCT. Calc does.
_NEED_ARRAY_FORMULA = (*_CHOOSERS, "IFERROR", "IFNA", "VLOOKUP", "HLOOKUP")
_SUBTOTALS = ("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP")
_AGGREGATES = (*_SUBTOTALS, "MEDIAN", "MODE", "LARGE", "SMALL", "PERCENTILE", "QUARTILE")
_LISTS_OF_NUMBERS = (
    {name for name, pattern in TRUSTED.items() if "r" in pattern.repeating or pattern.required == "rn"}
    - {"COUNTA", "AND", "OR", "XOR", "CONCAT", "TEXTJOIN", "CHOOSE"}
    - {name for name in TRUSTED if name.endswith("IFS")}
)


def translate_call(translator: Translator, call: Call, arrays: bool) -> Code:
    if call.name == "THIS ROW":
        cells = translator.in_own_row(_cells(translator, call, arrays))
        return reference(cells) if cells else literal(CellError(VALUE))
    if call.name not in TRUSTED:
        raise Unsupported(f"{call.name} is not among the functions that are computed without Excel")
    if TRUSTED[call.name].letters(len(call.args)) is None:
        raise Unsupported(f"{call.name} with {len(call.args)} arguments is not supported")
    return _SPECIAL.get(call.name, _ordinary)(translator, call, arrays)


def _arguments(t: Translator, call: Call, arrays: bool) -> list[tuple[str, Code]]:
    """Each argument with its letter of the pattern."""
    pattern = TRUSTED[call.name]
    takes_areas = pattern.repeating == "r" and call.name != "CHOOSE"
    args = []
    for letter, node in zip(pattern.letters(len(call.args)) or "", call.args, strict=True):
        if node == _SKIPPED:
            # It counts as a blank cell, except in a list of numbers, where it counts as 0.
            args.append((letter, literal(0.0) if letter in "randf" else Code(t.model.blank)))
        elif letter in "ra":
            parts = _areas(node) if takes_areas else [node]
            args += [(letter, t.code(part, arrays or letter == "a")) for part in parts]
        else:
            args.append((letter, t.value(node, arrays)))
    return [(letter, _coerced(t, call.name, letter, code)) for letter, code in args]


def _coerced(t: Translator, name: str, letter: str, code: Code) -> Code:
    if letter in "ndf":
        return t.as_number(code)
    # A list of numbers skips text in a range, but must read text that is typed into it, or fail.
    if letter == "r" and not (code.refers or code.many or code.number):
        if name == "COUNT":
            return t.callback("COUNTED", [code])
        if name in _LISTS_OF_NUMBERS:
            return t.as_number(code)
    return code


def _areas(node: Node) -> Iterator[Node]:
    inner = node
    while isinstance(inner, ArrayScope):
        inner = inner.args[0]
    if isinstance(inner, Operation) and inner.symbol == ",":
        for part in inner.args:
            yield from _areas(part)
    else:
        yield node


def _ordinary(t: Translator, call: Call, arrays: bool) -> Code:
    return _emit(t, call.name, _arguments(t, call, arrays), arrays)


def _emit(t: Translator, name: str, args: list[tuple[str, Code]], arrays: bool) -> Code:
    spreads = any(code.many for letter, code in args if letter not in "ra")
    if spreads and (name in RETURN_ARRAYS or name == "TEXTJOIN"):
        raise Unsupported(f"{name} with an array in the place of one value is not supported")
    if spreads and arrays and not t.is_array and not t.in_name and name in _NEED_ARRAY_FORMULA:
        raise Unsupported(
            f"{name} over a range must be entered as an array formula; spreadsheets differ on it"
        )
    many = spreads or name in RETURN_ARRAYS
    if name in STAND_INS:
        code = t.callback(name, [_for_stand_in(t, name, letter, code) for letter, code in args], many=many)
        return replace(code, logical=name in ("AND", "OR"))
    if spreads and name in ON_ARRAYS:
        return t.callback(name, [code for _, code in args], many=True)
    if TRUSTED[name].required == TRUSTED[name].repeating == "r":
        args = _gathered(t, args)
    codes = [_for_engine(t, letter, code) for letter, code in args]
    if spreads:
        if any(letter in "ra" for letter, _ in args):
            raise Unsupported(f"{name} with an array in the place of one value is not supported")
        return t.callback("EACH", [literal(name), *codes], many=True)
    branches = codes[1:] if name in _CHOOSERS else codes if name in ("IFERROR", "IFNA") else []
    return Code(
        f"{name}({','.join(map(t.text, codes))})",
        many=many or any(branch.many for branch in branches),
        logical=_is_logical(name, codes),
        refers=name in _CHOOSERS and any(branch.refers for branch in branches),
    )


def _gathered(t: Translator, args: list[tuple[str, Code]]) -> list[tuple[str, Code]]:
    """Cells that move down a filled column, handed over as an array.

    On a reference, the engine's MAX, COUNT and their like take time in proportion to the whole column.
    """

    def is_short(code: Code) -> bool:
        cells = code.cells
        if not cells or t.last_row == t.run.top or not (cells.top.relative and cells.bottom.relative):
            return False
        return cells.at(0).height * cells.at(0).width <= _MOST_GATHERED

    gathered: list[tuple[str, Code]] = []
    for short, codes in itertools.groupby((code for _, code in args), is_short):
        gathered += [("r", code) for code in ([t.callback("GATHER", list(codes))] if short else codes)]
    return gathered


def _is_logical(name: str, args: list[Code]) -> bool:
    if name == "IFERROR":
        return all(arg.logical for arg in args)
    return name == "NOT" or (name.startswith("IS") and name != "ISOWEEKNUM")


def _for_stand_in(t: Translator, name: str, letter: str, code: Code) -> Code:
    if letter not in "ra":
        return code
    if code.refers and (not code.cells or code.cells.is_cell):
        # The engine hands over one cell as a bare value, which a list of numbers would read as typed in.
        return Code(keep(t.text(code))) if TRUSTED[name].repeating == "r" else code
    return t.shared_range(code)


def _for_engine(t: Translator, letter: str, code: Code) -> Code:
    if letter == "t" and not (code.text.startswith('"') and code.binding > 9):
        return t.callback("CONCATENATE", [code], many=code.many)
    if letter == "f":
        return Code(f"({t.text(code)}<>0)+0", many=code.many, binding=0)
    if letter == "d":
        return t.callback("AS DAY", [code], many=code.many)
    if letter == "b" and not (code.logical or code.number):
        return t.callback("AS LOGICAL", [code], many=code.many)
    return code


def _cells(t: Translator, call: Call, arrays: bool) -> Reference:
    cells = t.code(call.args[0], arrays).cells
    if cells is None:
        raise Unsupported(f"{call.name} of a computed reference is not supported")
    return cells


def _single(t: Translator, call: Call, arrays: bool) -> Code:
    return t.intersect(t.code(call.args[0], arrays))


def _spilled_range(t: Translator, call: Call, arrays: bool) -> Code:
    cells = _cells(t, call, arrays)
    top, left, _, _ = t.area(cells)
    sheet = t.model.book.sheet(cells.sheet)
    run = sheet.run_at(top, left) if sheet else None
    if run is None or run.kind == "plain" or (run.top, run.left) != (top, left):
        raise Unsupported("# follows a cell that is not saved as a spilled array")
    return reference(Reference.fixed(cells.sheet, run.area))


def _position(t: Translator, call: Call, arrays: bool) -> Code:
    """ROW and COLUMN, which the engine does not spread over a range."""
    cells = _cells(t, call, arrays) if call.args else Reference.fixed("", t.run.area)
    if not call.args and not t.is_array:
        return Code("ROW()" if call.name == "ROW" else str(t.run.left), number=True)
    if call.name == "COLUMN":
        width = cells.right - cells.left + 1
        spreads = arrays and width > 1
        return Code(
            f"SEQUENCE(1,{width},{cells.left})" if spreads else str(cells.left), many=spreads, number=True
        )
    top, height = _rows(t, cells)
    spreads = arrays and height != "1"
    return Code(f"SEQUENCE({height},1,{top})" if spreads else top, many=spreads, number=True)


def _rows(t: Translator, cells: Reference) -> tuple[str, str]:
    """The first row of the cells and how many rows they have, as formulas that do not read them."""
    top, bottom = (
        f"({t.own_row}+{r.number})" if r.relative else str(r.number) for r in (cells.top, cells.bottom)
    )
    if cells.top.relative == cells.bottom.relative:
        first = top if cells.top <= cells.bottom else bottom
        return first, str(abs(cells.bottom.number - cells.top.number) + 1)
    return f"MIN({top},{bottom})", f"(ABS({bottom}-{top})+1)"


def _size(t: Translator, call: Call, arrays: bool) -> Code:
    code = t.code(call.args[0], True)
    if not code.cells:
        return t.callback(call.name, [code], number=True)
    width = code.cells.right - code.cells.left + 1
    return Code(_rows(t, code.cells)[1] if call.name == "ROWS" else str(width), number=True)


def _index(t: Translator, call: Call, arrays: bool) -> Code:
    (_, source), *indices = _arguments(t, call, arrays)
    if not source.refers or any(code.many for _, code in indices):
        if any(code.many for _, code in indices) and not t.is_array:
            raise Unsupported("INDEX over a range of positions must be entered as an array formula")
        picked = t.callback("INDEX", [t.shared_range(source), *(code for _, code in indices)])
        return replace(picked, many=True)
    cells = source.cells
    positions = [f"INT({t.text(code)})" for _, code in indices]
    if len(positions) == 1 and cells:
        if cells.top != cells.bottom and cells.left != cells.right:
            raise Unsupported("INDEX of a table needs both a row and a column")
        positions.insert(cells.left == cells.right, "1")
    return Code(f"INDEX({t.text(source)},{','.join(positions)})", many=True, refers=True)


def _offset(t: Translator, call: Call, arrays: bool) -> Code:
    (_, start), *numbers = _arguments(t, call, arrays)
    if not start.refers or any(code.many and not t.in_name for _, code in numbers):
        raise Unsupported("OFFSET with an array in the place of one value is not supported")
    origin = t.text(start)
    steps = [t.text(t.callback("ONLY", [code]) if code.many else code) for _, code in numbers]
    if len(steps) > 2:
        height, width = (
            Code(steps[position])
            if position < len(steps) and call.args[position + 1] != _SKIPPED
            else _size(t, Call(size, call.args[:1]), arrays)
            for position, size in ((2, "ROWS"), (3, "COLUMNS"))
        )
        steps[2:] = (t.callback("OFFSET SIZE", sizes).text for sizes in ([height, width], [width, height]))
    return Code(f"OFFSET({origin},{','.join(f'TRUNC({step})' for step in steps)})", many=True, refers=True)


def _indirect(t: Translator, call: Call, arrays: bool) -> Code:
    args = [t.callback("ONLY", [code]) if code.many else code for _, code in _arguments(t, call, arrays)]
    return Code(f"INDIRECT({t.callback('INDIRECT', args).text})", many=True, refers=True)


def _conditional_total(t: Translator, call: Call, arrays: bool) -> Code:
    """SUMIF and AVERAGEIF take only the first cell of their last range, and give it the size of the first."""
    args = _arguments(t, call, arrays)
    if len(args) == 3 and (tested := args[0][1].cells) and (added := args[2][1].cells):
        rows = (tested.top, tested.bottom) == (added.top, added.bottom)
        if not rows or tested.right - tested.left != added.right - added.left:
            size, (top, left, _, _) = t.area(tested), t.area(added)
            area = Area(
                top, left, min(top + size.height - 1, MAX_ROW), min(left + size.width - 1, MAX_COLUMN)
            )
            args[2] = "r", reference(Reference.fixed(added.sheet, area))
    return _emit(t, call.name, args, arrays)


def _with_defaults(*defaults: float | CellError | None) -> CallTranslation:
    """For the newer functions, in which a skipped argument means its default, not 0."""

    def translate(t: Translator, call: Call, arrays: bool) -> Code:
        given = tuple(
            Literal(d) if arg == _SKIPPED else arg for arg, d in zip(call.args, defaults, strict=False)
        )
        args = _arguments(t, replace(call, args=given), arrays)
        code = _emit(t, call.name, args, arrays)
        if call.name != "XLOOKUP":
            return code
        keys, results = args[1][1].cells, args[2][1].cells
        in_column = keys and results and keys.left == keys.right and results.left == results.right
        one_value = in_column and keys and keys.top != keys.bottom and not any(c.many for _, c in args[3:])
        return code if one_value else replace(code, many=True)

    return translate


def _with_calendar(t: Translator, call: Call, arrays: bool) -> Code:
    args = [code for _, code in _arguments(t, call, arrays)]
    return t.callback(
        call.name, [literal(t.model.book.date1904), *args], many=any(code.many for code in args)
    )


def _of_first_cell(t: Translator, call: Call, arrays: bool) -> Code:
    code = t.code(call.args[0], arrays)
    if code.refers and code.many:
        code = Code(f"INDEX({t.text(code)},1,1)")
    return _emit(t, call.name, [("v", code)], arrays)


def _whole_number(call: Call, position: int) -> int:
    node = call.args[position]
    if not (isinstance(node, Literal) and isinstance(node.value, float | None)):
        raise Unsupported(f"{call.name} is supported only with its function and options typed in as numbers")
    return int(node.value or 0)


def _subtotal(t: Translator, call: Call, arrays: bool) -> Code:
    hundreds, number = divmod(_whole_number(call, 0), 100)
    if hundreds not in (0, 1) or not 1 <= number <= len(_SUBTOTALS):
        return literal(CellError(VALUE))
    pieces = []
    for node in (area for arg in call.args[1:] for area in _areas(arg)):
        pieces += _visible(t, _cells(t, replace(call, args=(node,)), arrays), all_hidden=bool(hundreds))
    return _emit(t, _SUBTOTALS[number - 1], [("r", piece) for piece in pieces], arrays)


def _aggregate(t: Translator, call: Call, arrays: bool) -> Code:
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
    return _emit(t, name, [("r", code) for code in lists] + rank, arrays)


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


_SPECIAL: dict[str, CallTranslation] = {
    "SINGLE": _single,
    "ANCHORARRAY": _spilled_range,
    "ROW": _position,
    "COLUMN": _position,
    "ROWS": _size,
    "COLUMNS": _size,
    "INDEX": _index,
    "OFFSET": _offset,
    "INDIRECT": _indirect,
    "SUMIF": _conditional_total,
    "AVERAGEIF": _conditional_total,
    "TEXT": _with_calendar,
    "DATE": _with_calendar,
    "N": _of_first_cell,
    "T": _of_first_cell,
    "SUBTOTAL": _subtotal,
    "AGGREGATE": _aggregate,
    "XLOOKUP": _with_defaults(None, None, None, CellError(NOT_AVAILABLE), 0.0, 1.0),
    "XMATCH": _with_defaults(None, None, 0.0, 1.0),
    "SEQUENCE": _with_defaults(1.0, 1.0, 1.0, 1.0),
    "SORT": _with_defaults(None, 1.0, 1.0, 0.0),
    "ADDRESS": _with_defaults(None, None, 1.0, 1.0, None),
    "FIXED": _with_defaults(None, 2.0, 0.0),
}
