"""A list gets a new last row: where that puts every other cell, and what a reference to them becomes."""

import re
from dataclasses import dataclass, field
from typing import Literal

from xlreliability.errors import InputError
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW, Area, column_number
from xlreliability.workbook.formula.parser import unquote_prefix
from xlreliability.workbook.formula.tokens import Token, tokenize

_CORNER = re.compile(r"(\$?([A-Za-z]+))?(?:(\$?)([0-9]+))?")
# The brace is a row in a Shape's template.
_ROW_ON_A_SHEET = re.compile(r"!\$?[A-Za-z]{0,3}\$?[0-9{]")
_TOTALS = ("SUM", "AVERAGE", "MIN", "MAX", "PRODUCT", "MEDIAN", "COUNT", "COUNTA", "SUBTOTAL")

# "row": the formula of a row of the list, whose relative rows go with the copy.
# "rule": of a conditional format or a validation, whose relative rows follow its first cell.
# "series": of a chart, where one cell may stand for a whole list of one row.
Kind = Literal["cell", "row", "rule", "series"]


@dataclass
class Move:
    """The rows of `body` come to end at `bottom`. What lies beneath them in `columns` moves along."""

    label: str
    sheet: str
    sheet_order: list[str]
    body: Area
    last_used: int
    bottom: int
    columns: range
    # The old rows stay, above the new ones.
    appends: bool
    notes: list[str] = field(default_factory=list)

    def row(self, row: int) -> int:
        return row if row <= self.body.bottom else row + self.bottom - self.body.bottom

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.label} cannot be filled: {cause}")

    def is_torn(self, area: Area) -> bool:
        """Whether only some of the area's columns would move."""
        inside = area.left in self.columns and area.right in self.columns
        moves = self.bottom != self.body.bottom and area.bottom > min(self.bottom, self.body.bottom)
        return moves and not inside and area.left <= self.columns[-1] and area.right >= self.columns[0]

    def area(self, area: Area, stretches: bool) -> Area | None:
        """The area's new place, or None if its rows are gone. One that `stretches` keeps up with the list."""
        old = self.body
        if area.right < self.columns[0] or area.left > self.columns[-1]:
            return area
        ends_with_list = max(self.last_used, old.top) <= area.bottom <= old.bottom
        if stretches and ends_with_list and area.left <= old.right and area.right >= old.left:
            top, bottom = area.top, self.bottom
        else:
            top = self.bottom + 1 if self.bottom < area.top <= old.bottom else self.row(area.top)
            bottom = self.bottom if self.bottom < area.bottom <= old.bottom else self.row(area.bottom)
        if area.bottom == MAX_ROW:
            bottom = MAX_ROW
        if self.is_torn(area):
            top, bottom = min(top, area.top), max(bottom, area.bottom)
        bottom = min(bottom, MAX_ROW)
        return area._replace(top=top, bottom=bottom) if top <= bottom else None

    def formula(self, formula: str, home: str | None, where: str, kind: Kind = "cell") -> str:
        """The formula as it must read afterwards. It is on the sheet `home`, and `where` names it."""
        tokens = tokenize(formula)
        pieces = [str(token) for token in tokens]
        for position, token in enumerate(tokens):
            if token.kind == "area" and self._is_on_sheet(token, home):
                around = "".join(pieces[max(position - 3, 0) : position]).upper(), pieces[position + 1 :][:1]
                is_totalled = around[1] == [")"] and re.search(
                    rf"\b(?:{'|'.join(_TOTALS)})\((\d+,)?$", around[0]
                )
                moved = self._reference(token.body, where, kind, kind == "series" or bool(is_totalled))
                if moved != token.body and ":" in unquote_prefix(token.prefix.removesuffix("!")):
                    raise self.refusal(
                        f"{where} refers to {token} on several sheets, of which one would move"
                    )
                pieces[position] = token.prefix + moved
            elif token.kind == "function" and token.body.upper() == "INDIRECT":
                self.note_once("INDIRECT", f"{where} uses INDIRECT; an address in its text is not adjusted")
        return "".join(pieces)

    def mentions_sheet(self, formula: str) -> bool:
        """A quick test that spares most formulas of other sheets a closer look."""
        if not _ROW_ON_A_SHEET.search(formula):
            return False
        named = self.sheet.casefold().replace("'", "''") in formula.casefold()
        return named or any(":" in token.prefix for token in tokenize(formula))

    def _is_on_sheet(self, token: Token, home: str | None) -> bool:
        names = (unquote_prefix(token.prefix.removesuffix("!")) or home or "").casefold().split(":")
        order = [name.casefold() for name in self.sheet_order]
        if not set(names) <= set(order):
            return False
        places = [order.index(name) for name in names]
        return min(places) <= order.index(self.sheet.casefold()) <= max(places)

    def _reference(self, text: str, where: str, kind: Kind, is_whole_list: bool) -> str:
        corners = [corner for part in text.split(":") if (corner := _CORNER.fullmatch(part))]
        if not corners[0][4]:
            return text  # whole columns
        first, last = sorted((corners[0], corners[-1]), key=lambda corner: int(corner[4]))
        columns = [column_number(c[2]) for c in corners] if first[2] else [1, MAX_COLUMN]
        old = Area(int(first[4]), min(columns), int(last[4]), max(columns))
        is_relative = not first[3] and not last[3]
        copied = kind == "row" or (kind == "rule" and not (is_relative and old.height > 1))
        if copied and is_relative:
            moves = kind == "rule" and old.left in self.columns
            top, bottom = (
                (max(self.row(old.top), 1), self.row(old.bottom)) if moves else (old.top, old.bottom)
            )
        else:
            one_row_list = self.last_used <= self.body.top == old.top
            stretches = old.height > 1 or (one_row_list and (len(corners) > 1 or is_whole_list))
            top, bottom = self._checked_rows(old, stretches, f"{where} refers to {text}")
            if copied:
                follows = kind == "rule" and old.top > self.body.bottom
                top = top if first[3] or follows else old.top
                bottom = bottom if last[3] or follows else old.bottom
        if (top, bottom) == (old.top, old.bottom):
            return text
        ends = [f"{corner[1] or ''}{corner[3]}{row}" for corner, row in ((first, top), (last, bottom))]
        return ":".join(ends) if len(corners) > 1 or bottom > top else ends[0]

    def _checked_rows(self, old: Area, stretches: bool, subject: str) -> tuple[int, int]:
        body, new = self.body, self.area(old, stretches)
        if new is None:
            raise self.refusal(f"{subject}, in rows that the shorter list no longer has")
        if self.is_torn(old) and old.top > body.bottom and old.width < MAX_COLUMN:
            raise self.refusal(f"{subject}, of which only the part beneath the list would move")
        in_list = old.left <= body.right and old.right >= body.left and body.top <= old.bottom <= body.bottom
        if in_list and old.bottom == new.bottom and not (stretches and new.bottom == self.bottom):
            self.note_once("some rows", f"{subject}, which is only a part of the list; it is left so")
        return new.top, new.bottom

    def note_once(self, subject: str, note: str) -> None:
        if subject not in self._noted:
            self._noted.add(subject)
            self.notes.append(f"{self.label}: {note}")

    _noted: set[str] = field(default_factory=set, init=False)
