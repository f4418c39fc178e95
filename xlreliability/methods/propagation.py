"""Scatter of any formula."""

from xlreliability.catalogue import scalar_worksheet_function
from xlreliability.errors import ArgumentError
from xlreliability.methods.random_formula import Correlations, Expression, Name, RandomFormula, Variables
from xlreliability.methods.variables import row_of


@scalar_worksheet_function
def propagate_mean(expression: Expression, variables: Variables) -> float:
    """First-order mean of a formula of random variables: its value at their means.

    Args:
        expression: the formula as text, in Excel's syntax, using the names in variables
        variables: a row for each variable: name, mean, sd and, optionally, distribution

    >>> propagate_mean("F/(b*h)", [["F", 12000, 900], ["b", 20, 0.1], ["h", 6, 0.05]])
    100.0
    """
    return RandomFormula.read(expression, variables).at_means()


@scalar_worksheet_function
def propagate_sd(expression: Expression, variables: Variables, corr: Correlations | None = None) -> float:
    """First-order standard deviation of a formula of random variables.

    sd = √(aᵀ·corr·a), where a is each variable's sd times the formula's slope at the means

    It is exact for a linear formula, and 0 where every slope is 0, as for x^2 at a mean of 0.

    Args:
        expression: the formula as text, in Excel's syntax, using the names in variables
        variables: a row for each variable: name, mean, sd and, optionally, distribution
        corr: square range of correlations, in the order of variables; leave it out if they are independent

    >>> round(propagate_sd("F/(b*h)", [["F", 12000, 900], ["b", 20, 0.1], ["h", 6, 0.05]]), 3)
    7.563
    """
    return RandomFormula.read(expression, variables, corr).first_order_sd()


@scalar_worksheet_function
def sensitivity(
    expression: Expression, variables: Variables, name: Name, corr: Correlations | None = None
) -> float:
    """One variable's share of a formula's first-order variance.

    share = a[name]·(corr·a)[name] / (aᵀ·corr·a), with a as in PROPAGATE_SD

    The shares add up to 1. With correlations, a share may be negative or above 1.

    Args:
        name: the variable whose share is wanted

    >>> round(sensitivity("F/(b*h)", [["F", 12000, 900], ["b", 20, 0.1], ["h", 6, 0.05]], "F"), 3)
    0.983
    """
    formula = RandomFormula.read(expression, variables, corr)
    row = row_of(name, formula.variables)
    _, terms = formula.variance_terms()
    if not terms.any():
        raise ArgumentError("the first-order variance of expression is 0, so it has no shares")
    return terms[row] / terms.sum() + 0.0  # + 0.0: never -0
