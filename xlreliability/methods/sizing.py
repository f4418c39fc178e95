"""The safety factor, mean strength over mean load, that gives a wanted probability of no failure."""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from xlreliability.arguments import Array
from xlreliability.errors import require
from xlreliability.methods.distributions import fit
from xlreliability.methods.interference import reliability_index

_MOST_ROUNDS = 200
_GREATEST_LOG_FACTOR = 600.0


def safety(P: Any, vR: Any, vQ: Any, distR: str = "normal", distQ: str = "normal") -> Any:
    """The factor for these coefficients of variation, of which one at least is above 0."""
    index = ndtri(P)
    if distR == distQ == "lognormal":
        of_strength, of_load = np.log1p(vR**2), np.log1p(vQ**2)
        return np.exp(index * np.sqrt(of_strength + of_load) + (of_strength - of_load) / 2)
    if distR == distQ == "normal":
        _check_reach(P, floor=ndtr(-1 / np.maximum(vQ, 1e-3)), ceiling=ndtr(1 / np.maximum(vR, 1e-3)))
        root = np.sqrt(vR**2 + vQ**2 - (index * vR * vQ) ** 2)
        # Two forms of one root of the quadratic, each free of cancellation on its own side.
        factor = np.where(
            P > 0.5,
            (1 + index * root) / (1 - (index * vR) ** 2),
            (1 - (index * vQ) ** 2) / (1 - index * root),
        )
    else:
        _check_reach(
            P, floor=_beyond_zero(distQ, vQ, upper=False), ceiling=_beyond_zero(distR, vR, upper=True)
        )
        factor = _search(index, vR, vQ, distR, distQ)
    require(factor > 0, "P is {P}, which no finite safety factor gives; it must be nearer to 0.5", P=P)
    return factor


def _check_reach(P: Any, floor: Any, ceiling: Any) -> None:
    require(
        ceiling > P,
        "P is {P}, which is out of reach; it must be less than {ceiling}, the chance that a strength with "
        "this scatter is above 0",
        P=P,
        ceiling=ceiling,
    )
    require(
        floor < P,
        "P is {P}, which any part exceeds; it must be greater than {floor}, the chance that a load with this "
        "scatter is below 0",
        P=P,
        floor=floor,
    )


def _beyond_zero(name: str, cv: Any, upper: bool) -> Array:
    """The chance that a variable with a positive mean is above 0, or below it."""
    fitted = fit(name, np.ones(np.size(cv)), np.ravel(cv))
    return np.exp(fitted.variate.log_tail(fitted.reduce(0.0), upper)).reshape(np.shape(cv))


def _search(index: Any, vR: Any, vQ: Any, distR: str, distQ: str) -> Array:
    """The factor at which the reliability index is `index`, or NaN where none is found."""
    cases = np.array(np.broadcast_arrays(index, vR, vQ), dtype=float)
    index, vR, vQ = cases.reshape(3, -1)

    def shortfall(log_factor: Array, rows: Any) -> Array:
        factor = np.exp(log_factor)
        found = reliability_index(factor, factor * vR[rows], 1.0, vQ[rows], distR, distQ)
        # arcsinh tames the very steep tail of an extreme-value distribution.
        return np.arcsinh(index[rows]) - np.arcsinh(found)

    # The search is in the factor's logarithm. It starts near the answer for two lognormal variables.
    stride = np.sqrt(np.log1p(vR**2 + vQ**2))
    precision = 1e-11 * np.minimum(stride, 1.0)
    result = np.full(index.size, np.nan)
    rows = np.arange(index.size)
    latest = index * stride
    at_latest = shortfall(latest, rows)
    older, at_older = latest, at_latest
    for _ in range(_MOST_ROUNDS):
        bracketed = np.sign(at_latest) != np.sign(at_older)
        found = (np.abs(at_latest) < 1e-11) | (
            bracketed & (np.abs(latest - older) < precision[rows] + 1e-15 * (1 + np.abs(latest)))
        )
        result[rows[found]] = latest[found]
        going = ~found & ~np.isnan(at_latest) & (np.abs(latest) < _GREATEST_LOG_FACTOR)
        if not going.any():
            break
        rows, bracketed, latest, at_latest, older, at_older = (
            state[going] for state in (rows, bracketed, latest, at_latest, older, at_older)
        )

        # Strides double until the root is bracketed; then false position, as Anderson and Björck damp it.
        share = at_latest / (at_latest - at_older)
        share = np.where((share > 0) & (share < 1), share, 0.5)
        outward = np.clip(
            latest + np.sign(at_latest) * stride[rows], -_GREATEST_LOG_FACTOR, _GREATEST_LOG_FACTOR
        )
        trial = np.where(bracketed, latest + share * (older - latest), outward)
        stride[rows] *= 2
        at_trial = shortfall(trial, rows)
        kept = bracketed & (np.sign(at_trial) == np.sign(at_latest))
        damping = 1 - at_trial / at_latest
        older = np.where(kept, older, latest)
        at_older = np.where(kept, at_older * np.where(damping > 0.1, damping, 0.5), at_latest)
        latest, at_latest = trial, at_trial
    return np.exp(result).reshape(cases.shape[1:])
