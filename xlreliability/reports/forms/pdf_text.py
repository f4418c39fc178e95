"""Text for ReportLab, in the DejaVu fonts that come with matplotlib: they have Greek and Cyrillic."""

from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import matplotlib
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from xlreliability.reports.document import GREY, INK, Text, shorten

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"

_MARKUP = {
    "": "{}",
    "bold": f'<font name="{BOLD}">{{}}</font>',
    "muted": f'<font color="{GREY}">{{}}</font>',
    "sub": '<sub rise="1.5" size="6">{}</sub>',
    "sup": '<super rise="2.5" size="6">{}</super>',
}


@cache
def load_fonts() -> frozenset[str]:
    """Register the fonts, and give the characters that both have."""
    folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
    fonts = [TTFont(name, str(folder / f"{name}.ttf")) for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset(map(chr, fonts[0].face.charToGlyph.keys() & fonts[1].face.charToGlyph.keys()))


def legible(words: str) -> str:
    """A character that the font lacks is shown by its number, so that two names never look alike."""
    words, known = shorten(words), load_fonts()
    if known.issuperset(words):
        return words
    return shorten("".join(c if c in known else f"[U+{ord(c):04X}]" for c in words))


def markup(cell: Text | str) -> str:
    if isinstance(cell, str):
        return escape(legible(cell))
    spans = "".join(_MARKUP[span.style].format(markup(span.text)) for span in cell.spans)
    return f'<a href={quoteattr(cell.link)} color="#1F5FA8">{spans}</a>' if cell.link else spans


def width_of(words: str, size: float, bold: bool = False) -> float:
    return pdfmetrics.stringWidth(words, BOLD if bold else REGULAR, size)


@cache
def style(size: float, colour: str = INK, bold: bool = False, **more: Any) -> ParagraphStyle:
    font = BOLD if bold else REGULAR
    return ParagraphStyle("", fontName=font, fontSize=size, leading=size * 1.3, textColor=colour, **more)
