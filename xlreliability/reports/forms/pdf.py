"""A document as a PDF on A4 pages."""

import io
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4, landscape
from reportlab.pdfgen.canvas import Canvas

from xlreliability import __version__
from xlreliability.reports.document import (
    GREY,
    INK,
    NAVY,
    TONES,
    Block,
    Document,
    Heading,
    Paragraph,
    Plots,
    Section,
    Table,
    Verdict,
    shorten,
)
from xlreliability.reports.forms.pdf_figures import PlotFlowable
from xlreliability.reports.forms.pdf_tables import table_flowables
from xlreliability.reports.forms.pdf_text import REGULAR, legible, load_fonts, markup, style

_MARGIN = 42
_PAGES = {False: A4, True: landscape(A4)}
_BARE = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
_TOP = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("FONT", (0, 0), (-1, -1), REGULAR)]


def render(document: Document) -> bytes:
    load_fonts()
    story = [platypus.Paragraph(markup(shorten(document.title, 200)), style(16, NAVY, True, spaceAfter=5))]
    facts = [[platypus.Paragraph(markup(words), style(7, GREY)) for words in fact] for fact in document.facts]
    story.append(platypus.Table(facts, [58, _room(False) - 58], style=_BARE + _TOP))
    wide = False
    for section in document.sections:
        if section.wide != wide:
            wide = section.wide
            story += [platypus.NextPageTemplate(str(wide)), platypus.PageBreak()]
        story += _section(section)

    def footer(canvas: Any, _template: Any) -> None:
        canvas.add_footer(legible(shorten(document.footer, 110)))

    pages = [
        platypus.PageTemplate(
            str(is_wide),
            platypus.Frame(_MARGIN, _MARGIN, _room(is_wide), size[1] - 2 * _MARGIN, 0, 0, 0, 0),
            onPage=footer,
            pagesize=size,
        )
        for is_wide, size in _PAGES.items()
    ]
    packed = io.BytesIO()
    platypus.BaseDocTemplate(
        packed,
        pageTemplates=pages,
        title=shorten(document.title, 200),
        author="",
        subject="",
        creator=f"xlreliability {__version__}",
        initialFontName=REGULAR,
        lang="en",
    ).build(story, canvasmaker=_NumberedCanvas)
    return packed.getvalue()


class _NumberedCanvas(Canvas):
    """The count of pages is a form that every footer uses, and that is filled in last."""

    def add_footer(self, words: str) -> None:
        right = self._pagesize[0] - _MARGIN - 12
        self.saveState()
        self.setFont(REGULAR, 6.5)
        self.setFillColor(GREY)
        self.drawString(_MARGIN, 24, words)
        self.drawRightString(right, 24, f"Page {self.getPageNumber()} of ")
        self.translate(right, 24)
        self.doForm("pages")
        self.restoreState()

    def save(self) -> None:
        self.beginForm("pages", 0, -3, 40, 10)
        self.setFont(REGULAR, 6.5)
        self.setFillColor(GREY)
        self.drawString(0, 0, str(self.getPageNumber() - 1))
        self.endForm()
        super().save()


class _SectionTitle(platypus.Paragraph):
    def draw(self) -> None:
        super().draw()
        self.canv.setStrokeColor(NAVY)
        self.canv.line(0, -1, self.width, -1)
        key = str(id(self))
        self.canv.bookmarkHorizontal(key, 0, self.height + 8)
        self.canv.addOutlineEntry(self.getPlainText(), key)


def _room(wide: bool) -> float:
    return _PAGES[wide][0] - 2 * _MARGIN


def _section(section: Section) -> list[Any]:
    title = _SectionTitle(markup(section.title), style(11.5, NAVY, True, spaceBefore=13, spaceAfter=6))
    story = [platypus.CondPageBreak(30 + _start_height(section.blocks)), title]
    for position, block in enumerate(section.blocks):
        if isinstance(block, Heading):
            story.append(platypus.CondPageBreak(_start_height(section.blocks[position:])))
        story += _flowables(block, _room(section.wide))
    return story


def _start_height(blocks: list[Block]) -> float:
    """The room that keeps headings with the start of what they head. The heights are estimates."""
    height = 0.0
    for block in blocks[:4]:
        if isinstance(block, Plots):
            return height + 215
        if isinstance(block, Table):
            lines = sum(1 + max(len(str(cell)) for cell in row) // 55 for row in block.rows[:5])
            return height + 40 + min(14 * lines, 220)
        height += 24 + (len(block.words) // 120) * 10
    return height


def _flowables(block: Block, room: float) -> list[Any]:
    match block:
        case Heading(words, minor):
            look = style(8.5, INK, True, spaceBefore=6) if minor else style(9.5, NAVY, True, spaceBefore=9)
            return [platypus.Paragraph(markup(words), look)]
        case Paragraph(words):
            return [platypus.Paragraph(markup(words), style(7.5, GREY, spaceBefore=3, spaceAfter=3))]
        case Table():
            return table_flowables(block, room)
        case Verdict(tone, words, label):
            ink, ground = TONES.get(tone, (INK, "#EEF1F5"))
            cells = [platypus.Paragraph(markup(w), style(8.5, ink, w is label)) for w in (label, words)]
            looks = [("BACKGROUND", (0, 0), (-1, -1), ground), ("LINEBEFORE", (0, 0), (0, 0), 3, ink, "butt")]
            looks += [(f"{side}PADDING", (0, 0), (-1, -1), 5) for side in ("TOP", "BOTTOM")]
            return [platypus.Table([cells], [76, room - 76], style=[*looks, *_TOP], spaceAfter=3)]
        case Plots(plots):
            caption = style(6.5, GREY, rightIndent=10, leftIndent=3)
            figures = [
                [PlotFlowable(plot, len(plots) == 1), platypus.Paragraph(markup(plot.caption), caption)]
                for plot in plots
            ]
            pairs = [[*figures[i : i + 2], ""][:2] for i in range(0, len(figures), 2)]
            widths = [room, 0] if len(plots) == 1 else [room / 2] * 2
            return [platypus.Table([pair], widths, style=_BARE + _TOP, spaceBefore=6) for pair in pairs]
