"""The mean of one variable that gives a target probability."""

import functools
import math
from dataclasses import replace

from scipy import special

from xlreliability.errors import ArgumentError, show
from xlreliability.methods.random_formula import RandomFormula
from xlreliability.methods.solvers import monte_carlo
from xlreliability.methods.solvers.estimate import Solution
from xlreliability.methods.solvers.solving import solve

# Further from the target, a reliability index counts only as too high or too low. It may be infinite.
_WIDEST_GAP = 5.0
_FEWEST_COUNTED = 100


def mean_for(p: float, formula: RandomFormula, row: int, lo: float, hi: float, method: str) -> float:
    """A root of the reliability index, which is far nearer to a straight line than P is."""
    from scipy.optimize import brentq

    if method == "mc" and min(p, 1 - p) * monte_carlo.DEFAULT_SAMPLES < _FEWEST_COUNTED - 0.5:
        raise ArgumentError(f'P is {show(p)}; method "mc" has too few samples to tell that apart. Use "auto"')
    target = float(special.ndtri(p))
    name = formula.variables[row].name

    @functools.cache
    def solution_at(mean: float) -> Solution:
        variables = list(formula.variables)
        variables[row] = replace(variables[row], mean=mean)
        try:
            return solve(replace(formula, variables=tuple(variables)), method, target=target)
        except ArgumentError as error:
            raise ArgumentError(f"with a mean of {show(mean)} for {name}, {error}", error.code) from None

    def noise(mean: float) -> float:
        """The standard error of the index, where that is near the target."""
        return min(0.03, solution_at(mean).error * math.sqrt(2 * math.pi) * math.exp(min(target**2 / 2, 700)))

    def excess(mean: float) -> float:
        gap = min(max(solution_at(mean).beta - target, -_WIDEST_GAP), _WIDEST_GAP)
        # Closer than this, the search would only chase the noise of the sampling.
        return 0.0 if abs(gap) < max(1e-9, 0.5 * noise(mean)) else gap

    if excess(lo) * excess(hi) > 0:
        raise ArgumentError(
            f"P is {show(p)}, which lies outside what lo and hi give: {_rounded(solution_at(lo))} with "
            f"{name} at {show(lo)}, and {_rounded(solution_at(hi))} at {show(hi)}. Widen the range or, if P "
            "has a peak inside it, end the range there"
        )
    mean = brentq(excess, lo, hi, xtol=1e-14 * (hi - lo), rtol=1e-12, maxiter=200, disp=False)
    if abs(excess(mean)) > 1e-4 + 5 * noise(mean):
        raise ArgumentError(f"no mean of {name} gives a P of {show(p)}: P jumps past it at {mean:.6g}")
    return mean


def _rounded(solution: Solution) -> str:
    """P, to two digits of the rarer outcome."""
    return f"{solution.p:.2g}" if solution.p < 0.5 else f"{1 - float(f'{solution.pf:.2g}'):.15g}"
