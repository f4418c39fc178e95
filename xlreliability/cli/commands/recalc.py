"""xlreliability recalc"""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from xlreliability.cells import Cell
from xlreliability.cli.batches import (
    batch_options,
    books_argument,
    exit_status,
    print_entries,
    run_entries,
    write_index,
)
from xlreliability.cli.options import list_problems, set_option
from xlreliability.cli.progress import progress_display
from xlreliability.display import format_value, printable
from xlreliability.errors import CellError, InputError

if TYPE_CHECKING:
    from xlreliability.batch.runner import Entry
    from xlreliability.batch.tasks import Outcome

_MOST_PRINTED = 60


@click.command()
@books_argument
@click.option(
    "-o",
    "--out",
    type=click.Path(path_type=Path),
    help="Write the workbook with its new values here. For several workbooks, a folder.",
)
@click.option("--in-place", is_flag=True, help="Write the new values into the workbook itself.")
@set_option
@click.option("--all", "compute_all", is_flag=True, help="Compute every formula; trust no saved value.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option(
    "--index",
    type=click.Path(path_type=Path),
    metavar="FILE.xlsx",
    help="Write the table of every workbook's results here. By default, index.xlsx in the folder of -o.",
)
@batch_options
def command(
    books: tuple[Path, ...],
    out: Path | None,
    in_place: bool,
    inputs: dict[str, Cell],
    compute_all: bool,
    as_json: bool,
    index: Path | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Recalculate workbooks without Excel, and print their results.

    BOOK is a workbook, or a folder of them. With neither -o nor --in-place, no workbook is written. Exit
    status: 0 all is well; 1 some cells hold errors or some workbooks could not be done, which are listed;
    2 bad input, nothing written.
    """
    from xlreliability.batch.files import is_batch
    from xlreliability.batch.tasks import recalc_task

    if out and in_place:
        raise InputError("give -o or --in-place, not both")
    if not (is_batch(books) or index or scheduler):
        raise SystemExit(_recalc_one(books[0], books[0] if in_place else out, inputs, compute_all, as_json))
    entries, index = _plan(books, out, in_place, index)
    task = partial(recalc_task, inputs=inputs, compute_all=compute_all, write=bool(out or in_place))
    run_entries(task, entries, jobs, scheduler)
    if as_json:
        click.echo(json.dumps([_entry_as_json(entry) for entry in entries], indent=2))
    if index:
        from xlreliability.batch.index import index_workbook

        write_index(index, index_workbook(entries))
    if not as_json:
        wrote = f"wrote them to {out}" if out else "wrote them in place" if in_place else "wrote none of them"
        listed = f"their results are in {index}" if index else "--index FILE.xlsx lists their results"
        print_entries(entries, f"{wrote}; {listed}")
    raise SystemExit(exit_status(entries))


def _recalc_one(
    book: Path, target: Path | None, inputs: dict[str, Cell], compute_all: bool, as_json: bool
) -> int:
    from xlreliability.batch.tasks import Outcome
    from xlreliability.workbook.recalculation import recalc

    with progress_display(book.name) as progress:
        computed = recalc(book, target, inputs=inputs, compute_all=compute_all, progress=progress)
    done = Outcome.of(computed, most_results=None if as_json else _MOST_PRINTED + 1)
    if as_json:
        click.echo(json.dumps(_as_json(book, done, target), indent=2))
    else:
        _print_results(done, target)
    list_problems(done.problems)
    if any(problem.kind != "failed" for problem in done.problems):
        click.echo("Excel computes the cells that could not be computed here on Ctrl+Alt+F9.", err=True)
    return 1 if done.problems else 0


def _plan(
    given: tuple[Path, ...], out: Path | None, in_place: bool, index: Path | None
) -> tuple[list["Entry"], Path | None]:
    """The workbooks with their targets, and the index, all checked before any work is done."""
    from xlreliability.batch import files
    from xlreliability.batch.index import check_index
    from xlreliability.batch.runner import Entry
    from xlreliability.workbook.package import check_writable

    books, notes = files.find_books(given, out)
    list_problems(notes)
    targets: Sequence[Path | None] = books if in_place else [None] * len(books)
    folder = None
    if out and not files.is_batch(given) and out.suffix.lower() == books[0].suffix.lower():
        check_writable(out)
        targets = [out]
    elif folder := out:
        files.check_folder(folder)
        index = index or folder / "index.xlsx"
        targets = files.output_paths(books, folder, None, index)
    if index:
        check_index(index, targets, folder)
    return list(map(Entry, books, targets)), index


def _print_results(done: "Outcome", target: Path | None) -> None:
    results = done.results
    shown = results if results and results[0].name else results[:_MOST_PRINTED]
    labels = [printable(result.name or str(result.place)) for result in shown]
    width = max(map(len, labels), default=0)
    for label, result in zip(labels, shown, strict=True):
        new, old = format_value(result.value), format_value(result.saved)
        was = f"  (was {old})" if isinstance(result.saved, float) and old != new else ""
        click.echo(f"{label:<{width}}  {printable(new)}{was}")
    if len(results) > len(shown):
        click.echo("... and more; --json prints them all")
    for note in done.notes:
        click.echo(printable(note))
    outcome = f"wrote {target}" if target else "nothing written (give -o OUT or --in-place)"
    click.echo(f"Computed {done.computed:,} cells; {outcome}")


def _entry_as_json(entry: "Entry") -> dict[str, Any]:
    return _as_json(entry.book, entry.outcome, entry.written) | {"failure": entry.outcome.failure or None}


def _as_json(book: Path, done: "Outcome", target: Path | None) -> dict[str, Any]:
    def plain(value: Cell) -> Any:
        return {"error": value.code} if isinstance(value, CellError) else value

    return {
        "book": str(book),
        "written": str(target) if target else None,
        "computed": done.computed,
        "results": [{"name": r.name, "cell": str(r.place), "value": plain(r.value)} for r in done.results],
        "problems": [
            {"cell": p.address, "kind": p.kind, "value": plain(p.value), "cause": p.cause}
            for p in done.problems
        ],
        "notes": done.notes,
    }
