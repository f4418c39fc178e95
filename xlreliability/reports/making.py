"""A report of a workbook, recalculated first."""

import datetime
import hashlib
import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from xlreliability import __version__
from xlreliability.cells import Cell
from xlreliability.errors import InputError, show
from xlreliability.reports.document import VERDICT_WORDS, Block, Document, Plots, Section, Verdict
from xlreliability.reports.forms import FORMS, render
from xlreliability.reports.reading.findings import Findings
from xlreliability.reports.reading.survey import Made, Survey
from xlreliability.reports.sections.calculations import calculation_section
from xlreliability.reports.sections.errors import error_section
from xlreliability.reports.sections.interference import interference_section
from xlreliability.reports.sections.quantities import Role, quantity_sections
from xlreliability.reports.sections.registers import register_section, spread_plots
from xlreliability.reports.sections.verdict import verdicts, warnings, weakest_section
from xlreliability.workbook.book import Book, Progress, no_progress
from xlreliability.workbook.evaluation import Problem
from xlreliability.workbook.inputs import Place, locate, name_constant
from xlreliability.workbook.package import Source, check_writable, write_atomically
from xlreliability.workbook.recalculation import Recalculation, collector_paused


class Report:
    """A report that is ready to be written.

    `verdict` is "PASS", "FAIL" or "NO VERDICT", and `verdicts` are the sentences behind it. `problems` lists
    every error or doubt, and `notes` what else the reader is told.
    """

    def __init__(
        self, book: Book, inputs: Mapping[str, object], compute_all: bool, progress: Progress
    ) -> None:
        before = {name: _saved_value(book, name) for name in inputs}
        calls: dict[Place, list[Made]] = defaultdict(list)

        def watch(place: Place, name: str, args: tuple[Any, ...], result: Any) -> None:
            calls[place].append(Made(name, args, result))

        done = Recalculation(book, inputs, compute_all, progress, watch)
        progress("Gathering results", 0)
        found = Findings(Survey(done, calls))
        stated = verdicts(found)
        self.verdict = _overall(stated)
        self.verdicts = list(map(str, stated))
        self.problems: list[Problem] = found.faults
        self.notes: list[str] = [*done.notes, *found.charts.notes]
        changes = [f"{name} = {show(done.value(name))} (was {show(old)})" for name, old in before.items()]
        if changes:
            stated.append(Verdict("", "Not as in the file: " + "; ".join(changes) + ".", "CHANGED"))
        self._document = _document(found, [*stated, *warnings(found)])
        self._progress = progress

    def to_bytes(self, form: str) -> bytes:
        """The report as "html" or as "pdf"."""
        if form not in FORMS:
            raise InputError(f'a report is "html" or "pdf", not {show(form)}')
        return render(self._document, form, self._progress)

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(path, self.to_bytes(form_of(path)))


def report(
    source: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    inputs: Mapping[str, object] | None = None,
    compute_all: bool = False,
    progress: Progress = no_progress,
) -> Report:
    """Recalculate a workbook, given as a path or as bytes, and write its report to `out`, .html or .pdf.

    The workbook itself is not changed. `inputs`, `compute_all` and `progress` are as for `recalc`.
    Bad input raises InputError, and nothing is written.
    """
    if out is not None:
        form_of(out)
        check_writable(out)
    with collector_paused():
        made = Report(Book(source, progress=progress), inputs or {}, compute_all, progress)
    if out is not None:
        made.save(out)
    return made


def form_of(path: str | os.PathLike[str]) -> str:
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in FORMS:
        raise InputError(f"{path} must end in .html or .pdf")
    return form


def stamp() -> str:
    return f"{datetime.datetime.now():%Y-%m-%d %H:%M}, by xlreliability {__version__}"


def _saved_value(book: Book, name: str) -> Cell:
    target = locate(book, name)
    return book[target.sheet].value(*target[1:]) if isinstance(target, Place) else name_constant(target)


def _overall(stated: list[Verdict]) -> str:
    tones = {verdict.tone for verdict in stated}
    return VERDICT_WORDS["fail" if "fail" in tones else "pass" if tones == {"pass"} else "doubt"]


def _document(found: Findings, opening: list[Block]) -> Document:
    book = found.survey.book
    name = PureWindowsPath(book.label).name  # either kind of slash: a worker's system may not be the sender's
    digest = hashlib.sha256(book.package.data).hexdigest()
    weakest = weakest_section(found)
    weakest.blocks += spread_plots(found)
    quantities = quantity_sections(found)
    lists_parts = any(check.register for check in found.checks)
    inputs_first: tuple[Role, ...] = ("Inputs", "Results")
    sections = [
        Section("Verdict", opening),
        weakest,
        interference_section(found),
        # A register's inputs are its rows, and its totals matter more than the few others.
        *(quantities[role] for role in (inputs_first[::-1] if lists_parts else inputs_first)),
        calculation_section(found),
        Section("The workbook's charts", [Plots(found.charts.plots)] if found.charts.plots else []),
        quantities["Published beside computed"],
        error_section(found),
        register_section(found),
    ]
    first = next(iter(found.survey.layouts.values()), None)
    return Document(
        title=(first and first.title) or name,
        facts=[("Workbook", name), ("SHA-256", digest), ("Recalculated", stamp())],
        sections=[section for section in sections if section.blocks],
        footer=f"{name} · SHA-256 {digest[:12]}… · xlreliability {__version__}",
    )
