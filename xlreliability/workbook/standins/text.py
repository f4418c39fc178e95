"""Joining and formatting. The engine prints numbers with 17 digits, and ignores some number formats."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from xlreliability.cells import Cell
from xlreliability.errors import VALUE
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.standins.registry import HELPERS, stand_in
from xlreliability.workbook.standins.values import Failure, Grid, as_text, check, plain_number, wildcard

_MAX_LENGTH = 32_767
_LITERAL = r"""(?:"[^"]*"|\\.|[-+ $()%:])*"""
_NUMBER_FORMAT = re.compile(rf"({_LITERAL})(#,#{{0,2}}|#*)(0*)(?:(\.)(0*)(#*))?(?:E\+(0+))?({_LITERAL})")
_DATE_FORMAT = re.compile(r"(?i)(?:y{2}|y{4}|m{1,4}|d{1,4})(?:[-/., ]+(?:y{2}|y{4}|m{1,4}|d{1,4}))*")
_WIDE = Context(prec=800, rounding=ROUND_HALF_UP)


def _joined(parts: list[str], separator: str = "") -> str:
    if sum(map(len, parts)) + len(separator) * (len(parts) - 1) > _MAX_LENGTH:
        raise Failure(VALUE)
    return separator.join(parts)


@stand_in("CONCATENATE")
def concatenate(*parts: str) -> str:
    return _joined(list(parts))


@stand_in("TEXTJOIN")
def textjoin(separator: str, skip_empty: bool, *args: Cell | Grid) -> str:
    grids = [Grid.of(arg) if skip_empty else Grid.of(arg).whole() for arg in args]
    parts = [as_text(cell) for grid in grids for cell in grid.cells]
    return _joined([part for part in parts if part or not skip_empty], separator)


@stand_in("CONCAT")
def concat(*args: Cell | Grid) -> str:
    return textjoin("", True, *args)


@stand_in("HYPERLINK")
def hyperlink(target: Cell, *label: Cell) -> Cell:
    check(target)
    return label[0] if label else target


@stand_in("SEARCH")
def search(wanted: str, within: str, start: float = 1) -> float:
    found = wildcard(wanted).search(within, int(start) - 1) if 1 <= start <= max(len(within), 1) else None
    if not found:
        raise Failure(VALUE)
    return found.start() + 1.0


def _rounded(number: Decimal, places: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(-places), context=_WIDE)


@stand_in("FIXED")
def fixed(number: float, places: float = 2, no_commas: bool = False) -> str:
    if abs(places) > 127:
        raise Failure(VALUE)
    rounded = _rounded(Decimal(f"{number:.14e}"), int(places))
    return format(rounded or abs(rounded), "f" if no_commas else ",f")


def is_date_format(picture: str) -> bool:
    """Whether the format is one of the plain dates that the engine prints as Excel does."""
    return bool(_DATE_FORMAT.fullmatch(picture))


@stand_in("TEXT", into=HELPERS)
def text(value: Cell, picture: str) -> str:
    check(value)
    number = plain_number(value) if isinstance(value, str) else value or 0.0
    if picture == "@" or (
        number is None and not re.search("[;@]", picture) and not re.search("[0-9]", str(value))
    ):
        return as_text(value)
    match = _NUMBER_FORMAT.fullmatch(picture)
    if (
        not match
        or not (match[2] or match[3])
        or number is None
        or isinstance(value, bool)
        or (match[7] and match[2] + match[3] != "0")
    ):
        raise Unsupported(f'TEXT with the format "{picture}" is not supported')
    before, optional, zeros, point, decimals, spare, exponent, after = (
        group or "" for group in match.groups()
    )
    percents = re.sub(r'"[^"]*"|\\.', "", before + after).count("%")
    exact = Decimal(f"{number:.14e}").scaleb(2 * percents)
    places, suffix = len(decimals + spare), ""
    if exponent:
        power = Context(prec=places + 1, rounding=ROUND_HALF_UP).plus(exact).adjusted() if exact else 0
        exact, suffix = exact.scaleb(-power), f"E{power:+0{len(exponent) + 1}d}"
    rounded = _rounded(exact, places)
    whole, _, fraction = format(rounded.copy_abs(), "f").partition(".")
    whole = whole.lstrip("0").zfill(len(zeros))
    if "," in optional:
        whole = re.sub(r"(?<=.)(?=(?:...)+$)", ",", whole)
    digits = whole + point + fraction.rstrip("0").ljust(len(decimals), "0") + suffix
    before, after = (
        re.sub(r'"([^"]*)"|\\(.)', lambda m: m[1] or m[2] or "", part) for part in (before, after)
    )
    return ("-" if rounded < 0 else "") + before + digits + after
