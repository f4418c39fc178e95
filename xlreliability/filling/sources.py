"""Data files as rows of cells: delimited text, or the sheets of a workbook."""

import csv
import datetime
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from xlreliability.cells import Cell
from xlreliability.errors import NOT_AVAILABLE, CellError, InputError
from xlreliability.filling.encoding import decode
from xlreliability.filling.formats import Formats, merged_areas
from xlreliability.workbook.addresses import column_number
from xlreliability.workbook.book import Book
from xlreliability.workbook.package import read_file
from xlreliability.workbook.sheet import Sheet
from xlreliability.workbook.sheet_xml import attributes

# A header is looked for among so many rows that are not empty.
HEADER_DEPTH = 100

_DELIMITERS = ",;\t|"
_BINARY = re.compile("[\x01-\x08]")
_INVISIBLE = re.compile("[\0\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_OTHER_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Percentage(float):
    """A number that its cell shows as a percentage. It is a fraction already, whatever the header says."""


Datum: TypeAlias = Cell | datetime.datetime
# How many of a row's cells are headers that the workbook knows.
Score: TypeAlias = Callable[[Sequence[Datum]], int]


@dataclass
class Source:
    """A file or a sheet: its rows that are not empty, each with its number. Text has no outer spaces."""

    label: str
    # "" for a sheet.
    delimiter: str
    rows: list[tuple[int, Sequence[Datum]]] = field(default_factory=list)

    def place(self, number: int) -> str:
        return f"{self.label}, {'line' if self.delimiter else 'row'} {number}"


def read_sources(path: Path, score: Score, encoding: str | None, notes: list[str]) -> list[Source]:
    data = read_file(path)
    if data.startswith(_WORKBOOK_STARTS):
        return list(_sheets(Book(data, str(path)), notes))
    text = decode(data, str(path), encoding, notes).rstrip("\x1a\0")
    if "\0" in text and _BINARY.search(text):
        raise InputError(f"{path} is neither delimited text nor an .xlsx workbook")
    lines = io.StringIO(_tidy(text), newline="").readlines()

    def best_header(delimiter: str) -> int:
        return max((score(cells) for _, cells in islice(_records(lines, delimiter), HEADER_DEPTH)), default=0)

    def commonness(delimiter: str) -> int:
        return sum(delimiter in line for line in lines[:HEADER_DEPTH])

    # With one known header only, a comma may be a decimal mark; the other delimiters can be nothing else.
    delimiter = max(_DELIMITERS, key=lambda d: (best_header(d), d != "," and commonness(d), d == ","))
    return [Source(str(path), delimiter, list(_records(lines, delimiter)))]


def _tidy(text: str) -> str:
    """Names that look the same must be the same, or one machine would count as two."""
    if text.isascii():
        return text.replace("\0", "")
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", _OTHER_SPACES.sub(" ", text)))


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[int, Sequence[Datum]]]:
    """A stray quote spoils no more than its own line; the csv module would run on into the next ones."""
    done = 0
    while done < len(lines):
        start = done
        rest = map(lines.__getitem__, range(start, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                end = start + reader.line_num
                if end > done + 1 and _are_rows(lines[done:end], delimiter, len(cells)):
                    break
                if any(stripped := list(map(str.strip, cells))):
                    yield done + 1, stripped
                done = end
            else:
                return
        except csv.Error:
            pass
        done += 1
        yield done, [cell.strip() for cell in _split_loosely(lines[done - 1], delimiter)]


def _are_rows(lines: list[str], delimiter: str, width: int) -> bool:
    """Whether the lines of one quoted record are whole rows, joined by two stray quotes."""
    return width > 2 and all(line.count(delimiter) >= width - 1 for line in lines)


def _split_loosely(line: str, delimiter: str) -> list[str]:
    if line.count('"') % 2 or len(line) > csv.field_size_limit():
        return line.split(delimiter)
    return next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True))


def _sheets(book: Book, notes: list[str]) -> Iterator[Source]:
    formats = Formats(book)
    entries = book.package.xml(book.part).iterfind("{*}sheets/{*}sheet")
    hidden = {book.target(entry) for entry in entries if entry.get("state", "visible") != "visible"}
    for sheet in book.sheets:
        label = book.label if len(book.sheets) == 1 else f"{book.label}, sheet {sheet.name}"
        if sheet.part in hidden:
            notes.append(f"{label} is hidden, and is not read")
            continue
        rows = _cells(book, sheet, formats)
        for table in book.tables.values():
            if table.sheet == sheet.name and table.totals_rows and table.area.bottom in rows:
                del rows[table.area.bottom]
                notes.append(f"{label}, row {table.area.bottom} holds a table's totals, and is not read")
        if unseen := len(rows.keys() & set(sheet.hidden_rows)):
            notes.append(f"{label}: hidden or filtered rows are read too ({unseen:,})")
        listed = [(row, [cells.get(c, "") for c in range(1, max(cells) + 1)]) for row, cells in rows.items()]
        if listed:
            yield Source(label, "", sorted(listed, key=lambda entry: entry[0]))


def _cells(book: Book, sheet: Sheet, formats: Formats) -> dict[int, dict[int, Datum]]:
    rows: dict[int, dict[int, Datum]] = {}
    for cell in sheet.xml.cells():
        row, column = int(cell[2]), column_number(cell[1])
        value: Datum = sheet.value(row, column)
        if isinstance(value, float):
            value = _as_shown(value, attributes(cell[3]).get("s", "0"), formats, book.epoch)
        elif isinstance(value, str):
            value = _tidy(value).strip()
        # Libraries that compute nothing store 0, and ask for a calculation on opening.
        if cell[4] and (value is None or (value == 0 and book.full_calculation)):
            value = CellError(NOT_AVAILABLE, "a formula with no saved value (open the file and save it)")
        if value not in (None, ""):
            rows.setdefault(row, {})[column] = value
    # A machine's name is often merged down over its parts.
    for area in merged_areas(sheet):
        if (value := rows.get(area.top, {}).get(area.left)) is not None:
            for row in range(area.top + 1, min(area.bottom, sheet.last_row) + 1):
                if row in rows:
                    rows[row][area.left] = value
    return rows


def _as_shown(number: float, style: str, formats: Formats, epoch: datetime.datetime) -> Datum:
    if formats.is_date(style) and 0 <= number < 2_900_000:
        return epoch + datetime.timedelta(seconds=round(number * 86_400))
    code = formats.code(style)
    if len(code) > 1 and not code.strip("0") and number.is_integer() and number >= 0:
        return f"{number:0{len(code)}.0f}"
    return Percentage(number) if formats.is_percentage(style) else number
