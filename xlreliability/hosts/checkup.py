"""What `doctor` checks, and the cure for each fault."""

import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass

from xlreliability.errors import InputError
from xlreliability.hosts.calc import build as calc_build
from xlreliability.hosts.calc import installing as calc
from xlreliability.hosts.calc.extension.link import Link, NoAnswer
from xlreliability.hosts.excel import build as excel_build
from xlreliability.hosts.excel import installing as excel
from xlreliability.hosts.excel import xlwings_files
from xlreliability.hosts.stamp import Stamp, interpreter, launch_command

_PATIENCE = 120


@dataclass(frozen=True)
class Finding:
    text: str
    # Only a fault has one.
    cure: str = ""


def check_excel() -> Iterator[Finding]:
    if not excel.is_windows():
        yield Finding(excel.WINDOWS_ONLY)
        return
    if not excel.is_present():
        yield Finding("Not found on this computer.")
        return
    if excel.is_from_store():
        yield Finding(
            "This Office is from the Microsoft Store, where xlwings cannot start Python.",
            "Uninstall it in Settings > Apps, and install Office from your account at office.com.",
        )
    if excel.python_is_from_store():
        yield Finding("Excel cannot use this Python.", excel.STORE_PYTHON)
    try:
        yield _check_dlls()
        yield _check_server()
        yield _check_add_in(excel.installed(), excel_build.stamp(), "--excel")
    except InputError as error:
        yield Finding("The add-in cannot be built.", str(error))


def check_calc() -> Iterator[Finding]:
    if not calc.is_present():
        yield Finding("Not found on this computer.")
        return
    if warning := calc.warning():
        yield Finding(warning)
    yield _check_worker()
    try:
        yield _check_add_in(calc.installed(), calc_build.stamp(), "--calc")
    except InputError as error:
        problem, _, cure = str(error).rpartition("\n")
        yield Finding(problem or "LibreOffice does not list its extensions.", cure)


def _check_add_in(installed: Stamp | None, current: Stamp, option: str) -> Finding:
    install = f"xlreliability addin install {option}"
    if installed is None:
        return Finding("The add-in is not installed, or is switched off or damaged.", f"Run: {install}")
    if not os.path.isfile(installed.python):
        return Finding(f"The add-in starts {installed.python}, which is gone.", f"Run: {install}")
    if os.path.normcase(installed.python) != os.path.normcase(current.python):
        return Finding(
            f"The add-in starts another Python, {installed.python}.",
            f'If that is meant, check it with: "{installed.python}" -m xlreliability doctor\n'
            f"To use this Python instead, run: {install}",
        )
    if installed.digest != current.digest:
        return Finding(
            f"The add-in is out of date: xlreliability (then {installed.version}) or xlwings has changed "
            "or moved since it was installed.",
            f"Run: {install}",
        )
    return Finding("The add-in is installed, up to date, and tied to this Python.")


def _check_dlls() -> Finding:
    missing = [dll.name for dll in xlwings_files.dlls().values() if not dll.path.is_file()]
    if not missing:
        return Finding("xlwings' DLLs are in place, and of its version.")
    others = {dll.name for folder in xlwings_files.dll_folders() for dll in folder.glob("xlwings*.dll")}
    others -= {dll.name for dll in xlwings_files.dlls().values()}
    instead = f" There is only another version: {', '.join(sorted(others))}." if others else ""
    return Finding(
        f"Missing from {xlwings_files.dll_folders()[0]}: {' and '.join(missing)}.{instead}",
        f"Close Excel and run: {xlwings_files.REINSTALL}\nThen run: xlreliability addin install --excel",
    )


def _check_server() -> Finding:
    try:
        trial = subprocess.run(launch_command(excel_build.SERVER), capture_output=True, timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        cause = f"no answer in {_PATIENCE} seconds"
    else:
        if trial.returncode == 0:
            return Finding("Python starts as Excel starts it, and loads xlwings and pywin32.")
        cause = trial.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    return Finding(
        f"Python does not load xlwings' server: {cause}",
        f'Close Excel and run: "{interpreter()}" -m pip install --force-reinstall pywin32 xlwings',
    )


def _check_worker() -> Finding:
    link = Link(launch_command(calc_build.WORKER), _PATIENCE)
    try:
        link.call("", ())
    except NoAnswer as error:
        return Finding(
            str(error).partition(". Run:")[0],
            "Install xlreliability again with pip. The add-in ignores PYTHONPATH, so its libraries must be "
            "installed in this Python.",
        )
    finally:
        link.close()
    return Finding("Python starts as Calc starts it, and answers.")
