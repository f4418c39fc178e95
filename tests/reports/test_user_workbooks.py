import random
from statistics import NormalDist

import numpy as np
import pytest
from scipy import integrate

from tests.reports.books import Page, bare_book, pdf_pages, workbook
from xlreliability.methods import distributions
from xlreliability.reports.making import report

PHI = NormalDist().cdf


def test_a_bare_workbook_is_labelled_from_its_neighbours_and_the_catalogue():
    made = report(bare_book())
    page = Page(made)
    assert page.root.findtext(".//h1") == "Шестерня привода подачи, цех № 2"
    assert page.rows("Inputs") == [
        ["Момент", "700", "Н·м", "B3"],
        ["Ширина венца", "60", "mm", "B4"],
        ["Pitch diameter of the pinion", "120", "mm", "B5"],
        ["Предел σ", "413", "МПа", "B6"],
        ["Его разброс (МПа)", "56", "", "B7"],
    ]
    unit_load = 2000 * 700 * 1.85 / (60 * 120)
    call = f"GEAR_BENDING_STRESS(wFt = {unit_load:.2f} N/mm, m = 6 mm, YF = 4, Yeps = 1, Ybeta = 1)"
    assert call in [row[2] for row in page.rows("Calculations")[:4]]
    # The points of the chart's curve, which start at P = 0.5, are no parts.
    stress = 4 * unit_load / 6
    p = PHI((413 - stress) / (56**2 + (0.15 * stress) ** 2) ** 0.5)
    assert [row[:2] for row in page.rows("Checks, weakest first")] == [["Надёжность зуба", f"{p:.5f}"]]
    assert made.verdict == "NO VERDICT"
    assert "Предел σ 413 МПа" in " ".join(pdf_pages(made.to_bytes("pdf")))


@pytest.mark.parametrize(
    ("target", "other", "verdict"),
    [
        (0.97, 1, "PASS"),
        (0.98, 1, "FAIL"),
        (97, 1, "NO VERDICT"),
        (0.97, "=1/0", "NO VERDICT"),
        (0.97, "=P_MARGIN(1.1,0.1)", "FAIL"),
        (0.97, "=IFERROR(P_SAFETY(2,-1,0.1),1)", "NO VERDICT"),
        (0.97, "=CUBEVALUE(B2)", "NO VERDICT"),
    ],
)
def test_a_verdict_needs_a_target_and_no_error(target, other, verdict):
    # P is Φ(2), which is 0.97725.
    rows = [["Target P", target], ["Shaft", "=P_INTERFERENCE(110,3,100,4)"], ["Other", other]]
    assert report(workbook(rows)).verdict == verdict


def test_every_kind_of_check_is_ranked_by_its_exact_pf():
    rows = [
        ["Interference", "=P_INTERFERENCE(200,6,100,8)"],
        ["Safety", "=P_SAFETY(1.9,0,0.1)"],
        ["Margin", "=P_MARGIN(2.1,0.1)"],
        ["Index", "=BETA_INTERFERENCE(120,6,100,8)"],
        ["Formula", '=P_LIMIT_STATE("R-100",{"R",130,10},"form")'],
    ]
    page = Page(report(workbook(rows)))
    assert [(row[0], row[2], row[3]) for row in page.rows("Checks, weakest first")] == [
        ("Index", "0.0228", "2.00"),
        ("Formula", "0.00135", "3.00"),
        ("Safety", "1.13e-19", "9.00"),
        ("Interference", "7.62e-24", "10.00"),
        ("Margin", "1.91e-28", "11.00"),
    ]


def test_an_array_formula_is_a_check_for_each_cell():
    def spill(_, sheet):
        sheet.write_array_formula("D2:D3", "{=P_INTERFERENCE(B2:B3,3,C2:C3,4)}")

    page = Page(report(workbook([["Part", "R", "Q", "P"], ["a", 110, 100], ["b", 105, 100]], more=spill)))
    assert [row[:2] for row in page.rows("Weakest parts")] == [["b", f"{PHI(1):.5f}"], ["a", f"{PHI(2):.5f}"]]


def test_a_workbook_s_own_verdict_hides_no_check():
    rows = [["Shaft", "=P_MARGIN(1.1,0.1)"], ["Result", '=IF(B1>0.9,"fine","too weak")']]
    made = report(workbook(rows, {"verdict": "$B$2"}))
    assert made.verdicts == ["VERDICT: Too weak"]
    assert Page(made).rows("Checks, weakest first")[0][0] == "Shaft"


def test_every_error_is_listed_with_its_cause():
    rows = [
        ["a", "=P_MARGIN(1.2,-1)"],
        ["b", "=SUM(B1:B1)"],
        ["c", "=1/C9"],
        ["d", "=CUBEVALUE(1)"],
        ["e", "=B4+1"],
    ]
    made = report(workbook(rows))
    causes = {problem.address: problem.cause for problem in made.problems}
    assert "sn is -1" in causes["Calc!B1"]
    assert causes["Calc!B2"] == "follows from the error in Calc!B1"
    assert "divides by zero" in causes["Calc!B3"]
    listed = Page(made).words("Errors and doubts")
    assert all(f"B{row}" in listed for row in range(1, 6))


def test_a_workbook_with_none_of_our_functions():
    assert report(workbook([])).verdicts == ["NO VERDICT: The workbook calls none of our functions."]


def test_any_layout_gives_a_report():
    chance = random.Random(3)
    cells = [
        None,
        None,
        1.5,
        0,
        True,
        "",
        "Symbol",
        "Meaning",
        "verdict",
        "Published",
        "Computed",
        "long " * 2000,
    ]
    cells += [
        "=P_SAFETY(A2,0.1,B3)",
        "=P_INTERFERENCE(5,0,5,0)",
        "=NA()",
        "=KFBETA(2,9,1)",
        "x" * 900,
        "Target P",
    ]

    def table(_, sheet):
        sheet.add_table("J2:K4", {"header_row": chance.random() < 0.5, "total_row": chance.random() < 0.5})

    for _ in range(15):
        rows = [
            [chance.choice(cells) for _ in range(chance.randrange(7))] for _ in range(chance.randrange(9))
        ]
        made = report(workbook(rows, {"verdict": "$C$1", "size": "$A$2"}, table))
        assert made.verdict != "PASS"
        assert "Errors and doubts" in " ".join(pdf_pages(made.to_bytes("pdf")))


def test_a_table_too_wide_for_the_page_loses_no_column():
    headers = ["Part", *(f"Measured_{i}" for i in range(40)), "P"]
    rows = [[f"Shaft {r}", *(1000.5 + i for i in range(40)), f"=P_MARGIN(B{r},100)"] for r in (2, 3)]
    whole = " ".join(pdf_pages(report(workbook([headers, *rows])).to_bytes("pdf")))
    assert all(str(1000.5 + i) in whole for i in range(40))


def test_rows_taller_than_a_page():
    long = "Щ" * 3000
    rows = [[long, long, long, 1.5, f"=P_MARGIN(D{row},0.1)"] for row in (2, 3)]
    made = report(workbook([[long, long, long, "n", "P"], *rows]))
    assert "Registers" in " ".join(pdf_pages(made.to_bytes("pdf")))


def test_every_distribution_is_plotted_with_its_own_mean():
    for name in distributions.NAMES:
        rows = [["Shaft", f'=P_INTERFERENCE(500,0.5,200,60,"normal","{name.upper()} ")']]
        (plots, _) = next(
            s for s in report(workbook(rows))._document.sections if s.title[:4] == "Load"
        ).blocks
        for series, mean in zip(plots.plots[0].series[1:], (200, 500), strict=True):
            x, y = np.array(series.x), np.array(series.y)
            assert integrate.trapezoid(x * y, x) == pytest.approx(mean, rel=0.02), name


@pytest.mark.parametrize("kind", ["column", "line", "scatter"])
def test_parts_that_a_chart_shows_are_still_checks(kind):
    def chart(book, sheet):
        drawn = book.add_chart({"type": kind})
        drawn.add_series({"categories": "=Calc!$A$2:$A$3", "values": "=Calc!$B$2:$B$3"})
        sheet.insert_chart("D1", drawn)

    rows = [["Target P", 0.99], ["Cam", "=P_MARGIN(1.1,0.1)"], ["Shaft", "=P_MARGIN(2,0.1)"]]
    assert report(workbook(rows, more=chart)).verdict == "FAIL"


@pytest.mark.parametrize(
    ("target", "own", "verdict"),
    [(0.9, "PASS", "PASS"), (0.9, "FAIL", "FAIL"), (0.001, "PASS", "NO VERDICT")],
)
def test_a_register_does_not_pass_against_its_own_word_or_on_a_target_of_pf(target, own, verdict):
    rows = [["Part", "Target", "P", "Verdict"], ["Cam", target, "=P_MARGIN(1.2,0.1)", f'="{own}"']]
    assert report(workbook(rows)).verdict == verdict
