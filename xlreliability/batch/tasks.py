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

    @classmethod
    def of(cls, done: Recalculation, content: bytes | None = None) -> "Outcome":
        return cls("", content, done.computed_count, done.results(), done.problems, done.notes)

    @property
    def state(self) -> str:
        if self.failure:
            return "not done"
        count = len(self.problems)
        return f"{count:,} {'cell' if count == 1 else 'cells'} in error or doubt" if count else "computed"


# Called with a workbook's name and its bytes.
Task: TypeAlias = Callable[[str, bytes], Outcome]


def recalc_task(
    label: str, data: bytes, *, inputs: Mapping[str, object], compute_all: bool, write: bool
) -> Outcome:
    with collector_paused():
        done = Recalculation(Book(data, label), inputs, compute_all, no_progress)
    return Outcome.of(done, done.to_bytes() if write else None)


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
