"""Whether part of a formula holds one value or many. It decides whether an array formula is needed."""

from collections.abc import Iterator

from xlreliability.catalogue import FUNCTIONS
from xlreliability.workbook.formula.tree import (
    ArrayLiteral,
    ArrayScope,
    Call,
    Literal,
    Node,
    Operation,
    Reference,
    Unknown,
)
from xlreliability.workbook.formula.trusted import RETURN_ARRAYS, TRUSTED

_REFERENCE_OPERATORS = (":", " ", ",")
# These return one of their arguments as it is, or a cell's position.
_PASS_RANGES_ON = ("IF", "CHOOSE", "ROW", "COLUMN")


def unwrapped(node: Node) -> Node:
    """What a defined name stands for."""
    while isinstance(node, ArrayScope):
        node = node.args[0]
    return node


def extent(node: Node) -> tuple[bool, bool] | None:
    """Whether a range or an array constant has many rows, and many columns."""
    match unwrapped(node):
        case Reference() as cells:
            return cells.top != cells.bottom, cells.left != cells.right
        case Call("THIS ROW", (Reference() as cells,)):
            return False, cells.left != cells.right
        case ArrayLiteral(rows):
            return len(rows) > 1, len(rows[0]) > 1
    return None


def may_be_many(node: Node) -> bool:
    """Whether it may hold several values in an array formula. In doubt, it may."""
    if (size := extent(node)) is not None:
        return any(size)
    match node := unwrapped(node):
        case Literal() | Call("SINGLE"):
            return False
        case Operation(symbol) if symbol in _REFERENCE_OPERATORS:
            return True
        case Call(name, args) if name in _PASS_RANGES_ON:
            return any(map(may_be_many, args))
        case Call("INDEX", (source, *positions)) if not _picks_one(source, positions):
            return True
        case Call("XLOOKUP", (_, keys, results, *_)) if not extent(keys) or extent(keys) != extent(results):
            return True
        case Call("OFFSET", (start, _, _, *sizes)) if sizes or may_be_many(start):
            return True
        case Call(name) if name in (*RETURN_ARRAYS, "INDIRECT", "ANCHORARRAY") or not _is_known(name):
            return True
        case Unknown():
            return True
    return any(may_be_many(arg) for arg, takes in _arguments(node) if takes in "v*")


def cuts_a_range(node: Node) -> bool:
    """Whether, outside an array formula, a range may be cut to the formula's own row or column in it."""
    if isinstance(node, ArrayScope):
        return False
    return any(
        (takes == "v" and _gives_cells(arg) and may_be_many(arg)) or (takes != "a" and cuts_a_range(arg))
        for arg, takes in _arguments(node)
    )


def _gives_cells(node: Node) -> bool:
    match unwrapped(node):
        case Operation(symbol):
            return symbol in _REFERENCE_OPERATORS
        case Call(name):
            return name not in FUNCTIONS
        case ArrayLiteral():
            return False
    return True


def _is_known(name: str) -> bool:
    return name in FUNCTIONS or name in TRUSTED or name == "THIS ROW"


def _picks_one(source: Node, positions: list[Node]) -> bool:
    size = extent(source)
    needed = 1 if size and not all(size) else 2
    return len(positions) >= needed and not any(p in (Literal(0.0), Literal(None)) for p in positions)


def _arguments(node: Node) -> Iterator[tuple[Node, str]]:
    """Each argument and how it is taken: v one value, r a range, a an array, * a range that broadcasts."""
    args = getattr(node, "args", ())
    letters = ""
    if isinstance(node, Operation) and node.symbol in _REFERENCE_OPERATORS:
        letters = "r" * len(args)
    elif isinstance(node, Call) and node.name in FUNCTIONS:
        letters = "".join("*" if p.broadcasts else "r" for p in FUNCTIONS[node.name].parameters)
    elif isinstance(node, Call) and node.name in TRUSTED:
        letters = "".join(k if k in "ra" else "v" for k in TRUSTED[node.name].letters(len(args)) or "")
    elif isinstance(node, Call) and node.name == "THIS ROW":
        letters = "r"
    return zip(args, letters.ljust(len(args), "v"), strict=False)
