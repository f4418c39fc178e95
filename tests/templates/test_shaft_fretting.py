import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from tests.templates.opened import Opened


@pytest.fixture(scope="module")
def example():
    return Opened("shaft_fretting")


@pytest.mark.parametrize(
    ("ending", "n", "sn", "P"), [("", 1.25147, 0.09553, 0.99576), ("_independent", 1.27195, 0.12063, 0.98792)]
)
def test_the_readings(example, ending, n, sn, P):
    assert not example.problems
    assert [example[name + ending] for name in ("n_mean", "n_sd", "P_shaft")] == approx([n, sn, P], abs=6e-6)
    assert example[f"failures{ending}"] == approx(4000 * (1 - P), abs=0.03)


def test_the_published_reading(example):
    assert example.row("Published", "Broken shafts in 4000") == approx([4000 * (1 - 0.99698147946)])


def test_the_amplitude_has_most_of_the_variance(example):
    ((labels, shares),) = example.chart("Shares of the variance of n, with σ₋₁ from σB")
    assert shares[labels.index("σa")] == approx(0.86, abs=0.005) and sum(shares) == approx(1)


def test_the_method_auto_against_the_chain_written_out(example):
    # Given the other inputs, the shaft fails above one amplitude, whose probability is known exactly.
    draw = np.random.default_rng(1).normal
    count = 200_000
    strength, mean_stress = draw(675, 25, count), draw(64, 28 / 6, count)
    interference = draw(110.024, 0.022 / 6, count) - draw(109.99, 0.02 / 6, count)
    pressure = interference * 210000 / (110 * (1 + (135**2 + 110**2) / (135**2 - 110**2)))
    factor = (
        (0.38 + 1.48 * np.log10(110)) * (0.305 + 0.0014 * strength) * np.minimum(1, 0.65 + 0.014 * pressure)
    )
    amplitude = (0.43 * strength - 0.1 * mean_stress) / (factor + 1 / 0.9 - 1)
    assert example["PF_auto"] == approx(norm.sf(amplitude, 64, 28 / 6).mean(), rel=0.08)
    assert 5 < example["PF_shaft"] / example["PF_auto"] < 7


def test_a_chart_value_goes_through_the_cells_and_the_expression_alike():
    book = Opened("shaft_fretting", factor_source="chart", chart_factor=4, hardening_factor=1.05)
    n = 290.25 / ((4 + 1 / 0.9 - 1) / 1.05 * 64 + 6.4)
    assert (book["n_mean"], book.row("Chain", "Safety factor")[0]) == approx((n, n))
    assert book["verdict"].startswith("FAIL")
    assert book["verdict"].endswith(f"Expect {round(book['failures'])} of 4000 to break.")


def test_a_new_diameter_needs_its_own_tolerances():
    verdict = Opened("shaft_fretting", diameter=90)["verdict"]
    assert verdict == "NO VERDICT: shaft_min and shaft_max must lie within 1 % of diameter."


def test_first_order_alone_cannot_pass_a_shaft_that_auto_fails():
    book = Opened(
        "shaft_fretting", sigma_a_min=72, sigma_a_max=72, sigma_B_min=400, sigma_B_max=950, P_target=0.98
    )
    assert book["PF_shaft"] < 0.02 < book["PF_auto"]
    assert book["verdict"].startswith("NO VERDICT") and "auto" in book["verdict"]


def test_a_loose_ring_is_no_press_fit():
    assert Opened("shaft_fretting", bore_min=110.04, bore_max=110.06)["verdict"].startswith("NO VERDICT")


def test_a_wide_range_of_amplitudes_computes():
    assert not Opened("shaft_fretting", sigma_a_min=5).problems
