"""The exported templates in a Calc with no add-in, against `recalc` of the originals."""

import random
from pathlib import Path

import pytest

from tests.portable.helpers import assert_needs_no_add_in, by_address, differences, is_marked, opened
from xlreliability import recalc
from xlreliability.portable.exporting import export
from xlreliability.workbook.book import Book
from xlreliability.workbook.inputs import named_place

WORKBOOKS = Path(__file__).parents[2] / "workbooks"
# The sheets with calls that have no closed form.
FROZEN_SHEETS = {
    "rack_and_pinion": [],
    "cam_fatigue": [],
    "spindle": [],
    "mill_open_gear": ["'Partial contact'"],
}


def other_inputs(path):
    """Each named number that is typed in, up to 3 % lower."""
    book, rng = Book(path), random.Random(3)
    places = {defined.name: named_place(book, defined) for defined in book.names.values()}
    return {
        name: value * rng.uniform(0.97, 1)
        for name, place in places.items()
        if place and not book[place.sheet].run_at(*place[1:])
        if isinstance(value := book[place.sheet].value(*place[1:]), float)
    }


@pytest.mark.parametrize("name", FROZEN_SHEETS)
def test_a_template_follows_its_inputs(name, calc, tmp_path):
    original, frozen_sheets = WORKBOOKS / f"{name}.xlsx", FROZEN_SHEETS[name]
    done = export(original, tmp_path / "portable.xlsx", freeze_rest=bool(frozen_sheets))
    assert_needs_no_add_in(done.data)
    assert {cell.rpartition("!")[0] for cell in done.frozen} == set(frozen_sheets)
    inputs = other_inputs(original)
    before, wanted = recalc(original), recalc(original, inputs=inputs)
    again = recalc(done.data, inputs=inputs)
    assert not wanted.problems
    assert not again.problems
    assert len(inputs) > 5
    with calc.open(tmp_path / "portable.xlsx") as book:
        sheets = [sheet for sheet in book.sheets if f"'{sheet}'" not in frozen_sheets]
        for sheet in sheets:
            assert not differences(book.cells(sheet), by_address(before, sheet), floor=1e-15)
        for input_name, value in inputs.items():
            book.set(input_name, value)
        for sheet in sheets:
            assert not differences(book.cells(sheet), by_address(wanted, sheet), floor=1e-15)
            assert not differences(by_address(again, sheet), by_address(wanted, sheet), floor=1e-15)
    assert sum(len(differences(by_address(before, s), by_address(wanted, s))) for s in sheets) > 100


@pytest.mark.parametrize("name", ["shaft_fretting", "plant_register", "globoid_gear"])
def test_a_template_with_frozen_cells_keeps_its_values(name):
    original = recalc(WORKBOOKS / f"{name}.xlsx")
    done = export(WORKBOOKS / f"{name}.xlsx", freeze_rest=True)
    assert_needs_no_add_in(done.data)
    again, book = recalc(done.data, compute_all=True), opened(done.data)
    for sheet in book.sheetnames:
        assert not differences(by_address(again, sheet), by_address(original, sheet), floor=1e-15)
    assert sum(is_marked(cell) for sheet in book for row in sheet for cell in row) == len(done.frozen) > 0
