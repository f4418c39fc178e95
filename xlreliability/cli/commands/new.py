"""`xlreliability new`: write a template workbook."""

from pathlib import Path

import click

from xlreliability import templates
from xlreliability.errors import InputError


@click.command("new")
@click.argument("template", required=False)
@click.argument("out", required=False, type=click.Path())
@click.option("--portable", is_flag=True, help="Write it with native formulas, for use with no add-in.")
@click.option("--force", is_flag=True, help="Replace OUT if it exists.")
def command(template: str | None, out: str | None, portable: bool, force: bool) -> None:
    """Write a template workbook, with its values.

    OUT is a file or a folder; by default it is TEMPLATE.xlsx in this folder. With no TEMPLATE, list them.
    """
    from xlreliability.workbook.package import check_writable, write_atomically

    if template is None:
        click.echo(_listing())
        return
    name = template.lower().removesuffix(".xlsx").replace("-", "_")
    try:
        templates.summary(name)
    except InputError as error:
        raise InputError(f"{error}\n\n{_listing()}") from None
    path = _destination(name, out)
    check_writable(path)
    if path.exists() and not force:
        raise InputError(f"{path} exists already; give another name, or --force to replace it")
    write_atomically(path, templates.build(name, portable=portable))
    click.echo(f"Wrote {path}")


def _listing() -> str:
    width = max(map(len, templates.names()))
    return "\n".join(
        ["Templates:", *(f"  {name:{width}}  {templates.summary(name)}" for name in templates.names())]
    )


def _destination(name: str, out: str | None) -> Path:
    path = Path(out or ".")
    if path.is_dir() or (out or "").endswith(("/", "\\")):
        path /= f"{name}.xlsx"
    elif not path.suffix:
        path = path.with_suffix(".xlsx")
    elif path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} must end in .xlsx, or Excel will not open it")
    return path
