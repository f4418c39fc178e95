"""The method "auto": find every region of failure, then sample them all."""

import math

import numpy as np
from scipy import special

from xlreliability.errors import ArgumentError
from xlreliability.methods.solvers.estimate import Estimate, Solution
from xlreliability.methods.solvers.events import Event, Outcome
from xlreliability.methods.solvers.importance import Sampler
from xlreliability.methods.solvers.mixture import Survey, second_look, survey
from xlreliability.methods.solvers.space import Space
from xlreliability.methods.solvers.subset import Chains, descend

SMALLEST_PROBABILITY = 1e-100
FEWEST_SAMPLES = 8192
_PILOT = 2000
# An outcome this likely needs no search.
_COMMON = 0.1
_NEGLIGIBLE_SHARE = 1e-6
# A search that gets this far down and finds nothing has shown that there is nothing.
_CONCLUSIVE = 1e-6
# Each relative error is worth this much work, in units of `Space.cost` times points.
_GOALS = ((0.003, 1e7), (0.01, 1.5e8), (0.02, 5e8))
_TRUSTED_ERROR = 0.02
_WORST_ERROR = 0.1
_LONG_CHAIN = 60
_FEWEST_RUNS = 16
_SUBSET_GOAL, _SUBSET_WORK = 0.015, 2e9


def solve(space: Space, samples: int | None, rng: np.random.Generator, target: float | None) -> Solution:
    # The rarer outcome is the one to measure.
    margins = space.margin(rng.standard_normal((space.dimension, _PILOT)))
    failures, survivals = np.count_nonzero(margins <= 0), np.count_nonzero(margins > 0)
    failing = bool(failures <= survivals)
    outcome = Outcome(space, failing, rng)
    common = min(failures, survivals) >= _COMMON * _PILOT
    floor = SMALLEST_PROBABILITY if target is None else _NEGLIGIBLE_SHARE * float(special.ndtr(-abs(target)))
    surveys = [] if common else survey_modes(outcome, floor, rng)
    if target is None and not any(each.probability for each in surveys):
        surveys = [second_look(each, rng) for each in surveys]
    if not common and not any(each.probability for each in surveys):
        if target is not None or all(each.descent.probability < _CONCLUSIVE for each in surveys):
            return Solution.from_estimate(Estimate(0.0, 0.0), failing)
        raise ArgumentError(
            f"no {'failure' if failing else 'survival'} was found, and expression is flat where the search "
            "ended, so one cannot be ruled out. Write it as a margin that falls steadily towards failure"
        )

    sampler = sampler_for(outcome, surveys, rng)
    if target is not None:
        sampler.sample(FEWEST_SAMPLES)
        rough = Solution.from_estimate(sampler.estimate, failing)
        if abs(rough.beta - target) > 0.1 + 5 * min(1.0, sampler.estimate.relative_error):
            return rough
    sampler.sample(max(samples, FEWEST_SAMPLES) if samples else space.batch)
    for goal, work in () if samples else _GOALS:
        while sampler.estimate.relative_error > goal and sampler.count * sampler.cost < work:
            sampler.sample(max(space.batch, sampler.count // 2))
    estimate = sampler.estimate
    if not common and _in_doubt(sampler, surveys, bool(samples)):
        estimate = _better(estimate, _by_subsets(outcome, rng))
    if estimate.relative_error > _WORST_ERROR:
        raise ArgumentError(
            f'method "auto" did not converge: {"PF" if failing else "P"} is about {estimate.value:.1g}, but '
            f"its standard error is above {_WORST_ERROR * 100:g} % of that"
        )
    return Solution.from_estimate(estimate, failing)


def survey_modes(event: Event, floor: float, rng: np.random.Generator) -> list[Survey]:
    modes = event.modes()
    # The nearest first, so that the search of the others can stop where they no longer matter.
    modes.sort(key=lambda mode: mode.guide(np.zeros((mode.subspace.dimension, 1)))[0])
    surveys = []
    for mode in modes:
        surveys.append(survey(mode, floor, rng))
        floor = max(floor, _NEGLIGIBLE_SHARE * surveys[-1].probability)
    return surveys


def sampler_for(event: Event, surveys: list[Survey], rng: np.random.Generator) -> Sampler:
    least = _NEGLIGIBLE_SHARE * sum(each.probability for each in surveys)
    mixtures = [
        (each.mode.subspace, each.mixture, each.probability)
        for each in surveys
        if each.mixture and each.probability > least
    ]
    return Sampler(event, mixtures, rng)


def _in_doubt(sampler: Sampler, surveys: list[Survey], fixed_count: bool) -> bool:
    """Whether a few weights rule the estimate, or subset simulation found clearly more in one mode alone."""
    estimate = sampler.estimate
    if estimate.relative_error > (_WORST_ERROR if fixed_count else _TRUSTED_ERROR):
        return True
    if sampler.heaviest_weight > 0.01 * estimate.value * sampler.count:
        return True
    found = max((each.descent.probability for each in surveys if each.descent.points.size), default=0.0)
    # The logarithm of one run's result scatters by about 0.15 for each level, independently.
    return found > 0 and math.log(found / estimate.value) > 0.5 * math.sqrt(1 - math.log10(found))


def _by_subsets(outcome: Outcome, rng: np.random.Generator) -> Estimate:
    """Independent runs of subset simulation. It is slower, and needs no fit to the set's shape."""
    mode = outcome.as_one_mode()
    chains = min(500, outcome.space.batch // 80)
    results: list[float] = []
    work = 0.0
    while True:
        descent = descend(mode, Chains(mode.guide, rng), chains, _LONG_CHAIN, SMALLEST_PROBABILITY, rng)
        if not descent.points.size:
            return Estimate(0.0, 0.0)
        results.append(descent.probability * outcome.holds(mode.subspace.embed(descent.points, rng)).mean())
        work += _LONG_CHAIN * chains * outcome.space.cost * (1 - math.log10(descent.probability))
        if len(results) >= _FEWEST_RUNS:
            estimate = Estimate.from_runs(np.array(results))
            if estimate.relative_error < _SUBSET_GOAL or work > _SUBSET_WORK:
                return estimate


def _better(sampled: Estimate, by_subsets: Estimate) -> Estimate:
    # Both go wrong by missing something, so where they disagree the greater is believed.
    if abs(sampled.value - by_subsets.value) > 3 * math.hypot(sampled.error, by_subsets.error):
        return max(sampled, by_subsets, key=lambda estimate: estimate.value)
    # Heavy weights make importance sampling understate its error.
    return sampled if 2 * sampled.relative_error < by_subsets.relative_error else by_subsets
