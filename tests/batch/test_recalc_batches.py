import json
import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.batch.books import expected_p, fragile_task, index_rows, meddling_task, run, saved_p, write_book
from xlreliability.batch.files import output_paths
from xlreliability.batch.runner import Entry, run_batch
from xlreliability.batch.tasks import attempt


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_folder_with_bad_files_in_it():
    write_book(Path("in/=1+1.xlsx"), 200)
    write_book(Path("in/index.xlsx"), 300)
    write_book(Path("in/насос.xlsx"), spread=-1)
    for name in ("broken.xlsx", "~$index.xlsx", "old.xls", "notes.txt"):
        Path("in", name).write_text("no workbook")
    Path("in/archive").mkdir()

    done = run("recalc", "in", "-o", "out", "--jobs", 2)

    assert done.exit_code == 1
    written = {path.name for path in Path("out").iterdir()}
    assert written == {"=1+1.xlsx", "index (in).xlsx", "насос.xlsx", "index.xlsx"}
    assert saved_p("out/index (in).xlsx") == pytest.approx(expected_p(300))
    for words in ("broken.xlsx is not an .xlsx", "насос.xlsx: Part!B2: #NUM!", "old.xls: save it", "archive"):
        assert words in done.stderr
    assert "Did 3 of 4 workbooks" in done.stdout
    assert [(row["State"], row["P_part"]) for row in index_rows("out/index.xlsx")] == [
        ("computed", pytest.approx(expected_p(200))),
        ("not done", None),
        ("computed", pytest.approx(expected_p(300))),
        ("1 error or doubt", "#NUM!"),
    ]
    assert [row["Kind"] for row in index_rows("out/index.xlsx", "Problems")] == ["not done", "failed"]


def test_in_place_with_an_index_that_is_no_input_next_time():
    write_book(Path("=1+1.xlsx"))
    for _ in range(2):
        done = run(
            "recalc", ".", "=1+1.xlsx", "--in-place", "--set", "load=0", "--index", "all.xlsx", "--json"
        )
        assert done.exit_code == 0
        (book,) = json.loads(done.stdout)
        assert (book["failure"], book["results"][0]["value"]) == (None, pytest.approx(expected_p(0)))
    assert saved_p("=1+1.xlsx") == pytest.approx(expected_p(0), abs=1e-14)
    name, _, _, p = openpyxl.load_workbook("all.xlsx")["Results"][2]
    assert (name.value, name.data_type) == ("=1+1.xlsx", "s")
    assert round(p.value, len(p.number_format) - 2) < 1


def test_namesakes_get_names_of_their_own():
    books = ["a/pump.xlsx", "b/PUMP.xlsx", "b/pump.xlsm", "c/pump (a).xlsx", "c/fan.xlsx"]
    paths = output_paths(list(map(Path, books)), Path("out"), ".pdf", None)
    names = ["pump (a 2).pdf", "PUMP (b).pdf", "pump (b 2).pdf", "pump (a).pdf", "fan.pdf"]
    assert [path.name for path in paths] == names


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["in", "-o", "in"], "would be overwritten"),
        (["in", "-o", "all.xlsx"], "-o is a folder"),
        (["in", "-o", "no/such"], "does not exist"),
        (["in", "--index", "in/a.xlsx"], "is not an index"),
        (["in", "--index", "all.csv"], "must end in .xlsx"),
        (["in", "-o", "mine"], "is not an index"),
        (["empty", "-o", "out"], "no .xlsx or .xlsm workbook in empty"),
        (["x.xlsx", "y.xlsx", "-o", "out"], "none of the 2 workbooks"),
    ],
)
def test_bad_input_writes_nothing(args, words):
    write_book(Path("in/a.xlsx"))
    write_book(Path("mine/index.xlsx"))
    Path("empty").mkdir()

    def files():
        return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}

    before = files()
    done = run("recalc", *args)
    assert (done.exit_code, files()) == (2, before)
    assert words in done.stderr


def test_a_locked_target_is_left_and_said_to_be_old():
    write_book(Path("in/a.xlsx"))
    write_book(Path("in/b.xlsx"))
    shutil.copytree("in", "out")
    Path("out/~$a.xlsx").touch()
    done = run("recalc", "in", "-o", "out", "-j", 1)
    assert done.exit_code == 1
    assert "open in Excel" in done.stderr
    assert "from an earlier run" in done.stderr
    assert (saved_p("out/a.xlsx"), saved_p("out/b.xlsx")) == (None, pytest.approx(expected_p(257)))


def test_a_dead_worker_costs_only_its_own_workbook():
    entries = []
    for word in ("first", "die", "raise", "last"):
        Path(word).write_text(word)
        entries.append(Entry(Path(word), Path("out", word)))
    shares = []
    run_batch(fragile_task, entries, jobs=1, progress=lambda _, share: shares.append(share))
    assert {path.read_text() for path in Path("out").iterdir()} == {"FIRST", "LAST"}
    assert "worker process died" in entries[1].outcome.failure
    assert "MemoryError: too large" in entries[2].outcome.failure
    assert shares == sorted(shares) and shares[0] == 0


def test_a_workbook_saved_meanwhile_is_not_overwritten():
    book = write_book(Path("a.xlsx"))
    run_batch(meddling_task, [entry := Entry(book, book)])
    assert "saved by someone else" in entry.outcome.failure
    assert book.read_bytes() == b"saved meanwhile"


def test_a_worker_of_another_version_does_no_work():
    assert "install 0.0.1 there too" in attempt(fragile_task, "a.xlsx", b"", "0.0.1").failure
