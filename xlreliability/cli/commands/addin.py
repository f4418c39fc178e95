"""`xlreliability addin`: the add-ins for Excel and Calc."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from xlreliability.errors import InputError

_SUFFIXES = {"excel": ".xlam", "calc": ".oxt"}


@click.group("addin")
def command() -> None:
    """Install the functions in Excel and LibreOffice Calc."""


def _host_options(function: Callable[..., None]) -> Callable[..., None]:
    function = click.option("--calc", is_flag=True, help="For LibreOffice Calc.")(function)
    return click.option("--excel", is_flag=True, help="For Excel on Windows.")(function)


@command.command()
@_host_options
def install(**chosen: bool) -> None:
    """Install the add-in for this user.

    By default, in every spreadsheet that is found. The add-in uses the Python that runs this command.
    Run it again after an upgrade.
    """
    hosts = _hosts(chosen)
    if not hosts:
        raise InputError("neither Excel for Windows nor LibreOffice was found; see: xlreliability doctor")
    _for_each(hosts, lambda host: f"installed. {host.install()}")


@command.command()
@_host_options
def remove(**chosen: bool) -> None:
    """Remove the add-in, from every spreadsheet that is found."""
    hosts = _hosts(chosen)
    if not hosts:
        click.echo("Neither Excel for Windows nor LibreOffice was found, so there is nothing to remove.")
    _for_each(hosts, lambda host: "removed." if host.remove() else "the add-in is not installed.")


@command.command()
@_host_options
@click.option("-o", "--out", required=True, type=click.Path(path_type=Path), help="The file to write.")
def build(out: Path, **chosen: bool) -> None:
    """Write the add-in as a file, to install by hand.

    It works only where this Python has the same path.
    """
    from xlreliability.workbook.package import write_atomically

    names = [name for name in _SUFFIXES if chosen[name]]
    if len(names) != 1:
        raise click.UsageError("choose one of --excel and --calc")
    if out.suffix.lower() != _SUFFIXES[names[0]]:
        raise InputError(f"{out} must end in {_SUFFIXES[names[0]]} for --{names[0]}")
    write_atomically(out, importlib.import_module(f"xlreliability.hosts.{names[0]}.build").build())
    click.echo(f"Wrote {out}")


def _hosts(chosen: dict[str, bool]) -> list[Any]:
    hosts = {name: importlib.import_module(f"xlreliability.hosts.{name}.installing") for name in _SUFFIXES}
    if any(chosen.values()):
        return [host for name, host in hosts.items() if chosen[name]]
    return [host for host in hosts.values() if host.is_present()]


def _for_each(hosts: list[Any], step: Callable[[Any], str]) -> None:
    """A failure in one spreadsheet does not keep the step from the other."""
    failures = 0
    for host in hosts:
        try:
            click.echo(f"{host.NAME}: {step(host)}")
        except InputError as error:
            click.echo(f"Error: {host.NAME}: {error}", err=True)
            failures += 1
    if failures:
        raise click.exceptions.Exit(2 if failures == len(hosts) else 1)
