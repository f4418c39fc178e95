"""xlreliability export"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from xlreliability.cli.options import list_problems
from xlreliability.cli.progress import progress_display
from xlreliability.display import printable
from xlreliability.errors import InputError

if TYPE_CHECKING:
    from xlreliability.portable.exporting import Export

_MOST_PRINTED = 8


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option("-o", "--out", type=click.Path(path_type=Path), required=True, help="Write the export here.")
@click.option("--formulas", is_flag=True, help="Rewrite our calls as native formulas, which stay live.")
@click.option(
    "--freeze-rest", is_flag=True, help="With --formulas: freeze the calls that have no closed form."
)
@click.option("--values", is_flag=True, help="Freeze all our calls.")
def command(book: Path, out: Path, formulas: bool, freeze_rest: bool, values: bool) -> None:
    """Write a copy that needs no add-in: for a colleague, a Mac or the web.

    A frozen call becomes its value, in a violet cell with a note. Exit status: 0 all is well; 1 written, but
    some cells hold errors, which are listed; 2 nothing written.
    """
    from xlreliability.portable.exporting import export

    if formulas == values:
        raise InputError(
            "give either --formulas, to keep the workbook live, or --values, to freeze our calls"
        )
    if freeze_rest and values:
        raise InputError("--freeze-rest goes with --formulas; --values freezes every call already")
    with progress_display(book.name) as progress:
        done = export(book, out, values=values, freeze_rest=freeze_rest, progress=progress)
    if not values:
        print_frozen(done)
    for note in done.notes:
        click.echo(printable(note))
    click.echo(f"Cells with native formulas: {done.live:,}; frozen: {len(done.frozen):,}; wrote {out}")
    list_problems(done.problems)
    raise SystemExit(1 if done.problems else 0)


def print_frozen(done: "Export") -> None:
    """Each reason on a line, with its first places."""
    by_reason: dict[str, list[str]] = {}
    for place, reason in done.frozen.items():
        by_reason.setdefault(reason, []).append(place)
    for reason, places in by_reason.items():
        more = f" and {len(places) - _MOST_PRINTED:,} more" if len(places) > _MOST_PRINTED else ""
        click.echo(printable(f"Frozen, as {reason}: {', '.join(places[:_MOST_PRINTED])}{more}"))
    if by_reason:
        click.echo("Frozen cells are violet, and no longer follow their inputs")
