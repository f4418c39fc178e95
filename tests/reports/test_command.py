from pathlib import Path
from urllib.parse import unquote

import lxml.html
import pytest

from tests.batch.books import expected_p, run, write_book
from tests.reports.books import pdf_pages, workbook


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_one_workbook_is_reported_and_left_as_it_was():
    before = write_book(Path("a.xlsx")).read_bytes()
    done = run("report", "a.xlsx", "-o", "a.PDF", "--set", "load=300")
    assert (done.exit_code, done.stderr) == (0, "")
    assert f"{expected_p(300):.5f}" in done.stdout
    assert f"{expected_p(300):.5f}" in pdf_pages(Path("a.PDF").read_bytes())[0]
    assert Path("a.xlsx").read_bytes() == before


def test_errors_are_listed_and_the_report_is_written():
    done = run("report", write_book(Path("a.xlsx"), spread=-1), "-o", "a.html")
    assert done.exit_code == 1
    assert "Part!B2: #NUM!" in done.stderr
    assert "sQ is -1" in Path("a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["a.xlsx", "-o", "a.xlsx"], "must end in .html or .pdf"),
        (["a.xlsx", "-o", "no/a.pdf"], "does not exist"),
        (["b.xlsx", "-o", "a.pdf"], "b.xlsx does not exist"),
        (["a.xlsx", "-o", "a.pdf", "--set", "lod=1"], "Did you mean load?"),
        (["a.xlsx", "-o", "a.pdf", "--format", "html"], "does not go with"),
        ([".", "-o", "a.xlsx"], "-o is a folder"),
    ],
)
def test_bad_input_writes_nothing(args, words):
    write_book(Path("a.xlsx"))
    done = run("report", *args)
    assert (done.exit_code, list(Path().iterdir())) == (2, [Path("a.xlsx")])
    assert words in done.stderr


def write_judged(path, target):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(workbook([["P_target", target], ["Shaft", "=P_MARGIN(1.2,0.1)"]]))


def test_a_batch_has_an_index_with_the_worst_first():
    write_judged("a/pump.xlsx", 0.9)
    write_judged("b/pump.xlsx", 0.99)
    write_judged("b/№1 #2 & 50%.xlsx", 0.9)
    Path("b/broken.xlsx").write_text("no workbook")
    done = run("report", "a", "b", "-o", "out", "--format", "pdf", "-j", 2)
    assert done.exit_code == 1
    index = lxml.html.parse("out/index.html")
    assert index.xpath("//tbody/tr/td[2]/text()") == ["NOT DONE", "FAIL", "PASS", "PASS"]
    linked = [Path("out", unquote(link)) for link in index.xpath("//td/a/@href")]
    assert [path.name for path in linked] == ["pump (b).pdf", "pump (a).pdf", "№1 #2 & 50%.pdf"]
    assert ["FAIL" in pdf_pages(path.read_bytes())[0] for path in linked] == [True, False, False]


def test_a_batch_may_name_its_index():
    write_judged("in/pump.xlsx", 0.99)
    assert run("report", "in", "-o", "plant.pdf").exit_code == 0
    assert "pump.pdf FAIL" in pdf_pages(Path("plant.pdf").read_bytes())[0]
    assert "Shaft" in pdf_pages(Path("plant/pump.pdf").read_bytes())[0]
