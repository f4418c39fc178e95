"""Every worksheet function as an xlwings UDF, under its own name.

xlwings can return no error value, so a failure travels as text, "2036 and then the sentence", and the
add-in's VBA makes the error of it.
"""

from collections.abc import Callable
from typing import Any

import xlwings

from xlreliability import cells
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import VALUE, CellError

# Excel's XlCVError numbers.
_CODES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
}
_NUMBERS = {code: number for number, code in _CODES.items()}
# COM hands an error over as the signed integer 0x800A0000 + its number. A cell's number is always a float.
_ERROR_BASE = 0x800A_0000 - 2**32


def _from_excel(value: Any) -> Any:
    if isinstance(value, tuple | list):
        # An array constant of one row, {1,2,3}, comes flat.
        rows = value if value and isinstance(value[0], tuple | list) else [value]
        return [[_from_excel(cell) for cell in row] for row in rows]
    if type(value) is int and 0 <= value - _ERROR_BASE <= 0xFFFF:
        return CellError(_CODES.get(value - _ERROR_BASE, VALUE))
    return value


def _to_excel(result: Any) -> Any:
    if isinstance(result, list):
        return [_to_excel(each) for each in result]
    if isinstance(result, CellError):
        # An error that only passes through has no sentence: Explain goes on to the cell where it began.
        passed_on = result.message.endswith(f"the error {result.code}")
        return f"{_NUMBERS[result.code]} {'' if passed_on else result.message}"
    return result


def _udf(name: str) -> Callable[..., Any]:
    def udf(*args: Any) -> Any:
        try:
            return _to_excel(cells.call(name, [_from_excel(arg) for arg in args]))
        except Exception as error:
            return _to_excel(CellError(VALUE, f"{name} failed unexpectedly: {error!r}"))

    udf.__name__ = name
    # Raw, because xlwings' own reading takes an error for a blank, and the newer errors for numbers.
    return xlwings.func(xlwings.arg("*args", "raw")(udf))


globals().update({name: _udf(name) for name in FUNCTIONS})
