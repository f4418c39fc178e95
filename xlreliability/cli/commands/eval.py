"""xlreliability eval"""

import click

from xlreliability.cells import Cell
from xlreliability.display import format_value, printable
from xlreliability.errors import CellError


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("formula")
def command(formula: str) -> None:
    """Print the value of one formula.

    For example: xlreliability eval "P_INTERFERENCE(413,56,257,39.4)"
    """
    from xlreliability.workbook.single_formula import evaluate_formula

    result = evaluate_formula(formula)
    rows = result if isinstance(result, list) else [[result]]
    for row in rows:
        click.echo("\t".join(map(_in_full, row)))
    if errors := [cell for row in rows for cell in row if isinstance(cell, CellError)]:
        click.echo(printable(errors[0].message or f"The formula gives {errors[0]}"), err=True)
        raise SystemExit(1)


def _in_full(value: Cell) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else printable(format_value(value))
