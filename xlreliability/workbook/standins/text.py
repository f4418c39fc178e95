"""Text functions. The engine prints numbers with 17 digits, and knows the case of Latin letters only."""

import re

from xlreliability.cells import Cell
from xlreliability.errors import VALUE
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.standins.registry import stand_in
from xlreliability.workbook.standins.values import Failure, Grid, as_text, check, wildcard

_MAX_LENGTH = 32_767

stand_in("LOWER")(str.lower)
stand_in("UPPER")(lambda text: "".join(c.upper() if len(c.upper()) == 1 else c for c in text))
stand_in("PROPER")(str.title)
stand_in("TRIM")(lambda text: re.sub(" +", " ", text).strip(" "))
stand_in("CLEAN")(lambda text: re.sub("[\x00-\x1f]", "", text))
stand_in("EXACT")(str.__eq__)


def _counted(text: str) -> str:
    if max(text, default="") > "\uffff":
        raise Unsupported("versions of Excel count the characters of emoji differently")
    return text


def _whole(number: float, least: int = 0) -> int:
    if number < least:
        raise Failure(VALUE)
    return int(number)


def _joined(parts: list[str], separator: str = "") -> str:
    if sum(map(len, parts)) + len(separator) * (len(parts) - 1) > _MAX_LENGTH:
        raise Failure(VALUE)
    return separator.join(parts)


stand_in("LEN")(lambda text: float(len(_counted(text))))
stand_in("LEFT")(lambda text, count=1: _counted(text)[: _whole(count)])
stand_in("RIGHT")(lambda text, count=1: _counted(text)[max(len(text) - _whole(count), 0) :])
stand_in("MID")(lambda text, start, count: _counted(text)[_whole(start, 1) - 1 :][: _whole(count)])
stand_in("REPT")(lambda text, count: _joined([text] * min(_whole(count), _MAX_LENGTH + 1)))
stand_in("CONCATENATE")(lambda *parts: _joined(list(parts)))


@stand_in("TEXTJOIN")
def textjoin(separator: str, skip_empty: bool, *args: Cell | Grid) -> str:
    grids = [Grid.of(arg) if skip_empty else Grid.of(arg).whole() for arg in args]
    parts = [as_text(cell) for grid in grids for cell in grid.cells]
    return _joined([part for part in parts if part or not skip_empty], separator)


stand_in("CONCAT")(lambda *args: textjoin("", True, *args))


@stand_in("REPLACE")
def replace(text: str, start: float, count: float, new: str) -> str:
    first = _whole(start, 1) - 1
    return _joined([_counted(text)[:first], new, text[first + _whole(count) :]])


@stand_in("SUBSTITUTE")
def substitute(text: str, old: str, new: str, which: float | None = None) -> str:
    parts = text.split(old) if old else [text]
    if which is None:
        return _joined(parts, new)
    count = _whole(which, 1)
    return _joined([old.join(parts[:count]), old.join(parts[count:])], new) if count < len(parts) else text


def _position(pattern: re.Pattern[str], within: str, start: float) -> float:
    found = pattern.search(_counted(within), _whole(start, 1) - 1) if start < len(within) + 2 else None
    if not found:
        raise Failure(VALUE)
    return found.start() + 1.0


stand_in("FIND")(lambda wanted, within, start=1: _position(re.compile(re.escape(wanted)), within, start))
stand_in("SEARCH")(lambda wanted, within, start=1: _position(wildcard(wanted), within, start))


def _ascii(code: int) -> int:
    if code > 127:
        raise Unsupported("CHAR and CODE above 127 depend on regional settings; use UNICHAR or UNICODE")
    return code


@stand_in("UNICHAR")
def unichar(code: float) -> str:
    if not 1 <= code < 0xFFFE or 0xD800 <= code < 0xE000:
        raise Unsupported("UNICHAR of this code is not supported") if code >= 1 else Failure(VALUE)
    return chr(int(code))


@stand_in("CHAR")
def char(code: float) -> str:
    if not 1 <= code < 256:
        raise Failure(VALUE)
    return chr(_ascii(int(code)))


@stand_in("UNICODE")
def unicode(text: str) -> float:
    if not text:
        raise Failure(VALUE)
    return float(ord(text[0]))


stand_in("CODE")(lambda text: float(_ascii(int(unicode(text)))))


@stand_in("HYPERLINK")
def hyperlink(target: Cell, *label: Cell) -> Cell:
    check(target)
    return label[0] if label else as_text(target)
