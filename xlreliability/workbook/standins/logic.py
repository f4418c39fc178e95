"""Comparisons and conditions. Excel compares numbers to 15 digits; the engine, to the last bit."""

import operator
from collections.abc import Callable
from typing import Any

from xlreliability.cells import Cell
from xlreliability.errors import NOT_AVAILABLE, VALUE, CellError
from xlreliability.workbook.standins.registry import HELPERS, ON_ARRAYS, stand_in
from xlreliability.workbook.standins.values import Failure, Grid, as_logical, check, equal, order

ORDERINGS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ERROR_NUMBERS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
_TYPE_TESTS: dict[str, Callable[[Cell], bool]] = {
    "ISBLANK": lambda value: value is None,
    "ISNUMBER": lambda value: isinstance(value, float),
    "ISTEXT": lambda value: isinstance(value, str),
    "ISERROR": lambda value: isinstance(value, CellError),
    "ISNA": lambda value: value == CellError(NOT_AVAILABLE),
}

stand_in("=", into=HELPERS, pattern="vv")(equal)
stand_in("<>", into=HELPERS, pattern="vv")(lambda left, right: not equal(left, right))
for _symbol, _holds in ORDERINGS.items():
    stand_in(_symbol, into=HELPERS, pattern="vv")(
        lambda left, right, holds=_holds: holds(order(left, right), 0)
    )
for _name, _test in _TYPE_TESTS.items():
    stand_in(_name, into=ON_ARRAYS)(_test)
stand_in("AS LOGICAL", into=HELPERS, pattern="b")(bool)
stand_in("NOT", into=ON_ARRAYS)(operator.not_)


@stand_in("IF", into=ON_ARRAYS, pattern="bv,v")
def if_(condition: bool, then: Cell, otherwise: Cell = False) -> Cell:
    return _zero_if_blank(then if condition else otherwise)


@stand_in("CHOOSE", into=ON_ARRAYS, pattern="nv,,v")
def choose(index: float, *options: Cell) -> Cell:
    if not 1 <= int(index) <= len(options):
        raise Failure(VALUE)
    return options[int(index) - 1]


@stand_in("IFERROR", into=ON_ARRAYS)
def iferror(value: Cell, fallback: Cell) -> Cell:
    return _zero_if_blank(fallback if isinstance(value, CellError) else value)


@stand_in("IFS", pattern="vv,,vv")
def ifs(*pairs: Cell) -> Cell:
    for condition, value in zip(pairs[::2], pairs[1::2], strict=True):
        if as_logical(condition):
            return value
    raise Failure(NOT_AVAILABLE)


@stand_in("SWITCH")
def switch(subject: Cell, *cases: Cell) -> Cell:
    for case, value in zip(cases[::2], cases[1::2], strict=False):
        if equal(subject, case):
            return value
    return cases[-1] if len(cases) % 2 else CellError(NOT_AVAILABLE)


@stand_in("ERROR.TYPE")
def error_type(value: Cell) -> float:
    if not isinstance(value, CellError) or value.code not in _ERROR_NUMBERS:
        raise Failure(NOT_AVAILABLE)
    return _ERROR_NUMBERS.index(value.code) + 1.0


def _logical_values(args: tuple[Cell | Grid, ...]) -> list[bool]:
    found = []
    for arg in args:
        if isinstance(arg, Grid):
            found += [bool(cell) for cell in arg.cells if isinstance(check(cell), float | bool)]
        else:
            found.append(as_logical(arg))
    if not found:
        raise Failure(VALUE)
    return found


stand_in("AND")(lambda *args: all(_logical_values(args)))
stand_in("OR")(lambda *args: any(_logical_values(args)))
stand_in("XOR")(lambda *args: sum(_logical_values(args)) % 2 == 1)


def _zero_if_blank(value: Cell) -> Cell:
    return 0.0 if value is None else value
