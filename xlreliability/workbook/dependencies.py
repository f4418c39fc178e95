"""Which formulas read which cells, worked on stretches of a column so that a long register stays cheap."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from xlreliability.workbook.formula.tree import Reference
from xlreliability.workbook.plan import Task


class Stretch(NamedTuple):
    """Some rows of one column."""

    sheet: str
    column: int
    top: int
    bottom: int


class Span(NamedTuple):
    """Some rows of one task."""

    task: Task
    top: int
    bottom: int

    @classmethod
    def whole(cls, task: Task) -> "Span":
        return cls(task, task.run.top, task.run.bottom)

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    def cells(self) -> Iterator[tuple[int, int]]:
        return ((row, column) for row in self.rows for column in self.task.run.columns)

    def stretches(self) -> list[Stretch]:
        return [
            Stretch(self.task.run.sheet, column, self.top, self.bottom) for column in self.task.run.columns
        ]


class SpanSet:
    """A set of formula cells. An array formula is in it whole or not at all."""

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self._marks: dict[Task, bytearray] = {}
        for span in spans:
            self.add(span)

    def add(self, span: Span) -> list[Span]:
        """Returns the parts that are new."""
        run = span.task.run
        if run.kind != "plain":
            span = Span.whole(span.task)
        new = self.split(span, inside=False)
        if new and span.task not in self._marks:
            self._marks[span.task] = bytearray(run.bottom - run.top + 1)
        for _, top, bottom in new:
            self._marks[span.task][top - run.top : bottom - run.top + 1] = b"\1" * (bottom - top + 1)
        return new

    def split(self, span: Span, inside: bool) -> list[Span]:
        """The parts of a span that lie inside the set, or those that lie outside it."""
        marks = self._marks.get(span.task)
        if marks is None:
            return [] if inside else [span]
        origin, parts = span.task.run.top, []
        start, stop = span.top - origin, span.bottom - origin + 1
        while (start := marks.find(inside, start, stop)) >= 0:
            end = marks.find(not inside, start, stop)
            end = stop if end < 0 else end
            parts.append(Span(span.task, origin + start, origin + end - 1))
            start = end
        return parts

    def __iter__(self) -> Iterator[Span]:
        return (part for task in self._marks for part in self.split(Span.whole(task), inside=True))

    def __bool__(self) -> bool:
        return bool(self._marks)


class Dependencies:
    def __init__(self, tasks: list[Task]) -> None:
        self._anywhere = [Span.whole(task) for task in tasks if task.reads_anywhere]
        self._reads: dict[str, list[tuple[Task, Reference]]] = defaultdict(list)
        for task in tasks:
            for cells in set(task.reads):
                self._reads[cells.sheet].append((task, cells))
        self._bounds = {
            sheet: np.array([_bounds(*read) for read in reads]) for sheet, reads in self._reads.items()
        }
        self._by_column: dict[tuple[str, int], tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    def readers(self, stretches: Iterable[Stretch]) -> Iterator[Span]:
        """The formulas that read any of these cells directly, or might."""
        found_any = False
        for stretch in stretches:
            found_any = True
            yield from self._known_readers(stretch)
        if found_any:
            yield from self._anywhere

    def spread(self, seeds: Iterable[Span], into: SpanSet) -> Iterator[tuple[Span, Span]]:
        """Add the seeds and all that depends on them. Yields each new dependent with its seed."""
        pending = deque((new, seed) for seed in seeds for new in into.add(seed))
        anywhere = self._anywhere
        while pending:
            span, seed = pending.popleft()
            readers = [reader for stretch in span.stretches() for reader in self._known_readers(stretch)]
            for reader in readers + anywhere:
                for new in into.add(reader):
                    pending.append((new, seed))
                    yield new, seed
            anywhere = []

    def _known_readers(self, stretch: Stretch) -> Iterator[Span]:
        sheet, column, top, bottom = stretch
        if sheet not in self._bounds:
            return
        if (sheet, column) not in self._by_column:
            tops, lefts, bottoms, rights = self._bounds[sheet].T
            chosen = np.flatnonzero((lefts <= column) & (column <= rights))
            self._by_column[sheet, column] = chosen, tops[chosen], bottoms[chosen]
        chosen, tops, bottoms = self._by_column[sheet, column]
        for index in chosen[(tops <= bottom) & (bottoms >= top)].tolist():
            task, cells = self._reads[sheet][index]
            first, last = task.run.top, task.run.bottom
            if task.run.kind == "plain":
                # Each row's range must end at or below `top`, and start at or above `bottom`.
                ends = (cells.top, cells.bottom)
                offsets = [end.number for end in ends if end.relative]
                if not any(end.number >= top for end in ends if not end.relative):
                    first = max(first, top - max(offsets))
                if not any(end.number <= bottom for end in ends if not end.relative):
                    last = min(last, bottom - min(offsets))
            if first <= last:
                yield Span(task, first, last)


def _bounds(task: Task, cells: Reference) -> tuple[int, int, int, int]:
    """The area that the whole run reads through one reference."""
    run = task.run
    return (
        cells.at(run.top).top,
        cells.left,
        cells.at(run.bottom if run.kind == "plain" else run.top).bottom,
        cells.right,
    )


def runs_of(rows: Iterable[int]) -> list[tuple[int, int]]:
    """Ascending rows as (first, last) pairs."""
    pairs: list[tuple[int, int]] = []
    for row in rows:
        if pairs and pairs[-1][1] == row - 1:
            pairs[-1] = pairs[-1][0], row
        else:
            pairs.append((row, row))
    return pairs
