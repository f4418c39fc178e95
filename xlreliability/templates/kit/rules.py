"""What an input must be: as a formula, in words, and as Excel's data validation."""

import math
from dataclasses import dataclass
from typing import Any

from xlreliability.arguments import Choice, Number, Text


@dataclass(frozen=True)
class Rule:
    """A condition on the inputs of a sheet, which then gives no verdict while it is broken."""

    words: str
    holds: str


def condition(allowed: Number | Choice | Text, cell: str) -> str:
    """A formula that is true when `cell` is allowed. A blank never is."""
    if isinstance(allowed, Text):
        return f"AND(ISTEXT({cell}),LEN(TRIM({cell}))>0)"
    if isinstance(allowed, Choice):
        return "OR(" + ",".join(f'{cell}="{name}"' for name in allowed.names) + ")"
    bounds = {">": allowed.above, ">=": allowed.at_least, "<": allowed.below, "<=": allowed.at_most}
    tests = [f"{cell}{sign}{bound:.15g}" for sign, bound in bounds.items() if math.isfinite(bound)]
    if allowed.whole:
        tests.append(f"{cell}=INT({cell})")
    return f"IF(ISNUMBER({cell}),AND({','.join(tests)}),FALSE)" if tests else f"ISNUMBER({cell})"


def in_words(allowed: Number | Choice | Text) -> str:
    words = allowed.allowed
    return f"a number, {words}" if isinstance(allowed, Number) and "number" not in words else words


def validation(allowed: Number | Choice | Text, cell: str) -> dict[str, Any]:
    """XlsxWriter's options for refusing a wrong entry as it is typed."""
    refusal = {"error_title": "Wrong input", "error_message": f"This must be {in_words(allowed)}."}
    if isinstance(allowed, Choice):
        return {"validate": "list", "source": list(allowed.names), **refusal}
    return {"validate": "custom", "value": f"={condition(allowed, cell)}", **refusal}
