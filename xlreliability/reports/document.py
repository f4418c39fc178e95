"""The one model from which both forms of a report are drawn. Its text is plain: each form escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from xlreliability.display import printable

Tone: TypeAlias = Literal["", "pass", "fail", "doubt"]

NAVY, INK, GREY, RULE = "#1F3A5F", "#1D252D", "#5F6973", "#D5DAE0"
# The colours of the text and of its ground.
TONES = {"pass": ("#14532D", "#DCF2E0"), "fail": ("#8A1C1C", "#FBE0DE"), "doubt": ("#6B4300", "#FFE9C2")}
VERDICT_WORDS = {"fail": "FAIL", "doubt": "NO VERDICT", "pass": "PASS"}

_LONGEST_TEXT = 1200


class Span(NamedTuple):
    text: str
    style: Literal["", "bold", "muted", "sub", "sup"] = ""


@dataclass(frozen=True)
class Text:
    """What stands in one cell of a table. `link` is a relative URL."""

    spans: tuple[Span, ...]
    tone: Tone = ""
    is_number: bool = False
    link: str = ""

    def __str__(self) -> str:
        return "".join(span.text for span in self.spans)


def text(*parts: str | Span, tone: Tone = "", is_number: bool = False, link: str = "") -> Text:
    return Text(tuple(Span(p) if isinstance(p, str) else p for p in parts), tone, is_number, link)


def number(words: str, tone: Tone = "") -> Text:
    return text(words, tone=tone, is_number=True)


def muted(words: str) -> Text:
    return text(Span(words, "muted"))


def shorten(words: str, longest: int = _LONGEST_TEXT) -> str:
    """Text on one line and of bounded length, which any page can hold."""
    words = words if len(words) <= longest else words[: longest - 1] + "…"
    return words if words.isprintable() else "\u00a0".join(map(printable, words.split("\u00a0")))


def capitalised(words: str) -> str:
    """With a capital, unless it starts with what may be a symbol."""
    first = (words := words.strip()).partition(" ")[0].rstrip(",")
    is_word = len(first) > 2 and first.isascii() and first.isalpha() and first.islower()
    return words[0].upper() + words[1:] if is_word or first in ("a", "an", "to", "at", "in", "no") else words


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


@dataclass
class Verdict:
    tone: Tone
    words: str
    label: str = ""

    def __post_init__(self) -> None:
        self.label = self.label or VERDICT_WORDS.get(self.tone, "VERDICT")

    def __str__(self) -> str:
        return f"{self.label}: {self.words}"


@dataclass
class Heading:
    words: str
    minor: bool = False


@dataclass
class Paragraph:
    words: str


@dataclass
class Table:
    headers: list[Text]
    rows: list[list[Text]]
    # How many columns on the left name a row. They are repeated where a page cannot hold all the columns.
    key_columns: int = 1
    # On a screen, all but its first rows are folded away.
    paged: bool = False

    @classmethod
    def of(
        cls, headers: Sequence[str | Text], rows: Sequence[Sequence[str | Text]], keys: int = 1
    ) -> "Table":
        """A table less the columns that are empty throughout."""
        cells = [[text(c) if isinstance(c, str) else c for c in row] for row in (headers, *rows)]
        kept = [c for c in range(len(headers)) if any(str(row[c]) for row in cells[1:])]
        head, *body = ([row[c] for c in kept] for row in cells)
        return cls(head, body, sum(c < keys for c in kept))

    @property
    def numeric(self) -> list[bool]:
        """Which columns are set to the right."""
        return [
            any(cell.is_number for cell in column) and all(len(str(cell)) <= 30 for cell in column)
            for column in zip(*self.rows, strict=True)
        ]


@dataclass
class Series:
    """A gap in the data is NaN."""

    name: str
    x: Sequence[float]
    y: Sequence[float]
    kind: Literal["line", "bars", "area", "pie"] = "line"
    colour: str | None = None
    line: Literal["solid", "dashed", "none"] = "solid"
    markers: bool = False
    stacked: bool = False
    labelled: bool = False
    secondary: bool = False


@dataclass
class Axis:
    title: str = ""
    least: float | None = None
    most: float | None = None
    logarithmic: bool = False
    reverse: bool = False
    percent: bool = False
    ticks: bool = True


@dataclass
class Plot:
    """With `categories`, x counts them from 0. `sideways` lays x down the page."""

    title: str
    x: Axis
    y: Axis
    series: list[Series]
    categories: list[str] | None = None
    second_y: Axis = field(default_factory=Axis)
    sideways: bool = False
    caption: str = ""


@dataclass
class Plots:
    plots: list[Plot]


Block: TypeAlias = Verdict | Heading | Paragraph | Table | Plots


@dataclass
class Section:
    """A `wide` section is printed on pages that lie on their side."""

    title: str
    blocks: list[Block]
    wide: bool = False


@dataclass
class Document:
    title: str
    facts: list[tuple[str, str]]
    sections: list[Section]
    footer: str
