"""Calc hands a blank to a function as 0, so there the checks of a template are its only guard."""

import shutil

import pytest

from tests.calc import running_calc
from tests.templates.opened import WORKBOOKS


@pytest.fixture(scope="module")
def calc():
    with running_calc(addin=True) as calc:
        yield calc


@pytest.mark.parametrize(
    ("template", "verdict", "name"),
    [
        ("rack_and_pinion", "verdict_pitting", "KFbeta_min"),
        ("mill_open_gear", "verdict_run_in", "runout"),
        ("cam_fatigue", "verdict_stitch", "force_source"),
        ("shaft_fretting", "verdict", "psi"),
        ("globoid_gear", "verdict", "phi_1"),
        ("spindle", "verdict", "bore"),
        ("limit_state", "verdict", "expression"),
    ],
)
def test_a_deleted_input_takes_the_verdict_until_it_is_back(calc, template, verdict, name):
    with calc.open(shutil.copy(WORKBOOKS / f"{template}.xlsx", calc.home)) as book:
        value = book.value(name)
        book.set(name, None)
        assert book.value(verdict).startswith(f"NO VERDICT: {name} must be")
        book.set(name, value)
        assert book.value(verdict).startswith("PASS")
