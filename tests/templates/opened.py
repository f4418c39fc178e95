"""The built workbooks as a user's script sees them: changed and read with openpyxl, computed by `recalc`."""

import functools
import io
from pathlib import Path

import openpyxl

from xlreliability import CellError, recalc

WORKBOOKS = Path(__file__).parents[2] / "workbooks"


def locate(book, reference):
    """The cell of a defined name or of "Sheet!B4"."""
    if reference in book.defined_names:
        ((sheet, address),) = book.defined_names[reference].destinations
    else:
        sheet, address = reference.split("!")
    return book[sheet][address]


def is_error(value):
    return isinstance(value, str) and value.startswith("#")


class Opened:
    """A workbook with some inputs changed. openpyxl drops the saved values, so all is computed anew."""

    def __init__(self, template, **inputs):
        self.formulas = openpyxl.load_workbook(WORKBOOKS / f"{template}.xlsx")
        for reference, value in inputs.items():
            locate(self.formulas, reference).value = value
        changed = io.BytesIO()
        self.formulas.save(changed)
        self._computed = recalc(changed.getvalue())
        self.problems = self._computed.problems

    @functools.cached_property
    def book(self):
        """The written file, read back."""
        return openpyxl.load_workbook(io.BytesIO(self._computed.to_bytes()), data_only=True)

    def __getitem__(self, reference):
        value = self._computed.value(reference)
        return value.code if isinstance(value, CellError) else value

    def row(self, sheet, meaning):
        """The numbers to the right of the first cell with this text."""
        for row in self.book[sheet].iter_rows(values_only=True):
            if meaning in row:
                return [cell for cell in row[row.index(meaning) :] if isinstance(cell, int | float)]
        raise KeyError(meaning)

    def table(self, sheet, heading):
        """The columns of the table under a heading, by header. It ends at a row with no number."""
        rows = list(self.book[sheet].iter_rows(values_only=True))
        top = [row[0] for row in rows].index(heading) + 1
        bottom = top + 1
        while bottom < len(rows) and any(isinstance(cell, int | float) for cell in rows[bottom]):
            bottom += 1
        return {column[0]: list(column[1:]) for column in zip(*rows[top:bottom], strict=True) if column[0]}

    def chart(self, title):
        """The (x, y) lists of each series of the chart whose title starts so."""
        for sheet in self.formulas:
            for chart in sheet._charts:
                if chart.title.tx.rich.p[0].r[0].t.startswith(title):
                    return [
                        (self._values(s.xVal or s.cat), self._values(s.yVal or s.val)) for s in chart.series
                    ]
        raise KeyError(title)

    def _values(self, source):
        sheet, address = (source.numRef or source.strRef).f.split("!")
        cells = self.book[sheet.strip("'")][address]
        return [row[0].value for row in cells] if isinstance(cells, tuple) else [cells.value]
