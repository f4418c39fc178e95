"""The ways in which a formula can be 0 or less, read from its MIN, MAX, ABS, IF and comparisons.

A search that follows the formula's own value sees only the branch that is active, and is misled by a jump,
or by a MIN of margins in different units. Taken apart, each way is a set of smooth conditions to follow.
Only the search uses them: whether a sample fails is always asked of the formula itself.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xlreliability.arguments import Array
from xlreliability.methods.expression.operations import COMPARISONS, LOGICAL, NEGATE
from xlreliability.methods.expression.tree import Node, constant, in_order, substitute

_SWITCHES = (LOGICAL - {"TRUE", "FALSE"}) | {"MIN", "MAX", "ABS", "IF"}
# Past these, a part is left whole: the cases multiply.
_MOST_CASES = 16
_MOST_WAYS = 100
_MOST_PARTS = 600
_DEEPEST = 24


@dataclass(frozen=True)
class Limit:
    """That a formula is below 0, or if not `strict`, at 0."""

    node: Node
    strict: bool


@dataclass(frozen=True)
class Either:
    ways: "list[Way]"


# Conditions that must all hold.
Way: TypeAlias = tuple[Limit | Either, ...]


def limits_in(ways: Sequence[Way]) -> list[Limit]:
    parts = itertools.chain.from_iterable(ways)
    nested = (limits_in(part.ways) if isinstance(part, Either) else [part] for part in parts)
    return list(dict.fromkeys(itertools.chain.from_iterable(nested)))


class Splitter:
    """`probe` gives the values of formulas at some widely spread points, a row for each formula."""

    def __init__(self, probe: Callable[[Sequence[Node]], Array], varies: Callable[[Node], bool]) -> None:
        self._probe = probe
        self._varies = varies
        self._parts_left = _MOST_PARTS

    def ways(self, root: Node, failing: bool) -> list[Way]:
        return self._below(root, False, 0) if failing else self._below(_negated(root), True, 0)

    def _below(self, node: Node, strict: bool, depth: int) -> list[Way]:
        self._parts_left -= 1
        if not self._varies(node):
            value = self._probe([node])[0, 0]
            return [()] if (value < 0 if strict else value <= 0) else []
        outermost = in_order([node], stop_at=lambda each: each.operation in _SWITCHES)
        switches = [each for each in outermost if each.operation in _SWITCHES and self._varies(each)]
        cases = math.prod(len(_outcomes(switch)) for switch in switches)
        too_many = (len(switches) > 1 and cases > _MOST_CASES) or cases > self._parts_left
        if not switches or too_many or depth > _DEEPEST:
            return [(Limit(node, strict),)]

        switch, depth = switches[0], depth + 1
        outcomes = _outcomes(switch)
        branches = [substitute(node, switch, outcome) for outcome in outcomes]
        if switch.operation in ("MIN", "MAX", "ABS"):
            # Mostly the formula is simply the least of its branches, or the greatest.
            values = self._probe([node, *branches])
            values = values[:, ~np.isnan(values[0])]
            if np.array_equal(values[0], values[1:].min(axis=0)):
                return [way for branch in branches for way in self._below(branch, strict, depth)]
            if np.array_equal(values[0], values[1:].max(axis=0)):
                return _all_of([self._below(branch, strict, depth) for branch in branches])
            if len(outcomes) > _MOST_CASES:
                return [(Limit(node, strict),)]
            taken = [self._is_chosen(switch, outcome, outcomes, depth) for outcome in outcomes]
        else:
            test = switch.operands[0] if switch.operation == "IF" else switch
            taken = [self._is(truth, test, depth) for truth in (True, False)]
        return [
            way
            for condition, branch in zip(taken, branches, strict=True)
            for way in _all_of([condition, self._below(branch, strict, depth)])
        ]

    def _is_chosen(self, switch: Node, outcome: Node, outcomes: Sequence[Node], depth: int) -> list[Way]:
        pairs = [(outcome, other) for other in outcomes if other is not outcome]
        order = 1 if switch.operation == "MIN" else -1
        return _all_of([self._below(Node("-", pair[::order]), False, depth) for pair in pairs])

    def _is(self, truth: bool, test: Node, depth: int) -> list[Way]:
        if test.operation == "NOT":
            return self._is(not truth, test.operands[0], depth)
        if test.operation in ("AND", "OR"):
            parts = [self._is(truth, operand, depth) for operand in test.operands]
            return _all_of(parts) if (test.operation == "AND") == truth else [*itertools.chain(*parts)]
        symbol, excess = "<>", test
        if test.operation in COMPARISONS:
            symbol, excess = test.operation, Node("-", test.operands)
        if symbol in ("=", "<>"):
            symbol, excess = "<=" if symbol == "=" else ">", Node("ABS", (excess,))
        upwards = symbol.startswith(">") == truth
        return self._below(_negated(excess) if upwards else excess, symbol.endswith("=") != truth, depth)


def _negated(node: Node) -> Node:
    return Node(NEGATE, (node,))


def _outcomes(switch: Node) -> Sequence[Node]:
    if switch.operation in ("MIN", "MAX"):
        return switch.operands
    if switch.operation == "ABS":
        return switch.operands[0], _negated(switch.operands[0])
    if switch.operation == "IF":
        return (*switch.operands, constant(0.0))[1:3]
    return constant(1.0), constant(0.0)


def _all_of(parts: Sequence[list[Way]]) -> list[Way]:
    ways: list[Way] = [()]
    for part in parts:
        if () in part:  # it always holds
            continue
        if len(ways) > 1 and len(ways) * len(part) > _MOST_WAYS:
            part = [(Either(part),)]
        ways = [way + more for way in ways for more in part]
    return ways
