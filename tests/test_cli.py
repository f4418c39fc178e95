"""recalc, eval and functions, as a user types them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from tests.workbook.books import P_PUBLISHED, PUBLISHED, read_back, saved
from xlreliability.cli import cli, progress
from xlreliability.display import format_value

ROOT = Path(__file__).parents[1]


def run(*args):
    return CliRunner().invoke(cli, list(map(str, args)), catch_exceptions=False)


@pytest.fixture
def book(tmp_path):
    path = tmp_path / "plant.xlsx"
    cells = PUBLISHED | {"E1": ("=P_INTERFERENCE(A1,B1,C1,D1)", P_PUBLISHED)}
    path.write_bytes(saved(cells, {"spread": "S!$B$1"}))
    return path


def test_the_main_job(tmp_path):
    command = [sys.executable, "-m", "xlreliability", "recalc", "workbooks/rack_and_pinion.xlsx"]
    printed = subprocess.check_output([*command, "--set", "module=7", "-o", tmp_path / "m7.xlsx"], cwd=ROOT)
    assert b"0.99825  (was 0.98766)" in printed
    assert "0.99825" in run("recalc", tmp_path / "m7.xlsx").stdout


def test_with_no_target_it_only_prints(book):
    before = book.read_bytes()
    result = run("recalc", book, "--set", "S!A1=257")
    assert (result.exit_code, book.read_bytes()) == (0, before)
    assert "S!E1  0.5  (was 0.98865)" in result.stdout


def test_a_failed_call_is_written_listed_and_exits_1(book):
    result = run("recalc", book, "--in-place", "--set", "spread=-5,5", "--json")
    assert result.exit_code == 1
    assert result.stderr == "S!E1: #NUM! P_INTERFERENCE: sR is -5.5; it must be at least 0\n"
    assert json.loads(result.stdout)["results"] == [
        {"name": None, "cell": "S!E1", "value": {"error": "#NUM!"}}
    ]
    assert read_back(book.read_bytes())["E1"].data_type == "e"


@pytest.mark.parametrize(
    ("typed", "value"),
    [("7", 7), ("99.9%", 0.999), ("007", "007"), ("'5", "5"), ("=1+1", "=1+1"), ("true", True), ("", None)],
)
def test_typed_values(book, typed, value):
    assert run("recalc", book, "--in-place", "--set", f"S!A5={typed}").exit_code == 0
    assert read_back(book.read_bytes())["A5"].value == value


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["--set", "sprad=1"], "Did you mean spread?"),
        (["--set", "spread"], "NAME=VALUE"),
        (["--set", "spread=881,000"], "write 881000 or 881.0"),
        (["-o", "other.xlsx"], "not both"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(book, args, words):
    before = book.read_bytes()
    result = run("recalc", book, "--in-place", *args)
    assert (result.exit_code, book.read_bytes()) == (2, before)
    assert words in result.stderr


def test_a_missing_file_is_named(tmp_path):
    result = run("recalc", tmp_path / "gone.xlsx")
    assert (result.exit_code, "gone.xlsx does not exist" in result.stderr) == (2, True)


def test_a_long_run_shows_progress(book, monkeypatch):
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0)
    assert "plant.xlsx: reading, 0%" in run("recalc", book).stderr


@pytest.mark.parametrize(
    ("formula", "status", "out", "err"),
    [
        ("RANGE_MEAN(600,750)", 0, "675\n", ""),
        ("=-2^2", 0, "4\n", ""),
        ("-range_mean({1;2},4)", 0, "-2.5\n-3\n", ""),
        ("RANGE_SD(1,2,0)", 1, "#NUM!\n", "sigmas is 0"),
        ("1/0", 1, "#DIV/0!\n", "#DIV/0!"),
        ("KHBETTA(1)", 2, "", "Did you mean KHBETA?"),
        ("RANGE_MEAN(0,5;1)", 2, "", "commas"),
        ("RANGE_MEAN(A1,2)", 2, "", "refers to a cell"),
        ("", 2, "", "ends too soon"),
    ],
)
def test_eval(formula, status, out, err):
    result = run("eval", formula)
    assert (result.exit_code, result.stdout) == (status, out)
    assert err in result.stderr


def test_functions_lists_and_explains():
    assert "KHBETA_WIDTH" in run("functions").stdout
    assert "face width, mm (greater than 0)" in run("functions", "gear_unit_load").stdout
    assert "Did you mean KHBETA?" in run("functions", "khbetta").stderr
    assert "Did you mean recalc?" in run("recalk").stderr


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.987658, "0.98766"), (1 - 3.1e-9, "0.9999999969"), (3.1107e-17, "3.1107e-17"), (881000.0, "881000")],
)
def test_a_probability_is_never_shown_as_certain(value, text):
    assert format_value(value) == text
