"""Every error or doubt."""

import re
from collections import defaultdict

from xlreliability.reports.document import (
    Block,
    Heading,
    Paragraph,
    Section,
    Table,
    Text,
    muted,
    number,
    text,
)
from xlreliability.reports.reading.faults import WITHHELD
from xlreliability.reports.reading.findings import Findings
from xlreliability.reports.reading.survey import tone_of
from xlreliability.workbook.addresses import cell_name, quote_sheet
from xlreliability.workbook.dependencies import runs_of
from xlreliability.workbook.evaluation import Problem
from xlreliability.workbook.inputs import Place

_PASSED_ON = re.compile("^follows from| (is|holds) the error #")
_MOST_SINGLY = 60
_MOST_KINDS = 40
_MOST_STRETCHES = 60
# What differs between faults of one kind: the value that is quoted, and the cell that is named.
_PARTICULARS = re.compile(r'(?<= is )(?:"[^"]*"|-?[0-9][0-9.e+-]*)(?=[;,])|(?<=!)[A-Z]+[0-9]+')


def error_section(found: Findings) -> Section:
    survey = found.survey
    causes = [p for p in found.faults if not _is_consequence(p) and not survey.is_working(p.sheet)]
    is_short = len(found.faults) <= _MOST_SINGLY // 3
    singly = list(dict.fromkeys(causes + found.faults)) if is_short or not causes else causes
    del singly[_MOST_SINGLY:]
    blocks: list[Block] = []
    if singly:
        blocks.append(Table.of(["Cell", "What it is", "Shows", "Cause"], [_row(found, p) for p in singly]))
    listed = set(singly)
    if rest := [problem for problem in found.faults if problem not in listed]:
        blocks += [Heading(f"{len(rest):,} more, by cause"), *_by_cause(rest)]
    if any(problem.kind != "failed" for problem in found.faults):
        blocks.append(Paragraph("Excel computes the cells that could not be computed here on Ctrl+Alt+F9."))
    if not blocks:
        blocks.append(Paragraph("No cell holds an error, and none is in doubt."))
    blocks += map(Paragraph, [*survey.done.notes, *found.charts.notes])
    return Section("Errors and doubts", blocks)


def _is_consequence(problem: Problem) -> bool:
    return problem.kind == "in doubt" or problem.cause == WITHHELD or bool(_PASSED_ON.search(problem.cause))


def _row(found: Findings, problem: Problem) -> list[Text]:
    place = Place(problem.sheet, problem.row, problem.column)
    register = found.survey.register_at(place)
    meaning = found.labels.row_name(register, place.row) if register else found.labels.on_sheet(place).meaning
    shows = str(problem.value) if tone_of(problem.value) else problem.kind
    return [muted(problem.address), text(meaning), text(shows, tone="doubt"), text(problem.cause)]


def _by_cause(problems: list[Problem]) -> list[Block]:
    kinds: dict[str, dict[tuple[str, int], list[int]]] = defaultdict(lambda: defaultdict(list))
    for problem in problems:
        kinds[_PARTICULARS.sub("…", problem.cause)][problem.sheet, problem.column].append(problem.row)
    counts = {cause: sum(map(len, columns.values())) for cause, columns in kinds.items()}
    rows, cut = [], len(kinds) > _MOST_KINDS
    for cause in sorted(kinds, key=lambda cause: -counts[cause])[:_MOST_KINDS]:
        stretches = [
            (sheet, cell_name(top, column) + (f":{cell_name(bottom, column)}" if bottom > top else ""))
            for (sheet, column), numbers in kinds[cause].items()
            for top, bottom in runs_of(sorted(numbers))
        ]
        words, last_sheet = [], ""
        for sheet, cells in stretches[:_MOST_STRETCHES]:
            words.append(cells if sheet == last_sheet else f"{quote_sheet(sheet)}!{cells}")
            last_sheet = sheet
        if len(stretches) > _MOST_STRETCHES:
            words, cut = [*words, "…"], True
        rows.append([text(cause), number(f"{counts[cause]:,}"), muted(", ".join(words))])
    blocks: list[Block] = [Table.of(["Cause", "Count", "Cells"], rows)]
    if cut:
        blocks.append(
            Paragraph(
                "This list is cut short. xlreliability report, on this workbook alone, prints them all."
            )
        )
    return blocks
