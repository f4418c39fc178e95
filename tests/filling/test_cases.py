"""A workbook for each row, where the headers are named inputs."""

import openpyxl
import pytest

from tests.filling.helpers import WORKBOOKS, filled, own_book
from xlreliability import recalc
from xlreliability.errors import InputError

RACK = WORKBOOKS / "rack_and_pinion.xlsx"


def results(folder):
    header, *rows = openpyxl.load_workbook(folder / "results.xlsx").active.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_each_row_gets_a_workbook_and_a_row_of_results(tmp_path):
    data = "case;Module, cm\n../as built;0,6\n=1+1;0,7295\nCON;\nx;-1\n"
    done = filled(tmp_path, RACK, data, out="cases")
    names = ["001 as built.xlsx", "002 =1+1.xlsx", "003 CON.xlsx", "004 x.xlsx", "results.xlsx"]
    assert sorted(path.name for path in (tmp_path / "cases").iterdir()) == names
    rows = results(tmp_path / "cases")
    assert [row["P_fatigue"] for row in rows[:2]] == pytest.approx([0.987658, 0.999], abs=2e-6)
    assert recalc(tmp_path / "cases" / names[1]).value("module") == 7.295
    assert rows[1]["case"] == "=1+1"
    assert [(bool(row["problem"]), row["verdict_fatigue"][:4]) for row in rows[2:]] == [(True, "NO V")] * 2
    assert [problem.place[-6:] for problem in done.problems] == ["line 4", "line 5"]


def test_a_users_own_single_case(tmp_path):
    def lay_out(book, sheet):
        sheet.write_row("A1", ["force", 100, "N"])
        sheet.write_row("A2", ["area", 4, "mm²"])
        sheet.write_formula("B3", "=force/area")
        for row, name in enumerate(["force", "area", "stress"], 1):
            book.define_name(name, f"=List!$B${row}")

    filled(tmp_path, own_book(tmp_path, lay_out), "force (kN)\n1\n2\n", out="cases")
    assert [row["stress"] for row in results(tmp_path / "cases")] == [250, 500]


def test_the_target_must_be_a_folder(tmp_path):
    with pytest.raises(InputError, match="name a folder"):
        filled(tmp_path, RACK, "module\n7\n")
