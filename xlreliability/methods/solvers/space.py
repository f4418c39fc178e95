"""From independent standard normal variables to the user's variables."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlreliability.arguments import Array
from xlreliability.methods import distributions
from xlreliability.methods.expression import Program
from xlreliability.methods.random_formula import RandomFormula
from xlreliability.methods.solvers.nataf import normal_correlations
from xlreliability.methods.variables import Variable

# A gamma variable's quantile costs microseconds, so it is interpolated: to 1e-8 sd or better as a rule.
_GRID_STEP = 1 / 32
_GRID = np.arange(-40, 40 + _GRID_STEP, _GRID_STEP)


@dataclass(frozen=True)
class Subspace:
    """The directions that some variables depend on, with coordinates of its own."""

    dimension: int
    # Orthonormal columns in the whole space, or None where this is the whole space.
    basis: Array | None
    # The variables' values at points given in this subspace's coordinates.
    values: Callable[[Array], Array]

    def project(self, points: Array) -> Array:
        return points if self.basis is None else self.basis.T @ points

    def embed(self, points: Array, rng: np.random.Generator) -> Array:
        """The points in the whole space, standard normal in all other directions."""
        if self.basis is None:
            return points
        whole = rng.standard_normal((len(self.basis), points.shape[1]))
        return whole + self.basis @ (points - self.project(whole))


class Space:
    """A formula's standard normal space: a dimension for each variable that it uses and that varies."""

    def __init__(self, formula: RandomFormula) -> None:
        self.formula = formula
        self._random = [row for row in formula.program.variables if formula.variables[row].sd > 0]
        self.dimension = len(self._random)
        corr = normal_correlations(formula.correlations, formula.variables)
        corr = corr[np.ix_(self._random, self._random)]
        self._independent = np.count_nonzero(corr) == self.dimension
        self._mixing = np.eye(self.dimension)
        if not self._independent:
            # The symmetric root exists for a correlation of 1 too, and no choice of signs enters it.
            eigenvalues, vectors = np.linalg.eigh(corr)
            self._mixing = vectors * np.sqrt(np.where(eigenvalues > 1e-14, eigenvalues, 0)) @ vectors.T
        self.values = self.subspace(formula.program).values
        # The work for one point, in array operations, and so many points as keep the memory bounded.
        self.cost = 3 * self.dimension + formula.program.size
        self.batch = min(2**15, 2**23 // self.cost)

    def margin(self, points: Array) -> Array:
        """The formula's values, NaN where it is undefined."""
        return self.formula.program(self.values(points))[0]

    def subspace(self, program: Program) -> Subspace:
        """For a program that uses some of the formula's variables."""
        variables = [self.formula.variables[row] for row in program.variables]
        mixing = self._mixing[[self._random.index(row) for row in program.variables if row in self._random]]
        basis = None
        if len(mixing) < self.dimension:
            basis = mixing.T if self._independent else np.linalg.qr(mixing.T)[0]
            mixing = mixing @ basis
        marginals = _Marginals(variables)
        values = marginals if self._independent else lambda points: marginals(mixing @ points)
        return Subspace(len(mixing), basis, values)


class _Marginals:
    """Each variable from its own normal variable. Those of one distribution are done together."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self._means = np.array([variable.mean for variable in variables])[:, None]
        groups: dict[Any, list[tuple[int, int]]] = {}
        random = [row for row, variable in enumerate(variables) if variable.sd > 0]
        for source, row in enumerate(random):
            name = variables[row].distribution
            groups.setdefault(row if name == "gamma" else name, []).append((source, row))
        self._groups = []
        for members in groups.values():
            sources, rows = np.array(members).T
            self._groups.append((sources, rows, _transform([variables[row] for row in rows])))
        self._all_alike = len(groups) == 1 and len(random) == len(variables)

    @np.errstate(all="ignore")
    def __call__(self, normals: Array) -> Array:
        if self._all_alike:
            return self._groups[0][2](normals)
        values = np.repeat(self._means, normals.shape[1], axis=1)
        for sources, rows, transform in self._groups:
            values[rows] = transform(normals[sources])
        return values


@np.errstate(all="ignore")
def _transform(alike: Sequence[Variable]) -> Callable[[Array], Array]:
    name = alike[0].distribution
    means, sds = np.array([(variable.mean, variable.sd) for variable in alike]).T[:, :, None]
    fitted = distributions.fit(name, means, sds)
    from_normal = _gamma_table(alike[0].sd / alike[0].mean) if name == "gamma" else fitted.variate.from_normal
    return lambda normals: fitted.value(from_normal(normals))


@functools.lru_cache(maxsize=256)
def _gamma_table(cv: float) -> Callable[[Array], Array]:
    """The gamma variate from a normal one, by cubics through four neighbours."""
    knots = distributions.fit("gamma", np.float64(1), np.float64(cv)).variate.from_normal(_GRID)
    knots = np.maximum(knots, -800.0)  # a logarithm, so this is a value of 0
    before, left, right, after = knots[:-3], knots[1:-2], knots[2:-1], knots[3:]
    square = (before + right) / 2 - left
    cube = (after - before) / 6 + (left - right) / 2
    linear = right - left - square - cube

    def interpolate(normals: Array) -> Array:
        place = np.clip((normals - _GRID[1]) / _GRID_STEP, 0, len(left) - 1)
        cell = place.astype(np.intp)
        t = place - cell
        return left[cell] + t * (linear[cell] + t * (square[cell] + t * cube[cell]))

    return interpolate
