"""Nataf's model: the correlations of the normal variables that give the user's variables theirs."""

import functools

import numpy as np
from numpy.polynomial import hermite_e, polynomial

from xlreliability.arguments import Array
from xlreliability.errors import ArgumentError, show
from xlreliability.methods.distributions import POSITIVE_ONLY, from_standard_normal
from xlreliability.methods.variables import ROUNDING, Variable, in_conflict

_NODES = 96


def normal_correlations(corr: Array, variables: tuple[Variable, ...]) -> Array:
    """Refuses correlations that the distributions cannot have. A fixed value correlates with nothing."""
    varies = np.array([variable.sd > 0 for variable in variables])
    rows, columns = np.nonzero(np.triu(corr * np.outer(varies, varies), 1))
    result = np.eye(len(variables))
    if not rows.size:
        return result
    wanted = corr[rows, columns]
    # By Mehler's formula, a pair's correlation is a power series in that of its two normal variables.
    expansions = np.array([_expansion(variable) for variable in variables])
    series = (expansions[rows] * expansions[columns]).T
    least, most = series[::2].sum(axis=0) - series[1::2].sum(axis=0), series.sum(axis=0)
    for pair in np.flatnonzero((wanted < least - ROUNDING) | (wanted > most + ROUNDING)):
        first, second = variables[rows[pair]], variables[columns[pair]]
        raise ArgumentError(
            f"corr gives {first.name} ({first.distribution}) and {second.name} ({second.distribution}) a "
            f"correlation of {show(wanted[pair])}, which their distributions cannot have; it must lie "
            f"between {least[pair]:.6g} and {most[pair]:.6g}"
        )
    found = np.zeros(rows.size)
    for halving in range(1, 53):
        found += np.sign(wanted - polynomial.polyval(found, series, tensor=False)) / 2**halving
    result[rows, columns] = result[columns, rows] = found
    if names := in_conflict(result, variables):
        raise ArgumentError(
            f"the correlations between {names} in corr cannot hold together for their distributions in "
            "Nataf's model; make them weaker"
        )
    return result


def _expansion(variable: Variable) -> Array:
    """The standardised variable in orthonormal Hermite polynomials of its normal variable."""
    # Only the shape matters, and a large mean would round it away.
    cv = max(variable.sd / variable.mean, 1e-6) if variable.distribution in POSITIVE_ONLY else 1.0
    nodes, projection = _quadrature()
    coefficients = projection @ (from_standard_normal(variable.distribution, nodes, 1.0, cv) - 1)
    coefficients[0] = 0
    return coefficients / np.linalg.norm(coefficients)


@functools.cache
def _quadrature() -> tuple[Array, Array]:
    nodes, weights = hermite_e.hermegauss(_NODES)
    norms = np.cumprod(np.sqrt(np.maximum(np.arange(_NODES), 1)))
    return nodes, hermite_e.hermevander(nodes, _NODES - 1).T / norms[:, None] * (weights / weights.sum())
