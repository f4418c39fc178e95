"""The <row> elements of a sheet after a move: the list's new rows, and every other cell in its new place."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import repeat

from xlreliability.cells import Cell
from xlreliability.filling.formats import usual_styles
from xlreliability.filling.move import Kind, Move
from xlreliability.filling.regions import Pattern, Region
from xlreliability.workbook.addresses import MAX_ROW, address, column_letters, column_number, parse_area
from xlreliability.workbook.formula.tokens import Shape, Token, our_function, shift_formula, tokenize
from xlreliability.workbook.sheet import Sheet
from xlreliability.workbook.sheet_xml import attributes, cell_xml, escape, unescape

_SPANS = re.compile(r"""\s+spans=["'][^"']*["']""")
_HIDDEN = re.compile(r"""\s+(?:hidden|collapsed)=["'][^"']*["']""")
_VALUE_TYPE = re.compile(r"""\s+(?:t|vm)=["'][^"']*["']""")
_PLACES = re.compile(r"""\b(ref|r1|r2)=["']([^"']*)["']""")
# These change though no cell that they read does.
_COUNTS_ROWS = re.compile(r"(?i)\bROWS?\(")
_SIZE = re.compile(r"(?i)\bROWS\(")
_FIXED_ROW = re.compile(r"\$[0-9]|!")


class Formulas:
    """Rewrites the formulas of one sheet's cells, which must be handed over in order.

    Shared formulas are written out: their cells may part company.
    """

    def __init__(self, sheet: Sheet, move: Move) -> None:
        self._sheet, self._move = sheet, move
        self._masters: dict[str, tuple[str, int, int]] = {}
        self._shapes: dict[tuple[str, int], Shape] = {}

    def remember(self, cell: re.Match[str]) -> None:
        if cell[6] and cell[5] and (settings := attributes(cell[5])).get("t") == "shared":
            self._masters.setdefault(
                settings.get("si", ""), (unescape(cell[6]), int(cell[2]), column_number(cell[1]))
            )

    def text(self, cell: re.Match[str]) -> str:
        self.remember(cell)
        settings = attributes(cell[5])
        if cell[6] or settings.get("t") != "shared":
            return unescape(cell[6] or "")
        index, column = settings.get("si", ""), column_number(cell[1])
        if (index, column) not in self._shapes:
            formula, top, left = self._masters[index]
            self._shapes[index, column] = Shape.of(shift_formula(formula, 0, column - left), top)
        return self._shapes[index, column].at(int(cell[2]))

    def moved(self, cell: re.Match[str], row: int, kind: Kind = "cell") -> str:
        """The cell in the given row, with its formula adjusted."""
        p, name, move = self._sheet.xml.prefix, f"{cell[1]}{row}", self._move
        if not cell[4]:
            return f'<{p}c r="{name}{cell.string[cell.end(2) : cell.end()]}'
        old = new = self.text(cell)
        if kind != "row" or _FIXED_ROW.search(old):
            where = address(self._sheet.name, int(cell[2]), column_number(cell[1]))
            new = move.formula(old, self._sheet.name, where, kind)
        settings = "" if attributes(cell[5]).get("t") == "shared" else cell[5]
        if self._sheet.name == move.sheet and kind != "row":
            settings = _PLACES.sub(lambda m: f'{m[1]}="{move.area(parse_area(m[2]), False)}"', settings)
        formula = f"<{p}f{settings}>{escape(new)}</{p}f>"
        if _COUNTS_ROWS.search(new) and (new != old or row != int(cell[2]) or _SIZE.search(new)):
            # With no saved value it is computed.
            return f'<{p}c r="{name}"{_VALUE_TYPE.sub("", cell[3])}>{formula}</{p}c>'
        return f'<{p}c r="{name}"{cell[3]}>{formula}{cell.string[cell.end(4) : cell.end()]}'


def other_sheet_rows(sheet: Sheet, move: Move) -> str:
    """The rows of a sheet that only refers to the list's."""
    xml, formulas = sheet.xml, Formulas(sheet, move)
    text = xml.text[xml.start : xml.end]

    def may_change(formula: str) -> bool:
        return move.mentions_sheet(formula) or bool(_SIZE.search(formula))

    if not any(may_change(run.shape.template) for run in sheet.runs):
        return text

    def adjusted(cell: re.Match[str]) -> str:
        if cell[4] and may_change(formulas.text(cell)):
            return formulas.moved(cell, int(cell[2]))
        return cell[0]

    return xml.cell_pattern.sub(adjusted, text)


def list_sheet_rows(
    sheet: Sheet, region: Region, move: Move, columns: Mapping[int, Sequence[Cell]]
) -> Iterator[str]:
    """`columns` holds the values of the new rows, which end at the list's new last row."""
    first = region.last_used + 1 if move.appends else region.body.top
    cells = _other_cells(sheet, region, move, first)
    opening = _row_attributes(sheet, move, first, cells)
    p, new = sheet.xml.prefix, range(first, move.bottom + 1)
    new_cells = zip(*_new_cells(sheet, region, move, columns, new), strict=False)
    old_rows = [int(row[1]) for row in sheet.xml.rows()]
    kept = {move.row(row) for row in old_rows if not move.bottom < row <= region.body.bottom}
    for row in sorted({*new, *cells, *kept}):
        if row not in cells:
            content = "".join(next(new_cells)) if row in new else ""
        else:
            own = dict(zip(region.columns, next(new_cells), strict=True)) if row in new else {}
            content = "".join(xml for _, xml in sorted((own | cells[row]).items()))
        if row <= MAX_ROW:
            yield f'<{p}row r="{row}"{opening(row)}>{content}</{p}row>'


def _other_cells(sheet: Sheet, region: Region, move: Move, first: int) -> dict[int, dict[int, str]]:
    """Every cell that stays, by its new row and column."""
    cells: dict[int, dict[int, str]] = defaultdict(dict)
    formulas, body = Formulas(sheet, move), region.body
    for cell in sheet.xml.cells():
        row, column = int(cell[2]), column_number(cell[1])
        in_list = body.contains(row, column)
        if in_list and row >= first and not (row == body.top and column in region.own_first):
            formulas.remember(cell)
        elif column not in move.columns:
            cells[row][column] = formulas.moved(cell, row)
        elif not move.bottom < row <= body.bottom:
            cells[move.row(row)][column] = formulas.moved(cell, move.row(row), "row" if in_list else "cell")
    return cells


def _row_attributes(
    sheet: Sheet, move: Move, first: int, cells: Mapping[int, Mapping[int, str]]
) -> Callable[[int], str]:
    """A row's height and the like go with its cells, unless some of those stay behind."""
    old = {int(row[1]): _SPANS.sub("", row[2]) for row in sheet.xml.rows()}
    body = move.body
    sample = [
        _HIDDEN.sub("", old.get(row, "")) for row in range(body.top, min(body.bottom, body.top + 50) + 1)
    ]
    usual = max(sample, key=sample.count)

    def of_row(row: int) -> str:
        stays = row < first or (row in cells and any(column not in move.columns for column in cells[row]))
        if first <= row <= move.bottom:
            return _HIDDEN.sub("", old.get(row, usual)) if stays else usual
        return old.get(row if stays else row + body.bottom - move.bottom, "")

    return of_row


def _new_cells(
    sheet: Sheet, region: Region, move: Move, columns: Mapping[int, Sequence[Cell]], rows: range
) -> Iterator[Iterator[str]]:
    """For each column of the list, its cells from top to bottom."""
    p = sheet.xml.prefix
    for index, (column, style) in enumerate(usual_styles(sheet, region.body).items()):
        letters, kept = column_letters(column), f' s="{style}"' * (style != "0")
        names = map(f"{letters}{{}}".format, rows)
        if column in region.patterns:
            # The first row of a running formula has stayed, and is laid over the one made here.
            skipped = int(column in region.own_first and rows.start == region.body.top)
            where = f"column {letters} of {region.heading}"
            formulas = _formulas(region.patterns[column], move, where, letters, rows[skipped:], index, p)
            formulas = iter([""] * skipped + list(formulas))
            yield map(cell_xml, names, repeat(None), repeat(kept), formulas, repeat(p))
        else:
            values = columns.get(column) or repeat(None)
            yield map(cell_xml, names, values, repeat(kept), repeat(""), repeat(p))


def _formulas(
    pattern: Pattern, move: Move, where: str, letters: str, rows: range, index: int, p: str
) -> Iterator[str]:
    """A column's <f> elements: one shared formula where that is safe, which keeps the file small."""
    # Far from the edges, no relative row wraps around.
    middle = MAX_ROW // 2 if min(pattern.shape.offsets, default=0) + move.body.top < 1 else move.body.top
    shape = Shape.of(move.formula(pattern.shape.at(middle), move.sheet, where, "row"), middle)
    if pattern.is_array:
        return (f'<{p}f t="array" ref="{letters}{row}">{escape(shape.at(row))}</{p}f>' for row in rows)
    if len(rows) < 2 or not all(map(_can_be_shared, tokenize(shape.at(middle)))):
        return (f"<{p}f>{escape(shape.at(row))}</{p}f>" for row in rows)
    area = f"{letters}{rows[0]}:{letters}{rows[-1]}"
    master = f'<{p}f t="shared" ref="{area}" si="{index}">{escape(shape.at(rows[0]))}</{p}f>'
    return iter([master] + [f'<{p}f t="shared" si="{index}"/>'] * (len(rows) - 1))


def _can_be_shared(token: Token) -> bool:
    """Excel shares no formula that names a sheet or a table.

    Calc computes shared formulas as it opens a file, so with no add-in ours would lose their saved values.
    """
    return not (
        token.prefix or token.kind == "table" or (token.kind == "function" and our_function(token.body))
    )
