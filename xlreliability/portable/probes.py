"""The values of parts of formulas, worked out in spare columns while every cell keeps its value."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

from xlreliability.portable.ranges import cuts_a_range
from xlreliability.portable.rewriting import Formula
from xlreliability.workbook.addresses import MAX_COLUMN
from xlreliability.workbook.book import Book, Progress
from xlreliability.workbook.computation import Computation
from xlreliability.workbook.dependencies import Span
from xlreliability.workbook.engine import CIRCULAR, UNFINISHED
from xlreliability.workbook.formula.tokens import Shape
from xlreliability.workbook.formula.tree import Call, Reference, Unknown, Unsupported, walk
from xlreliability.workbook.plan import Plan
from xlreliability.workbook.sheet import Run

# These give another value in another column or another draw, or may read the spare columns.
_TIED_TO_THEIR_CELL = ("COLUMN", "SINGLE", "INDIRECT", "OFFSET", "RAND", "RANDBETWEEN")


def stands_alone(formula: Formula, text: str) -> bool:
    """Whether a part of the formula has the same value in any other column."""
    node = formula.resolved(text)
    return (
        node == formula.resolved(text, formula.run.left % MAX_COLUMN + 1)
        and not (formula.run.kind == "plain" and cuts_a_range(node))
        and not formula.uses_own_area(node)
        and not any(
            isinstance(part, Unknown)
            or (isinstance(part, Call) and part.name in _TIED_TO_THEIR_CELL)
            or (isinstance(part, Reference) and part.right == MAX_COLUMN)
            for part in walk(node)
        )
    )


class Probes:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._asked: list[tuple[Hashable, Run, str, bool]] = []
        used = [column for sheet in book.sheets for column in (*sheet.values, *sheet.runs_by_column)]
        self._last_used = max(used, default=0)

    def ask(self, key: Hashable, formula: Formula, text: str, as_array: bool) -> None:
        """Ask for the value of `text` in each row of a plain run, or in the first row of another."""
        self._asked.append((key, formula.run, text, as_array or formula.run.kind != "plain"))
        read = [part.right for part in walk(formula.node) if isinstance(part, Reference)]
        self._last_used = max([self._last_used, *(column for column in read if column < MAX_COLUMN)])

    def answers(self, progress: Progress) -> dict[Hashable, dict[int, Any]]:
        """By key and row: a value or rows of values. What cannot be computed with confidence is left out."""
        answers: dict[Hashable, dict[int, Any]] = defaultdict(dict)
        if not self._asked:
            return answers
        keys = self._place_probes()
        plan = Plan(self._book)
        sites = {
            site: task
            for site, task in enumerate(plan.tasks)
            if (task.run.sheet, task.run.left, task.run.top) in keys and not task.obstacle
        }
        try:
            computed = Computation(plan, [Span.whole(task) for task in sites.values()], progress)
        except Unsupported:
            return answers
        for site, task in sites.items():
            run, span = task.run, Span.whole(task)
            values: list[Any] = computed.values[span]
            if (grid := computed.callbacks.arrays.get(site)) and grid.shape != (1, 1):
                values = [grid.rows]
            found = answers[keys[run.sheet, run.left, run.top]]
            for row, value in zip(span.rows, values, strict=True):
                if value not in (CIRCULAR, UNFINISHED) and (site, row) not in computed.callbacks.doubts:
                    found[row] = value
        return answers

    def _place_probes(self) -> dict[tuple[str, int, int], Hashable]:
        """Add them to the book's formulas, to the right of all that is filled or read."""
        book = self._book
        keys: dict[tuple[str, int, int], Hashable] = {}
        for key, run, text, as_array in self._asked:
            rows = range(run.top, (run.bottom if run.kind == "plain" else run.top) + 1)
            column = self._last_used + 1
            while any((run.sheet, column, row) in keys for row in rows):
                column += 1
            if column > MAX_COLUMN:
                continue
            keys.update({(run.sheet, column, row): key for row in rows})
            shape = Shape.of(text, run.top)
            if as_array:
                book[run.sheet].runs += [Run(run.sheet, r, column, r, column, shape, "array") for r in rows]
            else:
                book[run.sheet].runs.append(Run(run.sheet, run.top, column, run.bottom, column, shape))
        return keys
