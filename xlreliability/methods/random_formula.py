"""A formula together with its random variables, and its first-order behaviour at the means."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from xlreliability.arguments import Array, Matrix, Rows, Table, Text
from xlreliability.errors import ArgumentError
from xlreliability.methods.expression import Node, Program, parse
from xlreliability.methods.variables import Variable, read_correlations, read_variables

Expression = Annotated[str, Text()]
Name = Annotated[str, Text()]
Variables = Annotated[Rows, Table()]
Correlations = Annotated[Array, Matrix()]

# The ratio is no power of 2, so that rounding errors cannot repeat from one step to the next.
_STEP_RATIO = 3.3
_STEPS = 0.05 / _STEP_RATIO ** np.arange(13)


@dataclass(frozen=True)
class RandomFormula:
    """Equal inputs give equal objects, so that a solution can be looked up."""

    text: str
    variables: tuple[Variable, ...]
    # The matrix's bytes, as an array cannot be hashed. Empty for independent variables.
    packed_correlations: bytes

    @classmethod
    def read(cls, expression: str, table: Rows, corr: Array | None = None) -> "RandomFormula":
        variables = read_variables(table)
        matrix = read_correlations(corr, variables)
        independent = np.count_nonzero(matrix) == len(variables)
        return cls(expression, variables, b"" if independent else matrix.tobytes())

    @property
    def correlations(self) -> Array:
        count = len(self.variables)
        if not self.packed_correlations:
            return np.eye(count)
        return np.frombuffer(self.packed_correlations).reshape(count, count)

    @cached_property
    def tree(self) -> Node:
        return parse(self.text, tuple(variable.name for variable in self.variables))

    @cached_property
    def program(self) -> Program:
        return Program(self.tree)

    @cached_property
    def used(self) -> list[Variable]:
        return [self.variables[row] for row in self.program.variables]

    def at_means(self) -> float:
        means = np.array([variable.mean for variable in self.used])
        value = float(self.program(means[:, None])[0, 0])
        if np.isnan(value):
            raise ArgumentError(f"expression is undefined at the means: {self.program.why_undefined(means)}")
        return value

    def variance_terms(self) -> tuple[float, Array]:
        """A scale, and each variable's part of the first-order variance in units of that scale squared."""
        effects = np.zeros(len(self.variables))
        effects[self.program.variables] = _effects(self.program, self.used, self.at_means())
        scale = float(np.abs(effects).max()) or 1.0
        effects /= scale
        terms = effects * (self.correlations @ effects)
        # Perfectly correlated variables may cancel, and then only rounding is left.
        return scale, terms if terms.sum() > 1e-14 else np.zeros_like(terms)

    def first_order_sd(self) -> float:
        scale, terms = self.variance_terms()
        return scale * float(np.sqrt(terms.sum()))


def _effects(program: Program, used: Sequence[Variable], centre: float) -> Array:
    """Each variable's sd times the slope at the means.

    No one step suits every formula, so a ladder of steps is tried. Richardson's rule takes the leading error
    out of each central difference, and the step on which neighbours agree best wins.
    """
    means = np.array([variable.mean for variable in used])
    sds = np.array([variable.sd for variable in used])
    effects = np.zeros(len(used))
    varied = np.flatnonzero(sds)
    if not varied.size:
        return effects
    at, sds = means[varied, None], sds[varied, None]
    steps = (at + np.maximum(sds, 1e-4 * np.abs(at)) * _STEPS) - at
    points = np.empty((len(used), 2, *steps.shape))
    points[:] = means[:, None, None, None]
    for index, row in enumerate(varied):
        points[row, :, index] += [steps[index], -steps[index]]
    above, below = program(points.reshape(len(used), -1)).reshape(2, *steps.shape)

    central = (above - below) / (2 * steps)
    slopes = central[:, 1:] + np.diff(central) / (_STEP_RATIO**2 - 1)
    # Forward less backward slope falls with the step on a smooth formula, and stays at a kink.
    bend = (above - 2 * centre + below) / steps
    kink = bend[:, 1:] + np.diff(bend) / (_STEP_RATIO - 1)
    magnitude = abs(centre) + np.nansum(np.abs(at[:, 0] * np.fmin.reduce(np.abs(central[:, :4]), axis=1)))
    rounding = 4 * np.finfo(float).eps * magnitude / steps[:, 2:]
    disagreement = np.abs(np.diff(slopes)) + np.abs(kink[:, 1:])
    best = np.arange(len(varied)), np.argmin(np.nan_to_num(disagreement + rounding, nan=np.inf), axis=1)
    effects[varied] = slopes[:, 1:][best] * sds[:, 0]

    swing = np.nan_to_num(np.abs(above[:, 0] - centre) + np.abs(below[:, 0] - centre))
    allowed = 1e-4 * (np.nanmax(np.abs(effects), initial=0) + swing) + 1e-13 * magnitude
    for index in np.flatnonzero(~(disagreement[best] * sds[:, 0] <= allowed)).tolist():
        name = used[varied[index]].name
        if np.isnan(effects[varied[index]]):
            side = int(np.isnan(below[index, -1]))
            cause = program.why_undefined(points[:, side, index, -1])
            raise ArgumentError(f"expression is undefined right beside the mean of {name}: {cause}")
        raise ArgumentError(
            f"expression has a kink or a jump at the mean of {name}, so it has no one slope there "
            "and a first-order result does not exist"
        )
    return effects
