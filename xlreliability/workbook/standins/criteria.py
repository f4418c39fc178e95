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
    check,
    has_wildcard,
    order,
    plain_number,
    refuse_local_number,
    wildcard,
)

Mask = NDArray[np.bool_]
Positions = NDArray[np.intp]

_CRITERION = re.compile(r"(<=|>=|<>|<|>|=|)(.*)", re.DOTALL)
_ERROR = re.compile(r"#(?:N/A|DIV/0!|NAME\?|NULL!|NUM!|REF!|VALUE!)")


def _key(value: Cell) -> tuple[type, Any]:
    """What equal values share. The text "5" equals the number 5 here."""
    if not isinstance(value, str):
        return type(value), value
    number = plain_number(value)
    return (str, value.lower()) if number is None else (float, number)


class _Index:
    """A grid's cells by value, built once for all the rows of a filled column."""

    def __init__(self, grid: Grid) -> None:
        self._codes: dict[tuple[type, Any], int] = {}
        self._cell_codes = np.array([self._codes.setdefault(_key(c), len(self._codes)) for c in grid.cells])
        self._by_code = np.argsort(self._cell_codes, kind="stable")
        self._starts = np.concatenate([[0], np.cumsum(np.bincount(self._cell_codes))])

    @classmethod
    def of(cls, grid: Grid) -> "_Index":
        if cls not in grid.memo:
            grid.memo[cls] = cls(grid)
        return grid.memo[cls]

    def positions(self, value: Cell) -> Positions:
        code = self._codes.get(_key(value))
        return (
            self._by_code[:0] if code is None else self._by_code[self._starts[code] : self._starts[code + 1]]
        )

    def equal(self, value: Cell, among: Positions) -> Mask:
        return self._cell_codes[among] == self._codes.get(_key(value), -1)


def _texts_where(grid: Grid, among: Positions, holds: Callable[[str], Any]) -> Mask:
    cells = (grid.cells[index] for index in among.tolist())
    return np.array([isinstance(cell, str) and bool(holds(cell)) for cell in cells], dtype=bool)


def _sought(grid: Grid, criterion: Cell) -> tuple[str, Cell]:
    """A criterion as an operator and a value. The empty criterion has no operator."""
    if not isinstance(criterion, str):
        return "=", 0.0 if criterion is None else criterion
    symbol, text = _CRITERION.findall(criterion)[0]
    if not text:
        return symbol, None
    value: Cell = plain_number(text)
    if value is None:
        value = {"TRUE": True, "FALSE": False}.get(text.upper(), text)
    if _ERROR.fullmatch(text.upper()):
        value = CellError(text.upper())
    if isinstance(value, str) and grid.has_numbers:
        refuse_local_number(value)
    return symbol or "=", value


def _is_pattern(value: Cell) -> bool:
    return isinstance(value, str) and has_wildcard(value)


def _passing(grid: Grid, symbol: str, value: Cell, among: Positions) -> Mask:
    if symbol in ORDERINGS:
        if isinstance(value, float):
            return ORDERINGS[symbol](grid.numbers[among], value)
        if not isinstance(value, str):
            raise Unsupported(f"a criterion with {symbol} and neither a number nor a text is not supported")
        return _texts_where(grid, among, lambda cell: ORDERINGS[symbol](order(cell, value), 0))
    if not symbol:
        return _Index.of(grid).equal(None, among) | _Index.of(grid).equal("", among)
    if _is_pattern(value):
        found = _texts_where(grid, among, wildcard(str(value)).fullmatch)
    elif symbol == "<>" and isinstance(value, float):
        found = grid.numbers[among] == value
    else:
        found = _Index.of(grid).equal(value, among)
    return ~found if symbol == "<>" else found


def _all_matching(like: Grid, pairs: tuple[Any, ...]) -> Positions:
    """The positions that pass every criterion. Each criterion tests only what the earlier ones left."""
    found, size = None, like.height * like.width
    for cells, criterion in zip(pairs[::2], pairs[1::2], strict=True):
        grid = Grid.of(cells)
        if grid.shape != like.shape:
            raise Failure(VALUE)
        symbol, value = _sought(grid, criterion)
        if found is None and symbol == "=" and not _is_pattern(value) and grid.height == like.height:
            found = _Index.of(grid).positions(value)
        else:
            found = np.arange(size) if found is None else found
            # A grid that was cut shorter than `like` goes on as its blank last cell does.
            found = found[_passing(grid, symbol, value, np.minimum(found, len(grid.cells) - 1))]
    assert found is not None
    return found


def _selected(cells: Cell | Grid, pairs: tuple[Any, ...]) -> Array:
    grid = Grid.of(cells)
    found = _all_matching(grid, pairs)
    numbers = grid.numbers[found]
    for index in found[np.isnan(numbers)].tolist() if grid.errors else ():
        check(grid.cells[index])
    return numbers[~np.isnan(numbers)]


@stand_in("COUNTIF", "COUNTIFS")
def countifs(*pairs: Any) -> float:
    grid = max(map(Grid.of, pairs[::2]), key=lambda grid: grid.height)
    found = _all_matching(grid, pairs)
    blanks_pass = found.size and found[-1] == len(grid.cells) - 1
    return float(found.size + (grid.cut_rows * grid.width if blanks_pass else 0))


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
