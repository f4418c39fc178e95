import pytest
from pytest import approx

from tests.templates.opened import Opened


@pytest.fixture(scope="module")
def example():
    return Opened("cam_fatigue")


@pytest.mark.parametrize(
    ("meaning", "stitch", "raising", "tolerance"),
    [
        ("Mean stress", 398.0, 339.04, 0.006),
        ("Safety factor", 1.5603, 1.8316, 1e-4),
        ("Normal quantile", -2.0755, -2.6320, 1e-4),
        ("Probability of no failure", 0.98103, 0.99576, 1e-5),
        ("Probability of failure", 0.01897, 0.00424, 1e-5),
        ("Safety factor that meets the target", 1.404, 1.414, 5e-4),
        ("P at the usual design factor", 0.9997, 0.9997, 5e-5),
    ],
)
def test_the_worked_example(example, meaning, stitch, raising, tolerance):
    assert not example.problems
    assert example.row("Cams", meaning) == approx([stitch, raising], abs=tolerance)


def test_the_width_follows_the_exponent(example):
    assert example["width_needed_raising"] == approx(3.5 * 1.41413 / 1.83167, rel=1e-4)
    squared = Opened("cam_fatigue", width_exponent=2)
    assert squared["width_needed_raising"] == approx(3.5 * (1.41413 / 1.83167) ** 0.5, rel=1e-4)
    narrowed = Opened("cam_fatigue", width_exponent=2, width=squared["width_needed_raising"])
    assert narrowed["P_raising"] == approx(0.95) and narrowed["verdict_stitch"].startswith("FAIL")


def test_the_switch_takes_the_forces_above_the_cutoff():
    force = ((3000 * 14**6 + 1500 * 17**6 + 500 * 21**6) / 5000) ** (1 / 6)
    assert Opened("cam_fatigue", force_source="spectrum")["n_stitch"] == approx(621 / 24.165 / force)


def test_a_spare_level_counts_and_half_a_level_is_refused():
    level = {"Spectrum!C14": 40, "Spectrum!D14": 100}
    book = Opened("cam_fatigue", force_source="spectrum", **level)
    assert book["verdict_stitch"].startswith("FAIL") and book["verdict_raising"].startswith("PASS")
    assert Opened("cam_fatigue", force_source="spectrum", **{"Spectrum!C14": 40})[
        "verdict_stitch"
    ].startswith("NO VERDICT")


def test_a_misspelt_switch_gives_no_verdict():
    verdict = Opened("cam_fatigue", force_source="spectra")["verdict_stitch"]
    assert verdict == "NO VERDICT: force_source must be one of entered, spectrum."


def test_a_higher_target_fails_one_cam_and_the_charts_reach_it():
    book = Opened("cam_fatigue", P_target=0.995)
    assert book["verdict_stitch"].startswith("FAIL") and book["verdict_raising"].startswith("PASS")
    for title in ("P against n", "P against width"):
        for _, chances in book.chart(title)[:2]:
            assert min(chances) < 0.995 < max(chances)
