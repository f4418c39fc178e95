"""A template workbook: its sheets, its defined names, its sheet of checks, and the file."""

import io
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from xlreliability.templates.kit import charts
from xlreliability.templates.kit.content import WORDS, Column, Formula
from xlreliability.templates.kit.references import Area, References
from xlreliability.templates.kit.sheet import Sheet
from xlreliability.templates.kit.styles import NAVY, Styles

# For a sheet's name, its values by (row, column), counted from 1.
Computed = Callable[[str], Mapping[tuple[int, int], Any]]

# Symbol, meaning, two values, unit, note, defined name.
_WIDTHS = (64, 266, 76, 76, 80, 178, 160)
# Excel recalculates on opening a file from an older engine than its own; with no add-in the values would go.
_CURRENT_EXCEL_ENGINE = 191029
# Fixed, so that the same layout gives the same file.
_CREATED = datetime(2026, 1, 1)


class Book:
    """While `portable` is set, a layout leaves out any extra that has no closed form."""

    def __init__(self, workbook: xlsxwriter.Workbook, portable: bool) -> None:
        self.portable = portable
        self.workbook = workbook
        self.styles = Styles(workbook)
        self.references = References()
        self.sheets: dict[str, Sheet] = {}

    def sheet(self, name: str, title: str, *lines: str, widths: Sequence[int] = _WIDTHS) -> Sheet:
        """Start a sheet with its title and opening lines. `widths` are its columns, in pixels."""
        if not self.sheets:
            self.workbook.set_properties({"title": title, "author": "xlreliability", "created": _CREATED})
        sheet = Sheet(self.workbook.add_worksheet(name), self.styles, self.references, widths)
        self.sheets[name] = sheet
        sheet.title(title)
        for line in lines:
            sheet.paragraph(line)
        return sheet

    def published(self, widths: Sequence[int] = (64, 276, 80, 80, 60, 340)) -> Sheet:
        return self.sheet(
            "Published",
            "Computed beside published",
            "The computed figures follow your inputs. They compare with the paper only while those are the "
            "example's.",
            widths=widths,
        )

    def chart_data(self) -> Sheet:
        return self.sheet(
            "Chart data",
            "The points of the charts",
            "Live formulas: each range follows the inputs. There is nothing to enter here.",
            widths=[96] * 9,
        )

    def finish(self, computed: Computed | None) -> None:
        self._add_checks()
        for name in self.references.public:
            self.workbook.define_name(name, f"={self.references.areas[name].address()}")
        for sheet in self.sheets.values():
            sheet.write_formulas(computed(sheet.name) if computed else {})
        for sheet in self.sheets.values():
            self._add_charts(sheet)
            edges = [chart.left + charts.CHART_WIDTH for chart in sheet.charts]
            sheet.set_up_page(sheet.row, max([sum(sheet.widths), *edges]))
            sheet.worksheet.set_h_pagebreaks(sheet.page_breaks)
            if sheet.inputs:
                sheet.worksheet.set_tab_color(NAVY)
        if computed:
            self.workbook.set_calc_mode("auto", _CURRENT_EXCEL_ENGINE)
            self.workbook.calc_on_load = False

    def _add_checks(self) -> None:
        """Validation sees only what is typed. These formulas also see what is pasted, deleted or set."""
        checked = {sheet: rules for sheet in self.sheets.values() if (rules := sheet.all_rules())}
        if not checked:
            return
        checks = self.sheet(
            "Checks",
            "Checks of the inputs",
            "A sheet gives no results and no verdict while one of its rules is broken. Nothing to enter "
            "here.",
            widths=(560, 120),
        )
        for sheet, rules in checked.items():
            key = f"rules.{sheet.worksheet.index}"
            states = [Formula(f'IF(IFERROR({rule.holds},FALSE),"holds","BROKEN")') for rule in rules]
            columns = [
                Column("words", "Rule", [rule.words for rule in rules], WORDS),
                Column("state", "State", states),
            ]
            checks.table(f"Sheet {sheet.name}", key, *columns)
            first = f'IFERROR(INDEX({key}.words,MATCH("BROKEN",{key}.state,0)),"No rule is broken")'
            count = f'ROWS({key}.state)-COUNTIF({key}.state,"holds")'
            checks.put(checks.row, 0, Formula(first, key=sheet.first_broken_rule), "note")
            checks.put(checks.row, 1, Formula(count, '0" broken"', sheet.broken_rules), "result")
            checks.row += 1
        checks.signal(Area(checks.name, 0, 1, checks.row), 'B1="BROKEN"', "fail")

    def _add_charts(self, sheet: Sheet) -> None:
        for chart in sheet.charts:
            placing = {"x_offset": chart.left, "y_offset": chart.top, "description": chart.title}
            drawn = charts.draw(self.workbook, chart, self._chart_source)
            sheet.worksheet.insert_chart(0, 0, drawn, placing)

    def _chart_source(self, key: str) -> tuple[str, list[Any] | None]:
        area = self.references.areas.get(key)
        if area is None:
            return key, None
        values = self.sheets[area.sheet].values
        return f"={area.address()}", [values.get((area.row + i, area.column)) for i in range(area.rows)]


def write_workbook(
    lay_out: Callable[[Book], None], computed: Computed | None = None, *, portable: bool = False
) -> bytes:
    """The file for a layout. Without `computed`, its formulas have no values."""
    file = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    workbook = xlsxwriter.Workbook(file, options)
    book = Book(workbook, portable)
    lay_out(book)
    book.finish(computed)
    workbook.close()
    return file.getvalue()
