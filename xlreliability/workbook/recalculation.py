"""Recalculating a workbook with no Excel running."""

import gc
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from xlreliability.cells import Cell
from xlreliability.errors import InputError
from xlreliability.workbook.addresses import quote_sheet
from xlreliability.workbook.book import Book, Progress, no_progress
from xlreliability.workbook.dependencies import Stretch
from xlreliability.workbook.evaluation import Evaluation, Problem
from xlreliability.workbook.inputs import Inputs, Place, locate, name_constant, named_place
from xlreliability.workbook.package import Source, check_writable, serialise, write_atomically
from xlreliability.workbook.patch import patch_values
from xlreliability.workbook.sheet import Columns

# Called with the cell (an array formula's first), the function's name, its arguments and its result.
Watch: TypeAlias = Callable[[Place, str, tuple[Any, ...], Any], None]


class Result(NamedTuple):
    """A formula cell of interest, with its defined name if it has one."""

    name: str | None
    place: Place
    value: Cell
    saved: Cell


class Recalculation:
    """A workbook with its new values. `problems` lists every cell whose number must not be used."""

    def __init__(
        self,
        book: Book,
        inputs: Mapping[str, object],
        compute_all: bool,
        progress: Progress,
        watch: Watch | None = None,
        changed: Sequence[Stretch] = (),
    ) -> None:
        """`changed` names cells that are new in `book` itself, whose readers must be computed too."""
        self.book, self._progress = book, progress
        self._inputs = given = Inputs(book, inputs)
        evaluation = Evaluation(
            book, [*given.cells, *changed], given.names, compute_all, progress, watch is not None
        )
        self.problems: list[Problem] = evaluation.problems
        self.notes = list(given.notes)
        if kept := evaluation.kept_foreign_cells:
            self.notes.append(f"Cells that use another add-in or workbook keep their saved values: {kept:,}")
        if run := next((task.run for task in evaluation.plan.tasks if task.drops_results), None):
            self.notes.append(
                f"{Place(run.sheet, run.top, run.left)} is given a range, and shows only its first result. "
                "Refer to single cells, or enter it as an array formula"
            )
        # The runs of formulas that call our functions, directly or through a name.
        self.our_runs = [task.run for task in evaluation.plan.tasks if task.calls_ours]
        self._computed = evaluation.values
        self.computed_count = sum(
            len(rows) for columns in self._computed.values() for rows in columns.values()
        )
        if watch:
            _tell_calls(evaluation, watch)

    def value(self, name: str) -> Cell:
        """The value of a defined name, or of an address such as "Sheet!B4". An error value is a CellError."""
        target = locate(self.book, name)
        return self.value_at(*target) if isinstance(target, Place) else name_constant(target)

    def value_at(self, sheet: str, row: int, column: int) -> Cell:
        computed = self._computed[self.book[sheet].name].get(column, {})
        return computed[row] if row in computed else self.book[sheet].value(row, column)

    def cells(self, sheet: str) -> dict[tuple[int, int], Cell]:
        """Every value on a sheet, by (row, column)."""
        found = self.book.sheet(sheet)
        if found is None:
            raise InputError(f"{self.book.label} has no sheet {sheet}")
        layers = (found.values, self._computed[found.name])
        return {
            (row, c): value for layer in layers for c, rows in layer.items() for row, value in rows.items()
        }

    def results(self, most: int | None = None) -> list[Result]:
        """The named formula cells in sheet order or, failing any, the cells that call our functions.

        `most` limits the latter, of which a register has many.
        """
        named = [
            Result(
                f"{quote_sheet(defined.sheet)}!{defined.name}" if defined.sheet else defined.name,
                place,
                self.value_at(*place),
                self.book[place.sheet].value(place.row, place.column),
            )
            for defined in self.book.names.values()
            if not defined.hidden and not defined.name.startswith("_xl")
            if (place := named_place(self.book, defined)) and self.book[place.sheet].run_at(*place[1:])
        ]
        by_sheet: dict[str, list[Result]] = {sheet.name: [] for sheet in self.book.sheets}
        with collector_paused():
            for result in named or self._call_results(most):
                by_sheet[result.place.sheet].append(result)
            ordered = [
                result for found in by_sheet.values() for result in sorted(found, key=attrgetter("place"))
            ]
        return ordered if named else ordered[:most]

    def _call_results(self, most: int | None) -> Iterator[Result]:
        for run in self.our_runs:
            for column in run.columns:
                computed, saved = (
                    self._computed[run.sheet][column],
                    self.book[run.sheet].values.get(column, {}),
                )
                for row in range(run.top, run.bottom + 1)[:most]:
                    old = saved.get(row)
                    yield Result(None, Place(run.sheet, row, column), computed.get(row, old), old)

    def to_bytes(self) -> bytes:
        """The file with the new values in it, and nothing else changed."""
        self._progress("Writing", 0)
        parts: dict[str, bytes | None] = {}
        with collector_paused():
            for sheet in self.book.sheets:
                if changes := self._changes(sheet.name):
                    parts[sheet.part] = patch_values(sheet.xml, changes)
        if self._inputs.names:
            root = self.book.package.xml(self.book.part)
            entries = root.findall("{*}definedNames/{*}definedName")
            for defined in self._inputs.names:
                entries[defined.position].text = defined.formula
            parts[self.book.part] = serialise(root)
        self._progress("Writing", 0.7)
        return self.book.package.to_bytes(parts)

    def save(self, path: str | os.PathLike[str]) -> None:
        check_output(self.book, path)
        write_atomically(path, self.to_bytes())

    def _changes(self, sheet: str) -> Columns:
        changes = {column: dict(rows) for column, rows in self._inputs.values[sheet].items()}
        for column, rows in self._computed[sheet].items():
            saved = self.book[sheet].values.get(column, {})
            if new := {
                r: v for r, v in rows.items() if (old := saved.get(r)) != v or type(old) is not type(v)
            }:
                changes.setdefault(column, {}).update(new)
        return changes


def recalc(
    source: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    inputs: Mapping[str, object] | None = None,
    compute_all: bool = False,
    progress: Progress = no_progress,
    watch: Watch | None = None,
) -> Recalculation:
    """Recalculate an .xlsx or .xlsm workbook, given as a path or as bytes, and write it to `out` if named.

    `inputs` gives new values by defined name or address, such as {"module": 7, "Sheet!B4": 1.5}.
    `compute_all` computes every formula, not only those that the rule on saved values picks.
    `progress` and `watch` are told how far the work is, and each of our calls.
    Bad input raises InputError, and nothing is written.
    """
    with collector_paused():
        book = Book(source, progress=progress)
        if out is not None:
            check_output(book, out)
        recalculation = Recalculation(book, inputs or {}, compute_all, progress, watch)
    if out is not None:
        recalculation.save(out)
    return recalculation


def _tell_calls(evaluation: Evaluation, watch: Watch) -> None:
    doubted = {(p.sheet, p.row, p.column) for p in evaluation.problems if p.kind != "failed"}
    for (site, row), calls in (evaluation.computation.callbacks.watched or {}).items():
        run = evaluation.plan.tasks[site].run
        place = Place(run.sheet, row, run.left)
        for call in calls if place not in doubted else ():
            watch(place, *call)


def check_output(book: Book, path: str | os.PathLike[str]) -> None:
    """Refuse a name under which this workbook could not be written, or would not open in Excel."""
    check_writable(path)
    suffix = Path(path).suffix.lower()
    needed = ".xlsm" if book.has_macros else ".xlsx"
    if suffix not in (needed, Path(book.label).suffix.lower() or needed):
        raise InputError(f"{path} must end in {needed}, or Excel will not open it")


@contextmanager
def collector_paused() -> Iterator[None]:
    """Python's cycle collector would rescan a large workbook's cells over and over, and find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
