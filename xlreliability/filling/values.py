"""One column of data as the cells of one field: numbers in its unit, text as text, and faults named."""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlreliability.arguments import Choice, Number, Text
from xlreliability.cells import Cell
from xlreliability.errors import NOT_AVAILABLE, NUM, VALUE, ArgumentError, CellError, show
from xlreliability.filling import units
from xlreliability.filling.headers import Field
from xlreliability.filling.sources import Datum, Percentage
from xlreliability.number_text import parse_number

_MAX_TEXT = 32_767
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?")
_WITH_UNIT = re.compile(r"(.*[0-9])\s*([^\W\d_]\S*|°)")
# Leading zeros, or more digits than a cell keeps.
_CODE = re.compile(r"0[0-9]+|[0-9]{16,}")
_DATE_FORMS = ("%Y-%m-%d", "%d.%m.%Y", "%Y/%m/%d")
_TIME_FORMS = ("", " %H:%M", " %H:%M:%S", "T%H:%M:%S")


@dataclass(frozen=True)
class Bad:
    """A cell that cannot be used: what the data held, and the error that stands for it."""

    given: Cell
    error: CellError


def holds_numbers(field: Field, cells: Sequence[Datum]) -> bool:
    """Where the workbook does not say, a column is numbers if most of it is and none is a code, as 007 is."""
    if field.allowed is not None or field.is_date:
        return isinstance(field.allowed, Number) and not field.is_date
    given = [cell for cell in cells if cell != ""]
    texts = [cell for cell in given if isinstance(cell, str)]
    if any(map(_CODE.fullmatch, texts)):
        return False
    numbers = sum(isinstance(cell, float) for cell in given) + sum(map(_is_number, texts))
    return 2 * numbers > len(given)


def _is_number(text: str) -> bool:
    try:
        parse_number(text, "," if text.rfind(",") > text.rfind(".") else ".")
    except ValueError:
        return False
    return True


@dataclass(frozen=True)
class Reader:
    """`factor` turns the data's unit into the field's."""

    field: Field
    numeric: bool
    factor: float
    decimal: str | None
    epoch: datetime.datetime

    def read(self, cells: Sequence[Datum]) -> list[Cell | Bad]:
        convert = self._date if self.field.is_date else self._number if self.numeric else self._text
        known = {text: self._cell(text, convert) for text in {cell for cell in cells if type(cell) is str}}
        return [known[cell] if type(cell) is str else self._cell(cell, convert) for cell in cells]

    def _cell(self, cell: Datum, convert: Callable[[Datum], Cell | Bad]) -> Cell | Bad:
        if cell == "":
            return _bad(None, NOT_AVAILABLE, "it is blank, and is needed") if self.field.required else None
        if isinstance(cell, CellError):
            return _bad(cell, cell.code, f"it holds {cell.message or f'the error {cell.code}'}")
        if isinstance(cell, str) and len(cell) > _MAX_TEXT:
            return _bad(cell[:_MAX_TEXT], VALUE, f"it has more than the {_MAX_TEXT:,} characters of a cell")
        return convert(cell)

    def _number(self, cell: Datum) -> Cell | Bad:
        allowed = self.field.allowed
        try:
            number = self._in_unit(cell)
        except ValueError as fault:
            if allowed is None:
                return self._text(cell)
            return _bad(as_text(cell), VALUE, f"{show(as_text(cell))} is {fault}")
        if isinstance(allowed, Number) and not allowed.holds(number):
            hint = f"; for a percentage write {show(number)} %" if allowed.below == 1 < number < 100 else ""
            return _bad(number, NUM, f"it is {show(number)}, and must be {allowed.allowed}{hint}")
        return number

    def _in_unit(self, cell: Datum) -> float:
        if isinstance(cell, datetime.datetime):
            raise ValueError("a date, not a number; a spreadsheet may have taken the number for one")
        if not isinstance(cell, str | float):
            raise ValueError("not a number")
        own_unit = None
        if isinstance(cell, float):
            number, own_unit = float(cell), "" if isinstance(cell, Percentage) else None
        elif self.decimal != "," and _PLAIN_NUMBER.fullmatch(cell):
            number = float(cell)
        else:
            if (parts := _WITH_UNIT.fullmatch(cell)) and units.is_unit(parts[2]):
                cell, own_unit = parts.groups()
            try:
                number = parse_number(cell, self.decimal)
            except ValueError:
                mark = f' with the decimal mark "{self.decimal}"' if _is_number(cell) else ""
                raise ValueError(f"not a number{mark}") from None
            own_unit = "" if cell.endswith("%") else own_unit
        factor = self.factor if own_unit is None else units.factor(own_unit, self.field.unit or "")
        if factor is None:
            raise ValueError(f"not in the workbook's unit ({self.field.unit or 'none'})")
        if not math.isfinite(number := units.scaled(number, factor)):
            raise ValueError("too large")
        return number

    def _text(self, cell: Datum) -> Cell | Bad:
        allowed = self.field.allowed
        if isinstance(allowed, Choice):
            try:
                return allowed.read("it", as_text(cell))
            except ArgumentError as fault:
                return _bad(as_text(cell), VALUE, str(fault))
        if isinstance(allowed, Text) or isinstance(cell, datetime.datetime):
            return as_text(cell)
        if isinstance(cell, str) and cell.upper() in ("TRUE", "FALSE"):
            return cell.upper() == "TRUE"
        return float(cell) if isinstance(cell, float) else cell

    def _date(self, cell: Datum) -> Cell | Bad:
        moment = _moment(cell) if isinstance(cell, str) else cell
        if isinstance(moment, datetime.datetime):
            return (moment - self.epoch) / datetime.timedelta(days=1)
        if isinstance(cell, float):
            return float(cell)
        return _bad(as_text(cell), VALUE, f"{show(cell)} is not a date that reads one way; write 2025-12-31")


def _moment(text: str) -> datetime.datetime | None:
    """01/02/2025 is none: it has two readings. 13/02/2025 has one."""
    for forms in ([form] for form in _DATE_FORMS), [["%d/%m/%Y", "%m/%d/%Y"]]:
        for rivals in forms:
            readings = {_parsed(text, form + time) for form in rivals for time in _TIME_FORMS} - {None}
            if len(readings) == 1:
                return readings.pop()
    return None


def _parsed(text: str, form: str) -> datetime.datetime | None:
    try:
        return datetime.datetime.strptime(text, form)
    except ValueError:
        return None


def as_text(cell: Datum) -> str:
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return cell if isinstance(cell, str) else f"{cell:.15g}" if isinstance(cell, float) else show(cell)


def _bad(given: Cell, code: str, cause: str) -> Bad:
    return Bad(given, CellError(code, cause))
