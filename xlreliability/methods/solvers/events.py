"""What is to be measured: a set of points, and the modes that lead a search into it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlreliability.arguments import Array
from xlreliability.methods.expression import Node, Program
from xlreliability.methods.expression.tree import VARIABLE, in_order
from xlreliability.methods.solvers.conditions import Either, Limit, Splitter, Way, limits_in
from xlreliability.methods.solvers.space import Space, Subspace

Mask: TypeAlias = NDArray[np.bool_]
# Falls towards a set, and is 0 or less inside it. Never NaN.
Guide: TypeAlias = Callable[[Array], Array]

_PROBES = 400
_MOST_MODES = 100


@dataclass(frozen=True)
class Mode:
    subspace: Subspace
    guide: Guide


class Outcome:
    """Failure, or its opposite."""

    def __init__(self, space: Space, failing: bool, rng: np.random.Generator) -> None:
        self.space = space
        self._failing = failing
        usual = rng.standard_normal((space.dimension, _PROBES))
        self._probe_values = space.values(np.hstack([usual, 4 * usual]))

    def holds(self, points: Array) -> Mask:
        margins = self.space.margin(points)
        return margins <= 0 if self._failing else margins > 0

    def modes(self) -> list[Mode]:
        """One for each way, or for a few together where they are very many."""
        count = min(len(self._ways), _MOST_MODES)
        return [self._mode(self._ways[first::count]) for first in range(count)]

    def as_one_mode(self) -> Mode:
        return self._mode(self._ways)

    @cached_property
    def _ways(self) -> list[Way]:
        ways = Splitter(self._probe, self._varies).ways(self.space.formula.tree, self._failing)
        return [way for way in ways if way]

    def _probe(self, nodes: Sequence[Node]) -> Array:
        program = Program(*nodes)
        rows = np.searchsorted(self.space.formula.program.variables, program.variables)
        return program(self._probe_values[rows])

    def _varies(self, node: Node) -> bool:
        rows = (each.value for each in in_order([node]) if each.operation == VARIABLE)
        return any(isinstance(row, int) and self.space.formula.variables[row].sd > 0 for row in rows)

    def _mode(self, ways: list[Way]) -> Mode:
        limits = limits_in(ways)
        nodes = [limit.node for limit in limits]
        program = Program(*nodes)
        subspace = self.space.subspace(program)
        # In units of its own scatter, each limit has a like say in the search.
        scales = np.array([_scatter(row[:_PROBES]) for row in self._probe(nodes)])[:, None]
        strict = [row for row, limit in enumerate(limits) if limit.strict]

        def guide(points: Array) -> Array:
            distances = program(subspace.values(points)) / scales
            if strict:
                distances[strict] += np.finfo(float).tiny * (distances[strict] == 0)
            nearest = _nearest(ways, dict(zip(limits, distances, strict=True)))
            nearest[np.isnan(nearest)] = np.inf
            return nearest

        return Mode(subspace, guide)


class Undefined:
    """The points at which the formula has no value. Nothing leads there, so only wide sampling finds them."""

    def __init__(self, space: Space) -> None:
        self.space = space

    def holds(self, points: Array) -> Mask:
        return np.isnan(self.space.margin(points))

    def modes(self) -> list[Mode]:
        whole = Subspace(self.space.dimension, None, self.space.values)
        return [Mode(whole, lambda points: np.where(self.holds(points), 0.0, 1.0))]


Event: TypeAlias = Outcome | Undefined


def _scatter(values: Array) -> float:
    values = np.sort(values[~np.isnan(values)])
    if not values.size:
        return 1.0
    sixth = len(values) // 6
    return float(values[-1 - sixth] - values[sixth] or abs(values[sixth]) or 1.0)


def _nearest(ways: list[Way], distances: dict[Limit, Array]) -> Array:
    """The distance to the nearest way, which is that of its farthest condition."""
    nearest = None
    for way in ways:
        parts = [_nearest(p.ways, distances) if isinstance(p, Either) else distances[p] for p in way]
        farthest = parts[0]
        if len(parts) > 1:
            # A branch may be undefined until its condition holds, and then that condition leads.
            farthest = np.fmax.reduce(parts)
            farthest[(farthest <= 0) & np.isnan(parts).any(axis=0)] = np.nan
        nearest = farthest if nearest is None else np.fmin(nearest, farthest)
    assert nearest is not None
    return nearest
