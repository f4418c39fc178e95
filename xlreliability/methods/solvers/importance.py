"""Importance sampling from the mixtures of all modes together, on randomly shifted lattices."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from xlreliability.arguments import Array
from xlreliability.methods.solvers.estimate import Estimate
from xlreliability.methods.solvers.events import Event
from xlreliability.methods.solvers.mixture import Mixture, even_out
from xlreliability.methods.solvers.space import Subspace

# The lattices are independent of each other, so their scatter gives the standard error.
LATTICES = 32
# Multiples of these fill the unit cube evenly. Further dimensions are plainly random.
_GENERATORS = np.array([(1 + 5**0.5) / 2, 2**0.5, 3**0.5, 7**0.5])


class Sampler:
    """With no mixtures, it samples the variables as they are."""

    def __init__(
        self,
        event: Event,
        mixtures: Sequence[tuple[Subspace, Mixture, float]],
        rng: np.random.Generator,
    ) -> None:
        self._event = event
        self._rng = rng
        shares = even_out(np.array([mass for _, _, mass in mixtures])) if mixtures else ()
        self._mixtures = [(sub, mix, share) for (sub, mix, _), share in zip(mixtures, shares, strict=True)]
        self._parts = [(sub, part) for sub, mix, _ in mixtures for part in mix.parts]
        self._bounds = np.cumsum([s * share for _, mix, share in self._mixtures for s in mix.shares])[:-1]
        self.cost = event.space.cost + sum(4 + sub.dimension // 4 for sub, _ in self._parts)
        self._sums = np.zeros(LATTICES)
        self.count = 0
        self.heaviest_weight = 0.0
        self.heaviest_point = np.zeros(event.space.dimension)

    @property
    def estimate(self) -> Estimate:
        return Estimate.from_runs(self._sums / (self.count / LATTICES))

    def sample(self, count: int) -> None:
        """Take `count` more points, or the few more that fill the lattices."""
        left = math.ceil(count / LATTICES)
        while left:
            size = min(left, self._event.space.batch // LATTICES)
            self._sample_lattices(size)
            left -= size

    def _sample_lattices(self, size: int) -> None:
        points, lattices = self._draw(size)
        inside = self._event.holds(points)
        points, lattices = points[:, inside], lattices[inside]
        ratios = np.zeros(len(lattices)) if self._mixtures else np.ones(len(lattices))
        for subspace, mixture, share in self._mixtures:
            ratios += share * mixture.ratios(subspace.project(points)).sum(axis=0)
        weights = 1 / ratios
        self._sums += np.bincount(lattices, weights, LATTICES)
        self.count += size * LATTICES
        if weights.max(initial=0) > self.heaviest_weight:
            self.heaviest_weight, self.heaviest_point = weights.max(), points[:, weights.argmax()].copy()

    def _draw(self, size: int) -> tuple[Array, np.ndarray]:
        """The points, and the lattice that each belongs to."""
        rng, dimension = self._rng, self._event.space.dimension
        steps = np.arange(size)[:, None]
        generators = _GENERATORS[:dimension, None, None]
        cube = steps * generators + rng.random((len(generators), 1, LATTICES))
        cube = (cube - np.floor(cube)).reshape(len(generators), -1)
        even = special.ndtri(np.maximum(cube, 1e-17))
        lattices = np.tile(np.arange(LATTICES), size)

        def normals(chosen: np.ndarray, wanted: int) -> Array:
            rest = rng.standard_normal((max(0, wanted - len(even)), len(chosen)))
            return np.vstack([even[:wanted, chosen], rest])

        if not self._parts:
            return normals(np.arange(len(lattices)), dimension), lattices
        # One more coordinate of each lattice picks the part, so that each gets very nearly its share.
        picks = np.searchsorted(self._bounds, ((steps + rng.random(LATTICES)) / size).ravel())
        order = np.argsort(picks, kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(picks, minlength=len(self._parts)))[:-1])
        placed = [
            subspace.embed(part.place(normals(group, subspace.dimension)), rng)
            for (subspace, part), group in zip(self._parts, groups, strict=True)
        ]
        return np.hstack(placed), lattices[order]
