"""A workbook for each row of the data, where the headers are a workbook's named inputs."""

import io
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import xlsxwriter

from xlreliability.arguments import Number, Text
from xlreliability.batch.files import INDEX_AUTHOR
from xlreliability.cells import Cell
from xlreliability.errors import CellError, InputError
from xlreliability.filling.formats import Formats, usual_styles
from xlreliability.filling.headers import Field, key
from xlreliability.filling.outcome import Filling
from xlreliability.filling.output import finished_file
from xlreliability.filling.records import Records
from xlreliability.filling.units import is_unit
from xlreliability.filling.values import Bad, as_text
from xlreliability.templates.kit.styles import Styles
from xlreliability.workbook.addresses import Area, quote_sheet
from xlreliability.workbook.book import Book, Progress, no_progress
from xlreliability.workbook.inputs import Place, named_place
from xlreliability.workbook.package import check_writable, write_atomically
from xlreliability.workbook.recalculation import Recalculation

RESULTS = "results.xlsx"

_NOT_IN_FILE_NAMES = re.compile(r"[^\w()+=,.-]+")


def named_inputs(book: Book) -> dict[str, Place]:
    """The names that stand for one cell with no formula."""
    return {
        f"{quote_sheet(name.sheet or '')}!{name.name}"
        if book.defined_name(name.name, None) not in (None, name)
        else name.name: place
        for name in book.names.values()
        if not name.hidden and not name.name.startswith("_xl")
        if (place := named_place(book, name)) and not book[place.sheet].run_at(place.row, place.column)
    }


def input_fields(book: Book) -> list[Field]:
    formats, fields = Formats(book), []
    for name, place in named_inputs(book).items():
        sheet, (_, row, column) = book[place.sheet], place
        style = usual_styles(sheet, Area(row, column, row, column))[column]
        allowed = {float: Number(), str: Text()}.get(type(sheet.value(row, column)))
        unit = "" if formats.is_percentage(style) else _unit(book, place)
        fields.append(Field(name, unit, allowed, is_date=formats.is_date(style)))  # type: ignore[arg-type]
    return fields


def _unit(book: Book, place: Place) -> str | None:
    """From a column to the right that is headed "Unit", or else from the next cell."""
    sheet = book[place.sheet]
    for row in range(place.row - 1, 0, -1):
        for column in range(place.column + 1, place.column + 8):
            if key(str(sheet.value(row, column))) in ("unit", "units"):
                return as_text(sheet.value(place.row, column) or "")
    beside = sheet.value(place.row, place.column + 1)
    return beside if isinstance(beside, str) and is_unit(beside) else None


def fill_cases(
    book: Book,
    fields: Sequence[Field],
    data: list[Records],
    folder: Path,
    filling: Filling,
    progress: Progress,
) -> None:
    cases = [(records, index) for records in data for index in range(len(records.lines))]
    suffix, digits = ".xlsm" if book.has_macros else ".xlsx", max(3, len(str(len(cases))))
    paths = [
        folder / (f"{number:0{digits}} {_label(*case)}".rstrip(" .") + suffix)
        for number, case in enumerate(cases, 1)
    ]
    if os.path.realpath(book.label) in map(os.path.realpath, paths):
        raise InputError(f"{book.label} is also read from, and would be lost; write to another folder")
    _prepare(folder, [*paths, folder / RESULTS], filling)
    table: list[list[Mapping[str, Cell]]] = []
    for path, (records, index) in zip(paths, cases, strict=True):
        progress("Computing the cases", len(table) / len(cases))
        inputs = _inputs(fields, records, index)
        done = Recalculation(Book(book.package.data, book.label), inputs, False, no_progress)
        write_atomically(path, finished_file(done))
        results = {result.name or str(result.place): result.value for result in done.results()}
        if index not in records.faults:
            refusals = [v for v in results.values() if isinstance(v, str) and v.startswith("NO VERDICT")]
            errors = [f"{name} comes out as {v}" for name, v in results.items() if isinstance(v, CellError)]
            for cause in (refusals or [str(problem) for problem in done.problems] or errors)[:1]:
                records.add_fault(index, "", cause)
        faults = records.faults.get(index, [])
        filling.problems += faults
        labels = {header: as_text(cells[index]) for header, cells in records.others.items()}
        problem = "; ".join(f"{f.column}: {f.cause}" if f.column else f.cause for f in faults)
        table.append([{"workbook": path.name, "problem": problem}, labels, inputs, results])
    write_atomically(folder / RESULTS, _results_file(table))
    filling.written += [*paths, folder / RESULTS]
    filling.rows[f"workbooks in {folder}"] = len(cases)


def _inputs(fields: Sequence[Field], records: Records, index: int) -> dict[str, Cell]:
    """A bad or blank cell becomes text that is no number: the workbook's own value must not stay."""
    inputs: dict[str, Cell] = {}
    for place, values in records.columns.items():
        value, name = values[index], fields[place].header
        if value is None and fields[place].allowed is not None:
            records.add_fault(
                index, name, "it is blank; leave the whole column out to keep the workbook's value"
            )
            value = "not given"
        inputs[name] = f"bad input: {as_text(value.given or '')[:100]}" if isinstance(value, Bad) else value
    return inputs


def _label(records: Records, index: int) -> str:
    """From the first column that is no input."""
    cells = next(iter(records.others.values()), None)
    return _NOT_IN_FILE_NAMES.sub(" ", as_text(cells[index])).strip(" .")[:50] if cells else ""


def _prepare(folder: Path, paths: list[Path], filling: Filling) -> None:
    if folder.is_file() or folder.suffix.lower() in (".xlsx", ".xlsm"):
        raise InputError(
            "the headers are named inputs, so each row gets a workbook of its own: name a folder, not "
            f"{folder}"
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be made: {error.strerror}") from None
    for path in paths:
        check_writable(path)
    if left := sorted(set(folder.glob("[0-9][0-9][0-9]*.xls[xm]")) - set(paths)):
        filling.notes.append(f"{folder} also holds older workbooks ({len(left):,}), such as {left[0].name}")


def _results_file(table: list[list[Mapping[str, Cell]]]) -> bytes:
    """A row for each case: its file and problem, the data's other columns, the inputs and the results."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        workbook.set_properties({"author": INDEX_AUTHOR})  # so that a report on the folder passes it over
        sheet, styles = workbook.add_worksheet("Results"), Styles(workbook)
        columns = dict.fromkeys((group, name) for group in range(4) for row in table for name in row[group])
        for column, (group, name) in enumerate(columns):
            values = [row[group].get(name) for row in table]
            texts = [len(value) for value in values if isinstance(value, str)]
            sheet.set_column(column, column, min(max(12, len(name) + 5, *texts) + 1, 60))
            sheet.write_string(0, column, name, styles.cell("header"))
            for row, value in enumerate(values, 1):
                if isinstance(value, float):
                    shown = '[>=1]General;[>0.99999]"> 0.99999";General' if name[:2] == "P_" else "General"
                    sheet.write_number(
                        row, column, value, styles.cell("input" if group == 2 else "number", shown)
                    )
                else:
                    sheet.write_string(
                        row, column, "" if value is None else as_text(value), styles.cell("text")
                    )
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table), len(columns) - 1)
    return file.getvalue()
