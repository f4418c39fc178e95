"""Stress and strength."""

import numpy as np

from xlreliability.arguments import Correlation, Finite, NonNegative, Positive, Probability, Values
from xlreliability.catalogue import worksheet_function
from xlreliability.errors import require
from xlreliability.methods import margin, sizing
from xlreliability.methods.distributions import Distribution, check_mean, fit


@worksheet_function
def range_mean(lo: Finite, hi: Finite) -> Values:
    """Mean of a quantity that is known by its range.

    mean = (lo + hi) / 2

    Args:
        lo: least value
        hi: greatest value, in the same unit

    >>> range_mean(600, 750)
    675.0
    """
    _check_range(lo, hi)
    return (lo + hi) / 2


@worksheet_function
def range_sd(lo: Finite, hi: Finite, sigmas: Positive = 3) -> Values:
    """Standard deviation of a quantity that is known by its range.

    sd = (hi − lo) / (2·sigmas)

    Args:
        lo: least value
        hi: greatest value, in the same unit
        sigmas: how many standard deviations lie between the mean and each end

    >>> range_sd(600, 750)
    25.0
    """
    _check_range(lo, hi)
    return (hi - lo) / (2 * sigmas)


@worksheet_function
def density(x: Finite, mean: Finite, sd: Positive, dist: Distribution = "normal") -> Values:
    """Probability density at x, per unit of x.

    Every distribution is given by its own mean and standard deviation, not by those of its logarithm. The
    weibull has two parameters, the gumbel is that of the largest value, and the exponential starts at
    mean − sd.

    Args:
        x: value at which the density is wanted
        mean: mean, in the unit of x
        sd: standard deviation, in the unit of x
        dist: name of the distribution

    >>> round(density(400, 413, 56, "weibull"), 6)
    0.006415
    """
    check_mean(dist, mean, "mean")
    value = fit(dist, mean, sd).density(x)
    if dist not in ("weibull", "gamma"):
        return value
    require(
        (x != 0) | (sd <= mean),
        f"x is 0, where a {dist} density with sd above its mean is infinite; x must not be 0",
    )
    # With sd equal to the mean, both are the exponential distribution, which does not start from 0.
    return np.where((x == 0) & (sd == mean), 1 / mean, value)


@worksheet_function
def p_interference(
    mR: Finite,
    sR: NonNegative,
    mQ: Finite,
    sQ: NonNegative,
    distR: Distribution = "normal",
    distQ: Distribution = "normal",
    rho: Correlation = 0,
) -> Values:
    """Probability of no failure: that the strength R exceeds the load Q.

    For two normal variables, P = Φ((mR − mQ) / √(sR² + sQ² − 2·rho·sR·sQ)). Two lognormal variables have a
    closed form too; other pairs are integrated. A standard deviation of 0 is a fixed value.

    Args:
        mR: mean strength, MPa or any other unit
        sR: standard deviation of the strength, in the unit of mR
        mQ: mean load, in the unit of mR
        sQ: standard deviation of the load, in the unit of mR
        distR: distribution of the strength
        distQ: distribution of the load
        rho: correlation of strength and load, for two normal or two lognormal variables

    >>> round(p_interference(413, 56, 257, 39.4), 5)
    0.98865
    """
    return margin.between(mR, sR, mQ, sQ, distR, distQ, rho).survival()


@worksheet_function
def pf_interference(
    mR: Finite,
    sR: NonNegative,
    mQ: Finite,
    sQ: NonNegative,
    distR: Distribution = "normal",
    distQ: Distribution = "normal",
    rho: Correlation = 0,
) -> Values:
    """Probability of failure: that the strength R does not exceed the load Q.

    Use it in place of 1 − P_INTERFERENCE, which loses the digits of a small probability.

    >>> f"{pf_interference(900, 45, 257, 20, 'gamma', 'gumbel'):.4e}"
    '3.1107e-17'
    """
    return margin.between(mR, sR, mQ, sQ, distR, distQ, rho).failure()


@worksheet_function
def beta_interference(
    mR: Finite,
    sR: NonNegative,
    mQ: Finite,
    sQ: NonNegative,
    distR: Distribution = "normal",
    distQ: Distribution = "normal",
    rho: Correlation = 0,
) -> Values:
    """Reliability index of the strength R against the load Q.

    beta = −Φ⁻¹(PF). It is an error where failure is impossible or certain, so rest a verdict on
    PF_INTERFERENCE.

    >>> round(beta_interference(413, 56, 257, 39.4), 4)
    2.2783
    """
    return margin.between(mR, sR, mQ, sQ, distR, distQ, rho).beta()


@worksheet_function
def quantile_safety(n: Positive, vR: NonNegative, vQ: NonNegative) -> Values:
    """Normal quantile of failure for a safety factor. It is negative where n is above 1.

    u = −(n − 1) / √(n²·vR² + vQ²)

    Args:
        n: safety factor, mean strength over mean load
        vR: coefficient of variation of the strength
        vQ: coefficient of variation of the load

    >>> round(quantile_safety(1.5603, 0.164, 0.086), 4)
    -2.0755
    """
    _check_scatter(vR, vQ, "vR and vQ")
    return (1 - n) / np.hypot(n * vR, vQ)


@worksheet_function
def p_safety(n: Positive, vR: NonNegative, vQ: NonNegative) -> Values:
    """Probability of no failure for a safety factor, with normal strength and load.

    P = Φ((n − 1) / √(n²·vR² + vQ²))

    >>> round(p_safety(1.5603, 0.164, 0.086), 5)
    0.98103
    """
    return margin.Margin(n - 1, np.hypot(n * vR, vQ)).survival()


@worksheet_function
def safety_for_p(P: Probability, vR: NonNegative, vQ: NonNegative) -> Values:
    """Safety factor that gives the probability of no failure P, with normal strength and load.

    The inverse of P_SAFETY. No factor reaches Φ(1/vR), the chance that a normal strength is above zero.

    Args:
        P: wanted probability of no failure
        vR: coefficient of variation of the strength
        vQ: coefficient of variation of the load

    >>> round(safety_for_p(0.95, 0.164, 0.098), 3)
    1.414
    """
    _check_scatter(vR, vQ, "vR and vQ")
    return sizing.safety(P, vR, vQ)


@worksheet_function
def p_margin(n: Finite, sn: NonNegative) -> Values:
    """Probability that a normally distributed safety factor exceeds 1.

    P = Φ((n − 1) / sn)

    Args:
        n: mean of the safety factor
        sn: standard deviation of the safety factor

    >>> round(p_margin(1.243, 0.0885), 3)
    0.997
    """
    return margin.Margin(n - 1, sn).survival()


@worksheet_function
def p_at_size(
    new_size: Positive,
    size: Positive,
    mR: Finite,
    sR: NonNegative,
    mQ: Finite,
    sQ: NonNegative,
    exponent: Positive = 1,
    distR: Distribution = "normal",
    distQ: Distribution = "normal",
) -> Values:
    """Probability of no failure after one size of the part is changed.

    mQ and sQ are multiplied by (size / new_size)^exponent. The strength stays as it is.

    Args:
        new_size: size to try, in the unit of size
        size: present size, such as a module or a width, mm
        mQ: mean load at the present size, in the unit of mR
        sQ: standard deviation of the load at the present size, in the unit of mR
        exponent: power of the size by which the stress falls: 1 for a width, 3 for a shaft in bending

    >>> round(p_at_size(7, 6, 413, 56, 257, 39.4), 5)
    0.9984
    """
    check_mean(distQ, mQ, "mQ")
    factor = (size / new_size) ** exponent
    return margin.between(mR, sR, mQ * factor, sQ * factor, distR, distQ).survival()


@worksheet_function
def size_for_p(
    P: Probability,
    size: Positive,
    mR: Positive,
    sR: NonNegative,
    mQ: Positive,
    sQ: NonNegative,
    exponent: Positive = 1,
    distR: Distribution = "normal",
    distQ: Distribution = "normal",
) -> Values:
    """Size that gives the probability of no failure P, in the unit of size.

    The inverse of P_AT_SIZE. No size reaches the chance that the strength is above zero.

    >>> round(size_for_p(0.999, 6, 413, 56, 257, 39.4), 3)
    7.248
    """
    _check_scatter(sR, sQ, "sR and sQ")
    return size * (sizing.safety(P, sR / mR, sQ / mQ, distR, distQ) * mQ / mR) ** (1 / exponent)


def _check_range(lo: Values, hi: Values) -> None:
    require(lo <= hi, "lo is {lo}; it must be at most hi, which is {hi}", lo=lo, hi=hi)


def _check_scatter(of_strength: Values, of_load: Values, names: str) -> None:
    require(
        of_strength + of_load > 0,
        f"{names} are both 0, so the probability is either 0 or 1; one of them must be greater than 0",
    )
