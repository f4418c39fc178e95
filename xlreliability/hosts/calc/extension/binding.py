"""Binding the bare calls in a document that has just been loaded.

Calc 7.4 does not look for add-ins when it reads an .xlsx file, so such a call turns to #NAME? when computed.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

from .editing import array_at, enter_again, unnoticed

_FORMULAS = 16  # CellFlags.FORMULA
# The time to enter formulas again grows as the square of their number. This many take about a second.
_MOST_ENTERED = 2000


def bind(document: Any, names: list[str]) -> None:
    # A call that is bound reads as the add-in's long name, in which a dot comes before the function's.
    bare_call = re.compile(rf"(?<![\w.!])(?:{'|'.join(names)})\s*\(", re.IGNORECASE)

    def is_unbound(formula: str) -> bool:
        return bool(bare_call.search(formula) and bare_call.search(re.sub(r'"[^"]*"', "", formula)))

    sheets = list(document.Sheets)
    scopes = [document.NamedRanges, *(sheet.NamedRanges for sheet in sheets)]
    defined = [name for scope in scopes for name in scope if is_unbound(name.Content)]
    blocks = [(sheet, corners) for sheet in sheets for corners in _blocks_where(is_unbound, sheet)]
    if not defined and not blocks:
        return
    with unnoticed(document):
        for name in defined:
            name.Content = name.Content
        rows = sum(bottom - top + 1 for _, (_, top, _, bottom) in blocks)
        if rows > _MOST_ENTERED or any(sheet.isProtected() for sheet, _ in blocks):
            # This has Calc read again every formula with a name that it does not know, at once and in
            # locked cells too. It is the second choice, as other add-ins' calls lose their saved values.
            document.NamedRanges.addActionLock()
            document.NamedRanges.removeActionLock()
        else:
            for sheet, corners in blocks:
                enter_again(sheet.getCellRangeByPosition(*corners))


def _blocks_where(holds: Callable[[str], bool], sheet: Any) -> Iterator[tuple[int, int, int, int]]:
    """The formulas for which the test holds, as (left, top, right, bottom) of arrays and runs down a column.

    Not as cells: each cell object costs a millisecond, and slows every edit for as long as it lives.
    """
    in_arrays: set[tuple[int, int]] = set()
    for area in sheet.queryContentCells(_FORMULAS).RangeAddresses:
        block = sheet.getCellRangeByPosition(area.StartColumn, area.StartRow, area.EndColumn, area.EndRow)
        for column, formulas in enumerate(zip(*block.FormulaArray), area.StartColumn):  # noqa: B905
            top = area.StartRow
            for (wanted, is_array), run in itertools.groupby((holds(f), f[:1] == "{") for f in formulas):
                rows = range(top, top + len(list(run)))
                top = rows.stop
                if wanted and not is_array:
                    yield column, rows[0], column, rows[-1]
                elif wanted:
                    for row in (row for row in rows if (column, row) not in in_arrays):
                        at = array_at(sheet.getCellByPosition(column, row)).RangeAddress
                        across, down = (
                            range(at.StartColumn, at.EndColumn + 1),
                            range(at.StartRow, at.EndRow + 1),
                        )
                        in_arrays.update(itertools.product(across, down))
                        yield at.StartColumn, at.StartRow, at.EndColumn, at.EndRow
