"""xlreliability fill"""

from pathlib import Path

import click

from xlreliability.cli.options import list_problems
from xlreliability.cli.progress import progress_display
from xlreliability.display import printable
from xlreliability.errors import InputError


def _read_columns(
    _context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, str]:
    columns = {}
    for pair in pairs:
        header, _, name = (part.strip() for part in pair.rpartition("="))
        if not (header and name):
            raise InputError(f'--column {pair}: write HEADER=NAME, such as "Mean strength=mR"')
        columns[header] = name
    return columns


@click.command()
@click.argument("template")
@click.argument("data", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    help="The workbook to write, or the folder for one workbook a row.",
)
@click.option("--append", is_flag=True, help="Keep the rows that the workbook has, and add to them.")
@click.option("--into", metavar="NAME", help="The table or sheet to fill, where several fit.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="HEADER=NAME",
    callback=_read_columns,
    help='Read a header of the data as another, which may have a unit: "Force=Ft, kN". May be repeated.',
)
@click.option("--encoding", metavar="NAME", help="Such as windows-1251, where a file does not show its own.")
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, where a file does not show it."
)
def command(
    template: str,
    data: tuple[Path, ...],
    out: Path,
    append: bool,
    into: str | None,
    columns: dict[str, str],
    encoding: str | None,
    decimal: str | None,
) -> None:
    """Fill a workbook from plant data, and compute it.

    TEMPLATE is a template's name, such as plant_register, or your own workbook with a table or a header row.
    DATA is CSV, TSV or .xlsx; columns are matched by header. Where the headers are a workbook's named inputs,
    each row gets a workbook of its own in the folder OUT.

    Exit status: 0 all is well; 1 written, with bad rows, which are listed; 2 bad input, nothing written.
    """
    from xlreliability.filling import fill

    with progress_display(out.name) as progress:
        done = fill(
            template,
            data,
            out,
            append=append,
            into=into,
            columns=columns,
            encoding=encoding,
            decimal=decimal,
            progress=progress,
        )
    list_problems(done.notes, "Note: ")
    list_problems(done.problems)
    for result in done.recalculation.results() if done.recalculation else ():
        if result.name and result.name.startswith("verdict") and result.value:
            click.echo(printable(str(result.value)))
    counts = "; ".join(
        f"{count:,} {'row' if count == 1 else 'rows'} to {place}" for place, count in done.rows.items()
    )
    click.echo(printable(f"Wrote {done.written[-1]}: {counts}"))
    raise SystemExit(1 if done.problems else 0)
