"""A call from a cell, through the built VBA and xlwings, as far as it runs without Excel."""

import datetime
import os
import shlex
import sys

import pytest
from pyopenvba.interpreter._objects import MemberSpec

from tests.hosts.cases import CELL_RULES, DIV0, EXPECTED_VALUES, NA, NAME, NUM, SHEET, VALUE
from tests.hosts.fake_excel import COM_MISSING, UDFS, com_error_value
from xlreliability import cells
from xlreliability.catalogue import FUNCTIONS
from xlreliability.hosts import self_test

AS_BEFORE = "Application.EnableEvents And Application.Calculation = xlCalculationAutomatic"

# A command bar, its list of controls and its one control, all in one.
MENU = """
Public Name, Tag, Caption, OnAction, Added As Long
Public Function Controls()
    Set Controls = Me
End Function
Public Function Add(ByVal Type, ByVal Temporary)
    Added = Added + 1
    Set Add = Me
End Function
Public Function FindControl(ByVal Tag)
    Set FindControl = Nothing
    If Me.Tag = Tag Then Set FindControl = Me
End Function
"""
MENUS = """
Function NewBars()
    Set NewBars = New Collection
    For Each title In Array("Cell", "Row", "List Range Popup")
        Set bar = New Menu
        bar.Name = title
        NewBars.Add bar
    Next
End Function
Function Listed(bars, index)
    Listed = bars(index).Added & " " & bars(index).Caption & " " & bars(index).OnAction
End Function
"""


def fill(excel):
    for address, value in SHEET.items():
        excel.put(address, value)


def test_expected_values(excel):
    for formula, value, tolerance in EXPECTED_VALUES:
        assert excel.type(f"={formula}") == pytest.approx(value, rel=tolerance, abs=0), formula


def test_cell_rules(excel):
    fill(excel)
    only_in_excel = [
        ("RANGE_SD(A4,750)", VALUE),
        ("RANGE_SD(TRUE,750)", VALUE),
        ("INDEX(RANGE_SD(A3:A5,750),1,1)", 5),
        ("INDEX(RANGE_SD(A3:A5,750),3,1)", DIV0),
        ("EQUIVALENT_LOAD(A1:A5,A1:A5,1)", DIV0),
        ("EQUIVALENT_LOAD(B:B,C:C,1)", 13.25),
        ("RANGE_SD((A1,A3),750)", VALUE),
    ]
    for formula, expected in CELL_RULES + only_in_excel:
        assert excel.type(f"={formula}") == pytest.approx(expected), formula


def test_the_self_test_passes_and_so_runs_every_wrapper(excel, tmp_path):
    path = tmp_path / "self-test.xlsx"
    path.write_bytes(self_test.build())
    excel.app.activate_workbook(excel.app.open_workbook(path))
    for block in ("B7:B999", "D7:D999", "D1"):
        excel.cells(block).vba_get("Calculate")
    assert excel.value("D1").startswith("pass: all")
    assert set(excel.server.calls) == set(FUNCTIONS)


def test_a_cells_format_does_not_change_its_number(excel):
    for shown_as in ("$#,##0.00", "yyyy-mm-dd"):
        excel.put("A1", 2.123456789)
        excel.put("A1", shown_as, "NumberFormat")
        assert excel.type("=RANGE_MEAN(A1,A1)") == 2.123456789


def test_xlwings_hands_over_every_error_and_omission(com_server):
    def call(*args):
        return com_server.XLPython().CallUDF(UDFS, "RANGE_SD", args)

    assert call(600.0, 750.0, COM_MISSING) == 25
    assert call(600.0, 750.0, com_error_value(2045)) == "2045 "
    assert call(com_error_value(2099), 750.0) == "2015 "
    assert call(float(com_error_value(2042)), 0.0) > 3e8


def test_a_fault_in_a_function_is_an_error_and_not_text(excel, monkeypatch):
    monkeypatch.setattr(cells, "call", lambda *args: 1 / 0)
    assert excel.type("=RANGE_SD(1,2)") == VALUE
    assert "ZeroDivisionError" in excel.explain("Z1")


def test_python_and_the_dll_are_those_of_the_install(excel):
    excel.type("=RANGE_SD(1,2)")
    python, option, script, module, class_id = shlex.split(excel.app.evaluate("CommandLine"))
    assert os.path.samefile(python, sys.executable) and os.path.isfile(script)
    assert (option, module, class_id) == ("-E", "xlreliability.hosts.excel.server", "$(CLSID)")
    assert excel.app.evaluate("LoadedPath").startswith(os.path.join(sys.prefix, "xlwings64-"))


@pytest.mark.parametrize(
    "fault, words",
    [({"refusal": "Python process exited"}, "Python process exited"), ({"dll_missing": True}, "Cannot load")],
)
def test_a_python_that_does_not_start_is_tried_again_only_after_a_pause(excel, fault, words):
    start = datetime.datetime(2030, 1, 1)
    excel.app.freeze_clock(start)
    excel.prepare(**fault)
    assert excel.type("=RANGE_SD(600,750)") == NA
    excel.prepare()
    assert excel.type("=RANGE_SD(600,750)") == NA
    assert words in excel.explain("Z1") and "xlreliability doctor" in excel.explain("Z1")
    excel.app.freeze_clock(start + datetime.timedelta(seconds=11))
    assert excel.type("=RANGE_SD(600,750)") == 25


def test_a_python_that_dies_spoils_one_call(excel):
    excel.server.dead = True
    assert excel.type("=RANGE_SD(600,750)") == NA
    excel.server.dead = False
    assert excel.type("=RANGE_SD(600,750)") == 25


def test_help_for_every_function_and_argument(excel):
    excel.app.run("Workbook_Open")
    assert excel.is_addin
    assert [macro.rpartition("!")[2] for macro in excel.help] == list(FUNCTIONS)
    for (category, summary, arguments), function in zip(excel.help.values(), FUNCTIONS.values(), strict=True):
        assert category == "Reliability" and summary[:200] == function.summary[:200]
        assert len(arguments) == len(function.parameters)
        assert all(0 < len(text) <= 255 for text in (summary, *arguments))
    _, _, arguments = excel.help["'Book1'!GEAR_UNIT_LOAD"]
    assert arguments[0] == "torque on the pinion, N·m."
    assert arguments[5] == "dynamic factor. Optional, 1 by default."


class TestExplain:
    SENTENCE = "RANGE_SD: sigmas is -1; it must be greater than 0"

    def test_the_cells_own_sentence(self, excel):
        excel.put("B2", "=1+RANGE_SD(600,750,-1)")
        assert excel.explain("B2") == f"Sheet1!B2 shows #NUM!\n\n{self.SENTENCE}"
        assert excel.entered == [] and excel.app.evaluate(AS_BEFORE)

    def test_an_error_is_followed_through_sheets_names_and_ranges(self, excel):
        excel.book.vba_get("Worksheets").vba_get("Add").vba_set("Name", "Cam (2)")
        excel.put("'Cam (2)'!C3", "=RANGE_SD(600,750,-1)")
        excel.app.add_named_range("spread", "='Cam (2)'!$C$3")
        excel.put("Sheet1!A1", "=RANGE_SD(600,750,-2)")
        excel.put("Sheet1!A2", "=spread*2")
        excel.put("Sheet1!A4", "=SUM(A2:A3)")
        excel.put("'Cam (2)'!D4", '=RANGE_MEAN(1,Sheet1!A4)&"Sheet1!A1"')
        assert excel.explain("'Cam (2)'!D4") == f"Cam (2)!C3 shows #NUM!\n\n{self.SENTENCE}"

    @pytest.mark.parametrize("reference, kind", [("B1", "Formula2"), ("B1:B6", "FormulaArray")])
    def test_an_array(self, excel, reference, kind):
        excel.put(reference, "=RANGE_SD(600,750,{3;-1;-1;-2;-3;-4})", kind)
        assert excel.value("B1") == 25 and excel.value("B2") == NUM
        words = excel.explain("B2")
        assert words.count(self.SENTENCE) == 1 and words.endswith("And more.")

    def test_the_menu_item_is_added_once(self, excel, monkeypatch):
        excel.app.add_module(MENU, name="Menu", kind="class")
        excel.app.add_module(MENUS, name="Menus")
        bars = excel.app.interpreter.run("NewBars", [])
        spec = MemberSpec("CommandBars", "property", lambda application: bars)
        monkeypatch.setitem(type(excel.app.application)._vba_members, "commandbars", spec)
        for _ in range(2):
            excel.app.run("Host_SheetBeforeRightClick", excel.book, excel.cells("A1"), False)
        item = "1 Explain This Error 'Book1'!XlrExplain"
        assert [excel.app.run("Listed", bars, index) for index in (1, 2, 3)] == [item, "0  ", item]

    def test_errors_that_are_not_ours(self, excel):
        fill(excel)
        excel.put("B2", "=RANGE_SD(A5,750)")
        assert excel.explain("B2").startswith("Sheet1!A5 shows #DIV/0!\n\nNo xlreliability function")
        assert excel.explain("A1").startswith("Select a cell that shows an error")


class TestBinding:
    ELSEWHERE = r"'C:\Users\O''Neil (plant)\AppData\Roaming\Microsoft\Excel\XLSTART\xlreliability.xlam'!"

    @pytest.mark.parametrize(
        "prefix", [ELSEWHERE, "XLRELIABILITY.XLAM!", "_xludf.", "ORG.XLRELIABILITY.ADDIN."]
    )
    def test_every_spelling_becomes_bare(self, excel, prefix):
        start = f'''=IF(T[a'[b]="""","{prefix}RANGE_SD(",@'''
        written = f"{start}{prefix}RANGE_SD(1,{prefix}range_mean(2,3)))"
        assert excel.app.run("XlrBinding.Bare", written) == f"{start}RANGE_SD(1,range_mean(2,3)))"

    @pytest.mark.parametrize(
        "formula",
        [
            r"='C:\fluids.xlam'!DENSITY(1)",
            "=myxlreliability.xlam!DENSITY(1)",
            "=_xll.DENSITY(1)",
            "=MY_DENSITY(1)",
            '="DENSITY(1)"',
            "='DENSITY(1)'!A1",
            "=T[DENSITY(kg)]",
            "=DENSITY*(2)",
        ],
    )
    def test_what_is_not_ours(self, excel, formula):
        assert not excel.app.run("XlrCallsUs", formula)
        assert excel.app.run("XlrBinding.Bare", formula) == formula

    def test_only_calls_that_need_it_are_touched(self, excel):
        fill(excel)
        excel.put("H1", "=RANGE_SD(A1,750)")
        excel.put("H2", "=RANGE_SD(A1,750)")
        excel.put("H3", "=ORG.XLRELIABILITY.ADDIN.RANGE_SD(A1,750)")
        excel.put("H4:H5", "=ORG.XLRELIABILITY.ADDIN.RANGE_SD({600;720},750)", "FormulaArray")
        excel.put("H6", "=MISSPELT(A1)")
        excel.put("H7", "'=RANGE_SD(1,2)")
        excel.put("H3", "@", "NumberFormat")
        excel.unbound = {(2, 8)}
        excel.cells("H2").vba_get("Calculate")
        assert excel.value("H2") == excel.value("H3") == NAME
        excel.book.vba_set("Saved", True)
        excel.open()
        assert excel.entered == ["H2", "H3", "H4:H5"]
        assert [excel.value(f"H{row}") for row in range(1, 7)] == [25, 25, 25, 25, 5, NAME]
        assert excel.cells("H3").vba_get("NumberFormat") == "@" and excel.book.vba_get("Saved")
        assert excel.app.evaluate(AS_BEFORE)

    def test_calls_that_show_a_saved_value_but_are_not_bound(self, excel):
        excel.put("A1", 600)
        excel.put("B1", "=IFERROR(RANGE_SD(A1,750),0)")
        excel.put("B2", "=RANGE_SD(A1,750,{3;1})")
        excel.put("C1", "=B1*2")
        assert excel.value("B1") == excel.value("B2") == 25
        excel.unbound = {(1, 2), (2, 2)}
        excel.open()
        assert excel.entered == ["B1", "B2"]
        excel.put("A1", 720)
        assert [excel.value(address) for address in ("B1", "B2", "B3", "C1")] == [5, 5, 15, 10]

    def test_a_defined_name(self, excel):
        excel.app.add_named_range("spread", "=ORG.XLRELIABILITY.ADDIN.RANGE_SD(600,750)")
        excel.open()
        assert excel.type("=spread") == 25

    def test_a_workbook_with_no_calls_does_not_start_python(self, excel):
        fill(excel)
        excel.book.vba_get("Worksheets").vba_get("Add")
        excel.open()
        assert excel.entered == [] and excel.app.evaluate("Starts") == 0
