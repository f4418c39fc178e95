"""A source's rows as values for the fields of a workbook."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from xlreliability.arguments import Choice, suggestion
from xlreliability.cells import Cell
from xlreliability.errors import VALUE, CellError, InputError, show
from xlreliability.filling import headers, units
from xlreliability.filling.column_units import ColumnUnits, units_row
from xlreliability.filling.decimals import decimal_marks
from xlreliability.filling.headers import Field
from xlreliability.filling.sources import HEADER_DEPTH, Datum, Score, Source
from xlreliability.filling.values import Bad, Reader, as_text, holds_numbers
from xlreliability.workbook.addresses import column_letters

_TOTAL = re.compile(r"(?i)\s*(?:(?:grand |sub)?totals?|sum|summe|gesamt|итого|всего)\s*:?\s*")


@dataclass(frozen=True)
class BadRow:
    """A row of the data that gives no result. `place` names its file and line."""

    place: str
    column: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}{self.column and ', column '}{self.column}: {self.cause}"


@dataclass
class Records:
    """`columns` holds the values of each field that the data has, by the field's position."""

    source: Source
    lines: list[int]
    columns: dict[int, list[Cell | Bad]] = field(default_factory=dict)
    # The columns that match nothing, by header.
    others: dict[str, Sequence[Datum]] = field(default_factory=dict)
    faults: dict[int, list[BadRow]] = field(default_factory=dict)

    def add_fault(self, index: int, column: str, cause: str) -> None:
        self.faults.setdefault(index, []).append(BadRow(self.source.place(self.lines[index]), column, cause))


class Data:
    """A source with its header found. `renames` gives the header that another is to be read as."""

    def __init__(self, source: Source, score: Score, renames: Mapping[str, str]) -> None:
        self.source = source
        scores = [score(cells) for _, cells in source.rows[:HEADER_DEPTH]]
        if not scores:
            raise InputError(f"{source.label} is empty")
        start = scores.index(max(scores))
        above = [cells for _, cells in source.rows[:start]]
        self._header, self._rows = source.rows[start][1], source.rows[start + 1 :]
        self._skipped = [line for line, cells in source.rows[:start] if _count_given(cells) > 2]
        self.written = [" ".join(as_text(cell).split()) for cell in self._header]
        if source.delimiter == ",":
            self.written = _rejoined(self.written, self._rows, score)
        self.headers = [renamed(header, renames) for header in self.written]
        beneath = units_row(self._rows[0][1]) if self._rows else []
        if beneath:
            del self._rows[0]
        in_row = beneath or (units_row(above[-1]) if above else [])
        title = " ".join(cell for cells in above for cell in cells if isinstance(cell, str))
        self._units = ColumnUnits(source.label, self.written, self.headers, in_row, title)

    def match(self, fields: Sequence[Field]) -> dict[int, list[int]]:
        return headers.match(self.headers, [field.header for field in fields])

    def missing(self, fields: Sequence[Field]) -> list[str]:
        matched = self.match(fields)
        return [field.header for place, field in enumerate(fields) if field.required and place not in matched]

    def read(
        self, fields: Sequence[Field], decimal: str | None, epoch: datetime.datetime, notes: list[str]
    ) -> Records:
        positions = self.positions(fields)
        rows = [row for row in self._rows if row[1] != self._header]
        if len(rows) < len(self._rows):
            notes.append(f"{self.source.label}: the header is repeated further down, and is no row of data")
        if totals := {line for line, cells in rows if _is_totals(cells)}:
            notes.append(
                f"{self.source.place(min(totals))} holds totals, and is not read (such rows: {len(totals):,})"
            )
            rows = [row for row in rows if row[0] not in totals]
        if self._skipped:
            notes.append(f"{self.source.place(self._skipped[-1])} is above the header, and is not read")
        width = len(self.headers)
        cells = [
            [row[position] if position < len(row) else "" for _, row in rows] for position in range(width)
        ]
        records = Records(self.source, [line for line, _ in rows])
        misfits = self._misfits(rows, notes)
        for position in set(range(width)) - set(positions.values()):
            if self.written[position] or _count_given(cells[position]):
                name = self.written[position] or f"{column_letters(position + 1)} (no header)"
                records.others[name] = cells[position]

        used = {place: position for place, position in positions.items() if not fields[place].computed}
        numeric = {place: at for place, at in used.items() if holds_numbers(fields[place], cells[at])}
        factors = self._units.factors(fields, numeric, records.others, notes)
        sound = {self.written[at]: _without(cells[at], misfits) for at in numeric.values()}
        marks = {} if decimal else decimal_marks(self.source, records.lines, sound, notes)
        for place, at in used.items():
            mark = decimal or marks.get(self.written[at])
            reader = Reader(fields[place], place in numeric, factors.get(place, 1), mark, epoch)
            records.columns[place] = values = reader.read(_without(cells[at], misfits))
            for index in misfits:
                text = as_text(cells[at][index]) or None
                values[index] = Bad(text, CellError(VALUE)) if place in numeric else text
            for index, value in enumerate(values):
                if type(value) is Bad and index not in misfits:
                    records.add_fault(index, self.written[at], value.error.message)
            if place in numeric and not fields[place].allowed and str in map(type, values):
                index = list(map(type, values)).index(str)
                where = f"{self.source.place(records.lines[index])}, column {self.written[at]}"
                notes.append(f"{where}: {show(values[index])} stays text, in a column of numbers")
        for index, cause in misfits.items():
            records.add_fault(index, "", cause)
        if computed := [self.written[at] for place, at in positions.items() if fields[place].computed]:
            notes.append(
                f"{self.source.label}: not used, as the workbook computes them: {', '.join(computed)}"
            )
        return records

    def positions(self, fields: Sequence[Field]) -> dict[int, int]:
        """The column of each field that the data has. Raises InputError where one is missing or doubled."""
        matched, label = self.match(fields), self.source.label
        for place, rivals in matched.items():
            if len(rivals) > 1 and not fields[place].computed:
                both = " and ".join(f"{at + 1} ({self.written[at]})" for at in rivals)
                raise InputError(
                    f"{label}: the columns {both} all stand for {fields[place].header}; keep one"
                )
        if missing := self.missing(fields):
            taken = {rivals[0] for rivals in matched.values()}
            spare = [header for at, header in enumerate(self.written) if header and at not in taken]
            others = f" Its columns that match nothing: {', '.join(spare)}." if spare else ""
            raise InputError(
                f"{label} has no column {', '.join(missing)}, which the workbook needs.{others} If it has "
                f'another name there, give --column "ITS HEADER={missing[0]}"'
            )
        return {place: rivals[0] for place, rivals in sorted(matched.items())}

    def _misfits(self, rows: Sequence[tuple[int, Sequence[Datum]]], notes: list[str]) -> dict[int, str]:
        """The rows whose values cannot be told to be under their own headers."""
        if not self.source.delimiter:
            return {}
        width = len(self.headers)
        named = max(at for at, header in enumerate(self.written) if header) + 1
        if short := [line for line, cells in rows if len(cells) < named]:
            notes.append(
                f"{self.source.place(short[0])} has fewer values than the header; the last ones count as "
                "blank "
                f"(such lines: {len(short):,})"
            )
        # A delimiter that ends every line adds no value; one in a single line has pushed the others along.
        usual = max(width, min((len(cells) for _, cells in rows), default=0))
        return {
            index: f"it has {len(cells)} values under {width} headers, so they may be in the wrong columns; "
            f"put quotes around a value that holds {show(self.source.delimiter)}"
            for index, (_, cells) in enumerate(rows)
            if len(cells) > width and (len(cells) > usual or any(cells[width:]))
        }


def _rejoined(header: list[str], rows: Sequence[tuple[int, Sequence[Datum]]], score: Score) -> list[str]:
    """With no quotes around it, the header "mR, MPa" falls into two, and the rows have one value fewer."""
    joined: list[str] = []
    for text in header:
        if joined and units.is_unit(text) and not score([text]):
            joined[-1] += f", {text}"
        else:
            joined.append(text)
    fitting = sum(len(cells) < len(header) for _, cells in rows)
    return joined if 2 * fitting > len(rows) else header


def renamed(header: str, renames: Mapping[str, str]) -> str:
    """The header as it is to be read. It keeps its unit unless the new name has one."""
    name, unit = headers.split_unit(header)
    for spelling in (header, name):
        for old, new in renames.items():
            if headers.key(old) == headers.key(spelling):
                keeps_unit = unit and (units.is_unit(unit) or spelling != header)
                return f"{new} [{unit}]" if keeps_unit and not headers.split_unit(new)[1] else new
    return header


def column_notes(records: Records, fields: Sequence[Field], as_cases: bool) -> list[str]:
    """What a user should know about columns that matched nothing, and about fields that got none."""
    label, notes = records.source.label, []
    absent = [
        field
        for place, field in enumerate(fields)
        if place not in records.columns and not field.computed and field.header
    ]
    fate = "is only copied to the table of results" if as_cases else "is not used"
    for header in records.others:
        hint = suggestion(header, [field.header for field in absent]).replace("?", "? Then give --column")
        notes.append(f"{label}: the column {header} matches nothing, and {fate}{hint}")
    if absent and not as_cases:
        listed = ", ".join(f"{f.header} (taken as {f.blank})" if f.blank else f.header for f in absent)
        notes.append(f"{label} has no column for {listed}")
    for place, values in records.columns.items():
        if fields[place].blank and not isinstance(fields[place].allowed, Choice) and None in values:
            where = records.source.place(records.lines[values.index(None)])
            notes.append(
                f"{where}: {fields[place].header} is blank, and is taken as {fields[place].blank} (such "
                "rows: "
                f"{values.count(None):,})"
            )
    return notes


def says_total(label: object) -> bool:
    return isinstance(label, str) and bool(_TOTAL.fullmatch(label))


def _is_totals(cells: Sequence[Datum]) -> bool:
    """A part may be called Total, but then its row has other words too."""
    if not says_total(cells[0] or next(filter(None, cells), "")):
        return False
    return sum(isinstance(cell, str) and bool(re.search(r"[^\W\d_eE]", cell)) for cell in cells) == 1


def _count_given(cells: Sequence[Datum]) -> int:
    return sum(cell != "" for cell in cells)


def _without(cells: Sequence[Datum], misfits: Mapping[int, str]) -> Sequence[Datum]:
    return ["" if index in misfits else cell for index, cell in enumerate(cells)] if misfits else cells
