"""The Python side of the engine: our functions and the stand-ins, and a record of what went wrong where."""

import math
import re
import secrets
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from xlreliability import cells
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import NOT_AVAILABLE, CellError
from xlreliability.workbook.addresses import cell_name
from xlreliability.workbook.engine import Engine
from xlreliability.workbook.formula.parser import parse
from xlreliability.workbook.formula.resolve import Resolver
from xlreliability.workbook.formula.translate import callback_name
from xlreliability.workbook.formula.tree import ArrayScope, Call, Reference, Unknown, Unsupported
from xlreliability.workbook.formula.trusted import TRUSTED, Pattern
from xlreliability.workbook.plan import ERROR_CELLS, Plan
from xlreliability.workbook.standins import HELPERS, ON_ARRAYS, STAND_INS
from xlreliability.workbook.standins.registry import StandIn, refuse_huge
from xlreliability.workbook.standins.values import Failure, Grid, as_text

# A task's position in the plan, and a row.
Site = tuple[int, int]

_WAITING = CellError(NOT_AVAILABLE)
# Not bool: as a key, TRUE would pass for 1.
_BATCHED_TYPES = frozenset({float, str, type(None)})
_SINGLE_TYPES = frozenset({float, bool, type(None)})
_R1C1 = re.compile(r"(?i)R(?:([0-9]+)|\[(-?[0-9]+)\])?C(?:([0-9]+)|\[(-?[0-9]+)\])?")


class Callbacks:
    """Our calls from the `batched` sites are only collected, to be answered as arrays between rounds."""

    def __init__(self, plan: Plan, on_call: Callable[[], None], watched: bool) -> None:
        self.plan, self.on_call = plan, on_call
        self.batched: set[int] = set()
        # The result of the first of a cell's calls that failed: an error, or rows that hold one.
        self.failures: dict[Site, Any] = {}
        self.doubts: dict[Site, Unsupported] = {}
        # Each of our calls as (name, arguments, result), if that is wanted.
        self.watched: dict[Site, list[tuple[str, Any, Any]]] | None = defaultdict(list) if watched else None
        self.arrays: dict[int, Grid] = {}
        self.waiting: dict[tuple[str, int], dict[tuple[Any, ...], None]] = defaultdict(dict)
        self._answers: dict[str, dict[tuple[Any, ...], Any]] = {name: {} for name in FUNCTIONS}
        # A kept grid travels through the engine as a text that no user could have typed.
        self._handle = secrets.token_hex(8)
        self._kept: dict[str, Grid] = {}

    def register(self, engine: Engine) -> None:
        for name in FUNCTIONS:
            engine.register(callback_name(name), partial(self._our_call, name))
        for name, stand_in in {**STAND_INS, **ON_ARRAYS, **HELPERS}.items():
            engine.register(callback_name(name), partial(self._stand_in, stand_in))
        engine.register(callback_name("KEEP"), self._keep)
        engine.register(callback_name("EACH"), partial(self._stand_in, self._each))
        engine.register(callback_name("ITEM"), partial(self._placed, self._item))
        engine.register(callback_name("INDIRECT"), partial(self._placed, self._indirect))

    def answer_waiting(self, answer: Callable[[str, list[Any]], list[Any]]) -> None:
        for (name, _), waiting in self.waiting.items():
            self._answers[name].update(zip(waiting, answer(name, list(waiting)), strict=True))
        self.waiting.clear()
        self.failures.clear()
        if self.watched:
            self.watched.clear()

    def expect(self, name: str, calls: Iterable[tuple[Any, ...]]) -> None:
        """Have these calls answered with the next batch."""
        for args in calls:
            if _BATCHED_TYPES.issuperset(map(type, args)):
                self.waiting[name, len(args)][args] = None

    def _our_call(self, name: str, site: float, row: float, _round: float, *args: Any) -> Any:
        self.on_call()
        if _BATCHED_TYPES.issuperset(map(type, args)):
            result = self._answers[name].get(args)
            if result is None and site in self.batched:
                self.waiting[name, len(args)][args] = None
                return _WAITING
            if result is None:
                result = self._answers[name][args] = cells.call(name, args)
        elif self.waiting and any(arg == _WAITING for arg in args):
            return _WAITING
        else:
            result = self._stand_in(partial(_call_on_ranges, name), site, row, *args)
        if type(result) is not float or self.watched is not None:
            self.record((int(site), int(row)), name, args, result)
        return result

    def record(self, site: Site, name: str, args: tuple[Any, ...], result: Any) -> None:
        if first_error(result):
            self.failures.setdefault(site, result)
        # The engine may try a cell twice.
        if self.watched is not None and (name, args, result) not in self.watched[site]:
            self.watched[site].append((name, args, result))

    def _keep(self, _site: float, cut_rows: float, value: Any) -> str:
        handle = f"{self._handle}{len(self._kept)}"
        self._kept[handle] = Grid(value if type(value) is list else [[value]], int(cut_rows))
        return handle

    def _stand_in(self, function: Callable[..., Any], site: float, row: float, *args: Any) -> Any:
        kept = self._kept
        try:
            if not _SINGLE_TYPES.issuperset(map(type, args)):
                args = tuple(
                    Grid(a) if type(a) is list else kept.get(a, a) if type(a) is str else a for a in args
                )
            result = function(*args)
        except Unsupported as doubt:
            self.doubts.setdefault((int(site), int(row)), doubt.with_traceback(None))
            return CellError(doubt.code)
        return result.rows if type(result) is Grid else result

    def _placed(self, method: Callable[..., Any], site: float, row: float, *args: Any) -> Any:
        return self._stand_in(partial(method, int(site), int(row)), site, row, *args)

    def _item(self, site: int, _top: int, array: Any, row: float, column: float) -> Any:
        grid, run = Grid.of(array), self.plan.tasks[site].run
        self.arrays[site] = grid
        is_error = grid.shape == (1, 1) and grid.errors
        if (
            run.kind == "spill"
            and grid.shape != (run.area.height, run.area.width)
            and not is_error
            and not self.waiting
        ):
            raise Unsupported(
                f"its result would now spill over {grid.height} by {grid.width} cells, not {run.area}"
            )
        return grid.spread_at(int(row), int(column))

    def _each(self, name: str, *args: Any) -> Any:
        """One of the engine's functions, spread over arrays."""
        calls: dict[tuple[Any, ...], tuple[Any, ...]] = {}
        count = Pattern(repeating="v", required="")

        def key(*values: Any) -> tuple[Any, ...]:
            typed = (*values, *map(type, values))
            calls[typed] = values
            return typed

        keys = Grid.of(StandIn(key, count)(*args))
        engine = Engine(None, self.plan.book.date1904)
        results: dict[Any, Any] = dict(zip(calls, engine.call_each(name, list(calls.values())), strict=True))
        return Grid([[results[cell] for cell in row] for row in keys.rows])

    def _indirect(self, site: int, row: int, *args: Any) -> Any:
        """The address that INDIRECT is given, in the engine's names and with names and tables resolved."""
        run = self.plan.tasks[site].run

        def address(text: Any, is_a1: bool = True) -> str:
            text = as_text(text) if is_a1 else _from_r1c1(text, row, run.left)
            try:
                node = Resolver(self.plan.book, run.sheet, row, run.left).resolve(parse(text, row))
            except Unsupported:
                raise Failure("#REF!") from None
            while isinstance(node, ArrayScope):
                node = node.args[0]
            if isinstance(node, Reference):
                area = node.at(row)
                if node.sheet == run.sheet and area.contains(row, run.left):
                    raise Unsupported("INDIRECT refers to its own cell")
                refuse_huge(area.height * area.width)
                return f"{self.plan.sheet_code(node.sheet)}!{area}"
            if isinstance(node, Call) or (isinstance(node, Unknown) and node.foreign) or ":" in text:
                raise Unsupported(f'INDIRECT of "{text}" is not supported')
            raise Failure("#REF!")

        target = StandIn(address, TRUSTED["INDIRECT"])(*args)
        # The engine's INDIRECT turns every error into #VALUE!, so it is sent to a cell that holds the error.
        return ERROR_CELLS.get(target.code, target) if isinstance(target, CellError) else target


def _call_on_ranges(name: str, *args: Any) -> Any:
    shapes = [arg.shape for arg in args if isinstance(arg, Grid)]
    refuse_huge(math.prod(map(max, zip(*shapes, strict=True))))
    return cells.call(name, [arg.rows if isinstance(arg, Grid) else arg for arg in args])


def first_error(result: Any) -> CellError | None:
    if isinstance(result, list):
        return next((cell for row in result for cell in row if isinstance(cell, CellError)), None)
    return result if isinstance(result, CellError) else None


def _from_r1c1(text: str, row: int, column: int) -> str:
    sheet, mark, corners = text.rpartition("!")
    names = []
    for corner in corners.split(":"):
        if not (match := _R1C1.fullmatch(corner)):
            raise Unsupported(f'INDIRECT of "{text}" in R1C1 style is not supported')
        place = int(match[1] or row + int(match[2] or 0)), int(match[3] or column + int(match[4] or 0))
        if min(place) < 1:
            raise Failure("#REF!")
        names.append(cell_name(*place))
    return sheet + mark + ":".join(names)
