"""FORM: the distance to the nearest point at which the formula changes its sign."""

import numpy as np

from xlreliability.arguments import Array
from xlreliability.errors import ArgumentError
from xlreliability.methods.solvers.space import Space

_MOST_ITERATIONS = 300
_DIFFERENCE = 1e-4
_STEP_LENGTHS = 0.7 ** np.arange(40)
_RESTARTS = 8


def reliability_index(space: Space) -> float:
    origin = np.zeros(space.dimension)
    at_origin = space.margin(origin[:, None])[0]
    if np.isnan(at_origin):
        raise _not_converged("expression is undefined at the medians, where the search starts")
    side = 1.0 if at_origin > 0 else -1.0
    axes = np.eye(space.dimension)
    directions = np.hstack([axes, -axes, np.random.default_rng(0).standard_normal((space.dimension, 2000))])
    directions /= np.linalg.norm(directions, axis=0)

    # The search ends at any point that is nearer than its neighbours. A change of sign inside the sphere
    # through that point shows that there is a nearer one.
    start = origin
    for _ in range(_RESTARTS):
        distance = float(np.linalg.norm(_design_point(space, start)))
        inside = np.hstack([directions * (distance * part) for part in (0.5, 0.8, 0.999)])
        crossed = np.flatnonzero((space.margin(inside) > 0) != (side > 0))
        crossed = crossed[~np.isnan(space.margin(inside[:, crossed]))]
        if not crossed.size or distance < 1e-6:
            return side * distance + 0.0
        start = inside[:, crossed[0]]
    raise _not_converged("there are failure points nearer than any at which the search comes to rest")


def _design_point(space: Space, point: Array) -> Array:
    """The iteration of Hasofer, Lind, Rackwitz and Fiessler, with a line search on a merit function."""
    offsets = _DIFFERENCE * np.eye(space.dimension)
    stencil = np.hstack([np.zeros((space.dimension, 1)), offsets, -offsets])
    for _ in range(_MOST_ITERATIONS):
        values = space.margin(point[:, None] + stencil)
        above, below = np.split(values[1:], 2)
        gradient = (above - below) / (2 * _DIFFERENCE)
        if np.isnan(values).any():
            raise _not_converged("the search reached values at which expression is undefined")
        if not gradient.any():
            raise _not_converged("the slope of expression is 0, so the search has no direction")
        steepest = np.abs(gradient).max()
        slope = steepest * np.linalg.norm(gradient / steepest)
        normal, gap = gradient / slope, values[0] / slope
        target = (normal @ point - gap) * normal
        size = max(1.0, float(np.linalg.norm(point)))
        if abs(gap) < 1e-7 * size and np.linalg.norm(target - point) < 1e-4 * size:
            return target
        # A nearly flat formula would send the first step far beyond any probability.
        step = (target - point) * min(1.0, 10 * size / float(np.linalg.norm(target - point)))
        trials = point[:, None] + step[:, None] * _STEP_LENGTHS
        penalty = 2 * max(size, float(np.linalg.norm(target)))
        merit = 0.5 * np.sum(trials**2, axis=0) + penalty * np.abs(space.margin(trials)) / slope
        best = int(np.argmin(np.nan_to_num(merit, nan=np.inf)))
        if not merit[best] < 0.5 * point @ point + penalty * abs(gap):
            break
        point = trials[:, best]
    raise _not_converged(
        "expression may have a kink or a jump at its nearest failure point, or never reach 0"
    )


def _not_converged(cause: str) -> ArgumentError:
    return ArgumentError(f'method "form" did not converge: {cause}. Use "auto"')
