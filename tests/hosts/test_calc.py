"""The extension in a real headless Calc."""

import contextlib
import math
import os
import re
import shutil
import signal
import sys
import time
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol

import xlreliability
from tests.calc import running_calc
from tests.hosts.cases import CELL_RULES, EXPECTED_VALUES, NA, NAME, NUM, SHEET, VALUE
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import CellError
from xlreliability.hosts import self_test
from xlreliability.hosts.calc.build import WORKER, build

TEMPLATES = sorted((Path(__file__).parents[2] / "workbooks").glob("*.xlsx"))
# Every formula written here is saved with this result, which no test expects unless it says so.
SAVED = 77
SENTENCE = "RANGE_SD: sigmas is -1; it must be greater than 0"


def write(path, sheets, names=None, protect=False, table=None):
    with xlsxwriter.Workbook(path) as book:
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            for address, value in cells.items():
                if ":" in address:
                    sheet.write_array_formula(address, value, None, SAVED)
                elif str(value).startswith("="):
                    sheet.write_formula(address, value, None, SAVED)
                else:
                    sheet.write(address, value)
            if protect:
                sheet.protect("secret")
        if table:
            sheet.add_table(*table)
        for name, formula in (names or {}).items():
            book.define_name(name, formula)
    return path


def results(calc, tmp_path, formulas):
    """Calc's value for each formula, read from an .xlsx file, and that file."""
    cells = {f"H{row}": f"={formula}" for row, formula in enumerate(formulas, 1)}
    path = write(tmp_path / "formulas.xlsx", {"S": {**SHEET, **cells}})
    with calc.open(path) as book:
        book.recalculate()
        return [value for (value,) in book.values(f"H1:H{len(cells)}")], path


def explain(book, reference):
    return book.execute("org.xlreliability.Explain", reference)["Text"]


def test_expected_values(calc, tmp_path):
    shown, _ = results(calc, tmp_path, [formula for formula, _, _ in EXPECTED_VALUES])
    for value, (formula, expected, tolerance) in zip(shown, EXPECTED_VALUES, strict=True):
        assert value == pytest.approx(expected, rel=tolerance, abs=0), formula


def test_the_cell_rules_hold_as_in_recalc(calc, tmp_path):
    shown, path = results(calc, tmp_path, [formula for formula, _ in CELL_RULES])
    engine = xlreliability.recalc(path, compute_all=True)
    for row, (value, (formula, expected)) in enumerate(zip(shown, CELL_RULES, strict=True), 1):
        assert value == pytest.approx(expected), formula
        assert engine.value(f"S!H{row}") == pytest.approx(expected), formula


def test_what_the_manual_says_differs_in_calc(calc, tmp_path):
    differences = {
        "RANGE_SD(A4,750)": 125,
        "RANGE_SD(TRUE,7)": 1,
        "RANGE_SD(600,750,0)": 25,
        "SPINDLE_DEFLECTION(3000,100,300,80,100,40,600000,300000,,A4)*300": pytest.approx(-1),
        'SPINDLE_DEFLECTION(3000,100,300,80,100,40,600000,300000,,IF(A4="","",A4))': pytest.approx(
            0.01857438
        ),
        "INDEX(RANGE_SD(A3:A5,750),1,1)": CellError("Err:504"),
        "RANGE_SD(A1:A3,750)": 25,
        "TYPE(RANGE_SD(600,750))": 64,
        "ERROR.TYPE(RANGE_SD(750,600))": NA,
        "NOT(RANGE_SD(750,600)>1)": 0,
    }
    assert results(calc, tmp_path, differences)[0] == list(differences.values())


@pytest.mark.parametrize("ours, built_in", [("RANGE_MEAN(1,3)", "SQRT(4)"), ("RANGE_MEAN(3,1)", "EXP(1000)")])
def test_a_result_behaves_as_a_built_in_functions_does(calc, tmp_path, ours, built_in):
    uses = """X+1 IF(X>1,"a","b") IFERROR(X,"e") ISERROR(X) ISNUMBER(X) COUNT(X,1) MAX(X,1) SUM(X,1)
    TEXT(X,"0.00") "a"&X AND(X>1,TRUE) OR(X>1,FALSE) CHOOSE(X,5,6) INDEX(B1:B2,X) MATCH(X,C1:C2,1)
    COUNTIF(C1:C2,"<"&X) SUMPRODUCT(B1:B2*X) IF(X>1,SUM(B1:B2),0) IF(COUNT(B1:B2)<2,"",X)
    CEILING(X,1) ROUND(X,1) NORMSDIST(X)"""
    formulas = [re.sub(r"\bX\b", call, use) for use in uses.split() for call in (ours, built_in)]
    shown, _ = results(calc, tmp_path, formulas)
    assert shown[::2] == shown[1::2] and NAME not in shown


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda path: path.stem)
def test_a_template_with_changed_inputs_equals_recalc(calc, template):
    saved = xlreliability.recalc(template)
    inputs = _some_inputs(template)
    engine = xlreliability.recalc(template, inputs=inputs)
    changed = 0
    with calc.open(shutil.copy(template, calc.home)) as book:
        for name, value in inputs.items():
            book.set(name, value)
        for sheet in book.sheets:
            shown = {tuple(n + 1 for n in xl_cell_to_rowcol(at)): v for at, v in book.cells(sheet).items()}
            expected = {at: value for at, value in engine.cells(sheet).items() if value not in ("", None)}
            assert shown.keys() == expected.keys()
            for at, value in expected.items():
                assert _agree(shown[at], value), (sheet, at, shown[at], value)
            before = saved.cells(sheet)
            changed += sum(value != before.get(at) for at, value in expected.items())
    assert changed > len(inputs)


def _some_inputs(template):
    """Of the named inputs that need not be whole, and the tables' first rows: every fourth, made smaller."""
    book = openpyxl.load_workbook(template)
    numbers = {}
    for name, defined in book.defined_names.items():
        for title, address in defined.destinations if defined.type == "RANGE" else ():
            sheet, address = book[title], address.replace("$", "")
            rules = [rule for rule in sheet.data_validations.dataValidation if rule.type == "custom"]
            if ":" not in address and any(address in rule and "INT(" not in rule.formula1 for rule in rules):
                numbers[name] = sheet[address].value
    for sheet in book:
        for table in sheet.tables.values():
            numbers |= {f"'{sheet.title}'!{cell.coordinate}": cell.value for cell in sheet[table.ref][1]}
    numbers = [(name, value) for name, value in numbers.items() if type(value) in (int, float)]
    return {name: value * (0.9999 if n else 0.9) for n, (name, value) in enumerate(numbers[::4])}


def _agree(shown, expected):
    if isinstance(shown, float) and isinstance(expected, float | int):
        return math.isclose(shown, expected, rel_tol=1e-9, abs_tol=1e-13 if 0 in (shown, expected) else 0)
    # Calc keeps an error inside a range to itself.
    return shown == expected or (shown == CellError("Err:504") and isinstance(expected, CellError))


def test_the_self_test_passes_with_the_add_in_and_fails_without(calc, tmp_path):
    path = tmp_path / "self-test.xlsx"
    path.write_bytes(self_test.build())
    with calc.open(path) as book:
        assert book.value("D1").startswith("pass: all")
        assert set(FUNCTIONS) <= set(book.cells(self_test.SHEET).values())
    with running_calc() as plain, plain.open(path) as book:
        assert re.fullmatch(r"FAIL: (\d+) of \1", book.value("D1"))


def test_typing_and_help(calc):
    with calc.open() as book:
        assert book.type("A1", "=range_sd(600,750)") == 25
        assert book.formula("A1") == "=RANGE_SD(600,750)"
        assert book.type("A1", "=RANGE_SD(600)") == VALUE
        assert "hi is missing; write RANGE_SD(lo, hi, [sigmas=3])" in explain(book, "A1")
    for function in FUNCTIONS.values():
        described = calc.ask("function_help", function.name)
        assert described["description"] == function.summary
        assert [name for name, _ in described["arguments"]] == [p.name for p in function.parameters]
    assert calc.ask("function_help", "GEAR_UNIT_LOAD")["arguments"][0] == [
        "T",
        "torque on the pinion, N·m. Required.",
    ]
    assert dict(calc.ask("function_help", "FIT_PRESSURE")["arguments"])["nu"].endswith("counts as 0.")


@pytest.mark.parametrize("way", ["plain", "read-only", "protected", "large"])
def test_bare_names_are_bound_on_load(calc, tmp_path, way):
    cells = {
        **{"A1": 600, "A2": 900, "B1": "=RANGE_SD(A1,750)", "B2": "=B1*2", "B3": "=2*range_sd(low,750)"},
        "B4": '=IF(A1>0,RANGE_SD(A1,750,),"RANGE_SD(")+SUM({1,2;3,4})+_xlfn.NORM.S.DIST(0,TRUE)',
        "B5": "=RANGE_SD(A1,SUM(Sizes[d]))",
        "C1:D2": "{=RANGE_SD(A1:A2,{750,780})}",
    }
    many = {f"J{row}": "=RANGE_SD($A$1,750)" for row in range(1, 2100)} if way == "large" else {}
    table = "F1:F3", {"name": "Sizes", "columns": [{"header": "d"}], "data": [[700], [50]]}
    path = write(tmp_path / "b.xlsx", {"S": cells | many}, {"low": "=S!$A$1"}, way == "protected", table)
    with calc.open(path, read_only=way == "read-only") as book:
        assert not book.modified
        book.recalculate()
        assert book.values("B1:B5") == [[25], [50], [50], [35.5], [25]]
        assert book.values("C1:D2") == [[25, 30], [NUM, NUM]]
        if way in ("plain", "large"):
            book.set("low", 720)
            assert book.values("B1:C1") == [[5, 5]]


def test_binding_leaves_no_blank_in_manual_mode_and_no_text_in_a_text_cell(calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as file:
        file.set_calc_mode("manual")
        sheet = file.add_worksheet()
        sheet.write_formula("A1", "=RANGE_SD(0,6)", file.add_format({"num_format": "@"}), 1)
        sheet.write_formula("A2", "=RANGE_SD(0,12)", None, 2)
        sheet.write_formula("A3", "=A1+A2", None, 3)
        sheet.write_formula("B1", "=RANGE_SD(600,750,-1)", None, "#NUM!")
    with calc.open(tmp_path / "b.xlsx") as book:
        assert book.values("A1:A3") == [[1], [2], [3]]
        book.recalculate()
        assert explain(book, "B1").endswith(SENTENCE) and book.value("B1") == NUM
        book.set("A2", 5)
        assert book.value("A3") == 3, "calculation is still manual"


def test_a_call_in_a_defined_name_is_bound(calc, tmp_path):
    with calc.open(
        write(tmp_path / "b.xlsx", {"S": {"A1": "=spread"}}, {"spread": "=RANGE_SD(0,6)"})
    ) as book:
        book.recalculate()
        assert book.value("A1") == 1


def test_other_formulas_keep_their_saved_values(calc, tmp_path):
    others = ["=PLANT_TAG(1)", "=MY_DENSITY(1)", "=_xll.DENSITY(1)", '="RANGE_SD(1)"', "=1+1"]
    cells = {
        f"A{row}": formula for row, formula in enumerate(["=RANGE_SD(0,6)", *others, "=RANGE_SD(0,6)"], 1)
    }
    with calc.open(write(tmp_path / "b.xlsx", {"S": cells})) as book:
        assert book.values("A2:A6") == [[SAVED]] * 5


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_what_calc_saves_works_when_opened_again(calc, tmp_path, suffix):
    with calc.open(write(tmp_path / "b.xlsx", {"S": {"A1": 600, "B1": "=RANGE_SD(A1,750)"}})) as book:
        book.save(tmp_path / f"saved{suffix}")
    with calc.open(tmp_path / f"saved{suffix}") as book:
        book.set("A1", 720)
        assert book.value("B1") == 5
    if suffix == ".xlsx":
        assert xlreliability.recalc(tmp_path / "saved.xlsx", inputs={"S!A1": 720}).value("S!B1") == 5


@pytest.mark.parametrize("protect", [False, True])
def test_an_error_is_explained_where_it_began(calc, tmp_path, protect):
    sheets = {
        "S": {"C3": "=RANGE_SD(600,750,-2)", "A2": "=spread*2", "A4": "=SUM(A2:A3)"},
        "Cam (2)": {"C3": "=1+RANGE_SD(600,750,-1)", "D4": "=RANGE_MEAN(1,S!A4)", "E1": "='Cam (2)'!C3"},
    }
    with calc.open(write(tmp_path / "b.xlsx", sheets, {"spread": "='Cam (2)'!$E$1"}, protect)) as book:
        book.recalculate()
        modified = book.modified
        for start in ("Cam (2)!C3", "Cam (2)!D4"):
            assert explain(book, start) == f"Cam (2)!C3 shows #NUM!\n\n{SENTENCE}"
        assert book.formula("Cam (2)!C3") == "=1+RANGE_SD(600,750,-1)" and book.modified == modified


def test_other_explanations(calc, tmp_path):
    cells = {
        "A1:A9": "{=RANGE_SD(600,750,{3;-1;-1;-2;-3;-4;-5;-6;-7})}",
        "B1": "=1/0",
        "B2": "=RANGE_SD(B1,1)",
    }
    with calc.open(write(tmp_path / "b.xlsx", {"S": cells | {"B3": "=[1]!RANGE_SD(1,2)"}})) as book:
        book.recalculate()
        assert explain(book, "A3").count(SENTENCE) == 1 and explain(book, "A3").endswith("And 2 more.")
        assert explain(book, "B2").startswith("S!B1 shows #DIV/0!\n\nNo xlreliability function")
        assert explain(book, "B3").endswith("xlreliability repair")
        assert explain(book, "A1").startswith("Select a cell that shows an error")


def workers(calc):
    """The process ids of the workers that this Calc has started."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (
                os.getsid(int(process.name)) == calc.pid
                and WORKER.encode() in (process / "cmdline").read_bytes()
            ):
                found.append(int(process.name))
    return found


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the worker in /proc")
def test_a_worker_that_dies_starts_again_and_one_that_hangs_is_stopped(tmp_path):
    extension = tmp_path / "impatient.oxt"
    extension.write_bytes(build(timeout=3))
    with running_calc(extensions=[extension]) as calc, calc.open() as book:
        assert book.type("A1", "=RANGE_SD(0,6)") == 1
        os.kill(*workers(calc), signal.SIGKILL)
        assert book.type("A1", "=RANGE_SD(0,12)") == 2
        os.kill(*workers(calc), signal.SIGSTOP)
        assert book.type("A1", "=RANGE_SD(0,18)") == NA
        assert book.type("A1", "=RANGE_SD(0,24)") == 4
        assert len(workers(calc)) == 1
    for _ in range(300):
        if workers(calc):
            time.sleep(0.1)
    assert not workers(calc), "the worker ends with Calc"
