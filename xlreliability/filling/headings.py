"""The places in a workbook that data could go to: its tables, and its rows of text."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from xlreliability.filling.headers import match
from xlreliability.workbook.addresses import address
from xlreliability.workbook.book import Book, Table
from xlreliability.workbook.dependencies import runs_of
from xlreliability.workbook.sheet import Sheet

# A header row is looked for among a sheet's first so many rows with text.
_DEPTH = 500


@dataclass(frozen=True)
class Heading:
    """The headers of a list, from the column `left` on."""

    sheet: str
    row: int
    left: int
    headers: tuple[str, ...]
    table: Table | None = None

    def __str__(self) -> str:
        if self.table:
            return f"the table {self.table.name}"
        return f"the list under {address(self.sheet, self.row, self.left)}"

    @property
    def right(self) -> int:
        return self.left + len(self.headers) - 1

    def is_called(self, name: str) -> bool:
        return name.casefold() in (self.sheet.casefold(), self.table and self.table.name.casefold())

    def fit(self, headers: list[str]) -> int:
        return len(match(headers, self.headers))


def table_heading(table: Table) -> Heading:
    return Heading(table.sheet, table.area.top + table.header_rows - 1, table.area.left, table.columns, table)


def find_headings(book: Book) -> list[Heading]:
    found = [table_heading(table) for table in book.tables.values()]
    for sheet in book.sheets:
        found += _plain_headings(sheet, [t for t in book.tables.values() if t.sheet == sheet.name])
    return found


def _plain_headings(sheet: Sheet, tables: list[Table]) -> Iterator[Heading]:
    texts: dict[int, dict[int, str]] = defaultdict(dict)
    for column, values in sheet.values.items():
        beside = [table.area for table in tables if table.area.left <= column <= table.area.right]
        outside = (
            (row, value)
            for row, value in values.items()
            if isinstance(value, str) and not any(area.top <= row <= area.bottom for area in beside)
        )
        for row, text in islice(outside, _DEPTH):
            if text.strip() and not sheet.run_at(row, column):
                texts[row][column] = text
    for row in sorted(texts)[:_DEPTH]:
        groups = list(runs_of(sorted(texts[row])))
        # Empty columns may part two lists, or only the inputs from the results.
        for position, (left, _) in enumerate(groups):
            for _, right in groups[position : position + 4]:
                yield Heading(
                    sheet.name, row, left, tuple(texts[row].get(c, "") for c in range(left, right + 1))
                )
