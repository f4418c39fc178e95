import openpyxl
import pytest
from click.testing import CliRunner

from tests.templates.opened import locate
from xlreliability import recalc, templates
from xlreliability.cli import cli


@pytest.fixture
def new(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *args: CliRunner().invoke(cli, ["new", *args])


def test_it_writes_the_values(new, tmp_path):
    assert new("rack_and_pinion").exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "rack_and_pinion.xlsx", data_only=True)
    assert locate(book, "P_fatigue").value == pytest.approx(0.987658, abs=1e-6)


@pytest.mark.parametrize(
    ("out", "written"),
    [("шпиндель 2.xlsx", "шпиндель 2.xlsx"), ("lathe", "lathe.xlsx"), ("work", "work/spindle.xlsx")],
)
def test_out_is_a_file_or_a_folder(new, tmp_path, out, written):
    (tmp_path / "work").mkdir()
    assert new("Spindle.xlsx", out).exit_code == 0
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [tmp_path / written]


def test_it_overwrites_only_when_asked(new, tmp_path):
    mine = tmp_path / "spindle.xlsx"
    mine.write_bytes(b"my work")
    refused = new("spindle")
    assert refused.exit_code == 2 and "--force" in refused.stderr
    assert mine.read_bytes() == b"my work"
    assert new("spindle", "--force").exit_code == 0
    assert mine.read_bytes().startswith(b"PK")


def test_it_lists_the_templates(new):
    listed, misspelt = new(), new("spindel")
    assert (listed.exit_code, misspelt.exit_code) == (0, 2)
    assert "Did you mean spindle?" in misspelt.stderr
    assert all(name in listed.stdout and name in misspelt.stderr for name in templates.names())


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (("spindle", "a.xls"), "must end in .xlsx"),
        (("spindle", "no/a.xlsx"), "does not exist"),
        (("kit",), "no template"),
    ],
)
def test_bad_input_writes_nothing(new, tmp_path, args, cause):
    refused = new(*args)
    assert refused.exit_code == 2 and cause in refused.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("template", "inputs", "result", "value"),
    [
        ("rack_and_pinion", {"module": 7}, "P_fatigue", 0.99825),
        ("cam_fatigue", {"width": 2.7022}, "P_raising", 0.95),
        ("mill_open_gear", {"runout": 0.7}, "KHbeta_run_in", 1.50604),
        ("spindle", {"force": 6000}, "deflection", 37.14876),
    ],
)
def test_a_portable_template_is_live_and_calls_none_of_ours(new, tmp_path, template, inputs, result, value):
    assert new(template, "--portable").exit_code == 0
    computed = recalc(tmp_path / f"{template}.xlsx", inputs=inputs)
    assert not computed.our_runs and not computed.problems
    assert computed.value(result) == pytest.approx(value, abs=2e-5)
    assert "Partial contact" not in [sheet.name for sheet in computed.book.sheets]


def test_a_template_whose_verdict_would_freeze_has_no_portable_form(new, tmp_path):
    refused = new("shaft_fretting", "--portable")
    assert refused.exit_code == 2 and "no closed form" in refused.stderr
    assert not list(tmp_path.iterdir())
