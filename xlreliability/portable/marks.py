"""How a frozen cell shows: its own colours, and a note that says what it was."""

import copy
import re
from collections.abc import Mapping
from functools import cached_property

from lxml import etree

from xlreliability.portable.draft import Draft, append
from xlreliability.workbook.addresses import cell_name
from xlreliability.workbook.book import Book
from xlreliability.workbook.sheet_xml import SheetXml, encode_text

FILL = "FFE4D7F5"
DEPENDENT_FILL = "FFF3EDFB"
_TEXT_FORMAT = 'General;-General;General;"[frozen] "@'
_LAST_BUILT_IN_FORMAT = 163
_INK = "FF4A2A7A"
_AUTHOR = "xlreliability"
_PLAIN_STYLES = (
    '<styleSheet xmlns="{}"><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf xfId="0"/>'
    '</cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
_FONT_ORDER = "b i strike condense extend outline shadow u vertAlign sz color name family charset scheme"
_VML = 'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:x="urn:schemas-microsoft-com:office:excel"'
_NEW_DRAWING = (
    f'<xml {_VML} xmlns:o="urn:schemas-microsoft-com:office:office">'
    '<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="{}"/></o:shapelayout></xml>'
)
_NOTE_TYPE = (
    '<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe">'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_NOTE_SHAPE = (
    '<v:shape id="_x0000_s{id}" type="#_x0000_t202" fillcolor="#ffffe1" '
    'style="position:absolute;width:260pt;height:90pt;visibility:hidden"><v:textbox/>'
    '<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/><x:Anchor>{anchor}</x:Anchor>'
    "<x:AutoFill>False</x:AutoFill><x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>"
)
_AFTER_NOTES = "legacyDrawingHF drawingHF picture oleObjects controls webPublishItems tableParts extLst"
_TAG = re.compile(r"""<(/?)(?:[\w.-]+:)?([\w.-]+)(?:[^>"']|"[^"]*"|'[^']*')*?(/?)>""")


class FrozenStyles:
    """Each cell style with the frozen colours in place of its own."""

    def __init__(self, book: Book, draft: Draft) -> None:
        self._draft = draft
        plain = _PLAIN_STYLES.format(_namespace(book))
        parts = book.package.related(book.part, "styles")
        self._part = parts[0] if parts else draft.add(book.part, "styles", "xl/styles{}.xml", plain)[0]
        if self._part not in book.package.parts:
            draft.put(self._part, plain)
        self._root = book.package.xml(self._part)
        if any(self._root.find(f"{{*}}{tag}/*") is None for tag in ("fonts", "fills", "cellXfs")):
            raise book.package.damaged(f"{self._part} lacks its fonts, fills or cell formats")
        fills = self._root.find("{*}fills")
        # Excel keeps the first two fills for itself.
        while len(fills) < 2:
            append(append(fills, "fill"), "patternFill", patternType="gray125")
        self._fills = {}
        for colour in (FILL, DEPENDENT_FILL):
            append(append(append(fills, "fill"), "patternFill", patternType="solid"), "fgColor", rgb=colour)
            self._fills[colour] = _counted(fills)
        self._marked: dict[tuple[str, str, bool], str] = {}

    def marked(self, style: str, fill: str, is_text: bool) -> str:
        key = style, fill, is_text
        if key not in self._marked:
            formats, fonts = self._root.find("{*}cellXfs"), self._root.find("{*}fonts")
            cell_format = _copied(formats, style)
            font = _copied(fonts, cell_format.get("fontId", "0"))
            for replaced in [*font.findall("{*}i"), *font.findall("{*}color")]:
                font.remove(replaced)
            append(font, "i")
            append(font, "color", rgb=_INK)
            font[:] = sorted(font.iterfind("{*}*"), key=_place_in_font)
            cell_format.attrib.update(
                {"fontId": _counted(fonts), "fillId": self._fills[fill], "applyFont": "1", "applyFill": "1"}
            )
            if is_text:
                cell_format.attrib.update({"numFmtId": self._text_format, "applyNumberFormat": "1"})
            self._marked[key] = _counted(formats)
        return self._marked[key]

    @cached_property
    def _text_format(self) -> str:
        """A verdict's conditional colours would hide ours, so text is marked by a word in front of it."""
        formats = self._root.find("{*}numFmts")
        if formats is None:
            self._root.insert(0, formats := append(self._root, "numFmts"))
        taken = [int(number) for number in self._root.xpath("//@numFmtId") if number.isdigit()]
        number = str(max([_LAST_BUILT_IN_FORMAT, *taken]) + 1)
        append(formats, "numFmt", numFmtId=number, formatCode=_TEXT_FORMAT)
        _counted(formats)
        return number

    def save(self) -> None:
        self._draft.put(self._part, self._root)


def add_notes(book: Book, draft: Draft, sheet_part: str, notes: Mapping[tuple[int, int], str]) -> None:
    """Notes by (row, column). A cell's own note stays, with the new text after it."""
    package = draft.package
    empty = f'<comments xmlns="{_namespace(book)}"><authors/><commentList/></comments>'
    parts, drawings = package.related(sheet_part, "comments"), _note_drawings(draft, sheet_part)
    part = parts[0] if parts else draft.add(sheet_part, "comments", "xl/comments{}.xml", empty)[0]
    root = package.xml(part)
    authors, listing = root.find("{*}authors"), root.find("{*}commentList")
    if authors is None or listing is None:
        raise package.damaged(f"{part} lacks its authors or its notes")
    append(authors, "author").text = _AUTHOR
    existing = {note.get("ref"): note.find("{*}text") for note in listing}
    added = []
    for (row, column), words in notes.items():
        text = existing.get(cell_name(row, column))
        if text is None:
            author = str(len(authors) - 1)
            text = append(append(listing, "comment", ref=cell_name(row, column), authorId=author), "text")
            added.append((row, column))
        _continue_text(text, encode_text(words))
    draft.put(part, root)
    _draw_notes(draft, drawings[0] if drawings else _add_drawing(draft, sheet_part), added)


def _namespace(book: Book) -> str:
    return str(etree.QName(book.package.xml(book.part)).namespace)


def _copied(listing: etree._Element, index: str) -> etree._Element:
    """A copy of an entry, at the end of its list."""
    entries = listing.findall("{*}*")
    listing.append(copy.deepcopy(entries[int(index) if index.isdigit() and int(index) < len(entries) else 0]))
    return listing[-1]


def _counted(listing: etree._Element) -> str:
    """Bring a list's count up to date, and return the index of its last entry."""
    count = len(listing.findall("{*}*"))
    listing.set("count", str(count))
    return str(count - 1)


def _place_in_font(setting: etree._Element) -> int:
    name = etree.QName(setting).localname
    return [*_FONT_ORDER.split(), name].index(name)


def _continue_text(text: etree._Element, words: str) -> None:
    if (plain := text.find("{*}t")) is not None:
        plain.text = f"{plain.text or ''}\n{words}"
        return
    runs = text.findall("{*}r")
    run = append(text, "r")
    text.insert(len(runs), run)
    piece = append(run, "t")
    piece.text = "\n" * bool(runs) + words
    piece.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")


def _note_drawings(draft: Draft, sheet_part: str) -> list[str]:
    """The sheet's drawing for notes and controls, which is not the one for its header and footer."""
    links = draft.package.relationships(sheet_part)
    text = draft.text(sheet_part)
    keys = re.findall(r"""<(?:[\w.-]+:)?legacyDrawing\s[^>]*?:id\s*=\s*["']([^"']*)""", text)
    return [links[key].target for key in keys if key in links and links[key].target in draft.package.parts]


def _add_drawing(draft: Draft, sheet_part: str) -> str:
    content = _NEW_DRAWING.format(_free_block(draft))
    part, key = draft.add(sheet_part, "vmlDrawing", "xl/drawings/vmlDrawing{}.vml", content)
    xml = SheetXml(draft.package, sheet_part)
    depth = 1
    for tag in _TAG.finditer(xml.text, xml.end):
        if depth == 0 and (tag[1] or tag[2] in _AFTER_NOTES.split()):
            break
        depth += -1 if tag[1] else not tag[3]
    pointer = f'<{xml.prefix}legacyDrawing xmlns:r="{draft.relations}" r:id="{key}"/>'
    draft.put(sheet_part, xml.text[: tag.start()] + pointer + xml.text[tag.start() :])
    return part


def _free_block(draft: Draft) -> int:
    """Shapes are numbered through the whole workbook, in blocks of 1024."""
    drawings = [draft.text(name) for name in draft.package.parts if name.lower().endswith(".vml")]
    return (
        max((int(n) // 1024 for text in drawings for n in re.findall(r"_x0000_s(\d+)", text)), default=0) + 1
    )


def _draw_notes(draft: Draft, part: str, cells: list[tuple[int, int]]) -> None:
    text = draft.text(part)
    last = max(map(int, re.findall(r"_x0000_s(\d+)", text)), default=1024 * _free_block(draft))
    shapes = [] if 'id="_x0000_t202"' in text else [_NOTE_TYPE]
    for number, (row, column) in enumerate(cells, last + 1):
        anchor = f"{column}, 15, {row - 1}, 2, {column + 4}, 15, {row + 6}, 2"
        shapes.append(_NOTE_SHAPE.format(id=number, anchor=anchor, row=row - 1, column=column - 1))
    # Some libraries write this part with prefixes of their own.
    declared = f' {_VML} xmlns:o="urn:schemas-microsoft-com:office:office"' if "xmlns:v=" not in text else ""
    new = "".join(re.sub(r"^<v:\w+", rf"\g<0>{declared}", shape) for shape in shapes)
    end = text.rindex("</")
    draft.put(part, text[:end] + new + text[end:])
