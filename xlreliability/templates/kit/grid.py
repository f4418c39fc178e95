"""The cells of one worksheet: what goes where, in which style, and how it prints."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.format import Format
from xlsxwriter.utility import xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from xlreliability.arguments import Choice, Number, Text
from xlreliability.templates.kit import rules
from xlreliability.templates.kit.content import Content, Figure, Formula, Input, Result
from xlreliability.templates.kit.references import Area, References
from xlreliability.templates.kit.styles import CHARACTER_PIXELS, LINE_PIXELS, ROW_PIXELS, Styles

_A4 = 9
_WIDEST_PORTRAIT = 1000


@dataclass(frozen=True)
class _Pending:
    text: str
    format: Format
    same_row: Mapping[str, str]


class Grid:
    """Rows and columns count from 0, and sizes are in pixels. `worksheet` is XlsxWriter's own."""

    def __init__(
        self, worksheet: Worksheet, styles: Styles, references: References, widths: Sequence[int]
    ) -> None:
        self.worksheet = worksheet
        self.name: str = worksheet.name
        self.styles = styles
        self.references = references
        self.widths = widths
        self.heights: dict[int, int] = {}
        self.inputs: list[Input] = []
        self.values: dict[tuple[int, int], Any] = {}
        self._formulas: dict[tuple[int, int], _Pending] = {}
        worksheet.hide_gridlines(2)
        for column, width in enumerate(widths):
            worksheet.set_column_pixels(column, column, width)

    def put(
        self,
        row: int,
        column: int,
        content: Content,
        style: str = "",
        *,
        number_format: str = "General",
        columns: int = 1,
        same_row: Mapping[str, str] | None = None,
    ) -> None:
        """Fill a cell, merged over `columns`. Without a style, it takes the one that suits its content."""
        if isinstance(content, Input | Figure | Formula | Result) and content.number_format != "General":
            number_format = content.number_format
        cell_format = self.styles.cell(style or _style_of(content), number_format)
        if columns > 1:
            self.worksheet.merge_range(row, column, row, column + columns - 1, "", cell_format)
        area = Area(self.name, row, column)
        if isinstance(content, Input | Result) and content.name:
            self.references.add(content.name, area, public=True)
        elif isinstance(content, Figure | Formula) and content.key:
            self.references.add(content.key, area)

        if isinstance(content, Formula | Result):
            self._formulas[row, column] = _Pending(content.text, cell_format, same_row or {})
            return
        if isinstance(content, Input):
            self.validate(area, content.allowed, required=bool(content.name))
            if content.name:
                self.inputs.append(content)
        if isinstance(content, Input | Figure):
            content = content.value
        self.values[row, column] = content
        self.worksheet.write(row, column, content, cell_format)
        if isinstance(content, str):
            self.make_room(row, column, columns, len(content))

    def put_symbol(self, row: int, column: int, symbol: str) -> None:
        letter, _, subscript = symbol.partition("_")
        if not subscript:
            self.put(row, column, symbol, "text")
            return
        text = self.styles.cell("text")
        self.worksheet.write_rich_string(
            row, column, text, letter, self.styles.cell("subscript"), subscript, text
        )

    def mark(self, key: str, row: int, column: int, rows: int = 1, columns: int = 1) -> None:
        """Give a rectangle of cells a key."""
        self.references.add(key, Area(self.name, row, column, rows, columns))

    def make_room(self, row: int, column: int, columns: int, characters: int) -> None:
        """Make the row tall enough for wrapped text, which no spreadsheet does for merged cells."""
        width = sum(self.widths[column : column + columns]) - 12
        lines = max(1, math.ceil(characters * CHARACTER_PIXELS / width))
        self.heights[row] = max(self.heights.get(row, 0), ROW_PIXELS + (lines - 1) * LINE_PIXELS)

    def validate(self, area: Area, allowed: Number | Choice | Text, *, required: bool = False) -> None:
        """Refuse a wrong entry as it is typed, and turn it red where it came in some other way."""
        cell = xl_rowcol_to_cell(area.row, area.column)
        self.worksheet.data_validation(*area.corners, rules.validation(allowed, cell))
        wrong = f"NOT({rules.condition(allowed, cell)})"
        self.signal(area, wrong if required else f"AND(NOT(ISBLANK({cell})),{wrong})", "fail")

    def signal(self, area: Area, condition: str, kind: str) -> None:
        """Colour the area as "pass", "fail" or "doubt" where the condition, in plain addresses, holds."""
        options = {"type": "formula", "criteria": f"={condition}", "format": self.styles.signal(kind)}
        self.worksheet.conditional_format(*area.corners, options)

    def top_of(self, row: int) -> int:
        return sum(self.heights.get(above, ROW_PIXELS) for above in range(row))

    def write_formulas(self, computed: Mapping[tuple[int, int], Any]) -> None:
        """Call this once every key is known. `computed` counts rows and columns from 1."""
        for (row, column), formula in self._formulas.items():
            value = self.values[row, column] = computed.get((row + 1, column + 1), "")
            text = self.references.resolve(formula.text, self.name, formula.same_row)
            self.worksheet.write_formula(row, column, text, formula.format, value)

    def set_up_page(self, rows: int, width: int) -> None:
        for row in range(rows):
            self.worksheet.set_row_pixels(row, self.heights.get(row, ROW_PIXELS))
        if width > _WIDEST_PORTRAIT:
            self.worksheet.set_landscape()
        self.worksheet.set_paper(_A4)
        self.worksheet.fit_to_pages(1, 0)
        self.worksheet.set_margins(left=0.45, right=0.45, top=0.45, bottom=0.6)
        self.worksheet.set_footer("&L&8&F, &A&R&8Page &P of &N", {"margin": 0.3})


def _style_of(content: Content) -> str:
    if isinstance(content, Input):
        return "text_input" if isinstance(content.allowed, Text) else "input"
    if isinstance(content, Result):
        return "result"
    return "text" if isinstance(content, str) else "number"
