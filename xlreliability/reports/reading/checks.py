"""The checks of a workbook: each probability of failure that it works out, weakest first."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from scipy import special

from xlreliability import cells
from xlreliability.arguments import as_rows, is_blank, read_number
from xlreliability.errors import CellError
from xlreliability.reports.document import capitalised
from xlreliability.reports.reading.labels import Labels
from xlreliability.reports.reading.layout import Grid, folded
from xlreliability.reports.reading.survey import Made, Survey, tone_of
from xlreliability.workbook.inputs import Place, name_constant

# For each function that states a reliability, one that gives its PF with no digits lost.
_EXACT = {
    **dict.fromkeys(("P_INTERFERENCE", "PF_INTERFERENCE", "BETA_INTERFERENCE"), "PF_INTERFERENCE"),
    **dict.fromkeys(("P_LIMIT_STATE", "PF_LIMIT_STATE", "BETA_LIMIT_STATE"), "PF_LIMIT_STATE"),
    **dict.fromkeys(("P_SAFETY", "QUANTILE_SAFETY"), "QUANTILE_SAFETY"),
    "P_MARGIN": "P_MARGIN",
}
TARGET_NAMES = ("p target", "target p", "target of p")
_GENERIC_WORDS = re.compile(
    r"(?i)^(PF?|beta|β|reliability)$|[:,] (PF?|beta|β)$"
    r"|[:,]? ?(probability of (no )?failure|reliability index),? ?"
)


@dataclass(slots=True, eq=False)
class Check:
    """`function` and `args` give `pf`, which is NaN where the inputs are bad.

    The call is made in the cell `source`, and its result is shown in `place`.
    """

    place: Place
    source: Place
    function: str
    args: tuple[Any, ...]
    register: Grid | None
    states_survival: bool
    pf: float = math.nan
    target: float | None = None

    @property
    def meets_target(self) -> bool:
        return self.target is not None and self.pf <= 1 - self.target


def find_checks(survey: Survey, labels: Labels, curves: set[Place]) -> list[Check]:
    """The checks, with those of unknown PF last. The unlabelled points of a chart's curve are none."""
    named = _named_sources(survey) if survey.like_template and survey.verdict_cells else None
    sweeps = {grid for grid in survey.registers if not labels.name_columns(grid)}
    checks: dict[Any, Check] = {}
    known: dict[Check, Made] = {}
    for place, calls in survey.calls.items():
        register = survey.register_at(place)
        if not register and (survey.is_working(place.sheet) or (named is not None and place not in named)):
            continue
        if (
            place in curves
            and _in_series(survey, place)
            and (register in sweeps or _is_unlabelled(survey, place))
        ):
            continue
        for call in calls:
            for cell, made in _single_calls(place, call) if call.name in _EXACT else ():
                is_own_case = register or cell != place or CellError in map(type, made.args)
                row = (cell.sheet, cell.row) if is_own_case else None
                args = _essential(made.args)
                key = row, _EXACT[made.name], args
                if (check := checks.get(key)) is None:
                    shown_at = named[cell] if named and not register and cell in named else cell
                    check = checks[key] = Check(
                        shown_at, place, _EXACT[made.name], made.args, register, made.name[:2] == "P_"
                    )
                if made.name == check.function:
                    known[check] = made
    found = list(checks.values())
    _work_out(found, known)
    _set_targets(found, survey)
    # One check is often worked out twice: as P by one function, and as PF by another.
    distinct = {
        check if check.register else (check.place.sheet, check_name(check, labels), f"{check.pf:.9e}"): check
        for check in reversed(found)
    }
    found = list(distinct.values())[::-1]
    return sorted(found, key=lambda check: (math.isnan(check.pf), -check.pf if check.pf > 0 else 0))


def check_name(check: Check, labels: Labels) -> str:
    if check.register:
        name = labels.row_name(check.register, check.place.row)
        return name or f"Row {check.place.row}"
    name = _GENERIC_WORDS.sub("", labels.on_sheet(check.place).meaning).strip()
    name = re.sub(r"^\((.*)\)$", r"\1", name)
    if check.states_survival:
        name = name.removeprefix("Probability of ")
    return capitalised(name) or check.place.sheet


def _is_unlabelled(survey: Survey, place: Place) -> bool:
    layout = survey.layouts[place.sheet]
    return not any(layout.words(place.row, column) for column in layout.columns if column < place.column)


def _in_series(survey: Survey, place: Place) -> bool:
    return any(place._replace(row=place.row + step) in survey.calls for step in (-1, 1))


def _named_sources(survey: Survey) -> dict[Place, Place]:
    """Each named cell, by itself and by the cells whose value it only passes on.

    A template names what counts; its other calls are what-ifs.
    """
    sources = {}
    for place in sorted(survey.names, key=survey.position, reverse=True):
        if run := survey.formulas.at(*place):
            references = survey.formulas.references(survey.formulas.tree(run))
            for cell in filter(None, (survey.formulas.cell(node, place.row) for node in references)):
                if survey.value(cell) == survey.value(place):
                    sources[cell] = place
    return sources | {place: place for place in survey.names}


def _single_calls(place: Place, made: Made) -> list[tuple[Place, Made]]:
    """A call on ranges as one call for each cell of its result."""
    if not isinstance(made.result, list):
        return [(place, made)]
    whole = made.name.endswith("LIMIT_STATE")
    ranges = [None if whole and i in (1, 3) else as_rows(arg) for i, arg in enumerate(made.args)]

    def arguments(r: int, c: int) -> tuple[Any, ...]:
        return tuple(
            arg if rows is None else rows[r % len(rows)][c % len(rows[0])]
            for arg, rows in zip(made.args, ranges, strict=True)
        )

    return [
        (Place(place.sheet, place.row + r, place.column + c), Made(made.name, arguments(r, c), result))
        for r, row in enumerate(made.result)
        for c, result in enumerate(row)
    ]


def _essential(args: tuple[Any, ...]) -> Any:
    """The arguments as a key, less the blank ones at the end."""
    while args and is_blank(args[-1]):
        args = args[:-1]
    return repr(args) if list in map(type, args) else args


def _work_out(checks: list[Check], known: dict[Check, Made]) -> None:
    results = {check: made.result for check, made in known.items()}
    missing = defaultdict(list)
    for check in checks:
        if check not in results and list in map(type, check.args):
            results[check] = cells.call(check.function, check.args)
        elif check not in results:
            missing[check.function, len(check.args)].append(check)
    for (function, _), group in missing.items():
        results.update(zip(group, cells.call_many(function, [check.args for check in group]), strict=True))
    for check, result in results.items():
        if isinstance(result, CellError):
            continue
        if check.function == "QUANTILE_SAFETY":
            result = special.ndtr(result)
        elif check.function == "P_MARGIN":
            n, sn = (read_number("", as_rows(arg)[0][0]) for arg in check.args)
            result = special.ndtr((1 - n) / sn) if sn else 1 - result
        check.pf = float(result)


def _set_targets(checks: list[Check], survey: Survey) -> None:
    default = _book_target(survey)
    columns = {grid: grid.column(*TARGET_NAMES, "target") for grid in survey.registers}
    verdicts = {grid: grid.column("verdict") for grid in survey.registers}
    for check in checks:
        target: Any = default
        if grid := check.register:
            layout = survey.layouts[grid.sheet]
            own = layout.value(check.place.row, columns[grid] or 0)
            target = default if is_blank(own) else own
            # A small figure under the bare word Target is more likely a PF, and would let anything pass.
            if type(own) is float and own < 0.5 and not grid.column(*TARGET_NAMES):
                target = None
            if tone_of(layout.value(check.place.row, verdicts[grid] or 0)) == "doubt":
                check.pf = math.nan
        check.target = target if type(target) is float and 0 < target < 1 else None


def _book_target(survey: Survey) -> Any:
    """The value of the name P_target, or of the only cell that is labelled so."""
    for place, name in survey.names.items():
        if folded(name) in TARGET_NAMES:
            return survey.value(place)
    for defined in survey.book.names.values():
        if folded(defined.name) in TARGET_NAMES:
            return name_constant(defined)
    labelled = {
        layout.value(row, column + 1)
        for layout in survey.layouts.values()
        for column, rows in layout.columns.items()
        for row, value in rows.items()
        if type(value) is str
        and len(value) < 20
        and "target" in value.lower()
        and folded(value) in TARGET_NAMES
        if type(layout.value(row, column + 1)) is float
    }
    return labelled.pop() if len(labelled) == 1 else None
