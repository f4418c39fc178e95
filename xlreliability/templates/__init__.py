"""The template workbooks. Each module here but `kit` is one, and has a function `lay_out(book)`."""

import importlib
import pkgutil
from types import ModuleType

from xlreliability.arguments import suggestion
from xlreliability.errors import InputError


def names() -> list[str]:
    """The templates, in alphabetical order."""
    return [m.name for m in pkgutil.iter_modules(__path__) if m.name != "kit" and not m.name.startswith("_")]


def summary(name: str) -> str:
    """What the template is for, in one line."""
    return (_module(name).__doc__ or "").partition("\n")[0]


def build(name: str) -> bytes:
    """The template as an .xlsx file, with the value of every formula stored in its cells and charts."""
    from xlreliability.templates.kit import write_workbook
    from xlreliability.workbook.recalculation import recalc

    lay_out = _module(name).lay_out
    computed = recalc(write_workbook(lay_out), compute_all=True)
    if computed.problems:
        raise RuntimeError(f"the template {name} does not compute: {computed.problems[0]}")
    return write_workbook(lay_out, computed.cells)


def _module(name: str) -> ModuleType:
    if name not in names():
        raise InputError(f"there is no template {name!r}{suggestion(name, names())}")
    return importlib.import_module(f"{__name__}.{name}")
