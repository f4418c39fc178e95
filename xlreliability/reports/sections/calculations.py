"""Each call of our functions, with its arguments by name."""

from collections import defaultdict
from typing import Any

from xlreliability.arguments import is_blank
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import CellError, show
from xlreliability.reports import numbers
from xlreliability.reports.document import (
    Block,
    Heading,
    Paragraph,
    Section,
    Span,
    Table,
    Text,
    counted,
    muted,
    number,
    shorten,
    text,
)
from xlreliability.reports.reading.findings import Findings
from xlreliability.reports.reading.formulas import function_probability
from xlreliability.reports.reading.labels import from_help
from xlreliability.reports.reading.survey import Made, probability_words
from xlreliability.signature import Function
from xlreliability.workbook.addresses import cell_name
from xlreliability.workbook.inputs import Place

_MOST_LISTED = 300
# One formula that is filled down more rows than this is shown once.
_MOST_ALIKE = 8
_LONG_ARGUMENT = 60


def calculation_section(found: Findings) -> Section:
    groups = _groups(found)
    by_sheet: dict[str, list[list[Text]]] = defaultdict(list)
    long_arguments: dict[str, Place] = {}
    for place, made, alike in groups[:_MOST_LISTED]:
        spans = _call_spans(found, place, made, long_arguments)
        if alike:
            spans.append(Span(f"  Likewise in {counted(alike, 'more cell')}.", "muted"))
        meaning, unit = ("", "") if found.survey.is_working(place.sheet) else found.labels.on_sheet(place)
        unit = unit if made.result == found.survey.value(place) else ""
        cell = muted(cell_name(place.row, place.column))
        by_sheet[place.sheet].append([cell, text(meaning), text(*spans), _result(made, unit)])
    blocks: list[Block] = []
    for sheet, rows in by_sheet.items():
        blocks += [Heading(f"Sheet {sheet}"), Table.of(["Cell", "Quantity", "Calculation", "Result"], rows)]
    if blocks:
        blocks.insert(0, Paragraph("Arguments in grey were left out, and have their default values."))
    if len(groups) > _MOST_LISTED:
        blocks.append(Paragraph(f"The workbook has {len(groups) - _MOST_LISTED:,} more calculations."))
    used = [FUNCTIONS[name] for name in sorted({made.name for _, made, _ in groups})]
    if used:
        blocks += [Heading("The functions"), _glossary(used)]
    return Section("Calculations", blocks)


def _glossary(functions: list[Function]) -> Table:
    rows, explained = [], set()
    for function in functions:
        meanings = [f"{p.name}: {from_help(p.help).meaning}." for p in function.parameters]
        new = [meaning for meaning in meanings if meaning not in explained]
        explained.update(new)
        rows.append(
            [text(Span(function.name, "bold")), text(function.summary, Span(" ".join(["", *new]), "muted"))]
        )
    return Table.of(["Function", "What it gives, and the arguments not explained above"], rows)


def _groups(found: Findings) -> list[tuple[Place, Made, int]]:
    """The calls to show, each with the number of other cells for which it stands."""
    survey = found.survey
    alike: dict[object, dict[Place, list[Made]]] = defaultdict(dict)
    for place, calls in survey.calls.items():
        if survey.is_working(place.sheet):
            for made in calls:
                alike[place.sheet, made.name].setdefault(place, [made])
        else:
            alike[place.sheet, place.column, tuple(made.name for made in calls)][place] = calls
    weakest = next((check.source for check in found.checks if check.register), None)
    groups = []
    for members in alike.values():
        for places in _stretches(found, list(members)):
            shown = places
            if (
                len(places) > _MOST_ALIKE
                or survey.is_working(places[0].sheet)
                or survey.register_at(places[0])
            ):
                shown = [next((p for p in places if weakest and p[:2] == weakest[:2]), places[0])]
            groups += [(place, made, len(places) - len(shown)) for place in shown for made in members[place]]
    return sorted(groups, key=lambda group: (survey.is_working(group[0].sheet), survey.position(group[0])))


def _stretches(found: Findings, places: list[Place]) -> list[list[Place]]:
    """Cells that call the same functions, parted by their formulas."""
    if found.survey.is_working(places[0].sheet):
        return [places]
    parts = defaultdict(list)
    for place in places:
        run = found.survey.formulas.at(*place)
        parts[run and run.shape].append(place)
    return list(parts.values())


def _call_spans(found: Findings, place: Place, made: Made, long_arguments: dict[str, Place]) -> list[Span]:
    units = found.labels.argument_units(place, made.name)
    spans = [Span(made.name, "bold"), Span("(")]
    parameters = FUNCTIONS[made.name].parameters
    for parameter, arg in zip(parameters, [*made.args, *[None] * len(parameters)], strict=False):
        left_out = parameter.optional and is_blank(arg)
        if left_out and parameter.default is None:
            continue
        words = _argument(parameter.default if left_out else arg)
        if len(words) > _LONG_ARGUMENT and (first := long_arguments.setdefault(repr(arg), place)) != place:
            words = f"as in {first}"
        unit = from_help(parameter.help).unit or units.get(parameter.name, "")
        if unit and isinstance(parameter.default if left_out else arg, float):
            words += "°" if unit == "degrees" else f"\u00a0{unit}"
        comma = ", " if len(spans) > 2 else ""
        spans.append(Span(f"{comma}{parameter.name}\u00a0=\u00a0{words}", "muted" if left_out else ""))
    return [*spans, Span(")")]


def _argument(arg: Any) -> str:
    if not isinstance(arg, list):
        return _item(arg) if not isinstance(arg, str) else f'"{shorten(arg, 400)}"'
    size = f"{len(arg):,} by {len(arg[0]):,} cells"
    if min(len(arg), len(arg[0])) > 6:
        return f"a range of {size}"
    rows = [" ".join(_item(cell) for cell in row if not is_blank(cell)) for row in arg[:200]]
    listed = "; ".join(filter(None, rows))
    if len(listed) > 500 or len(arg) > len(rows):
        return f"{{{shorten(listed, 300)}}} ({size})"
    return f"{{{listed}}}"


def _item(cell: Any) -> str:
    if isinstance(cell, float):
        return numbers.plain(float(cell))
    return cell if isinstance(cell, str) else show(cell)


def _result(made: Made, unit: str) -> Text:
    result = made.result
    if isinstance(result, CellError):
        return number(result.code, "doubt")
    if isinstance(result, list):
        return number(f"{len(result):,} by {len(result[0]):,} values")
    if kind := function_probability(made.name):
        return number(probability_words(result, kind))
    return number(f"{numbers.plain(result)} {from_help(FUNCTIONS[made.name].summary).unit or unit}".strip())
