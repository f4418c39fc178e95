"""Every error or doubt in a workbook, with its cause where that can be found."""

from xlreliability import cells
from xlreliability.errors import NOT_AVAILABLE, CellError, show
from xlreliability.number_text import parse_number
from xlreliability.reports.reading.checks import TARGET_NAMES
from xlreliability.reports.reading.formulas import Cells
from xlreliability.reports.reading.layout import Grid
from xlreliability.reports.reading.survey import Survey, tone_of
from xlreliability.workbook.evaluation import Problem
from xlreliability.workbook.formula.tree import Call, Literal, walk
from xlreliability.workbook.inputs import Place

WITHHELD = "its formula withholds the value with NA()"
_FURTHEST_ROW = 500
_CAUSES = {
    "#DIV/0!": "its formula divides by zero",
    "#REF!": "its formula refers to a cell that was deleted",
    "#NAME?": "its formula uses a name that is not known",
}


def find_faults(survey: Survey, plotted: Cells) -> list[Problem]:
    """What the recalculation found, and all other cells that hold an error. A register's row counts once."""
    faults = {Place(p.sheet, p.row, p.column): p for p in survey.done.problems}
    errors = [
        (Place(layout.name, row, column), value)
        for layout in survey.layouts.values()
        for column, rows in layout.columns.items()
        for row, value in rows.items()
        if type(value) is CellError
    ]
    bad_rows: dict[tuple[Grid, int], Place] = {}
    for place, error in errors:
        if register := survey.register_at(place):
            bad_rows.setdefault((register, place.row), place)
        # #N/A is the usual way to leave a gap in a chart.
        elif place not in faults and not (error.code == NOT_AVAILABLE and place in plotted):
            faults[place] = Problem(*place, "failed", error, _cause(survey, place, error))
    for grid in survey.registers:
        column = grid.column("verdict") or 0
        for row, value in survey.layouts[grid.sheet].columns.get(column, {}).items():
            if tone_of(value) == "doubt" and grid.area.contains(row, column):
                bad_rows.setdefault((grid, row), Place(grid.sheet, row, column))

    kept: dict[object, Problem] = {}
    for place, problem in faults.items():
        register = survey.register_at(place)
        kept.setdefault((register, place.row) if register else place, problem)
    for (grid, row), place in bad_rows.items():
        if (grid, row) not in kept:
            kept[grid, row] = _bad_row(survey, grid, place)
    for place, problem in _hidden_failures(survey):
        register = survey.register_at(place)
        kept.setdefault((register, place.row) if register else place, problem)
    return sorted(kept.values(), key=lambda p: survey.position(Place(p.sheet, p.row, p.column)))


def _hidden_failures(survey: Survey) -> list[tuple[Place, Problem]]:
    """Probabilities that failed inside a formula which shows something else, as IFERROR does."""
    return [
        (
            place,
            Problem(*place, "failed", made.result, f"{made.result.message}; the formula hides this error"),
        )
        for place, calls in ({} if survey.like_template else survey.calls).items()
        for made in calls
        if type(made.result) is CellError and made.name.startswith(("P_", "PF_"))
    ]


def _cause(survey: Survey, place: Place, error: CellError) -> str:
    run = survey.formulas.at(*place)
    if not run:
        return "the cell holds this error in place of a value"
    tree = survey.formulas.tree(run)
    for reference in survey.formulas.references(tree):
        top, left, bottom, right = reference.at(place.row)
        columns = survey.layouts[reference.sheet].columns
        for column in (column for column in columns if left <= column <= right):
            rows = range(top, min(bottom, top + _FURTHEST_ROW) + 1)
            if row := next((row for row in rows if columns[column].get(row) == error), None):
                return f"follows from the error in {Place(reference.sheet, row, column)}"
    if error.code == NOT_AVAILABLE and any(
        isinstance(node, Call) and node.name == "NA" for node in walk(tree)
    ):
        return WITHHELD
    return _refusal(survey, place) or _CAUSES.get(error.code, "its formula gives this error")


def _refusal(survey: Survey, place: Place) -> str:
    """What our function says of its arguments, where a guard in the formula kept it from being called."""
    run = survey.formulas.at(*place)
    for call in survey.formulas.our_calls(run) if run else ():
        sources = [
            node if isinstance(node, Literal) else survey.formulas.cell(node, place.row) for node in call.args
        ]
        args = [s.value if isinstance(s, Literal) else survey.value(s) for s in sources if s]
        if len(args) == len(sources) and isinstance(result := cells.call(call.name, args), CellError):
            return result.message
    return ""


def _bad_row(survey: Survey, grid: Grid, first: Place) -> Problem:
    places = [first._replace(column=column) for column in grid.headers]
    typed = {place: survey.value(place) for place in places if not survey.formulas.at(*place)}
    value = survey.value(first)
    for place, held in typed.items():
        if isinstance(held, CellError):
            return Problem(
                *place, "failed", held, f"{grid.headers[place.column]} holds an error, not a value"
            )
    for place in places:
        if isinstance(survey.value(place), CellError) and (cause := _refusal(survey, place)):
            return Problem(*place, "failed", survey.value(place), cause)
    for place, held in typed.items():
        if allowed := _allowed(grid, place.column, held):
            cause = f"{grid.headers[place.column]} is {show(held)}; it must be {allowed}"
            return Problem(*place, "failed", value, cause)
    if isinstance(value, CellError):
        return Problem(*first, "failed", value, _cause(survey, first, value))
    return Problem(*first, "failed", value, f"the row's verdict is {show(value)}; check its inputs")


def _allowed(grid: Grid, column: int, value: cells.Cell) -> str:
    """What an input of a register must be, if it is not."""
    if value is None:
        return ""
    if column == grid.column(*TARGET_NAMES):
        return "" if type(value) is float and 0 < value < 1 else "a number between 0 and 1"
    if column == grid.column("quantity"):
        return "" if type(value) is float and value >= 0 else "a number, at least 0"
    try:
        is_number = isinstance(value, str) and column > grid.area.left + 1 and parse_number(value) is not None
    except ValueError:
        return ""
    return "a number, not text" if is_number else ""
