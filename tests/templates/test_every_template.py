"""What holds for every template, and for its file under workbooks/."""

import functools
import io
import json
import math
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from lxml import etree

from tests.templates.opened import WORKBOOKS, Opened, is_error, locate
from xlreliability import recalc, templates
from xlreliability.catalogue import FUNCTIONS

REBUILD = "workbooks/ is out of date: run `python -m xlreliability.templates workbooks`"
SINGLE_CASE = [name for name in templates.names() if name != "plant_register"]
every_template = pytest.mark.parametrize("name", templates.names())
every_single_case = pytest.mark.parametrize("name", SINGLE_CASE)


@functools.cache
def load(name, data_only=False):
    return openpyxl.load_workbook(WORKBOOKS / f"{name}.xlsx", data_only=data_only)


def named(name, formulas):
    cells = {key: locate(load(name), key) for key in load(name).defined_names}
    return {key: cell for key, cell in cells.items() if (cell.data_type == "f") == formulas}


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return {part: package.read(part) for part in package.namelist()}


def content(data):
    """Formulas, values, text, names, validation and chart data. Not what XlsxWriter may restyle."""
    tags = (
        "c",
        "f",
        "v",
        "t",
        "definedName",
        "formula",
        "formula1",
        "mergeCell",
        "numFmt",
        "col",
        "row",
        "brk",
    )
    found = {}
    for part, xml in parts(data).items():
        if re.match(r"xl/(worksheets/sheet|charts/chart|sharedStrings|workbook\.xml|styles|tables/)", part):
            elements = etree.fromstring(xml).iter(*(f"{{*}}{tag}" for tag in tags))
            found[part] = [(dict(element.attrib), element.text) for element in elements]
    return found


def same_text_or_number(old, new):
    try:
        # Loose enough for another platform's rounding in a derivative or a root.
        return old == new or math.isclose(float(old), float(new), rel_tol=1e-5, abs_tol=1e-300)
    except (TypeError, ValueError):
        return False


def test_workbooks_holds_the_templates_and_nothing_else():
    assert sorted(path.stem for path in WORKBOOKS.glob("[!~]*.xlsx")) == templates.names(), REBUILD


@every_template
def test_the_file_is_up_to_date(name):
    stored, fresh = content((WORKBOOKS / f"{name}.xlsx").read_bytes()), content(templates.build(name))
    assert {part: len(items) for part, items in stored.items()} == {p: len(i) for p, i in fresh.items()}, (
        REBUILD
    )
    for part in fresh:
        for (old_attributes, old), (new_attributes, new) in zip(stored[part], fresh[part], strict=True):
            assert old_attributes == new_attributes and same_text_or_number(old, new), f"{REBUILD} ({part})"


@every_single_case
def test_it_reads_well_with_no_add_in(name):
    stored = parts((WORKBOOKS / f"{name}.xlsx").read_bytes())
    assert b"fullCalcOnLoad" not in stored["xl/workbook.xml"]
    values = load(name, data_only=True)
    for sheet in load(name):
        assert (sheet.page_setup.fitToWidth or 1, sheet.page_setup.fitToHeight) == (1, 0)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            value = values[sheet.title][cell.coordinate].value
            assert value is not None and not is_error(value), f"{sheet.title}!{cell.coordinate}"


@every_single_case
def test_charts_have_titled_axes_and_store_their_points(name):
    charts = [chart for sheet in load(name) for chart in sheet._charts]
    assert charts
    for chart in charts:
        assert chart.title and chart.x_axis.title and chart.y_axis.title
        for series in chart.series:
            source = (series.yVal or series.val).numRef
            sheet, address = source.f.split("!")
            cells = load(name, data_only=True)[sheet.strip("'")][address]
            shown = [row[0].value for row in cells] if isinstance(cells, tuple) else [cells.value]
            assert [float(point.v) for point in source.numCache.pt] == [v for v in shown if v is not None]


@every_template
def test_excel_accepts_every_defined_name(name):
    names = list(load(name).defined_names)
    assert len({key.lower() for key in names}) == len(names)
    for key in names:
        assert not re.fullmatch(r"(?i)[A-Z]{1,3}\d+|R\d*C?\d*|C\d*", key)
        assert key.upper() not in FUNCTIONS


@every_single_case
def test_every_input_is_yellow_validated_and_used(name):
    formulas = " ".join(
        cell.value
        for sheet in load(name)
        if sheet.title != "Checks"
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f" and "Entered" not in cell.value
    )
    for key, cell in named(name, formulas=False).items():
        assert cell.fill.fgColor.rgb == "FFFFF6D5", key
        assert any(cell.coordinate in rule for rule in cell.parent.data_validations.dataValidation), key
        assert re.search(rf"\b{key}\b", formulas), key


@every_single_case
def test_every_blank_input_breaks_a_rule(name):
    """A blank would otherwise count as 0, or as an optional argument's default."""
    inputs = named(name, formulas=False)
    checks = recalc(WORKBOOKS / f"{name}.xlsx", inputs=dict.fromkeys(inputs)).cells("Checks")
    broken = {
        checks[row, 1].partition(" must be ")[0] for (row, _), state in checks.items() if state == "BROKEN"
    }
    assert broken >= set(inputs)


@every_single_case
def test_a_broken_rule_takes_every_result_of_its_sheet(name):
    rows = list(load(name, data_only=True)["Checks"].iter_rows())
    sheets = [
        words.value.removeprefix("Sheet ") for words, _ in rows if str(words.value).startswith("Sheet ")
    ]
    counts = [count.coordinate for _, count in rows if count.value == 0]
    for sheet, count in zip(sheets, counts, strict=True):
        computed = Opened(name, **{f"Checks!{count}": 1})
        for key, cell in named(name, formulas=True).items():
            if cell.parent.title == sheet:
                assert str(computed[key]).startswith("NO VERDICT" if "verdict" in key else "#N/A"), key


@every_single_case
def test_no_defined_name_is_lost(name):
    """Users' scripts and data files rely on them."""
    released = json.loads(Path(__file__).with_name("defined_names.json").read_text(encoding="utf-8"))
    assert set(released[name].split()) <= set(load(name).defined_names)
