"""Data as plants save it gives the clean file's values, or a message that names the cause."""

import csv
import datetime
import io
import random
import unicodedata

import openpyxl
import pytest

from tests.filling.helpers import PARTS_HEADER, REGISTER, WORKBOOKS, filled, table
from xlreliability.errors import InputError
from xlreliability.filling import fill, units
from xlreliability.filling.destination import Destinations
from xlreliability.filling.records import Data
from xlreliability.filling.sources import read_sources
from xlreliability.filling.values import Bad
from xlreliability.workbook.book import Book

BOOK = Book(REGISTER)
CLEAN = f"""{PARTS_HEADER}
Saw,007,1349,130.5,770.5,172,weibull,,0.999,1000
Saw,=1+1,621,101.844,398,34,,,0.95,2
"""
ROWS = [
    ("Saw", "007", 1349, 130.5, 770.5, 172, "weibull", None, 0.999, 1000),
    ("Saw", "=1+1", 621, 101.844, 398, 34, None, None, 0.95, 2),
]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
GEARS = "machine;part;bw;gamma;Ft;C;Zeps\nMill;Ring;900;0,0005;881000;8;0,667\n"


class Read:
    """What `fill` reads from a file, short of writing the workbook."""

    def __init__(self, folder, content, encoding=None, decimal=None, columns=None):
        path, self.notes = folder / "data.csv", []
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        destinations = Destinations(BOOK, None, columns or {})
        (source,) = read_sources(path, destinations.score, encoding, self.notes)
        data = Data(source, destinations.score, columns or {})
        records = data.read(destinations.choose(data).fields, decimal, BOOK.epoch, self.notes)
        self.rows = list(zip(*(records.columns[place] for place in sorted(records.columns)), strict=True))
        self.faults = [str(f).removeprefix(f"{path}, ") for faults in records.faults.values() for f in faults]


SAME = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16, tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": "\n".join(
        '"' + line.replace(";", '","') + '"' for line in SEMICOLONS.splitlines()
    ),
    "spaces in thousands": SEMICOLONS.replace("1349", "1\u00a0349").replace("1000", "1 000"),
    "points in thousands": SEMICOLONS.replace("1349", "1.349").replace("1000", "1.000"),
    "commas in thousands": CLEAN.replace("1349", '"1,349"'),
    "percentages": SEMICOLONS.replace("0,999", "99,9 %").replace("0,95", "95%"),
    "percent in the header": CLEAN.replace("target_P", "target_P %")
    .replace("0.999", "99.9")
    .replace("0.95", "95%"),
    "case and spaces": CLEAN.replace(PARTS_HEADER, PARTS_HEADER.upper().replace("_", " ")).replace(
        ",", " , "
    ),
    "units in headers": SEMICOLONS.replace("mR;sR;mQ;sQ", "mR, MPa;sR [N/mm2];mQ (МПа);sQ_mpa"),
    "units in cells": CLEAN.replace("1349", "1.349 GPa").replace("621", "621MPa"),
    "a row of units": CLEAN.replace("quantity\n", "quantity\n,,MPa,MPa,[MPa],MPa,,,-,pcs\n"),
    "unquoted units": CLEAN.replace("mR,sR,mQ,sQ", "mR, MPa,sR, MPa,mQ, MPa,sQ, MPa"),
    "a title": "sep=;\nParts, by machine;;\n\n" + SEMICOLONS,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,,,,\n"),
    "a closing delimiter": CLEAN.replace("1000\n", "1000,\n").replace(",2\n", ",2,\n"),
    "a repeated header": CLEAN.replace("1000\n", f"1000\n{PARTS_HEADER}\n"),
    "totals": CLEAN + "Total,,1970,232,1168,206,,,,1002\n",
    "unseen characters": CLEAN.replace("Saw,007", "Saw\u200b\0,007").replace("weibull", "\u00a0Weibull"),
}


@pytest.mark.parametrize("name", SAME)
def test_gives_the_values_of_the_clean_file(tmp_path, name):
    read = Read(tmp_path, SAME[name])
    assert (read.rows, read.faults) == (ROWS, [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Конвейер №2", "cp1251"),
        ("ВАЛ", "cp1251"),
        ("Förderband groß", "cp1252"),
        ("Scie usée à 45°", "cp1252"),
    ],
)
def test_a_code_page_is_told_by_its_words(tmp_path, name, encoding):
    read = Read(tmp_path, CLEAN.replace("Saw", name).encode(encoding))
    assert read.rows[0][0] == name
    assert "--encoding" in read.notes[0]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Ø 40", "cp1252"), ("Конвейер", "cp866"), ("Конвейер", "koi8-r"), ("Ш-2", "cp1251")],
)
def test_a_code_page_is_not_guessed(tmp_path, name, encoding):
    content = CLEAN.replace("Saw", name).encode(encoding)
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        Read(tmp_path, content)
    assert Read(tmp_path, content, encoding=encoding).rows[0][0] == name


def test_one_stray_byte_does_not_turn_utf8_into_a_code_page(tmp_path):
    with pytest.raises(InputError, match="line 3: this is not utf-8"):
        Read(tmp_path, CLEAN.replace("007", "Gâlä").encode().replace(b"=1+1", b"Ni\xeb"))


def test_two_spellings_of_an_accent_are_one_machine(tmp_path):
    content = CLEAN.replace("Saw", "Säge", 1).replace("Saw", unicodedata.normalize("NFD", "Säge"))
    assert {row[0] for row in Read(tmp_path, content).rows} == {"Säge"}


@pytest.mark.parametrize("mark", ".,")
def test_a_number_that_reads_two_ways_needs_the_flag(tmp_path, mark):
    content = f"mR;sR;mQ;sQ\n900;50;400;40\n1{mark}349;50;400;40\n"
    with pytest.raises(InputError, match=rf"line 3, column mR: 1{mark}349 reads two ways.*--decimal"):
        Read(tmp_path, content)
    assert Read(tmp_path, content, decimal=mark).rows[1][0] == 1.349
    assert Read(tmp_path, content, decimal=",."[mark == ","]).rows[1][0] == 1349


def test_mixed_marks_settle_nothing(tmp_path):
    assert Read(tmp_path, "mR;sR;mQ;sQ\n900,5;50.5;400;40\n").rows == [(900.5, 50.5, 400, 40)]
    with pytest.raises(InputError, match="1,349 reads two ways"):
        Read(tmp_path, "mR;sR;mQ;sQ\n900;50.5;400,5;40\n1,349;50;400;40\n")


def test_any_numbers_survive_any_regional_spelling(tmp_path):
    chance = random.Random(5)
    for delimiter, decimal, thousands in [
        (",", ".", ","),
        (";", ",", "."),
        ("\t", ",", " "),
        (";", ".", "'"),
    ]:
        rows = [
            [round(10 ** chance.uniform(-1, 7), chance.randrange(1, 5)) for _ in range(4)] for _ in range(50)
        ]
        text, marks = io.StringIO(), str.maketrans({",": thousands, ".": decimal})
        spelt = [[f"{number:,}".translate(marks) for number in row] for row in rows]
        csv.writer(text, delimiter=delimiter).writerows([["mR", "sR", "mQ", "sQ"], *spelt])
        assert Read(tmp_path, text.getvalue()).rows == list(map(tuple, rows))


def test_units_are_converted_and_said_to_be(tmp_path):
    content = "bw, m;γ (mrad);Ft, кН;С;Zeps;alpha [rad]\n0,9;0,5;881;8;0,667;0,35\n"
    read = Read(tmp_path, content)
    assert read.rows == [(900, 0.0005, 881000, 8, 0.667, pytest.approx(20.053523))]
    assert sum("converted from" in note for note in read.notes) == 4


@pytest.mark.parametrize(
    ("given", "wanted", "factor"),
    # NIST Special Publication 811, appendix B.
    [("ksi", "MPa", 6.894757), ("kgf/mm2", "MPa", 9.80665), ("lbf ft", "Nm", 1.355818), ("MN", "N", 1e6)],
)
def test_factors(given, wanted, factor):
    assert units.factor(given, wanted) == pytest.approx(factor, rel=1e-6)


@pytest.mark.parametrize("header", ["Ft, mm", "Ft (furlongs)", "Ft [mN]", "Ft %"])
def test_a_unit_that_cannot_be_converted_is_refused(tmp_path, header):
    content = GEARS.replace("Ft", header)
    with pytest.raises(InputError, match=r"cannot be converted to N.*--column"):
        Read(tmp_path, content)
    assert Read(tmp_path, content, columns={header: "Ft, N"}).rows[0][4] == 881000


def test_a_deviation_is_not_assumed_to_be_in_another_unit_than_its_mean(tmp_path):
    content = "mR, ksi;sR;mQ, MPa;sQ, MPa\n60;8;257;39\n"
    with pytest.raises(InputError, match=r'mR is in ksi, but sR names no unit\. Give --column "sR=sR, ksi"'):
        Read(tmp_path, content)
    assert Read(tmp_path, content, columns={"sR": "sR, ksi"}).rows[0][1] == pytest.approx(55.158058)


def test_a_misalignment_in_mrad_says_nothing_of_the_pressure_angle(tmp_path):
    read = Read(tmp_path, "bw;gamma, mrad;Ft;C;Zeps;alpha\n900;0,5;881000;8;0,667;20\n")
    assert read.rows == [(900, 0.0005, 881000, 8, 0.667, 20)]


def test_a_unit_elsewhere_in_the_file_is_not_ignored(tmp_path):
    rows = "mR;sR;mQ;sQ\n1;1;1;1\n"
    assert Read(tmp_path, "GPa;GPa;GPa;GPa\n" + rows).rows == [(1000,) * 4]
    assert "the title says ksi" in Read(tmp_path, "Stresses in ksi\n" + rows).notes[0]
    with pytest.raises(InputError, match="the column unit holds ksi, but mR names no unit"):
        Read(tmp_path, "mR;sR;mQ;sQ;unit\n1;1;1;1;MPa\n1;1;1;1;ksi\n")


def test_a_sheet_that_lacks_one_column_is_not_passed_over(tmp_path):
    book = openpyxl.Workbook()
    for sheet, last in ((book.active, "sQ"), (book.create_sheet("February"), "s")):
        sheet.append(["mR", "sR", "mQ", last])
        sheet.append([4, 1, 2, 1])
    book.save(tmp_path / "export.xlsx")
    with pytest.raises(InputError, match="sheet February has no column sQ"):
        fill(REGISTER, tmp_path / "export.xlsx", tmp_path / "out.xlsx")


def test_a_renamed_column_keeps_its_unit(tmp_path):
    content = GEARS.replace("Ft", "Force (kN)")
    with pytest.raises(InputError, match=r"has no column Ft.*Force \(kN\).*--column"):
        Read(tmp_path, content)
    for header in ("Force (kN)", "force"):
        assert Read(tmp_path, content, columns={header: "Ft"}).rows[0][4] == 881_000_000


def test_a_doubled_column_is_refused(tmp_path):
    with pytest.raises(InputError, match="all stand for mR"):
        Read(tmp_path, "mR,sR,mQ,sQ,mR\n1,1,1,1,2\n")


def test_a_line_with_too_many_values_is_bad_as_a_whole(tmp_path):
    read = Read(tmp_path, CLEAN.replace("130.5", "130,5"))
    assert read.faults[0].startswith("line 2: it has 11 values under 10 headers")
    assert all(isinstance(cell, Bad) for cell in read.rows[0][2:6])
    assert read.rows[1] == ROWS[1]


@pytest.mark.parametrize("second", ["=1+1", 'Pipe 2"'])
def test_a_stray_quote_swallows_no_row(tmp_path, second):
    read = Read(tmp_path, CLEAN.replace("007", '"Big').replace("=1+1", second))
    assert [row[1:3] for row in read.rows] == [('"Big', 1349), (second, 621)]


def test_lines_are_counted_as_an_editor_counts_them(tmp_path):
    read = Read(tmp_path, "Title\n\n" + CLEAN.replace("007", '"two\nlines"').replace("621", "n/a"))
    assert read.rows[0][1] == "two\nlines"
    assert read.faults == ['line 6, column mR: "n/a" is not a number']


def test_a_workbook_as_data(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in (
        ["Export"],
        [None, "machine", "part", "mR", "sR", "mQ", "sQ", "target_P, %"],
        [None, "Saw", 7, "413,5", 56, 257, 39, 0.999],
        [None, None, 12, 413, datetime.date(2025, 5, 1), 257, 39, 99.9],
        [None, "Mill", "Shaft", "=400+13", 56, 257, 39, 99.9],
    ):
        sheet.append(row)
    sheet["C3"].number_format, sheet["H3"].number_format = "000", "0.0%"
    sheet.merge_cells("B3:B4")
    book.create_sheet("Remarks").append(["nothing", "here"])
    book.save(tmp_path / "export.xlsx")
    done = fill(REGISTER, tmp_path / "export.xlsx", tmp_path / "out.xlsx")
    rows = table(openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True), "Parts")
    assert [(row["machine"], row["part"], row["mR"], row["target_P"]) for row in rows[:2]] == [
        ("Saw", "007", 413.5, 0.999),
        ("Saw", "12", 413, 0.999),
    ]
    assert [row["verdict"] for row in rows] == ["FAIL", "BAD INPUT", "BAD INPUT"]
    date, unsaved = map(str, done.problems)
    assert "row 4, column sR" in date and "is a date" in date
    assert "row 5, column mR" in unsaved and "no saved value" in unsaved
    assert any("sheet Remarks" in note for note in done.notes)


def test_a_filled_register_serves_as_data(tmp_path):
    fill(REGISTER, [WORKBOOKS / "parts.csv", WORKBOOKS / "gears.csv"], tmp_path / "first.xlsx")
    done = fill(REGISTER, tmp_path / "first.xlsx", tmp_path / "second.xlsx")
    assert (done.rows, done.problems) == ({"the table Parts": 6, "the table Gears": 3}, [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (PARTS_HEADER, "no rows under the header"),
        ("a,b\n1,2\n", "no row of headers.*the table Parts has machine, part"),
        (b"\x89PNG\0\x01\x02", "--encoding|neither"),
    ],
)
def test_nothing_is_written_from_a_file_with_no_data(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        filled(tmp_path, REGISTER, content)
    assert not (tmp_path / "out.xlsx").exists()
