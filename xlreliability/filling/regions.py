"""A list in a workbook: how far its rows reach, and the formula that each column repeats."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from xlreliability.errors import InputError
from xlreliability.filling.column_units import units_row
from xlreliability.filling.headings import Heading
from xlreliability.filling.records import says_total
from xlreliability.workbook.addresses import Area, address, column_letters, parse_area
from xlreliability.workbook.book import Book
from xlreliability.workbook.formula.tokens import Shape, tokenize
from xlreliability.workbook.sheet import Run, Sheet
from xlreliability.workbook.sheet_xml import is_true


class Pattern(NamedTuple):
    """The formula of a column. An array formula has one cell in each row."""

    shape: Shape
    is_array: bool


@dataclass
class Region:
    """`body` has at least one row. Its rows below `last_used` hold no data."""

    heading: Heading
    body: Area
    last_used: int
    # From a row of units beneath the headers.
    units: list[str]
    patterns: dict[int, Pattern]
    # The columns whose first row starts a running formula, and so differs.
    own_first: set[int]
    # What the user should know once the old rows are replaced.
    notes: list[str]

    @property
    def columns(self) -> range:
        return range(self.body.left, self.body.right + 1)


def survey(book: Book, heading: Heading) -> Region:
    """Raises InputError where it is not clear how the rows go on."""
    sheet, units = book[heading.sheet], []
    if table := heading.table:
        bottom = max(table.area.bottom - table.totals_rows, heading.row + 1)
        body = Area(heading.row + 1, heading.left, bottom, heading.right)
    else:
        beneath = [sheet.value(heading.row + 1, c) or "" for c in range(heading.left, heading.right + 1)]
        has_units = bool(units_row(beneath))
        top = heading.row + 1 + has_units
        heading = _with_formula_columns(book, heading, top)
        body = _plain_body(sheet, Area(top, heading.left, top, heading.right))
        if has_units:
            units = units_row([sheet.value(top - 1, c) or "" for c in range(body.left, body.right + 1)])
    region = Region(heading, body, body.top - 1, units, {}, set(), [])
    declared = _declared_patterns(book, heading)
    for column in region.columns:
        _find_pattern(book, region, column, declared.get(column))
        if column not in region.patterns:
            used = (row for row in sheet.values.get(column, ()) if body.top <= row <= body.bottom)
            region.last_used = max(region.last_used, max(used, default=0))
    return region


def own_areas(formula: str) -> Iterator[Area]:
    """The cells of its own sheet that a formula names by address, whole rows and columns aside."""
    for token in tokenize(formula):
        if token.kind == "area" and not token.prefix and re.match(r"\$?[A-Za-z]+\$?[0-9]", token.body):
            yield parse_area(token.body)


def _with_formula_columns(book: Book, heading: Heading, top: int) -> Heading:
    """Formulas that work on the first row belong to the list, even with no header or beyond a gap."""
    sheet, left, right = book[heading.sheet], heading.left, heading.right
    tables = [table.area for table in book.tables.values() if table.sheet == sheet.name]
    runs = [
        r for r in sheet.runs if r.top <= top <= r.bottom and not any(t.contains(top, r.left) for t in tables)
    ]
    for run in sorted(runs, key=lambda run: abs(run.left - heading.left)):
        areas = own_areas(run.formula(top)) if 0 in run.shape.offsets else ()
        in_row = any(a.top == a.bottom == top and a.left <= right and a.right >= left for a in areas)
        if in_row or (run.left in (left - 1, right + 1) and run.top == top < run.bottom):
            left, right = min(left, run.left), max(right, run.right)
    texts = [sheet.value(heading.row, column) for column in range(left, right + 1)]
    return replace(heading, left=left, headers=tuple(text if isinstance(text, str) else "" for text in texts))


def _plain_body(sheet: Sheet, first: Area) -> Area:
    """The rows end at a row of totals, or at an empty row after which nothing looks like the first row."""
    columns = range(first.left, first.right + 1)
    runs = [run for run in sheet.runs if run.left in columns and run.bottom >= first.top]
    used = {row for column in columns for row in sheet.values.get(column, ()) if row >= first.top}
    used.update(row for run in runs for row in range(max(run.top, first.top), run.bottom + 1))
    own = {(run.left, run.shape) for run in runs if run.top <= first.top}
    totals = {run.top for run in runs if (run.left, run.shape) not in own and _sums_up(run, first)}

    def kinds(row: int) -> list[type]:
        return [type(sheet.value(row, column)) for column in columns]

    def is_like_first(row: int) -> bool:
        if own:
            return any((run.left, run.shape) in own for run in runs if run.top <= row <= run.bottom)
        return kinds(row) == kinds(first.top) and float in kinds(row)

    def is_remark(row: int) -> bool:
        """A line beneath the list has no formula, and little in common with the first row."""
        if any(run.top <= row <= run.bottom for run in runs):
            return False
        typed = [
            c for c in columns if sheet.value(first.top, c) is not None and not sheet.run_at(first.top, c)
        ]
        alike = [c for c in typed if type(sheet.value(row, c)) is type(sheet.value(first.top, c))]
        return 2 * len(alike) <= len(typed) and (bool(own) or float not in kinds(row))

    bottom = first.top
    for row in sorted(used - {first.top}):
        label = next((value for c in columns if (value := sheet.value(row, c)) is not None), None)
        if row in totals or says_total(label):
            break
        if (row > bottom + 1 or first.top not in used) and not is_like_first(row):
            break
        bottom = row
    while bottom > first.top and is_remark(bottom):
        bottom -= 1
    return first._replace(bottom=bottom)


def _sums_up(run: Run, first: Area) -> bool:
    """Whether a formula takes in a range from the list's first row to some row above itself."""
    if run.bottom > run.top and run.shape.offsets:
        return False
    formula = run.formula(run.top)
    return ":" in formula and any(
        first.top - 1 <= area.top <= first.top <= area.bottom < run.top
        and area.left <= first.right
        and area.right >= first.left
        for area in own_areas(formula)
    )


def _declared_patterns(book: Book, heading: Heading) -> dict[int, Pattern]:
    """A table's calculated columns."""
    if not heading.table:
        return {}
    columns = book.package.xml(heading.table.part).iterfind("{*}tableColumns/{*}tableColumn")
    formulas = enumerate((column.find("{*}calculatedColumnFormula") for column in columns), heading.left)
    return {
        column: Pattern(Shape.of(formula.text, heading.row + 1), is_true(formula.get("array")))
        for column, formula in formulas
        if formula is not None and formula.text
    }


def _find_pattern(book: Book, region: Region, column: int, declared: Pattern | None) -> None:
    sheet, (top, _, bottom, _) = book[region.heading.sheet], region.body
    where = f"{book.label}: column {column_letters(column)} of {region.heading}"
    counts: Counter[Pattern] = Counter()
    first, saved = None, sheet.values.get(column, {})
    typed = {row for row in saved if top <= row <= bottom}
    for run in sheet.runs_by_column.get(column, ()):
        rows = range(max(run.top, top), min(run.bottom, bottom) + 1)
        if rows and run.kind != "plain" and run.area.height * run.area.width > 1:
            raise InputError(
                f"{where} is part of an array formula over {run.area}, which cannot be extended; give "
                "each row "
                "a formula of its own"
            )
        # Such a formula as =2*206.5 is a typed value.
        if rows and any(
            t.kind in ("area", "table", "name", "function") for t in tokenize(run.formula(rows[0]))
        ):
            pattern = Pattern(run.shape, run.kind != "plain")
            counts[pattern] += len(rows)
            first = pattern if rows[0] == top else first
            typed.difference_update(rows)
    if declared and not counts and not typed:
        region.patterns[column] = declared
    if not counts or (len(typed) > counts.total() and not declared):
        return

    usual = max(reversed(counts), key=lambda pattern: (counts[pattern], pattern == declared))
    if first != usual and -1 in usual.shape.offsets and (first or top in typed):
        region.own_first.add(column)
        typed.discard(top)
        if first:
            counts[first] -= 1
    others = counts.total() - counts[usual]
    if others >= counts[usual] and usual != declared:
        raise InputError(
            f"{where} holds different formulas, so it is not clear which one new rows should get; copy one "
            "formula down the whole column"
        )
    if counts[usual] == 1 and not set(usual.shape.offsets) <= {0, -1}:
        raise InputError(
            f"{where} refers to another row with no $, so it would slip as it is copied down; in "
            f"{address(sheet.name, top, column)}, write such a reference as $B$2"
        )
    if others or typed:
        region.notes.append(
            f"{where} has its usual formula in every row; {others + len(typed):,} had another content"
        )
    region.patterns[column] = usual
