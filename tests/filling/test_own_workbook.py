"""A user's own workbook: its list grows or shrinks, and all else stays right."""

import datetime
import random
import re

import openpyxl
import pytest
from scipy.stats import norm

from tests.calc import running_calc
from tests.filling.helpers import column, filled, own_book, parts_of, rewrite
from xlreliability.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

FIVE = "item,load,area\n" + "".join(f"p{n},{10 * n},2\n" for n in range(1, 6))
STRESSES = [5, 10, 15, 20, 25]


def stress_list(sheet, rows=3, formula="=B{0}/C{0}"):
    """Headers in row 3."""
    sheet.write_row("A3", ["Item", "Load, N", "Area", "Stress"])
    for row in range(4, 4 + rows):
        sheet.write_row(row - 1, 0, [f"old {row}", row, 1])
        sheet.write_formula(row - 1, 3, formula.format(row, row - 1), None, row)


def furnished(book, sheet):
    """A plain list of three rows, with most of what can refer to it."""
    stress_list(sheet)
    shaded = book.add_format({"bg_color": "#FFEEAA", "num_format": "0.00"})
    sheet.write("A1", "Stresses")
    sheet.write("E3", "Share")
    for row in (4, 5, 6):
        sheet.write_formula(f"E{row}", f"=D{row}/$D$7", shaded, row / 15)
    sheet.write("A7", "All")
    sheet.write_formula("B7", "=SUM(B4:B6)", None, 15)
    sheet.write_formula("D7", "=SUM(D4:D6)", None, 15)
    sheet.merge_range("A9:G9", "A remark", book.add_format())
    sheet.set_row(8, 45)
    sheet.write_comment("A10", "Signed")
    sheet.write_url("B10", "internal:List!D7", string="to the total")
    sheet.conditional_format(
        "D4:D6", {"type": "formula", "criteria": "=$D4>AVERAGE($D$4:$D$6)", "format": shaded}
    )
    sheet.conditional_format("B4:B6", {"type": "data_bar", "data_bar_2010": True})
    sheet.data_validation("C4:C6", {"validate": "decimal", "criteria": ">", "value": 0})
    sheet.autofilter("A3:E6")
    sheet.print_area("A1:G28")
    sheet.add_sparkline("C7", {"range": "List!B4:B6"})
    chart = book.add_chart({"type": "column"})
    chart.add_series({"name": "=List!$D$3", "categories": "=List!$A$4:$A$6", "values": "=List!$D$4:$D$6"})
    sheet.insert_chart("A12", chart)
    book.define_name("loads", "=List!$B$4:$B$6")
    other = book.add_worksheet("Other sheet")
    formulas = [
        "=List!D7",
        "=MAX(loads)",
        "=SUM(List!C:C)",
        "=ROWS(List!A4:A6)",
        "=BESSELJ(1,0)",
        "=SUM(B4:B6)",
    ]
    for row, (formula, saved) in enumerate(zip(formulas, [15, 6, 3, 3, 0.765, 0], strict=True)):
        other.write_formula(row, 0, formula, None, saved)
    book.add_worksheet("Untouched").insert_textbox("B2", "Kept")


def test_everything_that_refers_to_the_list_follows_it(tmp_path):
    template = own_book(tmp_path, furnished)
    done = filled(tmp_path, template, FIVE)
    values, sheet = done.values["List"], done.formulas["List"]
    assert done.problems == []
    assert column(values, "D4:D9") == [*STRESSES, 75]
    assert column(values, "E4:E8") == pytest.approx([stress / 75 for stress in STRESSES])
    assert (sheet["B9"].value, sheet["E4"].value) == ("=SUM(B4:B8)", "=D4/$D$9")
    assert (sheet["E8"].number_format, sheet["E8"].fill.fgColor.rgb) == ("0.00", "FFFFEEAA")
    assert column(done.values["Other sheet"], "A1:A5") == [75, 50, 10, 5, 0.765]
    assert done.formulas["Other sheet"]["A6"].value == "=SUM(B4:B6)"
    assert (str(sheet.merged_cells), sheet["A11"].value, sheet.row_dimensions[11].height) == (
        "A11:G11",
        "A remark",
        45,
    )
    assert (sheet["A12"].comment.text, sheet["B12"].hyperlink.location) == ("Signed", "List!D9")
    rules = {str(entry.sqref): entry.rules[0].formula for entry in sheet.conditional_formatting}
    assert rules == {"D4:D8": ["$D4>AVERAGE($D$4:$D$8)"], "B4:B8": []}
    assert str(sheet.data_validations.dataValidation[0].sqref) == "C4:C8"
    assert (sheet.auto_filter.ref, sheet.print_area) == ("A3:E8", "'List'!$A$1:$G$30")
    (chart,) = sheet._charts
    points = chart.series[0].val.numRef
    assert (points.f, chart.anchor._from.row) == ("List!$D$4:$D$8", 13)
    assert [float(point.v) for point in points.numCache.pt] == STRESSES

    before, after = parts_of(template), parts_of(tmp_path / "out.xlsx")
    assert list(before) == list(after)
    for name in ("xl/styles.xml", "xl/worksheets/sheet3.xml", "xl/drawings/drawing2.xml"):
        assert before[name] == after[name]
    extensions = re.findall(r"<xm:\w+>([^<]*)", after["xl/worksheets/sheet1.xml"].decode())
    assert extensions == ["B4:B8", "List!B4:B8", "C9"]
    assert b"<x:Row>11</x:Row>" in after["xl/drawings/vmlDrawing1.vml"]


def test_any_series_of_fills_ends_as_one_fill_does(tmp_path):
    template = own_book(tmp_path, furnished)
    expected, chance = filled(tmp_path, template, FIVE), random.Random(3)
    for step, count in enumerate([1, *(chance.randint(2, 12) for _ in range(3)), 1]):
        filled(tmp_path, template, "item,load,area\n" + "x,1,1\n" * count, out=f"{step}.xlsx")
        template = tmp_path / f"{step}.xlsx"
    again = filled(tmp_path, template, FIVE)
    for name in ("List", "Other sheet"):
        assert list(again.formulas[name].values) == list(expected.formulas[name].values)
        assert list(again.values[name].values) == list(expected.values[name].values)
    assert again.formulas["List"]._charts[0].series[0].val.numRef.f == "List!$D$4:$D$8"


def test_calc_computes_the_same_values(tmp_path):
    done = filled(tmp_path, own_book(tmp_path, furnished), FIVE)
    with running_calc() as calc, calc.open(tmp_path / "out.xlsx") as book:
        book.recalculate()
        for address, value in book.cells("List").items():
            assert done.values["List"][address].value == pytest.approx(value), address
        assert book.values("Other sheet!A1:A4") == [[75], [50], [10], [5]]


def test_append_keeps_the_old_rows(tmp_path):
    template = own_book(tmp_path, furnished)
    done = filled(tmp_path, template, FIVE, append=True)
    assert column(done.values["List"], "D4:D12") == [4, 5, 6, *STRESSES, 90]
    assert done.values["List"]["E4"].value == pytest.approx(4 / 90)
    assert not any("replaced" in note for note in done.notes)
    assert any("replaced (3); --append" in note for note in filled(tmp_path, template, FIVE).notes)


def parts_table(book, sheet):
    formula = "=PF_INTERFERENCE([@[mR]],[@[sR]],[@[mQ]],[@[sQ]],[@[dist]])"
    columns = [
        {"header": "part", "total_string": "Worst"},
        *({"header": h} for h in ("mR", "sR", "mQ", "sQ", "dist")),
    ]
    columns.append({"header": "PF", "formula": formula, "total_function": "max"})
    sheet.add_table("B2:H4", {"name": "Mine", "columns": columns, "total_row": True})
    sheet.write_column("J2", ["Beside", 1, 2, 3])
    sheet.write_formula("J6", "=COUNTA(Mine[part])+SUM(J3:J5)")
    sheet.add_table(
        "B7:C8", {"name": "Beneath", "columns": [{"header": "x"}, {"header": "y"}], "data": [[1, 2]]}
    )


def test_a_table_with_totals_and_neighbours(tmp_path):
    data = "PART;mR;sR;mQ;sQ\n007;500;30;400;40\n=1+1;600;30;400;40\n1e3;700,0;30;400;40\n"
    done = filled(tmp_path, own_book(tmp_path, parts_table), data)
    sheet = done.values["List"]
    assert column(sheet, "B3:B6") == ["007", "=1+1", "1e3", "Worst"]
    assert done.formulas["List"]["B4"].data_type == "s"
    assert column(sheet, "H3:H6") == pytest.approx(norm.sf([2, 4, 6, 2]), rel=1e-9)
    assert column(sheet, "J2:J6") == ["Beside", 1, 2, 3, 9]
    assert (sheet.tables["Mine"].ref, sheet.tables["Mine"].autoFilter.ref) == ("B2:H6", "B2:H5")
    assert (sheet.tables["Beneath"].ref, sheet["C10"].value) == ("B9:C10", 2)


def test_two_lists_on_one_sheet(tmp_path):
    parts = "part,mR,sR,mQ,sQ\n" + "a,500,30,400,40\n" * 3 + "b,500,-1,400,40\n"
    done = filled(tmp_path, own_book(tmp_path, parts_table), parts, "x,y\n5,6\n7,8\n")
    assert column(done.values["List"], "B10:B12") == ["x", 5, 7]
    assert [str(problem).partition(", ")[2] for problem in done.problems] == [
        "line 5, column sR: it is -1, and must be at least 0"
    ]


def test_a_bad_cell_cannot_pass_for_a_number(tmp_path):
    template = own_book(tmp_path, lambda book, sheet: stress_list(sheet, formula='=IF(B{0}<=C{0},"ok","no")'))
    done = filled(tmp_path, template, "item,load,area\na,1,2\nb,,2\nc,1,n/a\n")
    assert column(done.values["List"], "D4:D6") == ["ok", "#N/A", "#VALUE!"]
    assert [(p.place[-6:], p.column) for p in done.problems] == [("line 3", "load"), ("line 4", "area")]
    with pytest.raises(InputError, match="has no column Area"):
        filled(tmp_path, template, "item,load\na,1\n")


def test_a_row_that_comes_out_as_an_error_is_named_by_its_line(tmp_path):
    done = filled(
        tmp_path, own_book(tmp_path, lambda _, sheet: stress_list(sheet)), "load,area\n1,1\n\n1,0\n"
    )
    assert str(done.problems[0]).endswith("line 4, column Stress: it comes out as #DIV/0!")


def test_units_follow_the_workbook_header(tmp_path):
    done = filled(
        tmp_path, own_book(tmp_path, lambda _, sheet: stress_list(sheet)), "Load [kN],area (cm2)\n2,4\n"
    )
    assert done.values["List"]["D4"].value == 500
    assert any("names no unit, so the numbers stay in cm2" in note for note in done.notes)


def test_a_running_total_keeps_its_first_row(tmp_path):
    def lay_out(book, sheet):
        stress_list(sheet, formula="=D{1}+B{0}")
        sheet.write_formula("D4", "=B4")
        sheet.write_array_formula("E4:E4", "{=SUM(B$4:B4*C$4:C4)}")
        sheet.write_array_formula("E5:E5", "{=SUM(B$4:B5*C$4:C5)}")
        sheet.write_array_formula("E6:E6", "{=SUM(B$4:B6*C$4:C6)}")
        sheet.write("E3", "Weighted")

    sheet = filled(tmp_path, own_book(tmp_path, lay_out), FIVE).values["List"]
    assert column(sheet, "D4:D8") == [10, 30, 60, 100, 150]
    assert column(sheet, "E4:E8") == [20, 60, 120, 200, 300]


def test_one_model_row_with_a_formula_beyond_a_gap(tmp_path):
    def lay_out(book, sheet):
        stress_list(sheet, rows=1)
        sheet.write("F1", 3)
        sheet.write_formula("F4", "=D4*$F$1")
        sheet.write_formula("D6", "=SUM(D4)")

    sheet = filled(tmp_path, own_book(tmp_path, lay_out), FIVE).values["List"]
    assert (sheet["F8"].value, sheet["D10"].value) == (75, 75)


def test_a_bare_header_row_with_dates_and_codes(tmp_path):
    def lay_out(book, sheet):
        sheet.write_row("A1", ["code", "day", "size"])
        sheet.set_column("B:B", 12, book.add_format({"num_format": "yyyy-mm-dd"}))

    data = "code;day;size\n007;31.12.2025;1,5\n12;13/02/2025;2\n13;01/02/2025;3\n"
    done = filled(tmp_path, own_book(tmp_path, lay_out), data)
    assert list(done.values["List"].values)[1:] == [
        ("007", datetime.datetime(2025, 12, 31), 1.5),
        ("12", datetime.datetime(2025, 2, 13), 2),
        ("13", "#VALUE!", 3),
    ]
    assert "line 4, column day" in str(done.problems[0])


def test_shared_formulas_the_calculation_chain_and_macros(tmp_path):
    def lay_out(book, sheet):
        stress_list(sheet)
        sheet.write_row("B7", ["=SUM(B4:B6)", "=SUM(C4:C6)"])

    def as_excel_saves_it(parts):
        sheet = parts["xl/worksheets/sheet1.xml"].decode()
        sheet = sheet.replace("<f>B4/C4", '<f t="shared" ref="D4:D6" si="0">B4/C4')
        sheet = re.sub("<f>B./C.</f>", '<f t="shared" si="0"/>', sheet)
        sheet = sheet.replace("<f>SUM(B4", '<f t="shared" ref="B7:C7" si="3">SUM(B4')
        parts["xl/worksheets/sheet1.xml"] = sheet.replace("<f>SUM(C4:C6)</f>", '<f t="shared" si="3"/>')
        parts["xl/calcChain.xml"], parts["xl/vbaProject.bin"] = (
            '<calcChain><c r="B7" i="1"/></calcChain>',
            b"\0VBA",
        )
        kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
        link = f'<Relationship Id="c" Type="{kind}" Target="calcChain.xml"/></Relationships>'
        parts["xl/_rels/workbook.xml.rels"] = (
            parts["xl/_rels/workbook.xml.rels"].decode().replace("</Relationships>", link)
        )
        chain = '<Override PartName="/xl/calcChain.xml" ContentType="application/x.calcChain+xml"/></Types>'
        types = parts["[Content_Types].xml"].decode().replace("</Types>", chain)
        parts["[Content_Types].xml"] = types.replace(
            "openxmlformats-officedocument.spreadsheetml.sheet.main", "ms-excel.sheet.macroEnabled.main"
        )

    template = own_book(tmp_path, lay_out, "own.xlsm")
    rewrite(template, as_excel_saves_it)
    with pytest.raises(InputError, match=r"must end in \.xlsm"):
        filled(tmp_path, template, FIVE)
    done = filled(tmp_path, template, FIVE, out="out.xlsm")
    assert [cell.value for cell in done.values["List"][9]][1:3] == [150, 10]
    assert column(done.values["List"], "D4:D8") == STRESSES
    parts = parts_of(tmp_path / "out.xlsm")
    assert parts["xl/vbaProject.bin"] == b"\0VBA"
    assert not any(b"calcChain" in content or "calcChain" in name for name, content in parts.items())


def wide_block_and_neighbour(book, sheet):
    sheet.merge_range("C9:G9", "Wide", book.add_format())
    sheet.write_column("G3", range(4))


REFUSED = {
    "holds different formulas": lambda _, sheet: sheet.write_column("D4", ["=B4*H1", "=B5*H1", "=B6*H1"]),
    "array formula over D4:D6": lambda _, sheet: sheet.write_array_formula("D4:D6", "{=B4:B6/C4:C6}"),
    "merged cell at A4:A5": lambda book, sheet: sheet.merge_range("A4:A5", "x", book.add_format()),
    "neither cells nor whole rows can move": wide_block_and_neighbour,
    "List!A1 refers to D6, in rows that": lambda _, sheet: sheet.write_formula("A1", "=D6"),
    "A6 has a comment": lambda _, sheet: sheet.write_comment("A6", "Check"),
    "on several sheets": lambda book, _: book.add_worksheet("Last").write_formula("A1", "=SUM(List:Last!D9)"),
    "equally; choose with --into": lambda book, _: stress_list(book.add_worksheet("Twin")),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_done_safely_is_refused(tmp_path, message):
    template = own_book(tmp_path, lambda book, sheet: (stress_list(sheet), REFUSED[message](book, sheet)))
    with pytest.raises(InputError, match=message):
        filled(tmp_path, template, "item,load,area\na,1,1\n")
    assert not (tmp_path / "out.xlsx").exists()


def test_a_remark_right_beneath_the_list_is_kept(tmp_path):
    template = own_book(tmp_path, lambda _, sheet: (stress_list(sheet), sheet.write("A7", "Checked in May")))
    assert filled(tmp_path, template, FIVE).values["List"]["A9"].value == "Checked in May"


def test_two_files_do_not_write_over_each_other(tmp_path):
    template = own_book(tmp_path, lambda _, sheet: (stress_list(sheet), sheet.write("F3", "Remark")))
    assert column(filled(tmp_path, template, FIVE, FIVE).values["List"], "D4:D13") == STRESSES * 2
    with pytest.raises(InputError, match="give them the same columns"):
        filled(tmp_path, template, FIVE, "load,area,remark\n1,1,new\n")


def test_into_chooses_the_list(tmp_path):
    template = own_book(
        tmp_path, lambda book, sheet: (stress_list(sheet), stress_list(book.add_worksheet("Twin")))
    )
    done = filled(tmp_path, template, FIVE, into="twin")
    assert (done.values["List"]["A4"].value, done.values["Twin"]["A4"].value) == ("old 4", "p1")


def test_an_input_is_never_written_over(tmp_path):
    with pytest.raises(InputError, match="would be lost"):
        filled(tmp_path, own_book(tmp_path, furnished), FIVE, out="own.xlsx")


def test_two_units_of_one_kind_need_a_workbook_that_names_its_own(tmp_path):
    with pytest.raises(InputError, match="is in GPa and another in MPa"):
        filled(
            tmp_path, own_book(tmp_path, parts_table), "mR [GPa],sR [GPa],mQ [MPa],sQ [MPa]\n1,0.1,400,40\n"
        )


def test_a_table_of_headers_alone(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["item", "load"])
    book.active.add_table(openpyxl.worksheet.table.Table(displayName="Empty", ref="A1:B1"))
    book.save(tmp_path / "own.xlsx")
    sheet = filled(tmp_path, tmp_path / "own.xlsx", FIVE).values.active
    assert (sheet.tables["Empty"].ref, sheet["B6"].value) == ("A1:B6", 50)
