"""A worksheet as a stack of blocks, with its charts down the right-hand side."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, takewhile

from xlsxwriter.utility import xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from xlreliability.templates.kit import rules
from xlreliability.templates.kit.charts import CHART_WIDTH, Axis, Chart, Series
from xlreliability.templates.kit.content import WORDS, Column, Content, Formula, Input, Result, Row
from xlreliability.templates.kit.grid import Grid
from xlreliability.templates.kit.references import Area, References
from xlreliability.templates.kit.sentences import sentence
from xlreliability.templates.kit.styles import LINE_PIXELS, ROW_PIXELS, Styles

CHART_GAP = 8
_MARKS = ("Assumed", "Inferred", "Example")
_SOURCES = (*_MARKS, "Published", "Measured")
_NO_RESULT = (
    "NO VERDICT: a result is an error. #NAME? means that the add-in is missing; else check the inputs."
)


class Sheet(Grid):
    """`row` is the next free row."""

    def __init__(
        self, worksheet: Worksheet, styles: Styles, references: References, widths: Sequence[int]
    ) -> None:
        super().__init__(worksheet, styles, references, widths)
        self.row = 0
        self.charts: list[Chart] = []
        self.chart_height = 340
        self.page_breaks: list[int] = []
        self._rules: list[rules.Rule] = []
        self._chart_top = CHART_GAP
        # The keys of this sheet's two cells on the sheet of checks.
        self.broken_rules = f"checks.{worksheet.index}.count"
        self.first_broken_rule = f"checks.{worksheet.index}.first"

    def title(self, words: str) -> None:
        self._across(words, "title", 32)

    def heading(self, words: str | Formula) -> None:
        self._across(words, "heading", 30)

    def paragraph(self, words: str | Formula, lines: int = 1) -> None:
        """Text across the sheet. Say how many `lines` a formula's text needs."""
        self.heights[self.row] = ROW_PIXELS + (lines - 1) * LINE_PIXELS
        self.put(self.row, 0, words, "paragraph", columns=len(self.widths))
        self.row += 1

    def verdict(
        self, name: str, passes: str, passed: str, failed: str, lines: int = 1, unsure: str = ""
    ) -> None:
        """A sentence that starts with PASS, FAIL or NO VERDICT, and can pass only on sound inputs.

        `passed` and `failed` are formulas for its words. So is `unsure`, which is empty or says why
        neither can be said.
        """
        decided = f'IF({passes},"PASS: "&{passed},"FAIL: "&{failed})'
        if unsure:
            decided = f'IF({unsure}="",{decided},"NO VERDICT: "&{unsure})'
        refused = f'"NO VERDICT: "&{self.first_broken_rule}&"."'
        text = f'IF({self.broken_rules}>0,{refused},IFERROR({decided},"{_NO_RESULT}"))'
        area, cell = (
            Area(self.name, self.row, 0, 1, len(self.widths)),
            xl_rowcol_to_cell(self.row, 0, True, True),
        )
        for start, kind in (("PASS", "pass"), ("FAIL", "fail"), ("NO V", "doubt")):
            self.signal(area, f'LEFT({cell},4)="{start}"', kind)
        self._across(Result(name, text), "verdict", 6 + 19 * lines)

    def quantities(
        self, heading: str, *rows: Row, headers: Sequence[str] = ("Value",), value_columns: int = 1
    ) -> None:
        """Rows of symbol, meaning, values, unit and note. The last column shows their defined names."""
        if heading:
            self.heading(heading)
        names = [_defined_names(row) for row in rows]
        unit = 2 + len(headers) * value_columns
        note_columns = len(self.widths) - unit - 1 - any(names)
        given = any(isinstance(cell, Input) for row in rows for cell in row.cells)

        def line(cells: Sequence[Content], styles: Sequence[str]) -> None:
            spans = [1, *[value_columns] * len(headers), 1, note_columns, *[1] * any(names)]
            starts = accumulate(spans, initial=1)
            for start, columns, cell, style in zip(starts, spans, cells, styles, strict=False):
                self.put(self.row, start, cell, style, columns=columns)
            self.row += 1

        self.put(self.row, 0, "Symbol", "header")
        line(
            ["Meaning", *headers, "Unit", "Source" if given else "Note", "Name"],
            ["header", *["number_header"] * len(headers), "header", "header", "header"],
        )
        for row, name in zip(rows, names, strict=True):
            marked = isinstance(row.note, str) and row.note.startswith(_MARKS)
            if isinstance(row.note, str):
                self.make_room(self.row, unit + 1, note_columns, len(row.note))
            self.put_symbol(self.row, 0, row.symbol)
            line(
                [row.meaning, *row.cells, row.unit, _live_source(row), name],
                [
                    "text",
                    *("number" if isinstance(cell, str) else "" for cell in row.cells),
                    "text",
                    "marked_note" if marked else "note",
                    "name",
                ],
            )

    def table(self, heading: str, key: str, *columns: Column) -> None:
        """Columns under a header row. `key` stands for all its rows, less the header."""
        if heading:
            self.heading(heading)
        count = next(len(column.cells) for column in columns if not isinstance(column.cells, str))
        starts = list(accumulate((column.columns for column in columns), initial=0))
        top = self.row + 1
        self.mark(key, top, 0, count, starts.pop())
        for start, column in zip(starts, columns, strict=True):
            cells = [Formula(column.cells)] * count if isinstance(column.cells, str) else column.cells
            worded = column.number_format == WORDS
            self.put(
                self.row,
                start,
                column.header,
                "header" if worded else "number_header",
                columns=column.columns,
            )
            self.mark(f"{key}.{column.key}", top, start, count)
            for row, cell in zip(range(top, top + count), cells, strict=True):
                self.mark(f"{key}.{column.key}.{row - top + 1}", row, start)
                same_row = {c.key: xl_rowcol_to_cell(row, s) for s, c in zip(starts, columns, strict=True)}
                typed = isinstance(cell, Input)
                self.put(
                    row,
                    start,
                    cell,
                    ("text_input" if typed else "text") if worded else "",
                    number_format="General" if worded else column.number_format,
                    columns=column.columns,
                    same_row=same_row,
                )
        self.row = top + count

    def variables(self, heading: str, key: str, variables: Mapping[str, tuple[str, str, str]]) -> None:
        """The range of an expression's variables, from formulas for each one's mean, sd and distribution."""
        means, sds, shapes = (list(map(Formula, part)) for part in zip(*variables.values(), strict=True))
        self.table(
            heading,
            key,
            Column("name", "Variable", list(variables), WORDS),
            Column("mean", "Mean", means),
            Column("sd", "Deviation", sds, "[=0]0;[<1]0.00000;0.00"),
            Column("distribution", "Distribution", shapes, WORDS),
        )

    def chart(self, title: str, x: Axis, y: Axis, *series: Series, beneath: bool = False) -> None:
        """Add a chart to this page: down the right-hand side, or two abreast `beneath` the blocks so far."""
        if not beneath:
            left, top = sum(self.widths) + 2 * CHART_GAP, self._chart_top
            self._chart_top += self.chart_height + CHART_GAP
        elif self.charts and self.charts[-1].left == 0:
            left, top = CHART_WIDTH + CHART_GAP, self.charts[-1].top
        else:
            left, top = 0, self.top_of(self.row) + CHART_GAP
            self.row += math.ceil((self.chart_height + CHART_GAP) / ROW_PIXELS)
        self.charts.append(Chart(title, x, y, series, left, top, self.chart_height))

    def page_break(self) -> None:
        while self.top_of(self.row) < self._chart_top - CHART_GAP:
            self.row += 1
        self.page_breaks.append(self.row)
        self._chart_top = self.top_of(self.row) + CHART_GAP

    def gap(self) -> None:
        self.heights[self.row] = 8
        self.row += 1

    def require(self, holds: str, words: str) -> None:
        """Add a rule that ties inputs together. Each input's own domain is a rule already."""
        self._rules.append(rules.Rule(words, holds))

    def guarded(self, formula: str) -> str:
        """The formula, or #N/A while a rule of this sheet is broken, lest a blank pass for a default."""
        return f"IF({self.broken_rules}=0,{formula},NA())"

    def all_rules(self) -> list[rules.Rule]:
        found = []
        for given in self.inputs:
            name = given.name
            found.append(
                rules.Rule(
                    f"{name} must be {rules.in_words(given.allowed)}", rules.condition(given.allowed, name)
                )
            )
            if name.endswith("_max"):
                low = name.removesuffix("_max") + "_min"
                found.append(rules.Rule(f"{low} must not exceed {name}", f"{low}<={name}"))
        return found + self._rules

    def _across(self, content: Content, style: str, height: int) -> None:
        self.put(self.row, 0, content, style, columns=len(self.widths))
        self.heights[self.row] = height
        self.row += 1


def _live_source(row: Row) -> str | Formula:
    """A source is true of the example's value only, so it gives way to "Entered". A hint after ";" stays."""
    inputs = [cell for cell in row.cells if isinstance(cell, Input) and cell.name]
    if not (inputs and isinstance(row.note, str) and row.note.startswith(_SOURCES)):
        return row.note
    same = ",".join(
        f"{cell.name}={sentence(cell.value) if isinstance(cell.value, str) else cell.value}"
        for cell in inputs
    )
    entered = "Entered" + "".join(row.note.partition(";")[1:])
    return Formula(f"IF(AND({same}),{sentence(row.note)},{sentence(entered)})")


def _defined_names(row: Row) -> str:
    """The names in a row, with a shared start written once: "torque_min, _max"."""
    names = [cell.name for cell in row.cells if isinstance(cell, Input | Result) and cell.name]
    words = [name.split("_") for name in names]
    shared = "_".join(
        same[0] for same in takewhile(lambda same: len(set(same)) == 1, zip(*words, strict=False))
    )
    return ", ".join(names[:1] + [name.removeprefix(shared) for name in names[1:]])
