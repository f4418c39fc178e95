"""One way in to all the methods, which remembers its answers."""

import functools
import math

import numpy as np

from xlreliability.errors import ArgumentError
from xlreliability.methods.random_formula import RandomFormula
from xlreliability.methods.solvers import auto, form, monte_carlo
from xlreliability.methods.solvers.estimate import Estimate, Solution
from xlreliability.methods.solvers.space import Space
from xlreliability.methods.solvers.undefined import require_defined

SAMPLING_METHODS = ("auto", "mc")


def solve(
    formula: RandomFormula,
    method: str,
    samples: int | None = None,
    seed: int = 0,
    target: float | None = None,
) -> Solution:
    """`target` is a reliability index that is being sought: a solution far from it need only be rough.

    Under "mc", an outcome that was never seen has the probability 0: see `require_both_outcomes`.
    """
    if method not in SAMPLING_METHODS:
        samples, seed = None, 0
    answer = _remembered(formula, method, samples, seed, target)
    if isinstance(answer, Solution):
        return answer
    raise ArgumentError(*answer)


# A refusal may take as long as a result, so it is remembered too.
@functools.lru_cache(maxsize=1024)
def _remembered(
    formula: RandomFormula, method: str, samples: int | None, seed: int, target: float | None
) -> Solution | tuple[str, str]:
    try:
        return _solve(formula, method, samples, np.random.default_rng(seed), target)
    except ArgumentError as error:
        return str(error), error.code


@np.errstate(all="ignore")
def _solve(
    formula: RandomFormula, method: str, samples: int | None, rng: np.random.Generator, target: float | None
) -> Solution:
    space = Space(formula)
    if not space.dimension:
        return Solution.from_estimate(Estimate(0.0, 0.0), of_failure=formula.at_means() > 0)
    try:
        match method:
            case "fosm":
                solution = Solution.from_beta(_first_order_index(formula))
            case "form":
                solution = Solution.from_beta(form.reliability_index(space))
            case "mc":
                solution = monte_carlo.solve(space, samples or monte_carlo.DEFAULT_SAMPLES, rng)
            case _:
                solution = auto.solve(space, samples, rng, target)
    except ArgumentError:
        require_defined(space, 1.0, rng)  # often the true cause
        raise
    at_stake = min(solution.pf, solution.p)
    if target is not None:
        # What matters is whether the undefined cases could carry P across the target.
        aim = Solution.from_beta(target)
        at_stake = max(min(aim.pf, aim.p), 20 * abs(solution.pf - aim.pf))
    require_defined(space, at_stake, rng)
    return solution


def _first_order_index(formula: RandomFormula) -> float:
    sd = formula.first_order_sd()
    if not sd or not math.isfinite(sd):
        raise ArgumentError(
            'method "fosm" needs a slope, and that of expression is 0 at the means. Use "auto"'
        )
    return formula.at_means() / sd
