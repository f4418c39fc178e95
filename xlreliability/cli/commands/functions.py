"""xlreliability functions"""

import click

from xlreliability.arguments import suggestion
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import InputError
from xlreliability.reference import explanation, listing


@click.command()
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the worksheet functions, or explain one."""
    if name is None:
        click.echo(listing())
    elif function := FUNCTIONS.get(name.strip().upper()):
        click.echo(explanation(function))
    else:
        raise InputError(f"there is no function {name}{suggestion(name, list(FUNCTIONS))}")
