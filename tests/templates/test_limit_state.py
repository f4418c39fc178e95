import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.templates.opened import Opened, is_error

FIRST_VARIABLE = 22


def problem(expression, variables, **inputs):
    """The template with these variables, by row from 0, in place of the example's, and with sizing off."""
    cells = {
        f"Problem!{column}{FIRST_VARIABLE + row}": value
        for row in range(12)
        for column, value in zip("ACDE", variables.get(row, [None] * 4), strict=True)
    }
    example = {"design_variable": None}
    return Opened("limit_state", expression=expression, **(cells | example | inputs))


def test_the_example_against_quadrature():
    book = Opened("limit_state")
    assert not book.problems
    u, weights = np.polynomial.hermite_e.hermegauss(40)
    u1, u2, u3 = np.meshgrid(u, u, u, indexing="ij")
    scale = 200 * math.sqrt(6) / math.pi
    M = stats.gumbel_r.isf(stats.norm.sf(u1), 1200 - np.euler_gamma * scale, scale)
    T = 900 + 120 * u2
    stress = np.sqrt(4 * M**2 + 3 * T**2) * 16000 / (math.pi * (39.5 + 0.1 * u3) ** 3)
    s = math.sqrt(math.log1p((30 / 420) ** 2))
    yields = stats.lognorm.cdf(stress, s, scale=420 * math.exp(-s * s / 2))
    PF = np.einsum("ijk,i,j,k", yields, weights, weights, weights) / weights.sum() ** 3
    assert book["PF_auto"] == approx(PF, rel=0.05)
    assert book["verdict"].startswith("PASS")
    means, chances = book.chart("PF against the mean")[0]
    assert means == sorted(means) and means[2] == approx(book["mean_needed"], rel=1e-3)
    assert np.exp(np.interp(39.5, means, np.log(chances))) == approx(PF, rel=0.1)


def test_your_own_problem_with_a_gap_and_a_correlation():
    variables = {0: ("R", 413, 56, None), 11: ("Q", 257, 39.4, "normal")}
    sizing = {"design_variable": "R", "design_min": 300, "design_max": 600}
    book = problem("R - Q", variables, P_target=0.9999, **sizing, **{"Correlations!B17": 0.5})
    sd = math.sqrt(56**2 + 39.4**2 - 56 * 39.4)
    for method in ("auto", "form", "fosm", "mc"):
        assert book.row("Methods", method)[1] == approx(stats.norm.sf(156 / sd), rel=0.15)
    assert book["mean_needed"] == approx(257 + sd * stats.norm.ppf(0.9999), rel=0.005)
    assert book["verdict"].startswith("FAIL")
    assert book.row("Problem", "Pairs of variables that are correlated") == [1]
    assert book.chart("Shares")[0][1][0] == approx(56 * (56 - 39.4 / 2) / sd**2)


def test_a_pf_at_the_target_is_too_close_to_call():
    two_sided = ("3 - ABS(x)*y", {0: ("x", 0, 1, None), 1: ("y", 1, 0.2, None)})
    P = problem(*two_sided)["P_auto"]
    assert "too close to call" in problem(*two_sided, P_target=P)["verdict"]


@pytest.mark.parametrize(
    "row", [("Q", None, 1, None), ("Q", 1, None, None), (None, 1, 1, None), ("Q", 1, 1, "norm")]
)
def test_half_a_variable_never_passes(row):
    book = problem("R - Q", {0: ("R", 413, 5, None), 1: row})
    assert book["verdict"].startswith("NO VERDICT") and is_error(book["P_auto"])
