"""Evaluating parsed formulas on many points at once."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from xlreliability.arguments import Array
from xlreliability.calling import Cases, call_once
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import ArgumentError, show
from xlreliability.methods.expression.operations import ALWAYS_DEFINED, BUILT_IN, OPERATORS
from xlreliability.methods.expression.tree import CONSTANT, VARIABLE, Node, in_order

_INFIX_CAUSES = {"/": "a division by zero", "^": "a power with no real value"}


class Program:
    """Formulas as one list of steps, in which what they share is computed once."""

    def __init__(self, *roots: Node) -> None:
        self.roots = roots
        nodes = in_order(roots)
        self.size = len(nodes)
        inputs = sorted((node for node in nodes if node.operation == VARIABLE), key=_row)
        # The table rows of the variables used. Points have one row for each, in this order.
        self.variables = [_row(node) for node in inputs]
        self._inputs = inputs
        self._constants = {
            node: np.float64(node.value) if isinstance(node.value, float) else node.value
            for node in nodes
            if node.operation == CONSTANT
        }
        steps = [node for node in nodes if node.operation not in (CONSTANT, VARIABLE)]
        last_reader = {operand: node for node in steps for operand in node.operands}
        self._steps = [
            (node, _action(node.operation), {o for o in node.operands if last_reader[o] is node} - {*roots})
            for node in steps
        ]
        self.may_be_undefined = any(map(_may_be_undefined, steps))

    def __call__(self, points: Array) -> Array:
        """A row of values for each formula and a column for each point, with NaN where it is undefined."""
        values = self._start(points)
        with np.errstate(all="ignore"):
            for node, action, finished in self._steps:
                values[node] = action(*[values[operand] for operand in node.operands])
                for operand in finished:
                    del values[operand]
        results = np.empty((len(self.roots), points.shape[1]))
        for row, root in zip(results, self.roots, strict=True):
            row[:] = values[root]
        results[np.isinf(results)] = np.nan
        return results

    def why_undefined(self, point: Array) -> str:
        """The step at which the first formula loses its value at this point, in words."""
        values = self._start(point)
        with np.errstate(all="ignore"):
            for node, action, _ in self._steps:
                values[node] = np.float64(np.ravel(action(*[values[each] for each in node.operands]))[0])
        culprit = self.roots[0]
        while spoilt := next(_undefined_operands(culprit, values), None):
            culprit = spoilt
        return _describe(culprit, [values[operand] for operand in culprit.operands])

    def _start(self, points: Array) -> dict[Node, Any]:
        return {**self._constants, **dict(zip(self._inputs, points, strict=True))}


def _row(variable: Node) -> int:
    assert isinstance(variable.value, int)
    return variable.value


def _action(operation: str) -> Callable[..., Any]:
    if operation in FUNCTIONS:
        function = FUNCTIONS[operation]
        return lambda *args: Cases(function, args).evaluate()
    apply = (OPERATORS.get(operation) or BUILT_IN[operation]).apply
    if operation in ALWAYS_DEFINED:
        return apply

    def without_infinity(*operands: Any) -> Any:
        # A later step could make a number of infinity, as in 1/(1/0).
        result = apply(*operands)
        infinite = np.isinf(result)
        return np.where(infinite, np.nan, result) if infinite.any() else result

    return without_infinity


def _may_be_undefined(node: Node) -> bool:
    if node.operation in ("^", "/") and node.operands[1].operation == CONSTANT:
        right = node.operands[1].value
        return not (isinstance(right, float) and right > 0 and (node.operation == "/" or right.is_integer()))
    return node.operation not in ALWAYS_DEFINED


def _undefined_operands(node: Node, values: dict[Node, Any]) -> Iterator[Node]:
    operands = node.operands
    if node.operation == "IF":
        condition = operands[0]
        operands = (condition, *(operands[1:2] if values[condition] else operands[2:]))
    return (each for each in operands if isinstance(values[each], float) and not np.isfinite(values[each]))


def _describe(node: Node, operands: Sequence[Any]) -> str:
    place = f"at character {node.position}"
    if node.operation in FUNCTIONS:
        try:
            call_once(FUNCTIONS[node.operation], operands)
        except ArgumentError as error:
            return f"{place}, {error}"
    if node.operation == VARIABLE:
        return f"the variable {place} is too large a number"
    quoted = [f"{operand:.6g}" if isinstance(operand, float) else show(operand) for operand in operands]
    if node.operation not in OPERATORS:
        return f"{place}, {node.operation}({', '.join(quoted)}) has no value"
    step = node.operation.join(f"({text})" if text.startswith("-") else text for text in quoted)
    cause = _INFIX_CAUSES.get(node.operation) if min(operands) <= 0 else None
    return f"{place}, {step} is {cause or 'too large a number'}"
