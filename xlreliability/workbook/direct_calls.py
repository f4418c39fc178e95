"""Our calls on inputs alone, as most registers have them, which need no engine to find their arguments."""

from collections.abc import Iterable

from xlreliability.cells import Cell
from xlreliability.workbook.book import Book
from xlreliability.workbook.dependencies import Span
from xlreliability.workbook.formula.translate import DirectCall
from xlreliability.workbook.formula.tree import Literal, Reference


def known_arguments(book: Book, span: Span, call: DirectCall) -> list[tuple[Cell, ...]] | None:
    """The call's arguments in each row of the span, unless a formula computes some of them."""
    if span.task.run.kind != "plain" or not call.args:
        return None
    columns: list[Iterable[Cell]] = []
    for arg in call.args:
        if isinstance(arg, Literal):
            # A skipped argument reaches the callback as "".
            columns.append(["" if arg.value is None else arg.value] * len(span.rows))
        elif isinstance(arg, Reference) and (sheet := book.sheet(arg.sheet)):
            top, bottom = arg.top.at(span.top), arg.top.at(span.bottom)
            if any(run.top <= bottom and run.bottom >= top for run in sheet.runs_by_column.get(arg.left, ())):
                return None
            rows = range(top, bottom + 1) if arg.moves else [top] * len(span.rows)
            columns.append(map(sheet.values.get(arg.left, {}).get, rows))
        else:
            return None
    return list(zip(*columns, strict=True))
