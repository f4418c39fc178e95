"""Registers: each summed up, and its weakest rows in full."""

import math
from collections import Counter

import numpy as np

from xlreliability.reports.document import (
    TONES,
    Axis,
    Block,
    Heading,
    Paragraph,
    Plot,
    Plots,
    Section,
    Series,
    counted,
)
from xlreliability.reports.reading.findings import Findings
from xlreliability.reports.reading.layout import Grid
from xlreliability.reports.reading.survey import tone_of
from xlreliability.reports.sections.tables import MOST_ROWS, grid_table, worst_first

_MOST_LISTED = 200
_WIDE_FROM = 10
_BANDS = ["< 1e-6", "1e-6", "1e-5", "1e-4", "0.001", "0.01", "≥ 0.1"]
_BAND_STARTS = [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1]


def register_section(found: Findings) -> Section:
    grids = [grid for grid in found.survey.registers if grid.rows]
    blocks = [block for grid in grids for block in _register_blocks(found, grid)]
    return Section("Registers", blocks, wide=any(len(grid.headers) >= _WIDE_FROM for grid in grids))


def spread_plots(found: Findings) -> list[Block]:
    """How many parts lie in each decade of PF, where they are too many to list."""
    checks = [check for check in found.checks if check.register and not math.isnan(check.pf)]
    if len(checks) <= MOST_ROWS:
        return []
    groups = {
        ("Below target", TONES["fail"][0]): [c for c in checks if c.target and not c.meets_target],
        ("On target", "#3F9160"): [c for c in checks if c.meets_target],
        ("No target", "#1F5FA8"): [c for c in checks if not c.target],
    }
    series = []
    for (name, colour), members in groups.items():
        counts = np.bincount(np.digitize([c.pf for c in members], _BAND_STARTS), minlength=len(_BANDS))
        if members:
            series.append(Series(name, range(len(_BANDS)), counts.tolist(), "bars", colour, stacked=True))
    x = Axis("PF, from this figure up to the next")
    return [Plots([Plot("All parts, by probability of failure", x, Axis("Rows"), series, _BANDS)])]


def _register_blocks(found: Findings, grid: Grid) -> list[Block]:
    survey, layout = found.survey, found.survey.layouts[grid.sheet]
    bad = {p.row for p in found.faults if p.sheet == grid.sheet and grid.area.contains(p.row, p.column)}
    summary = f"{counted(len(grid.rows), 'row')}"
    verdicts = layout.columns.get(grid.column("verdict") or 0, {})
    counts = Counter(str(verdicts[row]) for row in grid.rows if row in verdicts)
    if 0 < len(counts) <= 8:
        summary += ": " + ", ".join(f"{count:,} {verdict}" for verdict, count in counts.most_common())
    elif bad:
        summary += f", {len(bad):,} of them with an error or in doubt"
    rows = grid.rows
    if len(rows) > MOST_ROWS:
        # The checks come weakest first, so a row keeps its greatest PF.
        pf = {
            c.place.row: c.pf for c in reversed(found.checks) if c.register is grid and not math.isnan(c.pf)
        }
        rows = worst_first(survey, grid, [row for row in rows if row not in bad], pf)
        failing = {row for row in rows if tone_of(verdicts.get(row)) == "fail"}
        failing |= {
            c.place.row for c in found.checks if c.register is grid and c.target and c.pf > 1 - c.target
        }
        rows.sort(key=lambda row: row not in failing)
        rows = rows[: min(max(len(failing), MOST_ROWS), _MOST_LISTED)]
        if failing:
            which = "all" if len(failing) <= len(rows) else f"the {len(rows):,} weakest of the"
            summary += f". Listed here: {which} {len(failing):,} that fail"
            summary += ", then the weakest of the others" if len(failing) < len(rows) else ""
        else:
            summary += f". Listed here: the {len(rows):,} {'weakest' if pf or verdicts else 'first'}"
        summary += ". The workbook has the rest" + (", and Errors and doubts the bad rows" if bad else "")
    heading = Heading(f"Sheet {grid.sheet}" + (f": {grid.heading}" if grid.heading else ""))
    key = [Paragraph(_key(found, grid))] if _key(found, grid) else []
    return [heading, Paragraph(summary + "."), *key, *grid_table(survey, grid, rows, numbered=True)]


def _key(found: Findings, grid: Grid) -> str:
    """What the columns mean, with their units: from the captions over them, or from the catalogue."""
    layout = found.survey.layouts[grid.sheet]
    captions = {column: layout.words(grid.area.top - 2, column) for column in grid.headers}
    if sum(map(bool, captions.values())) < 3:
        captions = {column: found.labels.column_help(grid, column) for column in grid.headers}
    entries = [
        f"{grid.headers[column]}: {caption}"
        for column, caption in captions.items()
        if caption and caption.casefold() != grid.headers[column].casefold()
    ]
    return " · ".join(entries)
