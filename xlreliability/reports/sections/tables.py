"""A sheet's table as a table of the report. Of a long one, the rows that matter most."""

from collections import Counter
from collections.abc import Mapping

from xlreliability.reports.document import Block, Paragraph, Table, Text, counted, muted, shorten, text
from xlreliability.reports.reading.layout import SPARE, Grid
from xlreliability.reports.reading.survey import Survey, tone_of
from xlreliability.workbook.inputs import Place

MOST_ROWS = 40
_MOST_COLUMNS = 60
_WORST_FIRST = {"fail": 0, "doubt": 1, "": 2, "pass": 2}
_ASIDES = ("Source", "Note", "Name")


def grid_blocks(survey: Survey, grid: Grid, rows: list[int]) -> list[Block]:
    if len(rows) <= MOST_ROWS:
        return grid_table(survey, grid, rows)
    judged = grid.column("verdict")
    shown = (worst_first(survey, grid, rows) if judged else rows)[:MOST_ROWS]
    listed = f"{tally(survey, grid, rows)}. Listed here: the {len(shown)} {'worst' if judged else 'first'}."
    return [Paragraph(listed), *grid_table(survey, grid, shown)]


def tally(survey: Survey, grid: Grid, rows: list[int]) -> str:
    """How many rows there are, and how many have each verdict."""
    verdicts = survey.layouts[grid.sheet].columns.get(grid.column("verdict") or 0, {})
    counts = Counter(str(verdicts[row]).partition(":")[0] for row in rows if row in verdicts)
    each = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.most_common())
    return counted(len(rows), "row") + (f": {each}" if 0 < len(counts) <= 8 else "")


def worst_first(
    survey: Survey, grid: Grid, rows: list[int], pf: Mapping[int, object] | None = None
) -> list[int]:
    """By verdict, by a machine's count of failing parts, then by PF or a gear's KHBETA."""
    columns = survey.layouts[grid.sheet].columns
    verdicts = columns.get(grid.column("verdict") or 0, {})
    weakness = pf or columns.get(grid.column("pf", "khbeta") or 0, {})

    failing = columns.get(grid.column("failing") or 0, {})

    def rank(row: int) -> tuple[float, ...]:
        figures = (failing.get(row), weakness.get(row))
        return _WORST_FIRST[tone_of(verdicts.get(row))], *(-x if type(x) is float else 0 for x in figures)

    return sorted(rows, key=rank)


def grid_table(survey: Survey, grid: Grid, rows: list[int], numbered: bool = False) -> list[Block]:
    columns = list(grid.headers.items())[:_MOST_COLUMNS]
    headers = [text(*survey.looks.scripts.get(header, [shorten(header, 120)])) for _, header in columns]
    body: list[list[Text]] = []
    for row in rows:
        cells = [survey.shown(Place(grid.sheet, row, column)) for column, _ in columns]
        cells = [text("") if str(cell) == SPARE else cell for cell in cells]
        if any(map(str, cells[1:] or cells)):  # else a spare row, which has at most its label
            cells = [
                muted(str(cell)) if grid.has_symbols and header in _ASIDES else cell
                for cell, (_, header) in zip(cells, columns, strict=True)
            ]
            body.append([muted(str(row)), *cells] if numbered else cells)
    table = Table.of(["Row", *headers] if numbered else headers, body, keys=3 if numbered else 1)
    table.paged = numbered
    blocks: list[Block] = [table] if body else []
    if len(grid.headers) > len(columns):
        blocks.append(Paragraph(f"The first {len(columns)} of {len(grid.headers):,} columns."))
    return blocks
