"""Making room for a list: by moving only the cells beneath it, or else whole rows."""

from dataclasses import replace

from xlreliability.filling.formats import merged_areas
from xlreliability.filling.move import Move
from xlreliability.filling.regions import Region
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW, Area, cell_name, parse_area
from xlreliability.workbook.book import Book


def plan_move(book: Book, region: Region, bottom: int, appends: bool) -> Move:
    """Raises InputError where either way would cut through something."""
    sheet, body = book[region.heading.sheet], region.body
    order = [each.name for each in book.sheets]
    move = Move(book.label, sheet.name, order, body, region.last_used, bottom, region.columns, appends)
    blocks = _blocks(book, region)
    for name, area in blocks:
        if overlap(area, body):
            raise move.refusal(
                f"{name} at {area} lies in the rows of {region.heading}, and cannot be repeated"
            )

    top = region.heading.row
    used = {
        (row, column)
        for column, rows in sheet.values.items()
        for row in rows
        if _is_outside(body, row, column)
    }
    for run in sheet.runs:
        first = max(run.top, body.bottom + 1) if run.left in region.columns else run.top
        used.update((row, column) for row in range(first, run.bottom + 1) for column in run.columns)
    beneath = {(row, column) for row, column in used if row > body.bottom and column in region.columns}
    beside = {(row, column) for row, column in used if row >= top and column not in region.columns}
    if max([bottom, *(move.row(row) for row, _ in beneath)]) > MAX_ROW:
        raise move.refusal(f"the rows would not fit on the sheet {sheet.name}, which has {MAX_ROW:,}")
    if bottom == body.bottom:
        return move

    torn = [f"{name} at {area}" for name, area in blocks if move.is_torn(area)]
    torn += [
        f"the block at {cell_name(row, column)}"
        for row, column in sorted(beneath)
        if (row, column - 1) in beside or (row, column + 1) in beside
    ]
    # Whole rows may move unless they take with them, or cut through, something that stands beside the list.
    cut = Area(min(bottom + 1, body.bottom), 1, body.bottom, MAX_COLUMN)
    in_the_way = [f"{name} at {area}" for name, area in blocks if overlap(area, cut)]
    in_the_way += [cell_name(row, column) for row, column in sorted(beside) if cut.top <= row <= cut.bottom]
    stands_alone = not any(row <= body.bottom for row, _ in beside)
    if not in_the_way and (torn or (beneath and stands_alone)):
        return replace(move, columns=range(1, MAX_COLUMN + 1))
    if torn:
        raise move.refusal(
            f"{torn[0]}, beneath {region.heading}, is wider than it, and {in_the_way[0]} stands beside "
            "it, so "
            "neither cells nor whole rows can move down. Move one of the two to another sheet"
        )
    return move


def _blocks(book: Book, region: Region) -> list[tuple[str, Area]]:
    """What moves as a whole or not at all."""
    sheet = book[region.heading.sheet]
    blocks = [("the merged cell", area) for area in merged_areas(sheet)]
    blocks += [
        (f"the table {table.name}", table.area)
        for table in book.tables.values()
        if table.sheet == sheet.name and table != region.heading.table
    ]
    arrays = [run for run in sheet.runs if run.kind != "plain" and run.area.height * run.area.width > 1]
    blocks += [("the array formula", run.area) for run in arrays]
    for part in book.package.related(sheet.part, "pivotTable"):
        for location in book.package.xml(part).iterfind("{*}location"):
            blocks.append(("the pivot table", parse_area(location.get("ref", ""))))
    return blocks


def _is_outside(body: Area, row: int, column: int) -> bool:
    return row > body.bottom or not body.left <= column <= body.right


def overlap(a: Area, b: Area) -> bool:
    return a.top <= b.bottom and b.top <= a.bottom and a.left <= b.right and b.left <= a.right
