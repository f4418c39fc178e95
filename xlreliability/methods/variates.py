"""The standard shapes behind the distributions. Tails are logarithms, so that none underflows."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


class Variate(ABC):
    """A random variable v with no location or scale of its own. Its density is log-concave."""

    low = -math.inf
    high = math.inf
    # How much wider than the other distribution this one may be, and still be the cheaper to integrate over.
    preference = 1.0

    @abstractmethod
    def log_density(self, v: Any) -> Any:
        """The logarithm of the density, for v between `low` and `high`."""

    @abstractmethod
    def log_tail(self, v: Any, upper: bool) -> Any:
        """The logarithm of the probability above v, or below it."""

    @abstractmethod
    def from_normal(self, u: Any) -> Any:
        """The v that has the probability Φ(u) below it."""

    @abstractmethod
    def reach(self, depth: Any, upper: bool) -> Any:
        """A v that has a probability of no more than exp(-depth) above it, or below it."""

    def take(self, rows: Any) -> "Variate":
        return self


class Normal(Variate):
    preference = 4.0

    def log_density(self, v: Any) -> Any:
        return -0.5 * v**2 - _LOG_ROOT_TWO_PI

    def log_tail(self, v: Any, upper: bool) -> Any:
        return special.log_ndtr(-v if upper else v)

    def from_normal(self, u: Any) -> Any:
        return u

    def reach(self, depth: Any, upper: bool) -> Any:
        return np.sqrt(2 * depth) * (1 if upper else -1)


class SmallestExtreme(Variate):
    """The logarithm of a standard exponential variable."""

    def log_density(self, v: Any) -> Any:
        return v - np.exp(v)

    def log_tail(self, v: Any, upper: bool) -> Any:
        if upper:
            return -np.exp(v)
        # Below -40 the logarithm of the tail is v itself, to rounding.
        held = np.maximum(v, -40.0)
        return np.log(-np.expm1(-np.exp(held))) + np.minimum(v + 40.0, 0.0)

    def from_normal(self, u: Any) -> Any:
        return np.where(u < -9, special.log_ndtr(u), np.log(-special.log_ndtr(-u)))

    def reach(self, depth: Any, upper: bool) -> Any:
        return np.log(depth) if upper else -depth


class LargestExtreme(SmallestExtreme):
    """The mirror image of the smallest extreme."""

    def log_density(self, v: Any) -> Any:
        return super().log_density(-v)

    def log_tail(self, v: Any, upper: bool) -> Any:
        return super().log_tail(-v, not upper)

    def from_normal(self, u: Any) -> Any:
        return -super().from_normal(-u)

    def reach(self, depth: Any, upper: bool) -> Any:
        return -super().reach(depth, not upper)


class Exponential(Variate):
    low = 0.0

    def log_density(self, v: Any) -> Any:
        return -v

    def log_tail(self, v: Any, upper: bool) -> Any:
        exponent = -np.maximum(v, 0.0)
        return exponent if upper else np.log(-np.expm1(exponent))

    def from_normal(self, u: Any) -> Any:
        return -special.log_ndtr(-u)

    def reach(self, depth: Any, upper: bool) -> Any:
        return depth if upper else self.low


class Uniform(Variate):
    low = 0.0
    high = 1.0

    def log_density(self, v: Any) -> Any:
        return 0 * v

    def log_tail(self, v: Any, upper: bool) -> Any:
        return np.log(np.clip(1 - v if upper else v, 0.0, 1.0))

    def from_normal(self, u: Any) -> Any:
        return special.ndtr(u)

    def reach(self, depth: Any, upper: bool) -> Any:
        return self.high if upper else self.low


class LogGamma(Variate):
    """The logarithm of a gamma variable over its mean."""

    preference = 8.0
    # Past this shape, scipy's series for the incomplete gamma function can stop before it has converged.
    _LARGE_SHAPE = 1e4

    def __init__(self, shape: Any) -> None:
        self.shape = shape
        stirling = 0.5 * np.log(shape) - _LOG_ROOT_TWO_PI - 1 / (12 * shape)
        self._log_peak = np.where(
            shape > 1000, stirling, shape * (np.log(shape) - 1) - special.gammaln(shape)
        )

    def take(self, rows: Any) -> "LogGamma":
        return LogGamma(self.shape[rows])

    def log_density(self, v: Any) -> Any:
        return self._log_peak - self.shape * np.where(np.abs(v) < 1e-5, v**2 * (3 + v) / 6, np.expm1(v) - v)

    def log_tail(self, v: Any, upper: bool) -> Any:
        v, shape = np.broadcast_arrays(np.clip(v, -1e308, 709.0), self.shape)
        log_density = self.log_density(v)
        far = (self._log_peak - log_density > np.where(self.shape > self._LARGE_SHAPE, 8, 600)) | (v < -600)
        incomplete = special.gammaincc if upper else special.gammainc
        result = np.log(incomplete(shape, np.where(far, 0.0, shape * np.exp(v))))
        if far.any():
            outer = log_density[far] - np.log(_gamma_hazard(shape[far], v[far]))
            result[far] = np.where((v[far] > 0) == upper, outer, np.log(-np.expm1(outer)))
        return result

    def from_normal(self, u: Any) -> Any:
        u, shape = np.broadcast_arrays(u, self.shape)
        v = np.zeros(u.shape)
        far = np.abs(u) > np.where(shape > self._LARGE_SHAPE, 4, 37)
        for upper, inverse in ((True, special.gammainccinv), (False, special.gammaincinv)):
            side = ((u > 0) == upper) & ~far
            v[side] = np.log(inverse(shape[side], special.ndtr(-np.abs(u[side]))) / shape[side])
            side = ((u > 0) == upper) & far
            if side.any():
                v[side] = LogGamma(shape[side])._solve_tail(special.log_ndtr(-np.abs(u[side])), upper)
        return v

    def reach(self, depth: Any, upper: bool) -> Any:
        # Chernoff's bound.
        step = depth / self.shape + np.sqrt(2 * depth / self.shape)
        return np.log1p(step) if upper else -step

    def _solve_tail(self, target: Any, upper: bool) -> Any:
        # The logarithm of a tail is concave, so Newton's method closes in from outside without overshooting.
        v = self.reach(-target, upper)
        for _ in range(6):
            log_tail = self.log_tail(v, upper)
            v = v + (log_tail - target) * np.exp(log_tail - self.log_density(v)) * (1 if upper else -1)
        return v


def _gamma_hazard(shape: Any, v: Any) -> Any:
    """Density over outer tail, by the continued fractions that converge fast from four deviations out."""
    x = shape * np.exp(v)
    distance = np.abs(shape * np.expm1(v))
    above = v > 0
    # Above the mean the terms are n·(shape - n)/(distance + 2n + 1); below it, n·x/(distance + n).
    top, base = np.where(above, shape, x), distance + above
    rest = 0.0
    for n in range(24, 0, -1):
        rest = n * (top - n * above) / (base + n * (1.0 + above) + rest)
    return base + rest
