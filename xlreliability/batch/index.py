"""The index of a batch of recalculations: a workbook with a row of results for each book."""

import io
import math
import os
from collections.abc import Sequence
from pathlib import Path

import xlsxwriter

from xlreliability.batch.files import INDEX_AUTHOR, identity, is_index
from xlreliability.batch.runner import Entry
from xlreliability.cells import Cell
from xlreliability.display import format_value, printable
from xlreliability.errors import CellError, InputError
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW
from xlreliability.workbook.package import check_writable

# Of a workbook with no named results, whose every call would need a column.
_MOST_UNNAMED = 60


def check_index(path: Path, targets: Sequence[Path | None], folder: Path | None) -> None:
    """Refuse an index that could not be written, or would replace a workbook. `folder` may be made later."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"the index {path} must end in .xlsx")
    if os.path.isdir(path.parent) or not folder or identity(folder) != identity(path.parent):
        check_writable(path)
    is_target = identity(path) in {identity(target) for target in targets if target}
    if is_target or (os.path.exists(path) and not is_index(path)):
        raise InputError(f"{path} is not an index, and would be overwritten; give --index another name")


def index_workbook(entries: Sequence[Entry]) -> bytes:
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as workbook:
        workbook.set_properties({"author": INDEX_AUTHOR})
        _add_sheet(workbook, "Results", _results(entries))
        _add_sheet(workbook, "Problems", _problems(entries))
    return packed.getvalue()


def _results(entries: Sequence[Entry]) -> list[list[Cell]]:
    headers: dict[str, str] = {}  # Excel's names ignore case
    rows = []
    for entry in entries:
        results = entry.outcome.results
        shown = results if results and results[0].name else results[:_MOST_UNNAMED]
        labels = [result.name or str(result.place) for result in shown]
        keys = [headers.setdefault(label.casefold(), label) for label in labels]
        state = entry.outcome.state
        if len(shown) < len(results):
            state += f"; the first {len(shown)} of {len(results):,} results"
        rows.append((entry, state, {key: result.value for key, result in zip(keys, shown, strict=True)}))
    names = list(headers.values())[: MAX_COLUMN - 3]
    return [
        ["Workbook", "State", "Written", *names],
        *(
            [printable(str(entry.book)), state, printable(str(entry.written or "")), *map(values.get, names)]
            for entry, state, values in rows
        ),
    ]


def _problems(entries: Sequence[Entry]) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["Workbook", "Cell", "Kind", "Value", "Cause"]]
    for entry in entries:
        book, outcome = printable(str(entry.book)), entry.outcome
        if outcome.failure:
            rows.append([book, None, outcome.state, None, printable(outcome.failure)])
        rows += ([book, p.address, p.kind, p.value, p.cause] for p in outcome.problems)
        rows += ([book, None, "note", None, note] for note in outcome.notes)
    if len(rows) > MAX_ROW:
        rows[MAX_ROW - 1 :] = [[f"and {len(rows) - MAX_ROW + 1:,} more"]]
    return rows


def _add_sheet(workbook: xlsxwriter.Workbook, name: str, rows: list[list[Cell]]) -> None:
    sheet = workbook.add_worksheet(name)
    header = workbook.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"})
    error = workbook.add_format({"font_color": "#8A1C1C", "bg_color": "#FBE0DE"})
    widths = [10] * len(rows[0])
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            widths[c] = max(widths[c], len(format_value(value)) + 4)
            if isinstance(value, bool):
                sheet.write_boolean(r, c, value)
            elif isinstance(value, float):
                near_one = {"num_format": _enough_decimals(value)} if 0.9999 < value < 1 else None
                sheet.write_number(r, c, value, near_one and workbook.add_format(near_one))
            elif value:  # always as a string: a name such as =1+1 is no formula
                style = header if r == 0 else error if isinstance(value, CellError) else None
                sheet.write_string(r, c, str(value), style)
    for c, width in enumerate(widths):
        sheet.set_column(c, c, min(width, 80))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows) - 1, len(widths) - 1)


def _enough_decimals(value: float) -> str:
    """A format in which a P does not read as 1. A spreadsheet shows 15 digits at most."""
    decimals = 1 - math.floor(math.log10(1 - value))
    return "0." + "0" * decimals if decimals <= 15 else '"> 0.99999999999999"'
