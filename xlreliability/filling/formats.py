"""What a workbook's formatting says about its cells."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from xlreliability.workbook.addresses import Area, column_number, parse_area
from xlreliability.workbook.book import Book
from xlreliability.workbook.sheet import Sheet
from xlreliability.workbook.sheet_xml import attributes

# The built-in formats that matter here. Any date or time will do for another.
_BUILT_IN = {"9": "0%", "10": "0.00%", "49": "@"} | {str(n): "d" for n in (*range(14, 23), 45, 46, 47)}
# The rows of a list that are looked at for its formats.
_SAMPLE = 50
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)')


class Formats:
    """Number formats, by a cell's `s` attribute."""

    def __init__(self, book: Book) -> None:
        self._codes: dict[str, str] = {}
        for part in book.package.related(book.part, "styles"):
            root = book.package.xml(part)
            own = root.iterfind("{*}numFmts/{*}numFmt")
            codes = _BUILT_IN | {entry.get("numFmtId"): entry.get("formatCode", "") for entry in own}
            for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                self._codes[str(index)] = _LITERAL.sub("", codes.get(style.get("numFmtId"), ""))

    def code(self, style: str) -> str:
        """The format less its literal text; "" for General."""
        return self._codes.get(style, "")

    def is_date(self, style: str) -> bool:
        return not set(self.code(style).lower()).isdisjoint("dmyhs")

    def is_percentage(self, style: str) -> bool:
        return "%" in self.code(style)


def merged_areas(sheet: Sheet) -> Iterator[Area]:
    for reference in re.findall(r"""mergeCell\s+ref=["']([A-Z0-9:]+)""", sheet.xml.text[sheet.xml.end :]):
        yield parse_area(reference)


def usual_styles(sheet: Sheet, body: Area) -> dict[int, str]:
    """The commonest style in each column, so that a row which was picked out by colour is no model."""
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    for cell in sheet.xml.cells():
        row = int(cell[2])
        if row > min(body.bottom, body.top + _SAMPLE):
            break
        if row >= body.top:
            counts[column_number(cell[1])][attributes(cell[3]).get("s", "0")] += 1
    styles = dict.fromkeys(range(body.left, body.right + 1), "0")
    for entry in map(attributes, re.findall(r"<(?:\w+:)?col\s([^>]*)", sheet.xml.text[: sheet.xml.start])):
        for column in styles:
            if int(entry.get("min", 0)) <= column <= int(entry.get("max", 0)):
                styles[column] = entry.get("style", "0")
    return {
        column: counts[column].most_common(1)[0][0] if counts[column] else s for column, s in styles.items()
    }
