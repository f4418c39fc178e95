"""The plant register, filled."""

import csv
import math
import random

import mpmath
import openpyxl
import pytest
from click.testing import CliRunner
from scipy.stats import norm

from tests.calc import running_calc
from tests.filling.helpers import PARTS_HEADER, REGISTER, WORKBOOKS, column, filled, parts_of, table
from xlreliability import recalc
from xlreliability.cli import cli
from xlreliability.errors import CellError
from xlreliability.templates.plant_register.lists import GEARS, PARTS

SAMPLES = [(WORKBOOKS / name).read_text(encoding="utf-8") for name in ("parts.csv", "gears.csv")]
NAMES = ["007", "7", "a*", "ab", "a?", "~a", ">5", "6", "=1+1", "TRUE", "#N/A", "1e3", "1000"]


def parts(*rows):
    """Rows of machine and index, and perhaps what follows sQ. The deviation of the margin is 50."""
    lines = (
        f"{name},p{n},{400 + 50 * beta},30,400,40{''.join(rest)}"
        for n, (name, beta, *rest) in enumerate(rows)
    )
    return "\n".join([PARTS_HEADER, *lines])


def machines(done):
    return {row["Machine"]: row for row in table(done.values, "Summary", "Machines")}


def test_the_samples_give_the_published_figures(tmp_path):
    done = filled(tmp_path, "plant_register", *SAMPLES)
    rows, gears = table(done.values, "Parts"), table(done.values, "Gears")
    assert done.values.sheetnames == ["Summary", "Parts", "Gears"]
    assert (done.problems, done.notes) == ([], [])
    assert [row["P"] for row in rows[:4]] == pytest.approx([0.988, 0.996, 0.981, 0.996], abs=1e-3)
    assert (rows[2]["safety_factor"], rows[2]["beta"]) == pytest.approx((1.5603, 2.0755), abs=1e-4)
    assert rows[0]["expected_failures"] == pytest.approx(1000 * norm.sf(156 / math.hypot(56, 39.4)))
    assert [row["verdict"] for row in rows] == ["FAIL", "PASS", "PASS", "PASS", "FAIL", "FAIL"]
    assert machines(done)["Sock machine"]["P"] == pytest.approx(0.98103 * 0.99576, abs=1e-5)
    assert [gear["KHBETA"] for gear in gears] == pytest.approx([3.57, 1.87, 1.51], abs=0.005)
    assert [gear["loaded_width"] for gear in gears] == pytest.approx([503, 900, 900], abs=0.5)
    assert [gear["verdict"] for gear in gears] == ["Partial contact", "Full contact", "Full contact"]
    # The factor less 1 is in proportion to the misalignment.
    assert gears[0]["gamma_allowed"] == pytest.approx(0.0005 * 0.8 / (gears[0]["KHBETA"] - 1))


@pytest.mark.parametrize(("listing", "sample"), list(zip((PARTS, GEARS), SAMPLES, strict=True)))
def test_the_examples_are_the_sample_files(listing, sample):
    header, *rows = csv.reader(sample.splitlines())
    assert header == [entry.name for entry in listing.entries]
    typed = [(*row[:2], *(float(x) if x[:1].isdigit() else x or None for x in row[2:])) for row in rows]
    assert typed == list(listing.examples)


@pytest.mark.parametrize("template", ["plant_register", REGISTER])
@pytest.mark.parametrize("append", [False, True])
@pytest.mark.parametrize("data", [parts(("Pump", 3)), "bw,gamma,Ft,C,Zeps\n900,0.0001,881000,8,0.667"])
def test_no_example_remains(tmp_path, template, append, data):
    done = filled(tmp_path, template, data, append=append)
    assert len(table(done.values, "Parts") + table(done.values, "Gears")) == 1
    shown = str([list(sheet.values) for sheet in done.values]) + str(
        parts_of(tmp_path / "out.xlsx")["xl/charts/chart1.xml"]
    )
    assert not any(word in shown for word in ("Stone saw", "Ball mill", "Stitch cam", "examples"))
    assert {str(done.recalculation.value(name))[:4] for name in ("verdict", "verdict_gears")} == {"PASS", ""}


def test_a_filled_register_keeps_the_list_that_gets_no_data(tmp_path):
    filled(tmp_path, REGISTER, *SAMPLES, out="first.xlsx")
    done = filled(tmp_path, tmp_path / "first.xlsx", parts(*[(n, 3) for n in range(15)]), append=True)
    assert (len(table(done.values, "Parts")), len(table(done.values, "Gears")), len(machines(done))) == (
        21,
        3,
        18,
    )


def test_each_machine_is_the_product_of_its_parts(tmp_path):
    chance = random.Random(1)
    names = NAMES + [f"Line {n}" for n in range(30)]
    rows = [
        (chance.choice(names), chance.choice([-6, 1, 2.5, 4, 4.3, 9, 20]), ",,,0.99,500") for _ in range(200)
    ]
    found = machines(filled(tmp_path, REGISTER, parts(*rows)))
    assert list(found) == list(dict.fromkeys(row[0] for row in rows))
    with mpmath.workdps(120):
        for name, machine in found.items():
            own = [beta for other, beta, _ in rows if other == name]
            P = mpmath.fprod(map(mpmath.ncdf, own))
            assert (machine["P"], machine["PF"]) == pytest.approx((float(P), float(1 - P)), rel=1e-9, abs=0)
            assert (machine["Listed"], machine["Failing"]) == (len(own), sum(beta < 2 for beta in own))


def test_equally_weak_parts_are_each_listed_once(tmp_path):
    done = filled(tmp_path, REGISTER, parts(*[("A", beta) for beta in (3, 2, 3, 2, 5, 3, 2)]))
    assert column(done.values["Summary"], "C12:C19")[:7] == ["p1", "p3", "p6", "p0", "p2", "p5", "p4"]


BAD = [
    "A,x,,30,400,40,,,0.9,1",
    "A,x,900,,400,40,,,0.9,1",
    "A,x,900,-30,400,40,,,0.9,1",
    "A,x,high,30,400,40,,,0.9,1",
    "A,x,900,30,400,40,weibul,,0.9,1",
    "A,x,900,30,-400,40,,lognormal,0.9,1",
    "A,x,900,30,400,40,,,99.9,1",
    "A,x,900,30,400,40,,,0,1",
    "A,x,900,30,400,40,,,good,1",
    "A,x,900,30,400,40,,,0.9,-1",
    "A,x,900,30,400,40,,,0.9,many",
    "A,x,900,30,400,40,,,0,9,1",
    "A",
]
HARD = "\n".join(
    [parts(*[(name, 3) for name in NAMES], ("A", 3)), *BAD, "B,sure,500,0,400,0", "C,lost,300,0,400,0"]
)


def test_a_bad_part_never_counts_as_safe(tmp_path):
    done = filled(tmp_path, REGISTER, HARD)
    *rows, sure, lost = table(done.values, "Parts")[len(NAMES) + 1 :]
    assert [row["verdict"] for row in rows] == ["BAD INPUT"] * len(BAD)
    assert {int(problem.place.rpartition(" ")[2]) for problem in done.problems} == set(
        range(16, 16 + len(BAD))
    )
    assert (machines(done)["A"]["P"], machines(done)["A"]["Bad"]) == ("unknown", len(BAD))
    assert column(done.values["Summary"], "I12:I15") == ["BAD INPUT"] * 3 + ["FAIL"]
    assert (sure["PF"], sure["beta"], sure["verdict"]) == (0, "cannot fail", "PASS: cannot fail")
    assert (lost["P"], lost["verdict"], machines(done)["C"]["PF"]) == (0, "FAIL", 1)
    alone = filled(tmp_path, REGISTER, parts(("A", 5)) + "\n" + BAD[0])
    assert alone.recalculation.value("verdict").startswith(
        "NO VERDICT: Parts with bad inputs: 1, the first in row 6"
    )


def test_a_blank_target_follows_the_default(tmp_path):
    filled(tmp_path, REGISTER, parts(("A", 3)))
    verdicts = [
        recalc(tmp_path / "out.xlsx", inputs={"P_target": P}).value("verdict") for P in (0.99, 0.999, None)
    ]
    assert [verdict[:4] for verdict in verdicts] == ["PASS", "FAIL", "NO V"]


def test_the_command(tmp_path):
    (tmp_path / "bad.csv").write_text(f"{PARTS_HEADER},colour\n{BAD[3]},red\n", encoding="utf-8")

    def run(*arguments):
        return CliRunner().invoke(cli, ["fill", *map(str, arguments), "-o", str(tmp_path / "plant.xlsx")])

    misspelt = run("plant_registre", tmp_path / "bad.csv")
    assert misspelt.exit_code == 2 and "Did you mean plant_register?" in misspelt.stderr
    good = run("plant_register", WORKBOOKS / "parts.csv", WORKBOOKS / "gears.csv")
    assert (good.exit_code, good.stderr) == (0, "")
    assert good.stdout.startswith(
        "FAIL: 3 of 6 parts below target.\nFAIL: 1 of 3 gears in partial contact.\n"
    )
    bad = run("plant_register", tmp_path / "bad.csv")
    assert bad.exit_code == 1
    assert (
        "colour matches nothing" in bad.stderr and 'line 2, column mR: "high" is not a number' in bad.stderr
    )


@pytest.fixture(scope="module")
def calc():
    with running_calc(addin=True) as calc:
        yield calc


def test_calc_computes_the_same_values(tmp_path, calc):
    gears = (
        SAMPLES[1]
        + "M,defaults,900,0.0002,881000,8,0.667\nM,zero,900,0.0002,881000,8,0.667,0\nM,blank,900,,881000,8,1"
    )
    done = filled(tmp_path, REGISTER, HARD, gears)
    with calc.open(tmp_path / "out.xlsx") as book:
        book.recalculate()
        for sheet in done.values:
            stored = {cell.coordinate: cell for row in sheet for cell in row if cell.value not in (None, "")}
            computed = book.cells(sheet.title)
            assert computed.keys() == stored.keys()
            for address, value in computed.items():
                if isinstance(value, CellError):
                    assert stored[address].data_type == "e", (sheet.title, address)
                elif isinstance(value, str):
                    assert stored[address].value == value, (sheet.title, address)
                else:
                    assert stored[address].value == pytest.approx(value, rel=1e-9, abs=0), (
                        sheet.title,
                        address,
                    )


def test_calc_shows_the_values_with_no_add_in(tmp_path):
    filled(tmp_path, REGISTER, parts(("A", 2), ("A", 3)))
    with running_calc() as plain, plain.open(tmp_path / "out.xlsx") as book:
        assert book.values("Parts!L6:N6") == [pytest.approx([norm.cdf(3), norm.sf(3), 3])]


def test_the_summary_follows_rows_that_are_added_in_calc(calc):
    formulas = openpyxl.load_workbook(REGISTER)["Parts"][10][len(PARTS.entries) :]
    with calc.open(REGISTER) as book:
        for letter, value in zip("ABCDEF", ["Press", "Ram", 450, 30, 400, 40], strict=True):
            book.set(f"Parts!{letter}11", value)
        assert "have no formulas" in book.value("verdict")
        for cell in formulas:
            copied = openpyxl.formula.translate.Translator(cell.value, cell.coordinate).translate_formula(
                row_delta=1
            )
            book.type(f"Parts!{cell.column_letter}11", copied)
        assert book.value("verdict") == "FAIL: 4 of 7 parts below target."
        assert book.values("Summary!B12:C12") == [["Press", "Ram"]]
        assert book.values("Summary!B29:D29") == [
            ["Press", "FAIL: 1 below target", pytest.approx(norm.cdf(1))]
        ]


def test_a_list_of_machines_that_is_too_short_says_so(tmp_path):
    filled(tmp_path, REGISTER, parts(*[("A", 3)] * 14))
    renamed = recalc(tmp_path / "out.xlsx", inputs={f"Parts!A{row}": f"M{row}" for row in range(5, 19)})
    assert renamed.value("Summary!A24").startswith("NO VERDICT for the machines of 3 parts")
