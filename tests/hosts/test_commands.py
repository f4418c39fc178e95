"""`addin` and `doctor`: with the real unopkg for Calc, and with a stand-in for Windows for Excel."""

import contextlib
import os
import platform
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest
from click.testing import CliRunner

from tests.calc import IS_ROOT, NOBODY, Calc, as_ordinary_user, private_home, require_calc
from tests.hosts.cases import NAME
from xlreliability.catalogue import FUNCTIONS
from xlreliability.cli import cli
from xlreliability.hosts import checkup, stamp
from xlreliability.hosts.calc import installing as calc_installing
from xlreliability.hosts.excel import xlwings_files

OFFICE = r"C:\Program Files\Microsoft Office\root\Office16\EXCEL.EXE"
STORE_OFFICE = r"C:\Program Files\WindowsApps\Microsoft.Office.Desktop.Excel_16_x86\Office16\EXCEL.exe"


def run(*args, status=0):
    result = CliRunner().invoke(cli, [str(arg) for arg in args], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture
def no_calc(monkeypatch):
    monkeypatch.setattr(calc_installing, "unopkg", lambda: None)


@pytest.fixture
def windows(tmp_path, monkeypatch, no_calc):
    """A computer with Excel, and with xlwings' DLLs and pywin32 in order."""
    computer = SimpleNamespace(excel=OFFICE, dlls=tmp_path / "Python", check_server=checkup._check_server)
    computer.add_in = tmp_path / "Иван & Co" / "Microsoft" / "Excel" / "XLSTART" / "xlreliability.xlam"

    def open_key(root, key, reserved, access):
        if root != "machine" or not key.endswith(r"App Paths\excel.exe") or not computer.excel:
            raise FileNotFoundError(key)
        return contextlib.nullcontext(computer.excel)

    winreg = SimpleNamespace(HKEY_CURRENT_USER="user", HKEY_LOCAL_MACHINE="machine", OpenKey=open_key)
    vars(winreg).update(
        KEY_READ=1, KEY_WOW64_64KEY=2, KEY_WOW64_32KEY=4, QueryValueEx=lambda key, _: (key, 1)
    )
    monkeypatch.setitem(sys.modules, "winreg", winreg)
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    monkeypatch.setenv("APPDATA", str(computer.add_in.parents[3]))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    monkeypatch.setattr(xlwings_files, "dll_folders", lambda: [computer.dlls])
    monkeypatch.setattr(checkup, "_check_server", lambda: checkup.Finding("It starts."))
    computer.dlls.mkdir()
    for dll in xlwings_files.dlls().values():
        dll.path.touch()
    return computer


def test_excel_install_and_remove_can_be_repeated(windows):
    assert "not installed" in run("doctor", status=1)
    for _ in range(2):
        assert run("addin", "install").startswith("Excel: installed")
    assert list(windows.add_in.parent.iterdir()) == [windows.add_in]
    assert "installed, up to date" in run("doctor")
    assert run("addin", "remove") == "Excel: removed.\n"
    assert "not installed" in run("addin", "remove")
    assert not list(windows.add_in.parent.iterdir())


def test_a_running_excel_keeps_its_add_in(windows, monkeypatch):
    run("addin", "install")
    before = windows.add_in.read_bytes()

    def locked(*args):
        raise PermissionError(13, "The process cannot access the file")

    monkeypatch.setattr(os, "replace", locked)
    assert "close every Excel window" in run("addin", "install", status=2)
    assert list(windows.add_in.parent.iterdir()) == [windows.add_in] and windows.add_in.read_bytes() == before
    monkeypatch.setattr(Path, "unlink", locked)
    assert "close every Excel window" in run("addin", "remove", status=2)


def test_one_host_that_fails_does_not_stop_the_other(windows):
    assert "LibreOffice was not found" in run("addin", "install", "--calc", "--excel", status=1)
    assert windows.add_in.is_file()


def test_doctor_knows_another_python_and_one_that_is_gone(windows, tmp_path, monkeypatch):
    other = tmp_path / "старый venv & 100%" / "python.exe"
    with monkeypatch.context() as then:
        then.setattr(stamp, "interpreter", lambda: str(other))
        run("addin", "install")
    assert f"starts {other}, which is gone" in run("doctor", status=1)
    other.parent.mkdir()
    other.touch()
    assert f"starts another Python, {other}" in run("doctor", status=1)


def test_doctor_knows_a_stale_add_in_and_a_damaged_one(windows, monkeypatch):
    with monkeypatch.context() as then:
        then.delitem(FUNCTIONS, list(FUNCTIONS)[-1])
        run("addin", "install")
    assert "out of date" in run("doctor", status=1)
    windows.add_in.write_bytes(windows.add_in.read_bytes()[:999])
    assert "damaged.\n         Run: xlreliability addin install --excel" in run("doctor", status=1)


def test_doctor_knows_a_missing_dll_and_one_of_another_version(windows):
    run("addin", "install")
    dll = xlwings_files.dlls()[64]
    dll.path.unlink()
    assert f"{dll.name}.\n" in run("doctor", status=1)
    (windows.dlls / "xlwings64-0.30.1.dll").touch()
    report = run("doctor", status=1)
    assert "another version: xlwings64-0.30.1.dll" in report and "--force-reinstall xlwings" in report


@pytest.mark.skipif(sys.platform == "win32", reason="pywin32 is installed")
def test_doctor_starts_the_server_and_finds_no_pywin32(windows):
    finding = windows.check_server()
    assert "pywin32" in finding.text and "--force-reinstall pywin32" in finding.cure


def test_doctor_knows_the_microsoft_store(windows, tmp_path, monkeypatch):
    windows.excel = STORE_OFFICE
    assert "Office is from the Microsoft Store" in run("doctor", status=1)
    windows.excel = None
    assert run("doctor").count("Not found") == 2
    (tmp_path / "Packages" / "Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    assert "Office is from the Microsoft Store" in run("doctor", status=1)
    monkeypatch.setattr(
        sys, "base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12"
    )
    assert "python.org" in run("doctor", status=1) and "python.org" in run("addin", "install", status=2)
    assert not windows.add_in.exists()


def test_macos(monkeypatch, no_calc):
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    assert "no worksheet functions on macOS" in run("doctor")
    assert "no worksheet functions on macOS" in run("addin", "install", "--excel", status=2)
    assert "neither Excel for Windows nor LibreOffice" in run("addin", "install", status=2)
    assert "nothing to remove" in run("addin", "remove")


def test_build(tmp_path):
    for option, name, part in (("--excel", "a.xlam", "xl/vbaProject.bin"), ("--calc", "a.oxt", "types.idl")):
        run("addin", "build", option, "-o", tmp_path / name)
        with zipfile.ZipFile(tmp_path / name) as archive:
            assert part in archive.namelist()
    assert "must end in .xlam" in run("addin", "build", "--excel", "-o", tmp_path / "book.xlsx", status=2)
    assert "choose one" in run("addin", "build", "-o", tmp_path / "b.oxt", status=2)
    assert "does not exist" in run("addin", "build", "--calc", "-o", tmp_path / "no" / "b.oxt", status=2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.oxt", "a.xlam"]


def test_the_self_test_holds_no_saved_verdict_and_overwrites_nothing(tmp_path, no_calc):
    path = tmp_path / "test.xlsx"
    run("doctor", "--self-test", path)
    rows = list(openpyxl.load_workbook(path, data_only=True).active.iter_rows(min_row=7, values_only=True))
    assert [row[0] for row in rows[: len(FUNCTIONS)]] == list(FUNCTIONS)
    assert not any(row[1] or row[3] for row in rows)
    assert "give a new name" in run("doctor", "--self-test", path, status=2)


@pytest.fixture
def calc_user(monkeypatch):
    """An ordinary user with a new LibreOffice profile."""
    require_calc()
    real_run = subprocess.run

    def run_as_user(command, **options):
        if IS_ROOT and "add" in command:
            os.chown(Path(command[-1]).parent, NOBODY, NOBODY)
        return real_run(command, **options, cwd=home, **as_ordinary_user())

    with private_home() as (home, environment):
        for name in ("HOME", "TMPDIR", "UserInstallation"):
            monkeypatch.setenv(name, environment[name])
        monkeypatch.setattr(tempfile, "tempdir", str(home))
        monkeypatch.setattr(subprocess, "run", run_as_user)
        yield home, environment


@pytest.mark.skipif(sys.platform != "linux", reason="only there does LibreOffice use the system's Python")
def test_a_terminal_with_another_python_gets_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(calc_installing, "unopkg", lambda: tmp_path / "program" / "unopkg")
    monkeypatch.setenv("PATH", f"{tmp_path}:/usr/bin")
    assert calc_installing.warning() is None
    (tmp_path / "python3").touch(0o755)
    assert f"{tmp_path}/python3 first on PATH" in calc_installing.warning()


def test_calc_install_and_remove_can_be_repeated(calc_user):
    assert "not installed" in run("doctor", status=1)
    for _ in range(2):
        assert run("addin", "install", "--calc").startswith("LibreOffice Calc: installed")
    assert "installed, up to date" in run("doctor")
    assert run("addin", "remove", "--calc") == "LibreOffice Calc: removed.\n"
    assert "not installed" in run("addin", "remove", "--calc")
    with Calc(*calc_user) as calc, calc.open() as book:
        assert book.type("A1", "=RANGE_SD(0,6)") == NAME
