"""Keys in formulas, and the cells that they stand for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

# Text, a quoted sheet name and a table's column are passed over whole; so is the name of a function.
_TOKEN = re.compile(r"""("(?:[^"]|"")*")|'[^']*'|\[[^\]]*\]|(?<![\w.$])([A-Za-z_][\w.]*)(?![\w.(!\[])""")
_LONGEST_TEXT = 255  # Excel takes a file with longer text in a formula for damaged


@dataclass(frozen=True)
class Area:
    """A rectangle of cells, counted from 0."""

    sheet: str
    row: int
    column: int
    rows: int = 1
    columns: int = 1

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.row, self.column, self.row + self.rows - 1, self.column + self.columns - 1

    def address(self, seen_from: str = "") -> str:
        top, left, bottom, right = self.corners
        cells = dict.fromkeys(xl_rowcol_to_cell(r, c, True, True) for r, c in ((top, left), (bottom, right)))
        return ("" if seen_from == self.sheet else f"{quote_sheetname(self.sheet)}!") + ":".join(cells)


class References:
    """Every key of a workbook. The public ones are its defined names."""

    def __init__(self) -> None:
        self.areas: dict[str, Area] = {}
        self.public: list[str] = []

    def add(self, key: str, area: Area, *, public: bool = False) -> None:
        if key in self.areas:
            raise ValueError(f"the key {key} is used twice")
        self.areas[key] = area
        if public:
            self.public.append(key)

    def resolve(self, formula: str, sheet: str, same_row: Mapping[str, str]) -> str:
        """The formula as a cell of `sheet` holds it. `same_row` has the addresses of its table's columns."""

        def replace(token: re.Match[str]) -> str:
            text, key = token.groups()
            if text and len(text) - 2 > _LONGEST_TEXT:
                raise ValueError(f"text in a formula is too long for Excel: {text}")
            if key in same_row:
                return same_row[key]
            if key in self.areas and key not in self.public:
                return self.areas[key].address(sheet)
            return token.group()

        return "=" + _TOKEN.sub(replace, formula)
