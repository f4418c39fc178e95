"""Repairing a workbook that was saved on another machine, or in another spreadsheet."""

import os
from dataclasses import dataclass, field

from xlreliability.errors import NAME, CellError
from xlreliability.portable.draft import Draft
from xlreliability.portable.links import Unlinking
from xlreliability.workbook.book import Book, Progress, no_progress
from xlreliability.workbook.package import Source, write_atomically
from xlreliability.workbook.recalculation import check_output, collector_paused


@dataclass(frozen=True)
class Repair:
    """The repaired file, how many formulas were respelt, and the files to which links were dropped."""

    data: bytes = field(repr=False)
    formulas: int
    dropped_links: list[str]
    notes: list[str]


def repair(
    source: Source, out: str | os.PathLike[str] | None = None, *, progress: Progress = no_progress
) -> Repair:
    """Turn every spelling of our calls into the bare name, and drop the link to the add-in.

    `source` is a path or bytes. The result is written to `out` if that is named. Nothing else changes, saved
    values included. Bad input raises InputError, and nothing is written.
    """
    with collector_paused():
        book = Book(source, progress=progress)
        if out is not None:
            check_output(book, out)
        progress("Repairing", 0)
        draft = Draft(book.package)
        done = Unlinking(book, draft)
    notes = [f"Left as it is: {doubt}" for doubt in done.doubts] + done.notes
    unknown = CellError(NAME)
    if any(unknown in column.values() for sheet in book.sheets for column in sheet.values.values()):
        notes.append(f"Some cells were saved as {NAME}; `xlreliability recalc` computes them again")
    data = draft.to_bytes()
    if out is not None:
        write_atomically(out, data)
    return Repair(data, done.repaired, done.dropped, notes)
