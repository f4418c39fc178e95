"""Declaring stand-ins, and spreading them over arrays."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from xlreliability.errors import NUM, CellError
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.formula.trusted import TRUSTED, Pattern
from xlreliability.workbook.standins.values import Failure, Grid, as_logical, as_number, as_text

MAX_ARRAY_CELLS = 10_000_000

_READERS: dict[str, Callable[[Any], Any]] = {"n": as_number, "t": as_text, "b": as_logical, "a": Grid.of}


@dataclass(frozen=True)
class StandIn:
    body: Callable[..., Any]
    pattern: Pattern

    def __call__(self, *args: Any) -> Any:
        letters = _letters(self.pattern, len(args))
        if Grid not in map(type, args):
            return self._once(letters, args)
        spread = {i: arg for i, arg in enumerate(args) if type(arg) is Grid and letters[i] not in "ra"}
        if not spread:
            return self._once(letters, args)

        def element(row: int, column: int) -> Any:
            result = self._once(
                letters, [spread[i].spread_at(row, column) if i in spread else a for i, a in enumerate(args)]
            )
            return result.rows[0][0] if type(result) is Grid else result

        height, width = max(g.height for g in spread.values()), max(g.width for g in spread.values())
        refuse_huge(height * width)
        return Grid([[element(row, column) for column in range(width)] for row in range(height)])

    def _once(self, letters: str, args: Any) -> Any:
        try:
            if letters.strip("vr"):
                args = [
                    _READERS[k](arg) if k in _READERS else arg for k, arg in zip(letters, args, strict=True)
                ]
            result = self.body(*args)
        except Failure as failure:
            return CellError(failure.code)
        except ZeroDivisionError:
            return CellError("#DIV/0!")
        except OverflowError:
            return CellError(NUM)
        return CellError(NUM) if isinstance(result, float) and not math.isfinite(result) else result


@cache
def _letters(pattern: Pattern, count: int) -> str:
    return pattern.letters(count) or ""


def refuse_huge(cells: int) -> None:
    if cells > MAX_ARRAY_CELLS:
        raise Unsupported(f"an array would have {cells:,} cells; the limit is {MAX_ARRAY_CELLS:,}")


# Used for every call of the function.
STAND_INS: dict[str, StandIn] = {}
# Used where the function is spread over an array. Single calls stay with the engine, which skips branches.
ON_ARRAYS: dict[str, StandIn] = {}
# Operators, and steps that the translation adds.
HELPERS: dict[str, StandIn] = {}


def stand_in(
    *names: str, into: dict[str, StandIn] = STAND_INS, pattern: str | None = None
) -> Callable[..., Any]:
    def register(body: Callable[..., Any]) -> Callable[..., Any]:
        for name in names:
            into[name] = StandIn(body, TRUSTED[name] if pattern is None else Pattern(*pattern.split(",")))
        return body

    return register
