"""Filling the lists of one workbook."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

from xlreliability.cells import Cell
from xlreliability.errors import CellError, InputError
from xlreliability.filling.headers import Field
from xlreliability.filling.headings import Heading, table_heading
from xlreliability.filling.outcome import Filling
from xlreliability.filling.output import finished_file
from xlreliability.filling.records import Records
from xlreliability.filling.regions import Region, survey
from xlreliability.filling.register import Register
from xlreliability.filling.resize import resize
from xlreliability.filling.room import overlap, plan_move
from xlreliability.filling.values import Bad
from xlreliability.workbook.book import Book, Progress
from xlreliability.workbook.dependencies import Stretch
from xlreliability.workbook.package import write_atomically
from xlreliability.workbook.recalculation import Recalculation


@dataclass
class Load:
    """The rows that are bound for one list."""

    region: Region
    fields: Sequence[Field] = ()
    records: list[Records] = field(default_factory=list)
    appends: bool = False
    # Rows of formulas alone, for a list that takes no data.
    spare: int = 1

    @property
    def count(self) -> int:
        return sum(len(records.lines) for records in self.records)

    def column(self, place: int) -> list[Cell]:
        """Text or a blank would pass for a number in many formulas, so a bad cell becomes an error."""
        guarded, cells = self.fields[place].guarded, []
        for records in self.records:
            values = records.columns.get(place) or [None] * len(records.lines)
            cells += [(v.given if guarded else v.error) if isinstance(v, Bad) else v for v in values]
        return cells


def fill_lists(book: Book, loads: list[Load], out: Path, filling: Filling, progress: Progress) -> None:
    for one, other in combinations((load.region for load in loads), 2):
        if one.heading.sheet == other.heading.sheet and overlap(one.body, other.body):
            raise InputError(
                f"the data files fit different parts of {one.heading}; give them the same columns"
            )
    register = Register(book)
    loads, inputs = _for_register(book, register, loads, filling)
    # The longest list comes last, so that it is read only once.
    loads.sort(key=lambda load: load.count)
    headings = [load.region.heading for load in loads]
    last_rows: list[int] = []
    for position, load in enumerate(loads):
        progress("Adding rows", position / len(loads))
        region = survey(book, headings[position]) if position else load.region
        first = region.last_used + 1 if load.appends else region.body.top
        move = plan_move(
            book, region, max(first + (load.count or load.spare) - 1, region.body.top), load.appends
        )
        columns = {region.body.left + place: load.column(place) for place in range(len(load.fields))}
        data = resize(book, region, move, columns)
        filling.notes += move.notes + ([] if load.appends else region.notes)
        del columns
        book = Book(data, book.label, progress)
        last_rows.append(move.bottom)
        for index, heading in enumerate(headings):
            moves = heading.sheet == move.sheet and heading.left in move.columns and index != position
            step = move.row(heading.row) - heading.row if moves else 0
            headings[index] = _in_new_book(book, heading, step)
            if index < position:
                last_rows[index] += step

    changed = [
        Stretch(heading.sheet, column, heading.row + 1, max(last, load.region.body.bottom))
        for load, heading, last in zip(loads, headings, last_rows, strict=True)
        for column in load.region.columns
    ]
    filling.recalculation = done = Recalculation(book, inputs, False, progress, changed=changed)
    write_atomically(out, finished_file(done))
    filling.written.append(out)
    filling.notes += done.notes
    _list_problems(done, list(zip(loads, last_rows, strict=True)), filling)


def _in_new_book(book: Book, heading: Heading, step: int) -> Heading:
    if heading.table:
        return table_heading(book.tables[heading.table.name.casefold()])
    return Heading(heading.sheet, heading.row + step, heading.left, heading.headers)


def _for_register(
    book: Book, register: Register, loads: list[Load], filling: Filling
) -> tuple[list[Load], dict[str, None]]:
    """The loads, with those that clear a register's examples and list its machines; and new inputs."""
    by_heading = {load.region.heading: load for load in loads}
    examples_stay = False
    for heading in register.listings:
        load = by_heading.get(heading) or Load(survey(book, heading), appends=True)
        examples = register.example_rows(load.region)
        if examples and len(examples) == load.region.last_used - heading.row:
            load.appends = False
            by_heading[heading] = load
        elif examples and load.appends:
            examples_stay = True
            filling.notes.append(
                f"{book.label}: row {examples[0]} of {heading} is still an example; delete it"
            )
    for load in loads:
        region, old = load.region, load.region.last_used - load.region.body.top + 1
        filling.rows[str(region.heading)] = load.count
        if old and not load.appends and len(register.example_rows(region)) < old:
            filling.notes.append(
                f"{book.label}: the old rows of {region.heading} are replaced ({old:,}); --append keeps them"
            )
        if register.machines and (place := register.machine_column(region.heading)) is not None:
            kept = (
                book[region.heading.sheet].values[region.body.left + place].values() if load.appends else ()
            )
            rows = register.machine_rows([*kept, *load.column(place)])
            by_heading[register.machines] = Load(survey(book, register.machines), spare=rows)
    note = register.example_note
    return list(by_heading.values()), {str(note): None} if note and not examples_stay else {}


def _list_problems(done: Recalculation, loads: list[tuple[Load, int]], filling: Filling) -> None:
    """Each row that shows an error is named once, by its line in the data."""
    causes = {(problem.sheet, problem.row, problem.column): problem for problem in done.problems}
    for load, last in loads:
        region, sheet, first = load.region, load.region.heading.sheet, last - load.count + 1
        for records in load.records:
            rows = range(first, first + len(records.lines))
            errors = [
                (row, column)
                for column in region.patterns
                for row in rows
                if type(done.value_at(sheet, row, column)) is CellError
            ]
            # A failed call knows why, and the other errors in its row mostly follow from it.
            for row, column in sorted(errors, key=lambda cell: (sheet, *cell) not in causes):
                problem = causes.get((sheet, row, column))
                if problem and problem.kind != "failed":
                    continue
                causes.pop((sheet, row, column), None)
                if row - first not in records.faults:
                    cause = (
                        problem.cause if problem else f"it comes out as {done.value_at(sheet, row, column)}"
                    )
                    records.add_fault(row - first, region.heading.headers[column - region.body.left], cause)
            filling.problems += [fault for _, faults in sorted(records.faults.items()) for fault in faults]
            first = rows.stop
    filling.problems += causes.values()
