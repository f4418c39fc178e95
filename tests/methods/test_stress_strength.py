import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import xlreliability as xl
from xlreliability.methods.distributions import NAMES


def test_a_range_is_read_as_so_many_deviations():
    assert (xl.range_mean(-3, 9), xl.range_sd(-3, 9), xl.range_sd(5, 5)) == (3, 2, 0)
    assert xl.range_sd(2, 8, np.sqrt(3)) == pytest.approx(stats.uniform(2, 6).std())


@pytest.mark.parametrize("rho", [-1, -0.4, 0, 0.7, 1])
def test_correlated_normals(rho):
    weights, covariance = np.array([1, -1]), np.array([[56**2, rho * 56 * 39.4], [rho * 56 * 39.4, 39.4**2]])
    margin = stats.norm(413 - 257, np.sqrt(weights @ covariance @ weights))
    assert xl.pf_interference(413, 56, 257, 39.4, rho=rho) == pytest.approx(margin.cdf(0), rel=1e-12, abs=0)


@pytest.mark.parametrize("name", ["normal", "lognormal"])
def test_variables_that_move_as_one_never_cross(name):
    assert xl.p_interference(400, 40, 300, 40 if name == "normal" else 30, name, name, 1) == 1


def test_lognormal_rho_is_that_of_the_variables_themselves():
    normals = np.random.default_rng(1).multivariate_normal([1, 0], [[0.36, 0.2], [0.2, 0.25]], 400_000)
    strength, load = np.exp(normals).T
    moments = strength.mean(), strength.std(), load.mean(), load.std()
    pf = xl.pf_interference(*moments, "lognormal", "lognormal", np.corrcoef(strength, load)[0, 1])
    assert pf == pytest.approx(stats.norm.cdf(-1 / np.sqrt(0.36 + 0.25 - 0.4)), rel=0.04)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_normal_variables_at_any_scale(unit):
    assert xl.beta_interference(10 * unit, 3 * unit, 0, 4 * unit) == pytest.approx(2)


def test_safety_factor_forms_agree_with_interference():
    n = np.array([0.5, 1, 1.56, 4])
    p = xl.p_interference(n * 200, n * 200 * 0.164, 200, 200 * 0.086)
    assert_allclose(xl.p_safety(n, 0.164, 0.086), p)
    assert_allclose(stats.norm.sf(xl.quantile_safety(n, 0.164, 0.086)), p)
    assert_allclose(xl.p_margin(n, 0.3), stats.norm(n, 0.3).sf(1))


def test_without_scatter_the_outcome_is_certain():
    assert xl.p_safety([0.9, 1, 1.1], 0, 0).tolist() == [0, 0, 1]
    assert xl.p_margin([0.9, 1, 1.1], 0).tolist() == [0, 0, 1]
    assert xl.p_interference(2, 0, 1, 0) == 1


@pytest.mark.parametrize(("vR", "vQ"), [(0.164, 0.098), (0, 0.1), (0.1, 0), (1e-6, 1e-7)])
def test_safety_for_p_round_trips(vR, vQ):
    # At Φ(-1/0.164) the usual root of the quadratic is 0/0.
    p = np.array([stats.norm.cdf(-1 / 0.164), 0.01, 0.3, 0.5, 0.95, 0.999999])
    assert_allclose(xl.p_safety(xl.safety_for_p(p, vR, vQ), vR, vQ), p, rtol=1e-8)


def test_no_safety_factor_near_the_ceiling_is_negative():
    for vR in np.linspace(0.13, 2, 200):
        try:
            assert xl.safety_for_p(np.nextafter(stats.norm.cdf(1 / vR), 0), vR, 0.1) > 50
        except ValueError as error:
            assert "finite" in str(error)


def test_size_scales_the_load_alone():
    expected = xl.p_interference(413, 56, 257 / 8, 39.4 / 8, "weibull", "gumbel")
    assert xl.p_at_size(12, 6, 413, 56, 257, 39.4, 3, "weibull", "gumbel") == pytest.approx(expected)


@pytest.mark.parametrize("pair", list(itertools.product(NAMES, repeat=2)), ids="-".join)
def test_size_for_p_round_trips(pair):
    p = np.array([1e-4, 0.3, 0.9, 0.999, 0.999, 1 - 1e-9])
    sR, sQ = np.array([56, 0, 150, 56, 0.05, 30]), np.array([39.4, 39.4, 300, 0, 60, 20])
    size = xl.size_for_p(p, 6, 413, sR, 257, sQ, 2, *pair)
    reached = xl.p_at_size(size, 6, 413, sR, 257, sQ, 2, *pair)
    assert_allclose(stats.norm.ppf(reached), stats.norm.ppf(p), rtol=1e-7)
    assert xl.size_for_p(0.3, 6, 413, 0, 257, 39.4, 2, *pair) == pytest.approx(size[1], rel=1e-12)


@pytest.mark.parametrize(
    ("function", "args", "words"),
    [
        (xl.range_mean, (5, 4), "RANGE_MEAN: lo is 5; it must be at most hi, which is 4"),
        (xl.range_sd, (5, 4), "RANGE_SD: lo is 5"),
        (xl.p_interference, (413, -1, 257, 39), "P_INTERFERENCE: sR is -1; it must be at least 0"),
        (xl.pf_interference, (413, 5, 0, 3, "normal", "weibull"), "mQ is 0; .* for a weibull distribution"),
        (xl.pf_interference, (4, 1, 2, 1, "weibull", "normal", 0.3), "rho is 0.3; it must be 0 for weibull"),
        (xl.pf_interference, (4, 4, 2, 2, "lognormal", "lognormal", -0.9), "rho is -0.9; .* from -0.5 to 1$"),
        (xl.pf_interference, (4, 8, 2, 4, "lognormal", "lognormal", -1), "rho is -1; .* from -0.2 to 1$"),
        (xl.beta_interference, (2, 0, 1, 0), "BETA_INTERFERENCE: failure is impossible"),
        (xl.beta_interference, (1, 0, 1, 0), "failure is certain"),
        (xl.quantile_safety, (2, 0, 0), "vR and vQ are both 0"),
        (xl.safety_for_p, (1, 0.1, 0.1), "P is 1; it must be greater than 0 and less than 1"),
        (xl.safety_for_p, (0.99, 0.5, 0.1), "SAFETY_FOR_P: P is 0.99, which is out of reach; .* 0.97724986"),
        (xl.safety_for_p, (0.01, 0.1, 0.5), "P is 0.01, which any part exceeds; .* 0.02275013"),
        (xl.p_at_size, (7, 6, 413, 56, -2, 1, 1, "normal", "gamma"), "P_AT_SIZE: mQ is -2;"),
        (xl.size_for_p, (0.9, 6, 413, 0, 257, 0), "SIZE_FOR_P: sR and sQ are both 0"),
        (xl.size_for_p, (0.99, 6, 400, 200, 257, 39), "SIZE_FOR_P: P is 0.99, which is out of reach"),
        (xl.size_for_p, (0.99, 6, 400, 200, 257, 39, 1, "normal", "gumbel"), "out of reach; .* 0.97724986"),
        (xl.size_for_p, (0.1, 6, 400, 20, 100, 200, 1, "gamma", "exponential"), "exceeds; .* 0.39346934"),
    ],
)
def test_errors(function, args, words):
    with pytest.raises(ValueError, match=words):
        function(*args)
