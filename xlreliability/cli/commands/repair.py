"""xlreliability repair"""

from pathlib import Path

import click

from xlreliability.cli.progress import progress_display
from xlreliability.display import printable
from xlreliability.errors import InputError


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option("-o", "--out", type=click.Path(path_type=Path), help="Write the repaired workbook here.")
@click.option("--in-place", is_flag=True, help="Repair the workbook itself.")
def command(book: Path, out: Path | None, in_place: bool) -> None:
    """Free our calls from another machine's add-in path, or from Calc's long names.

    Every call gets its bare name back, and the link to the add-in is dropped. Nothing else changes. With
    neither -o nor --in-place, nothing is written.
    """
    from xlreliability.portable.repairing import repair

    if out and in_place:
        raise InputError("give -o or --in-place, not both")
    target = book if in_place else out
    with progress_display(book.name) as progress:
        done = repair(book, target, progress=progress)
    if done.formulas or done.dropped_links:
        click.echo(f"Formulas with calls {'repaired' if target else 'to repair'}: {done.formulas:,}")
    else:
        click.echo("There is nothing to repair")
    for link in done.dropped_links:
        click.echo(f"Link {'dropped' if target else 'to drop'}: {printable(link)}")
    for note in done.notes:
        click.echo(printable(note))
    click.echo(f"Wrote {target}" if target else "Nothing written (give -o OUT or --in-place)")
