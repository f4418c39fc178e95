"""Progress on stderr, shown only once a run has lasted long enough to need it."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

_QUIET_SECONDS = 1.0
# Where stderr is a log, a line is written this seldom.
_LOG_SECONDS = 5.0


@contextmanager
def progress_display(label: str) -> Iterator[Callable[[str, float], None]]:
    """Yields a function to call with a stage's name and the share of it that is done."""
    on_terminal = sys.stderr.isatty()
    next_time = time.monotonic() + (_QUIET_SECONDS if on_terminal else _LOG_SECONDS)
    bar: Any = None

    def show(stage: str, done: float) -> None:
        nonlocal bar, next_time
        if time.monotonic() < next_time:
            return
        if not on_terminal:
            click.echo(f"{label}: {stage.lower()}, {done:.0%}", err=True)
            next_time = time.monotonic() + _LOG_SECONDS
            return
        if bar is None:
            bar = stack.enter_context(_bar())
            bar.add_task("", total=1)
        bar.update(bar.task_ids[0], description=f"{label}: {stage.lower()}", completed=min(done, 0.999))

    with ExitStack() as stack:
        yield show


def _bar() -> Any:
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    return progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    )
