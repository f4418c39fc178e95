"""Functions that give a reference, or tell where one lies."""

from dataclasses import replace

from xlreliability.workbook.formula.ordinary_calls import SKIPPED, arguments, fixed_cells
from xlreliability.workbook.formula.translate import (
    Code,
    Translator,
    reference,
)
from xlreliability.workbook.formula.tree import (
    Call,
    Reference,
    Unsupported,
)


def single(t: Translator, call: Call, arrays: bool) -> Code:
    return t.intersect(t.code(call.args[0], arrays))


def spilled_range(t: Translator, call: Call, arrays: bool) -> Code:
    cells = fixed_cells(t, call, arrays)
    top, left, _, _ = t.area(cells)
    sheet = t.model.book.sheet(cells.sheet)
    run = sheet.run_at(top, left) if sheet else None
    if run is None or run.kind == "plain" or (run.top, run.left) != (top, left):
        raise Unsupported("# follows a cell that is not saved as a spilled array")
    return reference(Reference.fixed(cells.sheet, run.area))


def row_or_column(t: Translator, call: Call, arrays: bool) -> Code:
    """ROW and COLUMN, which the engine does not spread over a range."""
    cells = fixed_cells(t, call, arrays) if call.args else Reference.fixed("", t.run.area)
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


def size_of(t: Translator, call: Call, arrays: bool) -> Code:
    code = t.code(call.args[0], True)
    if not code.cells:
        return t.callback(call.name, [code], number=True)
    width = code.cells.right - code.cells.left + 1
    return Code(_rows(t, code.cells)[1] if call.name == "ROWS" else str(width), number=True)


def index(t: Translator, call: Call, arrays: bool) -> Code:
    (_, source), *indices = arguments(t, call, arrays)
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


def offset(t: Translator, call: Call, arrays: bool) -> Code:
    (_, start), *numbers = arguments(t, call, arrays)
    if not start.refers or any(code.many and not t.in_name for _, code in numbers):
        raise Unsupported("OFFSET with an array in the place of one value is not supported")
    origin = t.text(start)
    steps = [t.text(t.callback("ONLY", [code]) if code.many else code) for _, code in numbers]
    if len(steps) > 2:
        height, width = (
            Code(steps[position])
            if position < len(steps) and call.args[position + 1] != SKIPPED
            else size_of(t, Call(size, call.args[:1]), arrays)
            for position, size in ((2, "ROWS"), (3, "COLUMNS"))
        )
        steps[2:] = (t.callback("OFFSET SIZE", sizes).text for sizes in ([height, width], [width, height]))
    return Code(f"OFFSET({origin},{','.join(f'TRUNC({step})' for step in steps)})", many=True, refers=True)


def indirect(t: Translator, call: Call, arrays: bool) -> Code:
    args = [t.callback("ONLY", [code]) if code.many else code for _, code in arguments(t, call, arrays)]
    return Code(f"INDIRECT({t.callback('INDIRECT', args).text})", many=True, refers=True)
