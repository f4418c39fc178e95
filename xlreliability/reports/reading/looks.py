"""How cells look: number formats, bold type, merged cells, subscripts, and what is hidden."""

import re
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS

from xlreliability.reports.document import Span
from xlreliability.workbook.addresses import MAX_COLUMN, column_number, parse_area
from xlreliability.workbook.book import Book
from xlreliability.workbook.sheet import Sheet
from xlreliability.workbook.sheet_xml import attributes, decode_text, is_true

# Further down a long sheet, a cell is taken to look like the last one read in its column.
_CELLS_READ = 30_000
_SCRIPTS: dict[str, Any] = {"subscript": "sub", "superscript": "sup"}


class Look(NamedTuple):
    number_format: str = "General"
    bold: bool = False


class BookLooks:
    def __init__(self, book: Book) -> None:
        self._book = book
        entries = book.package.xml(book.part).iterfind("{*}sheets/{*}sheet")
        self.hidden_sheets = {
            decode_text(entry.get("name", ""))
            for entry in entries
            if entry.get("state", "visible") != "visible"
        }

    @cached_property
    def styles(self) -> dict[str, Look]:
        """By a cell's `s` attribute."""
        styles = {}
        for part in self._parts("styles"):
            root = self._book.package.xml(part)
            formats = {str(key): code for key, code in BUILTIN_FORMATS.items()}
            formats |= {f.get("numFmtId"): f.get("formatCode", "") for f in root.iterfind("{*}numFmts/*")}
            bold = {
                str(position)
                for position, font in enumerate(root.iterfind("{*}fonts/{*}font"))
                if any(is_true(mark.get("val", "1")) for mark in font.iterfind("{*}b"))
            }
            for position, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                code = formats.get(style.get("numFmtId"), "General")
                styles[str(position)] = Look(code, style.get("fontId") in bold)
        return styles

    @cached_property
    def scripts(self) -> dict[str, tuple[Span, ...]]:
        """The texts that have a subscript or a superscript, by their plain spelling."""
        found = {}
        for part in self._parts("sharedStrings"):
            if b"vertAlign" not in self._book.package.parts[part]:
                continue
            for item in self._book.package.xml(part).iterfind("{*}si[{*}r]"):
                spans = []
                for run in item.iterfind("{*}r"):
                    script = next((mark.get("val") for mark in run.iter("{*}vertAlign")), "")
                    spans.append(Span(decode_text(run.findtext("{*}t", "")), _SCRIPTS.get(script, "")))
                if any(span.style for span in spans):
                    found["".join(span.text for span in spans)] = tuple(spans)
        return found

    def _parts(self, kind: str) -> list[str]:
        package = self._book.package
        return [part for part in package.related(self._book.part, kind) if part in package.parts]


class SheetLooks:
    def __init__(self, sheet: Sheet, styles: dict[str, Look]) -> None:
        self._cells: dict[tuple[int, int], Look] = {}
        self._last: dict[int, Look] = {}
        self._last_row = 0
        for cell in islice(sheet.xml.cells(), _CELLS_READ):
            self._last_row, column = int(cell[2]), column_number(cell[1])
            look = styles.get(attributes(cell[3]).get("s", "0"), Look())
            self._cells[self._last_row, column] = self._last[column] = look
        xml = sheet.xml
        # The last column of each merged area, by its first cell.
        self.merged: dict[tuple[int, int], int] = {}
        for tag in _tags("mergeCell", xml.text[xml.end :]):
            try:
                area = parse_area(tag.get("ref", ""))
            except ValueError:
                continue
            self.merged[area.top, area.left] = area.right
        self.hidden_columns = {
            column
            for tag in _tags("col", xml.text[: xml.start])
            if is_true(tag.get("hidden")) and tag.get("min", "").isdigit() and tag.get("max", "").isdigit()
            for column in range(int(tag["min"]), min(int(tag["max"]), MAX_COLUMN) + 1)
        }

    def at(self, row: int, column: int) -> Look:
        if row >= self._last_row:
            return self._cells.get((row, column)) or self._last.get(column, Look())._replace(bold=False)
        return self._cells.get((row, column), Look())


def _tags(name: str, xml: str) -> list[dict[str, str]]:
    return [attributes(found) for found in re.findall(rf"<(?:[\w.-]+:)?{name}\s([^>]*)>", xml)]
