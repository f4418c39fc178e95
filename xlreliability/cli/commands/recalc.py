"""xlreliability recalc"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from xlreliability.cells import Cell
from xlreliability.cli.options import list_problems, set_option
from xlreliability.cli.progress import progress_display
from xlreliability.display import format_value, printable
from xlreliability.errors import CellError, InputError

if TYPE_CHECKING:
    from xlreliability.workbook.recalculation import Recalculation

_MOST_PRINTED = 60


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option(
    "-o", "--out", type=click.Path(path_type=Path), help="Write the workbook with its new values here."
)
@click.option("--in-place", is_flag=True, help="Write the new values into the workbook itself.")
@set_option
@click.option("--all", "compute_all", is_flag=True, help="Compute every formula; trust no saved value.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def command(
    book: Path, out: Path | None, in_place: bool, inputs: dict[str, Cell], compute_all: bool, as_json: bool
) -> None:
    """Recalculate a workbook without Excel, and print its results.

    With neither -o nor --in-place, nothing is written. Exit status: 0 all is well; 1 some cells hold errors,
    which are listed; 2 bad input, nothing written.
    """
    from xlreliability.workbook.recalculation import recalc

    if out and in_place:
        raise InputError("give -o or --in-place, not both")
    target = book if in_place else out
    with progress_display(book.name) as progress:
        done = recalc(book, target, inputs=inputs, compute_all=compute_all, progress=progress)
    if as_json:
        click.echo(json.dumps(_as_json(done, target), indent=2))
    else:
        _print_results(done, target)
    list_problems(done.problems)
    if any(problem.kind != "failed" for problem in done.problems):
        click.echo("Excel computes the cells that could not be computed here on Ctrl+Alt+F9.", err=True)
    raise SystemExit(1 if done.problems else 0)


def _print_results(done: "Recalculation", target: Path | None) -> None:
    results = done.results()
    shown = results if results and results[0].name else results[:_MOST_PRINTED]
    labels = [printable(result.name or str(result.place)) for result in shown]
    width = max(map(len, labels), default=0)
    for label, result in zip(labels, shown, strict=True):
        new, old = format_value(result.value), format_value(result.saved)
        was = f"  (was {old})" if isinstance(result.saved, float) and old != new else ""
        click.echo(f"{label:<{width}}  {printable(new)}{was}")
    if len(results) > len(shown):
        click.echo(f"... and {len(results) - len(shown):,} more; --json prints them all")
    for note in done.notes:
        click.echo(printable(note))
    outcome = f"wrote {target}" if target else "nothing written (give -o OUT or --in-place)"
    click.echo(f"Computed {done.computed_count:,} cells; {outcome}")


def _as_json(done: "Recalculation", target: Path | None) -> dict[str, Any]:
    def plain(value: Cell) -> Any:
        return {"error": value.code} if isinstance(value, CellError) else value

    return {
        "book": done.book.label,
        "written": str(target) if target else None,
        "computed": done.computed_count,
        "results": [{"name": r.name, "cell": str(r.place), "value": plain(r.value)} for r in done.results()],
        "problems": [
            {"cell": p.address, "kind": p.kind, "value": plain(p.value), "cause": p.cause}
            for p in done.problems
        ],
        "notes": done.notes,
    }
