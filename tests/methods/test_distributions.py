import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.methods import reference
from tests.methods.laws import scipy_law
from xlreliability import density
from xlreliability.methods.distributions import NAMES, POSITIVE_ONLY, from_standard_normal

MOMENTS = [(413, 56), (2e-3, 1e-4), (5e8, 1.5e9)]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("mean", "sd"), MOMENTS)
def test_density_is_that_of_scipy(name, mean, sd):
    law = scipy_law(name, mean, sd)
    assert (law.mean(), law.std()) == pytest.approx((mean, sd), rel=1e-9)
    x = mean + sd * np.linspace(-4.1, 6, 30)
    assert_allclose(density(x, mean, sd, name), law.pdf(x), rtol=1e-8)


@pytest.mark.parametrize("name", sorted(POSITIVE_ONLY))
@pytest.mark.parametrize("cv", [1e-6, 1e-4, 0.0199, 0.0201, 0.031, 0.032, 1, 30, 1000])
def test_density_keeps_its_digits_at_any_scatter(name, cv):
    x = 7 * np.exp(min(cv, 1) * np.array([-3, 0, 0.5, 2]))
    law = reference.law(name, 7, 7 * cv)
    assert_allclose(density(x, 7, 7 * cv, name), [float(law.pdf(reference.mp.mpf(v))) for v in x], rtol=1e-8)


@pytest.mark.parametrize("name", ["weibull", "gamma"])
def test_density_at_zero(name):
    assert density(0, 4, 2, name) == 0
    assert density(0, 4, 4, name) == 0.25
    assert density(-1, 4, 8, name) == 0
    with pytest.raises(ValueError, match=f"x is 0, where a {name} density .* is infinite"):
        density(0, 4, 8, name)


@pytest.mark.parametrize("name", NAMES)
def test_density_far_from_the_mean_is_zero(name):
    assert density([-1e9, 1e12], 413, 5, name).tolist() == [0, 0]


def test_density_refuses_what_has_none():
    with pytest.raises(ValueError, match="DENSITY: sd is 0; it must be greater than 0"):
        density(1, 1, 0)
    with pytest.raises(ValueError, match="mean is -1; it must be greater than 0 for a gamma distribution"):
        density(1, -1, 1, " Gamma ")
    with pytest.raises(ValueError, match="Did you mean weibull"):
        density(1, 1, 1, "weibul")


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("mean", "sd"), MOMENTS)
def test_quantiles_are_those_of_scipy(name, mean, sd):
    law, u = scipy_law(name, mean, sd), np.array([0, 0.3, 2, 5])
    assert_allclose(from_standard_normal(name, u, mean, sd), law.isf(stats.norm.sf(u)), rtol=1e-8)
    assert_allclose(from_standard_normal(name, -u, mean, sd), law.ppf(stats.norm.sf(u)), rtol=1e-8)


@pytest.mark.parametrize("name", ["lognormal", "weibull", "gamma", "gumbel"])
@pytest.mark.parametrize("cv", [5e-4, 0.009, 0.2])
@pytest.mark.parametrize("u", [-45, -12, -4.6, 4.6, 12, 45])
def test_quantiles_hold_far_into_both_tails(name, cv, u):
    law = reference.law(name, 10, 10 * cv)
    x = reference.mp.mpf(float(from_standard_normal(name, u, 10, 10 * cv)))
    tail = law.sf(x) if u > 0 else law.cdf(x)
    assert float(tail / reference.mp.ncdf(-abs(u))) == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("name", NAMES)
def test_a_fixed_value_is_its_own_quantile(name):
    assert from_standard_normal(name, np.array([-40.0, 0, 40]), 3.5, 0).tolist() == [3.5] * 3
