"""The add-in, an .xlam file, generated from the catalogue and the user's own xlwings."""

import ctypes
import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import jinja2
import pyopenvba

from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import InputError
from xlreliability.hosts.excel import FILE_NAME, vba_text, xlwings_files
from xlreliability.hosts.help_text import argument_help
from xlreliability.hosts.stamp import Stamp, launch_command

SERVER = "xlreliability.hosts.excel.server"
PROPERTIES_PART = "docProps/core.xml"
_PROPERTIES = """<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" \
xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>xlreliability</dc:title>\
<dc:description>{}</dc:description></cp:coreProperties>"""


def build() -> bytes:
    sources = modules()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, FILE_NAME)
        with pyopenvba.ExcelFile.create_new(path) as file:
            project = file.vba_project()
            project.delete_module("Module1")
            for name, source in sources.items():
                code = source.replace("\n", "\r\n")
                if name in file.module_names():
                    file.set_module(name, file.get_module(name) + code)
                else:
                    project.add_module(name, code)
            file.save()
        return _stamped(path, Stamp.of(sources))


def stamp() -> Stamp:
    """The stamp that an add-in built now would have."""
    return Stamp.of(modules())


def modules() -> dict[str, str]:
    """The VBA, by module.

    xlwings' own VBA is left out on purpose. It reads the interpreter and Python's path from the active
    workbook and its folder, and offers every sheet functions that run programs.
    """
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("xlreliability.hosts.excel", "vba"),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters.update(
        literal=vba_text.literal,
        help_literal=vba_text.help_literal,
        argument_names=vba_text.argument_names,
        argument_help=argument_help,
    )
    facts = {
        "functions": FUNCTIONS.values(),
        "file_name": FILE_NAME,
        "dlls": xlwings_files.dlls(),
        "licence": xlwings_files.licence(),
        "command": _server_command(),
    }
    return {
        Path(name).stem: templates.get_template(name).render(facts) for name in templates.list_templates()
    }


def _server_command() -> str:
    words = [_in_code_page(word) for word in launch_command(SERVER)]
    # The DLL puts the server's class id in place of this.
    return subprocess.list2cmdline([*words, "$(CLSID)"])


def _in_code_page(path: str) -> str:
    """xlwings' DLL has an ANSI command line, so a path in other letters goes by its short name."""
    if sys.platform == "win32" and not _is_ansi(path):
        short = ctypes.create_unicode_buffer(1024)
        if not ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short)) or not _is_ansi(short.value):
            raise InputError(
                f"xlwings cannot start Python from {path}, whose letters are not in this computer's code "
                "page; install Python and xlreliability in a folder with a plain name, such as C:\\Python"
            )
        return short.value
    return path


def _is_ansi(text: str) -> bool:
    return text.encode("mbcs", "replace").decode("mbcs") == text


def _stamped(path: Path, mark: Stamp) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as plain, zipfile.ZipFile(packed, "w") as stamped:
        for part in plain.infolist():
            is_properties = part.filename == PROPERTIES_PART
            stamped.writestr(
                part, _PROPERTIES.format(escape(str(mark))) if is_properties else plain.read(part)
            )
    return packed.getvalue()
