"""What a cell means and its unit, from the labels around it or else from the catalogue."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from xlreliability.catalogue import FUNCTIONS
from xlreliability.reports.reading.layout import Grid, Layout, folded
from xlreliability.reports.reading.survey import Survey
from xlreliability.workbook.inputs import Place

# As the catalogue's help ends: "face width, mm". "MPa or any other unit" names none.
_UNIT = re.compile(r", (?:in )?(N·m|N/\(mm·µm\)|N/mm|N|√?MPa|mm/s|1/mm|mm|µm|rad|degrees)(?=[.;]| at |$)")
# A unit at the end of a user's label: "Load, MPa", "Load (MPa)" or "Load [MPa]".
_LABEL_UNIT = re.compile(r"(?:, ([^\s,]{1,10})|\(([^\s]{1,10})\)|\[([^\s]{1,10})\]):?$")
_FURTHEST_LABEL = 6


class Label(NamedTuple):
    meaning: str = ""
    unit: str = ""


def from_help(words: str) -> Label:
    """An argument's help or a function's summary, parted into its meaning and its unit."""
    unit = _UNIT.search(words)
    meaning = re.split("[;:]|\\. |, in the ", words[: unit.start()] if unit else words)[0].rstrip(".")
    return Label(meaning[:1].upper() + meaning[1:], unit[1] if unit else "")


class Labels:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey

    def of(self, place: Place) -> Label:
        """The sheet's own words come first, and the catalogue's fill in what they lack."""
        own, known = self.on_sheet(place), self._from_catalogue(place)
        has_unit = own.unit or _LABEL_UNIT.search(own.meaning)
        return Label(own.meaning or known.meaning, own.unit if has_unit else known.unit)

    def on_sheet(self, place: Place) -> Label:
        layout = self._survey.layouts[place.sheet]
        grid = self._survey.grid_at(place)
        if not grid:
            return self._beside(layout, place)
        header = grid.headers.get(place.column, "")
        unit = layout.words(place.row, grid.column("unit", "units") or 0)
        if grid.has_symbols:
            meaning = layout.words(place.row, list(grid.headers)[1])
            return Label(meaning if folded(header) == "value" else f"{meaning} ({header})", unit)
        if self._survey.is_input(place) and place in self._survey.names:
            return Label(header, unit)
        name = self.row_name(grid, place.row)
        return Label(f"{name}: {header}" if name else header, unit)

    def row_name(self, grid: Grid, row: int) -> str:
        layout = self._survey.layouts[grid.sheet]
        cells = (Place(grid.sheet, row, column) for column in self.name_columns(grid))
        return ": ".join(
            str(self._survey.shown(cell)) for cell in cells if layout.value(*cell[1:]) is not None
        )

    def name_columns(self, grid: Grid) -> list[int]:
        """The first one or two columns of text, which say what a row is."""
        layout, sample = self._survey.layouts[grid.sheet], grid.rows[:20]
        found: list[int] = []
        for column in islice(grid.headers, 3):
            if sum(bool(layout.words(row, column)) for row in sample) * 2 >= len(sample):
                found.append(column)
            elif found or any((grid.sheet, row, column) in self._survey.precedents for row in sample):
                break
        return found[:2]

    def column_help(self, grid: Grid, column: int) -> str:
        return ", ".join(filter(None, self._from_catalogue(Place(grid.sheet, grid.rows[0], column))))

    def argument_units(self, place: Place, function: str) -> dict[str, str]:
        """By argument, the units of the cells that a formula hands to a function whose name ends so."""
        formulas = self._survey.formulas
        run = formulas.at(*place)
        calls = [call for call in formulas.our_calls(run) if call.name.endswith(function)] if run else []
        return {
            parameter.name: self._unit(cell)
            for call in (calls if len(calls) == 1 else ())  # of several, there is no telling which is meant
            for parameter, node in zip(FUNCTIONS[call.name].parameters, call.args, strict=False)
            if (cell := formulas.cell(node, place.row))
        }

    def _unit(self, place: Place) -> str:
        """The unit that the sheet gives, also in a label or in the caption over a header."""
        label, grid = self.on_sheet(place), self._survey.grid_at(place)
        caption = self._survey.layouts[place.sheet].words(grid.area.top - 2, place.column) if grid else ""
        ends = filter(None, map(_LABEL_UNIT.search, () if grid and grid.has_symbols else (label[0], caption)))
        return label.unit or next((end[end.lastindex or 0] for end in ends), "")

    def _beside(self, layout: Layout, place: Place) -> Label:
        _, row, column = place
        left = list(islice(self._words_left(layout, row, column), 2))
        above = (
            layout.words(row - 1, column) if not self._survey.is_input(place._replace(row=row - 1)) else ""
        )
        right = layout.words(row, column + 1)
        labels_next = type(layout.value(row, column + 2)) is float
        is_unit = len(right) <= 12 and right.count(" ") <= 1 and not labels_next
        is_unit = is_unit and not self._survey.formulas.at(place.sheet, row, column + 1)
        is_unit = is_unit and not self._survey.is_input(place._replace(column=column + 1))
        return Label(", ".join(reversed(left)) or above, right if is_unit else "")

    def _words_left(self, layout: Layout, row: int, column: int) -> Iterator[str]:
        found = False
        for c in range(column - 1, max(column - _FURTHEST_LABEL, 1) - 1, -1):
            words = layout.words(row, c).rstrip(" :=")
            is_label = words and not self._survey.is_input(Place(layout.name, row, c))
            # Further left, text that follows a number is that number's unit.
            if found and (not is_label or type(layout.value(row, c - 1)) is float):
                return
            if is_label:
                found = True
                yield words

    def _from_catalogue(self, place: Place) -> Label:
        made = self._survey.calls.get(place)
        if made and made[-1].result == self._survey.value(place):
            return from_help(FUNCTIONS[made[-1].name].summary)
        return self._arguments.get(place, Label())

    @cached_property
    def _arguments(self) -> dict[Place, Label]:
        """The cells that are handed to our functions as they are."""
        formulas, found = self._survey.formulas, {}
        for run in reversed(self._survey.done.our_runs):
            for call in formulas.our_calls(run):
                for parameter, node in zip(FUNCTIONS[call.name].parameters, call.args, strict=False):
                    for row in range(run.top, min(run.bottom, run.top + 200) + 1):
                        if cell := formulas.cell(node, row):
                            found[cell] = from_help(parameter.help)
        return found
