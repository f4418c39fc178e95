"""Functions of whole lists and arrays."""

import math
from functools import cmp_to_key
from typing import Any

import numpy as np

from xlreliability.arguments import Array
from xlreliability.cells import Cell
from xlreliability.errors import NOT_AVAILABLE, NUM, VALUE, CellError
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.standins.registry import HELPERS, refuse_huge, stand_in
from xlreliability.workbook.standins.values import (
    Failure,
    Grid,
    as_logical,
    check,
    match_key,
    order,
    plain_number,
    significant,
)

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


@stand_in("GATHER", into=HELPERS, pattern="r,,r")
def gather(*ranges: Cell | Grid) -> list[list[Cell]]:
    return [[None, *(cell for cells in ranges for cell in Grid.of(cells).cells)]]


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


@stand_in("UNIQUE")
def unique(grid: Grid, by_column: bool = False, only_once: bool = False) -> Grid:
    groups: dict[tuple[Any, ...], list[list[Cell]]] = {}
    for line in (grid.whole().transposed if by_column else grid.whole()).rows:
        groups.setdefault(tuple(map(match_key, line)), []).append(line)
    kept = [lines[0] for lines in groups.values() if len(lines) == 1 or not only_once]
    if not kept:
        raise Failure(VALUE)
    return Grid(kept).transposed if by_column else Grid(kept)


@stand_in("SORT")
def sort(grid: Grid, key: float = 1, direction: float = 1, by_column: bool = False) -> Grid:
    lines = grid.whole().transposed if by_column else grid.whole()
    if direction not in (1, -1) or not 1 <= int(key) <= lines.width:
        raise Failure(VALUE)
    column = int(key) - 1
    if any(isinstance(line[column], CellError) for line in lines.rows):
        raise Unsupported("SORT of error values is not supported")

    def compare(a: list[Cell], b: list[Cell]) -> int:
        return int(direction) * order(a[column], b[column])

    filled = sorted((line for line in lines.rows if line[column] is not None), key=cmp_to_key(compare))
    result = Grid(filled + [line for line in lines.rows if line[column] is None])
    return result.transposed if by_column else result


def _paired(first: Grid, second: Grid) -> tuple[Array, Array]:
    """The pairs in which both are numbers."""
    x, y = _numbers(first), _numbers(second)
    if x.size != y.size:
        raise Failure(NOT_AVAILABLE)
    both = ~np.isnan(x + y)
    if not both.any():
        raise Failure("#DIV/0!")
    return x[both], y[both]


for _name, _term in {
    "SUMX2MY2": lambda x, y: x * x - y * y,
    "SUMX2PY2": lambda x, y: x * x + y * y,
    "SUMXMY2": lambda x, y: (x - y) ** 2,
}.items():
    stand_in(_name)(lambda first, second, term=_term: math.fsum(term(*_paired(first, second))))


def _matrix(grid: Grid, square: bool = False) -> Array:
    if np.isnan(_numbers(grid)).any() or (square and grid.height != grid.width):
        raise Failure(VALUE)
    return grid.numbers.reshape(grid.height, grid.width)


@stand_in("MMULT")
def mmult(first: Grid, second: Grid) -> Grid:
    if first.width != second.height:
        raise Failure(VALUE)
    refuse_huge(first.height * second.width)
    return Grid((_matrix(first) @ _matrix(second)).tolist())


def _well_conditioned(grid: Grid) -> Array:
    matrix = _matrix(grid, square=True)
    if np.linalg.cond(matrix) > 1e12:
        raise Unsupported("the matrix is singular or nearly so, and its result would be rounding error")
    return matrix


stand_in("MINVERSE")(lambda grid: Grid(np.linalg.inv(_well_conditioned(grid)).tolist()))
stand_in("MDETERM")(lambda grid: float(np.linalg.det(_well_conditioned(grid))))


@stand_in("COUNTED", into=HELPERS, pattern="v")
def counted(value: Cell) -> list[list[Cell]]:
    """A value typed into COUNT, as an array that holds a number if the value counts."""
    counts = isinstance(value, float | bool) or (isinstance(value, str) and plain_number(value) is not None)
    return [[0.0 if counts else None, None]]
