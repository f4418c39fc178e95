"""Subset simulation: Markov chains that close in on a rare set, a factor of ten at a time."""

import math
from dataclasses import dataclass

import numpy as np

from xlreliability.arguments import Array
from xlreliability.methods.solvers.events import Guide, Mode

_MANY_DIMENSIONS = 6
_BEST_ACCEPTANCE = 0.35


class Chains:
    """Moves that keep the standard normal distribution below any level of the guide."""

    def __init__(self, guide: Guide, rng: np.random.Generator) -> None:
        self._guide = guide
        self._rng = rng
        self._stride = 0.6
        self._redrawn = 2.0
        self._moves = 0

    def move(self, points: Array, heights: Array, level: float) -> tuple[Array, Array]:
        self._moves += 1
        # Where some of many variables are hemmed in, redrawing a few at a time frees the others.
        redraw = len(points) >= _MANY_DIMENSIONS and self._moves % 2 == 0
        proposed = self._redraw_some(points) if redraw else self._shift_all(points)
        proposed_heights = self._guide(proposed)
        accepted = proposed_heights <= level
        growth = math.exp(np.count_nonzero(accepted) / len(heights) - _BEST_ACCEPTANCE)
        if redraw:
            self._redrawn = min(max(1.0, self._redrawn * growth**2), len(points))
        else:
            self._stride = min(2.0, self._stride * growth)
        return np.where(accepted, proposed, points), np.where(accepted, proposed_heights, heights)

    def _shift_all(self, points: Array) -> Array:
        # Crank-Nicolson, with strides of many sizes, as regions of different widths may share the chains.
        strides = np.minimum(self._stride * np.exp(self._rng.uniform(-0.7, 0.7, points.shape[1])), 1.0)
        return np.sqrt(1 - strides**2) * points + strides * self._rng.standard_normal(points.shape)

    def _redraw_some(self, points: Array) -> Array:
        dimension, count = points.shape
        rows = self._rng.integers(dimension, size=(round(self._redrawn), count))
        proposed = points.copy()
        proposed[rows, np.arange(count)] = self._rng.standard_normal(rows.shape)
        return proposed

    def settle(self, points: Array, count: int) -> Array:
        """`count` points that have wandered from these, inside the set, until they forget their start."""
        points = points[:, np.resize(self._rng.permutation(points.shape[1]), count)]
        heights = np.zeros(count)
        for _ in range(20 + min(len(points), 100)):
            points, heights = self.move(points, heights, 0.0)
        return points


@dataclass(frozen=True)
class Descent:
    # The set's probability. Without points, that of the last level reached, which the set's is below.
    probability: float
    points: Array


def descend(
    mode: Mode, chains: Chains, count: int, length: int, floor: float, rng: np.random.Generator
) -> Descent:
    """One run with `count` chains of `length` points, given up on a plateau or below `floor`."""
    points = rng.standard_normal((mode.subspace.dimension, count * length))
    heights = mode.guide(points)
    probability = 1.0
    while probability > floor:
        tenth = heights.size // 10
        level = max(0.0, float(np.partition(heights, tenth - 1)[tenth - 1]))
        if level > 0 and np.mean(heights <= level) > 0.5:
            lower = heights[heights < level]
            if not lower.size:
                break
            level = max(0.0, float(lower.max()))
        inside = np.flatnonzero(heights <= level)
        probability *= inside.size / heights.size
        if level == 0:
            return Descent(probability, points[:, inside])
        seeds = np.resize(rng.permutation(inside), count)
        states = [(points[:, seeds], heights[seeds])]
        for _ in range(length - 1):
            states.append(chains.move(*states[-1], level))
        points, heights = (np.concatenate(parts, axis=-1) for parts in zip(*states, strict=True))
    return Descent(probability, points[:, :0])
