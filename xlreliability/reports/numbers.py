"""Numbers as a report prints them. No PF reads as 0, and no P as 1 or 100 %."""

import datetime
import math
import re

from xlreliability.display import format_value

_NINES = 0.999_999_999
_FIXED = re.compile(r"(?:#,##)?0(?:\.(0+))?")
_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|General', re.IGNORECASE)


def plain(value: float, digits: int = 5) -> str:
    """A number to so many significant digits, or in full where that is hardly longer."""
    value = float(f"{value:.14g}")  # a sum of shares may miss 100 % by rounding
    if float(f"{value:.{digits + 2}g}") == value:
        digits += 2
    words = format_value(value + 0.0, digits)
    while digits < 17 and float(words) in (1, 100) and value < float(words):
        words = format_value(value, digits := digits + 1)
    return words


def survival(p: float, whole: float = 1) -> str:
    """A P, of which `whole` is certainty: 1, or 100 for per cent."""
    if p > _NINES * whole:
        return f"> {_NINES * whole:.9g}"
    if p == 0:
        return "< 1e-300"
    words = format_value(p)
    return plain(p) if whole != 1 else words.ljust(7, "0") if p >= 0.1 else words


def failure(pf: float, floor: float = 1e-300) -> str:
    """A PF. `floor` is the least that the way in which it was computed can tell from 0."""
    if pf < floor:
        return f"< {floor:g}"
    return survival(pf) if 0.9 < pf <= 1 else f"{pf:#.3g}" if pf >= 0.001 else f"{pf:.2e}"


def is_percent(number_format: str) -> bool:
    return "%" in _LITERALS.sub("", number_format)


def formatted(value: float, number_format: str, epoch: datetime.datetime, typed: bool) -> str:
    """A cell's number. One that was `typed` keeps every digit; a format may round others, within reason."""
    if number_format != "General":
        if is_percent(number_format):
            return plain(value * 100, 12 if typed else 4) + " %"
        if re.search("[dy]", _LITERALS.sub("", number_format), re.IGNORECASE) and 61 <= value < 2_900_000:
            moment = epoch + datetime.timedelta(seconds=round(value * 86_400))
            return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        if not typed and (fixed := _FIXED.fullmatch(number_format)) and 0 < abs(value) < 1e12:
            decimals = len(fixed[1] or "")
            if math.log10(abs(value)) + decimals >= 2 and round(value, decimals) not in (1, 100):
                return f"{value:.{decimals}f}"
    return plain(value, 12 if typed else 5)
