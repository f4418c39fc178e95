"""A computed workbook with all that the sections of a report ask about its cells."""

from collections import Counter
from functools import cached_property
from typing import Any, NamedTuple

from xlreliability.cells import Cell
from xlreliability.display import format_value
from xlreliability.errors import CellError
from xlreliability.reports import numbers
from xlreliability.reports.document import Text, Tone, number, text
from xlreliability.reports.reading.formulas import Formulas, Probability
from xlreliability.reports.reading.layout import Grid, Layout
from xlreliability.reports.reading.looks import BookLooks, SheetLooks
from xlreliability.workbook.inputs import Place, named_place
from xlreliability.workbook.recalculation import Recalculation

# In a workbook that is laid out like the templates, these sheets hold nothing for a reader.
_WORKING_SHEETS = ("Chart data", "Checks", "Working")
_TONES: dict[str, Tone] = {
    "PASS": "pass",
    "FULL CONTACT": "pass",
    "FAIL": "fail",
    "PARTIAL CONTACT": "fail",
    "NO VERDICT": "doubt",
    "BAD INPUT": "doubt",
}


class Made(NamedTuple):
    """One call of one of our functions."""

    name: str
    args: tuple[Any, ...]
    result: Any


def tone_of(value: Cell) -> Tone:
    """Whether a cell's words pass or fail something."""
    if isinstance(value, CellError):
        return "doubt"
    return _TONES.get(value.partition(":")[0].strip().upper(), "") if isinstance(value, str) else ""


class Survey:
    def __init__(self, done: Recalculation, calls: dict[Place, list[Made]]) -> None:
        self.done, self.book = done, done.book
        self.formulas = Formulas(self.book)
        self.looks = BookLooks(self.book)
        self._order = {sheet.name: position for position, sheet in enumerate(self.book.sheets)}
        self.calls = {place: calls[place] for place in sorted(calls, key=self.position)}
        self.names: dict[Place, str] = {}
        for defined in self.book.names.values():
            place = (
                not defined.hidden and not defined.name.startswith("_xl") and named_place(self.book, defined)
            )
            if place and (place not in self.names or defined.name.casefold().startswith("verdict")):
                self.names[place] = defined.name
        self._our_runs = set(done.our_runs)
        named_runs = filter(None, (self.formulas.at(*place) for place in self.names))
        # The cells on which our calls and the named results rest.
        self.precedents = self.formulas.precedents([*done.our_runs, *named_runs])
        self.layouts = {
            sheet.name: Layout(
                done, sheet.name, SheetLooks(sheet, self.looks.styles), self.formulas, self.precedents
            )
            for sheet in self.book.sheets
        }
        self.doubted = {Place(p.sheet, p.row, p.column) for p in done.problems if p.kind != "failed"}

    def position(self, place: Place) -> tuple[int, int, int]:
        """A key that sorts cells in reading order."""
        return self._order[place.sheet], place.row, place.column

    def value(self, place: Place) -> Cell:
        return self.layouts[place.sheet].value(place.row, place.column)

    def grid_at(self, place: Place) -> Grid | None:
        return self.layouts[place.sheet].grid_at(place.row, place.column)

    def is_input(self, place: Place) -> bool:
        """Whether it is a constant that is named or is read. Text within a range is mostly labels."""
        value = self.value(place)
        read = self.precedents.lone if isinstance(value, str) else self.precedents
        return value is not None and (place in self.names or place in read) and not self.formulas.at(*place)

    @cached_property
    def verdict_cells(self) -> list[Place]:
        places = (place for place, name in self.names.items() if name.casefold().startswith("verdict"))
        return sorted(places, key=self.position)

    @cached_property
    def like_template(self) -> bool:
        return any(grid.has_symbols for layout in self.layouts.values() for grid in layout.grids)

    @cached_property
    def sheets_with_results(self) -> set[str]:
        """Those that call our functions or hold a named result, and those that read from them."""
        sheets = {run.sheet for run in self._our_runs} | {p.sheet for p in self.names if self.formulas.at(*p)}
        return sheets | {
            sheet.name
            for sheet in self.book.sheets
            if sheet.name not in sheets
            if any(
                r.sheet in sheets
                for run in sheet.runs
                for r in self.formulas.references(self.formulas.tree(run))
            )
        }

    def is_working(self, sheet: str) -> bool:
        return self.like_template and sheet in _WORKING_SHEETS

    @cached_property
    def registers(self) -> list[Grid]:
        """The tables in which each row is a case of its own, with its inputs and our calls."""
        return [
            grid
            for layout in self.layouts.values()
            if not self.is_working(layout.name)
            for grid in layout.grids
            if grid.declared or not (self.like_template or grid.compares)
            if self._calls_down(grid)
        ]

    def _calls_down(self, grid: Grid) -> bool:
        """Whether some column calls our functions in most rows."""
        rows: Counter[int] = Counter()
        for run in self._our_runs.intersection(self.formulas.runs_in(grid.sheet, grid.area)):
            rows[run.left] += min(run.bottom, grid.area.bottom) - max(run.top, grid.area.top) + 1
        return max(rows.values(), default=0) > 0.6 * len(grid.rows)

    def register_at(self, place: Place) -> Grid | None:
        sheet, row, column = place
        return next((g for g in self.registers if g.sheet == sheet and g.area.contains(row, column)), None)

    def shown(self, place: Place) -> Text:
        """A cell's value as the report prints it."""
        value = self.value(place)
        if isinstance(value, float):
            cell = number(self._number(place, value))
        elif isinstance(value, str):
            tone = tone_of(value) if self.formulas.at(*place) else ""
            cell = text(*self.looks.scripts.get(value, [value]), tone=tone)
        else:
            cell = text(format_value(value), tone=tone_of(value), is_number=value is not None)
        if place in self.doubted and not isinstance(value, CellError):
            return text(f"{cell} (in doubt)", tone="doubt", is_number=cell.is_number)
        return cell

    def _number(self, place: Place, value: float) -> str:
        number_format = self.layouts[place.sheet].looks.at(place.row, place.column).number_format
        typed = not self.formulas.at(*place)
        kind = None if typed else self.formulas.probability(place) or self._headed_probability(place)
        if not kind or not 0 <= value <= kind.whole:
            return numbers.formatted(value, number_format, self.book.epoch, typed)
        if kind.whole == 1 and numbers.is_percent(number_format):
            return probability_words(value * 100, kind._replace(whole=100)) + " %"
        return probability_words(value, kind)

    def _headed_probability(self, place: Place) -> Probability | None:
        """A P or a PF that is computed with none of our functions, and known by its header or symbol."""
        if not (grid := self.grid_at(place)):
            return None
        layout = self.layouts[place.sheet]
        symbol = (
            layout.words(place.row, grid.area.left) if grid.has_symbols else grid.headers.get(place.column)
        )
        if symbol not in ("P", "PF"):
            return None
        exact = "E-300" in layout.looks.at(place.row, place.column).number_format
        return Probability(symbol == "PF", subtracted=not exact)


def probability_words(value: float, kind: Probability) -> str:
    if kind.rounded:  # by the workbook, so that no bound is known
        return numbers.plain(value) + " (rounded)" * (value in (0, kind.whole))
    if not kind.of_failure or value > 0.9:
        return numbers.survival(value, kind.whole)
    # What is left of 1 - P below 1e-14 is rounding.
    return numbers.failure(value, (1e-14 if kind.subtracted else 1e-300) * kind.whole)
