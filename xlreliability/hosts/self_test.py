"""A workbook that shows, in the spreadsheet that opens it, whether each function gives Python's number."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range

from xlreliability import cells
from xlreliability.arguments import Number
from xlreliability.catalogue import FUNCTIONS
from xlreliability.hosts.examples import example_arguments
from xlreliability.signature import Function

SHEET, ARGUMENTS = "Self-test", "Arguments"
_FIRST_ROW = 7
_ADVICE = (
    "Open this with the add-in installed. If a yellow bar offers Enable Editing, click it.",
    "#NAME?: the add-in is not loaded. Restart; in Excel, see File > Options > Add-ins > Disabled Items.",
    "Any other error: select the cell and choose Explain This Error (Excel: right-click; Calc: Tools menu).",
)


@dataclass(frozen=True)
class _Case:
    title: str
    formula: str
    # A number, or the text of an error.
    expected: Any


class _Arguments:
    """The sheet of the cells that the calls read."""

    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self._row = 0

    def call(self, function: Function, arguments: list[Any]) -> str:
        self._sheet.write_string(self._row, 0, function.name)
        references = [self._place(p.name, a) for p, a in zip(function.parameters, arguments, strict=False)]
        self._row += 1
        return f"{function.name}({','.join(references)})"

    def _place(self, name: str, argument: Any) -> str:
        rows = argument if isinstance(argument, list) else [[argument]]
        top = self._row
        self._sheet.write_string(top, 1, name)
        for row in rows:
            self._sheet.write_row(self._row, 2, row)
            self._row += 1
        return "" if argument is None else f"{ARGUMENTS}!{xl_range(top, 2, self._row - 1, 1 + len(rows[0]))}"


def build() -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_formulas": False}) as book:
        sheet, data = book.add_worksheet(SHEET), book.add_worksheet(ARGUMENTS)
        data.set_column(0, 0, 28)
        data.set_column(1, 5, 16)
        arguments = _Arguments(data)
        _lay_out(book, sheet, [*_function_cases(arguments), *_rule_cases(arguments)])
    return content.getvalue()


def _function_cases(sheet: _Arguments) -> Iterator[_Case]:
    for function in FUNCTIONS.values():
        arguments = example_arguments(function)
        expected: Any = cells.call(function.name, arguments)
        call = sheet.call(function, arguments)
        if isinstance(expected, list):
            yield _Case(function.name, f"SUM({call})", sum(map(sum, expected)))
        else:
            yield _Case(function.name, call, expected)


def _rule_cases(sheet: _Arguments) -> Iterator[_Case]:
    """The cell rules, on the first function whose first argument must not be negative."""
    function = next(f for f in FUNCTIONS.values() if _suits_rule_cases(f))
    first, *rest = example_arguments(function)[: function.required]
    good, twice = (cells.call(function.name, [float(value), *rest]) for value in (first, 2 * first))

    def typed(text: str, *more: str) -> str:
        return f"{function.name}({','.join([text, *map(repr, rest), *more])})"

    column = sheet.call(function, [[[first], [-1], [2 * first]], *rest])
    yield _Case("A number typed as text", typed(f'" {first} "'), good)
    yield _Case("A blank optional argument", typed(repr(first), f"{ARGUMENTS}!Z1"), good)
    yield _Case("A column of arguments", f"INDEX({column},3,1)", twice)
    yield _Case("A row of arguments", f"INDEX({typed(f'{{{first},{2 * first}}}')},1,2)", twice)
    yield _Case("One bad cell in a column", f"INDEX({column},2,1)", "#NUM!")
    yield _Case("A value out of range", typed("-1"), "#NUM!")
    yield _Case("Text for a number", typed('"many"'), "#VALUE!")
    yield _Case("An error for a number", f"IF({typed(repr(first))}>0,{typed('1/0')})", "#DIV/0!")


def _suits_rule_cases(function: Function) -> bool:
    kinds = [parameter.kind for parameter in function.parameters]
    numbers = [kind for kind in kinds if isinstance(kind, Number)]
    return (
        function.required < len(kinds) == len(numbers)
        and not numbers[0].holds(-1.0)
        and numbers[0].holds(1e9)
        and not numbers[function.required].holds(0.0)
    )


def _lay_out(book: Any, sheet: Any, cases: list[_Case]) -> None:
    last = _FIRST_ROW + len(cases) - 1
    value = book.add_format({"align": "right"})
    verdict = book.add_format({"align": "center"})
    head = {"bold": True, "bottom": 1}
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 3, 22)
    sheet.freeze_panes(_FIRST_ROW - 1, 0)
    sheet.fit_to_pages(1, 0)

    sheet.write_string("A1", "xlreliability self-test", book.add_format({"bold": True, "font_size": 14}))
    failed = f'{len(cases)}-COUNTIF(D{_FIRST_ROW}:D{last},"pass")'
    summary = f'=IF({failed}=0,"pass: all {len(cases)}","FAIL: "&({failed})&" of {len(cases)}")'
    sheet.write_formula("D1", summary, book.add_format({"bold": True, "align": "center"}), "")
    sheet.write_column("A2", _ADVICE)
    for column, (title, align) in enumerate(
        [("Case", "left"), ("This spreadsheet", "right"), ("Python", "right"), ("Result", "center")]
    ):
        sheet.write_string(_FIRST_ROW - 2, column, title, book.add_format({**head, "align": align}))

    for row, case in enumerate(cases, _FIRST_ROW):
        sheet.write_string(f"A{row}", case.title)
        # No saved results, so that nothing passes that was not computed here.
        sheet.write_formula(f"B{row}", f"={case.formula}", value, "")
        sheet.write(f"C{row}", case.expected, value)
        if isinstance(case.expected, str):
            agrees = f"ERROR.TYPE(B{row})=ERROR.TYPE({case.expected})"
        else:
            agrees = f"ABS(B{row}-C{row})<=1E-12*ABS(C{row})"
        sheet.write_formula(f"D{row}", f'=IFERROR(IF({agrees},"pass","FAIL"),"FAIL")', verdict, "")
    for word, ink, paper in (("pass", "#1E6B34", "#DFF0E0"), ("FAIL", "#9C0006", "#FFC7CE")):
        colours = book.add_format({"font_color": ink, "bg_color": paper})
        rule = {"type": "text", "criteria": "begins with", "value": word, "format": colours}
        sheet.conditional_format(f"D1:D{last}", rule)
