import csv
import itertools
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from tests.methods import reference
from tests.methods.laws import scipy_law
from xlreliability import beta_interference, p_interference, pf_interference
from xlreliability.methods import interference
from xlreliability.methods.distributions import NAMES

PAIRS = list(itertools.product(NAMES, repeat=2))
every_pair = pytest.mark.parametrize("pair", PAIRS, ids="-".join)


def random_cases(pair, count):
    random = np.random.default_rng(PAIRS.index(pair))
    return np.array([reference.random_case(random, *pair) for _ in range(count)]).T


@every_pair
def test_tabulated_mpmath_values(pair):
    with (Path(__file__).parents[1] / "data" / "interference.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if (row["distR"], row["distQ"]) == pair]
    mR, sR, mQ, sQ, pf = (
        np.array([float(row[key]) for row in rows]) for key in ("mR", "sR", "mQ", "sQ", "PF")
    )
    assert len(rows) == 8
    assert_allclose(pf_interference(mR, sR, mQ, sQ, *pair), pf, rtol=1e-8)
    # With the parts exchanged the same small number is P, which must not come from 1 - PF either.
    assert_allclose(p_interference(mQ, sQ, mR, sR, *pair[::-1]), pf, rtol=1e-8)


@pytest.mark.parametrize(
    "case",
    [
        pytest.param((223.2449, 81.1376, 652.754, 2596.05, "weibull", "lognormal"), id="heavy tail"),
        pytest.param((280, 40, 100, 30, "weibull", "normal"), id="load below zero"),
        pytest.param((900, 45, 257, 20, "gamma", "gumbel"), id="1e-17"),
        pytest.param((1000, 110, 1, 1, "normal", "lognormal"), id="two ways to fail"),
        pytest.param((900, 30, 257, 33, "weibull", "gumbel"), id="plateau"),
        pytest.param((50, 400, 20, 30, "gamma", "normal"), id="infinite density at zero"),
        pytest.param((-20, 5, -60, 9, "gumbel", "normal"), id="negative means"),
        pytest.param((1, 2, 30, 3, "exponential", "weibull"), id="failure nearly certain"),
        pytest.param((10, 200, 5, 0.5, "lognormal", "uniform"), id="greater mean, yet fails mostly"),
    ],
)
def test_hard_cases_against_mpmath(case):
    assert pf_interference(*case) == pytest.approx(float(reference.failure(*case)), rel=1e-8, abs=0)


@pytest.mark.parametrize("cv", [0.02, 1, 30])
def test_gamma_against_gamma_is_the_incomplete_beta_function(cv):
    mR, vR = np.exp(min(cv, 2) * np.array([0.3, 3, 12])), 0.7 * cv
    scale_R, scale_Q = mR * vR**2, cv**2
    expected = special.betainc(1 / vR**2, 1 / cv**2, scale_Q / (scale_R + scale_Q))
    assert_allclose(pf_interference(mR, mR * vR, 1, cv, "gamma", "gamma"), expected, rtol=1e-8)


@pytest.mark.parametrize("name", ["normal", "lognormal"])
def test_the_integral_agrees_with_the_closed_forms(name):
    cases = random_cases((name, name), 300)
    assert_allclose(
        interference.reliability_index(*cases, name, name), beta_interference(*cases, name, name), 1e-9, 1e-9
    )


@every_pair
def test_properties(pair):
    cases = random_cases(pair, 60)
    mR, sR, mQ, sQ = cases
    pf = pf_interference(*cases, *pair)
    assert_allclose(p_interference(*cases, *pair) + pf, 1, rtol=1e-15)
    for unit in (1e-9, 1e12):
        assert_allclose(pf_interference(*cases * unit, *pair), pf, rtol=1e-8, atol=1e-300)
    step = 1 + 0.05 * np.minimum(sR / mR + sQ / mQ, 1)
    # A strength that can be negative is not made safer by scaling it, so those are shifted.
    stronger = (mR * step, sR * step if pair[0] in ("lognormal", "weibull", "gamma") else sR)
    assert np.all(pf_interference(*stronger, mQ, sQ, *pair) <= pf)


@every_pair
def test_a_case_does_not_depend_on_its_neighbours(pair):
    cases = random_cases(pair, 12)
    cases[1, 0] = cases[3, 1] = cases[1, 2] = cases[3, 2] = 0
    alone = [pf_interference(*case, *pair) for case in cases.T.tolist()]
    assert_allclose(pf_interference(*cases, *pair), alone, rtol=1e-11)
    assert_array_equal(pf_interference(*cases[:, ::-1], *pair)[::-1], pf_interference(*cases, *pair))


@every_pair
def test_a_fixed_value_gives_the_other_tail(pair):
    for sd in (0, 1e-9, 1e-300):
        assert pf_interference(300, sd, 257, 39.4, *pair) == pytest.approx(
            scipy_law(pair[1], 257, 39.4).sf(300), rel=1e-8
        )
        assert pf_interference(413, 56, 380, sd, *pair) == pytest.approx(
            scipy_law(pair[0], 413, 56).cdf(380), rel=1e-8
        )
    assert pf_interference([3, 2, 1], 0, 2, 0, *pair).tolist() == [0, 1, 1]


@pytest.mark.parametrize("gap", [30, 800, 1e5, 1e9])
def test_the_index_holds_where_the_probability_underflows(gap):
    # The difference of two Gumbel variables of one scale is logistic.
    sd = np.pi / np.sqrt(6)
    expected = -special.ndtri_exp(special.log_expit(-gap))
    assert beta_interference(gap, sd, 0, sd, "gumbel", "gumbel") == pytest.approx(expected, rel=1e-9)
    assert beta_interference(0, sd, gap, sd, "gumbel", "gumbel") == pytest.approx(-expected, rel=1e-9)
    # Far above the start of an exponential load, a normal strength fails with exp(1/2 - gap).
    expected = -special.ndtri_exp(0.5 - gap)
    assert beta_interference(gap, 1, 1, 1, "normal", "exponential") == pytest.approx(expected, rel=1e-9)


def test_uniform_ranges_that_overlap_touch_or_part():
    sd = 100 / np.sqrt(12)
    overlap = np.array([50, 1, 1e-3])
    assert_allclose(
        pf_interference(350 - overlap, sd, 250, sd, "uniform", "uniform"), overlap**2 / 2e4, rtol=1e-8
    )
    touching = 350 + np.arange(-40, 40) * np.spacing(350.0)
    assert np.all(pf_interference(touching, sd, 250, sd, "uniform", "uniform") < 1e-26)
    assert pf_interference(351, sd, 250, sd, "uniform", "uniform") == 0
    with pytest.raises(ValueError, match="failure is impossible"):
        beta_interference(351, sd, 250, sd, "uniform", "uniform")
    with pytest.raises(ValueError, match="failure is certain"):
        beta_interference(250, sd, 400, 10, "uniform", "exponential")


def test_an_integral_that_does_not_settle_is_an_error(monkeypatch):
    monkeypatch.setattr(interference, "_TOLERANCE", -1.0)
    with pytest.raises(
        ValueError, match="PF_INTERFERENCE: the integral of weibull against gumbel does not converge"
    ):
        pf_interference(413, 56, 257, 39.4, "weibull", "gumbel")


def test_memory_stays_bounded_on_many_cases():
    means = np.linspace(300, 900, 100_000)
    tracemalloc.start()
    pf = pf_interference(means, 56, 257, 39.4, "weibull", "lognormal")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 40e6
    assert np.all(np.diff(pf) < 0)
