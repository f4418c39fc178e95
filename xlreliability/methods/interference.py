"""The interference integral: the chance that one independent random variable exceeds another.

The integral runs over the standard variate of the locally narrower distribution, the carrier, so the tail of
the other is a smooth, monotone factor. A coarse grid finds the window that holds the integral. The trapezoid
rule, which converges geometrically on such an integrand, is then halved until it settles. Everything is a
logarithm, and each case takes its own steps, whatever else is in the array.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from xlreliability.arguments import Array
from xlreliability.methods.distributions import Fitted, Linear, Logarithmic, fit, log_variance

# What lies this far below the integrand's peak, as a logarithm, is left out: 1e-11.
_NEGLIGIBLE = 25.0
# The first search covers the carrier's tail down to exp(-105), which is enough for a result of 1e-34.
_FIRST_DEPTH = 105.0
_GREATEST_DEPTH = 1e300
# A probability below exp(-750) is 0 as a float. Only its logarithm is needed, for the reliability index.
_UNDERFLOW = 750.0
# The change on halving the step. The error that remains is about its square.
_TOLERANCE = 1e-9
_GRID = np.linspace(0.0, 1.0, 25)
_FIRST_STEPS = 64
_MOST_STEPS = 2**14
_CASES_AT_ONCE = 2048
# Arrays of this size stay in the processor's cache.
_NODES_AT_ONCE = 2**14
_EPSILON = float(np.finfo(float).eps)


@np.errstate(all="ignore")
def reliability_index(mR: Any, sR: Any, mQ: Any, sQ: Any, distR: str, distQ: str) -> Array:
    """-Φ⁻¹(P(R ≤ Q)): infinite where the outcome is certain, and NaN where the integral does not converge."""
    cases = np.array(np.broadcast_arrays(mR, sR, mQ, sQ), dtype=float)
    columns = cases.reshape(4, -1, 1)
    index = np.empty(columns.shape[1])
    for start in range(0, index.size, _CASES_AT_ONCE):
        block = slice(start, start + _CASES_AT_ONCE)
        index[block] = _block_index(columns[:, block], distR, distQ)
    return index.reshape(cases.shape[1:])


def _block_index(columns: Array, distR: str, distQ: str) -> Array:
    mR, sR, mQ, sQ = columns
    # A deviation this small beside the rest is a fixed value, and dividing by it could overflow.
    least = 1e-100 * (np.abs(mR - mQ) + sR + sQ)
    sR, sQ = sR * (sR > least), sQ * (sQ > least)
    strength, load = fit(distR, mR, sR), fit(distQ, mQ, sQ)
    # Where the densities would meet if both were normal. A width in ln x counts at that x.
    meeting = mQ + (mR - mQ) / (1 + (sR / sQ) ** 2)
    over_load = (_width(load, sQ, meeting) < _width(strength, sR, meeting)) | (load.scale == 0)
    over_load = (over_load & (strength.scale > 0)).ravel()

    # The rarer outcome is integrated. The other is its complement, which then loses nothing.
    fails_rarely = (mR > mQ).ravel()
    log_rare = _log_outcome(strength, load, fails_rarely, over_load)
    mistaken = np.flatnonzero(log_rare > -0.1)
    if mistaken.size:
        fails_rarely[mistaken] ^= True
        log_rare[mistaken] = _log_outcome(
            strength.take(mistaken), load.take(mistaken), fails_rarely[mistaken], over_load[mistaken]
        )
    index = special.ndtri_exp(log_rare) * np.where(fails_rarely, -1, 1)
    both_fixed = (strength.scale == 0) & (load.scale == 0)
    return np.where(both_fixed.ravel(), np.where(mR > mQ, np.inf, -np.inf).ravel(), index)


def _width(fitted: Fitted, sd: Array, x: Array) -> Array:
    local = sd if isinstance(fitted, Linear) else np.abs(x) * np.sqrt(log_variance(fitted.mean, sd))
    return local / fitted.variate.preference


def _log_outcome(strength: Fitted, load: Fitted, failure: Any, over_load: Any) -> Array:
    """ln P(R ≤ Q) for the cases marked `failure`, and ln P(R > Q) for the others."""
    result = np.empty(failure.size)
    groups = 2 * failure + over_load
    for group in set(groups.tolist()):
        rows = np.flatnonzero(groups == group)
        fails, load_carries = divmod(group, 2)
        carrier, other = (load, strength) if load_carries else (strength, load)
        integrand = _Integrand(carrier, other, fails == load_carries).take(rows)
        found = _log_integral(integrand)
        stuck = np.flatnonzero(np.isnan(found))
        if stuck.size:
            found[stuck] = _log_integral(integrand.take(stuck).exchanged())
        result[rows] = found
    return result


@dataclass(frozen=True)
class _Integrand:
    """The carrier's density times the chance that the other lies below it, or above it. A row is a case."""

    carrier: Fitted
    other: Fitted
    carrier_above: bool

    def take(self, rows: Any) -> "_Integrand":
        """Some of the cases, given in rising order."""
        if len(rows) == len(self.carrier.scale):
            return self
        return _Integrand(self.carrier.take(rows), self.other.take(rows), self.carrier_above)

    def exchanged(self) -> "_Integrand":
        """The same probability, integrated over the other distribution."""
        return _Integrand(self.other, self.carrier, not self.carrier_above)

    def log_density(self, v: Array) -> Array:
        return self.carrier.variate.log_density(v)

    def log_chance(self, v: Array) -> Array:
        return self.other.variate.log_tail(_convert(v, self.carrier, self.other), not self.carrier_above)

    def edges(self) -> tuple[Array, Array]:
        """Where the two supports begin and cease to overlap, in the carrier's variate."""
        own, other = self.carrier.variate, self.other.variate
        low, high = (_convert(end, self.other, self.carrier) for end in (other.low, other.high))
        return np.clip(low, own.low, own.high), np.clip(high, own.low, own.high)


def _convert(v: Any, source: Fitted, target: Fitted) -> Array:
    """The target's variate at the x where the source's is v."""
    if isinstance(source, Linear) != isinstance(target, Linear):
        return target.reduce(source.value(v))
    # Not through x, which could underflow, or round away a small deviation.
    offset = source.location - target.location
    if isinstance(source, Logarithmic) and isinstance(target, Logarithmic):
        offset = offset + np.log(source.mean / target.mean)
    return offset / target.scale + source.scale / target.scale * v


def _log_integral(integrand: _Integrand) -> Array:
    fixed = integrand.carrier.scale.ravel() == 0
    if fixed.any():
        result = integrand.log_chance(np.zeros((fixed.size, 1))).ravel()
        rows = np.flatnonzero(~fixed)
        if rows.size:
            result[rows] = _log_integral(integrand.take(rows))
        return result

    low_edge, high_edge = integrand.edges()
    low, high, peak = _extent(integrand, low_edge, high_edge, np.full(low_edge.shape, _FIRST_DEPTH))
    result = np.full(fixed.size, -np.inf)
    # The plain rule needs an integrand that fades at both ends, and no detail far finer than its window.
    clustered = (low == low_edge.ravel()) | (high == high_edge.ravel()) | (high - low > 150)
    for cluster in set(clustered.tolist()):
        rows = np.flatnonzero((clustered == cluster) & (peak != -np.inf))
        result[rows] = _trapezoid(integrand.take(rows), low[rows], high[rows], cluster)

    # Past the end of the other's support its chance is 1.
    end = high_edge if integrand.carrier_above else low_edge
    if np.isfinite(end).any():
        result = np.logaddexp(
            result, integrand.carrier.variate.log_tail(end, integrand.carrier_above).ravel()
        )
    return result


def _extent(
    integrand: _Integrand, low_edge: Array, high_edge: Array, depth: Array
) -> tuple[Array, Array, Array]:
    """The window and its peak, following the carrier's tail to exp(-depth), or as much further as matters."""
    variate, above = integrand.carrier.variate, integrand.carrier_above
    # On the side where the other's chance falls, the carrier's own tail bounds what is left out.
    low = np.maximum(low_edge, variate.reach(_NEGLIGIBLE if above else depth, upper=False))
    high = np.minimum(high_edge, variate.reach(depth if above else _NEGLIGIBLE, upper=True))
    end, edge = (high, high_edge) if above else (low, low_edge)
    window = _window(integrand, low.flatten(), high.flatten())

    lacking = integrand.log_density(end) + _NEGLIGIBLE - window[2][:, None]
    rows = np.flatnonzero(~(lacking <= 0) & (end != edge) & (depth < _GREATEST_DEPTH))
    if rows.size:
        deeper = np.fmin(np.fmin(1.1 * (depth + lacking), depth**2), _GREATEST_DEPTH)
        further = _extent(integrand.take(rows), low_edge[rows], high_edge[rows], deeper[rows])
        for values, found in zip(window, further, strict=True):
            values[rows] = found
    return window


def _window(integrand: _Integrand, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The limits, narrowed to where the integrand matters, and the logarithm of its peak."""
    peak = np.full(low.size, -np.inf)
    rows = np.flatnonzero(low < high)
    by_bound = np.ones(low.size, dtype=bool)
    while rows.size:
        part, width = integrand.take(rows), high[rows] - low[rows]
        v = low[rows, None] + width[:, None] * _GRID
        v[:, -1] = high[rows]
        log_density, log_chance = part.log_density(v), part.log_chance(v)
        log_value = log_density + log_chance
        top = peak[rows] = log_value.max(axis=1)

        # The chance is monotone, so its greater end bounds a cell: no second peak can hide between nodes.
        bound = _greater_end(log_density) + _greater_end(log_chance)
        if not by_bound[rows].all():
            bound = np.where(by_bound[rows, None], bound, _greater_end(log_value))
        matters = bound >= (top * (1 + 1e-12) - _NEGLIGIBLE)[:, None]
        case = np.arange(rows.size)
        low[rows] = v[case, matters.argmax(axis=1)]
        high[rows] = v[case, -1 - matters[:, ::-1].argmax(axis=1)]

        narrowed = high[rows] - low[rows] < 0.4 * width
        # Far past underflow the two factors are too steep for that bound, and the nodes alone must decide.
        steep = ~narrowed & by_bound[rows] & (top < -_UNDERFLOW)
        by_bound[rows[steep]] = False
        rows = rows[narrowed | steep]
    return low, high, peak


def _greater_end(values: Array) -> Array:
    return np.maximum(values[:, :-1], values[:, 1:])


def _trapezoid(integrand: _Integrand, low: Array, high: Array, clustered: bool) -> Array:
    """The logarithm of the integral between the limits, or NaN where it does not settle."""
    width = high - low
    # Supports that barely overlap leave a window so narrow that its nodes are rounded.
    tolerance = _TOLERANCE + 8 * _EPSILON * np.maximum(np.abs(low), np.abs(high)) / width
    result = np.full(low.size, np.nan)
    rows = np.arange(low.size)
    steps = _FIRST_STEPS
    total = _log_sum(integrand, low, width, *_nodes(steps // 2, clustered, midpoints=False))
    while rows.size and steps <= _MOST_STEPS:
        nodes = _nodes(steps // 2, clustered, midpoints=True)
        added = _log_sum(integrand.take(rows), low[rows], width[rows], *nodes)
        change = np.abs(added - total) / 2
        total = np.logaddexp(total, added) - np.log(2)
        settled = change <= tolerance[rows] * np.where(total < -_UNDERFLOW, -total, 1.0)
        result[rows[settled]] = total[settled]
        rows, total, steps = rows[~settled], total[~settled], 2 * steps
    return result + np.log(width)


def _log_sum(integrand: _Integrand, low: Array, width: Array, places: Array, weights: Array) -> Array:
    result = np.empty(low.size)
    at_once = max(1, _NODES_AT_ONCE // places.size)
    for start in range(0, low.size, at_once):
        rows = np.arange(start, min(start + at_once, low.size))
        part = integrand.take(rows)
        v = low[rows, None] + width[rows, None] * places
        log_value = part.log_density(v) + part.log_chance(v)
        top = np.maximum(log_value.max(axis=1), -1e308)
        result[rows] = top + np.log((np.exp(log_value - top[:, None]) * weights).sum(axis=1))
    return result


@functools.cache
def _nodes(steps: int, clustered: bool, midpoints: bool) -> tuple[Array, Array]:
    """Places in 0…1 and their weights. The integrand is nil at both ends, so those are left out."""
    t = (np.arange(steps) + 0.5) / steps if midpoints else np.arange(1, steps) / steps
    if not clustered:
        return t, np.full(t.size, 1 / steps)
    # The tanh-sinh rule, which comes to within 1e-14 of each end and takes any singularity there.
    reach = 3.0
    s = reach * (2 * t - 1)
    stretched = np.pi * np.sinh(s)
    places = special.expit(stretched)
    return places, places * special.expit(-stretched) * np.pi * np.cosh(s) * 2 * reach / steps
