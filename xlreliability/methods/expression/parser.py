"""Text to a checked tree: limits, decimal commas, names and the arguments of functions."""

import functools
import math
import re
import unicodedata
from typing import Any

from xlreliability.arguments import Choice, Number, suggestion
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import ArgumentError, show
from xlreliability.methods.expression.grammar import NAME_PATTERN, Step, read_steps, refuse
from xlreliability.methods.expression.operations import BUILT_IN, COMPARISONS, LOGICAL, MOST_ARGUMENTS, NEGATE
from xlreliability.methods.expression.tree import CONSTANT, VARIABLE, Node, constant, in_order

# Excel's own limits for a formula.
MOST_CHARACTERS = 8192
DEEPEST_NESTING = 64

_TRUTH_VALUES = ("true", "false")
# The lookbehind keeps out the digits of a name, as in MAX(x1,2).
_COMMA_IN_NUMBER = re.compile(r"(?<![\w.])([0-9]+),(?=[0-9])")
_POINT_IN_NUMBER = re.compile(r"(?<![\w.])[0-9]*\.[0-9]")
_LOG_OF_WHOLE_NUMBERS = re.compile(r"LOG\(([1-9][0-9]{0,14}),([2-9])\)", re.IGNORECASE)
_LATIN_LOOKALIKES = str.maketrans("авекмнорстухαβεκμνορτυχ", "abekmhopctyxabekmnoptyx")


def name_key(name: str) -> str:
    """What two spellings of one name have in common."""
    return unicodedata.normalize("NFC", name.strip()).casefold()


def is_name(text: str) -> bool:
    return bool(re.fullmatch(NAME_PATTERN, text)) and name_key(text) not in _TRUTH_VALUES


@functools.lru_cache(maxsize=256)
def parse(text: str, names: tuple[str, ...]) -> Node:
    """The formula over the variables `names`, or an ArgumentError that names the cause and its position."""
    if len(text) > MOST_CHARACTERS:
        raise refuse(f"has {len(text)} characters; the limit is {MOST_CHARACTERS}")
    # Every rewrite keeps the length, so that positions stay true.
    text = re.sub(r"^(\s*)=", r"\1 ", text).replace("\u2212", "-")
    _check_brackets(text)
    with_points = _COMMA_IN_NUMBER.sub(r"\1.", text)
    if ";" in text:
        if "," in with_points:
            raise refuse(
                f'parts arguments with ";", so the "," at character {with_points.index(",") + 1} must '
                "stand between two digits"
            )
        return _build(with_points, names)
    if with_points == text or "," in with_points or _POINT_IN_NUMBER.search(text):
        return _build(text, names)
    return _only_reading(text, with_points, names)


def _only_reading(text: str, with_points: str, names: tuple[str, ...]) -> Node:
    """Every comma stands between digits, so either all are decimal marks or all part arguments."""
    try:
        as_decimals = _build(with_points, names)
    except ArgumentError as error:
        try:
            return _build(text, names)
        except ArgumentError as other:
            # A comma outside all brackets can only have been a decimal mark.
            raise (error if 'unexpected ","' in str(other) else other) from None
    if any(map(_is_list_of_one, in_order([as_decimals]))):
        return _build(text, names)
    try:
        as_separators = _build(text, names)
    except ArgumentError:
        return as_decimals
    if text.count(",") == text.count(",10)") + sum(map(_is_whole_log, _LOG_OF_WHOLE_NUMBERS.findall(text))):
        return as_separators
    raise refuse(
        f'reads two ways: the "," at character {text.index(",") + 1} may be a decimal comma or part two '
        "arguments. Write a decimal point, or put a space after the comma"
    )


def _is_list_of_one(node: Node) -> bool:
    """As in MAX(0.5*x), which nobody means."""
    takes_list = node.operation in BUILT_IN and BUILT_IN[node.operation].most == MOST_ARGUMENTS
    return takes_list and len(node.operands) == 1


def _is_whole_log(arguments: tuple[str, str]) -> bool:
    number, base = map(int, arguments)
    return base ** round(math.log(number, base)) == number


def _check_brackets(text: str) -> None:
    opened = []
    for match in re.finditer(r'"[^"]*"|[()]', text):
        if match[0] == "(":
            opened.append(match.end())
            if len(opened) > DEEPEST_NESTING:
                raise refuse(f"nests more than {DEEPEST_NESTING} brackets, at character {match.end()}")
        elif match[0] == ")":
            if not opened:
                raise refuse(f'has a ")" at character {match.end()} that closes nothing')
            opened.pop()
    if opened:
        raise refuse(f'has a "(" at character {opened[-1]} that is never closed')


def _build(text: str, names: tuple[str, ...]) -> Node:
    builder = _Builder(names)
    stack: list[Node] = []
    for step in read_steps(text):
        split = len(stack) - step.operands
        stack[split:] = [builder.node_for(step, stack[split:])]
    return _numeric(stack[0])


class _Builder:
    """Makes one node of all the parts that are written alike."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._names = names
        self._rows = {name_key(name): row for row, name in enumerate(names)}
        self._made: dict[Any, Node] = {}

    def node_for(self, step: Step, operands: list[Node]) -> Node:
        match step.kind:
            case "number":
                if math.isinf(float(step.text)):
                    raise refuse(f"has a number that is too large at character {step.position}")
                return self._node(step, CONSTANT, [], float(step.text))
            case "text":
                return Node(CONSTANT, value=step.text[1:-1], position=step.position)
            case "skipped":
                return Node(CONSTANT)
            case "name":
                return self._variable(step)
            case "call":
                return self._call(step, operands)
        operands = [_numeric(operand) for operand in operands]
        if step.kind == "percent":
            return self._node(step, "/", [*operands, constant(100.0)])
        if step.kind == "sign":
            return self._node(step, NEGATE, operands) if step.text == "-" else operands[0]
        if step.text in COMPARISONS and len({operand.operation in LOGICAL for operand in operands}) > 1:
            # Excel ranks TRUE and FALSE above every number, so that 1<x<3 is never true.
            raise refuse(
                f"compares TRUE or FALSE with a number at character {step.position}; "
                "for 1<x<3 write AND(1<x, x<3)"
            )
        return self._node(step, step.text, operands)

    def _node(self, step: Step, operation: str, operands: list[Node], value: float | None = None) -> Node:
        node = Node(operation, tuple(operands), value, step.position)
        return self._made.setdefault((operation, node.operands, value), node)

    def _variable(self, step: Step) -> Node:
        key = name_key(step.text)
        if key in self._rows:
            return self._node(step, VARIABLE, [], self._rows[key])
        if key in _TRUTH_VALUES:
            return self._node(step, key.upper(), [])
        raise refuse(
            f"has the name {show(step.text)} at character {step.position}, which is not in variables"
            + self._hint(key)
        )

    def _hint(self, key: str) -> str:
        if key.upper() in BUILT_IN or key.upper() in FUNCTIONS:
            return f". For the function, write {key.upper()}()"
        for name in self._names:
            if name_key(name).translate(_LATIN_LOOKALIKES) == key.translate(_LATIN_LOOKALIKES):
                return f". Did you mean {name}? It is written in another alphabet"
        return suggestion(key, self._names)

    def _call(self, step: Step, operands: list[Node]) -> Node:
        name = step.text.upper()
        place = f"{name} at character {step.position}"
        if len(operands) == 1 and _is_skipped(operands[0]):
            operands = []
        if name in BUILT_IN:
            _check_count(place, len(operands), BUILT_IN[name].least, BUILT_IN[name].most)
            if any(map(_is_skipped, operands)):
                raise refuse(f"leaves out an argument of {place}")
            return self._node(step, name, [_numeric(operand) for operand in operands])
        if name not in FUNCTIONS:
            hint = suggestion(name, [*BUILT_IN, *FUNCTIONS]) or ". Functions go by their English names"
            if name_key(step.text) in self._rows:
                hint = f". To multiply, write {step.text}*("
            raise refuse(f"has the unknown function {show(step.text)} at character {step.position}{hint}")
        _check_worksheet_call(place, name, operands)
        return self._node(step, name, operands)


def _check_worksheet_call(place: str, name: str, operands: list[Node]) -> None:
    function = FUNCTIONS[name]
    if not all(p.broadcasts for p in function.parameters[: function.required]):
        raise refuse(f"cannot call {place}, which takes a range")
    _check_count(place, len(operands), function.required, len(function.parameters))
    for parameter, operand in zip(function.parameters, operands, strict=False):
        if _is_skipped(operand):
            if not parameter.optional:
                raise refuse(f"leaves out {parameter.name} of {place}")
        elif isinstance(parameter.kind, Number):
            _numeric(operand)
        elif isinstance(parameter.kind, Choice) and isinstance(operand.value, str):
            parameter.kind.read(f"in expression, {parameter.name} of {place}", operand.value)
        else:
            raise refuse(f"gives a wrong {parameter.name} to {place}; it must be {parameter.kind.allowed}")


def _check_count(place: str, count: int, least: int, most: int) -> None:
    if not least <= count <= most:
        given = "1 argument" if count == 1 else f"{count} arguments"
        raise refuse(f"gives {given} to {place}; it takes {least if least == most else f'{least} to {most}'}")


def _is_skipped(node: Node) -> bool:
    return node.operation == CONSTANT and node.value is None


def _numeric(node: Node) -> Node:
    if isinstance(node.value, str):
        raise refuse(f"has the text {show(node.value)} at character {node.position}, where a number must be")
    return node
