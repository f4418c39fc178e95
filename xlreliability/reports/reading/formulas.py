"""What the formulas say: which cells they read, which of our calls they hold, and which are probabilities."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xlreliability.catalogue import FUNCTIONS
from xlreliability.workbook.addresses import Area
from xlreliability.workbook.book import Book
from xlreliability.workbook.formula.parser import parse
from xlreliability.workbook.formula.resolve import Resolver
from xlreliability.workbook.formula.tree import (
    ArrayScope,
    Call,
    Literal,
    Node,
    Operation,
    Reference,
    Unsupported,
    walk,
)
from xlreliability.workbook.inputs import Place
from xlreliability.workbook.sheet import Run

_DEEPEST_CHAIN = 6


class Probability(NamedTuple):
    """A P, or a PF. `whole` is 100 for per cent; `subtracted` means that it was taken from 1."""

    of_failure: bool
    whole: float = 1
    subtracted: bool = False
    rounded: bool = False


class Cells:
    """A set of cells, which may hold whole columns."""

    def __init__(self) -> None:
        # Those that were added one by one, and not as part of a range.
        self.lone: set[tuple[str, int, int]] = set()
        self._single: set[tuple[str, int, int]] = set()
        self._areas: dict[str, set[Area]] = defaultdict(set)

    def add(self, sheet: str, area: Area) -> None:
        if area.height == area.width == 1:
            self.lone.add((sheet, area.top, area.left))
        if area.height * area.width <= 100:
            rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
            self._single.update((sheet, row, column) for row in rows for column in columns)
        else:
            self._areas[sheet].add(area)

    def __contains__(self, place: tuple[str, int, int]) -> bool:
        return place in self._single or any(area.contains(*place[1:]) for area in self._areas[place[0]])


class Formulas:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._trees: dict[Run, Node] = {}
        self._columns = {
            sheet.name: {c: sorted(runs, key=_bottom) for c, runs in sheet.runs_by_column.items()}
            for sheet in book.sheets
        }

    def runs_in(self, sheet: str, area: Area) -> Iterator[Run]:
        columns = self._columns[sheet]
        for column in range(area.left, area.right + 1) if area.width < len(columns) else columns:
            runs = columns.get(column, []) if area.left <= column <= area.right else []
            position = bisect_left(runs, area.top, key=_bottom)
            while position < len(runs) and runs[position].top <= area.bottom:
                yield runs[position]
                position += 1

    def at(self, sheet: str, row: int, column: int) -> Run | None:
        runs = self._columns[sheet].get(column, [])
        position = bisect_left(runs, row, key=_bottom)
        return runs[position] if position < len(runs) and runs[position].top <= row else None

    def tree(self, run: Run) -> Node:
        if run not in self._trees:
            self._trees[run] = self.resolve(run.formula(run.top), Place(run.sheet, run.top, run.left))
        return self._trees[run]

    def resolve(self, formula: str, place: Place) -> Node:
        """A formula's tree, with names written out. One that cannot be read counts as blank."""
        try:
            return Resolver(self._book, *place).resolve(parse(formula, place.row))
        except (Unsupported, RecursionError):
            return Literal(None)

    def references(self, node: Node) -> list[Reference]:
        """Those to this workbook, from left to right."""
        found = [part for part in walk(node) if isinstance(part, Reference) and part.sheet in self._columns]
        return found[::-1]

    def our_calls(self, run: Run) -> list[Call]:
        return [part for part in walk(self.tree(run)) if isinstance(part, Call) and part.name in FUNCTIONS]

    def cell(self, node: Node, row: int) -> Place | None:
        """The one cell to which a node refers, in a formula of this row."""
        while isinstance(node, ArrayScope):
            node = node.args[0]
        if isinstance(node, Reference) and node.is_cell and node.sheet in self._columns:
            return Place(node.sheet, node.top.at(row), node.left)
        return None

    def precedents(self, runs: Iterable[Run]) -> Cells:
        """Every cell that these formulas read, directly or through others."""
        cells, seen = Cells(), set(runs)
        areas = set()
        pending = list(seen)
        while pending:
            run = pending.pop()
            for reference in self.references(self.tree(run)):
                first, last = (
                    reference.at(run.top),
                    reference.at(run.bottom if run.kind == "plain" else run.top),
                )
                area = Area(min(first.top, last.top), first.left, max(first.bottom, last.bottom), first.right)
                if (reference.sheet, area) not in areas:
                    areas.add((reference.sheet, area))
                    cells.add(reference.sheet, area)
                    new = set(self.runs_in(reference.sheet, area)) - seen
                    seen |= new
                    pending += new
        return cells

    def probability(self, place: Place, depth: int = _DEEPEST_CHAIN) -> Probability | None:
        """What a cell is, if it only passes on a probability from one of our functions."""
        run = self.at(*place)
        return self._probability(self.tree(run), place.row, depth) if run and depth else None

    def _probability(self, node: Node, row: int, depth: int) -> Probability | None:
        match node:
            case Call(name) if name in FUNCTIONS:
                return function_probability(name)
            case Call("IF", (_, *branches)) | Call("IFERROR" | "IFNA", branches) | ArrayScope(branches):
                if any(isinstance(branch, Literal) and branch.value in (0, 1, 100) for branch in branches):
                    return None
                return next(filter(None, (self._probability(b, row, depth) for b in branches)), None)
            case Call("ROUND" | "ROUNDUP" | "ROUNDDOWN" | "TRUNC", (other, *_)):
                found = self._probability(other, row, depth)
                return found and found._replace(rounded=True)
            case Operation("-", (Literal(1.0), other)):
                found = self._probability(other, row, depth)
                return (
                    Probability(not found.of_failure, 1, True, found.rounded)
                    if found and found.whole == 1
                    else None
                )
            case Operation("*", (Literal(100.0), other) | (other, Literal(100.0))):
                found = self._probability(other, row, depth)
                return found._replace(whole=100) if found and found.whole == 1 else None
        cell = self.cell(node, row)
        return self.probability(cell, depth - 1) if cell else None


def function_probability(name: str) -> Probability | None:
    kind = name.partition("_")[0]
    return Probability(kind == "PF") if kind in ("P", "PF") and not name.endswith("_ERROR") else None


def _bottom(run: Run) -> int:
    return run.bottom
