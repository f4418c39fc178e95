"""The `xlreliability` command. Each module of `commands` holds one subcommand, named `command`."""

import importlib
import io
import pkgutil
import sys
from typing import Any

import click

from xlreliability import __version__
from xlreliability.arguments import suggestion
from xlreliability.cli import commands
from xlreliability.errors import InputError


class _Commands(click.Group):
    """Imports only the subcommand that runs, and turns bad input into exit status 2."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        known = self.list_commands(ctx)
        if cmd_name not in known:
            raise click.UsageError(f"there is no command {cmd_name!r}{suggestion(cmd_name, known)}", ctx)
        return importlib.import_module(f"{commands.__name__}.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="xlreliability")
def cli() -> None:
    """Reliability of gears, shafts and cams in spreadsheets."""


def main() -> None:
    # Redirected output on Windows has a legacy code page, in which Greek and Cyrillic would be fatal.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    cli(prog_name="xlreliability")
