"""Options and output that several commands share."""

import re
import sys
from collections.abc import Iterable
from typing import Any

import click

from xlreliability.cells import Cell
from xlreliability.display import printable
from xlreliability.errors import InputError

_PASSED_ON = re.compile(r"(the error #\S+|which could not be computed)$")
_MOST_PASSED_ON = 5


def _read_settings(
    _context: click.Context, _option: click.Parameter, settings: tuple[str, ...]
) -> dict[str, Cell]:
    from xlreliability.workbook.inputs import read_typed

    inputs: dict[str, Cell] = {}
    for setting in settings:
        # A quoted sheet name may hold "=".
        start = setting.find("'!") if setting.startswith("'") else 0
        split = setting.find("=", max(start, 0))
        name = setting[: max(split, 0)].strip()
        if not name:
            raise InputError(f"--set {setting}: write NAME=VALUE, such as module=7 or Sheet!B4=7")
        if name in inputs:
            raise InputError(f"--set {name} is given twice")
        inputs[name] = read_typed(name, setting[split + 1 :])
    return inputs


set_option = click.option(
    "--set",
    "inputs",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_read_settings,
    help="Change an input first. NAME is a defined name or Sheet!B4. May be repeated.",
)


def list_problems(problems: Iterable[Any], prefix: str = "") -> None:
    """Each problem on a line of stderr. On a terminal, most that only pass on another's error are folded."""
    lines = [prefix + printable(str(problem)) for problem in problems]
    passed_on = [line for line in lines if _PASSED_ON.search(line)]
    lines = [line for line in lines if not _PASSED_ON.search(line)] + passed_on
    if sys.stderr.isatty() and (folded := len(passed_on) - _MOST_PASSED_ON) > 0:
        lines[-folded:] = [
            f"{prefix}... and {folded:,} more that follow from these; redirect stderr to list them all"
        ]
    if lines:
        click.echo("\n".join(lines), err=True)
