"""Finding a cell by its name or address, and giving it a new value."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from numbers import Real
from typing import NamedTuple

from xlreliability.arguments import suggestion
from xlreliability.cells import Cell
from xlreliability.errors import InputError, show
from xlreliability.number_text import AmbiguousNumber, parse_number
from xlreliability.workbook.addresses import address, parse_cell
from xlreliability.workbook.book import Book, DefinedName
from xlreliability.workbook.dependencies import Stretch
from xlreliability.workbook.formula.parser import parse, unquote_prefix
from xlreliability.workbook.formula.translate import literal
from xlreliability.workbook.formula.tree import Literal, Node, Operation, Reference, Unsupported
from xlreliability.workbook.sheet import Columns

_MAX_TEXT = 32_767


class Place(NamedTuple):
    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return address(*self)


def read_typed(name: str, text: str) -> Cell:
    """A value as typed on the command line. It is never a formula, and a leading ' keeps a number as text."""
    if text.startswith("'") or re.fullmatch("0[0-9]+", text):
        return text.removeprefix("'")
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    try:
        return parse_number(text)
    except AmbiguousNumber:
        thousands, decimal = re.sub("[.,]", "", text), float(text.replace(",", "."))
        raise InputError(f"{name}={text} reads two ways; write {thousands} or {decimal}") from None
    except ValueError:
        return text or None


def named_place(book: Book, defined: DefinedName) -> Place | None:
    """The one cell that a defined name stands for, if it stands for one."""
    cells = _definition(defined)
    if (
        isinstance(cells, Reference)
        and cells.is_cell
        and not cells.moves
        and (sheet := book.sheet(cells.sheet))
    ):
        return Place(sheet.name, cells.top.number, cells.left)
    return None


def locate(book: Book, name: str) -> Place | DefinedName:
    """The cell meant by a defined name or by Sheet!B4, or the name itself where it holds a constant."""
    prefix, _, target = name.strip().rpartition("!")
    sheet = book.sheet(unquote_prefix(prefix))
    if prefix and not sheet:
        hint = suggestion(unquote_prefix(prefix), [sheet.name for sheet in book.sheets])
        raise InputError(f"{book.label} has no sheet {prefix}{hint}")
    if defined := _find_name(book, target, sheet.name if sheet else None):
        if place := named_place(book, defined):
            return place
        if name_constant(defined) is not None:
            return defined
        raise InputError(f"{book.label}: {name} stands for {defined.formula}, not for one cell")
    try:
        row, column = parse_cell(target)
    except ValueError:
        known = [defined.name for defined in book.names.values() if not defined.name.startswith("_xl")]
        raise InputError(f"{book.label} has no name or cell {name}{suggestion(target, known)}") from None
    if not sheet:
        example = address(book.sheets[0].name if book.sheets else "Sheet", row, column)
        raise InputError(
            f"{book.label} has no name {name}; for the cell, name its sheet too, as in {example}"
        )
    return Place(sheet.name, row, column)


class Inputs:
    """New values, checked and then put into the book in memory. Those equal to the old ones are left out."""

    def __init__(self, book: Book, inputs: Mapping[str, object]) -> None:
        self.values: dict[str, Columns] = defaultdict(lambda: defaultdict(dict))
        self.cells: list[Stretch] = []
        self.names: list[DefinedName] = []
        self.notes: list[str] = []
        given: dict[Place | DefinedName, str] = {}
        for name, raw in inputs.items():
            target, value = locate(book, name), _as_cell(name, raw)
            if (other := given.setdefault(target, name)) != name:
                raise InputError(f"{book.label}: {other} and {name} are the same cell; set it once")
            if isinstance(target, Place):
                self._set_cell(book, name, target, value)
            elif (formula := literal(value).text.removesuffix(".0")) != target.formula:
                target.formula = formula
                self.names.append(target)

    def _set_cell(self, book: Book, name: str, place: Place, value: Cell) -> None:
        sheet, (_, row, column) = book[place.sheet], place
        label = name if "!" in name else f"{name} ({place})"
        if sheet.run_at(row, column):
            raise InputError(
                f"{book.label}: {label} holds a formula, which would be lost; set its inputs instead"
            )
        for table in book.tables.values():
            if table.sheet == sheet.name and table.area.contains(row, column):
                in_body = table.area.top + table.header_rows <= row <= table.area.bottom - table.totals_rows
                if not in_body:
                    raise InputError(
                        f"{book.label}: {label} is a heading of the table {table.name}; change it in Excel"
                    )
        old = sheet.value(row, column)
        if type(old) is type(value) and old == value:
            return
        if isinstance(old, float) and isinstance(value, str):
            self.notes.append(f"{label} held a number, and now holds the text {show(value)}")
        self.values[sheet.name][column][row] = value
        self.cells.append(Stretch(sheet.name, column, row, row))
        if value is None:
            del sheet.values[column][row]
        else:
            sheet.values[column][row] = value


def _find_name(book: Book, name: str, sheet: str | None) -> DefinedName | None:
    if (defined := book.defined_name(name, sheet)) or sheet:
        return defined
    local = [defined for defined in book.names.values() if defined.name.casefold() == name.casefold()]
    if len(local) > 1:
        choices = " or ".join(f"{defined.sheet}!{defined.name}" for defined in local)
        raise InputError(f"{book.label} has the name {name} on several sheets; write {choices}")
    return local[0] if local else None


def _definition(defined: DefinedName) -> Node | None:
    try:
        return parse(defined.formula, 1)
    except Unsupported:
        return None


def name_constant(defined: DefinedName) -> Cell:
    match _definition(defined):
        case Literal(float() | str() | bool() as value):
            return value
        case Operation("-", (Literal(float() as value),)):
            return -value
    return None


def _as_cell(name: str, value: object) -> Cell:
    if hasattr(value, "item") and getattr(value, "ndim", 1) == 0:
        value = value.item()
    if isinstance(value, str) and len(value) > _MAX_TEXT:
        raise InputError(f"{name}: a cell holds at most {_MAX_TEXT:,} characters")
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    raise InputError(f"{name} cannot be {value!r}; a cell holds a finite number, a text, True, False or None")
