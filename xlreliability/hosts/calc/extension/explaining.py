"""Finding the sentence behind a cell's error. Calc does not tell a function which cell calls it, so the cell
is computed again while we listen."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import Any

from .editing import array_at, enter_again, unnoticed

_ERROR_RESULTS = 4  # FormulaResult.ERROR
_COLUMN_RELATIVE, _ROW_RELATIVE, _SHEET_RELATIVE, _DELETED = 1, 4, 16, 2 | 8 | 32  # ReferenceFlags
_MOST_SENTENCES = 5
_MOST_CELLS = 200
_NOT_OURS = (
    "No xlreliability function was found to raise it. Calc does not make a call that has too many "
    "arguments, or an error among them."
)
_UNKNOWN_NAME = (
    "A name in the formula is misspelt or unknown. If Excel saved this workbook, close it and run: "
    "xlreliability repair"
)

_heard: list[str] | None = None


def report_failure(sentence: str) -> None:
    if _heard is not None:
        _heard.append(sentence)


def explain(document: Any) -> str:
    """The sentences for the selected cell's error, from that cell or from the one where it began."""
    selection = document.CurrentSelection
    is_cells = selection.supportsService("com.sun.star.sheet.SheetCellRange")
    cell = next(_errors_in(selection), None) if is_cells else None
    if cell is None:
        return "Select a cell that shows an error, such as #NUM!."

    waiting, seen = [cell], {cell.AbsoluteName}
    with unnoticed(document):
        while waiting and len(seen) < _MOST_CELLS:
            cell = waiting.pop()
            sentences = _listen_to(cell)
            if sentences:
                return _report(cell, sentences)
            sources = [source for block in _read_by(document, cell) for source in _errors_in(block)]
            waiting += [source for source in reversed(sources) if source.AbsoluteName not in seen]
            seen.update(source.AbsoluteName for source in sources)
    return _report(cell, [_UNKNOWN_NAME if cell.String == "#NAME?" else _NOT_OURS])


def _listen_to(cell: Any) -> list[str]:
    global _heard
    _heard = []
    try:
        formula = cell.Formula
        if "ORG.XLRELIABILITY." not in formula.upper():
            return []
        if not cell.Spreadsheet.isProtected():
            enter_again(array_at(cell) if formula.startswith("{") else cell)
        elif not re.search(r"^\{|\[", formula):
            # A locked cell does take tokens, but those cannot carry an array formula or a table's column.
            cell.setTokens(cell.getTokens())
        cell.getError()
        return list(dict.fromkeys(_heard))
    finally:
        _heard = None


def _read_by(document: Any, cell: Any) -> Iterator[Any]:
    """The blocks of cells that a formula refers to. Calc's own query for them keeps to one sheet."""
    if cell.Formula.startswith("{"):
        cell = array_at(cell).getCellByPosition(0, 0)
    for token in cell.getTokens():
        ends = [getattr(token.Data, end, token.Data) for end in ("Reference1", "Reference2")]
        if all(hasattr(end, "Flags") and not end.Flags & _DELETED for end in ends):
            (left, top, sheet), (right, bottom, _) = (_position(end, cell.CellAddress) for end in ends)
            yield document.Sheets.getCellRangeByPosition(left, top, right, bottom, sheet)
    for word in re.findall(r"[\w.]+", cell.Formula):
        for names in (cell.Spreadsheet.NamedRanges, document.NamedRanges):
            if names.hasByName(word):
                yield from filter(None, [names.getByName(word).ReferredCells])
                break
    if "[" in cell.Formula:
        yield cell.queryPrecedents(False)


def _position(reference: Any, origin: Any) -> tuple[int, int, int]:
    flags = reference.Flags
    return (
        origin.Column + reference.RelativeColumn if flags & _COLUMN_RELATIVE else reference.Column,
        origin.Row + reference.RelativeRow if flags & _ROW_RELATIVE else reference.Row,
        origin.Sheet + reference.RelativeSheet if flags & _SHEET_RELATIVE else reference.Sheet,
    )


def _errors_in(cells: Any) -> Iterator[Any]:
    return itertools.islice(cells.queryFormulaCells(_ERROR_RESULTS).Cells, 3)


def _report(cell: Any, sentences: list[str]) -> str:
    address = cell.AbsoluteName.rpartition(".")[2].replace("$", "")
    lines = [f"{cell.Spreadsheet.Name}!{address} shows {cell.String}", *sentences[:_MOST_SENTENCES]]
    more = len(sentences) - _MOST_SENTENCES
    return "\n\n".join([*lines, f"And {more} more."] if more > 0 else lines)
