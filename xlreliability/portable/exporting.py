"""Exporting a workbook for people who have no add-in."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field

from xlreliability.display import printable
from xlreliability.errors import InputError
from xlreliability.portable.calls import has_our_call
from xlreliability.portable.cell_edits import CellEdits
from xlreliability.portable.decisions import Decision
from xlreliability.portable.draft import Draft, workbook_child
from xlreliability.portable.links import Unlinking
from xlreliability.portable.probes import Probes
from xlreliability.portable.rewriting import Formula
from xlreliability.portable.rule_edits import RuleEdits
from xlreliability.workbook.addresses import address
from xlreliability.workbook.book import Book, Progress, no_progress
from xlreliability.workbook.evaluation import Problem
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.package import Source, write_atomically
from xlreliability.workbook.plan import Plan
from xlreliability.workbook.recalculation import Recalculation, check_output, collector_paused
from xlreliability.workbook.sheet import Run

_MOST_LISTED = 50


@dataclass(frozen=True)
class Export:
    """The exported file, and what became of our calls.

    `live` counts the cells that now hold native formulas. `frozen` gives the reason for each address, name or
    rule that was frozen. `problems` lists the cells whose numbers must not be used, as `recalc` does.
    """

    data: bytes = field(repr=False)
    live: int
    frozen: dict[str, str]
    problems: list[Problem]
    notes: list[str]


def export(
    source: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    values: bool = False,
    freeze_rest: bool = False,
    progress: Progress = no_progress,
) -> Export:
    """Rewrite our calls as native formulas, in a workbook given as a path or as bytes.

    A call with no closed form raises InputError, unless `freeze_rest` makes it its value. With `values`,
    every call becomes its value. The result is written to `out` if that is named.
    """
    with collector_paused():
        book = Book(source, progress=progress)
        if out is not None:
            _check_target(book, source, out)
        draft = Draft(book.package)
        unlinking = Unlinking(book, draft)
        if unlinking.doubts:
            raise InputError(
                f"{book.label} is not exported: {unlinking.doubts[0]}. If the call is ours, type it with "
                "its bare name"
            )
        if unlinking.repaired or unlinking.dropped:
            book = Book(draft.to_bytes(), book.label, progress)
        computed = Recalculation(book, {}, False, progress)
        exported = _rewrite(computed, values, values or freeze_rest, progress)
    exported.notes.extend(unlinking.notes)
    if out is not None:
        write_atomically(out, exported.data)
    return exported


def _check_target(book: Book, source: Source, out: str | os.PathLike[str]) -> None:
    check_output(book, out)
    if not isinstance(source, bytes) and os.path.exists(out) and os.path.samefile(source, out):
        raise InputError(
            f"{out} is the workbook itself, and an export cannot be undone; write to another file"
        )


def _rewrite(computed: Recalculation, freeze_all: bool, may_freeze: bool, progress: Progress) -> Export:
    book = Book(computed.to_bytes(), computed.book.label, progress)
    draft, probes = Draft(book.package), Probes(book)

    def decide(run: Run, label: str, in_cell: bool = False) -> Decision:
        try:
            return Decision(Formula(book, run), probes, freeze_all, in_cell)
        except (Unsupported, RecursionError) as fault:
            cause = fault if isinstance(fault, Unsupported) else "the formula is nested too deeply"
            raise _refusal(book, "a formula cannot be read", [(label, str(cause))]) from None

    runs = [run for sheet in book.sheets for run in sheet.runs if has_our_call(run.formula(run.top))]
    decisions = [decide(run, address(run.sheet, run.top, run.left), in_cell=True) for run in runs]
    rules, cells = RuleEdits(book, draft, decide), CellEdits(book)
    answers = probes.answers(progress)
    progress("Writing formulas", 0)
    rules.write(answers)
    for decision in decisions:
        cells.add(decision, answers)
    tasks = Plan(computed.book).tasks
    for task in tasks:
        for name in task.names:
            if reason := rules.frozen_names.get(name.position):
                cells.mark_whole(task.run, f"it uses the name {name.name}, in which {reason}")

    frozen = rules.frozen | {
        address(sheet, *cell): reason
        for sheet, edits in cells.sheets.items()
        for cell, reason in sorted(edits.frozen.items())
    }
    if not may_freeze and (frozen or rules.stuck):
        raise _refusal(
            book,
            "some calls cannot become native formulas. --freeze-rest turns them into marked values",
            (rules.stuck | frozen).items(),
        )
    if rules.stuck:
        cause = "some calls have no native formula, and no one value either. Move them into cells"
        raise _refusal(book, cause, rules.stuck.items())
    doubted = {problem.address: problem.cause for problem in computed.problems if problem.kind != "failed"}
    if unknown := [(cell, cause) for cell, cause in doubted.items() if cell in frozen]:
        raise _refusal(book, "some values that would be frozen cannot be computed here", unknown)

    notes = list(computed.notes)
    # A workbook that is live in part invites new inputs, and its verdict must not seem to follow them.
    if not freeze_all and (dependents := cells.mark_dependents(tasks)):
        notes.append(f"Cells that rest on frozen ones, and are pale violet: {dependents:,}")
    cells.write(draft)
    if doubted:
        _ask_for_calculation(book, draft)
    return Export(draft.to_bytes(), cells.live_count, frozen, computed.problems, notes)


def _refusal(book: Book, cause: str, places: Iterable[tuple[str, str]]) -> InputError:
    lines = [printable(f"  {place}: {reason}") for place, reason in places]
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"  ... and {len(lines) - _MOST_LISTED:,} more"]
    return InputError("\n".join([f"{book.label} is not exported: {cause}.", *lines]))


def _ask_for_calculation(book: Book, draft: Draft) -> None:
    """The spreadsheet then computes, on opening, what could not be computed here."""
    root = book.package.xml(book.part)
    workbook_child(root, "calcPr").set("fullCalcOnLoad", "1")
    draft.put(book.part, root)
