"""The inputs, the results and the published figures, in the workbook's own tables where it has any."""

import re
from collections import defaultdict
from typing import Literal, TypeAlias

from xlreliability.display import format_value
from xlreliability.reports.document import Block, Heading, Paragraph, Section, Table, muted, number, text
from xlreliability.reports.reading.findings import Findings
from xlreliability.reports.reading.layout import Grid, Layout
from xlreliability.reports.sections.tables import MOST_ROWS, grid_blocks
from xlreliability.workbook.addresses import cell_name
from xlreliability.workbook.inputs import Place, name_constant

Role: TypeAlias = Literal["Inputs", "Results", "Published beside computed"]

_MOST_LOOSE = 150
# Sentences that help with filling in a sheet, and would puzzle the reader of a report.
_FOR_THE_SHEET = re.compile(r"yellow|#NUM!|^(Change|Leave|Fill|List|Write|Use|Name|Warning)\b")


def quantity_sections(found: Findings) -> dict[Role, Section]:
    parts: dict[Role, list[Block]] = {"Inputs": [], "Results": [], "Published beside computed": []}
    layouts = [layout for layout in found.survey.layouts.values() if not found.survey.is_working(layout.name)]
    for layout in layouts:
        for role, blocks in _sheet_blocks(found, layout).items():
            if blocks:
                alone = len(layouts) == 1 or role == "Published beside computed"
                parts[role] += blocks if alone else [Heading(f"Sheet {layout.name}"), *blocks]
    constants = [
        [text(defined.name), number(format_value(value, 12))]
        for defined in found.survey.book.names.values()
        if not defined.hidden and not defined.name.startswith("_xl")
        if (value := name_constant(defined)) is not None
    ]
    if constants:
        parts["Inputs"] += [Heading("Names that hold a value"), Table.of(["Name", "Value"], constants)]
    return {role: Section(role, blocks) for role, blocks in parts.items()}


def _sheet_blocks(found: Findings, layout: Layout) -> dict[Role, list[Block]]:
    survey = found.survey
    blocks: dict[Role, list[Block]] = defaultdict(list)
    has_results = layout.name in survey.sheets_with_results
    listed: set[tuple[int, Grid | None]] = set()
    for grid in layout.grids:
        if grid in survey.registers or (survey.registers and grid.heading.startswith("The weakest")):
            continue
        roles = _rows_by_role(found, grid)
        for role, rows in roles.items():
            if role != "Results" or has_results or survey.like_template:
                closing = grid.closing_remarks if role == list(roles)[-1] else []
                blocks[role] += [Heading(grid.heading, minor=True)] if grid.heading not in ("", role) else []
                blocks[role] += [
                    *_remarks(grid.remarks),
                    *grid_blocks(survey, grid, rows),
                    *_remarks(closing),
                ]
        listed.update((row, grid) for role, rows in roles.items() if role != "Results" for row in rows)

    inputs, results = [], []
    for place in _loose_places(found, layout):
        home = layout.grid_at(place.row, place.column)
        if survey.is_input(place):
            if (place.row, home) not in listed and survey.names.get(place) != "example_note":
                inputs.append(place)
        elif not home and survey.formulas.at(*place) and place not in survey.verdict_cells:
            wanted = place in survey.names or place in survey.calls
            if wanted or (not survey.like_template and (has_results or place in survey.precedents)):
                results.append(place)
    blocks["Inputs"][:0] = _loose_blocks(found, inputs)
    blocks["Results"][:0] = _loose_blocks(found, results)
    explained = blocks["Published beside computed"] or blocks["Results"]
    if explained and survey.like_template and not survey.registers:
        explained[:0] = _remarks(layout.remarks)
    return blocks


def _rows_by_role(found: Findings, grid: Grid) -> dict[Role, list[int]]:
    survey = found.survey
    if grid.compares:
        return {"Published beside computed": grid.rows}
    if len(grid.rows) > MOST_ROWS:
        first = [Place(grid.sheet, grid.rows[0], column) for column in grid.headers]
        return {"Inputs" if _is_input_row(found, first) else "Results": grid.rows}
    roles: dict[Role, list[int]] = defaultdict(list)
    role: Role = "Results"
    for row in grid.rows:
        places = [Place(grid.sheet, row, column) for column in grid.headers]
        if _is_input_row(found, places):
            role = "Inputs"
        elif any(
            survey.formulas.at(*place) and not isinstance(survey.value(place), str | None) for place in places
        ):
            role = "Results"
        roles[role].append(row)
    is_one_piece = survey.like_template and not grid.has_symbols
    return {"Inputs": grid.rows} if is_one_piece and "Inputs" in roles else roles


def _is_input_row(found: Findings, places: list[Place]) -> bool:
    survey = found.survey
    inputs = sum(map(survey.is_input, places))
    computed = sum(
        bool(survey.formulas.at(*p)) and not isinstance(survey.value(p), str | None) for p in places
    )
    return inputs >= max(computed, 1)


def _loose_places(found: Findings, layout: Layout) -> list[Place]:
    """The named cells of a sheet, and those in no table."""
    places = {p for p in found.survey.names if p.sheet == layout.name and not found.survey.register_at(p)}
    for column, values in layout.columns.items():
        rows = set(values)
        for grid in layout.grids:
            if grid.area.left <= column <= grid.area.right:
                rows.difference_update(grid.rows, [grid.area.top - 1])
        places.update(Place(layout.name, row, column) for row in rows)
    return sorted(places)


def _loose_blocks(found: Findings, places: list[Place]) -> list[Block]:
    rows = []
    for place in places[:_MOST_LOOSE]:
        meaning, unit = found.labels.of(place)
        name, cell = found.survey.names.get(place, ""), cell_name(place.row, place.column)
        rows.append([text(meaning), found.survey.shown(place), text(unit), muted(name), muted(cell)])
    blocks: list[Block] = [Table.of(["Meaning", "Value", "Unit", "Name", "Cell"], rows)] if rows else []
    if len(places) > len(rows):
        blocks.append(Paragraph(f"The sheet has {len(places) - len(rows):,} more such cells."))
    return blocks


def _remarks(lines: list[str]) -> list[Block]:
    kept = [
        sentence
        for line in lines
        if not line.startswith("Warning")
        for sentence in re.split(r"(?<=\.) (?=[A-Z#])", line)
        if not _FOR_THE_SHEET.search(sentence)
    ]
    return [Paragraph(" ".join(kept))] if kept else []
