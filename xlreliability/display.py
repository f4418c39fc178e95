"""Values as people read them."""

import math

from xlreliability.cells import Cell


def format_value(value: Cell, digits: int = 5) -> str:
    """A value to `digits` significant digits, and to more where it would otherwise read as exactly 1."""
    if not isinstance(value, float):
        return "" if value is None else str(value).upper() if isinstance(value, bool) else str(value)
    if 0.9 < value < 1:
        digits = min(max(digits, 1 - math.floor(math.log10(1 - value))), 17)
    if 10**digits <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def printable(text: str) -> str:
    """A workbook's text on one line, with nothing in it that a terminal would act on."""
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)
