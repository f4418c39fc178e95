"""The seven distributions, each given by its mean and standard deviation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from scipy import special

from xlreliability.arguments import Choice, Values
from xlreliability.errors import require
from xlreliability.methods import variates


@dataclass(frozen=True)
class Linear:
    """x = location + scale·v, for a standard variate v."""

    variate: variates.Variate
    location: Any
    scale: Any

    def value(self, v: Any) -> Any:
        return self.location + self.scale * v

    def reduce(self, x: Any) -> Any:
        """The v that gives x."""
        return (x - self.location) / self.scale

    def density(self, x: Any) -> Any:
        v = self.reduce(x)
        density = np.exp(self.variate.log_density(v)) / self.scale
        if math.isfinite(self.variate.low):
            density = np.where(v < self.variate.low, 0.0, density)
        if math.isfinite(self.variate.high):
            density = np.where(v > self.variate.high, 0.0, density)
        return density

    def take(self, rows: Any) -> "Linear":
        return Linear(self.variate.take(rows), self.location[rows], self.scale[rows])


@dataclass(frozen=True)
class Logarithmic:
    """ln(x / mean) = location + scale·v. Taking the mean out first keeps every digit in any unit."""

    variate: variates.Variate
    location: Any
    scale: Any
    mean: Any

    def value(self, v: Any) -> Any:
        return self.mean * np.exp(self.location + self.scale * v)

    def reduce(self, x: Any) -> Any:
        """The v that gives x, or minus infinity for an x that is not positive."""
        return (np.log(np.maximum(x / self.mean, 0.0)) - self.location) / self.scale

    def density(self, x: Any) -> Any:
        return np.where(x > 0, np.exp(self.variate.log_density(self.reduce(x))) / (self.scale * x), 0.0)

    def take(self, rows: Any) -> "Logarithmic":
        return Logarithmic(self.variate.take(rows), self.location[rows], self.scale[rows], self.mean[rows])


Fitted = Linear | Logarithmic


def log_variance(mean: Any, sd: Any) -> Any:
    """The variance of ln x, for a lognormal x."""
    return np.log1p((sd / mean) ** 2)


def _normal(mean: Any, sd: Any) -> Fitted:
    return Linear(variates.Normal(), mean, sd)


def _lognormal(mean: Any, sd: Any) -> Fitted:
    variance = log_variance(mean, sd)
    return Logarithmic(variates.Normal(), -variance / 2, np.sqrt(variance), mean)


def _weibull(mean: Any, sd: Any) -> Fitted:
    scale = _weibull_inverse_shape(log_variance(mean, sd))
    return Logarithmic(variates.SmallestExtreme(), -special.gammaln(1 + scale), scale, mean)


def _gamma(mean: Any, sd: Any) -> Fitted:
    # A fixed value has no shape. Any will do, as its scale is 0.
    scattered = sd > 1e-100 * mean
    shape = np.where(scattered, (mean / sd) ** 2, 1.0)
    return Logarithmic(variates.LogGamma(shape), 0 * mean, np.where(scattered, 1.0, 0.0), mean)


def _gumbel(mean: Any, sd: Any) -> Fitted:
    scale = sd * (math.sqrt(6) / math.pi)
    return Linear(variates.LargestExtreme(), mean - np.euler_gamma * scale, scale)


def _exponential(mean: Any, sd: Any) -> Fitted:
    return Linear(variates.Exponential(), mean - sd, sd)


def _uniform(mean: Any, sd: Any) -> Fitted:
    return Linear(variates.Uniform(), mean - math.sqrt(3) * sd, math.sqrt(12) * sd)


_FITS: dict[str, Callable[[Any, Any], Fitted]] = {
    "normal": _normal,
    "lognormal": _lognormal,
    "weibull": _weibull,
    "gamma": _gamma,
    "gumbel": _gumbel,
    "exponential": _exponential,
    "uniform": _uniform,
}
NAMES = tuple(_FITS)
POSITIVE_ONLY = frozenset({"lognormal", "weibull", "gamma"})
Distribution = Annotated[str, Choice(NAMES)]


def fit(name: str, mean: Any, sd: Any) -> Fitted:
    """The distribution with this mean and deviation. Call it, and use it, with numpy's warnings off."""
    return _FITS[name](mean, sd)


def check_mean(name: str, mean: Values, label: str) -> None:
    """Refuse a mean that the distribution cannot have. `label` is what the message calls the mean."""
    if name in POSITIVE_ONLY:
        require(
            mean > 0, f"{label} is {{mean}}; it must be greater than 0 for a {name} distribution", mean=mean
        )


@np.errstate(all="ignore")
def from_standard_normal(name: str, u: Values, mean: Values, sd: Values) -> Any:
    """The value that has the probability Φ(u) below it, accurate far into both tails."""
    fitted = fit(name, np.asarray(mean, dtype=float), np.asarray(sd, dtype=float))
    return fitted.value(fitted.variate.from_normal(u))


# The series of 1/shape in powers of √ln(1 + cv²), highest first, by reversion of the series of ln Γ.
_WEIBULL_SERIES = (
    0.00042691,
    0.002702137,
    -0.0046112327,
    -0.013158827722,
    0.0870178625628,
    0.444250614130459,
    0.7796968012336761,
)


def _weibull_inverse_shape(variance: Any) -> Any:
    """The c for which ln Γ(1 + 2c) - 2·ln Γ(1 + c) is `variance`, that is ln(1 + cv²)."""
    root = np.sqrt(variance)
    series = 0.0
    for coefficient in _WEIBULL_SERIES:
        series = (series + coefficient) * root
    # This start is within 2 % for any cv, so three of Newton's steps reach rounding.
    c = 0.7797 * root + variance * (0.444 + 0.25 * root) / (1 + 0.35 * root)
    for _ in range(3):
        once, twice = 1 + c, 1 + 2 * c
        excess = special.gammaln(twice) - 2 * special.gammaln(once) - variance
        c = c - excess / (2 * (special.digamma(twice) - special.digamma(once)))
    # For a small cv the two logarithms cancel, and the series is the more exact.
    return np.where(root < 0.02, series, c)
