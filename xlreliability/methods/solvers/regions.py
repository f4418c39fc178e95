"""Normal distributions fitted to the regions of a failure set."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlreliability.arguments import Array

_SMALLEST_CLUSTER = 12


@dataclass(frozen=True)
class Region:
    """A normal distribution with its own variance along a few axes, and one for all other directions."""

    mean: Array
    axes: Array
    variances: Array
    bulk: float

    @classmethod
    def round(cls, mean: Array, variance: float) -> "Region":
        return cls(mean, np.zeros((len(mean), 0)), np.zeros(0), variance)

    @classmethod
    def fit(cls, points: Array, weights: Array, count: float) -> "Region":
        """`count` is how many independent points these are worth. An axis must stand out of their noise."""
        weights = weights / weights.sum()
        mean = points @ weights
        centred = (points - mean[:, None]) * np.sqrt(weights)
        variances, axes = np.linalg.eigh(centred @ centred.T)
        noise = math.sqrt(len(mean) / count)
        # Marchenko and Pastur's bounds for the sample variances of a round cloud.
        usual = float(np.median(variances))
        if noise > 0.3:  # then the median lies well below the true variance
            usual = float(variances[variances <= variances.mean() * (1 + noise) ** 2].mean())
        distinct = variances > 1.1 * usual * (1 + noise) ** 2
        if noise < 0.7:
            distinct |= variances < 0.8 * usual * (1 - noise) ** 2
        variances = np.maximum(variances, 1e-14 * variances[-1] + 1e-24)
        bulk = 1.0 if distinct.all() else float(variances[~distinct].mean())
        if bulk < 1e-6:  # too small to take the distances along the axes out by subtraction
            distinct[:], bulk = True, 1.0
        return cls(mean, axes[:, distinct], variances[distinct], bulk)

    @property
    def log_volume(self) -> float:
        others = len(self.mean) - len(self.variances)
        return 0.5 * (float(np.log(self.variances).sum()) + others * math.log(self.bulk))

    def snug(self) -> "Region":
        """A little wider than the fit, for the efficiency."""
        return replace(
            self, variances=np.where(self.variances < 1, np.fmin(1.5 * self.variances, 1), self.variances)
        )

    def wide(self) -> "Region":
        """Nowhere narrower than the standard normal distribution, so that no weight has a heavy tail."""
        return replace(self, variances=np.maximum(self.variances, 1), bulk=max(self.bulk, 1.0))

    def log_ratio(self, points: Array, squares: Array) -> Array:
        """The logarithm of this density over the standard normal one. `squares` is each point's length²."""
        distances = (squares - 2 * (self.mean @ points) + self.mean @ self.mean) / self.bulk
        if self.variances.size:
            along = self.axes.T @ points - (self.mean @ self.axes)[:, None]
            distances += (1 / self.variances - 1 / self.bulk) @ (along * along)
        return 0.5 * (squares - distances) - self.log_volume

    def place(self, normals: Array) -> Array:
        """Points of this distribution from standard normal ones."""
        # A reflection turns the first coordinate, the most evenly spread, across the limit surface.
        mirror = self.mean.copy()
        mirror[0] += math.copysign(float(np.linalg.norm(self.mean)) or 1.0, mirror[0])
        normals = normals - np.outer(mirror * (2 / (mirror @ mirror)), mirror @ normals)
        stretch = self.axes * (np.sqrt(self.variances) - math.sqrt(self.bulk))
        return self.mean[:, None] + math.sqrt(self.bulk) * normals + stretch @ (self.axes.T @ normals)


def find_regions(points: Array, follow_bends: bool = False) -> list[Region]:
    """The regions that hold points which have settled in a failure set.

    `follow_bends` tries every split, which pays where the set is thin and curved.
    """
    return _split(points, follow_bends)[1]


def _split(points: Array, follow_bends: bool) -> tuple[float, list[Region]]:
    """The regions, and the mean loss of log-likelihood on new points that they promise."""
    dimension, count = points.shape
    region = Region.fit(points, np.ones(count), count / 2)
    whole = region.log_volume + dimension * (1 + len(region.variances)) / count, [region]
    # In a convex set no variance exceeds 1 (Brascamp and Lieb), so a greater one shows a gap or a bend.
    too_wide = max(region.variances.max(initial=0), region.bulk) > 1.5
    if not (too_wide or follow_bends) or count < 2 * _SMALLEST_CLUSTER:
        return whole
    centred = points - region.mean[:, None]
    across = np.linalg.eigh(centred @ centred.T)[1][:, -1]
    side = math.copysign(1, across.sum()) * across @ centred > 0
    for _ in range(4):  # Lloyd's iteration for two means
        if side.all() or not side.any():
            return whole
        first, second = centred[:, side].mean(axis=1), centred[:, ~side].mean(axis=1)
        side = (first - second) @ centred > (first @ first - second @ second) / 2
    halves = [half for half in (points[:, side], points[:, ~side]) if half.shape[1] >= _SMALLEST_CLUSTER]
    if len(halves) < 2:
        return _split(halves[0], follow_bends) if halves and too_wide else whole
    loss, regions = 0.0, []
    for half in halves:
        share = half.shape[1] / count
        half_loss, half_regions = _split(half, follow_bends)
        loss += share * (half_loss - math.log(share))
        regions += half_regions
    return (loss, regions) if loss < whole[0] + (0.1 if too_wide else -0.3) else whole
