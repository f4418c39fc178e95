"""Excel's operators and functions, on arrays. NaN stands for an error value, and TRUE is 1."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

NEGATE = "negate"
COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "=": np.equal,
    "<>": np.not_equal,
}
LOGICAL = frozenset({*COMPARISONS, "AND", "OR", "NOT", "TRUE", "FALSE"})
# These have a value for all numbers, short of overflow.
ALWAYS_DEFINED = LOGICAL | {"+", "-", "*", NEGATE, "SUM", "MIN", "MAX", "ABS", "IF", "SIN", "COS"}
MOST_ARGUMENTS = 255


@dataclass(frozen=True)
class Operation:
    apply: Callable[..., Any]
    least: int = 1
    most: int = 1


def _logical(test: Callable[..., Any]) -> Callable[..., Any]:
    def apply(*operands: Any) -> Any:
        # Adding 0·x keeps an operand's error, which a comparison alone would turn into FALSE.
        return sum((0.0 * operand for operand in operands), test(*operands))

    return apply


def _folded(pair: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *operands: functools.reduce(pair, operands)


def _if(condition: Any, then: Any, otherwise: Any = 0.0) -> Any:
    return np.where(condition != 0, then, otherwise) + 0.0 * condition


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and exponent in (2, 3, 4):  # far quicker than pow
        return functools.reduce(np.multiply, [base] * int(exponent))
    # numpy makes 1 of 0^0, NaN^0 and 1^NaN.
    return np.where((base == 0) & (exponent == 0), np.nan, np.power(base, exponent)) + 0.0 * (base + exponent)


def _log(number: Any, base: Any = None) -> Any:
    if base is None:
        return np.log10(number)
    return np.where(base > 0, np.log(number) / np.log(base), np.nan)


def _atan2(x: Any, y: Any) -> Any:
    return np.where((x == 0) & (y == 0), np.nan, np.arctan2(y + 0.0, x))  # + 0.0: Excel has no -0


OPERATORS = {
    "+": Operation(np.add),
    "-": Operation(np.subtract),
    "*": Operation(np.multiply),
    "/": Operation(np.divide),
    "^": Operation(_power),
    NEGATE: Operation(np.negative),
    **{symbol: Operation(_logical(test)) for symbol, test in COMPARISONS.items()},
}

BUILT_IN = {
    "IF": Operation(_if, 2, 3),
    "AND": Operation(_logical(lambda *all_: _folded(np.logical_and)(True, *all_)), 1, MOST_ARGUMENTS),
    "OR": Operation(_logical(lambda *any_: _folded(np.logical_or)(False, *any_)), 1, MOST_ARGUMENTS),
    "NOT": Operation(_logical(np.logical_not)),
    "TRUE": Operation(lambda: np.float64(1), 0, 0),
    "FALSE": Operation(lambda: np.float64(0), 0, 0),
    "MIN": Operation(_folded(np.minimum), 1, MOST_ARGUMENTS),
    "MAX": Operation(_folded(np.maximum), 1, MOST_ARGUMENTS),
    "SUM": Operation(_folded(np.add), 1, MOST_ARGUMENTS),
    "PRODUCT": Operation(_folded(np.multiply), 1, MOST_ARGUMENTS),
    "SUMSQ": Operation(lambda *terms: sum(term * term for term in terms), 1, MOST_ARGUMENTS),
    "AVERAGE": Operation(lambda *terms: sum(terms) / len(terms), 1, MOST_ARGUMENTS),
    "ABS": Operation(np.abs),
    "SIGN": Operation(np.sign),
    "INT": Operation(np.floor),
    "SQRT": Operation(np.sqrt),
    "POWER": Operation(_power, 2, 2),
    "EXP": Operation(np.exp),
    "LN": Operation(np.log),
    "LOG": Operation(_log, 1, 2),
    "LOG10": Operation(np.log10),
    "PI": Operation(lambda: np.float64(np.pi), 0, 0),
    "RADIANS": Operation(np.radians),
    "DEGREES": Operation(np.degrees),
    "SIN": Operation(np.sin),
    "COS": Operation(np.cos),
    "TAN": Operation(np.tan),
    "COT": Operation(lambda angle: 1 / np.tan(angle)),
    "SEC": Operation(lambda angle: 1 / np.cos(angle)),
    "CSC": Operation(lambda angle: 1 / np.sin(angle)),
    "ASIN": Operation(np.arcsin),
    "ACOS": Operation(np.arccos),
    "ATAN": Operation(np.arctan),
    "ACOT": Operation(lambda number: np.arctan2(1, number)),
    "ATAN2": Operation(_atan2, 2, 2),
    "SINH": Operation(np.sinh),
    "COSH": Operation(np.cosh),
    "TANH": Operation(np.tanh),
    "ASINH": Operation(np.arcsinh),
    "ACOSH": Operation(np.arccosh),
    "ATANH": Operation(np.arctanh),
}
