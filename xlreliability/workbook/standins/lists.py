"""Functions of whole lists and arrays."""

import math
from typing import Any

import numpy as np

from xlreliability.arguments import Array
from xlreliability.cells import Cell
from xlreliability.errors import NOT_AVAILABLE, NUM, VALUE, CellError
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.standins.registry import HELPERS, stand_in
from xlreliability.workbook.standins.values import Failure, Grid, as_logical, check, significant

stand_in("FIRST", into=HELPERS, pattern="a")(lambda grid: grid.rows[0][0])
stand_in("ROWS", into=HELPERS, pattern="r")(lambda cells: float(Grid.of(check(cells)).height))
stand_in("COLUMNS", into=HELPERS, pattern="r")(lambda cells: float(Grid.of(check(cells)).width))
stand_in("TRANSPOSE", pattern="a")(lambda grid: grid.whole().transposed)


@stand_in("ONLY", into=HELPERS, pattern="a")
def only(grid: Grid) -> Cell:
    if grid.shape != (1, 1):
        raise Unsupported("INDIRECT or OFFSET with an array in the place of one value is not supported")
    return grid.rows[0][0]


@stand_in("WITHOUT ERRORS", into=HELPERS, pattern="a")
def without_errors(grid: Grid) -> Grid:
    # The blanks keep it an array, however few cells are left.
    return Grid([[None, None, *(cell for cell in grid.cells if not isinstance(cell, CellError))]])


def _numbers(grid: Grid) -> Array:
    for _, error in grid.errors:
        raise Failure(error.code)
    return grid.numbers


def _sorted(cells: Cell | Grid) -> Array:
    grid = Grid.of(cells)
    if "sorted" not in grid.memo:
        numbers = _numbers(grid)
        grid.memo["sorted"] = np.sort(numbers[~np.isnan(numbers)])
    return grid.memo["sorted"]


@stand_in("SUMPRODUCT")
def sumproduct(*grids: Grid) -> float:
    if len({grid.shape for grid in grids}) > 1:
        raise Failure(VALUE)
    columns = [np.nan_to_num(_numbers(grid)) for grid in grids]
    if any(len(grid.cells) == 1 and isinstance(grid.cells[0], str) for grid in grids):
        raise Failure(VALUE)
    length = min(map(len, columns))  # what was cut off is blank, and makes its products 0
    return math.fsum(np.prod([column[:length] for column in columns], axis=0))


@stand_in("SMALL")
def small(cells: Cell | Grid, rank: float) -> float:
    numbers = _sorted(cells)
    if not 1 <= rank <= numbers.size:
        raise Failure(NUM)
    return numbers[int(significant(rank)) - 1]


@stand_in("LARGE")
def large(cells: Cell | Grid, rank: float) -> float:
    return small(cells, _sorted(cells).size + 1 - rank)


def _ranks(number: float, cells: Cell | Grid, ascending: float) -> tuple[int, int]:
    """The first and last rank that the number holds."""
    grid = Grid.of(cells)
    if grid.errors:
        raise Unsupported("RANK in a list that holds errors is not supported")
    numbers = _sorted(grid)
    below, up_to = (int(np.searchsorted(numbers, number, side)) for side in ("left", "right"))
    if below == up_to:
        raise Failure(NOT_AVAILABLE)
    return (below + 1, up_to) if ascending else (numbers.size - up_to + 1, numbers.size - below)


stand_in("RANK", "RANK.EQ")(lambda number, cells, ascending=0: float(_ranks(number, cells, ascending)[0]))
stand_in("RANK.AVG")(lambda number, cells, ascending=0: sum(_ranks(number, cells, ascending)) / 2)


@stand_in("FILTER")
def filter_(grid: Grid, keep: Grid, *if_empty: Grid) -> Grid:
    grid, keep = grid.whole(), keep.whole()
    down = keep.shape == (grid.height, 1)
    if not down and keep.shape != (1, grid.width):
        raise Failure(VALUE)
    lines: Any = (grid if down else grid.transposed).rows
    kept = [line for line, wanted in zip(lines, keep.cells, strict=True) if as_logical(wanted)]
    if not kept and not if_empty:
        raise Failure(VALUE)  # how a file stores #CALC!
    return if_empty[0] if not kept else Grid(kept) if down else Grid(kept).transposed
