"""New values written into a worksheet's text. Every other character stays as it was."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from xlreliability.cells import Cell
from xlreliability.workbook.addresses import Area, cell_name, column_letters, column_number, parse_area
from xlreliability.workbook.sheet import Columns
from xlreliability.workbook.sheet_xml import SheetXml, cell_xml

# A cell's type, and its link to a rich value, describe the old value.
_VALUE_ATTRIBUTES = re.compile(r"""\s+(?:t|vm)\s*=\s*(?:"[^"]*"|'[^']*')""")


def patch_values(xml: SheetXml, changes: Columns) -> bytes:
    """The worksheet part with these values. Cells and rows that it lacks are added."""
    pending = {column_letters(column): dict(values) for column, values in changes.items()}
    text, prefix, copied = xml.text, xml.prefix, 0
    patched = io.BytesIO()
    for cell in xml.cells():
        letters, digits, cell_attributes, formula = cell.group(1, 2, 3, 4)
        values = pending.get(letters)
        if values and (row := int(digits)) in values:
            start, end = cell.span()
            new = cell_xml(
                letters + digits, values.pop(row), _without_type(cell_attributes), formula or "", prefix
            )
            patched.write((text[copied:start] + new).encode())
            copied = end
    patched.write(text[copied:].encode())

    absent: dict[int, dict[int, Cell]] = defaultdict(dict)
    for letters, values in pending.items():
        for row, value in values.items():
            absent[row][column_number(letters)] = value
    return (
        "".join(_with_cells(xml, patched.getvalue().decode(), absent)).encode()
        if absent
        else patched.getvalue()
    )


@lru_cache(maxsize=4096)
def _without_type(cell_attributes: str) -> str:
    return _VALUE_ATTRIBUTES.sub("", cell_attributes)


def _with_cells(xml: SheetXml, text: str, rows: dict[int, dict[int, Cell]]) -> Iterator[str]:
    """The pieces of the sheet's `text` with new cells, given by row and column, in their places."""
    p = xml.prefix
    columns = [column for values in rows.values() for column in values]
    yield _widen_dimension(text[: xml.start], Area(min(rows), min(columns), max(rows), max(columns)))
    copied, end = xml.start, len(text) - (len(xml.text) - xml.end)
    openings = list(xml.row_pattern.finditer(text, copied, end))
    new_rows = sorted(rows.keys() - {int(opening[1]) for opening in openings}, reverse=True)

    def new_cell(row: int, column: int) -> str:
        return cell_xml(cell_name(row, column), rows[row][column], p=p)

    def new_row(row: int) -> str:
        return f'<{p}row r="{row}">{"".join(new_cell(row, column) for column in sorted(rows[row]))}</{p}row>'

    for opening in openings:
        row = int(opening[1])
        while new_rows and new_rows[-1] < row:
            yield text[copied : opening.start()] + new_row(new_rows.pop())
            copied = opening.start()
        if row not in rows:
            continue
        is_empty = bool(opening[3])
        yield text[copied : opening.end(2)] + ">"
        copied = opening.end()
        cells = list(
            xml.cell_pattern.finditer(text, copied, copied if is_empty else text.index(f"</{p}row>", copied))
        )
        for column in sorted(rows[row]):
            place = max([copied, *(cell.end() for cell in cells if column_number(cell[1]) < column)])
            yield text[copied:place] + new_cell(row, column)
            copied = place
        yield f"</{p}row>" if is_empty else ""
    yield text[copied:end]
    yield from map(new_row, reversed(new_rows))
    yield text[end:]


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
