"""A real headless LibreOffice Calc with a private profile, for tests and benchmarks.

    @pytest.fixture(scope="module")
    def calc():
        with running_calc() as calc:  # running_calc(addin=True) has our functions
            yield calc

    def test_it(calc):
        with calc.open("book.xlsx") as book:
            book.set("module", 7)
            book.recalculate()
            assert book.value("Sheet1!B4") == 14

Where Calc is absent the test skips, or fails if XLRELIABILITY_REQUIRE_CALC=1.
"""

import contextlib
import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import pytest

from xlreliability.errors import CellError

# Seconds after which a Calc that does not answer is ended, so that the test fails and does not hang.
PATIENCE = 300
NOBODY = 65534
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0


def require_calc():
    """The folder of LibreOffice's programs, and a Python that can talk to it."""
    found = _find_calc()
    if isinstance(found, str):
        if os.environ.get("XLRELIABILITY_REQUIRE_CALC") == "1":
            pytest.fail(f"{found}, and XLRELIABILITY_REQUIRE_CALC is 1")
        pytest.skip(found)
    return found


@functools.cache
def _find_calc():
    soffice = shutil.which("soffice")
    if not soffice:
        return "LibreOffice Calc is not installed: soffice is not on PATH"
    programs = Path(soffice).resolve().parent
    if not any(programs.glob("*sclo.*")) and sys.platform != "darwin":
        return "LibreOffice is installed without Calc (Debian: libreoffice-calc)"
    for python in (shutil.which("python", path=programs), "/usr/bin/python3", sys.executable):
        with contextlib.suppress(OSError):
            if python and subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
                return programs, python
    return "no Python can import LibreOffice's uno module (Debian: python3-uno)"


@contextlib.contextmanager
def private_home():
    """An empty folder for a profile, and the environment in which LibreOffice uses it."""
    # Not pytest's tmp_path, which only its owner can enter: see `as_ordinary_user`.
    with tempfile.TemporaryDirectory(prefix="calc-", ignore_cleanup_errors=True) as name:
        home = Path(name)
        if IS_ROOT:
            os.chown(home, NOBODY, NOBODY)
        private = {"HOME": name, "TMPDIR": name, "UserInstallation": (home / "profile").as_uri()}
        # Debian's LibreOffice takes its Python library from the first python3 on PATH.
        path = os.defpath + os.pathsep + os.environ["PATH"]
        yield home, {**os.environ, **private, "PATH": path, "LC_ALL": "C.UTF-8"}


def as_ordinary_user():
    """Options of `subprocess.run` for unopkg, which installs extensions for ordinary users only."""
    return {"user": NOBODY, "group": NOBODY, "extra_groups": []} if IS_ROOT else {}


@contextlib.contextmanager
def running_calc(addin=False, extensions=()):
    """A Calc with our add-in or without, and with any other .oxt files."""
    programs, _ = require_calc()
    with private_home() as (home, environment):
        files = [shutil.copy(extension, home) for extension in extensions]
        if addin:
            from xlreliability.hosts.calc.build import build

            files.append(home / "xlreliability.oxt")
            files[-1].write_bytes(build())
        for file in files:
            os.chmod(file, 0o644)
            command = [shutil.which("unopkg", path=programs), "add", file]
            added = subprocess.run(
                command,
                env=environment,
                cwd=home,
                capture_output=True,
                timeout=PATIENCE,
                **as_ordinary_user(),
            )
            assert added.returncode == 0, added.stdout + added.stderr
        with Calc(home, environment) as calc:
            yield calc


class Calc:
    def __init__(self, home, environment):
        programs, python = require_calc()
        self.home = home
        self._log = home / "calc.log"
        command = [shutil.which("soffice", path=programs), "--headless", "--norestore", "--nologo"]
        # Into a file: a pipe would be held open by any process that outlives Calc.
        with self._log.open("wb") as log:
            self._office = subprocess.Popen(
                [*command, f"--accept=pipe,name={home.name};urp;"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment,
                start_new_session=True,
            )
            self._bridge = subprocess.Popen(
                [python, "-I", Path(__file__).with_name("calc_bridge.py"), home.name],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment,
                text=True,
            )
        self.pid = self._office.pid

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with contextlib.suppress(RuntimeError, OSError, subprocess.TimeoutExpired):
            self.ask("quit")
            self._office.wait(20)
        self._end()
        with contextlib.suppress(OSError):
            self._bridge.communicate()
        self._office.wait()

    def _end(self):
        self._bridge.kill()
        if self._office.poll() is None:
            if hasattr(os, "killpg"):
                os.killpg(self._office.pid, signal.SIGKILL)
            else:
                self._office.kill()

    def ask(self, method, *args):
        """Call a method of `calc_bridge.Office`."""
        limit = threading.Timer(PATIENCE, self._end)
        limit.start()
        try:
            print(json.dumps([method, *args]), file=self._bridge.stdin, flush=True)
            line = self._bridge.stdout.readline()
        finally:
            limit.cancel()
        reply = json.loads(line, object_hook=_cell_error) if line else {"failure": "Calc does not answer"}
        if "failure" in reply:
            raise RuntimeError(f"{reply['failure']}\n{self._log.read_text(errors='replace')}")
        return reply["result"]

    def open(self, path=None, read_only=False):
        """The workbook at `path`, or a new one. It shows its saved values until `recalculate`."""
        url = Path(path).resolve().as_uri() if path else "private:factory/scalc"
        return Book(self, self.ask("open", url, read_only))


def _cell_error(fields):
    return CellError(fields["error"]) if "error" in fields else fields


class Book:
    """A reference is a defined name, "Sheet!B4", or "B4" on the first sheet.

    A value is a float (TRUE is 1.0), text, "" for a blank, or a CellError such as #NUM! or Err:504.
    """

    def __init__(self, calc, number):
        self._ask = lambda method, *args: calc.ask(method, number, *args)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._ask("close")

    @property
    def sheets(self):
        return self._ask("sheets")

    @property
    def modified(self):
        return self._ask("modified")

    def cells(self, sheet):
        """The values that are not blank or "", by address: {"B4": 14.0}."""
        return self._ask("cells", sheet)

    def values(self, reference):
        return self._ask("values", reference)

    def value(self, reference):
        return self.values(reference)[0][0]

    def formula(self, reference):
        return self._ask("formula", reference)

    def set(self, reference, value):
        """Put a number, text or None in a cell. What depends on it is computed again."""
        self._ask("set", reference, value)

    def type(self, reference, text):
        """Enter text as a user does, and return the value that the cell then has."""
        self._ask("type", reference, text)
        return self.value(reference)

    def recalculate(self):
        """Compute every formula, and return the seconds that it took."""
        return self._ask("recalculate")

    def save(self, path):
        """Save a copy as .xlsx, .ods or .pdf."""
        self._ask("save", Path(path).resolve().as_uri())

    def execute(self, job, reference):
        """Select a cell, run an extension's job, and return its answer."""
        return self._ask("execute", reference, job)
