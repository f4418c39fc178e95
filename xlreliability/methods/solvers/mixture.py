"""A mixture over the regions of one mode, and how it is found and tuned."""

import math
from dataclasses import dataclass

import numpy as np

from xlreliability.arguments import Array
from xlreliability.methods.solvers.events import Mode
from xlreliability.methods.solvers.regions import Region, find_regions
from xlreliability.methods.solvers.subset import Chains, Descent, descend

_CHAINS = 200
_SCOUTS = 6000
_SCOUT_SPREADS = np.geomspace(1, 6, _SCOUTS)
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
        guard = Region.round(dimension, 1 + reach / dimension)
        self.parts = [*(region.snug() for region in regions), *(region.wide() for region in regions), guard]
        self.shares = np.concatenate([0.6 * shares, 0.4 * shares, [_GUARD_SHARE]])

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


def survey(mode: Mode, floor: float, rng: np.random.Generator) -> Survey:
    """Search in two unlike ways: down the guide, and blindly with an inflated scatter."""
    dimension = mode.subspace.dimension
    chains = Chains(mode.guide, rng)
    descent = descend(mode, chains, _CHAINS, floor, rng)
    scouts = rng.standard_normal((dimension, _SCOUTS)) * _SCOUT_SPREADS
    scouts = scouts[:, np.flatnonzero(mode.guide(scouts) <= 0)[:300]]
    if scouts.size:
        scouts = Chains(mode.guide, rng).settle(scouts, 300)
    start = descent.points if descent.points.size else scouts
    if not start.size:
        return Survey(mode, descent)

    regions = find_regions(chains.settle(start, 600 + 6 * dimension))
    mixture = Mixture(regions, np.ones(len(regions)))
    probability, last_efficiency = 0.0, 0.0
    for _ in range(_MOST_ROUNDS):
        points = mixture.draw(min(3000 + (150 + 30 * dimension) * len(mixture.regions), 30000), rng)
        count = points.shape[1]
        points = points[:, mode.guide(points) <= 0]
        if not points.size:
            break
        ratios = mixture.ratios(points)
        weights = 1 / ratios.sum(axis=0)
        probability = float(weights.sum()) / count
        efficiency = _effective_count(weights) / count
        strays = points[:, weights > _STRAY / efficiency**0.5 * probability]
        mixture = _refit(mixture, points, ratios * weights, weights)
        missed = scouts[:, mixture.ratios(scouts).sum(axis=0) * _STRAY * probability < 1]
        strays, scouts = np.hstack([strays, missed]), scouts[:, :0]
        if strays.size and len(mixture.regions) < _MOST_REGIONS:
            added = find_regions(chains.settle(strays, 300 + 3 * dimension))
            masses = np.append(mixture.masses, np.full(len(added), 0.3 / len(added)))
            mixture = Mixture(mixture.regions + added, masses)
            last_efficiency = 0.0
        elif efficiency > 0.25 or efficiency < 1.3 * last_efficiency or probability < floor:
            break
        else:
            last_efficiency = efficiency
    return Survey(mode, descent, mixture, probability)


def _refit(mixture: Mixture, points: Array, memberships: Array, weights: Array) -> Mixture:
    """One step of expectation-maximisation on weighted points."""
    total = len(mixture.regions)
    regions, masses = [], []
    for index, region in enumerate(mixture.regions):
        own = (memberships[index] + memberships[total + index]) * weights / weights.sum()
        if own.sum() < 1e-7:
            continue
        count = _effective_count(own)
        if count > 20 + len(points):
            counted = own > 1e-4 * own.max()
            region = Region.fit(points[:, counted], own[counted], count)
        regions.append(region)
        masses.append(own.sum())
    return Mixture(regions, np.array(masses)) if regions else mixture


def _effective_count(weights: Array) -> float:
    weights = weights / weights.max()
    return float(weights.sum() ** 2 / (weights @ weights))
