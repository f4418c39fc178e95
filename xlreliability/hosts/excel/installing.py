"""Installing the add-in for this user. Excel trusts, and opens at its start, what lies in XLSTART."""

import os
import platform
import sys
import zipfile
from pathlib import Path

from xlreliability.errors import InputError
from xlreliability.hosts import registry
from xlreliability.hosts.excel import FILE_NAME
from xlreliability.hosts.excel.build import PROPERTIES_PART, build
from xlreliability.hosts.stamp import Stamp
from xlreliability.workbook.package import write_atomically

NAME = "Excel"

WINDOWS_ONLY = (
    "The Excel add-in needs Windows: xlwings has no worksheet functions on macOS. Type them in "
    "LibreOffice Calc instead, or compute a workbook with: xlreliability recalc"
)
STORE_PYTHON = (
    "This Python is from the Microsoft Store, and Excel cannot reach it. Install Python from python.org, "
    "install xlreliability in it, and run: xlreliability addin install"
)


def is_present() -> bool:
    return is_windows() and (program() is not None or is_from_store() or path().is_file())


def is_windows() -> bool:
    return platform.system() == "Windows"


def program() -> str | None:
    return registry.default_value(r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe")


def is_from_store() -> bool:
    found = program()
    if found:
        return "windowsapps" in found.lower()
    return Path(
        os.environ.get("LOCALAPPDATA", ""), "Packages", "Microsoft.Office.Desktop_8wekyb3d8bbwe"
    ).is_dir()


def python_is_from_store() -> bool:
    return "windowsapps" in sys.base_prefix.lower()


def path() -> Path:
    roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    return Path(roaming, "Microsoft", "Excel", "XLSTART", FILE_NAME)


def install() -> str:
    """Returns what the user must do next."""
    if not is_windows():
        raise InputError(WINDOWS_ONLY)
    if python_is_from_store():
        # Windows would also put the file in a private copy of the folder, where Excel never looks.
        raise InputError(STORE_PYTHON)
    content = build()
    try:
        path().parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path(), content)
    except (OSError, InputError) as error:
        raise _locked(error) from None
    return "Restart Excel, then type the functions in any workbook."


def remove() -> bool:
    """Whether there was one to remove."""
    try:
        path().unlink()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise _locked(error) from None
    return True


def installed() -> Stamp | None:
    """The stamp of the add-in, if it is installed and whole."""
    try:
        with zipfile.ZipFile(path()) as archive:
            return Stamp.find(archive.read(PROPERTIES_PART).decode(errors="replace"))
    except (OSError, KeyError, zipfile.BadZipFile):
        return None


def _locked(error: Exception) -> InputError:
    return InputError(f"the add-in cannot be changed; close every Excel window and try again ({error})")
