"""New values written into a worksheet's text. Every other character stays as it was."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from xlreliability.cells import Cell
from xlreliability.workbook.addresses import Area, cell_name, column_letters, column_number, parse_area
from xlreliability.workbook.sheet import Columns
from xlreliability.workbook.sheet_xml import SheetXml, cell_xml

# A cell's type, and its link to a rich value, describe the old value.
_VALUE_ATTRIBUTES = re.compile(r"""\s+(?:t|vm)\s*=\s*(?:"[^"]*"|'[^']*')""")
_UNCHANGED: Any = object()


def patch_values(xml: SheetXml, changes: Columns) -> bytes:
    """The worksheet part with these values. Cells and rows that it lacks are added."""
    if not changes:
        return xml.text.encode()
    pending = {column_letters(column): dict(values) for column, values in changes.items()}
    p = re.escape(xml.prefix)
    # Groups: column letters, row, other attributes, the whole <f>, and all from there to the cell's end.
    cells = re.compile(
        rf'<{p}c r="({"|".join(pending)})([0-9]+)"([^>/]*)'
        rf"(?:/>|>(\s*<{p}f\b[^>/]*(?:/>|>[^<]*</{p}f>)|)((?:<{p}v>[^<]*</{p}v>|).*?</{p}c>))",
        re.DOTALL,
    )
    patched = io.BytesIO()
    patched.write(xml.text[: xml.start].encode())
    for chunk in xml.chunks():
        patched.write("".join(_replaced(cells.split(chunk), pending, xml.prefix)).encode())
    patched.write(xml.text[xml.end :].encode())

    absent: dict[int, dict[int, Cell]] = defaultdict(dict)
    for letters, values in pending.items():
        for row, value in values.items():
            absent[row][column_number(letters)] = value
    return (
        "".join(_with_cells(xml, patched.getvalue().decode(), absent)).encode()
        if absent
        else patched.getvalue()
    )


def _replaced(split: list[Any], pending: dict[str, dict[int, Cell]], p: str) -> list[str]:
    """The pieces of a split chunk, with the values that `pending` has for it, which are taken from there."""
    pieces = [split[0]]
    for letters, digits, kept, formula, rest, following in zip(
        *(split[i::6] for i in range(1, 7)), strict=True
    ):
        value: Any = pending[letters].pop(int(digits), _UNCHANGED)
        if value is _UNCHANGED:
            content = "/>" if rest is None else f">{formula}{rest}"
            pieces.append(f'<{p}c r="{letters}{digits}"{kept}{content}{following}')
        else:
            pieces.append(
                cell_xml(letters + digits, value, kept and _without_type(kept), formula or "", p) + following
            )
    return pieces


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
