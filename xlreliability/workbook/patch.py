"""New values written into a worksheet's text. Every other character stays as it was."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from xlreliability.cells import Cell
from xlreliability.workbook.addresses import Area, cell_name, column_number, parse_area
from xlreliability.workbook.sheet import Columns
from xlreliability.workbook.sheet_xml import SheetXml, cell_xml

# A cell's type, and its link to a rich value, describe the old value.
_VALUE_ATTRIBUTES = re.compile(r"""\s+(?:t|vm)\s*=\s*(?:"[^"]*"|'[^']*')""")


def patch_values(xml: SheetXml, changes: Columns) -> bytes:
    """The worksheet part with these values. Cells and rows that it lacks are added."""
    rows: dict[int, dict[int, Cell]] = defaultdict(dict)
    for column, values in changes.items():
        for row, value in values.items():
            rows[row][column] = value
    head = _widen_dimension(xml.text[: xml.start], Area(min(rows), min(changes), max(rows), max(changes)))
    return b"".join(piece.encode() for piece in (head, *_patched_rows(xml, rows), xml.text[xml.end :]))


def _patched_rows(xml: SheetXml, rows: dict[int, dict[int, Cell]]) -> Iterator[str]:
    text, p = xml.text, xml.prefix
    openings = list(xml.rows())
    absent = sorted(rows.keys() - {int(opening[1]) for opening in openings}, reverse=True)
    copied = xml.start

    def new_row(row: int) -> str:
        return f'<{p}row r="{row}">{_patched_cells(xml, row, 0, 0, rows[row])}</{p}row>'

    for opening in openings:
        row = int(opening[1])
        while absent and absent[-1] < row:
            yield text[copied : opening.start()] + new_row(absent.pop())
            copied = opening.start()
        if row in rows:
            end = opening.end() if opening[3] else text.index(f"</{p}row>", opening.end())
            cells = _patched_cells(xml, row, opening.end(), end, rows[row])
            yield f"{text[copied : opening.end(2)]}>{cells}" + (f"</{p}row>" if opening[3] else "")
            copied = end
    yield text[copied : xml.end]
    yield from map(new_row, reversed(absent))


def _patched_cells(xml: SheetXml, row: int, start: int, end: int, values: dict[int, Cell]) -> str:
    text = xml.text
    cells = {column_number(cell[1]): cell for cell in xml.cell_pattern.finditer(text, start, end)}
    pieces: list[str] = []
    copied = start
    for column in sorted(values):
        if cell := cells.get(column):
            patched = cell_xml(
                cell[1] + cell[2], values[column], _without_type(cell[3]), cell[4] or "", xml.prefix
            )
            pieces += (text[copied : cell.start()], patched)
            copied = cell.end()
        else:
            place = max([copied, *(cell.end() for left, cell in cells.items() if left < column)])
            pieces += (text[copied:place], cell_xml(cell_name(row, column), values[column], p=xml.prefix))
            copied = place
    return "".join(pieces) + text[copied:end]


@lru_cache(maxsize=4096)
def _without_type(cell_attributes: str) -> str:
    return _VALUE_ATTRIBUTES.sub("", cell_attributes)


def _widen_dimension(head: str, written: Area) -> str:
    """Readers that stream a sheet stop at its stated dimension, so that must cover new cells."""

    def widened(match: re.Match[str]) -> str:
        try:
            stated = parse_area(match[2])
        except ValueError:
            return match[0]
        both = Area(*map(min, stated[:2], written[:2]), *map(max, stated[2:], written[2:]))
        return match[0] if both == stated else f"{match[1]}{both}"

    return re.sub(r'(\bdimension ref=")([^"]*)', widened, head, count=1)
