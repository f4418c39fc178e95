"""One worksheet's saved values and formulas."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from xlreliability.cells import Cell
from xlreliability.errors import CellError
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW, Area, cell_name, column_number, parse_area
from xlreliability.workbook.formula.tokens import Shape, shift_formula
from xlreliability.workbook.sheet_xml import SheetXml, attributes, decode_text, is_true, unescape

# Values by column, then by row.
Columns = dict[int, dict[int, Cell]]


@dataclass(eq=False, slots=True)
class Run:
    """Cells with one formula: a stretch of a filled column, or the whole area of an array formula."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int
    shape: Shape
    kind: Literal["plain", "array", "spill", "data table"] = "plain"

    @property
    def area(self) -> Area:
        return Area(self.top, self.left, self.bottom, self.right)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    def formula(self, row: int) -> str:
        return self.shape.at(row if self.kind == "plain" else self.top)


class Sheet:
    def __init__(self, name: str, part: str, xml: SheetXml) -> None:
        self.name = name
        self.part = part
        self.xml = xml
        # A blank cell, and a formula with no saved value, have no entry.
        self.values: Columns = defaultdict(dict)
        self.runs: list[Run] = []

    def value(self, row: int, column: int) -> Cell:
        return self.values[column].get(row) if column in self.values else None

    def run_at(self, row: int, column: int) -> Run | None:
        """The formula that computes a cell, if one does."""
        return next(
            (run for run in self.runs_by_column.get(column, ()) if run.top <= row <= run.bottom), None
        )

    @cached_property
    def runs_by_column(self) -> dict[int, list[Run]]:
        by_column = defaultdict(list)
        for run in self.runs:
            for column in run.columns:
                by_column[column].append(run)
        return dict(by_column)

    @cached_property
    def last_row(self) -> int:
        rows = [max(column) for column in self.values.values() if column] + [run.bottom for run in self.runs]
        return max(rows, default=0)

    @cached_property
    def hidden_rows(self) -> list[int]:
        return [int(row[1]) for row in self.xml.rows() if is_true(attributes(row[2]).get("hidden"))]

    @cached_property
    def subtotal_runs(self) -> list[Run]:
        return [run for run in self.runs if re.search(r"(?i)\b(SUBTOTAL|AGGREGATE)\(", run.shape.template)]

    def read(
        self, shared_strings: Sequence[str], epoch: datetime.datetime, advance: Callable[[int], None]
    ) -> None:
        """Read every cell. Raises ValueError on one that makes no sense."""
        formulas = _FormulaReader(self)
        values = self.values
        empty_texts: set[tuple[int, int]] = set()
        for chunk in self.xml.chunks():
            cells = self.xml.cell_pattern.findall(chunk)
            for letters, digits, cell_attributes, _, formula_attributes, formula, saved, rest in cells:
                row, column = int(digits), column_number(letters)
                if not 0 < row <= MAX_ROW or column > MAX_COLUMN:
                    raise ValueError(f"{letters}{digits} lies outside the sheet")
                if formula or formula_attributes:
                    formulas.add(row, column, cell_attributes, formula_attributes, formula)
                kind = attributes(cell_attributes).get("t", "n") if cell_attributes else "n"
                try:
                    if saved and kind == "n" and math.isfinite(number := float(saved)):
                        values[column][row] = number
                    elif saved:
                        values[column][row] = typed_value(kind, unescape(saved), shared_strings, epoch)
                    elif kind == "inlineStr" and rest:
                        values[column][row] = self.xml.inline_text(rest)
                    elif kind == "str":
                        empty_texts.add((row, column))
                except (ValueError, IndexError):
                    cause = f"{letters}{digits} holds {saved!r}, which is not a value of its type"
                    raise ValueError(cause) from None
            if empty_texts:
                self._read_empty_texts(chunk, empty_texts)
            advance(len(cells))

    def _read_empty_texts(self, chunk: str, places: set[tuple[int, int]]) -> None:
        """An empty <v> is a saved "", while none at all is no saved value."""
        for cell in self.xml.cell_pattern.finditer(chunk):
            row, column = int(cell[2]), column_number(cell[1])
            if (row, column) in places and f"<{self.xml.prefix}v" in cell[0]:
                self.values[column][row] = ""
        places.clear()


def typed_value(kind: str, saved: str, shared_strings: Sequence[str], epoch: datetime.datetime) -> Cell:
    """The value that a <v> element's text stands for in a cell of this type."""
    if kind == "n":
        number = float(saved)
        return number if math.isfinite(number) else CellError("#NUM!")
    if kind in ("str", "inlineStr"):
        return decode_text(saved)
    saved = saved.strip()
    if kind == "s" and saved.isdigit():
        return shared_strings[int(saved)]
    if kind == "b":
        return is_true(saved.lower())
    if kind == "e":
        return CellError(saved if re.fullmatch(r"#[A-Z/0_]+[!?]?", saved) else "#VALUE!")
    if kind == "d":
        moment = saved.removesuffix("Z")
        if "-" not in moment:
            moment = f"{epoch.date()}T{moment.removeprefix('T')}"
        return (datetime.datetime.fromisoformat(moment).replace(tzinfo=None) - epoch) / datetime.timedelta(
            days=1
        )
    raise ValueError(kind)


class _FormulaReader:
    """Gathers formulas into runs, without parsing a cell that only continues the one above."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.open_runs: dict[int, Run] = {}
        self.masters: dict[str, tuple[str, int, int]] = {}
        self.shared_shapes: dict[tuple[str, int], Shape] = {}

    def add(self, row: int, column: int, cell_attributes: str, formula_attributes: str, formula: str) -> None:
        shape = None
        if "&" in formula or "\r" in formula:
            formula = unescape(formula)
        if formula_attributes:
            settings = attributes(formula_attributes)
            kind = settings.get("t")
            if kind in ("array", "dataTable"):
                self._add_block(row, column, settings | attributes(cell_attributes) | {"t": kind}, formula)
                return
            if kind == "shared" and not formula:
                shape = self._shared_shape(settings.get("si", ""), row, column)
            elif kind == "shared":
                self.masters.setdefault(settings.get("si", ""), (formula, row, column))
            elif not formula:
                return  # Excel marks the cells of a volatile array so.
        above = self.open_runs.get(column)
        if (
            above
            and above.bottom == row - 1
            and (above.shape == shape if shape else above.shape.at(row) == formula)
        ):
            above.bottom = row
        else:
            run = Run(self.sheet.name, row, column, row, column, shape or Shape.of(formula, row))
            self.open_runs[column] = run
            self.sheet.runs.append(run)

    def _shared_shape(self, index: str, row: int, column: int) -> Shape:
        if (index, column) not in self.shared_shapes:
            if index not in self.masters:
                raise ValueError(f"{cell_name(row, column)} shares a formula that is missing")
            formula, top, left = self.masters[index]
            self.shared_shapes[index, column] = Shape.of(shift_formula(formula, 0, column - left), top)
        return self.shared_shapes[index, column]

    def _add_block(self, row: int, column: int, settings: dict[str, str], formula: str) -> None:
        area = parse_area(settings.get("ref") or cell_name(row, column))
        if (area.top, area.left) != (row, column):
            if area.contains(row, column):
                return
            raise ValueError(f"the array formula in {cell_name(row, column)} is said to fill {area}")
        run = Run(self.sheet.name, *area, Shape.of(formula, row), "array")
        if settings["t"] == "dataTable":
            run.kind = "data table"
        elif "cm" in settings:  # the cell's mark of a dynamic array
            run.kind = "spill"
        self.sheet.runs.append(run)
