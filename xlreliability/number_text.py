"""Numbers typed as text, with either decimal mark."""

import math
import re

_NUMBER = re.compile(r"([+-]?)([0-9.,][0-9., ']*?)([eE][+-]?[0-9]+)? ?(%?)")
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u2019": "'"})
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*")
# A decimal is not written with a closing 0, while thousands nearly always end in one: 881.000, 1.250.
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3}|\.[0-9]{2}0)")


class AmbiguousNumber(ValueError):
    """The text is one number with a decimal comma and another with a decimal point."""


def parse_number(text: str, decimal: str | None = None) -> float:
    """The number that `text` spells, such as " 39,4 ", "1 250.5" or "99.9 %".

    `decimal` is the decimal mark where it is known. Without it, text that reads two ways raises
    AmbiguousNumber. Text that is no number raises ValueError.
    """
    match = _NUMBER.fullmatch(text.translate(_TYPOGRAPHY).strip()) if len(text) <= 400 else None
    if not match:
        raise ValueError(f"{text!r} is not a number")
    sign, digits, exponent, percent = match.groups()
    if decimal is None:
        if not exponent and not percent and _TWO_READINGS.fullmatch(digits):
            raise AmbiguousNumber(f"{text!r} reads two ways")
        decimal = _decimal_mark(digits)
    whole, _, fraction = digits.partition(decimal)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + fraction).isdigit():
        raise ValueError(f"{text!r} is not a number")
    power = (int(exponent[1:]) if exponent else 0) - (2 if percent else 0)
    number = float(f"{sign}{whole or 0}.{fraction or 0}e{power}")
    if not math.isfinite(number):
        raise ValueError(f"{text!r} is too large")
    return number


def _decimal_mark(digits: str) -> str:
    last = "," if digits.rfind(",") > digits.rfind(".") else "."
    other = "." if last == "," else ","
    return last if digits.count(last) <= 1 else other
