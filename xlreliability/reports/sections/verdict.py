"""The first page: the verdicts, the inputs that were changed, and the weakest parts."""

import math

from scipy import special

from xlreliability.errors import CellError
from xlreliability.reports import numbers
from xlreliability.reports.document import (
    VERDICT_WORDS,
    Block,
    Paragraph,
    Section,
    Table,
    Text,
    Verdict,
    capitalised,
    counted,
    muted,
    number,
    text,
)
from xlreliability.reports.reading.checks import Check, check_name
from xlreliability.reports.reading.findings import Findings
from xlreliability.reports.reading.survey import Survey, tone_of
from xlreliability.workbook.inputs import Place

_WEAKEST = 10


def verdicts(found: Findings) -> list[Verdict]:
    """The workbook's own verdicts or, failing any, one from its checks. Errors add a caution."""
    stated = list(filter(None, (_stated(found.survey, place) for place in found.survey.verdict_cells)))
    blocks = list({str(verdict): verdict for verdict in stated}.values()) or _from_columns(found)
    if found.faults:
        count = counted(len(found.faults), "error or doubt", "errors or doubts")
        blocks.append(Verdict("doubt", f"The workbook has {count}: see Errors and doubts.", "CAUTION"))
    return blocks


def warnings(found: Findings) -> list[Verdict]:
    """What the workbook's author wants no reader to miss."""
    survey = found.survey
    lines = [
        words
        for layout in survey.layouts.values()
        for words in (*layout.remarks, *(w for g in layout.grids for w in g.remarks + g.closing_remarks))
        if words.startswith("Warning")
    ]
    lines += [str(survey.value(p) or "") for p, name in survey.names.items() if name == "example_note"]
    return [Verdict("", capitalised(words.removeprefix("Warning:")), "NOTE") for words in lines if words]


def weakest_section(found: Findings) -> Section:
    checks, survey = found.checks, found.survey
    unknown = [check for check in checks if math.isnan(check.pf)]
    single_unknown = [check for check in unknown if not check.register][:_WEAKEST]
    shown = single_unknown + checks[: min(len(checks) - len(unknown), _WEAKEST)]
    of_parts = any(check.register for check in checks)
    rows = []
    for check in shown:
        # Where the workbook has verdicts of its own, it alone knows which checks its target is for.
        judged = check.register or not survey.verdict_cells
        target = number(numbers.plain(check.target, 12)) if judged and check.target else ""
        place = muted(str(check.place))
        rows.append(
            [check_name(check, found.labels), *_figures(check), target, _judge(check, bool(target)), place]
        )
    headers = ["Part" if of_parts else "Check", "P", "PF", "Index β", "Target of P", "Verdict", "Cell"]
    blocks: list[Block] = [Table.of(headers, rows)] if rows else []
    if len(checks) - len(unknown) > _WEAKEST:
        blocks.append(Paragraph(f"The weakest of {len(checks) - len(unknown):,} that have a result."))
    if bad := sum(
        bool(survey.register_at(Place(p.sheet, p.row, p.column))) for p in found.faults if of_parts
    ):
        words = "Rows with bad inputs are not ranked, and any of them may be weaker still"
        blocks.append(Paragraph(f"{words}: Errors and doubts lists {counted(bad, 'such row')}."))
    one_fails = any(check.target and not check.meets_target for check in shown)
    if one_fails and all(verdict.tone == "pass" for verdict in verdicts(found)):
        blocks.append(Paragraph("The verdict is the workbook's own: it does not rest on every one of these."))
    if rows:
        blocks.append(Paragraph("P is the probability of no failure, PF that of failure, and β = −Φ⁻¹(PF)."))
    return Section("Weakest parts" if of_parts else "Checks, weakest first", blocks)


def _figures(check: Check) -> list[Text]:
    if math.isnan(check.pf):
        return [number("unknown", "doubt"), number("unknown", "doubt"), number("")]
    index = f"{-special.ndtri(check.pf):.2f}" if 0 < check.pf < 1 - 1e-12 else "–"
    return [number(_survival(check)), number(numbers.failure(check.pf)), number(index)]


def _survival(check: Check) -> str:
    return "< 1e-12" if check.pf > 1 - 1e-12 else numbers.survival(1 - check.pf)


def _judge(check: Check, has_target: bool) -> Text:
    if not has_target or math.isnan(check.pf):
        return text("")
    return text("PASS", tone="pass") if check.meets_target else text("FAIL", tone="fail")


def _stated(survey: Survey, place: Place) -> Verdict | None:
    value = survey.value(place)
    if isinstance(value, CellError) or place in survey.doubted:
        return Verdict("doubt", f"The verdict in {place} could not be computed.")
    if value is None:
        return None
    words, tone = str(survey.shown(place)), tone_of(value)
    if words.upper().startswith(VERDICT_WORDS.get(tone, "\0")):
        words = words.partition(":")[2].strip() or f"The verdict in {place}."
    return Verdict(tone, capitalised(words))


def _from_columns(found: Findings) -> list[Verdict]:
    """The verdict of the checks, unless it would overlook rows that a register's own column fails."""
    inferred, failed = _inferred(found), []
    for grid in found.survey.registers:
        column = found.survey.layouts[grid.sheet].columns.get(grid.column("verdict") or 0, {})
        if count := sum(tone_of(column.get(row)) == "fail" for row in grid.rows):
            rows = f"{count:,} of {counted(len(grid.rows), 'row')}"
            failed.append(Verdict("fail", f"The sheet {grid.sheet} fails {rows}."))
    return [*failed, inferred] if inferred.tone == "fail" or not failed else failed


def _inferred(found: Findings) -> Verdict:
    checks = [check for check in found.checks if not math.isnan(check.pf)]
    if not checks:
        if found.checks or found.faults:
            return Verdict("doubt", "No probability of failure could be computed.")
        lacks = "works out no probability of failure" if found.survey.calls else "calls none of our functions"
        return Verdict("", f"The workbook {lacks}.", "NO VERDICT")
    judged = [check for check in checks if check.target is not None]
    if failing := [check for check in judged if not check.meets_target]:
        count = f"{len(failing):,} of {counted(len(judged), 'check')} below target"
        return Verdict("fail", f"{count}. The weakest of them: {_described(found, failing[0])}.")
    weakest = f"The weakest check: {_described(found, checks[0])}."
    if found.faults or len(checks) < len(found.checks):
        return Verdict("doubt", f"Not everything could be computed. {weakest}")
    if len(judged) < len(checks):
        lacks = "Some checks have no target" if judged else "The workbook states no target"
        return Verdict("", f"{lacks}; name a cell P_target to get a verdict. {weakest}", "NO VERDICT")
    return Verdict("pass", f"{len(judged):,} of {counted(len(judged), 'check')} on target. {weakest}")


def _described(found: Findings, check: Check) -> str:
    p = _survival(check)
    target = f" against a target of {numbers.plain(check.target, 12)}" if check.target else ""
    return f"{check_name(check, found.labels)}, with P {p if p[0] in '<>' else '= ' + p}{target}"
