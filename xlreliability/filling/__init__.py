"""Filling a workbook from plant data.

The data is read (sources, records, values) against the fields of the list that it fits (destination, regions,
fields). That list is resized in the file's own XML (room, move, resize), and the workbook is computed.
"""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from xlreliability import templates
from xlreliability.arguments import suggestion
from xlreliability.errors import InputError
from xlreliability.filling import headers
from xlreliability.filling.cases import RESULTS, fill_cases
from xlreliability.filling.destination import Destination, Destinations
from xlreliability.filling.lists import Load, fill_lists
from xlreliability.filling.outcome import Filling
from xlreliability.filling.records import Data, Records, column_notes
from xlreliability.filling.sources import read_sources
from xlreliability.workbook.book import Book, Progress, no_progress
from xlreliability.workbook.recalculation import check_output, collector_paused

__all__ = ["Filling", "fill"]

_Path = str | os.PathLike[str]


def fill(
    template: _Path,
    data: _Path | Iterable[_Path],
    out: _Path,
    *,
    append: bool = False,
    into: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    progress: Progress = no_progress,
) -> Filling:
    """Fill a template, given by name or as a path, from CSV, TSV or .xlsx files, and compute it.

    The rows replace those of the list that their headers fit, or follow them with `append`. Where the headers
    are the workbook's named inputs, `out` is a folder, and gets a workbook for each row.
    `into` names the table or sheet, `columns` says what headers stand for, as in {"Strength": "mR"}, and
    `encoding` and `decimal` ("." or ",") settle what a file does not show itself.
    Bad input raises InputError, and nothing is written. Bad rows are written, and listed in `problems`.
    """
    paths = [Path(data)] if isinstance(data, str | os.PathLike) else [Path(path) for path in data]
    if decimal not in (None, ".", ","):
        raise InputError(f'the decimal mark is "." or ",", not "{decimal}"')
    _check_distinct([Path(template), *paths], Path(out))
    filling, renames = Filling(), columns or {}
    with collector_paused():
        book = _open_template(template)
        destinations = Destinations(book, into, renames)
        bound: dict[Destination, list[Records]] = {}
        seen: set[str] = set()
        for position, path in enumerate(paths):
            progress("Reading the data", position / len(paths))
            for found, destination in _read(path, destinations, renames, encoding, filling.notes):
                records = found.read(destination.fields, decimal, book.epoch, filling.notes)
                filling.notes += column_notes(records, destination.fields, as_cases=not destination.region)
                bound.setdefault(destination, []).append(records)
                seen.update(key for header in found.written for key in headers.keys(header))
                found.source.rows.clear()
            del found
        for header in renames:
            if headers.key(header) not in seen:
                raise InputError(f"--column {header}: the data has no such header")
        if not any(records.lines for listed in bound.values() for records in listed):
            raise InputError(
                f"{', '.join(map(str, paths)) or 'the data'}: there are no rows under the header"
            )

        loads = [Load(d.region, d.fields, listed, append) for d, listed in bound.items() if d.region]
        if len(loads) == len(bound):
            check_output(book, out)
            fill_lists(book, loads, Path(out), filling, progress)
        elif loads:
            raise InputError(f"only some of the data fits a list of {book.label}; the rest names its inputs")
        else:
            ((destination, listed),) = bound.items()
            _check_distinct([Path(template), *paths], Path(out, RESULTS))
            fill_cases(book, destination.fields, listed, Path(out), filling, progress)
    return filling


def _open_template(template: _Path) -> Book:
    name, known = os.fspath(template), templates.names()
    if isinstance(template, str) and name in known:
        return Book(templates.build(name), name)
    if not os.path.exists(name) and not Path(name).suffix:
        raise InputError(
            f"{name} is neither a file nor a template ({', '.join(known)}){suggestion(name, known)}"
        )
    return Book(name)


def _check_distinct(sources: list[Path], out: Path) -> None:
    files = [os.path.realpath(path) for path in sources if os.path.isfile(path)]
    for position, file in enumerate(files):
        if os.path.exists(out) and os.path.samefile(file, out):
            raise InputError(f"{out} is also read from, and would be lost; write to another file")
        if file in files[:position]:
            raise InputError(f"{file} is named twice")


def _read(
    path: Path, destinations: Destinations, renames: Mapping[str, str], encoding: str | None, notes: list[str]
) -> list[tuple[Data, Destination]]:
    """Each sheet of the file that fits the workbook. If none does, the nearest one's error is raised."""
    sources = read_sources(path, destinations.score, encoding, notes)
    if not sources:
        raise InputError(f"{path} is empty")
    found, errors = [], []
    for source in sources:
        data, destination = Data(source, destinations.score, renames), None
        try:
            destination = destinations.choose(data)
            data.positions(destination.fields)
            found.append((data, destination))
        except InputError as error:
            # A sheet with most of what is needed is data with a fault, and must not be passed over.
            needed = sum(field.required for field in destination.fields) if destination else 0
            if destination and 2 * len(data.missing(destination.fields)) <= needed:
                raise
            errors.append((destinations.score(data.written), error))
    if not found:
        raise max(errors, key=lambda entry: entry[0])[1]
    notes += [f"Not read: {error}" for _, error in errors]
    return found
