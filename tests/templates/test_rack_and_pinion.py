import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from tests.templates.opened import Opened, is_error


@pytest.fixture(scope="module")
def example():
    return Opened("rack_and_pinion")


@pytest.mark.parametrize(
    ("meaning", "mean", "sd"),
    [
        ("Root stress", 260.39, 38.285),
        ("Allowable root stress", 412.95, 56.10),
        ("Peak root stress, as in the paper", 777.69, 169.73),
        ("Allowable peak root stress", 1349.23, 130.48),
    ],
)
def test_moments(example, meaning, mean, sd):
    assert example.row("Stresses", meaning)[2:] == approx([mean, sd], abs=0.006)


def test_published_probabilities(example):
    assert not example.problems
    assert (example["P_fatigue"], example["P_peak"]) == approx((0.987658, 0.996204), abs=1e-6)
    for check, printed, failures in (("Root fatigue", 0.98864614681, 12), ("Peak load", 0.99631272747, 4)):
        assert example.row("Published", f"{check}, from the published moments")[0] == approx(printed)
        computed, published = example.row("Published", f"{check}, failures in 1000")
        assert round(computed) == published == failures


def test_peak_stress_with_the_same_torque(example):
    assert example.row("Stresses", "Peak root stress, same torque in both")[:2] == approx([499, 692], abs=0.5)


def test_pitting(example):
    zone = math.sqrt(4 / math.sin(math.radians(40)))
    low, high = (
        189.8 * zone * 0.87 * math.sqrt(2000 * T * KH / (60 * 120**2)) for T, KH in ((503, 1.3), (935, 1.8))
    )
    weak, strong = 1250 / 1.3, 1400 / 1.1
    beta = 3 * (weak + strong - low - high) / math.hypot(strong - weak, high - low)
    assert example["PF_pitting"] == approx(norm.sf(beta), rel=1e-8, abs=0)


def test_sizing(example):
    assert (example["module_needed"], example["face_width_needed"] / 10) == approx((7.295, 7.295), abs=5e-4)
    assert (example["module_standard"], example["teeth_standard"]) == (8, 15)


@pytest.mark.parametrize("size", ["module", "face_width", "pitch_diameter"])
def test_each_size_needed_gives_the_target(example, size):
    assert Opened("rack_and_pinion", **{size: example[f"{size}_needed"]})["P_fatigue"] == approx(
        0.999, abs=1e-9
    )


@pytest.mark.parametrize("size", ["face_width", "pitch_diameter"])
def test_pitting_sets_the_size_of_a_soft_pinion(size):
    soft = {"sigma_Hlim_min": 700, "sigma_Hlim_max": 800}
    needed = Opened("rack_and_pinion", **soft)[f"{size}_needed"]
    assert Opened("rack_and_pinion", **soft, **{size: needed})["P_pitting"] == approx(0.999, abs=1e-9)


def test_verdicts(example):
    assert example["verdict_fatigue"] == (
        "FAIL: root fatigue has P = 0.98766, below the target of 0.999. It needs a module of 7.30 mm."
    )
    assert example["verdict_pitting"] == "PASS: pitting has P > 0.99999, which meets the target of 0.999."


def test_a_larger_module(example):
    changed = Opened("rack_and_pinion", module=7)
    assert changed["P_fatigue"] == approx(0.99825, abs=5e-6)
    assert changed["verdict_fatigue"].startswith("FAIL") and changed["verdict_peak"].startswith("PASS")
    source = f"Drive!E{example.formulas.defined_names['module'].attr_text.rpartition('$')[2]}"
    assert (example[source], changed[source]) == ("Published", "Entered")
    sizes, chances = example.chart("Root fatigue: P against module")[0]
    assert Opened("rack_and_pinion", module=sizes[3])["P_fatigue"] == approx(chances[3])


@pytest.mark.parametrize("module", [1, 40])
def test_charts_reach_the_present_size_and_the_target(module):
    book = Opened("rack_and_pinion", module=module)
    sizes, chances = book.chart("Root fatigue: P against module")[0]
    assert min(sizes) < module < max(sizes) and min(chances) < 0.999 < max(chances)
    areas = [np.diff(x) @ np.add(y[:-1], y[1:]) / 2 for x, y in book.chart("Peak load: load and strength")]
    assert areas == approx([1, 1], abs=1e-3)
    areas = [np.diff(x) @ np.add(y[:-1], y[1:]) / 2 for x, y in book.chart("Peak load: the margin")]
    assert areas == approx([book["P_peak"], book["PF_peak"]], abs=2e-3)


def test_a_target_out_of_reach_keeps_the_verdict_and_the_charts():
    book = Opened("rack_and_pinion", sigma_Flim_min=100, P_target=0.9999999)
    assert book["verdict_fatigue"].startswith("FAIL") and book["verdict_fatigue"].endswith(
        "No size reaches it."
    )
    assert is_error(book["module_standard"])
    assert not any(map(is_error, book.chart("Root fatigue: P against module")[0][1]))


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"module": -6}, "module must be a number, greater than 0"),
        ({"KFv": "high"}, "KFv must be a number, greater than 0"),
        ({"KFv": True}, "KFv must be a number, greater than 0"),
        ({"P_target": 99.9}, "P_target must be a number, greater than 0 and less than 1"),
        ({"YR_min": 1.11}, "YR_min must not exceed YR_max"),
    ],
)
def test_a_bad_input_is_named(inputs, cause):
    book = Opened("rack_and_pinion", **inputs)
    assert book["verdict_pitting"] == f"NO VERDICT: {cause}."
    assert is_error(book["P_pitting"])
