"""Distributions for which the engine loses digits in a tail, or keeps the fraction of a degree of freedom."""

import math
from collections.abc import Callable

from scipy import special

from xlreliability.errors import NUM
from xlreliability.workbook.standins.registry import stand_in
from xlreliability.workbook.standins.values import Failure


def _require(holds: bool) -> None:
    if not holds:
        raise Failure(NUM)


def _with_freedom(names: str, allowed: Callable[[float], bool], body: Callable[..., float]) -> None:
    """Declare a function of one number and of degrees of freedom, which count as whole numbers."""

    def checked(x: float, *others: float) -> float:
        freedoms = [other if isinstance(other, bool) else float(int(other)) for other in others]
        _require(allowed(x) and all(1 <= n <= 1e10 for n in freedoms if not isinstance(n, bool)))
        return float(body(x, *freedoms))

    stand_in(*names.split())(checked)


def _chi_squared(x: float, n: float, cumulative: bool) -> float:
    if cumulative:
        return special.chdtr(n, x)
    return math.exp(special.xlogy(n / 2 - 1, x / 2) - x / 2 - special.gammaln(n / 2)) / 2


def _student(x: float, n: float, cumulative: bool) -> float:
    if cumulative:
        return special.stdtr(n, x)
    return math.exp(-(n + 1) / 2 * math.log1p(x * x / n) - special.betaln(n / 2, 0.5)) / math.sqrt(n)


def _fisher(x: float, m: float, n: float, cumulative: bool) -> float:
    if cumulative:
        return special.fdtr(m, n, x)
    powers = special.xlogy(m / 2 - 1, m * x / n) - (m + n) / 2 * math.log1p(m * x / n)
    return m / n * math.exp(powers - special.betaln(m / 2, n / 2))


_with_freedom("CHISQ.DIST", lambda x: x >= 0, _chi_squared)
_with_freedom("CHIDIST CHISQ.DIST.RT", lambda x: x >= 0, lambda x, n: special.chdtrc(n, x))
_with_freedom("CHISQ.INV", lambda p: 0 <= p < 1, lambda p, n: 2 * special.gammaincinv(n / 2, p))
_with_freedom("CHIINV CHISQ.INV.RT", lambda p: 0 < p <= 1, lambda p, n: special.chdtri(n, p))
_with_freedom("T.DIST", math.isfinite, _student)
_with_freedom("T.DIST.RT", math.isfinite, lambda x, n: special.stdtr(n, -x))
_with_freedom("T.DIST.2T", lambda x: x >= 0, lambda x, n: 2 * special.stdtr(n, -x))
_with_freedom(
    "TDIST", lambda x: x >= 0, lambda x, n, tails: tails * special.stdtr(n, -x) if tails < 3 else math.nan
)
_with_freedom("T.INV", lambda p: 0 < p < 1, lambda p, n: special.stdtrit(n, p))
_with_freedom("TINV T.INV.2T", lambda p: 0 < p < 2, lambda p, n: -special.stdtrit(n, p / 2))
_with_freedom("F.DIST", lambda x: x >= 0, _fisher)
_with_freedom("FDIST F.DIST.RT", lambda x: x >= 0, lambda x, m, n: special.fdtrc(m, n, x))
_with_freedom("F.INV", lambda p: 0 <= p < 1, lambda p, m, n: special.fdtri(m, n, p))
_with_freedom(
    "FINV F.INV.RT", lambda p: 0 < p <= 1, lambda p, m, n: 1 / special.fdtri(n, m, p) if p < 1 else 0
)


@stand_in("CONFIDENCE.T")
def confidence_t(alpha: float, sd: float, size: float) -> float:
    _require(0 < alpha < 1 and sd > 0 and size >= 1)
    if size < 2:
        raise Failure("#DIV/0!")
    return float(-special.stdtrit(int(size) - 1, alpha / 2) * sd / math.sqrt(int(size)))


@stand_in("WEIBULL", "WEIBULL.DIST")
def weibull(x: float, shape: float, scale: float, cumulative: bool) -> float:
    _require(x >= 0 and shape > 0 and scale > 0)
    hazard = (x / scale) ** shape
    if cumulative:
        return -math.expm1(-hazard)
    return shape * hazard / x * math.exp(-hazard) if x else 0.0


@stand_in("EXPONDIST", "EXPON.DIST")
def exponential(x: float, rate: float, cumulative: bool) -> float:
    _require(x >= 0 and rate > 0)
    return -math.expm1(-rate * x) if cumulative else rate * math.exp(-rate * x)


@stand_in("GAMMAINV", "GAMMA.INV")
def gamma_inverse(p: float, shape: float, scale: float) -> float:
    _require(0 <= p < 1 and shape > 0 and scale > 0)
    return float(scale * special.gammaincinv(shape, p))


@stand_in("GAMMA")
def gamma(x: float) -> float:
    _require(x > 0 or not x.is_integer())
    return math.gamma(x)


@stand_in("GAMMALN", "GAMMALN.PRECISE")
def log_gamma(x: float) -> float:
    _require(x > 0)
    return float(special.gammaln(x))


@stand_in("GAMMADIST", "GAMMA.DIST")
def gamma_distribution(x: float, shape: float, scale: float, cumulative: bool) -> float:
    _require(x >= 0 and shape > 0 and scale > 0 and (cumulative or x > 0 or shape > 1))
    if cumulative:
        return float(special.gammainc(shape, x / scale))
    return math.exp(special.xlogy(shape - 1, x / scale) - x / scale - special.gammaln(shape)) / scale


@stand_in("POISSON", "POISSON.DIST")
def poisson(events: float, mean: float, cumulative: bool) -> float:
    _require(events >= 0 and mean >= 0)
    count = events // 1
    if cumulative:
        return float(special.pdtr(count, mean))
    return math.exp(special.xlogy(count, mean) - mean - special.gammaln(count + 1))


@stand_in("BINOMDIST", "BINOM.DIST")
def binomial(successes: float, trials: float, p: float, cumulative: bool) -> float:
    k, n = successes // 1, trials // 1
    _require(0 <= k <= n and 0 <= p <= 1)
    if cumulative:
        return float(special.betaincc(k + 1, n - k, p)) if k < n else 1.0
    ways = -math.log1p(n) - special.betaln(k + 1, n - k + 1)
    return math.exp(ways + special.xlogy(k, p) + special.xlog1py(n - k, -p))
