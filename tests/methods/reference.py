"""The interference integral by mpmath, from the textbook form of each distribution.

It shares no code with the package. A case takes a tenth of a second, or seconds for a narrow gamma.
"""

from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 30
# Probabilities at which each distribution's two tails are cut into panels.
_LEVELS = [mp.ncdf(-u) for u in range(0, 15, 2)]


@dataclass
class Law:
    pdf: Any
    cdf: Any
    sf: Any
    # Values spread over both tails.
    landmarks: list
    low: Any = -mp.inf
    high: Any = mp.inf
    # The time that a tail takes, where that is long.
    cost: Any = 0


def law(name, mean, sd):
    return _LAWS[name](mp.mpf(mean), mp.mpf(sd))


def chance_below(lower, upper):
    """P(lower ≤ upper), for two independent laws. What is below 1e-40 comes out as 0."""
    start, end = max(lower.low, upper.low), min(lower.high, upper.high)
    if start >= end:
        return mp.mpf(lower.low < upper.low)
    cuts = [start, *sorted({x for x in lower.landmarks + upper.landmarks if start < x < end}), end]
    rises = [lower.cdf(x) if mp.isfinite(x) else mp.mpf(x > 0) for x in cuts]
    falls = [upper.sf(x) if mp.isfinite(x) else mp.mpf(x < 0) for x in cuts]
    if max(rise * fall for rise, fall in zip(rises[1:], falls, strict=False)) < 1e-42:
        return mp.zero
    size = max(rise * fall for rise, fall in zip(rises, falls, strict=True))
    if not size:
        size = lower.cdf((start + end) / 2) * upper.sf((start + end) / 2)

    def integrand(t):
        # Where the overlap has a start, the variable is ln(x - start), which removes the singularity there.
        x, slope = (start + mp.exp(t), mp.exp(t)) if mp.isfinite(start) else (t, 1)
        if not start < x < end:
            return 0
        return (upper.pdf(x) * lower.cdf(x) if by_parts else lower.pdf(x) * upper.sf(x)) * slope / size

    by_parts = upper.cost > lower.cost
    total = (falls[-1] if by_parts else rises[0]) / size
    limits = [mp.log(x - start) for x in cuts] if mp.isfinite(start) else cuts
    for (a, b), rise, fall in zip(pairwise(limits), rises[1:], falls, strict=False):
        if rise * fall > 1e-14 * size and b != mp.inf:
            total += _integrate(integrand, a, b) if mp.isfinite(a) else mp.quad(integrand, [a, b])
    return total * size


def failure(mR, sR, mQ, sQ, distR, distQ):
    return chance_below(law(distR, mR, sR), law(distQ, mQ, sQ))


def random_case(random, distR, distQ):
    """(mR, sR, mQ, sQ) at any scale, with coefficients of variation from 1e-4 to 5."""
    vR, vQ = 10 ** random.uniform(-2.3, 0.7 if random.random() < 0.3 else -0.5, 2)
    if random.random() < 0.3:
        wide = 10 ** random.uniform(-1, 0)
        vR, vQ = random.permutation([wide, wide / 1000])
    reach = 2.2 if {distR, distQ} in ({"uniform"}, {"uniform", "exponential"}) else 16
    mQ = 10 ** random.uniform(-6, 9)
    mR = mQ * np.exp(random.uniform(-0.1, 1) * reach * np.sqrt(np.log1p(vR**2 + vQ**2)))
    return float(mR), float(mR * vR), float(mQ), float(mQ * vQ)


def sweep(seed, count):
    """So many random cases of each pair whose PF is 1e-30 or more, each with its PF."""
    random = np.random.default_rng(seed)
    for pair in product(_LAWS, repeat=2):
        kept = 0
        while kept < count:
            case = (*(float(f"{x:.7g}") for x in random_case(random, *pair)), *pair)
            if (pf := failure(*case)) >= 1e-30:
                yield case, pf
                kept += 1


_GAUSS = mpmath.calculus.quadrature.GaussLegendre(mp).calc_nodes(3, mp.prec)


def _integrate(f, a, b, whole=None):
    """Gauss's rule, halved until it is within 1e-13. The integral sought is 1 or more."""

    def gauss(a, b):
        return (b - a) / 2 * mp.fsum(weight * f((a + b) / 2 + (b - a) / 2 * x) for x, weight in _GAUSS)

    middle = (a + b) / 2
    left, right = gauss(a, middle), gauss(middle, b)
    if abs(left + right - (gauss(a, b) if whole is None else whole)) < 1e-13 * (1 + left + right):
        return left + right
    return _integrate(f, a, middle, left) + _integrate(f, middle, b, right)


def _exp(x):
    """The exponential, cut off where mpmath would spend minutes on the exponent."""
    return mp.exp(min(x, 10**4)) if x > -(10**9) else mp.zero


def _one_less_exp(x):
    return -mp.expm1(max(x, -200))


def _normal(mean, sd):
    return Law(
        lambda x: mp.npdf(x, mean, sd),
        lambda x: mp.ncdf((x - mean) / sd),
        lambda x: mp.ncdf((mean - x) / sd),
        [mean + u * sd for u in range(-14, 15, 2)],
    )


def _lognormal(mean, sd):
    sigma = mp.sqrt(mp.log(1 + (sd / mean) ** 2))
    log = _normal(mp.log(mean) - sigma**2 / 2, sigma)
    return Law(
        lambda x: log.pdf(mp.log(x)) / x,
        lambda x: log.cdf(mp.log(x)),
        lambda x: log.sf(mp.log(x)),
        [mp.exp(y) for y in log.landmarks],
        low=mp.zero,
    )


def _exponential(mean, sd):
    start = mean - sd
    return Law(
        lambda x: mp.exp((start - x) / sd) / sd,
        lambda x: _one_less_exp((start - x) / sd),
        lambda x: mp.exp((start - x) / sd),
        [start - sd * mp.log(p) for p in _LEVELS],
        low=start,
    )


def _extremes():
    """Values of a standard exponential variable in both its tails."""
    return [e for p in _LEVELS for e in (-mp.log(p), -mp.log1p(-p))]


def _weibull(mean, sd):
    def excess(log_k):
        k = mp.exp(log_k)
        return mp.log(mp.gamma(1 + 2 / k) / mp.gamma(1 + 1 / k) ** 2 - 1) / 2 - mp.log(sd / mean)

    with mp.extradps(30):
        k = mp.exp(mp.findroot(excess, -mp.log(sd / mean if sd < mean else 1 + mp.log(sd / mean)), tol=1e-50))
    scale = mean / mp.gamma(1 + 1 / k)
    return Law(
        lambda x: k / x * (x / scale) ** k * _exp(-((x / scale) ** k)),
        lambda x: _one_less_exp(-((x / scale) ** k)),
        lambda x: _exp(-((x / scale) ** k)),
        [scale * e ** (1 / k) for e in _extremes()],
        low=mp.zero,
    )


def _gumbel(mean, sd):
    scale = sd * mp.sqrt(6) / mp.pi
    mode = mean - mp.euler * scale
    return Law(
        lambda x: _exp((mode - x) / scale - _exp((mode - x) / scale)) / scale,
        lambda x: _exp(-_exp((mode - x) / scale)),
        lambda x: _one_less_exp(-_exp((mode - x) / scale)),
        [mode - scale * mp.log(e) for e in _extremes()],
    )


def _uniform(mean, sd):
    low, high = mean - mp.sqrt(3) * sd, mean + mp.sqrt(3) * sd
    return Law(
        lambda x: 1 / (high - low),
        lambda x: (x - low) / (high - low),
        lambda x: (high - x) / (high - low),
        [],
        low,
        high,
    )


def _gamma(mean, sd):
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    log_gamma = mp.loggamma(shape)

    def pdf(x):
        return _exp(shape * mp.log(x / scale) - x / scale - log_gamma) / x

    def tail(x, upper):
        y = x / scale
        if not y:
            return mp.mpf(upper)
        # mpmath's own gammainc gives up on a large shape. These are Kummer's series and Legendre's fraction.
        if y < shape + 5 * mp.sqrt(shape) + 5:
            below = x * pdf(x) / shape * mp.hyp1f1(1, shape + 1, y, maxterms=10**7)
            return 1 - below if upper else below
        rest = 0
        for n in range(60, 0, -1):
            rest = n * (shape - n) / (y - shape + 2 * n + 1 + rest)
        above = x * pdf(x) / (y - shape + 1 + rest)
        return above if upper else 1 - above

    # In ln x: steps of about two normal deviates, whether the shape is large or small.
    steps = [u**2 / (2 * shape) + u / mp.sqrt(shape) for u in range(0, 17, 2)]
    landmarks = [x for step in steps for x in (mean * (1 + step), mean * mp.exp(-step))]
    return Law(pdf, lambda x: tail(x, False), lambda x: tail(x, True), landmarks, low=mp.zero, cost=shape)


_LAWS = {
    "normal": _normal,
    "lognormal": _lognormal,
    "weibull": _weibull,
    "gamma": _gamma,
    "gumbel": _gumbel,
    "exponential": _exponential,
    "uniform": _uniform,
}


if __name__ == "__main__":
    # python -m tests.methods.reference > tests/data/interference.csv
    print("mR,sR,mQ,sQ,distR,distQ,PF")
    for case, pf in sweep(seed=2, count=8):
        print(*case, mp.nstr(pf, 13), sep=",")
