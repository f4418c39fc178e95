"""A sheet as a person reads it: a title, remarks, and tables under header rows."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from xlreliability.cells import Cell
from xlreliability.reports.document import VERDICT_WORDS
from xlreliability.reports.reading.formulas import Cells, Formulas
from xlreliability.reports.reading.looks import SheetLooks
from xlreliability.workbook.addresses import Area
from xlreliability.workbook.recalculation import Recalculation

# What a template shows in a row or column that is not in use.
SPARE = "–"
# A list goes on after so many rows that are empty or hold only a subheading.
_LONGEST_GAP = 3


@dataclass(eq=False)
class Grid:
    """A table on a sheet. `area` and `rows` leave out its header row."""

    sheet: str
    area: Area
    headers: dict[int, str]
    rows: list[int]
    declared: bool = False  # as an Excel table
    heading: str = ""
    remarks: list[str] = field(default_factory=list)
    closing_remarks: list[str] = field(default_factory=list)

    def column(self, *names: str) -> int | None:
        """The first column with one of these headers, in any case and with any punctuation."""
        return next((c for c, header in self.headers.items() if folded(header) in names), None)

    @cached_property
    def has_symbols(self) -> bool:
        return list(map(folded, self.headers.values()))[:2] == ["symbol", "meaning"]

    @cached_property
    def compares(self) -> bool:
        starts = {folded(header).partition(" ")[0] for header in self.headers.values()}
        return {"computed", "published"} <= starts


def folded(words: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", words.casefold()))


class Layout:
    def __init__(
        self, done: Recalculation, name: str, looks: SheetLooks, formulas: Formulas, inputs: Cells
    ) -> None:
        self.name, self.looks, self._formulas, self._inputs = name, looks, formulas, inputs
        # Values by column, then by row. Empty text counts as blank.
        columns: dict[int, dict[int, Cell]] = defaultdict(dict)
        for (row, column), value in done.cells(name).items():
            if value is not None and value != "":
                columns[column][row] = value
        self.columns = dict(sorted(columns.items()))
        self.title = ""
        # Lone lines of text above the first table.
        self.remarks: list[str] = []
        self.grids: list[Grid] = []
        for table in done.book.tables.values():
            if table.sheet == name:
                top, left, bottom, right = table.area
                body = Area(top + table.header_rows, left, bottom - table.totals_rows, right)
                self.grids.append(self._grid(body, dict(enumerate(table.columns, left)), declared=True))
        self._read_rows()

    def value(self, row: int, column: int) -> Cell:
        return self.columns[column].get(row) if column in self.columns else None

    def words(self, row: int, column: int) -> str:
        value = self.value(row, column)
        return value.strip() if isinstance(value, str) else ""

    def grid_at(self, row: int, column: int) -> Grid | None:
        return next((grid for grid in self.grids if grid.area.contains(row, column)), None)

    def _cells(self, row: int, left: int = 1, right: int = 1 << 20) -> dict[int, Cell]:
        return {c: rows[row] for c, rows in self.columns.items() if row in rows and left <= c <= right}

    def _grid(self, area: Area, headers: dict[int, str], declared: bool = False) -> Grid:
        # A row with only its first cell filled is a subheading, or is spare.
        used = [self.columns.get(column, ()) for column in list(headers)[1:] or headers]
        shown = {
            column: words
            for column, words in headers.items()
            if column not in self.looks.hidden_columns and words != SPARE
            if not self.words(area.top - 2, column).startswith("Working:")
        }
        rows = [row for row in range(area.top, area.bottom + 1) if any(row in column for column in used)]
        return Grid(self.name, area, shown, rows, declared)

    def _read_rows(self) -> None:
        """Find the tables that have only a header row, and give each table the lines of text around it."""
        lines: dict[int, tuple[str, bool]] = {}
        worded = {row for rows in self.columns.values() for row, v in rows.items() if type(v) is str}
        first, last = min(self.columns, default=0), max(self.columns, default=0)
        for row in sorted(worded):
            beside = [g.area for g in self.grids if g.area.top - 1 <= row <= g.area.bottom]
            if any(area.left <= first and area.right >= last for area in beside):
                continue
            cells = {
                c: v for c, v in self._cells(row).items() if not any(a.left <= c <= a.right for a in beside)
            }
            if len(cells) == 1 and not beside:
                ((column, value),) = cells.items()
                if not str(value).startswith(tuple(VERDICT_WORDS.values())):
                    lines[row] = str(value), self.looks.at(row, column).bold
            for headers, right in self._header_runs(row, cells):
                if grid := self._grid_under(row, headers, right):
                    self.grids.append(grid)
        self.grids.sort(key=lambda grid: grid.area[:2])
        self._attach(lines, min(map(min, self.columns.values()), default=0))

    def _attach(self, lines: dict[int, tuple[str, bool]], first_row: int) -> None:
        tops = [grid.area.top for grid in self.grids]
        for row, (words, bold) in lines.items():
            position = bisect_right(tops, row)
            following = self.grids[position] if position < len(tops) else None
            if row == first_row and (bold or not self._cells(row + 1) or len(words) > 20):
                self.title = words
            elif following and bold and following.area.top - row <= 8:
                if following.heading:  # it headed only text
                    earlier = self.grids[position - 1].closing_remarks if position else self.remarks
                    earlier.append(" ".join([f"{following.heading}:", *following.remarks]))
                    following.remarks = []
                following.heading = words
            elif following and following.heading:
                following.remarks.append(words)
            elif position:
                self.grids[position - 1].closing_remarks.append(words)
            else:
                self.remarks.append(words)

    def _header_runs(self, row: int, cells: dict[int, Cell]) -> list[tuple[dict[int, str], int]]:
        """Stretches of text side by side that may head a table, each with its last column."""
        runs: list[tuple[dict[int, Cell], int]] = []
        for column, value in cells.items():
            stretch = runs.pop()[0] if runs and runs[-1][1] == column - 1 else {}
            runs.append((stretch | {column: value}, self.looks.merged.get((row, column), column)))
        return [
            ({c: str(value).strip() for c, value in stretch.items()}, right)
            for stretch, right in runs
            if len(stretch) > 1 and all(isinstance(value, str) for value in stretch.values())
            if self._is_bold(row, stretch)
            or not any((self.name, row, c) in self._inputs.lone for c in stretch)
        ]

    def _is_bold(self, row: int, cells: dict[int, Cell]) -> bool:
        return all(self.looks.at(row, column).bold for column in cells)

    def _grid_under(self, header: int, headers: dict[int, str], right: int) -> Grid | None:
        left = min(headers)
        if self.value(header, left - 1) is None and self.words(header + 1, left - 1):
            headers, left = {left - 1: ""} | headers, left - 1
        probe = Grid(self.name, Area(0, 0, 0, 0), headers, [])
        is_known = probe.has_symbols or probe.compares

        def numeric_columns(rows: Sequence[int]) -> int:
            return sum(any(not isinstance(self.value(row, c), str | None) for row in rows) for c in headers)

        is_header = numeric_columns([header + 1]) or self._is_bold(header, dict(headers))
        # A list of labels and single values is no table: it is read cell by cell.
        if not is_known and not (is_header and numeric_columns(range(header + 1, header + 51)) > 1):
            return None
        grid = self._grid(Area(header + 1, left, self._bottom(header, left, right), right), headers)
        return grid if grid.rows and (is_known or numeric_columns(grid.rows[:50]) > 1) else None

    def _bottom(self, header: int, left: int, right: int) -> int:
        last, last_full, row = header, header, header + 1
        stop = min((g.area.top - 1 for g in self.grids if g.area.top > row), default=1 << 21)
        while row < stop and row - last <= _LONGEST_GAP + 1:
            cells = self._cells(row, left, right)
            is_text = all(type(value) is str for value in cells.values())
            if is_text and len(cells) > 1 and (self._is_bold(row, cells) or cells.get(left) == "Symbol"):
                break
            if is_text and list(cells) == [left]:
                last = row if row == last + 1 and not self._stands_alone(row, left) else last
            elif cells:
                if row > last + 1 and not self._goes_on(last_full, row, left, right):
                    break
                last = last_full = row
            row += 1
        return last

    def _stands_alone(self, row: int, column: int) -> bool:
        """Whether a lone text is a heading or a remark, and not the label of a spare row."""
        return self.looks.at(row, column).bold or len(self.words(row, column)) > 25

    def _goes_on(self, last: int, row: int, left: int, right: int) -> bool:
        """Whether a row after a gap has the formulas of the row before it."""
        before, after = (
            {run.shape for run in self._formulas.runs_in(self.name, Area(r, left, r, right))}
            for r in (last, row)
        )
        return bool(before & after)
