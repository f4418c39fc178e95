"""Formula text as tokens that join back to the same text."""

import re
from collections.abc import Callable
from typing import NamedTuple

from xlreliability.catalogue import FUNCTIONS
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW, column_letters, column_number

# Names may hold any character beyond ASCII. Listing what they may not hold is far quicker to compile.
_WORD = r"[^\x00-@\[\]^`{-\x7f][^\x00-\-/:->@\[\]^`{-\x7f]*"
_SHEET = r"[^\x00-\-/:-@\[-^`{-\x7f]+"
_PREFIX = rf"(?:'(?:[^']|'')+'|\[[^\[\]]+\](?:{_SHEET}(?::{_SHEET})?)?|{_SHEET}(?::{_SHEET})?|\#REF)!"
_COLUMN = r"\$?(?:[A-W]?[A-Z]{1,2}|X[A-E][A-Z]|XF[A-D])"
_ROW = (
    r"\$?(?:[1-9][0-9]{0,5}|10[0-3][0-9]{4}|104[0-7][0-9]{3}|1048[0-4][0-9]{2}|10485[0-6][0-9]|104857[0-6])"
)
_BRACKETS = r"(?:[^\[\]']|'.)"
_TOKEN = re.compile(
    rf"""
      (?P<text>"(?:[^"]|"")*")
    | (?P<prefix>{_PREFIX})?
      (?: (?P<function>{_WORD})\(
        | (?P<area>{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[!?])
        | (?P<table>(?:{_WORD})?\[(?:{_BRACKETS}|\[{_BRACKETS}*\])*\])
        | (?P<error>\#(?:N/A|DIV/0!|NAME\?|GETTING_DATA|[A-Z]+!))
        | (?P<name>{_WORD}) )
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[+-]?[0-9]+)?)
    | (?P<space>\s+)
    | (?P<symbol><=|>=|<>|.)
    """,
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_AREA_PART = re.compile(r"(\$?)([A-Za-z]+|[0-9]+)")
_ADD_IN_MARKS = re.compile(r"(?:_XLL\.|_XLUDF\.|_XLFN\.|ORG\.XLRELIABILITY\.ADDIN\.)*")


class Token(NamedTuple):
    kind: str  # text, function, area, table, error, name, number, space or symbol
    prefix: str  # a sheet, workbook or add-in path, with its "!"
    body: str

    def __str__(self) -> str:
        return self.prefix + self.body + ("(" if self.kind == "function" else "")


def tokenize(formula: str) -> list[Token]:
    """The tokens of a formula as files store it, without its "=". A function's token includes its "("."""
    return [
        Token(kind, match["prefix"] or "", match[kind])
        for match in _TOKEN.finditer(formula)
        if (kind := match.lastgroup)
    ]


def our_function(spelling: str) -> str | None:
    """The bare name of one of our functions, from any way in which Excel or Calc spells it after a prefix."""
    name = _ADD_IN_MARKS.sub("", spelling.upper(), count=1)
    return name if name in FUNCTIONS else None


def shift_formula(formula: str, rows: int, columns: int) -> str:
    """The formula as it reads when copied that far down and to the right."""

    def shifted(part: re.Match[str]) -> str:
        if part[1]:
            return part[0]
        if part[2].isdigit():
            return str((int(part[2]) + rows - 1) % MAX_ROW + 1)
        return column_letters((column_number(part[2]) + columns - 1) % MAX_COLUMN + 1)

    return _map_areas(formula, shifted, str)


class Shape(NamedTuple):
    """A formula with its relative row numbers taken out: what the cells of a filled column share."""

    template: str
    offsets: tuple[int, ...]

    @classmethod
    def of(cls, formula: str, row: int) -> "Shape":
        fields: dict[int, int] = {}

        def field(part: re.Match[str]) -> str:
            if part[1] or not part[2].isdigit():
                return part[0]
            return f"{{{fields.setdefault(int(part[2]) - row, len(fields))}}}"

        template = _map_areas(formula, field, lambda text: text.replace("{", "{{").replace("}", "}}"))
        return cls(template, tuple(fields))

    def at(self, row: int) -> str:
        if self.offsets == (0,):
            return self.template.format(str(row))
        return self.template.format(*[(row + offset - 1) % MAX_ROW + 1 for offset in self.offsets])


def _map_areas(formula: str, part: Callable[[re.Match[str]], str], other: Callable[[str], str]) -> str:
    return "".join(
        other(token.prefix) + _AREA_PART.sub(part, token.body) if token.kind == "area" else other(str(token))
        for token in tokenize(formula)
    )
