"""The rule on saved values: which cells are computed, which keep what Excel saved, and which are in doubt."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from xlreliability.cells import Cell
from xlreliability.errors import NAME, NOT_AVAILABLE, NUM, CellError
from xlreliability.workbook.addresses import address
from xlreliability.workbook.book import Book, DefinedName, Progress
from xlreliability.workbook.callbacks import first_error
from xlreliability.workbook.computation import Computation
from xlreliability.workbook.dependencies import Dependencies, Span, SpanSet, Stretch, runs_of
from xlreliability.workbook.engine import CIRCULAR, UNFINISHED
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.plan import Plan, Task
from xlreliability.workbook.sheet import Columns

# A formula that proves untrustworthy while it runs may keep its saved value, which takes another pass.
_MAX_PASSES = 3


@dataclass(frozen=True)
class Problem:
    """A cell whose number must not be used.

    `kind` is "failed" for one of our calls that gave an error, "not computed" for a formula that cannot be
    computed here, and "in doubt" for one that depends on such a formula.
    """

    sheet: str
    row: int
    column: int
    kind: Literal["failed", "not computed", "in doubt"]
    value: Cell
    cause: str

    @property
    def address(self) -> str:
        return address(self.sheet, self.row, self.column)

    def __str__(self) -> str:
        shown = f"{self.value} " if isinstance(self.value, CellError) else ""
        return f"{self.address}: {shown}{self.cause}"


class Evaluation:
    """The `values` of the computed cells, by sheet, and the `problems` among them."""

    def __init__(
        self,
        book: Book,
        inputs: list[Stretch],
        names: list[DefinedName],
        compute_all: bool,
        progress: Progress,
        watched: bool = False,
    ) -> None:
        self._book, self._inputs, self._watched = book, inputs, watched
        self._everything = compute_all or book.full_calculation
        self.plan = Plan(book)
        self._dependencies = Dependencies(self.plan.tasks)
        self._renamed = [Span.whole(t) for t in self.plan.tasks if any(name in names for name in t.names)]
        self.values: dict[str, Columns] = defaultdict(lambda: defaultdict(dict))
        self._problems: dict[tuple[str, int, int], Problem] = {}
        # Cells that are due, and cannot be computed, but whose saved value holds if their inputs do.
        self._kept = SpanSet()
        self._reasons: dict[Task, Unsupported] = {}
        self._doubts: list[tuple[Span, Unsupported]] = []

        self._due = SpanSet()
        for _ in self._dependencies.spread(self._seeds(), self._due):
            pass
        for span in self._due:
            if span.task.obstacle:
                self._set_aside(span, span.task.obstacle)
        self.computation = self._compute(progress)
        self._doubt_stale_values()
        self._spread_doubt()
        order = {sheet.name: position for position, sheet in enumerate(book.sheets)}
        self.problems = sorted(self._problems.values(), key=lambda p: (order[p.sheet], p.row, p.column))

    @property
    def kept_foreign_cells(self) -> int:
        """How many cells use another add-in or workbook, and so keep their saved values."""
        spans = (Span.whole(task) for task in self.plan.tasks if task.foreign or task.linked)
        return sum(
            row not in self.values[span.task.run.sheet].get(column, ())
            for span in spans
            for row, column in span.cells()
        )

    def _seeds(self) -> Iterator[Span]:
        yield from self._renamed
        yield from self._dependencies.readers(self._inputs)
        for task in self.plan.tasks:
            volatile = task.volatile or task.computes_references
            if task.calls_ours or volatile or (self._everything and not task.linked):
                yield Span.whole(task)
            else:
                yield from self._unsaved(Span.whole(task))

    def _unsaved(self, span: Span) -> list[Span]:
        task = span.task
        placeholders: list[Cell] = [None]
        if self._book.full_calculation:
            placeholders.append(0.0)  # what libraries that compute nothing store
        if task.foreign and "Did you mean" in str(task.obstacle):
            placeholders.append(CellError(NAME))
        return self._where_saved(span, placeholders)

    def _where_saved(self, span: Span, values: list[Cell]) -> list[Span]:
        run = span.task.run
        columns = [self._book[run.sheet].values.get(column, {}) for column in run.columns]
        rows = {row for saved in columns for row in span.rows if saved.get(row) in values}
        if rows and run.kind != "plain":
            return [Span.whole(span.task)]
        return [Span(span.task, top, bottom) for top, bottom in runs_of(sorted(rows))]

    def _set_aside(self, span: Span, reason: Unsupported) -> bool:
        """Keep or doubt cells that cannot be computed. Returns whether any is kept."""
        task = span.task
        self._reasons.setdefault(task, reason)
        doubted = SpanSet([span])
        if task.foreign or not (self._everything or task.volatile or task.calls_ours):
            doubted = SpanSet(self._unsaved(span))
            if not task.foreign:
                for part in self._where_saved(span, [CellError(reason.code)]):
                    doubted.add(part)
        self._doubts += [(part, reason) for part in doubted]
        return any([self._kept.add(part) for part in doubted.split(span, inside=False)])  # noqa: C419

    def _compute(self, progress: Progress) -> Computation:
        tasks = self.plan.tasks
        for passes_left in reversed(range(_MAX_PASSES)):
            aside = SpanSet([*self._kept, *(span for span, _ in self._doubts)])
            spans = [part for span in self._due for part in aside.split(span, inside=False)]
            try:
                computation = Computation(self.plan, spans, progress, watched=self._watched)
            except Unsupported as reason:
                self._doubts += [(span, reason) for span in spans]
                return Computation(self.plan, [], progress)
            any_kept = False
            for (site, row), doubt in computation.callbacks.doubts.items():
                span = (
                    Span(tasks[site], row, row)
                    if tasks[site].run.kind == "plain"
                    else Span.whole(tasks[site])
                )
                if passes_left:
                    any_kept |= self._set_aside(span, doubt)
                else:
                    self._doubts.append((span, doubt))
            if not any_kept:
                break
        for span, values in computation.values.items():
            self._store(span, values)
        if not computation.converged:
            self._doubt_cycles(list(computation.values))
        for (site, row), result in computation.callbacks.failures.items():
            self._note_failure(tasks[site], row, result)
        return computation

    def _store(self, span: Span, values: list[Cell]) -> None:
        run = span.task.run
        width = len(run.columns)
        for offset, column in enumerate(run.columns):
            stored = self.values[run.sheet][column]
            for row, value in zip(span.rows, values[offset::width], strict=True):
                if type(value) is float:
                    value = value + 0.0 if math.isfinite(value) else CellError(NUM)
                elif value is None:
                    value = 0.0
                elif type(value) is CellError and value in _ENGINE_ERRORS:
                    self._doubts.append((Span(span.task, row, row), _ENGINE_ERRORS[value]))
                stored[row] = value

    def _doubt_cycles(self, spans: list[Span]) -> None:
        """The engine does not say which cycle failed to settle, so ask again with no iteration."""
        reason = Unsupported(
            "its circular reference does not settle within the workbook's limit on iterations"
        )
        strict = Computation(self.plan, spans, lambda *_: None, iterate=False)
        for span, values in strict.values.items():
            rows = (row for (row, _), value in zip(span.cells(), values, strict=True) if value == CIRCULAR)
            self._doubts += [(Span(span.task, row, row), reason) for row in rows]

    def _note_failure(self, task: Task, row: int, result: object) -> None:
        """A failed call is a problem where its error shows. A formula that catches it has dealt with it."""
        run = task.run
        span = Span(task, row, row) if run.kind == "plain" else Span.whole(task)
        by_cell = isinstance(result, list) and (len(result), len(result[0])) == (
            len(span.rows),
            len(run.columns),
        )
        for row, column in span.cells():
            value = self.values[run.sheet][column].get(row)
            own = result[row - span.top][column - run.left] if by_cell and isinstance(result, list) else None
            if isinstance(value, CellError) and (error := first_error(own) or first_error(result)):
                self._problems[run.sheet, row, column] = Problem(
                    run.sheet, row, column, "failed", value, error.message
                )

    def _doubt_stale_values(self) -> None:
        if not self._kept:
            return
        changed = list(self._inputs)
        for sheet, columns in self.values.items():
            for column, values in columns.items():
                saved = self._book[sheet].values.get(column, {})
                rows = sorted(row for row, value in values.items() if not _same(value, saved.get(row)))
                changed += [Stretch(sheet, column, top, bottom) for top, bottom in runs_of(rows)]
        for reader in SpanSet([*self._renamed, *self._dependencies.readers(changed)]):
            self._doubts += [
                (part, self._reasons[part.task]) for part in self._kept.split(reader, inside=True)
            ]

    def _spread_doubt(self) -> None:
        for span, reason in self._doubts:
            self._doubt(span, "not computed", str(reason), reason.code)
        # An earlier run leaves its doubt behind as #N/A, which IFERROR must not turn into a number now.
        earlier = [
            span
            for task in self.plan.tasks
            if task.obstacle and not task.foreign
            for span in self._where_saved(Span.whole(task), [CellError(NOT_AVAILABLE)])
        ]
        reached = SpanSet()
        dependents = list(self._dependencies.spread((span for span, _ in self._doubts), reached))
        if earlier:
            known = Dependencies([task for task in self.plan.tasks if not task.computes_references])
            dependents += known.spread(earlier, reached)
        for span, seed in dependents:
            origin = address(seed.task.run.sheet, seed.top, seed.task.run.left)
            if seed.bottom > seed.top:
                origin += " or a cell below it"
            verb = "may depend" if span.task.reads_anywhere or span.task.computes_references else "depends"
            for part in self._due.split(span, inside=True):
                self._doubt(
                    part, "in doubt", f"it {verb} on {origin}, which could not be computed", NOT_AVAILABLE
                )

    def _doubt(self, span: Span, kind: Literal["not computed", "in doubt"], cause: str, code: str) -> None:
        run = span.task.run
        if run.kind != "plain":
            span = Span.whole(span.task)
        keeps_value = span.task.foreign and self._kept.split(span, inside=True)
        if keeps_value:
            cause = f"its saved value is kept, but may be out of date: its inputs changed, and {cause}"
        for row, column in span.cells():
            value = self._book[run.sheet].value(row, column) if keeps_value else CellError(code)
            if not keeps_value:
                self.values[run.sheet][column][row] = value
            self._problems[run.sheet, row, column] = Problem(run.sheet, row, column, kind, value, cause)


_ENGINE_ERRORS = {
    CIRCULAR: Unsupported("it is part of a circular reference, or depends on one"),
    UNFINISHED: Unsupported("the formula engine cannot compute it"),
}


def _same(new: Cell, saved: Cell) -> bool:
    if type(new) is float and type(saved) is float:
        return math.isclose(new, saved, rel_tol=1e-14)  # Calc saves 15 digits
    return type(new) is type(saved) and new == saved
