"""Rebuild every template into a folder: `python -m xlreliability.templates workbooks`."""

from pathlib import Path

import click

from xlreliability import templates
from xlreliability.workbook.package import write_atomically


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def rebuild(folder: Path) -> None:
    """Write every template into FOLDER, over the files that are there."""
    for name in templates.names():
        path = folder / f"{name}.xlsx"
        write_atomically(path, templates.build(name))
        click.echo(path)


if __name__ == "__main__":
    rebuild()
