import functools
import hashlib
import zipfile

import pytest

from tests.reports.books import TEMPLATES, Page, pdf_pages
from xlreliability import __version__
from xlreliability.reports.making import report

RACK = TEMPLATES / "rack_and_pinion.xlsx"


@functools.cache
def rack_page():
    return Page(report(RACK))


@pytest.mark.parametrize("path", sorted(TEMPLATES.glob("*.xlsx")), ids=lambda path: path.stem)
def test_every_template(path):
    made = report(path)
    assert (made.problems, made.notes) == ([], [])
    pages = pdf_pages(made.to_bytes("pdf"))
    assert made.verdicts[0].partition(": ")[2] in pages[0]
    assert hashlib.sha256(path.read_bytes()).hexdigest() in pages[0]
    assert all(path.name in page and __version__ in page for page in pages)
    assert len(pages) <= 10
    whole = " ".join(pages)
    charts = [name for name in zipfile.ZipFile(path).namelist() if name.startswith("xl/charts/chart")]
    drawn = whole.partition("The workbook's charts")[2].partition("Errors and doubts")[0]
    assert drawn.count("Sheet ") == len(charts)
    assert "[U+" not in whole and "no numbers" not in drawn and "yellow" not in whole


def test_the_verdict_and_the_weakest_come_first():
    page = rack_page()
    assert page.titles[:2] == ["Verdict", "Checks, weakest first"]
    assert [row[:2] for row in page.rows("Checks, weakest first")] == [
        ["Root fatigue", "0.98766"],
        ["Peak load", "0.99620"],
        ["Pitting", "> 0.999999999"],
    ]
    assert len(page.section("Load against strength").findall(".//img")) == 3


def test_inputs_calculations_and_published_figures():
    page = rack_page()
    assert ["T", "Torque on the pinion", "503", "935", "N·m"] in [row[:5] for row in page.rows("Inputs")]
    assert "σ<sub>Flim</sub>" in page.source
    call = "GEAR_UNIT_LOAD(T = 503 N·m, bw = 60 mm, d1 = 120 mm, KFalpha = 1, KFbeta = 1.55, KFv = 1.008)"
    assert [call, "218.302 N/mm"] in [row[-2:] for row in page.rows("Calculations")]
    assert ["260.39", "257"] in [row[2:4] for row in page.rows("Published beside computed")]


def test_a_changed_input_is_said_and_used():
    made = report(RACK, inputs={"module": 8})
    assert made.verdict == "PASS"
    assert "module = 8 (was 6)" in pdf_pages(made.to_bytes("pdf"))[0]


def test_a_bad_input_gives_no_verdict_and_its_cause_leads_the_errors():
    made = report(RACK, inputs={"module": -1})
    page = Page(made)
    assert made.verdict == "NO VERDICT"
    assert [row[:2] for row in page.rows("Checks, weakest first")] == [
        [check, "unknown"] for check in ("Root fatigue", "Peak load", "Pitting")
    ]
    assert "m is -1" in page.rows("Errors and doubts")[0][-1]


def test_a_warning_is_on_the_first_page():
    assert "only fits the published table" in Page(report(TEMPLATES / "mill_open_gear.xlsx")).words("Verdict")
