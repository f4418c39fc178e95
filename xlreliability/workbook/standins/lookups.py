"""MATCH, VLOOKUP and their kin. An approximate match halves its list as Excel does, sorted or not."""

from collections.abc import Sequence
from itertools import pairwise

from xlreliability.cells import Cell
from xlreliability.errors import NOT_AVAILABLE, VALUE, CellError
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW, column_letters, quote_sheet
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.standins.registry import HELPERS, stand_in
from xlreliability.workbook.standins.values import (
    Failure,
    Grid,
    check,
    has_wildcard,
    match_key,
    order,
    wildcard,
)


def _line(grid: Grid, code: str = NOT_AVAILABLE) -> Grid:
    if grid.height > 1 and grid.width > 1:
        raise Failure(code)
    return grid


def _table(cells: Cell | Grid) -> Grid:
    return Grid.of(check(cells))


def _order(cell: Cell, wanted: Cell) -> int:
    """Lookups tell apart numbers that the = operator calls equal."""
    if isinstance(cell, float) and isinstance(wanted, float):
        return (cell > wanted) - (cell < wanted)
    return order(cell, wanted)


def _exact(wanted: Cell, line: Grid, wildcards: bool, last: bool = False) -> int | None:
    positions = range(len(line.cells))
    if wildcards and isinstance(wanted, str) and has_wildcard(wanted):
        pattern = wildcard(wanted)
        searched = reversed(positions) if last else positions
        return next(
            (i for i in searched if isinstance(c := line.cells[i], str) and pattern.fullmatch(c)), None
        )
    if ("exact", last) not in line.memo:
        line.memo["exact", last] = {
            match_key(line.cells[i]): i for i in (positions if last else reversed(positions))
        }
    return line.memo["exact", last].get(match_key(wanted))


def _bisect(wanted: Cell, cells: Sequence[Cell], descending: bool = False) -> int | None:
    low, high, best = 0, len(cells) - 1, None
    while low <= high:
        middle = (low + high) // 2
        # Cells of another kind, such as a heading, are stepped over.
        probe = next((i for i in range(middle, high + 1) if type(cells[i]) is type(wanted)), None)
        side = 1 if probe is None else _order(cells[probe], wanted) * (-1 if descending else 1)
        if probe is None or side > 0:
            high = middle - 1
        elif side < 0:
            best, low = probe, probe + 1
        else:
            step = -1 if descending else 1
            while 0 <= probe + step < len(cells) and match_key(cells[probe + step]) == match_key(wanted):
                probe += step
            return probe
    return best


def _find(wanted: Cell, line: Grid, kind: float) -> int:
    check(wanted)
    if wanted is None:
        raise Failure(NOT_AVAILABLE)
    if kind < 0 or (kind and line.cut_rows):
        _require_sorted(line, type(wanted), kind < 0)
    position = _bisect(wanted, line.cells, kind < 0) if kind else _exact(wanted, line, wildcards=True)
    if position is None:
        raise Failure(NOT_AVAILABLE)
    return position


def _require_sorted(line: Grid, kind: type, descending: bool) -> None:
    """On an unsorted list the result rests on the path of the search, which is known only for a plain one."""
    if ("sorted", kind, descending) not in line.memo:
        cells = [cell for cell in line.cells if type(cell) is kind]
        steps = (_order(a, b) * (-1 if descending else 1) for a, b in pairwise(cells))
        line.memo["sorted", kind, descending] = all(step <= 0 for step in steps)
    if not line.memo["sorted", kind, descending]:
        raise Unsupported("this approximate match needs a sorted list")


@stand_in("MATCH")
def match(wanted: Cell, cells: Cell | Grid, kind: float = 1) -> float:
    return _find(wanted, _line(_table(cells)), kind) + 1.0


@stand_in("VLOOKUP")
def vlookup(wanted: Cell, cells: Cell | Grid, column: float, approximate: bool = True) -> Cell:
    table = _table(cells)
    if "keys" not in table.memo:
        table.memo["keys"] = Grid([row[:1] for row in table.rows], table.cut_rows)
    position = _find(wanted, table.memo["keys"], approximate)
    if not 1 <= int(column) <= table.width:
        raise Failure(VALUE if column < 1 else "#REF!")
    return table.rows[position][int(column) - 1]


@stand_in("HLOOKUP")
def hlookup(wanted: Cell, cells: Cell | Grid, row: float, approximate: bool = True) -> Cell:
    table = _table(cells)
    if table.height < row <= table.shape[0]:
        row = table.height
    return vlookup(wanted, table.transposed, row, approximate)


@stand_in("LOOKUP")
def lookup(wanted: Cell, keys: Grid, results: Grid | None = None) -> Cell:
    if results is None:
        table = keys.transposed if keys.width > keys.shape[0] else keys
        return vlookup(wanted, table, table.width)
    if max(keys.shape) > max(results.shape) or min(keys.shape) > 1:
        raise Unsupported("LOOKUP with lists of different sizes is not supported")
    # LOOKUP(9E+307, A:A) and its like ask for the last entry, which the cut rows cannot move.
    entries = [i for i, cell in enumerate(keys.cells) if type(cell) is type(wanted)] if keys.cut_rows else []
    is_past_all = entries and all(_order(keys.cells[i], wanted) < 0 for i in entries)
    position = entries[-1] if is_past_all else _find(wanted, keys, 1)
    return _line(results).cells[min(position, len(results.cells) - 1)]


def _find_x(wanted: Cell, line: Grid, mode: float, search: float) -> int | None:
    check(wanted)
    if mode not in (-1, 0, 1, 2) or search not in (-2, -1, 1, 2) or (mode == 2 and abs(search) == 2):
        raise Unsupported("this match mode or search mode is not supported")
    if abs(search) == 2:
        # A binary search finds what a plain one does, if the list is sorted and holds each key once.
        cells = [cell for cell in line.cells if cell is not None]
        pairs = pairwise(cells)
        if wanted is None or line.errors or any(_order(a, b) * search >= 0 for a, b in pairs):
            raise Unsupported("a binary search of a list that is unsorted, or has repeats, is not supported")
    position = _exact(wanted, line, wildcards=mode == 2, last=search == -1)
    if position is not None or mode in (0, 2):
        return position
    if wanted is None:
        raise Unsupported("the nearest match to a blank cell is not supported")
    positions = range(len(line.cells))
    for index in reversed(positions) if search == -1 else positions:
        cell = line.cells[index]
        if cell is None or isinstance(cell, CellError) or _order(cell, wanted) != mode:
            continue
        if position is None or _order(cell, line.cells[position]) == -mode:
            position = index
    if mode == 1 and position is None and None in line.cells:
        raise Unsupported("the next larger value in a list with blank cells is not supported")
    return position


@stand_in("XMATCH")
def xmatch(wanted: Cell, keys: Grid, mode: float = 0, search: float = 1) -> float:
    position = _find_x(wanted, _line(keys, VALUE), mode, search)
    if position is None:
        raise Failure(NOT_AVAILABLE)
    return position + 1.0


@stand_in("XLOOKUP")
def xlookup(
    wanted: Cell, keys: Grid, results: Grid, fallback: Grid | None = None, mode: float = 0, search: float = 1
) -> Cell | Grid:
    down = keys.width == 1 and keys.shape[0] == results.shape[0]
    if not down and not (keys.height == 1 and keys.width == results.width):
        raise Failure(VALUE)
    position = _find_x(wanted, keys, mode, search)
    if position is None:
        found = fallback or Grid.of(CellError(NOT_AVAILABLE))
    elif down:
        found = Grid([results.rows[min(position, results.height - 1)]])
    else:
        found = Grid([[row[position]] for row in results.whole().rows])
    return found.rows[0][0] if found.shape == (1, 1) else found


@stand_in("INDEX", into=HELPERS)
def index(grid: Grid, row: float, column: float | None = None) -> Cell | Grid:
    """INDEX of an array. That of a range stays with the engine, as it gives a reference."""
    if column is None:
        row, column = (1, row) if grid.height == 1 else (row, 0)
    row, column = int(row), int(column)
    if row < 0 or column < 0:
        raise Failure(VALUE)
    if row > grid.shape[0] or column > grid.width:
        raise Failure("#REF!")
    rows = [grid.rows[min(row, grid.height) - 1]] if row else grid.whole().rows
    picked = Grid([[cells[column - 1]] for cells in rows] if column else rows)
    return picked.rows[0][0] if picked.shape == (1, 1) else picked


@stand_in("ADDRESS")
def address(row: float, column: float, kind: float = 1, is_a1: bool = True, sheet: str = "") -> str:
    if not (1 <= row < MAX_ROW + 1 and 1 <= column < MAX_COLUMN + 1 and 1 <= kind < 5):
        raise Failure(VALUE)
    if "[" in sheet:
        raise Unsupported("ADDRESS in another workbook is not supported")
    fixed_row, fixed_column = kind < 3, int(kind) % 2 == 1
    prefix = f"{quote_sheet(sheet)}!" if sheet else ""
    if is_a1:
        return f"{prefix}{'$' * fixed_column}{column_letters(int(column))}{'$' * fixed_row}{int(row)}"
    parts = (("R", int(row), fixed_row), ("C", int(column), fixed_column))
    return prefix + "".join(f"{axis}{n}" if fixed else f"{axis}[{n}]" for axis, n, fixed in parts)
