"""COUNTIF, SUMIF and their kin."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlreliability.arguments import Array
from xlreliability.cells import Cell
from xlreliability.errors import VALUE, CellError
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.standins.logic import ORDERINGS
from xlreliability.workbook.standins.registry import stand_in
from xlreliability.workbook.standins.values import (
    Failure,
    Grid,
    has_wildcard,
    order,
    plain_number,
    refuse_local_number,
    wildcard,
)

Mask = NDArray[np.bool_]

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=|)(.*)", re.DOTALL)
_ERROR = re.compile(r"#(?:N/A|DIV/0!|NAME\?|NULL!|NUM!|REF!|VALUE!)")


def _key(value: Cell) -> tuple[type, Any]:
    """What equal values share. The text "5" equals the number 5 here."""
    if not isinstance(value, str):
        return type(value), value
    number = plain_number(value)
    return (str, value.lower()) if number is None else (float, number)


def _index(grid: Grid) -> tuple[dict[tuple[type, Any], int], NDArray[np.intp]]:
    """A number for each distinct value, and each cell's number."""
    if "index" not in grid.memo:
        distinct: dict[tuple[type, Any], int] = {}
        grid.memo["index"] = (
            distinct,
            np.array([distinct.setdefault(_key(c), len(distinct)) for c in grid.cells]),
        )
    return grid.memo["index"]


def _equal_to(grid: Grid, value: Cell) -> Mask:
    distinct, codes = _index(grid)
    return codes == distinct.get(_key(value), -1)


def _texts_where(grid: Grid, holds: Callable[[str], Any]) -> Mask:
    return np.array([isinstance(cell, str) and bool(holds(cell)) for cell in grid.cells])


def _matching(grid: Grid, criterion: Cell) -> Mask:
    if not isinstance(criterion, str):
        return _equal_to(grid, 0.0 if criterion is None else criterion)
    symbol, text = _CRITERION.findall(criterion)[0]
    number = plain_number(text)
    if symbol in ORDERINGS:
        if number is not None:
            return ORDERINGS[symbol](grid.numbers, number)
        refuse_local_number(text)
        if not text or text.upper() in ("TRUE", "FALSE") or _ERROR.fullmatch(text):
            raise Unsupported(f'the criterion "{criterion}" is not supported')
        return _texts_where(grid, lambda cell: ORDERINGS[symbol](order(cell, text), 0))
    if not text:
        found = _equal_to(grid, None) | (_equal_to(grid, "") if not symbol else False)
    elif number is not None:
        found = grid.numbers == number if symbol == "<>" else _equal_to(grid, number)
    elif text.upper() in ("TRUE", "FALSE"):
        found = _equal_to(grid, text.upper() == "TRUE")
    elif _ERROR.fullmatch(text.upper()):
        found = _equal_to(grid, CellError(text.upper()))
    elif has_wildcard(text):
        found = _texts_where(grid, wildcard(text).fullmatch)
    else:
        if not np.isnan(grid.numbers).all():
            refuse_local_number(text)
        found = _equal_to(grid, text)
    return ~found if symbol == "<>" else found


def _all_matching(like: Grid, pairs: tuple[Any, ...]) -> Mask:
    found = np.ones(like.height * like.width, dtype=bool)
    for cells, criterion in zip(pairs[::2], pairs[1::2], strict=True):
        grid = Grid.of(cells)
        if grid.shape != like.shape:
            raise Failure(VALUE)
        mask = _matching(grid, criterion)[: found.size]
        # A grid that was cut shorter than `like` goes on as its blank last row does.
        found &= np.pad(mask, (0, found.size - mask.size), mode="edge") if mask.size < found.size else mask
    return found


def _selected(cells: Cell | Grid, pairs: tuple[Any, ...]) -> Array:
    grid = Grid.of(cells)
    found = _all_matching(grid, pairs)
    for index, error in grid.errors:
        if found[index]:
            raise Failure(error.code)
    numbers = grid.numbers[found]
    return numbers[~np.isnan(numbers)]


@stand_in("COUNTIF", "COUNTIFS")
def countifs(*pairs: Any) -> float:
    grid = max(map(Grid.of, pairs[::2]), key=lambda grid: grid.height)
    found = _all_matching(grid, pairs)
    return float(np.count_nonzero(found) + (grid.cut_rows * grid.width if found[-1] else 0))


@stand_in("COUNTBLANK")
def countblank(cells: Cell | Grid) -> float:
    return countifs(cells, "")


@stand_in("SUMIFS")
def sumifs(cells: Cell | Grid, *pairs: Any) -> float:
    return math.fsum(_selected(cells, pairs))


@stand_in("AVERAGEIFS")
def averageifs(cells: Cell | Grid, *pairs: Any) -> float:
    numbers = _selected(cells, pairs)
    return math.fsum(numbers) / numbers.size


@stand_in("MINIFS")
def minifs(cells: Cell | Grid, *pairs: Any) -> float:
    return min(_selected(cells, pairs).tolist(), default=0.0)


@stand_in("MAXIFS")
def maxifs(cells: Cell | Grid, *pairs: Any) -> float:
    return max(_selected(cells, pairs).tolist(), default=0.0)


def _with_one_criterion(total: Callable[..., float]) -> Callable[..., float]:
    def with_one(tested: Cell | Grid, criterion: Cell, *added: Cell | Grid) -> float:
        cells = added[0] if added else tested
        if Grid.of(cells).shape != Grid.of(tested).shape:
            raise Unsupported("SUMIF or AVERAGEIF with computed ranges of different sizes is not supported")
        return total(cells, tested, criterion)

    return with_one


stand_in("SUMIF")(_with_one_criterion(sumifs))
stand_in("AVERAGEIF")(_with_one_criterion(averageifs))
