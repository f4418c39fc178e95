"""xlreliability report"""

from functools import partial
from pathlib import Path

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
from xlreliability.display import printable
from xlreliability.errors import InputError, show


@click.command()
@books_argument
@click.option(
    "-o",
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    help="The report, OUT.html or OUT.pdf. For several workbooks this is their index, and the reports go "
    "into the folder OUT beside it. Or name a folder, for the reports and index.html.",
)
@set_option
@click.option("--all", "compute_all", is_flag=True, help="Compute every formula; trust no saved value.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["html", "pdf"], case_sensitive=False),
    help="The form of the reports in a batch. By default that of OUT, or html for a folder.",
)
@batch_options
def command(
    books: tuple[Path, ...],
    out: Path,
    inputs: dict[str, Cell],
    compute_all: bool,
    form: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Recalculate workbooks, and write a report of each as HTML or PDF.

    BOOK is a workbook, or a folder of them; it is not changed. Exit status: 0 written, whatever the verdict;
    1 written, but some cells hold errors or some workbooks could not be done, which are listed; 2 bad input,
    nothing written.
    """
    from xlreliability.batch.files import is_batch

    if is_batch(books):
        raise SystemExit(_report_many(books, out, inputs, compute_all, form, jobs, scheduler))
    from xlreliability.batch.runner import Entry
    from xlreliability.batch.tasks import report_task
    from xlreliability.reports.making import form_of, report
    from xlreliability.workbook.package import check_writable

    if form not in (None, form_of(out)):
        raise InputError(f"--format {form} does not go with {out}")
    if scheduler:
        check_writable(out)
        task = partial(report_task, inputs=inputs, compute_all=compute_all, form=form_of(out))
        run_entries(task, [entry := Entry(books[0], out)], jobs, scheduler)
        lines, problems = entry.outcome.verdicts + entry.outcome.notes, entry.outcome.problems
    else:
        with progress_display(books[0].name) as progress:
            made = report(books[0], out, inputs=inputs, compute_all=compute_all, progress=progress)
        lines, problems = made.verdicts + made.notes, made.problems
        list_problems(problems)
    click.echo("\n".join(map(printable, [*lines, f"Wrote {out}"])))
    raise SystemExit(1 if problems else 0)


def _report_many(
    given: tuple[Path, ...],
    out: Path,
    inputs: dict[str, Cell],
    compute_all: bool,
    form: str | None,
    jobs: int | None,
    scheduler: str | None,
) -> int:
    from xlreliability.batch import files
    from xlreliability.batch.report_index import index_report
    from xlreliability.batch.runner import Entry
    from xlreliability.batch.tasks import report_task
    from xlreliability.reports.making import form_of
    from xlreliability.workbook.package import check_writable

    names_index = out.suffix.lower() in (".html", ".pdf")
    folder, index = (out.with_suffix(""), out) if names_index else (out, out / "index.html")
    form = form or form_of(index)
    books, notes = files.find_books(given, folder)
    files.check_folder(folder)
    if index.parent.is_dir():
        check_writable(index)
    list_problems(notes)
    entries = list(map(Entry, books, files.output_paths(books, folder, f".{form}", index)))
    run_entries(
        partial(report_task, inputs=inputs, compute_all=compute_all, form=form), entries, jobs, scheduler
    )
    notes += [f"In every workbook, {name} is set to {show(value)}." for name, value in inputs.items()]
    write_index(index, index_report(entries, index, notes))
    print_entries(entries, f"their reports are in {folder}, and listed in {index}")
    return exit_status(entries)
