"""TEXT and FIXED. The engine passes over a number format that it does not know, with no error."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from xlreliability.cells import Cell
from xlreliability.errors import VALUE
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.standins.dates import DATE_FORMAT, format_date
from xlreliability.workbook.standins.registry import HELPERS, stand_in
from xlreliability.workbook.standins.values import Failure, as_text, check, plain_number, refuse_local_number

_LITERAL = r"""(?:"[^"]*"|\\.|[-+ $()%:])*"""
_NUMBER_FORMAT = re.compile(rf"({_LITERAL})(#,#{{0,2}}|#*)(0*)(?:(\.)(0*)(#*))?(?:E\+(0+))?({_LITERAL})")
_WIDE = Context(prec=800, rounding=ROUND_HALF_UP)


def _rounded(number: Decimal, places: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(-places), context=_WIDE)


@stand_in("FIXED")
def fixed(number: float, places: float = 2, no_commas: bool = False) -> str:
    if abs(places) > 127:
        raise Failure(VALUE)
    rounded = _rounded(Decimal(f"{number:.14e}"), int(places))
    return format(rounded or abs(rounded), "f" if no_commas else ",f")


@stand_in("TEXT", into=HELPERS, pattern="bvt")
def text(date1904: bool, value: Cell, picture: str) -> str:
    number = plain_number(value) if isinstance(value, str) else float(check(value) or 0)
    unsupported = Unsupported(f'TEXT with the format "{picture}" is not supported')
    if picture == "@":
        return as_text(value)
    if number is None or isinstance(value, bool):
        refuse_local_number(as_text(value))
        if re.search("[;@]", picture):
            raise unsupported
        return as_text(value)
    if DATE_FORMAT.fullmatch(picture):
        return format_date(number, picture, date1904)
    match = _NUMBER_FORMAT.fullmatch(picture) if len(picture) < 256 else None
    if not match or not (match[2] or match[3]) or (match[7] and match[2] + match[3] != "0"):
        raise unsupported
    return _format_number(number, *(group or "" for group in match.groups()))


def _format_number(
    number: float,
    before: str,
    optional_digits: str,
    digits: str,
    point: str,
    decimals: str,
    optional_decimals: str,
    exponent: str,
    after: str,
) -> str:
    percents = re.sub(r'"[^"]*"|\\.', "", before + after).count("%")
    exact = Decimal(f"{number:.14e}").scaleb(2 * percents)
    places, suffix = len(decimals + optional_decimals), ""
    if exponent:
        power = Context(prec=places + 1, rounding=ROUND_HALF_UP).plus(exact).adjusted() if exact else 0
        exact, suffix = exact.scaleb(-power), f"E{power:+0{len(exponent) + 1}d}"
    rounded = _rounded(exact, places)
    whole, _, fraction = format(rounded.copy_abs(), "f").partition(".")
    whole = whole.lstrip("0").zfill(len(digits))
    if "," in optional_digits:
        whole = re.sub(r"(?<=.)(?=(?:...)+$)", ",", whole)
    shown = whole + point + fraction.rstrip("0").ljust(len(decimals), "0") + suffix
    before, after = (
        re.sub(r'"([^"]*)"|\\(.)', lambda m: m[1] or m[2] or "", part) for part in (before, after)
    )
    return ("-" if rounded < 0 else "") + before + shown + after
