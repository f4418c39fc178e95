"""The layout kit that gives every template the same look and the same guards.

A template stacks blocks down its sheets. Its formulas refer to cells by key, and a key may be used before its
cell is laid out. The keys of an `Input` and a `Result` become defined names; all others become addresses.
"""

from xlreliability.templates.kit.book import Book, write_workbook
from xlreliability.templates.kit.charts import Axis, Series
from xlreliability.templates.kit.content import (
    ANY_NUMBER,
    NON_NEGATIVE,
    POSITIVE,
    PRESSURE_ANGLE,
    PROBABILITY,
    WORDS,
    Column,
    Content,
    Figure,
    Formula,
    Input,
    Result,
    Row,
    formulas,
    results,
    span,
    sweep,
)
from xlreliability.templates.kit.sentences import against_target, sentence, too_close
from xlreliability.templates.kit.sheet import Sheet
from xlreliability.templates.kit.styles import P_FORMAT, PF_FORMAT, SMALL_FORMAT

__all__ = [
    "ANY_NUMBER",
    "NON_NEGATIVE",
    "PF_FORMAT",
    "POSITIVE",
    "PRESSURE_ANGLE",
    "PROBABILITY",
    "P_FORMAT",
    "SMALL_FORMAT",
    "WORDS",
    "Axis",
    "Book",
    "Column",
    "Content",
    "Figure",
    "Formula",
    "Input",
    "Result",
    "Row",
    "Series",
    "Sheet",
    "against_target",
    "formulas",
    "results",
    "sentence",
    "span",
    "sweep",
    "too_close",
    "write_workbook",
]
