"""Installing the extension for this user, with LibreOffice's own unopkg."""

import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path

from xlreliability.errors import InputError
from xlreliability.hosts import registry
from xlreliability.hosts.calc import FILE_NAME, IDENTIFIER
from xlreliability.hosts.calc.build import build
from xlreliability.hosts.stamp import Stamp

NAME = "LibreOffice Calc"

_PATIENCE = 180


def is_present() -> bool:
    return unopkg() is not None


def unopkg() -> Path | None:
    on_path = [Path(found).resolve().parent for found in map(shutil.which, ("unopkg", "soffice")) if found]
    folders = [
        *on_path,
        *map(Path, filter(None, [registry.default_value(r"SOFTWARE\LibreOffice\UNO\InstallPath")])),
        Path(os.environ.get("PROGRAMFILES", "/"), "LibreOffice", "program"),
        Path("/Applications/LibreOffice.app/Contents/MacOS"),
        *sorted(Path("/opt").glob("libreoffice*/program"), key=os.path.getmtime, reverse=True),
    ]
    # On Windows it is unopkg.com that writes to the console; unopkg.exe shows dialogs.
    programs = (folder / name for folder in folders for name in ("unopkg.com", "unopkg"))
    return next((program for program in programs if program.is_file()), None)


def install() -> str:
    """Returns what the user must do next."""
    with tempfile.TemporaryDirectory() as folder:
        extension = Path(folder, FILE_NAME)
        extension.write_bytes(build())
        _run("add", "--force", str(extension))
    return "\n".join(
        filter(None, ["Restart LibreOffice, then type the functions in any workbook.", warning()])
    )


def warning() -> str | None:
    """A distribution's LibreOffice takes its Python library from the first python3 on PATH."""
    program, first = unopkg(), shutil.which("python3")
    if not program or not first or platform.system() != "Linux" or program.with_name("python").exists():
        return None
    if Path(first).parent.resolve() == Path("/usr/bin"):
        return None
    return (
        f"Do not start LibreOffice from this terminal: with {first} first on PATH it cannot run Python "
        "add-ins, and may crash. Start it from the desktop's menu, or with: PATH=/usr/bin:$PATH soffice"
    )


def remove() -> bool:
    """Whether there was one to remove."""
    if _listing() is None:
        return False
    _run("remove", IDENTIFIER)
    return True


def installed() -> Stamp | None:
    """The stamp of the extension, if it is installed and enabled."""
    listing = _listing()
    return Stamp.find(listing) if listing and "is registered: yes" in listing.partition("{")[0] else None


def _listing() -> str | None:
    _, found, rest = _run("list").partition(f"Identifier: {IDENTIFIER}\n")
    return rest if found else None


def _run(*arguments: str) -> str:
    program = unopkg()
    if program is None:
        raise InputError(
            "LibreOffice was not found. Install it from libreoffice.org or your system's packages (the Snap "
            "and Flatpak editions cannot start your Python), or put its program folder on PATH"
        )
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    if os.name == "posix":
        # For the reason that `warning` gives.
        environment["PATH"] = os.pathsep.join([os.defpath, environment.get("PATH", "")])
    # Into a file: a pipe would be held open by any process that outlives unopkg.
    with tempfile.TemporaryFile() as log:
        try:
            status = subprocess.run(
                [program, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment,
                timeout=_PATIENCE,
            ).returncode
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(f"{program} did not run: {error}. Close LibreOffice and try again") from None
        log.seek(0)
        # Some versions for Windows write UTF-16.
        output = log.read().replace(b"\0", b"").replace(b"\r", b"").decode(errors="replace")
    if status:
        raise InputError(f"LibreOffice's unopkg failed: {' '.join(output.split())[:400]}\n{_cure(output)}")
    return output


def _cure(output: str) -> str:
    if "as root" in output:
        return "Run this as the user who works with Calc, without sudo"
    if "uno-component" in output or "loader.Python" in output or "loader!" in output:
        return (
            "LibreOffice lacks its Python support: install python3-uno (Debian, Ubuntu) or libreoffice-pyuno"
        )
    return "Close LibreOffice and try again"
