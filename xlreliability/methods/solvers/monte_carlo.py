"""Plain sampling."""

import math

import numpy as np

from xlreliability.errors import ArgumentError
from xlreliability.methods.solvers.estimate import Estimate, Solution
from xlreliability.methods.solvers.space import Space

DEFAULT_SAMPLES = 1_000_000


def solve(space: Space, samples: int, rng: np.random.Generator) -> Solution:
    failures = survivals = 0
    for start in range(0, samples, space.batch):
        margins = space.margin(rng.standard_normal((space.dimension, min(space.batch, samples - start))))
        failures += int(np.count_nonzero(margins <= 0))
        survivals += int(np.count_nonzero(margins > 0))
    rarer = min(failures, survivals) / samples
    error = math.sqrt(rarer * (1 - rarer) / samples)
    return Solution.from_estimate(Estimate(rarer, error), of_failure=failures <= survivals)


def require_both_outcomes(solution: Solution, samples: int) -> None:
    if solution.pf and solution.p:
        return
    seen, rare = ("nothing but failures", "P") if solution.pf else ("no failure", "PF")
    raise ArgumentError(
        f'method "mc" saw {seen} in {samples} samples, so {rare} is probably below '
        f'{min(1, 3 / samples):.2g}. Use "auto", or more samples'
    )
