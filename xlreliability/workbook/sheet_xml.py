"""A worksheet part as text, so that a large one is read fast and patched with all else left as it was."""

import re
from collections.abc import Iterator
from functools import lru_cache

from lxml import etree

from xlreliability.cells import Cell
from xlreliability.errors import CellError
from xlreliability.workbook.addresses import cell_name, parse_cell
from xlreliability.workbook.package import Package, is_utf8, serialise

_CHUNK_LENGTH = 1 << 17
_ATTRIBUTE = re.compile(r"""([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_SHEET_DATA = re.compile(r"<((?:[\w.-]+:)?)sheetData\b[^>]*?(/?)>")
_CHARACTER_REFERENCE = re.compile(r"&#(x?)([0-9a-fA-F]+);")
_ESCAPED_CHARACTER = re.compile(r"_x([0-9a-fA-F]{4})_")
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


class SheetXml:
    """The text of a worksheet, in which every row and cell opens with its `r` attribute.

    Excel, Calc and the usual libraries write it so. Any other spelling of the same XML is brought to it.
    """

    def __init__(self, package: Package, part: str) -> None:
        content = package.checked(part)
        if not (is_utf8(content) and self._adopt(content.decode()) and self._is_regular()):
            found = self._adopt(_regularise(package.xml(part)).decode())
            if not (found and self._is_regular()):
                raise package.damaged(f"{part} is not a worksheet that can be read")

    def _adopt(self, text: str) -> bool:
        opening = _SHEET_DATA.search(text)
        if not opening:
            return False
        self.prefix = p = opening[1]
        if opening[2]:
            return self._adopt(
                f"{text[: opening.start()]}<{p}sheetData></{p}sheetData>{text[opening.end() :]}"
            )
        self.text = text
        # The span of the rows.
        self.start, self.end = opening.end(), text.find(f"</{p}sheetData>", opening.end())
        p = re.escape(p)
        # Groups: the row's number, its other attributes, and "/" if it is empty.
        self.row_pattern = re.compile(rf'<{p}row r="([0-9]+)"([^>/]*(?:/(?!>)[^>/]*)*)(/?)>')
        # Groups: column letters, row, other attributes, the whole <f>, its attributes, its text, the text
        # of <v>, and whatever follows.
        self.cell_pattern = re.compile(
            rf'<{p}c r="([A-Z]{{1,3}})([0-9]+)"([^>/]*)(?:/>|>\s*'
            rf"(?:(<{p}f(\s[^>/]*|)(?:/>|>([^<]*)</{p}f>))\s*|)"
            rf"(?:<{p}v(?:\s[^>/]*|)(?:/>|>([^<]*)</{p}v>)|)(|.*?)</{p}c>)",
            re.DOTALL,
        )
        return self.end >= self.start

    def _is_regular(self) -> bool:
        p, rows = re.escape(self.prefix), (self.start, self.end)
        # Each with a cheap sign without which it cannot occur.
        other_spellings = [
            ("", rf'<{p}c\b(?! r="[A-Z]{{1,3}}[0-9]+"[^>/]*/?>)'),
            ("", rf'<{p}row\b(?! r="[0-9]+")'),
            ("!", "<!"),
            ("?", r"<\?"),
            ("xmlns", rf"<{p}[fv]\s[^>]*xmlns"),
            *((space + ">", r"</[\w:]+\s") for space in " \t\r\n"),
        ]
        return self.text.find("<!--", 0, self.start) < 0 and not any(
            self.text.find(sign, *rows) >= 0 and re.compile(pattern).search(self.text, *rows)
            for sign, pattern in other_spellings
        )

    def cell_count(self) -> int:
        return self.text.count(f"<{self.prefix}c ", self.start, self.end)

    def cells(self) -> Iterator[re.Match[str]]:
        return self.cell_pattern.finditer(self.text, self.start, self.end)

    def chunks(self) -> Iterator[str]:
        """The text of the rows in pieces of whole rows, for work that is quicker on many cells at once."""
        start = self.start
        while start < self.end:
            end = self.text.find(f"<{self.prefix}row ", start + _CHUNK_LENGTH, self.end)
            end = self.end if end < 0 else end
            yield self.text[start:end]
            start = end

    def rows(self) -> Iterator[re.Match[str]]:
        """The opening tag of each row."""
        return self.row_pattern.finditer(self.text, self.start, self.end)

    def inline_text(self, content: str) -> str:
        """The text of an <is> element, less its phonetic guides."""
        p = re.escape(self.prefix)
        if "rPh" in content:
            content = re.sub(rf"<{p}rPh\b.*?</{p}rPh>", "", content, flags=re.DOTALL)
        return decode_text(unescape("".join(re.findall(rf"<{p}t(?:\s[^>/]*)?>([^<]*)<", content))))


def cell_xml(name: str, value: Cell, kept_attributes: str = "", formula: str = "", p: str = "") -> str:
    """A <c> element. `formula` is its <f> element, or "", and `p` the sheet's namespace prefix."""
    if type(value) is float:
        number = repr(value).removesuffix(".0")
        return f'<{p}c r="{name}"{kept_attributes}>{formula}<{p}v>{number}</{p}v></{p}c>'
    if value is None:
        kind, content = "", ""
    elif isinstance(value, bool):
        kind, content = ' t="b"', f"<{p}v>{int(value)}</{p}v>"
    elif isinstance(value, CellError):
        kind, content = ' t="e"', f"<{p}v>{value.code}</{p}v>"
    else:
        text = escape(encode_text(str(value)))
        space = ' xml:space="preserve"' if text != text.strip() else ""
        if formula:
            kind, content = ' t="str"', f"<{p}v{space}>{text}</{p}v>"
        else:
            kind, content = ' t="inlineStr"', f"<{p}is><{p}t{space}>{text}</{p}t></{p}is>"
    return f'<{p}c r="{name}"{kept_attributes}{kind}>{formula}{content}</{p}c>'


@lru_cache(maxsize=4096)
def attributes(text: str) -> dict[str, str]:
    """The attributes in a tag's text. The result is shared: do not change it."""
    return {name: unescape(double or single) for name, double, single in _ATTRIBUTE.findall(text)}


def is_true(flag: str | None) -> bool:
    return flag in ("1", "true")


def escape(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def unescape(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "&" not in text:
        return text
    if "&#" in text:
        text = _CHARACTER_REFERENCE.sub(lambda m: escape(chr(int(m[2], 16 if m[1] else 10))), text)
    text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", '"').replace("&apos;", "'")
    return text.replace("&amp;", "&")


def decode_text(text: str) -> str:
    """Undo the _x000D_ notation, in which a workbook holds the characters that XML cannot."""
    if "_x" not in text:
        return text
    decoded = _ESCAPED_CHARACTER.sub(lambda match: chr(int(match[1], 16)), text)
    return decoded.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def encode_text(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def _regularise(root: etree._Element) -> bytes:
    etree.strip_tags(root, etree.Comment, etree.ProcessingInstruction)
    number = 0
    for row in root.iterfind("{*}sheetData/{*}row"):
        number = int(row.get("r", number + 1))
        _put_first(row, str(number))
        column = 0
        for cell in row.iterfind("{*}c"):
            column = parse_cell(cell.get("r"))[1] if cell.get("r") else column + 1
            _put_first(cell, cell_name(number, column))
    # Declarations move to the root, and keep their prefixes: mc:Ignorable names them in its text.
    declared = {p: uri for element in root.iter() for p, uri in element.nsmap.items() if p} | root.nsmap
    etree.cleanup_namespaces(root, top_nsmap=declared, keep_ns_prefixes=[p for p in declared if p])
    return serialise(root)


def _put_first(element: etree._Element, reference: str) -> None:
    others = {name: value for name, value in element.attrib.items() if name != "r"}
    element.attrib.clear()
    element.attrib.update({"r": reference, **others})
