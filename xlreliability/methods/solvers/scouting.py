"""Searches that do not start from the middle, and so find what subset simulation is led away from."""

import itertools

import numpy as np

from xlreliability.arguments import Array
from xlreliability.methods.solvers.events import Mode
from xlreliability.methods.solvers.regions import Region
from xlreliability.methods.solvers.subset import Chains

_SPREADS = np.geomspace(1, 6, 6000)
_SCOUTS = 200
_CLIMBING_STEPS = 40
_FARTHEST = 12
# In more dimensions than this, a random step is hardly ever a step down.
_MOST_CLIMBING_DIMENSIONS = 12


def scout(mode: Mode, effort: int, rng: np.random.Generator) -> Array:
    """Points of the mode, from samples with an inflated scatter, settled where the mode is likeliest."""
    dimension = mode.subspace.dimension
    found = []
    for _ in range(effort):
        points = rng.standard_normal((dimension, len(_SPREADS))) * _SPREADS
        inside = mode.guide(points) <= 0
        found.append(points[:, np.flatnonzero(inside)[:_SCOUTS]])
    if dimension <= _MOST_CLIMBING_DIMENSIONS:
        starts = 2.5 * rng.standard_normal((dimension, _SCOUTS * effort))
        found.append(_climb_down(mode, starts, _CLIMBING_STEPS * effort, rng))
    scouts = np.hstack(found)
    return Chains(mode.guide, rng).settle(scouts, max(_SCOUTS, scouts.shape[1])) if scouts.size else scouts


def _climb_down(mode: Mode, points: Array, steps: int, rng: np.random.Generator) -> Array:
    """Those that reach the mode by random steps downhill. They find islands too small to hit by chance."""
    heights = mode.guide(points)
    strides = np.full(len(heights), 0.5)
    for _ in range(steps):
        proposed = points + strides * rng.standard_normal(points.shape)
        proposed_heights = mode.guide(proposed)
        lower = (proposed_heights < heights) & (heights > 0)
        points, heights = np.where(lower, proposed, points), np.where(lower, proposed_heights, heights)
        strides = np.minimum(strides * np.where(lower, 1.5, 0.8), 1.0)
    return points[:, (heights <= 0) & (np.linalg.norm(points, axis=0) < _FARTHEST)]


def along_axes(mode: Mode, rng: np.random.Generator) -> list[Region]:
    """The regions in which one variable alone is extreme, as in a sum of heavy tails."""
    dimension = mode.subspace.dimension
    reach = np.arange(1, 12, 0.25)
    others = rng.standard_normal((dimension, 9))
    found = []
    for axis, sign in itertools.product(range(dimension), (1, -1)):
        points = np.repeat(others, len(reach), axis=1)
        points[axis] = sign * np.tile(reach, others.shape[1])
        mostly_inside = np.mean(mode.guide(points).reshape(-1, len(reach)) <= 0, axis=0) > 0.5
        if mostly_inside.any():
            found.append((reach[mostly_inside][0], sign * np.eye(dimension)[axis]))
    nearest = min((distance for distance, _ in found), default=0.0)
    return [Region.round(distance * way, 1.0) for distance, way in found if distance < nearest + 1.5]
