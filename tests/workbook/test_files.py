"""Reading any spelling of a workbook, refusing what is not one, and writing with nothing lost."""

import io
import os
import random
import re

import openpyxl
import pytest
import xlsxwriter

from tests.workbook.books import P_PUBLISHED, PUBLISHED, edited, packed, parts, read_back, saved, unsaved
from xlreliability import InputError, recalc
from xlreliability.workbook import book as book_module
from xlreliability.workbook import package

SHEET = "xl/worksheets/sheet1.xml"
SIMPLE = saved(PUBLISHED | {"E1": ("=P_INTERFERENCE(A1,B1,C1,D1)", 0), "A3": "note"}, {"strength": "S!$A$1"})


def rich_workbook():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("S")
        sheet.write_row("A1", list(PUBLISHED.values()), book.add_format({"bold": True}))
        sheet.write_formula("E1", "=P_INTERFERENCE(A1,B1,C1,D1)", book.add_format({"num_format": "0.0%"}))
        sheet.write_formula("F1", '=IF(E1>0.9,"a<b & c",FALSE)')
        sheet.add_sparkline("G1", {"range": "A1:D1"})
        sheet.insert_textbox("A5", "text box")
        sheet.write_comment("A1", "comment")
        sheet.conditional_format("A1:D1", {"type": "data_bar"})
        for place in (book.add_chartsheet().set_chart, lambda chart: sheet.insert_chart("H5", chart)):
            chart = book.add_chart({"type": "line"})
            chart.add_series({"values": "=S!$A$1:$D$1"})
            place(chart)
    data = edited(
        stream.getvalue(),
        "openxmlformats-officedocument.spreadsheetml.sheet.main",
        "ms-excel.sheet.macroEnabled.main",
        "[Content_Types].xml",
    )
    return packed(parts(data) | {"xl/vbaProject.bin": random.Random(1).randbytes(5000)})


def test_only_values_change(tmp_path):
    before = parts(rich_workbook())
    recalc(packed(before), tmp_path / "out.xlsm", inputs={"S!A1": 500})
    after = parts((tmp_path / "out.xlsm").read_bytes())
    assert list(after) == list(before)
    assert [name for name in before if before[name] != after[name]] == [SHEET]
    values = rb'<v>[^<]*</v>| t="str"'
    assert re.sub(values, b"", after[SHEET]) == re.sub(values, b"", before[SHEET])
    assert read_back(packed(after))["F1"].value == "a<b & c"


def test_a_workbook_with_nothing_to_change_is_the_same_file():
    once = recalc(SIMPLE).to_bytes()
    assert recalc(once).to_bytes() == once


def prefixed(text):
    return re.sub(r"<(/?)(?=\w+[ />])", r"<\1x:", text).replace('xmlns="', 'xmlns:x="')


SPELLINGS = {
    "prefix": prefixed,
    "no addresses": lambda text: re.sub(r' r="[A-Z]?1"', "", text),
    "single quotes": lambda text: text.replace('"', "'"),
    "indented": lambda text: re.sub(r">(?=<)", ">\r\n\t", text),
    "address last": lambda text: re.sub(r'<c (r="\w+")', r'<c s="0" \1', text),
    "comment": lambda text: text.replace("<row ", '<!-- <c r="A1"><v>9</v></c> --><row '),
    "CDATA": lambda text: re.sub(r"<f>(.*?)</f>", r"<f><![CDATA[\1]]></f>", text),
    "character references": lambda text: text.replace("(A1,", "(&#65;1&#x2C;"),
    "namespace on a value": lambda text: text.replace("<v>", '<v xmlns:u="http://example.org/u">'),
    "UTF-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "byte-order mark": lambda text: "\ufeff" + text,
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_any_spelling_of_the_sheet_gives_the_same_result(spell):
    contents = parts(SIMPLE)
    done = recalc(packed(contents | {SHEET: spell(contents[SHEET].decode())}), inputs={"S!B2": "new"})
    sheet = read_back(done.to_bytes())
    assert (sheet["E1"].value, sheet["A3"].value, sheet["B2"].value) == (
        pytest.approx(P_PUBLISHED),
        "note",
        "new",
    )


@pytest.mark.parametrize(
    "text", ["=1+1", "007", " padded ", "<&>", "Вал σ", "two\nlines", "_x000D_", "bell\x07", ""]
)
def test_text_stays_text(text):
    data = recalc(unsaved({"A1": 1, "B1": '=A1&"|"', "C1": "=A1"}), inputs={"S!A1": text}).to_bytes()
    again = recalc(data, compute_all=True)
    assert [again.value(f"S!{column}1") for column in "ABC"] == [text, text + "|", text]
    assert again.to_bytes() == data
    assert openpyxl.load_workbook(io.BytesIO(data))["S"]["A1"].data_type != "f"


def test_new_cells_and_rows_go_in_their_places():
    data = edited(saved({"B2": 1, "D2": 2, "B6": 3}), '<row r="6"', '<row r="4" ht="30"/><row r="6"')
    inputs = {f"S!{cell}": n for n, cell in enumerate(["A1", "A2", "C2", "E2", "C3", "C4", "A9", "B8"], 10)}
    written = recalc(data, inputs=inputs | {"S!D2": None}).to_bytes()
    order = re.findall(r'<c r="(\w+)"', parts(written)[SHEET].decode())
    assert order == ["A1", "A2", "B2", "C2", "D2", "E2", "C3", "C4", "B6", "B8", "A9"]
    streamed = openpyxl.load_workbook(io.BytesIO(written), read_only=True)["S"]
    found = {f"S!{cell.coordinate}": cell.value for row in streamed.iter_rows() for cell in row if cell.value}
    assert found == inputs | {"S!B2": 1, "S!B6": 3}


def test_a_name_that_holds_a_constant_can_be_set():
    data = recalc(saved({"A1": ("=rate*2", 1)}, {"rate": "0.5"}), inputs={"RATE": -4}).to_bytes()
    assert read_back(data)["A1"].value == -8
    assert openpyxl.load_workbook(io.BytesIO(data)).defined_names["rate"].attr_text == "-4"


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"strenght": 1}, "Did you mean strength?"),
        ({"T!A1": 1}, "no sheet T"),
        ({"A1": 1}, "S!A1"),
        ({"S!E1": 1}, "holds a formula"),
        ({"strength": 1, "S!A1": 2}, "same cell"),
        ({"strength": float("nan")}, "finite number"),
    ],
)
def test_bad_inputs_are_refused_and_nothing_is_written(tmp_path, inputs, words):
    with pytest.raises(InputError, match=re.escape(words)):
        recalc(SIMPLE, tmp_path / "out.xlsx", inputs=inputs)
    assert not list(tmp_path.iterdir())


COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
NOT_WORKBOOKS = {
    "is empty": b"",
    "not an .xlsx": b"machine,part\n",
    "old .xls": COMPOUND,
    "remove its password": COMPOUND + "EncryptedPackage".encode("utf-16-le"),
    "is an .ods": packed({"content.xml": "<a/>"}),
    "damaged: File is not a zip": SIMPLE[:900],
    "sheet1.xml is missing": packed({name: part for name, part in parts(SIMPLE).items() if name != SHEET}),
    "mismatched tag": edited(SIMPLE, "</row>", "</wor>"),
    "A1 holds 'many'": edited(SIMPLE, "<v>413", "<v>many"),
    "DOCTYPE": edited(SIMPLE, "<worksheet ", '<!DOCTYPE w [<!ENTITY e "413">]><worksheet '),
    "the limit is 20,000,000": edited(SIMPLE, "<f>", '<f t="array" ref="E1:XFD1048576">'),
}


@pytest.mark.parametrize(("words", "data"), NOT_WORKBOOKS.items(), ids=NOT_WORKBOOKS)
def test_a_bad_file_is_named_with_its_fault(tmp_path, words, data):
    (tmp_path / "plant.xlsx").write_bytes(data)
    with pytest.raises(InputError, match=f"plant.xlsx.*{re.escape(words)}"):
        recalc(tmp_path / "plant.xlsx")


@pytest.mark.parametrize(
    ("module", "limit"), [(package, "MAX_UNPACKED_BYTES"), (package, "MAX_PARTS"), (book_module, "MAX_CELLS")]
)
def test_limits(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(InputError, match="the limit is"):
        recalc(SIMPLE)


def test_damage_anywhere_gives_a_result_or_a_sentence():
    rng, contents, refused = random.Random(7), parts(SIMPLE), 0
    names = [SHEET, "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "_rels/.rels", "xl/sharedStrings.xml"]
    for trial in range(600):
        name = rng.choice(names)
        damaged = bytearray(contents[name] if trial % 3 else SIMPLE)
        damaged[rng.randrange(len(damaged))] = rng.choice(b'0 9AZa"<>/-\xff')
        try:
            recalc(packed(contents | {name: bytes(damaged)}) if trial % 3 else bytes(damaged)).to_bytes()
        except InputError:
            refused += 1
    assert 100 < refused < 600


@pytest.mark.parametrize(
    ("marker", "program"), [("~$plant.xlsx", "Excel"), (".~lock.plant.xlsx#", "LibreOffice")]
)
def test_an_open_workbook_is_read_but_not_written(tmp_path, marker, program):
    path = tmp_path / "plant.xlsx"
    path.write_bytes(SIMPLE)
    (tmp_path / marker).touch()
    assert recalc(path).value("S!E1") == pytest.approx(P_PUBLISHED)
    with pytest.raises(InputError, match=f"open in {program}"):
        recalc(path, path)
    assert path.read_bytes() == SIMPLE


@pytest.mark.parametrize(
    ("step", "fault", "words"),
    [
        ("replace", PermissionError(13, "denied"), "open in Excel"),
        ("fsync", OSError(28, "No space"), "No space"),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch, step, fault, words):
    def fail(*_):
        raise fault

    path = tmp_path / "plant.xlsx"
    path.write_bytes(SIMPLE)
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(InputError, match=words):
        recalc(path, path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], SIMPLE)


def test_macros_are_not_written_under_a_name_that_excel_refuses(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.xlsm"):
        recalc(rich_workbook(), tmp_path / "out.xlsx")
