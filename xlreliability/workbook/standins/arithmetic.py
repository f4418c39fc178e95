"""Arithmetic in which the engine rounds otherwise than Excel, or loses digits in a tail."""

import math
from collections.abc import Callable

from xlreliability.cells import Cell
from xlreliability.errors import NUM, VALUE
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.standins.registry import HELPERS, ON_ARRAYS, refuse_huge, stand_in
from xlreliability.workbook.standins.values import Failure, as_number, check, significant

stand_in("ABS", into=ON_ARRAYS)(abs)


@stand_in("FINAL+", into=HELPERS, pattern="vv")
def final_sum(left: float, right: float) -> float:
    """Where a formula ends in a sum that nearly cancels, Excel gives exactly 0."""
    total = check(left) + check(right)
    return 0.0 if abs(total) < 8 * math.ulp(left) else total


@stand_in("FINAL-", into=HELPERS, pattern="vv")
def final_difference(left: float, right: float) -> float:
    return final_sum(check(left), -check(right))


@stand_in("POWER")
def power(base: float, exponent: float) -> float:
    if base == exponent == 0:
        raise Failure(NUM)
    if base < 0 and not exponent.is_integer():
        root = 1 / exponent
        if abs(root - round(root)) > 1e-14 * abs(root) or round(root) % 2 == 0:
            raise Failure(NUM)
        return -((-base) ** exponent)  # Excel takes odd roots
    return base**exponent


def _to_multiple(number: float, step: float, direction: Callable[[float], int]) -> float:
    """0.3/0.1 falls just short of 3, which must not cost a whole step."""
    return significant(direction(significant(number / step)) * step) + 0.0 if number else 0.0


@stand_in("CEILING")
def ceiling(number: float, step: float) -> float:
    if number > 0 > step:
        raise Failure(NUM)
    return _to_multiple(number, step, math.ceil) if step else 0.0


@stand_in("FLOOR")
def floor(number: float, step: float) -> float:
    if number > 0 > step:
        raise Failure(NUM)
    return _to_multiple(number, step, math.floor)


@stand_in("CEILING.MATH")
def ceiling_math(number: float, step: float = 1, away_from_zero: float = 0) -> float:
    return ceiling(number, -abs(step) if number < 0 and away_from_zero else abs(step))


@stand_in("FLOOR.MATH")
def floor_math(number: float, step: float = 1, towards_zero: float = 0) -> float:
    return floor(number, -abs(step) if number < 0 and towards_zero else abs(step)) if step else 0.0


@stand_in("VALUE")
def value(text: Cell) -> float:
    if isinstance(text, bool):
        raise Failure(VALUE)
    return as_number(text)


@stand_in("OFFSET SIZE", into=HELPERS, pattern="nn")
def offset_size(size: float, other_size: float) -> float:
    refuse_huge(int(size * other_size))
    if size < 1 and size != 0:
        raise Unsupported("OFFSET with a height or width below 1 is not supported")
    return size
