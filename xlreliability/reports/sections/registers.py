"""Registers: each summed up, and its weakest rows in full."""

import math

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
from xlreliability.reports.sections.tables import MOST_ROWS, grid_table, tally, worst_first

_MOST_LISTED = 200
_WIDE_FROM = 10
_BANDS = ["< 1e-6", "1e-6", "1e-5", "1e-4", "0.001", "0.01", "≥ 0.1"]
_BAND_STARTS = [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1]


def register_section(found: Findings) -> Section:
    grids = [grid for grid in found.survey.registers if grid.rows]
    blocks = [block for grid in grids for block in _register_blocks(found, grid)]
    title = "Registers" if any(map(found.labels.name_columns, grids)) else "Tables"
    return Section(title, blocks, wide=any(len(grid.headers) >= _WIDE_FROM for grid in grids))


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
    bad = {p.row for p in found.faults if p.sheet == grid.sheet and grid.area.contains(p.row, p.column)}
    sentences, rows = [tally(found.survey, grid, grid.rows)], grid.rows
    if len(rows) > MOST_ROWS:
        rows, which = _rows_to_list(found, grid, [row for row in rows if row not in bad])
        sentences += [f"Listed here: {which}"] if rows else []
    if bad:
        sentences.append(f"See Errors and doubts for {counted(len(bad), 'bad row')}")
    heading = Heading(f"Sheet {grid.sheet}" + (f": {grid.heading}" if grid.heading else ""))
    paragraphs = [Paragraph(words + ".") for words in (". ".join(sentences), _key(found, grid)) if words]
    return [heading, *paragraphs, *grid_table(found.survey, grid, rows, numbered=True)]


def _rows_to_list(found: Findings, grid: Grid, rows: list[int]) -> tuple[list[int], str]:
    """Of a long register, those that fail and then the weakest, with the words that say so."""
    verdicts = found.survey.layouts[grid.sheet].columns.get(grid.column("verdict") or 0, {})
    checks = [check for check in found.checks if check.register is grid and not math.isnan(check.pf)]
    failing = {row for row in rows if tone_of(verdicts.get(row)) == "fail"}
    failing |= {check.place.row for check in checks if check.target and not check.meets_target} & set(rows)
    # The checks come weakest first, so a row keeps its greatest PF.
    rows = worst_first(found.survey, grid, rows, {check.place.row: check.pf for check in reversed(checks)})
    rows = sorted(rows, key=lambda row: row not in failing)[: min(max(len(failing), MOST_ROWS), _MOST_LISTED)]
    if not failing:
        return rows, f"the {len(rows)} {'weakest' if checks or verdicts else 'first'}"
    if len(failing) > len(rows):
        return rows, f"the {len(rows)} weakest of the {len(failing):,} that fail"
    others = ", then the weakest of the others" if len(failing) < len(rows) else ""
    return rows, f"every row that fails ({len(failing)}){others}"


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
