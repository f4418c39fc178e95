"""Reliability of any formula."""

import math
from typing import Annotated

from xlreliability.arguments import Array, Choice, Number, Rows
from xlreliability.catalogue import scalar_worksheet_function
from xlreliability.errors import VALUE, ArgumentError, require, show
from xlreliability.methods import distributions
from xlreliability.methods.random_formula import Correlations, Expression, Name, RandomFormula, Variables
from xlreliability.methods.solvers import monte_carlo
from xlreliability.methods.solvers.design import mean_for
from xlreliability.methods.solvers.estimate import Solution
from xlreliability.methods.solvers.solving import SAMPLING_METHODS, solve
from xlreliability.methods.variables import row_of

Method = Annotated[str, Choice(("auto", "fosm", "form", "mc"))]
Samples = Annotated[float, Number(at_least=1, at_most=100_000_000, whole=True)]
Seed = Annotated[float, Number(at_least=0, at_most=1e15, whole=True)]
Target = Annotated[float, Number(above=0, below=1)]
Bound = Annotated[float, Number()]


@scalar_worksheet_function
def p_limit_state(
    expression: Expression,
    variables: Variables,
    method: Method = "auto",
    corr: Correlations | None = None,
    samples: Samples | None = None,
    seed: Seed | None = None,
) -> float:
    """Probability of no failure for any formula of random variables: that it is above 0.

    P = P(expression > 0)

    The same arguments always give the same number.

    Args:
        expression: the margin as text, in Excel's syntax, such as "R-Q"; 0 or less is failure
        variables: a row for each variable: name, mean, sd and, optionally, distribution
        method: auto, or to compare, fosm (first order), form (nearest failure point) or mc (plain sampling)
        corr: square range of correlations, in the order of variables; leave it out if they are independent
        samples: how many to take; by default a million for mc, and as many as it needs for auto
        seed: another seed takes other samples; by default 0

    >>> round(p_limit_state("R-Q", [["R", 413, 56], ["Q", 257, 39.4]]), 3)
    0.989
    """
    return _solution(expression, variables, method, corr, samples, seed).p


@scalar_worksheet_function
def pf_limit_state(
    expression: Expression,
    variables: Variables,
    method: Method = "auto",
    corr: Correlations | None = None,
    samples: Samples | None = None,
    seed: Seed | None = None,
) -> float:
    """Probability of failure for any formula of random variables: that it is 0 or less.

    PF = P(expression ≤ 0)

    Under auto, 0 means that a search down to a probability of 1E-100 found no failure.

    >>> round(pf_limit_state("R-Q", [["R", 413, 56], ["Q", 257, 39.4]]), 3)
    0.011
    """
    return _solution(expression, variables, method, corr, samples, seed).pf


@scalar_worksheet_function
def beta_limit_state(
    expression: Expression,
    variables: Variables,
    method: Method = "auto",
    corr: Correlations | None = None,
    samples: Samples | None = None,
    seed: Seed | None = None,
) -> float:
    """Reliability index for any formula of random variables.

    beta = -Φ⁻¹(PF)

    >>> round(beta_limit_state("R-Q", [["R", 413, 56], ["Q", 257, 39.4]]), 2)
    2.28
    """
    beta = _solution(expression, variables, method, corr, samples, seed).beta
    if math.isinf(beta):
        outcome = "failure" if beta > 0 else "survival"
        raise ArgumentError(f"no {outcome} was found, so the index has no finite value; use PF_LIMIT_STATE")
    return beta


@scalar_worksheet_function
def pf_limit_state_error(
    expression: Expression,
    variables: Variables,
    method: Method = "auto",
    corr: Correlations | None = None,
    samples: Samples | None = None,
    seed: Seed | None = None,
) -> float:
    """Standard error of PF_LIMIT_STATE, and of P_LIMIT_STATE, for the methods that sample.

    The true PF lies within two standard errors 19 times in 20. That covers the sampling alone, and not
    any doubt about the distributions.

    Args:
        method: auto or mc

    >>> pf_limit_state_error("R-Q", [["R", 413, 56], ["Q", 257, 39.4]]) < 0.0001
    True
    """
    if method not in SAMPLING_METHODS:
        raise ArgumentError(
            f"method is {show(method)}, which does not sample, so has no standard error; use auto or mc",
            VALUE,
        )
    return _solution(expression, variables, method, corr, samples, seed).error


@scalar_worksheet_function
def design_for_p(
    P: Target,
    expression: Expression,
    variables: Variables,
    name: Name,
    lo: Bound,
    hi: Bound,
    method: Method = "auto",
    corr: Correlations | None = None,
) -> float:
    """The mean of one variable that gives a formula the probability P of no failure. Its sd stays as given.

    Args:
        P: wanted probability of no failure, between those that lo and hi give
        name: the variable whose mean is sought; give it an sd of 0 if it has no scatter
        lo: least mean to try
        hi: greatest mean to try
        method: auto, or to compare, fosm (first order), form (nearest failure point) or mc (plain sampling)

    >>> round(design_for_p(0.999, "R-Q", [["R", 413, 56], ["Q", 257, 39.4]], "R", 300, 600))
    469
    """
    formula = RandomFormula.read(expression, variables, corr)
    row = row_of(name, formula.variables)
    require(lo < hi, "lo is {lo}; it must be less than hi, which is {hi}", lo=lo, hi=hi)
    distributions.check_mean(formula.variables[row].distribution, lo, "lo")
    if row not in formula.program.variables:
        raise ArgumentError(f"name is {show(name)}, which expression does not use", VALUE)
    return mean_for(float(P), formula, row, float(lo), float(hi), method)


def _solution(
    expression: str, table: Rows, method: str, corr: Array | None, samples: float | None, seed: float | None
) -> Solution:
    formula = RandomFormula.read(expression, table, corr)
    count = int(samples) if samples else None
    solution = solve(formula, method, count, int(seed or 0))
    if method == "mc" and any(variable.sd for variable in formula.used):
        monte_carlo.require_both_outcomes(solution, count or monte_carlo.DEFAULT_SAMPLES)
    return solution
