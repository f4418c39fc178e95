"""A mixture over the regions of one mode, and how it is found and tuned."""

import math
from dataclasses import dataclass

import numpy as np

from xlreliability.arguments import Array
from xlreliability.methods.solvers.events import Mode
from xlreliability.methods.solvers.regions import Region, find_regions
from xlreliability.methods.solvers.scouting import along_axes, scout
from xlreliability.methods.solvers.subset import Chains, Descent, descend

_CHAINS = 200
_POOR_EFFICIENCY = 0.02
_THOROUGH = 6
_SECOND_FLOOR = 1e-15
_MOST_ROUNDS = 6
_MOST_REGIONS = 100
# A point whose weight is this many times the probability lies where the mixture hardly reaches.
_STRAY = 50
_GUARD_SHARE = 0.08


class Mixture:
    """Each region twice, snug and wide, and one guard about the origin for whatever the search has missed."""

    def __init__(self, regions: list[Region], masses: Array) -> None:
        self.regions = regions
        self.masses = masses / masses.sum()
        shares = even_out(masses) * (1 - _GUARD_SHARE)
        dimension = len(regions[0].mean)
        reach = self.masses @ [region.mean @ region.mean for region in regions]
        guard = Region.round(np.zeros(dimension), 1 + reach / dimension)
        self.parts = [*(region.snug() for region in regions), *(region.wide() for region in regions), guard]
        self.shares = np.concatenate([0.6 * shares, 0.4 * shares, [_GUARD_SHARE]])

    def adding(self, regions: list[Region]) -> "Mixture":
        masses = np.append(self.masses, np.full(len(regions), 0.3) / len(regions))
        return Mixture(self.regions + regions, masses)

    def ratios(self, points: Array) -> Array:
        """Each part's term of the mixture's density over the standard normal density."""
        squares = np.einsum("ij,ij->j", points, points)
        terms = np.empty((len(self.parts), len(squares)))
        for term, part, share in zip(terms, self.parts, self.shares, strict=True):
            np.add(part.log_ratio(points, squares), math.log(share), out=term)
        return np.exp(np.clip(terms, -600, 600, out=terms), out=terms)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        dimension = len(self.regions[0].mean)
        counts = rng.multinomial(count, self.shares / self.shares.sum())
        pairs = zip(self.parts, counts, strict=True)
        return np.hstack([part.place(rng.standard_normal((dimension, size))) for part, size in pairs])


def even_out(masses: Array) -> Array:
    """Shares of the samples. The small get more than their due, as their masses are the least certain."""
    roots = np.sqrt(masses)
    return 0.7 * masses / masses.sum() + 0.3 * roots / roots.sum()


@dataclass(frozen=True)
class Survey:
    """What is known of a mode before the final sampling."""

    mode: Mode
    descent: Descent
    # None where no point of the mode was found.
    mixture: Mixture | None = None
    probability: float = 0.0
    # What one sample of the mixture is worth, in samples of the best possible one.
    efficiency: float = 0.0


def survey(mode: Mode, floor: float, rng: np.random.Generator) -> Survey:
    """A quick look at the mode, and a thorough one if the mixture then fits it badly."""
    found = _survey(mode, floor, 1, rng)
    if found.mixture and found.efficiency < _POOR_EFFICIENCY and found.probability > 1000 * floor:
        thorough = _survey(mode, floor, _THOROUGH, rng)
        return thorough if thorough.probability else found
    return found


def second_look(found: Survey, rng: np.random.Generator) -> Survey:
    """A thorough look at a mode that seemed empty. Its descent need not go so deep again."""
    thorough = _survey(found.mode, _SECOND_FLOOR, _THOROUGH, rng)
    return thorough if thorough.probability else found


def _survey(mode: Mode, floor: float, effort: int, rng: np.random.Generator) -> Survey:
    dimension = mode.subspace.dimension
    # A descent into a hollow ends where rounding decides, which must not change the numbers drawn after it.
    (descent_rng,) = rng.spawn(1)
    chains = Chains(mode.guide, descent_rng)
    descent = descend(mode, chains, _CHAINS, 10 * effort, floor, descent_rng)
    scouts = scout(mode, effort, rng)
    start = descent.points
    if not start.size:
        if not scouts.size:
            return Survey(mode, descent)
        start, chains = scouts, Chains(mode.guide, rng)
    population = min(600 * effort, 120_000 // dimension) + 6 * dimension
    regions = find_regions(chains.settle(start, population), follow_bends=effort > 1)
    mixture = Mixture(regions, np.ones(len(regions)))
    if effort > 1:
        mixture = mixture.adding(along_axes(mode, rng))

    probability = efficiency = 0.0
    for _ in range(_MOST_ROUNDS):
        count = min(3000 * effort + (150 + 30 * dimension) * len(mixture.regions), 30_000)
        points = mixture.draw(count, rng)
        points = points[:, mode.guide(points) <= 0]
        if not points.size:
            break
        ratios = mixture.ratios(points)
        weights = 1 / ratios.sum(axis=0)
        probability = float(weights.sum()) / count
        last_efficiency, efficiency = efficiency, _effective_count(weights) / count
        mixture = _refit(mixture, points, ratios * weights, weights)
        strays = np.hstack(
            [
                points[:, weights > _STRAY / efficiency**0.5 * probability],
                scouts[:, mixture.ratios(scouts).sum(axis=0) * _STRAY * probability < 1],
            ]
        )
        scouts = scouts[:, :0]
        if strays.size and len(mixture.regions) < _MOST_REGIONS:
            mixture = mixture.adding(find_regions(chains.settle(strays, population // 2)))
        elif efficiency > 0.25 or efficiency < 1.3 * last_efficiency or probability < floor:
            break
    return Survey(mode, descent, mixture, probability, efficiency)


def _refit(mixture: Mixture, points: Array, memberships: Array, weights: Array) -> Mixture:
    """One step of expectation-maximisation on weighted points."""
    total = len(mixture.regions)
    regions, masses = [], []
    for index, region in enumerate(mixture.regions):
        own = (memberships[index] + memberships[total + index]) * weights / weights.sum()
        if own.sum() < 1e-7:
            continue
        count = _effective_count(own)
        if count > 20 + 3 * len(points):
            counted = own > 1e-4 * own.max()
            region = Region.fit(points[:, counted], own[counted], count)
        regions.append(region)
        masses.append(own.sum())
    return Mixture(regions, np.array(masses)) if regions else mixture


def _effective_count(weights: Array) -> float:
    weights = weights / weights.max()
    return float(weights.sum() ** 2 / (weights @ weights))
