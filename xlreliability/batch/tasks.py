"""What a worker does with one workbook, and what it hands back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from xlreliability import __version__
from xlreliability.errors import InputError
from xlreliability.workbook.book import Book, no_progress
from xlreliability.workbook.evaluation import Problem
from xlreliability.workbook.recalculation import Recalculation, Result, collector_paused


@dataclass
class Outcome:
    """What came of one workbook. With a `failure`, nothing did."""

    failure: str = ""
    content: bytes | None = None
    computed: int = 0
    results: list[Result] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Of a report: PASS, FAIL or NO VERDICT, and the sentences behind it.
    verdict: str = ""
    verdicts: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, done: Recalculation, content: bytes | None = None, most_results: int | None = None
    ) -> "Outcome":
        return cls("", content, done.computed_count, done.results(most_results), done.problems, done.notes)

    @property
    def state(self) -> str:
        if self.failure:
            return "not done"
        count = len(self.problems)
        faults = f"{count:,} {'error or doubt' if count == 1 else 'errors or doubts'}" if count else ""
        return ", ".join(filter(None, (self.verdict, faults))) or "computed"


# Called with a workbook's name and its bytes.
Task: TypeAlias = Callable[[str, bytes], Outcome]


def recalc_task(
    label: str, data: bytes, *, inputs: Mapping[str, object], compute_all: bool, write: bool
) -> Outcome:
    with collector_paused():
        done = Recalculation(Book(data, label), inputs, compute_all, no_progress)
    return Outcome.of(done, done.to_bytes() if write else None)


def report_task(
    label: str, data: bytes, *, inputs: Mapping[str, object], compute_all: bool, form: str
) -> Outcome:
    from xlreliability.reports.making import Report

    with collector_paused():
        made = Report(Book(data, label), inputs, compute_all, no_progress)
    content = made.to_bytes(form)
    return Outcome("", content, 0, [], made.problems, made.notes, made.verdict, made.verdicts)


def attempt(task: Task, label: str, data: bytes, version: str) -> Outcome:
    """Run a task in a worker. `version` is the sender's."""
    if version != __version__:
        return Outcome(f"{label}: a worker has xlreliability {__version__}; install {version} there too")
    try:
        return task(label, data)
    except InputError as error:
        return Outcome(str(error))
    except Exception as error:  # whatever one workbook sets off, the others go on
        return unexpected(label, error)


def unexpected(label: str, error: BaseException) -> Outcome:
    return Outcome(f"{label}: the work failed ({type(error).__name__}: {error})")


def worker_died(label: str) -> Outcome:
    return Outcome(f"{label}: its worker process died, perhaps for lack of memory; try this workbook alone")
