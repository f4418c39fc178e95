"""Excel's formula syntax, as text to a flat list of steps in postfix order."""

import functools
from typing import Any, NamedTuple

from xlreliability.errors import VALUE, ArgumentError, show

# Subscript signs and primes are for names such as σ₋₁ and σ′.
NAME_PATTERN = r"[^\W\d][\w.\u0300-\u036f₊₋′]*"

# From the loosest binding to the tightest. Unlike in algebra, a sign binds tighter than ^, and ^ groups
# from the left.
_GRAMMAR = r"""
?start: comparison
?comparison: sum | comparison COMPARE sum -> infix
?sum: product | sum SIGN product -> infix
?product: power | product TIMES power -> infix
?power: percent | power CARET percent -> infix
?percent: signed | percent PERCENT -> percent
?signed: atom | SIGN signed -> sign
?atom: NUMBER -> number
    | TEXT -> text
    | NAME -> name
    | NAME "(" argument (_SEPARATOR argument)* ")" -> call
    | "(" comparison ")"
?argument: comparison | -> skipped

COMPARE: "<=" | ">=" | "<>" | "<" | ">" | "="
SIGN: "+" | "-"
TIMES: "*" | "/"
CARET: "^"
PERCENT: "%"
_SEPARATOR: "," | ";"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?/
TEXT: /"[^"]*"/
%ignore /\s+/
"""


class Step(NamedTuple):
    kind: str  # the alias of a rule above
    text: str
    position: int
    operands: int


def refuse(cause: str) -> ArgumentError:
    return ArgumentError(f"expression {cause}", VALUE)


def read_steps(text: str) -> list[Step]:
    from lark import Token, UnexpectedInput

    try:
        pending = [_parser().parse(text)]
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        if token is not None and token.type == "$END":
            raise refuse(f"ends too early, after character {len(text.rstrip())}") from None
        start = error.pos_in_stream or 0
        found = text[start] if token is None else str(token)
        raise refuse(f"has an unexpected {show(found)} at character {start + 1}{_advice(found)}") from None

    steps = []
    while pending:
        rule = pending.pop()
        word = next((child for child in rule.children if isinstance(child, Token)), None)
        operands = [child for child in rule.children if not isinstance(child, Token)]
        position = (word.start_pos or 0) + 1 if word else 0
        steps.append(Step(str(rule.data), str(word or ""), position, len(operands)))
        pending += operands
    return steps[::-1]


@functools.cache
def _parser() -> Any:
    from lark import Lark

    return Lark(f"{_GRAMMAR}NAME: /{NAME_PATTERN}/", parser="lalr", lexer="basic")


def _advice(found: str) -> str:
    if found in ",;":
        return "; write either MAX(0.5, x) or, with a decimal comma, MAX(0,5; x)"
    if found in "$:!":
        return "; it cannot refer to cells, only to the names in variables"
    if found in "×·*":
        return "; write * to multiply and ^ for a power"
    if found[0].isalnum() or found == "(":
        return "; an operator such as * is missing before it"
    return ""
