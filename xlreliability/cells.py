"""Cell values in, cell values out: the one dispatcher that Excel, Calc and the workbook engine call."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from xlreliability.arguments import Number, as_rows, suggestion
from xlreliability.calling import Cases, call_once
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import NAME, ArgumentError, CellError
from xlreliability.signature import Function, Parameter

# None is a blank cell or a skipped argument.
Cell: TypeAlias = float | str | bool | CellError | None
Result: TypeAlias = float | CellError


def call(name: str, args: Sequence[Any], *, blank_is_zero: bool = False) -> Result | list[list[Result]]:
    """What the worksheet function `name` shows for these arguments. A failure is a CellError, never raised.

    An argument is a cell or a list of rows of cells. The result is rows too where a range broadcasts.
    `blank_is_zero` is for a host that hands over a blank cell as 0.
    """
    function = FUNCTIONS.get(name) or FUNCTIONS.get(name.upper())
    if function is None:
        return CellError(NAME, f"there is no function {name}{suggestion(name, list(FUNCTIONS))}")
    if blank_is_zero and 0 in args[function.required :]:
        args = _restore_blanks(function, args)
    if _RANGE_TYPES.isdisjoint(map(type, args)):
        return _one_result(function, args)

    args = [_unwrap(arg) for arg in args]
    if not any(p.broadcasts and type(arg) is list for p, arg in zip(function.parameters, args, strict=False)):
        return _one_result(function, args)
    try:
        cases = Cases(function, args)
    except ArgumentError as error:
        return CellError(error.code, str(error))
    results = _all_results(cases)
    width = cases.shape[-1]
    return [results[start : start + width] for start in range(0, len(results), width)]


def call_many(name: str, calls: Sequence[Sequence[Cell]]) -> list[Result]:
    """The results of many calls of one function at once. Each has as many arguments, and none is a range."""
    function = FUNCTIONS[name]
    if not all(parameter.broadcasts for parameter in function.parameters[: len(calls[0])]) or not calls[0]:
        return [_one_result(function, args) for args in calls]
    return _all_results(Cases(function, list(zip(*calls, strict=True))))


_RANGE_TYPES = frozenset({list, tuple})


def _one_result(function: Function, args: Sequence[Any]) -> Result:
    try:
        return call_once(function, args)
    except ArgumentError as error:
        return _first_error_argument(function, args) or CellError(error.code, str(error))


def _all_results(cases: Cases) -> list[Result]:
    values = cases.evaluate()
    results: list[Result] = values.tolist()
    for index in np.flatnonzero(np.isnan(values)).tolist():
        results[index] = _one_result(cases.function, cases.arguments_at(index))
    return results


def _first_error_argument(function: Function, args: Sequence[Any]) -> CellError | None:
    """An error in an argument comes out as itself, whatever else is wrong with the call."""
    for parameter, arg in zip(function.parameters, args, strict=False):
        for row in as_rows(arg):
            for cell in row:
                if isinstance(cell, CellError):
                    verb = "is" if cell is arg else "holds"
                    return CellError(
                        cell.code, f"{function.name}: {parameter.name} {verb} the error {cell.code}"
                    )
    return None


def _unwrap(arg: Any) -> Any:
    if type(arg) not in _RANGE_TYPES:
        return arg
    rows = as_rows(arg)
    if not rows or not rows[0]:
        return None
    return rows[0][0] if len(rows) == 1 and len(rows[0]) == 1 else rows


def _restore_blanks(function: Function, args: Sequence[Any]) -> list[Any]:
    restored = list(args)
    for position, (parameter, arg) in enumerate(zip(function.parameters, args, strict=False)):
        if parameter.optional and arg == 0 and _zero_is_meaningless(parameter):
            restored[position] = None
    return restored


def _zero_is_meaningless(parameter: Parameter) -> bool:
    return not (isinstance(parameter.kind, Number) and parameter.kind.holds(0.0))
