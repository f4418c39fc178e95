import io
from datetime import datetime

import pytest
import xlsxwriter
from click.testing import CliRunner

from tests.calc import running_calc
from tests.portable.helpers import opened, with_links
from tests.workbook.books import P_PUBLISHED, PUBLISHED, edited, packed, parts, saved
from xlreliability import InputError, recalc
from xlreliability.cli import cli
from xlreliability.portable.exporting import export
from xlreliability.portable.repairing import repair

ADD_IN = "file:///C:\\Users\\Anna%20B\\AppData\\Roaming\\Microsoft\\Excel\\XLSTART\\xlreliability.xlam"
SHEET = "xl/worksheets/sheet1.xml"


def everywhere(call, other="1"):
    """A workbook with a call, and some other term, in each place that can hold a formula."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2024, 1, 1)})
        sheet = book.add_worksheet("S")
        formula = "=PLACE"
        sheet.write_formula("A1", formula, None, 7)
        sheet.write_formula("A2", '="[1]!KHBETA(" & PLACE', None, 7)
        sheet.write_string("A3", "[1]!KHBETA(1)")
        sheet.write_array_formula("B1:B2", "{=PLACE}")
        sheet.add_table(
            "D1:D3", {"total_row": True, "columns": [{"formula": formula, "total_function": "=PLACE+0"}]}
        )
        sheet.conditional_format("A1", {"type": "formula", "criteria": formula})
        sheet.conditional_format(
            "A2", {"type": "data_bar", "data_bar_2010": True, "min_type": "formula", "min_value": formula}
        )
        sheet.data_validation(
            "A1", {"validate": "decimal", "criteria": "between", "minimum": formula, "maximum": formula}
        )
        book.define_name("named", formula)
    term = f"{call}(1,2)+{other}".encode()
    return packed(
        {name: content.replace(b"PLACE", term) for name, content in parts(stream.getvalue()).items()}
    )


def same_but_for_lists(got, wanted):
    """Part for part, and byte for byte but in the three that list links."""
    listings = ("[Content_Types].xml", "xl/_rels/workbook.xml.rels", "xl/workbook.xml")

    def comparable(data):
        return {n: c.partition(b"?>")[2].strip() if n in listings else c for n, c in parts(data).items()}

    return comparable(got) == comparable(wanted)


@pytest.mark.parametrize(
    "spelling",
    [
        "_xll.KHBETA",
        "_xludf.KHBETA",
        "_xlfn._xludf.khbeta",
        "khbeta",
        "ORG.XLRELIABILITY.ADDIN.KHBETA",
        "org.xlreliability.AddIn.khbeta",
        "xlreliability.xlam!KHBETA",
        "'C:\\Users\\O''Neil (2)\\xlreliability.xlam'!KHBETA",
    ],
)
def test_every_spelling_in_every_place(spelling):
    done = repair(everywhere(spelling))
    assert parts(done.data) == parts(everywhere("KHBETA"))
    assert done.formulas == 13


def test_the_link_to_the_add_in_leaves_no_trace():
    done = repair(with_links(everywhere("[1]!KHBETA"), ADD_IN))
    assert same_but_for_lists(done.data, everywhere("KHBETA"))
    assert done.dropped_links == [
        "C:\\Users\\Anna B\\AppData\\Roaming\\Microsoft\\Excel\\XLSTART\\xlreliability.xlam"
    ]


@pytest.mark.parametrize(
    "term",
    [
        "[{}]Data!A1",
        "'[{}]Data'!$A$1",
        "[{}]!rate",
        "[{}]!OTHER(1)",
        "[{}]!'DDE item'",
        "[{}]#REF!",
        "[{}]!T[x]",
    ],
)
@pytest.mark.filterwarnings("ignore:.*extension is not supported")
def test_later_links_are_renumbered_in_every_place(term):
    def terms(*numbers):
        return "+".join(term.format(n) for n in numbers) + "+Table1[3]"

    original = with_links(
        everywhere("[2]!KHBETA", terms(1, 3, 4)), "a.xlsx", ADD_IN, "b.xlsx", "c.xlsx", "idle.xlsx"
    )
    after, wanted = parts(repair(original).data), parts(everywhere("KHBETA", terms(1, 2, 3)))
    assert all(after[name] == wanted[name] for name in (SHEET, "xl/tables/table1.xml"))
    book = opened(repair(original).data)
    assert book.defined_names["named"].attr_text == "KHBETA(1,2)+" + terms(1, 2, 3)
    assert [link.file_link.Target for link in book._external_links] == [
        "a.xlsx",
        "b.xlsx",
        "c.xlsx",
        "idle.xlsx",
    ]


def test_links_are_renumbered_in_charts_shapes_and_controls():
    def drawn(link):
        stream = io.BytesIO()
        with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
            sheet = book.add_worksheet("S")
            chart = book.add_chart({"type": "line"})
            chart.add_series({"values": "=S!$A$1:$A$2"})
            sheet.insert_chart("C1", chart)
            sheet.insert_textbox("A20", "", {"textlink": f"={link}Data!$A$1"})
            sheet.insert_button("A30", {"macro": "Run"})
        data = edited(stream.getvalue(), "S!$A$1", f"{link}Data!$A$1", "xl/charts/chart1.xml")
        return edited(data, "[0]!Run", f"{link}!Run", "xl/drawings/vmlDrawing1.vml")

    after, wanted = parts(repair(with_links(drawn("[2]"), ADD_IN, "a.xlsm")).data), parts(drawn("[1]"))
    drawings = [name for name in wanted if name.startswith(("xl/charts/", "xl/drawings/"))]
    assert len(drawings) == 4
    assert all(after[name] == wanted[name] for name in drawings)


def test_a_renumbered_link_gives_the_same_number(calc, tmp_path):
    original = with_links(
        saved({"A1": ("=[1]!PART_ENDURANCE(10,[3]Data!A1)", 0)}), ADD_IN, "a.xlsx", "b.xlsx"
    )
    assert recalc(repair(original).data).value("S!A1") == 10 / 3
    export(original, tmp_path / "out.xlsx")
    assert "[2]Data!A1" in opened((tmp_path / "out.xlsx").read_bytes())["S"]["A1"].value


def test_a_link_that_something_else_uses_is_kept():
    done = repair(with_links(everywhere("[1]!KHBETA", "[1]!OWN_MACRO()"), ADD_IN))
    assert parts(done.data) == parts(with_links(everywhere("KHBETA", "[1]!OWN_MACRO()"), ADD_IN))
    assert "stays" in done.notes[0]


def test_a_renamed_add_in_is_known_by_its_calls_but_not_by_an_everyday_word():
    assert repair(with_links(everywhere("[1]!KHBETA", "[1]!DENSITY(1)"), "gears.xlam")).dropped_links == [
        "gears.xlam"
    ]
    assert repair(with_links(everywhere("[1]!DENSITY"), ADD_IN)).dropped_links
    original = with_links(everywhere("[1]!DENSITY"), "steam.xlam")
    done = repair(original)
    assert (done.data, done.notes) == (
        original,
        ["Left as it is: DENSITY is called in steam.xlam, which may be another add-in"],
    )
    with pytest.raises(InputError, match="may be another add-in"):
        export(original, values=True)


def test_a_sound_workbook_comes_back_byte_for_byte():
    original = with_links(everywhere("KHBETA", "MY_KHBETA(1)+other.khbeta(1)"), "a.xlsx")
    assert repair(original).data == original


@pytest.mark.parametrize(
    ("written", "encoding"),
    [
        ('<f t="shared" si="0" ref="A1">_xll.KHBETA(1)</f>', "utf-8"),
        ("<f><![CDATA[_xll.KHBETA(1)]]></f>", "utf-8"),
        ("<f>_xll.KH<!-- note -->BETA(1)</f>", "utf-8"),
        ("<f >&#95;xll.KHBETA(1)</f >", "utf-8"),
        ("<f>_xll.KHBETA(1)</f>", "utf-16"),
    ],
)
def test_other_spellings_of_the_xml(written, encoding):
    contents = parts(edited(saved({"A1": ("=0", 0)}), "<f>0</f>", written))
    contents[SHEET] = contents[SHEET].decode().replace("UTF-8", encoding).encode(encoding)
    assert opened(repair(packed(contents)).data)["S"]["A1"].value == "=KHBETA(1)"


def test_a_file_saved_by_calc_with_the_add_in(tmp_path):
    with running_calc(addin=True) as calc, calc.open() as book:
        for cell, value in PUBLISHED.items():
            book.set(cell, value)
        book.type("E1", "=P_INTERFERENCE(A1;B1;C1;D1)")
        book.save(tmp_path / "calc.xlsx")
    done = repair(tmp_path / "calc.xlsx")
    assert opened(done.data).active["E1"].value == "=P_INTERFERENCE(A1,B1,C1,D1)"
    assert recalc(export(tmp_path / "calc.xlsx").data, compute_all=True).value("Sheet1!E1") == pytest.approx(
        P_PUBLISHED
    )


def test_the_command_writes_only_when_told(tmp_path):
    path, original = tmp_path / "book.xlsx", with_links(saved({"A1": ("=[1]!KHBETA(1)", "#NAME?")}), ADD_IN)
    path.write_bytes(original)

    def run(*words):
        return CliRunner().invoke(cli, ["repair", str(path), *map(str, words)])

    told = run().stdout
    assert all(words in told for words in ("to repair: 1", "Link to drop: C:", "recalc", "Nothing written"))
    assert run("--in-place", "-o", tmp_path / "out.xlsx").exit_code == 2
    assert run("-o", tmp_path / "out.xlsx").exit_code == 0
    assert path.read_bytes() == original
    assert run("--in-place").exit_code == 0
    assert path.read_bytes() == (tmp_path / "out.xlsx").read_bytes() != original
    assert "nothing to repair" in run().stdout
