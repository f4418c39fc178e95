"""`xlreliability doctor`: why the functions do not work in the spreadsheet."""

import textwrap
from pathlib import Path

import click

from xlreliability import __version__
from xlreliability.errors import InputError


@click.command("doctor")
@click.option(
    "--self-test",
    type=click.Path(path_type=Path),
    metavar="FILE.xlsx",
    help="Also write a workbook that shows pass or FAIL for each function when you open it.",
)
def command(self_test: Path | None) -> None:
    """Check the add-ins, and give the cure for each fault.

    Exits with 1 if there is a fault.
    """
    from xlreliability.hosts import checkup
    from xlreliability.hosts.stamp import interpreter

    if self_test:
        _write_self_test(self_test)
    click.echo(f"xlreliability {__version__} in {interpreter()}")
    faults = 0
    for title, check in (("Excel", checkup.check_excel), ("LibreOffice Calc", checkup.check_calc)):
        click.echo(f"\n{title}")
        for finding in check():
            if finding.cure:
                faults += 1
                click.echo(f"  {click.style('FAULT', fg='red', bold=True)}  {finding.text}")
                click.echo(textwrap.indent(finding.cure, " " * 9))
            else:
                click.echo(f"  -      {finding.text}")
    if self_test:
        click.echo(f"\nWrote {self_test}. Open it in the spreadsheet: every row should say pass.")
    else:
        click.echo(
            "\nTo try each function in the spreadsheet itself: xlreliability doctor --self-test test.xlsx"
        )
    if faults:
        raise click.exceptions.Exit(1)


def _write_self_test(path: Path) -> None:
    from xlreliability.hosts.self_test import build
    from xlreliability.workbook.package import write_atomically

    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} must end in .xlsx")
    if path.exists():
        # `doctor --self-test gearbox.xlsx` reads like a request to test that workbook.
        raise InputError(f"{path} exists; --self-test writes a new workbook, so give a new name")
    write_atomically(path, build())
