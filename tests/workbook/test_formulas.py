"""Formulas against the results that Microsoft documents, or that follow from their definitions."""

import math

import pytest
from openpyxl.worksheet.table import Table
from scipy import stats

from tests.workbook.books import P_PUBLISHED, PUBLISHED, causes, edited, read_back, unsaved
from xlreliability import recalc

DATA = {
    **{f"A{row}": row for row in range(1, 5)},
    **{f"B{row}": 10 * row for row in range(1, 5)},
    **{"C1": "pump", "C2": "Fan", "C3": "3", "C4": "pump", "D1": True, "D3": "=1/0", "D4": 5},
    **{"Two words!A1": 100, "Last!A1": 1000},
}
NAMES = {
    "loads": "S!$B$1:$B$4",
    "rate": "0.5",
    "left_of_me": "S!XFB1",
    "doubled": "S!$A$1:$A$4*2",
    "chance": "P_INTERFERENCE(413,56,257,39.4)",
    "square": "_xlfn.LAMBDA(_xlpm.x,_xlpm.x*_xlpm.x)",
    "filled": "OFFSET(S!$B$1,0,0,COUNT(S!$B:$B),1)",
    "Нагрузка": "S!$B$3",
}
# Each stands in E2.
CASES = {
    "-2^2": 4,
    "0-2^2": -4,
    "2^3^2": 64,
    "2^-1": 0.5,
    "50%*-A2": -1,
    "8/(4/2)-(3-1)": 2,
    "(-8)^(1/3)": -2,
    "0^0": "#NUM!",
    "0.1+0.2=0.3": True,
    "0.1+0.2-0.3": 0,
    '1/3&"|"&(0.1+0.2)&"|"&1E21&"|"&TRUE&D2': "0.333333333333333|0.3|1E+21|TRUE",
    '"a"="A"': True,
    '"1">2': True,
    '(C1>0)&(D1>0)&(D2=0)&(C3=0)&(D2="")': "TRUETRUETRUEFALSETRUE",
    '(0="")&(D1="")&(COUNT(A:A)>=4)': "FALSEFALSETRUE",
    "D2": 0,
    "D3+1": "#DIV/0!",
    "C3+1": 4,
    "A1:A4*2": 4,
    "A3:A4*2": "#VALUE!",
    "ABS(B:B)": 20,
    "SUM(A1:A4*2)": 4,
    "_xlfn.SINGLE(B1:B4)": 20,
    "SUM(A1:B2 B2:B4)": 20,
    "SUM((A1,B1:B2))": 31,
    "SUM(S:Last!A1)": 1101,
    "'Two words'!A1+last!A1": 1100,
    "SUM(A1:INDEX(A1:A4,3))": 6,
    "SUM(OFFSET(A1,1,0):OFFSET(A1,2,1))": 55,
    "INDEX(A:A,10)+INDEX(A1:B1,2)": 10,
    'SUM(INDIRECT("loads"))+INDIRECT("\'Two words\'!A1")+INDIRECT("R1C[-3]",FALSE)': 210,
    'INDIRECT("nowhere")': "#REF!",
    "INDIRECT(D2)": "#REF!",
    "ROWS($E$1:E2)+ROW()+COLUMN(C7)": 7,
    "SUMPRODUCT(ROW(A1:A4),B1:B4)": 300,
    "SUMPRODUCT(C1:C4,B1:B4)": 0,
    'SUMPRODUCT(--(C1:C4="PUMP"),B1:B4)': 50,
    "SUMPRODUCT(ROUND(A1:A4/3,0))": 3,
    "SUMPRODUCT(A:A,B:B)": 300,
    'SUM(COUNTIF(C1:C4,{"pump","f*"}))': 3,
    'COUNTIF(A:A,"<>1")': 1_048_575,
    'COUNTIF(C1:D4,"*")&COUNTIF(C1:C4,3)&COUNTBLANK(D1:D4)': "411",
    'SUMIF(A1:A4,">2",B1)': 70,
    'SUMIFS(B:B,C:C,"pump",A:A,">"&1)': 40,
    'COUNT(1,"2","x",D3,D1,#REF!)': 2,
    'MAX(1,"x")': "#VALUE!",
    "VLOOKUP(2.5,A1:B4,2)+VLOOKUP(3,A:B,2,FALSE)": 50,
    'VLOOKUP(2,A1:D4,4,0)&"|"': "|",
    "ISBLANK(INDEX(D1:D4,2))": True,
    "MATCH(2,{3,1,2,4})": 3,
    'LOOKUP(2,1/(C1:C4="pump"),B1:B4)': 40,
    "LOOKUP(9E+307,B:B)": 40,
    "_xlfn.XLOOKUP(25,B1:B4,A1:A4,,1)": 3,
    "_xlfn.AGGREGATE(9,6,D1:D4)": 5,
    "FLOOR(0.3,0.1)": 0.3,
    "ROUND(2.675,2)": 2.68,
    'TEXT(0.000012,"0.0E+00")&TEXT(0.98766," 0.0%")&TEXT(-1234.5," #,##0")': "1.2E-05 98.8%- 1,235",
    'TEXT(DATE(2024,14,1),"d mmm yyyy")': "1 Feb 2025",
    "YEAR(45351)*100+DAY(EOMONTH(45351,12))": 202428,
    'UPPER("вал")&LEFT(1/8,4)&SUBSTITUTE("a-b-c","-","+",2)': "ВАЛ0.12a-b+c",
    "_xlfn.WEIBULL.DIST(1E-5,2,1,TRUE)": -math.expm1(-1e-10),
    "_xlfn.CHISQ.INV.RT(1E-15,4.9)": stats.chi2.isf(1e-15, 4),
    "POISSON(3,40,TRUE)": stats.poisson.cdf(3, 40),
    "BINOMDIST(2,50,0.9,TRUE)": stats.binom.cdf(2, 50, 0.9),
    "_xlfn.T.DIST(1.5,7,FALSE)": stats.t.pdf(1.5, 7),
    "_xlfn.F.INV.RT(0.01,3,9)": stats.f.isf(0.01, 3, 9),
    "_xlfn.NORM.S.DIST(-12,TRUE)": stats.norm.cdf(-12),
    "SUM(MMULT(MINVERSE({2,0;0,4}),{2;8}))": 3,
    "loads*rate": 10,
    "left_of_me+Нагрузка": 50,
    "SUM(doubled)+SUM(filled)": 120,
    "chance": P_PUBLISHED,
    "square(A3)+_xlfn.LET(_xlpm.a,2,_xlpm.b,_xlpm.a+1,_xlpm.a*_xlpm.b)": 15,
    "RANGE_SD(600,750,)": 25,
    'P_INTERFERENCE(413,56,257,39.4,,"normal",D2)': P_PUBLISHED,
    'P_INTERFERENCE("413"," 56 ",257,"39,4")': P_PUBLISHED,
    "SUM(RANGE_MEAN(A1:A4,B1:B4))": 55,
    "IFERROR(RANGE_MEAN(2,1),-1)": -1,
}


def expect(value):
    return value if isinstance(value, str | bool) else pytest.approx(value, rel=1e-10, abs=0)


@pytest.mark.parametrize(("formula", "value"), CASES.items())
def test_formula(formula, value):
    done = recalc(unsaved(DATA | {"E2": "=" + formula}, NAMES))
    assert not done.problems
    assert read_back(done.to_bytes())["E2"].value == expect(value)


@pytest.mark.parametrize(
    ("area", "formula", "values"),
    [
        ("F1:F3", "=A1:A4*2", [2, 4, 6]),
        ("F1:F3", "=A1:A2+1", [2, 3, "#N/A"]),
        ("F1:G2", "=A1:A2", [1, 1, 2, 2]),
        ("F1:F2", "=7", [7, 7]),
        ("F1:F1", '=MAX(IF(C1:C4<>"pump",B1:B4))', [30]),
        ("F1:F1", '=MATCH(1,(C1:C4="pump")*(A1:A4>1),0)', [4]),
        ("F1:F4", '=IFERROR(D1:D4*2,"-")', [2, 0, "-", 10]),
        ("F1:G1", "=TRANSPOSE(SQRT(B1:B2*10))", [10, math.sqrt(200)]),
        ("F1:F3", "=_xlfn._xlws.SORT(_xlfn.UNIQUE(C1:C4))", ["3", "Fan", "pump"]),
        ("F1:F2", "=ROW()+RANGE_MEAN(A1:A2,3)", [3, 4.5]),
    ],
)
def test_array_formula_fills_its_area(area, formula, values):
    done = recalc(unsaved(DATA | {area: formula}))
    assert not done.problems
    assert [cell.value for row in read_back(done.to_bytes())[area] for cell in row] == list(
        map(expect, values)
    )


def test_one_bad_element_spoils_only_its_own_cell():
    done = recalc(unsaved({"A1": 1, "A2": 9, "A3": 2, "B1:B3": "=RANGE_MEAN(A1:A3,5)", "C1": "=B1+B3"}))
    assert [str(done.value(f"S!B{row}")) for row in (1, 2, 3)] == ["3.0", "#NUM!", "3.5"]
    assert done.value("S!C1") == 6.5
    assert list(causes(done)) == ["S!B2"]
    assert "lo is 9" in causes(done)["S!B2"]


def test_a_spill_that_changes_size_is_reported():
    data = unsaved(
        DATA | {"F1:F2": "=_xlfn._xlws.FILTER(A1:A4,B1:B4>G1)", "G1": 25, "H1": "=SUM(_xlfn.ANCHORARRAY(F1))"}
    )
    data = edited(data, '<c r="F1"', '<c r="F1" cm="1"')
    assert recalc(data).value("S!H1") == 7
    grown = recalc(data, inputs={"S!G1": 5})
    assert set(causes(grown)) == {"S!F1", "S!F2", "S!H1"}
    assert "4 by 1" in causes(grown)["S!F1"]


def test_a_range_in_a_filled_column_is_cut_to_each_row():
    done = recalc(unsaved(DATA | {f"F{row}": "=$B$2:$B$3+1" for row in range(1, 5)}))
    assert [str(done.value(f"S!F{row}")) for row in range(1, 5)] == ["#VALUE!", "21.0", "31.0", "#VALUE!"]


@pytest.mark.parametrize(
    "prefix",
    [
        "",
        "[1]!",
        "_xll.",
        "_xludf.",
        "ORG.XLRELIABILITY.ADDIN.",
        "xlreliability.xlam!",
        r"'C:\Users\O''Neil (2)\x.xlam'!",
    ],
)
@pytest.mark.parametrize("name", ["P_INTERFERENCE", "p_interference"])
def test_every_saved_spelling_of_our_calls(prefix, name):
    done = recalc(unsaved(PUBLISHED | {"E1": f"=1*{prefix}{name}(A1,B1,C1,D1)"}))
    assert done.value("S!E1") == pytest.approx(P_PUBLISHED)


def test_shared_formulas_shift_down_and_across():
    data = unsaved(DATA | {"F1": "=A1+$A$4", "G1": "=1", "F2": "=2", "G2": "=3"})
    data = edited(data, "<f>A1+$A$4</f>", '<f t="shared" ref="F1:G2" si="0">A1+$A$4</f>')
    for number in "123":
        data = edited(data, f"<f>{number}</f>", '<f t="shared" si="0"/>')
    done = recalc(data)
    assert [done.value(f"S!{cell}") for cell in ("F1", "G1", "F2", "G2")] == [5, 14, 6, 24]


def parts_table(formulas, hidden=()):
    def add_table(book):
        book["S"].add_table(Table(displayName="Parts", ref="A1:C5", totalsRowCount=1))
        for row in hidden:
            book["S"].row_dimensions[row].hidden = True

    cells = {"A1": "m R", "B1": "cost [#]", "C1": "x", "A5": "=SUBTOTAL(109,Parts[m R])"}
    cells |= {f"{column}{row}": scale * row for row in (2, 3, 4) for column, scale in (("A", 1), ("B", 10))}
    return recalc(unsaved(cells | formulas, edit=add_table))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("Parts[[#This Row],[m R]]", 3),
        ("[@[m R]]*2", 6),
        ("Parts[[#This Row],m R]", 3),
        ("SUM(Parts[[#This Row],[m R]:[cost '['#']]])", 33),
        ("SUM(parts[M R])", 9),
        ("Parts[[#Totals],[m R]]", 9),
        ("COUNTA(Parts[[#All],[m R]])", 5),
        ("Parts[[#Headers],[x]]", "x"),
        ("ROWS(Parts)+COLUMNS(Parts[])", 6),
    ],
)
def test_table_references(formula, value):
    assert parts_table({"C3": "=" + formula}).value("S!C3") == value


def test_subtotal_skips_hidden_rows_and_other_subtotals():
    done = parts_table({"E1": "=SUBTOTAL(9,A2:A5)", "E2": "=SUBTOTAL(101,A2:B4)"}, hidden=[3])
    assert (done.value("S!A5"), done.value("S!E1"), done.value("S!E2")) == (6, 9, 16.5)


@pytest.mark.parametrize("depth", [1, 2, 7])
def test_long_columns_are_batched_to_the_same_values(depth):
    """Calls on inputs, calls on calls, and a chain longer than the rounds of batching."""
    rows = range(1, 301)
    cells = {f"A{row}": row for row in rows} | {"A7": True, "A8": None}
    for level in range(depth):
        cells |= {f"{'BCDEFGH'[level]}{row}": f"=RANGE_MEAN({'ABCDEFG'[level]}{row},1000)" for row in rows}
    last = "BCDEFGH"[depth - 1]
    cells |= {
        "J1": f"=SUM({last}9:{last}300)",
        "J2": f'=COUNTIF({last}:{last},">0")',
        "J3:J3": f"=MAX({last}9:{last}300*1)",
    }
    calls = []
    done = recalc(unsaved(cells), watch=lambda *call: calls.append(call))
    assert done.value("S!J1") == pytest.approx(sum(1000 - (1000 - row) / 2**depth for row in range(9, 301)))
    assert (done.value("S!J2"), done.value("S!J3")) == (298, 1000 - 700 / 2**depth)
    assert len(done.problems) == 2 * depth
    assert "lo is TRUE" in causes(done)["S!B7"]
    assert "lo is blank" in causes(done)["S!B8"]
    assert len(calls) == 300 * depth
    assert (("S", 2, 2), "RANGE_MEAN", (2, 1000), 501) in calls


def test_a_blank_from_a_lookup_is_not_taken_for_zero():
    done = recalc(
        unsaved(DATA | {"E1": "=RANGE_MEAN(VLOOKUP(2,A1:D4,4,0),9)", "E2": "=RANGE_MEAN(INDEX(D1:D4,2),9)"})
    )
    assert [("lo is blank" in cause) for cause in causes(done).values()] == [True, True]


def test_a_range_outside_an_array_formula_gives_its_first_result_and_a_note():
    done = recalc(unsaved(DATA | {"E2": "=RANGE_MEAN(A1:A4,B1:B4)"}))
    assert (done.value("S!E2"), done.value("S!E3")) == (5.5, None)
    assert "S!E2 is given a range" in done.notes[0]


def test_whole_columns_serve_as_paired_lists():
    done = recalc(unsaved({"A1": 1, "B1": 1, "A3": 7, "B3": 1, "D1": "=EQUIVALENT_LOAD(A:A,B:B,2)"}))
    assert done.value("S!D1") == pytest.approx(5)


@pytest.mark.parametrize(
    "formula",
    [
        "RANGE_MEAN(C:XFD,1)",
        "SUMPRODUCT(--(C:XFD=1))",
        "SUMPRODUCT(OFFSET(C1,0,0,1000000,16000))",
        'COUNTIF(INDIRECT("C:XFD"),1)',
        "SUM(RANGE_MEAN(_xlfn.SEQUENCE(10000),_xlfn.SEQUENCE(1,16000)))",
    ],
)
def test_an_array_too_large_for_memory_is_reported(formula):
    assert "the limit is" in causes(recalc(unsaved({"A1": f"=IFERROR({formula},0)"})))["S!A1"]


def test_ranges_in_filled_columns_skip_text_and_pass_on_errors():
    formulas = [
        "COUNT(A{0}:D{0})",
        "COUNTA(A{0}:D{0})",
        "AVERAGE(A{0}:D{0})",
        "IF(A{0}>2,#NUM!,MIN(A{0}:A{1}))",
    ]
    cells = {
        f"{c}{row}": "=" + f.format(row, row + 1)
        for c, f in zip("FGHI", formulas, strict=True)
        for row in (1, 2, 3)
    }
    sheet = read_back(recalc(unsaved(DATA | cells)).to_bytes())
    assert [[cell.value for cell in row] for row in sheet["F1:I3"]] == [
        [2, 4, 5.5, 1],
        [2, 3, 11, 2],
        [2, 4, "#DIV/0!", "#NUM!"],
    ]
