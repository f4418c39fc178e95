"""The catalogue is complete, and the docs that come from it are current."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import xlreliability
from xlreliability.catalogue import FUNCTIONS
from xlreliability.reference import reference_page
from xlreliability.workbook.formula.trusted import TRUSTED

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_every_function_has_help_and_an_example(function):
    assert function.summary.endswith(".")
    assert f"{function.name.lower()}(" in function.example
    assert [p.name for p in function.parameters if not p.help] == []
    assert function.name.lower() in xlreliability.__all__


def test_the_workbook_tasks_are_reached_from_the_package():
    for name in ("recalc", "fill", "report", "repair", "export"):
        assert getattr(xlreliability, name).__name__ == name


def test_released_signatures_still_hold():
    """Worksheets and programs rest on these. A function may only gain optional arguments, at its end."""
    for line in (ROOT / "tests" / "data" / "signatures.txt").read_text(encoding="utf-8").splitlines():
        usage = FUNCTIONS[line.partition("(")[0]].usage
        assert usage == line or usage.startswith(line.removesuffix(")") + ", [")


def test_the_reference_page_is_current():
    page = (ROOT / "docs" / "functions.md").read_text(encoding="utf-8")
    assert page == reference_page(), "run: python -m xlreliability.reference > docs/functions.md"


def test_the_docs_list_the_spreadsheet_functions_that_are_computed():
    page = (ROOT / "docs" / "recalc.md").read_text(encoding="utf-8")
    listed = page.partition("<!-- computed -->")[2].partition("<!-- end -->")[0]
    assert set(re.findall(r"[A-Z][A-Z0-9.]*", listed)) == set(TRUSTED) - {"SINGLE", "ANCHORARRAY"}


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    links = [
        (page, link) for page in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    ]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_importing_the_package_loads_no_heavy_library():
    heavy = "scipy.stats scipy.optimize lxml formualizer openpyxl matplotlib xlwings lark"
    script = f"import sys, xlreliability; print(*[m for m in {heavy.split()} if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split() == []
