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


def build(name: str, *, portable: bool = False) -> bytes:
    """The template as an .xlsx file, with the value of every formula stored in its cells and charts.

    A `portable` one has native formulas in place of our calls.
    """
    from xlreliability.templates.kit import write_workbook
    from xlreliability.workbook.recalculation import recalc

    lay_out = _module(name).lay_out
    computed = recalc(write_workbook(lay_out, portable=portable), compute_all=True)
    if computed.problems:
        raise RuntimeError(f"the template {name} does not compute: {computed.problems[0]}")
    built = write_workbook(lay_out, computed.cells, portable=portable)
    return _with_native_formulas(name, built) if portable else built


def _with_native_formulas(name: str, built: bytes) -> bytes:
    from xlreliability.portable.exporting import export

    exported = export(built, freeze_rest=True)
    if exported.frozen:
        # A template is there to be changed, and a frozen call would keep the example's PASS.
        raise InputError(
            f"{name} has no portable form, as {next(iter(exported.frozen.values()))}. Write it without "
            "--portable, enter your figures, and share the result with `export --formulas --freeze-rest`"
        )
    return exported.data


def _module(name: str) -> ModuleType:
    if name not in names():
        raise InputError(f"there is no template {name!r}{suggestion(name, names())}")
    return importlib.import_module(f"{__name__}.{name}")
