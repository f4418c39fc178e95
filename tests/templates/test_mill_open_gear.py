import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from tests.templates.opened import Opened, is_error


@pytest.fixture(scope="module")
def example():
    return Opened("mill_open_gear")


def test_the_eight_published_states(example):
    assert not example.problems
    states = example.table("Published", "The 5.5 × 6.5 m mill in eight states")
    assert states["Computed width, mm"] == approx([900, 503, 710, 900, 900, 900, 900, 900], abs=0.5)
    assert states["Computed width, mm"] == approx(states["Published width, mm"], rel=0.015)
    assert states["Computed KHβ"] == approx([1.71, 1.8, 1.9, 1.87, 1.51, 1.8, 1.48, 1.28], abs=0.005)
    assert [round(K, 1) for K in states["Computed KHβ"]] == states["Published KHβ"]
    lower = np.subtract(states["Published KFβ"], states["Computed KFβ"])
    assert lower.min() > 0 and lower.max() == approx(0.2, abs=0.03)


@pytest.mark.parametrize(
    ("meaning", "value"),
    [
        ("Stiffness that gives the start-up KHβ of 1.7", 7.935),
        ("A 1000 mm face with 0.7 mm of runout", 1.62),
        ("New, before the limit", 3.57),
        ("The same with the usual Zε of 0.87", 2.51),
        ("Misalignment from runout", 0.1935e-3),
        ("Misalignment from making and assembly", 0.3089e-3),
        ("Their sum", 0.502e-3),
        ("New: loaded width", 395),
        ("Run in: loaded width", 702),
        ("New: peak over mean load", 4.05),
        ("Run in: peak over mean load", 2.28),
    ],
)
def test_other_published_figures(example, meaning, value):
    assert example.row("Published", meaning)[0] == approx(value, rel=0.003)


@pytest.mark.parametrize("position", [30, 210])
def test_bearing_wear_adds_to_the_part_that_wears_in(position):
    book = Opened("mill_open_gear", bearing_offset=2, pinion_position=position)
    assert book["gamma_total"] == approx((0.50243 + 0.185 + 0.21885) * 1e-3, rel=1e-4)
    assert book["gamma_residual"] == approx(0.185e-3 * 0.15 + 1.2 / 6200)
    assert book["gamma_residual"] + book["gamma_wears_in"] == approx(book["gamma_total"])


def test_verdicts_follow_the_runout(example):
    assert example["verdict_new"].startswith(
        "FAIL: when new, only 502.5 of 900 mm carry load: KHβ would be 3.57"
    )
    assert example["verdict_run_in"].startswith("PASS")
    worse = Opened("mill_open_gear", runout=2)
    assert worse["verdict_run_in"].startswith("FAIL")
    assert (worse["loaded_width_run_in"], worse["KHbeta_run_in"]) == approx((710, 1.9), abs=0.5)
    assert example["runout_allowed"] == approx(0.00017535222319 * 7100)


@pytest.mark.parametrize("runout", [0.3, 30])
def test_charts_carry_the_whole_load_and_reach_the_runout(runout):
    book = Opened("mill_open_gear", runout=runout)
    for title, width in (("Load across the face", 900), ("Load across the face, from", 800)):
        for x, load in book.chart(title):
            assert np.diff(x) @ np.add(load[:-1], load[1:]) / 2 == approx(width)
    runouts, factors = book.chart("Run in: KHβ")[0]
    assert max(runouts) > runout and min(factors) < 1.9 < max(factors)


def test_partial_contact_against_the_closed_form(example):
    # Contact is partial where runout over force passes a fixed ratio, and both are lognormal.
    runout, force = math.log(1 + 0.2**2), math.log(1 + 0.1**2)
    beta = (math.log(0.00017535222319 * 7100 / 1.2) + (runout - force) / 2) / math.sqrt(runout + force)
    assert example["PF_contact"] == approx(norm.sf(beta), rel=0.05)
    assert example["verdict_contact"].startswith("FAIL")


def test_a_true_ring_keeps_full_contact():
    assert Opened("mill_open_gear", runout=0.7)["verdict_contact"].startswith("PASS")


def test_a_blank_on_the_main_sheet_reaches_the_probability():
    assert Opened("mill_open_gear", runout=0.7, KA=None)["verdict_contact"].startswith("NO VERDICT")


def test_nothing_depends_on_the_probability(example):
    book = Opened("mill_open_gear", v_runout=None)
    assert is_error(book["PF_contact"])
    for sheet in set(book.book.sheetnames) - {"Partial contact", "Checks"}:
        assert list(book.book[sheet].values) == list(example.book[sheet].values)
