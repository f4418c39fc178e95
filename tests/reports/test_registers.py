import csv

import pytest
from scipy import stats

from tests.batch.books import run
from tests.reports.books import Page, pdf_pages, workbook, write_parts
from xlreliability.reports.making import report


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    bad = write_parts(folder / "parts.csv", 280, bad_every=4)
    run("fill", "plant_register", folder / "parts.csv", "-o", folder / "plant.xlsx")
    with open(folder / "parts.csv", encoding="utf-8") as stream:
        parts = list(csv.DictReader(stream))
    made = report(folder / "plant.xlsx")
    return made, Page(made), [parts[number] for number in bad]


def test_each_bad_row_counts_once_and_is_never_ranked(plant):
    made, page, bad = plant
    assert len(made.problems) == len(bad) == 70
    causes = ["sR is -5", "mQ is blank", '"weibul"', "target_P is 99", "mR ", "quantity is -1"]
    for row, part, cause in zip(page.rows("Errors and doubts"), bad, causes, strict=False):
        assert part["part"] in row[1] and cause in row[3]
    listed = page.words("Errors and doubts")
    assert all(problem.address.partition("!")[2] in listed for problem in made.problems)
    ranked = page.words("Weakest parts") + page.words("Registers")
    assert not any(part["part"] in ranked for part in bad)
    assert "70 BAD INPUT" in ranked


def test_machines_are_shown_and_workings_are_not(plant):
    _, page, _ = plant
    assert "in series" in page.words("Results") and "Мельница" in page.words("Results")
    assert "first_row" not in page.source


def test_a_long_register_is_summed_up_weakest_first():
    count = 3000
    loads = [100 + (row * 37 % count) / 100 for row in range(count)]
    rows = [
        [f"Part {i}", 140, load, 0.999, f"=P_INTERFERENCE(B{i + 2},6,C{i + 2},8)"]
        for i, load in enumerate(loads)
    ]
    made = report(workbook([["Part", "R", "Q", "Target", "Reliability"], *rows]))
    failing = sum(stats.norm.sf((140 - load) / 10) > 0.001 for load in loads)
    assert made.verdicts[0].startswith(f"FAIL: {failing:,} of 3,000 checks below target")
    page = Page(made)
    weakest = [f"Part {i}" for i in sorted(range(count), key=lambda i: -loads[i])]
    assert [row[0] for row in page.rows("Weakest parts")] == weakest[:10]
    assert [row[1] for row in page.rows("Registers")] == weakest[:200]
    assert f"the 200 weakest of the {failing:,} that fail" in page.words("Registers")
    assert len(page.section("Registers").findall("details")) == 4
    assert "Likewise in 2,999 more cells" in page.words("Calculations")
    pages = pdf_pages(made.to_bytes("pdf"))
    assert len(pages) <= 9
    assert all("Row Part R Q Target Reliability" in words for words in pages[-3:])


def test_a_register_goes_on_after_an_empty_row_and_stops_before_its_total():
    def part(row, load):
        return [f"Part {row}", load, f"=P_INTERFERENCE(140,6,B{row},8)"]

    rows = [["Part", "Load", "P"], part(2, 100), [], ["Line 2"], part(5, 120), [], ["All", None, "=C2*C5"]]
    page = Page(report(workbook(rows)))
    assert [row[0] for row in page.rows("Weakest parts")] == ["Part 5", "Part 2"]
    assert page.rows("Results")[0][0] == "All"
