"""A parsed formula. A long sum is a very deep tree, so nothing here recurses."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

CONSTANT = "constant"
VARIABLE = "variable"


@dataclass(frozen=True, eq=False)
class Node:
    # CONSTANT, VARIABLE, an operator, or a function's name in capitals.
    operation: str
    operands: tuple["Node", ...] = field(default=(), repr=False)
    # A constant's number or text (None for a skipped argument), or a variable's row in the table.
    value: float | str | None = None
    # Where it first stands in the text, counted from 1.
    position: int = 0


def constant(value: float) -> Node:
    return Node(CONSTANT, value=value)


def in_order(roots: Iterable[Node], stop_at: Callable[[Node], bool] | None = None) -> list[Node]:
    """Every node once, each after its operands. What lies below a `stop_at` node is left out."""
    ordered: dict[Node, None] = {}
    pending = [(root, False) for root in roots]
    while pending:
        node, opened = pending.pop()
        if node in ordered:
            continue
        if opened or (stop_at and stop_at(node)):
            ordered[node] = None
        else:
            pending.append((node, True))
            pending += [(operand, False) for operand in reversed(node.operands)]
    return list(ordered)


def substitute(root: Node, old: Node, new: Node) -> Node:
    """The formula with `new` wherever `old` stood."""
    changed = {old: new}
    for node in in_order([root], stop_at=lambda node: node is old):
        if any(operand in changed for operand in node.operands):
            changed[node] = replace(node, operands=tuple(changed.get(each, each) for each in node.operands))
    return changed.get(root, root)
