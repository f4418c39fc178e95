import io
import math

import openpyxl
import pytest
import xlsxwriter
from click.testing import CliRunner
from openpyxl.comments import Comment
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation
from scipy import stats

from tests.portable.helpers import (
    assert_needs_no_add_in,
    by_address,
    differences,
    formula_in,
    is_marked,
    opened,
    with_links,
)
from tests.workbook.books import P_PUBLISHED, PUBLISHED, edited, packed, parts, read_back, saved, unsaved
from xlreliability import CellError, InputError, pf_interference, recalc
from xlreliability.cli import cli
from xlreliability.portable.exporting import export
from xlreliability.portable.limits import fits_excel
from xlreliability.portable.marks import DEPENDENT_FILL
from xlreliability.workbook.bare import bare_workbook

P = "P_INTERFERENCE(A1,B1,C1,D1)"
OPEN_FORM = 'PF_INTERFERENCE(A1,B1,C1,D1,"weibull")'
PF_WEIBULL = pf_interference(413, 56, 257, 39.4, "weibull")


@pytest.fixture
def follows(calc, tmp_path):
    """Checks that the export follows changed inputs as the original does, in recalc and in Calc."""

    def check(original, *changes, sheet="S", **options):
        path = tmp_path / "exported.xlsx"
        done = export(original, path, **options)
        assert_needs_no_add_in(done.data)
        inputs = {}
        with calc.open(path) as book:
            for change in ({}, *changes):
                inputs |= change
                for cell, value in change.items():
                    book.set(cell, value)
                book.recalculate()
                wanted = by_address(recalc(original, inputs=inputs), sheet)
                assert not differences(book.cells(sheet), wanted)
                again = recalc(done.data, inputs=inputs, compute_all=True)
                assert not again.problems
                assert not differences(by_address(again, sheet), wanted)
        return done

    return check


def register(rows, formula, columns=("mR", "sR", "mQ", "sQ", "dist")):
    """A table with a calculated column, as Excel saves it."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        headings = [*({"header": name} for name in columns), {"header": "P", "formula": formula}]
        options = {"name": "Parts", "data": rows, "columns": headings}
        book.add_worksheet("S").add_table(0, 0, len(rows), len(columns), options)
    return stream.getvalue()


def test_the_saved_values_are_true_and_the_formula_is_plain_to_read():
    done = export(saved(PUBLISHED | {"E1": ("=" + P, 0.5), "F1": ("=1-E1", 0.5)}))
    values = read_back(done.data)
    assert values["E1"].value == pytest.approx(P_PUBLISHED, rel=1e-10)
    assert values["F1"].value == pytest.approx(1 - P_PUBLISHED, rel=1e-8)
    assert "_xlfn.NORM.S.DIST((A1-C1)/SQRT(B1^2+D1^2),TRUE)" in opened(done.data)["S"]["E1"].value
    assert (done.live, done.frozen, done.problems) == (1, {}, [])


def test_cell_rules(follows):
    cells = PUBLISHED | {
        "A2": '=IF(A3=1,NA(),IF(A3=2,1/0,IF(A3=3,"",413)))',
        "A3": 0,
        "E1": "=" + P,
        "E2": "=P_INTERFERENCE(A2,B1,C1,D1)",
        "E3": "=RANGE_SD(C1,A1,F1)",
        "E4": "=RANGE_SD(C1,A1,A2)",
        "E5": "=FATIGUE_SAFETY(A1,2,B1,0,A2*2)",
        "E6": "=GEAR_UNIT_LOAD(A1,B1,C1,,2)",
        "E7": "=RANGE_MEAN(A1)",
        "E8": "=RANGE_MEAN(A1,2,3)",
        "E9": "=P_MARGIN(A1,-1)",
        "E10": '=P_MARGIN(A1/400,"0,02")',
        "E11": "=P_MARGIN(A1,TRUE)",
        "E12": "=P_INTERFERENCE(A1,B1,A2,D1)",
        "E13": "=EQUIVALENT_LOAD(A1:A2,{1;2},3)",
    }
    changes = [{"S!A3": n} for n in (1, 2, 3, 0)] + [{"S!F1": 2}, {"S!F1": 0}, {"S!B1": -1}, {"S!B1": 56}]
    follows(unsaved(cells), *changes, {"S!A1": None})


def test_a_logical_value_is_not_a_number():
    done = export(
        unsaved(PUBLISHED | {"E1": "=" + P, "E2": "=RANGE_SD(C1,A1,B1)", "E3": "=P_MARGIN(2,IF(1,B1))"})
    )
    changed = recalc(done.data, inputs={"S!B1": True})
    assert [changed.value(f"S!E{row}") for row in (1, 2, 3)] == [CellError("#VALUE!")] * 3


def test_far_tails_and_narrow_scatter(follows):
    cells = {"A1": 900, "B1": 20, "C1": 257, "D1": 10, "E1": "=PF_INTERFERENCE(A1,B1,C1,D1)"}
    cells["E2"] = '=PF_INTERFERENCE(A1,B1,C1,D1,"lognormal","lognormal")'
    narrow = {"S!B1": 0.001, "S!C1": 899.99, "S!D1": 0.0002}
    done = follows(unsaved(cells), narrow, {"S!B1": 0, "S!D1": 0})
    assert read_back(done.data)["E1"].value == pytest.approx(stats.norm.sf(643 / math.hypot(20, 10)), abs=0)


def test_operators_around_and_within_a_call_keep_their_order(follows):
    cells = PUBLISHED | {
        "E1": "=-ENDURANCE_CV(1,2,2)^2",
        "E2": "=2^RANGE_MEAN(-3,-1)/RANGE_MEAN(2,6)",
        "E3": "=MISALIGN_ASSEMBLY(-A1,-2,A1-B1,C1%)",
        "E4": "=PART_ENDURANCE(A1+B1,2*RANGE_MEAN(D1,B1)^2/RANGE_SD(D1,B1))",
        "E5": '="a, (b" & ROUND( PART_ENDURANCE( A1 , (B1) ), 2) & " KHBETA"',
        "E6": "=DENSITY(-A1,-A1-B1,B1)",
        "E7": "=PART_ENDURANCE(SUM(A1:D1),INDEX(A1:D1,2))",
        "E8": "=PART_ENDURANCE(A1,IFERROR(RANGE_SD(A1,B1),4))",
    }
    follows(unsaved(cells), {"S!B1": 500})


def test_nested_calls_are_checked_once_and_stay_short(follows):
    stress = "GEAR_BENDING_STRESS(GEAR_UNIT_LOAD({},B1,C1,1,{},1.008),D1,4)"
    load = f"{stress.format('A1', 1.55)},{stress.format('A2', 2.15)}"
    formula = f"=P_INTERFERENCE(413,56,RANGE_MEAN({load}),RANGE_SD({load}))"
    cells = {"A1": 503, "A2": 935, "B1": 60, "C1": 120, "D1": 6, "E1": formula}
    done = follows(unsaved(cells), {"S!D1": 7}, {"S!D1": -7}, {"S!D1": 6, "S!A1": 2000}, {"S!A1": None})
    assert len(opened(done.data)["S"]["E1"].value) < 1500


def test_ranges_give_arrays_wherever_they_stand(follows):
    cells = {f"A{row}": 1 + row / 4 for row in (1, 2, 3)} | {"B1": 0.1, "C1": 0.2, "D1": 0.1}
    cells |= {
        "E1:E3": "=P_SAFETY(A1:A3,B1,C1)",
        "F1:G3": "=KFBETA(A1:A3,B1:C1*40,1)",
        "H1:H1": "=SUM(FIT_PRESSURE(A1:A3-1.5,110,135))",
        "H2": "=SUMPRODUCT(P_MARGIN(A1:A3,B1),A1:A3)",
        "H3": "=P_MARGIN(factors,B1)",
        "H4": "=EQUIVALENT_LOAD(A1:A3,B1:D1,3)",
        "H5": "=spectrum",
        "H7": "=EQUIVALENT_LOAD(A2,5,3)",
        "J1:J3": "=FRETTING_FACTOR(110,675,ROW()*10)",
        "K1:K3": "=P_MARGIN(A1:A3,-1)",
    }
    names = {"factors": "S!$A$1:$A$3", "spectrum": "EQUIVALENT_LOAD(factors,factors,3)"}
    cells |= {"A3": "=IF(I1=1,NA(),1.75)", "H6": "=SUM(P_MARGIN(A1:A3,B1))"}
    follows(unsaved(cells, names), {"S!A2": 3}, {"S!A2": -1}, {"S!A2": None}, {"S!A2": 2, "S!I1": 1})


def test_a_table_keeps_its_calculated_column(follows):
    formula = "=P_INTERFERENCE([@[mR]],[@[sR]],[@[mQ]],[@[sQ]],[@[dist]],[@[dist]])"
    rows = [[413, 56, 257, 39.4, "normal"], [500, 40, 300, 50, "lognormal"], [1, 1, 1, 1, None]]
    done = follows(register(rows, formula), {"S!A2": 300, "S!E3": "Normal"}, {"S!E4": "misspelt"})
    sheet = opened(done.data)["S"]
    column = sheet.tables["Parts"].tableColumns[-1].calculatedColumnFormula.attr_text
    assert "=" + column == sheet["F2"].value == sheet["F4"].value


def test_long_table_references_give_way_to_addresses(follows):
    names = [f"{name} of the part, as the supplier states it" for name in ("mR", "sR", "mQ", "sQ", "dist")]
    *moments, dist = (f"Parts[[#This Row],[{name}]]" for name in names)
    formula = f"=P_AT_SIZE(7,6,{','.join(moments)},2,{dist},{dist})"
    original = register([[413, 56, 257, 39.4, "lognormal"]] * 2, formula, names)
    done = follows(original, {"S!A3": 300})
    sheet = opened(done.data)["S"]
    assert "$A3" in sheet["F3"].value
    assert "=" + sheet.tables["Parts"].tableColumns[-1].calculatedColumnFormula.attr_text == sheet["F2"].value


def test_gauges_in_a_table_with_spare_rows(follows):
    names = ["Position across the face, mm", "Root stress, MPa"]
    lists = ",".join(f"Parts[{name}]" for name in names)
    rows = [[100, 118], [None, None], [300, 38], [700, 0]]
    original = register(rows, f"=KHBETA_MEASURED({lists},800)", names)
    done = follows(original, {"S!A3": 200}, {"S!B3": 90}, {"S!B4": 100, "S!B5": 60})
    assert read_back(done.data)["C2"].value == pytest.approx(4.05, abs=0.005)
    assert opened(done.data)["S"].tables["Parts"].tableColumns[-1].calculatedColumnFormula.array


def test_shared_formulas(follows):
    original = saved(
        {"A1": 2, "B1": 3, "A2": 4, "B2": 5} | dict.fromkeys(("C1", "D1", "C2", "D2"), ("=0", 0))
    )
    original = edited(original, "<f>0</f>", '<f t="shared" si="0"/>')
    master = '<c r="C1"><f t="shared" si="0" ref="C1:D2">PART_ENDURANCE(A1,$B1)</f>'
    follows(edited(original, '<c r="C1"><f t="shared" si="0"/>', master), {"S!A2": 9})


def test_numbers_typed_as_text(follows):
    original = unsaved({"A1": "413", "B1": 56, "C1": 257, "D1": " 39,4 ", "E1": "=" + P})
    changes = [{"S!D1": text} for text in ("39.5", "0,667", "881,000", "1,234", "", None, 40)]
    follows(original, *changes)
    with pytest.raises(InputError, match=r"S!E1: .* enter its numbers as numbers"):
        export(unsaved(PUBLISHED | {"A1": "1 413", "E1": "=" + P}))


@pytest.mark.parametrize("wrapper", ["{}", "IFERROR({},0)", "IF(ISNUMBER({}),1,0)"])
def test_a_distribution_changed_to_one_with_no_closed_form_is_an_error(wrapper, calc, tmp_path):
    formula = "=" + wrapper.format("PF_INTERFERENCE(A1,B1,C1,D1,E1)")
    done = export(unsaved(PUBLISHED | {"E1": "normal", "F1": formula}), tmp_path / "out.xlsx")
    with calc.open(tmp_path / "out.xlsx") as book:
        assert isinstance(book.value("F1"), float)
        for name in ("weibull", "lognormal"):
            book.set("E1", name)
            assert (
                book.value("F1")
                == recalc(done.data, inputs={"S!E1": name}).value("S!F1")
                == CellError("#N/A")
            )


def test_a_handler_still_catches_the_errors_that_it_caught(follows):
    cells = PUBLISHED | {"E1": "normal", "F1": '=IFERROR(PF_INTERFERENCE(A1,B1,C1,D1,E1),"check")'}
    follows(unsaved(cells), {"S!E1": "misspelt"}, {"S!E1": "weibull", "S!A1": None}, {"S!A1": 9, "S!B1": -1})


def test_only_the_rows_with_no_closed_form_are_frozen():
    rows = [[413, 56, 257, 39.4, name] for name in ("normal", "weibull", "normal")]
    original = register(rows, "=PF_INTERFERENCE([@[mR]],[@[sR]],[@[mQ]],[@[sQ]],[@[dist]])")
    with pytest.raises(
        InputError, match=r"\n  S!F3: PF_INTERFERENCE has no closed form for these distributions$"
    ):
        export(original)
    sheet = opened(export(original, freeze_rest=True).data)["S"]
    assert [is_marked(sheet[f"F{row}"]) for row in (2, 3, 4)] == [False, True, False]
    assert sheet["F3"].value == PF_WEIBULL


def test_a_frozen_call_leaves_the_rest_of_its_formula_live():
    cells = PUBLISHED | {"E1": 1000, "F1": f"=E1*{OPEN_FORM}", "G1": f"=PART_ENDURANCE(E1,{OPEN_FORM})"}
    done = export(unsaved(cells), freeze_rest=True)
    assert list(done.frozen) == ["S!F1", "S!G1"]
    changed = recalc(done.data, inputs={"S!E1": 10, "S!A1": 1})
    assert (changed.value("S!F1"), changed.value("S!G1")) == pytest.approx((10 * PF_WEIBULL, 10 / PF_WEIBULL))


def test_all_that_rests_on_a_frozen_cell_is_marked_too():
    cells = PUBLISHED | {"E1": "=" + OPEN_FORM, "F1": "=1-pf", "G1": "=" + P, "H1": "=A1*2"}
    cells["Other!A1"] = '=IF(S!F1>0.9,"PASS","FAIL")'
    done = export(unsaved(cells, {"pf": "S!$E$1"}), freeze_rest=True)
    book = opened(done.data)
    pale = [
        cell for sheet in book for row in sheet for cell in row if cell.fill.fgColor.rgb == DEPENDENT_FILL
    ]
    assert [(cell.value, cell.number_format.endswith('"[frozen] "@')) for cell in pale] == [
        (cells["F1"], False),
        (cells["Other!A1"], True),
    ]
    assert (list(done.frozen), read_back(done.data, "Other")["A1"].value) == (["S!E1"], "PASS")


def test_a_call_that_cannot_be_taken_out_of_its_formula_freezes_the_cell():
    cells = PUBLISHED | {
        "B2": '=2*PF_INTERFERENCE(A1,28*COLUMN(),C1,D1,"weibull")',
        "C2": '=_xlfn.LET(_xlpm.m,A1,2*PF_INTERFERENCE(_xlpm.m,B1,C1,D1,"weibull"))',
    }
    sheet = opened(export(unsaved(cells), freeze_rest=True).data)["S"]
    assert sheet["B2"].value == sheet["C2"].value == 2 * PF_WEIBULL


def test_let_and_lambda():
    cells = PUBLISHED | {"E1": "=_xlfn.LET(_xlpm.m,A1,P_INTERFERENCE(_xlpm.m,B1,C1,D1))", "F1": "=half(A1)"}
    done = export(unsaved(cells, {"half": "_xlfn.LAMBDA(_xlpm.x,PART_ENDURANCE(_xlpm.x,2))"}))
    assert_needs_no_add_in(done.data)
    changed = recalc(done.data, inputs={"S!A1": 257})
    assert (changed.value("S!E1"), changed.value("S!F1")) == (0.5, 128.5)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("=RANGE_SD(RAND(),2)", "random"),
        ("=RANGE_SD(chance,2)", "random"),
        ("=EQUIVALENT_LOAD(A:A,B:B,3)", "every row of A:A"),
        ("=SUM(PART_ENDURANCE(A1:D1,2))*A1:A3", "array formula"),
        ("=" + "ABS(KHBETA_ISO(900," * 6 + "A1" + ",881000,12))" * 6, "too long"),
        ("=" + "ABS(" * 63 + P + ")" * 63, "too long"),
        ("=SUM(EQUIVALENT_LOAD(A1:B1,C1:D1,{2,3}))", "range in the place of one number"),
    ],
)
def test_what_a_native_formula_would_get_wrong_is_refused_or_frozen(formula, cause):
    original = unsaved(PUBLISHED | {"E1": formula}, {"chance": "RAND()"})
    with pytest.raises(InputError, match=f"S!E1: .*{cause}"):
        export(original)
    done = export(original, freeze_rest=True)
    assert_needs_no_add_in(done.data)
    assert is_marked(opened(done.data)["S"]["E1"])


def test_a_random_cell_may_be_an_argument():
    assert export(unsaved({"A1": "=RAND()", "B1": "=RANGE_SD(A1,2)"})).live == 1


def test_the_limits_of_excel():
    assert fits_excel("+".join(["name_of_a_cell"] * 500))
    assert not fits_excel("+".join(["name_of_a_cell"] * 600))
    assert not fits_excel("+".join(["A1"] * 2500))
    assert fits_excel("(ABS(" * 64 + "1" + "))" * 64)
    assert not fits_excel("ABS(" * 65 + "1" + ")" * 65)


def test_values_freezes_every_call_and_keeps_other_formulas(calc, tmp_path):
    def dress(book):
        book["S"]["E1"].number_format, book["S"]["E1"].font = "0.0%", Font(bold=True, color="FFFFFF")
        book["S"]["E1"].comment = Comment("Ours", "Anna")
        book["S"]["A1"].comment = Comment("Measured", "Anna")

    cells = PUBLISHED | {"E1": "=" + P, "F1": "=1-E1", "G1": f'=IF({P}>0.9,"safe","not")', "H1": "=named"}
    cells |= {"A3:B3": "=PART_ENDURANCE(A1:B1,2)", "C3": "=SUM(PART_ENDURANCE(A1:B1,2))"}
    original = unsaved(cells, {"named": "RANGE_MEAN(S!$C$1,S!$A$1)"}, dress)
    done = export(original, tmp_path / "values.xlsx", values=True)
    assert_needs_no_add_in(done.data)
    sheet = opened(done.data)["S"]
    marked = [cell.coordinate for row in sheet for cell in row if is_marked(cell)]
    assert marked == ["E1", "G1", "H1", "A3", "B3", "C3"]
    assert (sheet["F1"].value, sheet["E1"].number_format, sheet["E1"].font.bold) == ("=1-E1", "0.0%", True)
    assert sheet["A1"].comment.text == "Measured"
    assert sheet["E1"].comment.text.startswith("Ours\nFrozen on export")
    assert sheet["G1"].comment.text.endswith("It was " + cells["G1"])
    with calc.open(tmp_path / "values.xlsx") as book:
        book.set("A1", 1)
        book.recalculate()
        assert not differences(book.cells("S"), by_address(recalc(original), "S") | {"A1": 1})


def test_a_frozen_table_column_gives_new_rows_no_formula():
    original = register(
        [[413, 56, 257, 39.4, ""]], '=P_INTERFERENCE([@[mR]],[@[sR]],[@[mQ]],[@[sQ]],"gamma")'
    )
    done = export(original, values=True)
    assert opened(done.data)["S"].tables["Parts"].tableColumns[-1].calculatedColumnFormula is None


def test_a_frozen_spill_still_spills():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("S")
        sheet.write_column("A1", [4, 6])
        sheet.write_dynamic_array_formula("B1:B2", "=PART_ENDURANCE(A1:A2,2)")
        sheet.write_formula("C1", "=SUM(_xlfn.ANCHORARRAY(B1))")
    done = export(stream.getvalue(), values=True)
    assert formula_in(opened(done.data)["S"]["B1"]) == "={2;3}"
    assert recalc(done.data, compute_all=True).value("S!C1") == 5


def with_rules(call):
    def edit(book):
        book["S"].conditional_formatting.add(
            "C2:C3", FormulaRule([call + ">0.9"], fill=PatternFill(bgColor="FF0000"))
        )
        book["S"].add_data_validation(DataValidation("custom", formula1=call + ">0.9", sqref="C2:C3"))

    return unsaved(
        {"A2": 900, "B2": 0.0005, "A3": 500, "B3": 0.001, "D2": 1.1},
        edit=edit,
    )


def test_conditional_formats_and_validations_stay_live(calc, tmp_path):
    call = "KHBETA(A2,B2,881000,8,0.667,$D$2,$D$2,20,$F$2)"
    original = with_rules(call)
    for options in ({}, {"values": True}):
        done = export(original, **options)
        assert_needs_no_add_in(done.data)
        sheet = opened(done.data)["S"]
        rule = sheet.conditional_formatting["C2:C3"][0].formula[0]
        validation = sheet.data_validations.dataValidation[0].formula1
        assert len(validation) <= 255 < len(rule)
        book = opened(done.data)
        book["S"]["C2"], book["S"]["C3"] = "=" + rule, "=" + validation
        book.save(stream := io.BytesIO())
        assert [recalc(stream.getvalue()).value(f"S!C{row}") for row in (2, 3)] == [True, True]
        assert recalc(stream.getvalue(), inputs={"S!A3": -1}).value("S!C3") == CellError("#NUM!")
    (tmp_path / "rules.xlsx").write_bytes(stream.getvalue())
    with calc.open(tmp_path / "rules.xlsx") as book:
        assert (book.value("C2"), book.value("C3")) == (1, 1)
        book.set("A3", -1)
        assert (book.value("C2"), book.value("C3")) == (1, CellError("#NUM!"))


def test_a_rule_with_no_formula_and_no_one_value_stops_the_export():
    with pytest.raises(
        InputError, match=r"(?s)Move them into cells.*conditional format.*validation of S!C2:C3"
    ):
        export(with_rules('DENSITY(A2,800,90,"weibull")'), freeze_rest=True)
    assert len(export(with_rules('DENSITY($A$2,800,90,"weibull")'), freeze_rest=True).frozen) == 2


def test_a_long_validation_that_no_name_can_hold_stops_the_export():
    with pytest.raises(InputError, match=r"validation of S!C2:C3: .* too long"):
        export(with_rules("KHBETA(900,B1,881000,8,0.667,$D$2,$D$2,20,$F$2)"))


def test_a_value_that_cannot_be_computed_is_never_frozen():
    original = unsaved(PUBLISHED | {"A1": '=CONVERT(413,"m","m")', "E1": "=" + P})
    with pytest.raises(InputError, match=r"(?s)cannot be computed here.*S!E1"):
        export(original, values=True)
    done = export(edited(original, ' fullCalcOnLoad="1"', "", "xl/workbook.xml"))
    assert [problem.address for problem in done.problems] == ["S!A1", "S!E1"]
    assert b'fullCalcOnLoad="1"' in parts(done.data)["xl/workbook.xml"]


def test_all_else_in_the_file_is_kept_and_the_link_goes(tmp_path):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("S")
        sheet.write_row("A1", PUBLISHED.values())
        sheet.write_formula("E1", "=[1]!" + P)
        sheet.insert_textbox("A5", "Remarks")
        sheet.add_sparkline("F1", {"range": "A1:D1"})
        sheet.add_table("H1:I3")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=S!$A$1:$D$1"})
        sheet.insert_chart("A15", chart)
        book.add_worksheet("Other").write_formula("A1", "=1+1", None, 2)
    original = with_links(stream.getvalue(), "xlreliability.xlam")
    before, plain = parts(original), parts(stream.getvalue())
    after = parts(export(original).data)
    assert after.keys() == plain.keys()
    changed = {name for name in after if after[name] != before[name]}
    assert changed == {
        "[Content_Types].xml",
        "xl/workbook.xml",
        "xl/_rels/workbook.xml.rels",
        "xl/worksheets/sheet1.xml",
    }
    frozen = parts(export(original, values=True).data)["xl/worksheets/sheet1.xml"].decode()
    assert frozen.index("<drawing") < frozen.index("<legacyDrawing") < frozen.index("<tableParts")
    assert (
        frozen.partition("<tableParts")[2]
        == plain["xl/worksheets/sheet1.xml"].decode().partition("<tableParts")[2]
    )


def test_the_calculation_chain_goes_with_the_formulas():
    relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    entry = f'<Relationship Id="rId90" Type="{relation}" Target="calcChain.xml"/></Relationships>'
    original = edited(
        saved(PUBLISHED | {"E1": ("=" + P, 0)}), "</Relationships>", entry, "xl/_rels/workbook.xml.rels"
    )
    original = packed(parts(original) | {"xl/calcChain.xml": '<calcChain><c r="E1" i="1"/></calcChain>'})
    after = parts(export(original, values=True).data)
    assert not any("calcChain" in name or b"calcChain" in content for name, content in after.items())


def test_a_file_with_no_styles_can_be_marked():
    original = bare_workbook({"S": ['<row r="1"><c r="A1"><f>RANGE_MEAN(1,2)</f></c></row>']})
    assert is_marked(opened(export(original, values=True).data)["S"]["A1"])


class TestCommand:
    @pytest.fixture
    def run(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "in.xlsx").write_bytes(unsaved(PUBLISHED | {"E1": "=" + P, "F1": "=" + OPEN_FORM}))
        return lambda words: CliRunner().invoke(cli, ["export", *words.split()])

    @pytest.mark.parametrize(
        ("words", "cause"),
        [
            ("in.xlsx -o out.xlsx --formulas", "S!F1: PF_INTERFERENCE has no closed form"),
            ("in.xlsx -o out.xlsx", "either --formulas"),
            ("in.xlsx -o out.xlsx --formulas --values", "either --formulas"),
            ("in.xlsx -o out.xlsx --values --freeze-rest", "goes with --formulas"),
            ("in.xlsx -o in.xlsx --values", "cannot be undone"),
            ("in.xlsx -o out.csv --values", "must end in .xlsx"),
            ("none.xlsx -o out.xlsx --values", "does not exist"),
        ],
    )
    def test_nothing_is_written_on_bad_input(self, run, tmp_path, words, cause):
        before = (tmp_path / "in.xlsx").read_bytes()
        result = run(words)
        assert (result.exit_code, cause in result.stderr) == (2, True)
        assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]

    def test_it_tells_what_was_frozen(self, run):
        result = run("in.xlsx -o out.xlsx --formulas --freeze-rest")
        assert result.exit_code == 0
        assert "no closed form for these distributions: S!F1\nFrozen cells are violet" in result.stdout
        assert openpyxl.load_workbook("out.xlsx")["S"]["F1"].value == PF_WEIBULL

    def test_a_failed_call_is_listed(self, run, tmp_path):
        (tmp_path / "in.xlsx").write_bytes(unsaved(PUBLISHED | {"B1": -1, "E1": "=" + P}))
        result = run("in.xlsx -o out.xlsx --formulas")
        assert (result.exit_code, "S!E1: #NUM! P_INTERFERENCE: sR is -1" in result.stderr) == (1, True)
        assert read_back((tmp_path / "out.xlsx").read_bytes())["E1"].value == "#NUM!"
