"""Reading each workbook, having a worker do the task, and writing what comes back."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path

from xlreliability.batch.files import make_folder
from xlreliability.batch.tasks import Outcome, Task
from xlreliability.batch.workers import Cluster, Processes
from xlreliability.errors import InputError
from xlreliability.workbook.book import Progress, no_progress
from xlreliability.workbook.package import check_writable, read_file, write_atomically


@dataclass
class Entry:
    """One workbook of a batch. `target` is where its output goes, if anywhere."""

    book: Path
    target: Path | None
    outcome: Outcome = field(default_factory=Outcome)

    @property
    def written(self) -> Path | None:
        return None if self.outcome.failure else self.target


def run_batch(
    task: Task,
    entries: Sequence[Entry],
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> None:
    """Give every entry its outcome. Only as many workbooks are in memory as are being worked on."""
    workers = Cluster(scheduler, jobs) if scheduler else Processes(jobs)
    lanes = ThreadPoolExecutor(workers.lanes)
    try:
        pending = {lanes.submit(_process, entry, task, workers.run) for entry in entries}
        while pending:
            done = len(entries) - len(pending)
            progress(f"{done:,} of {len(entries):,} done", done / len(entries))
            finished, pending = wait(pending, timeout=0.25)
            for future in finished:
                future.result()
    finally:
        lanes.shutdown(wait=False, cancel_futures=True)
        workers.close()
        lanes.shutdown()


def _process(entry: Entry, task: Task, run: Callable[[Task, str, bytes], Outcome]) -> None:
    book, target = entry.book, entry.target
    try:
        data = read_file(book)
        if target and os.path.isdir(target.parent):
            check_writable(target)
        outcome = run(task, str(book), data)
        if target and outcome.content is not None:
            if target == book and read_file(book) != data:
                raise InputError(f"{book} was saved by someone else meanwhile, and is left as it is")
            make_folder(target.parent)
            write_atomically(target, outcome.content)
    except InputError as error:
        outcome = Outcome(str(error))
    if outcome.failure and target and target != book and os.path.isfile(target):
        outcome.failure += f". {target} is from an earlier run"
    outcome.content = None
    entry.outcome = outcome
