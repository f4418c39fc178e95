"""The extension, an .oxt file, generated from the catalogue."""

import io
import json
import zipfile
from importlib import resources

import jinja2

from xlreliability import __version__
from xlreliability.arguments import Number
from xlreliability.catalogue import FUNCTIONS
from xlreliability.hosts.calc import IDENTIFIER
from xlreliability.hosts.help_text import argument_help
from xlreliability.hosts.stamp import Stamp, launch_command
from xlreliability.signature import Parameter

# Seconds for one call. The slowest functions take a few, and an array formula may hold dozens of them.
TIMEOUT = 120

_PACKAGE = "xlreliability.hosts.calc"
WORKER = f"{_PACKAGE}.worker"
# Calc puts an extension's pythonpath folder on sys.path, which all extensions share.
_CODE = "pythonpath/xlreliability_calc"


def build(timeout: float = TIMEOUT) -> bytes:
    files = _files(timeout)
    # The Extension Manager shows this text, and `unopkg list` prints it.
    files["about.txt"] = str(Stamp.of(files))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def stamp() -> Stamp:
    """The stamp that an extension built now would have."""
    return Stamp.of(_files(TIMEOUT))


def _files(timeout: float) -> dict[str, str]:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(_PACKAGE, "oxt"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    facts = {"identifier": IDENTIFIER, "version": __version__, "functions": FUNCTIONS.values(), "help": _help}
    files = {name: templates.get_template(name).render(facts) for name in templates.list_templates()}
    files["services.py"] = (
        "from xlreliability_calc.component import implementations as g_ImplementationHelper\n"
    )
    for source in resources.files(f"{_PACKAGE}.extension").iterdir():
        if source.name.endswith(".py"):
            files[f"{_CODE}/{source.name}"] = source.read_text(encoding="utf-8")
    settings = {"command": launch_command(WORKER), "timeout": timeout, "functions": [*FUNCTIONS]}
    files[f"{_CODE}/settings.json"] = json.dumps(settings, indent=1)
    return files


def _help(parameter: Parameter) -> str:
    words, kind = argument_help(parameter), parameter.kind
    if not parameter.optional:
        # Calc's dialog calls every argument optional that can be a range or a number.
        return f"{words} Required."
    if isinstance(kind, Number) and kind.holds(0.0) and parameter.default != 0:
        return f"{words} A blank cell counts as 0."
    return words
