"""The options and the output that `recalc` and `report` share for many workbooks."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from xlreliability.cli.options import list_problems
from xlreliability.cli.progress import progress_display
from xlreliability.display import printable
from xlreliability.errors import InputError

if TYPE_CHECKING:
    from xlreliability.batch.runner import Entry
    from xlreliability.batch.tasks import Task

_MOST_PROBLEMS = 10

books_argument = click.argument(
    "books", metavar="BOOK...", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False)
)


def batch_options(command: Callable[..., Any]) -> Callable[..., Any]:
    jobs = click.option(
        "-j",
        "--jobs",
        type=click.IntRange(min=1),
        metavar="N",
        help="Workbooks to work on at once. By default, one for each core, up to 8.",
    )
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Work on this Dask cluster, such as tcp://server:8786."
    )
    return jobs(scheduler(command))


def run_entries(task: "Task", entries: Sequence["Entry"], jobs: int | None, scheduler: str | None) -> None:
    """Run a batch, and list what went wrong on stderr. Raises InputError if no workbook could be done."""
    from xlreliability.batch.runner import run_batch

    with progress_display("Workbooks") as progress:
        run_batch(task, entries, jobs, scheduler, progress)
    for entry in entries:
        outcome, prefix = entry.outcome, printable(f"{entry.book}: ")
        if outcome.failure and len(entries) == 1:
            raise InputError(outcome.failure)
        list_problems([outcome.failure] if outcome.failure else [])
        list_problems(outcome.problems[:_MOST_PROBLEMS], prefix)
        if (more := len(outcome.problems) - _MOST_PROBLEMS) > 0:
            list_problems([f"... and {more:,} more"], prefix)
    if all(entry.outcome.failure for entry in entries):
        raise InputError(f"none of the {len(entries):,} workbooks could be done; nothing was written")


def write_index(path: Path, content: bytes) -> None:
    from xlreliability.workbook.package import write_atomically

    try:
        write_atomically(path, content)
    except InputError as error:  # the other files are written by now, so this is no status 2
        list_problems([error])
        raise SystemExit(1) from None


def print_entries(entries: Sequence["Entry"], closing: str) -> None:
    labels = [printable(str(entry.book)) for entry in entries]
    width = max(map(len, labels))
    for label, entry in zip(labels, entries, strict=True):
        click.echo(f"{label:<{width}}  {entry.outcome.state}")
    done = sum(not entry.outcome.failure for entry in entries)
    click.echo(f"Did {done:,} of {len(entries):,} workbooks; {closing}")


def exit_status(entries: Sequence["Entry"]) -> int:
    return int(any(entry.outcome.failure or entry.outcome.problems for entry in entries))
