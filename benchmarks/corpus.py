"""Check recalc against the values that Excel saved in a folder of workbooks.

    python -m benchmarks.corpus FOLDER [--verbose]

Each workbook is recalculated twice. As it is, its values should stay. With its values stripped, each formula
must give Excel's value or be reported. Cells that depend on the clock or on chance are left out.
Exits with 1 if a number is silently wrong.
"""

import argparse
import io
import math
import re
import sys
import warnings
from collections import Counter
from pathlib import Path

import openpyxl

from xlreliability.workbook.book import Book
from xlreliability.workbook.dependencies import Dependencies, Span, SpanSet
from xlreliability.workbook.patch import patch_values
from xlreliability.workbook.plan import Plan
from xlreliability.workbook.recalculation import recalc

COLUMNS = ["formulas", "volatile", "right", "reported", "silently wrong", "changed by a plain recalc"]
Place = tuple[str, int, int]


def saved_values(data: bytes) -> dict[Place, object]:
    """Read by openpyxl, so that the check does not rest on our own reader. Dates stay numbers."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        book._date_formats = book._timedelta_formats = set()
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        cells = (
            (sheet.title, cell) for sheet in book.worksheets for row in sheet.iter_rows() for cell in row
        )
        return {(title, cell.row, cell.column): cell.value for title, cell in cells if cell.value is not None}


def agree(ours: object, excel: object) -> bool:
    if type(ours) in (int, float) and type(excel) in (int, float):
        return math.isclose(ours, excel, rel_tol=1e-9, abs_tol=1e-14)
    return type(ours) is type(excel) and ours == excel


def places(spans: SpanSet) -> set[Place]:
    return {(span.task.run.sheet, row, column) for span in spans for row, column in span.cells()}


def without_values(book: Book) -> bytes:
    parts = {}
    for sheet in book.sheets:
        blanks: dict[int, dict[int, None]] = {}
        for run in sheet.runs:
            for column in run.columns:
                blanks.setdefault(column, {}).update(dict.fromkeys(range(run.top, run.bottom + 1)))
        if blanks:
            parts[sheet.part] = patch_values(sheet.xml, blanks)
    return book.package.to_bytes(parts)


def check(path: Path, verbose: bool) -> Counter[str]:
    book = Book(path)
    tasks = Plan(book).tasks
    volatile = SpanSet()
    known_readers = Dependencies([task for task in tasks if not task.reads_anywhere])
    list(known_readers.spread([Span.whole(task) for task in tasks if task.volatile], volatile))
    formulas, left_out = places(SpanSet(map(Span.whole, tasks))), places(volatile)
    excel = saved_values(book.package.data)
    counts = Counter(formulas=len(formulas), volatile=len(left_out))

    def tally(outcome: str, place: Place, detail: object) -> None:
        counts[outcome] += 1
        if verbose and outcome != "right":
            run = book[place[0]].run_at(*place[1:])
            formula = run.formula(place[1]) if run else ""
            print(f"{outcome}: {place} ={formula}: Excel {excel.get(place)!r}, {detail!r}", file=sys.stderr)

    plain = saved_values(recalc(path).to_bytes())
    for place in sorted((plain.keys() | excel.keys()) - left_out):
        if not agree(plain.get(place), excel.get(place)):
            tally("changed by a plain recalc", place, plain.get(place))

    stripped = recalc(without_values(book))
    ours = saved_values(stripped.to_bytes())
    reported = {(problem.sheet, problem.row, problem.column): problem.cause for problem in stripped.problems}
    for place in sorted(formulas - left_out):
        if place in reported:
            tally("reported", place, reported[place])
        else:
            tally(
                "right" if agree(ours.get(place), excel.get(place)) else "silently wrong",
                place,
                ours.get(place),
            )
    return counts


def print_row(name: str, counts: Counter[str]) -> None:
    print(f"| {name} | " + " | ".join(f"{counts[column]:,}" for column in COLUMNS) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--verbose", action="store_true", help="list each cell that is not right, on stderr")
    options = parser.parse_args()
    paths = sorted(
        path for path in options.folder.iterdir() if re.fullmatch(r"(?i)[^~].*\.xls[xm]", path.name)
    )
    if not paths:
        parser.error(f"{options.folder} holds no workbooks")
    print("| workbook | " + " | ".join(COLUMNS) + " |\n|---|" + "--:|" * len(COLUMNS))
    total: Counter[str] = Counter()
    for path in paths:
        counts = check(path, options.verbose)
        print_row(path.name, counts)
        total += counts
    print_row("all", total)
    sys.exit(1 if total["silently wrong"] else 0)


if __name__ == "__main__":
    main()
