"""Every place in a workbook's XML that holds a formula."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xlreliability.portable.draft import Draft
from xlreliability.workbook.sheet_xml import escape, unescape

# Cells, charts and the newer rules use <f>; controls drawn in VML use <FmlaLink> and its like.
_ELEMENTS = r"f|formula[12]?|definedName|calculatedColumnFormula|totalsRowFormula|Fmla[A-Za-z]+"
# Shapes, controls and embedded objects name a cell or a macro in an attribute, and colour scales a formula.
_HOLDERS = r"cfvo|sp|pic|cxnSp|graphicFrame|oleObject|objectPr|controlPr|formControlPr|parameter"
_ATTRIBUTES = r"val|macro|textlink|link|linkedCell|listFillRange|fmla[A-Za-z]+|cell"
_TAG_REST = r"""(?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*"""
_PLACE = re.compile(rf"<(?:[\w.-]+:)?(?:(?:{_ELEMENTS}){_TAG_REST}>([^<]+)|(?:{_HOLDERS}){_TAG_REST}/?>)")
_ATTRIBUTE = re.compile(r"""\s([\w:.-]+)\s*=\s*(["'])(.*?)\2""", re.DOTALL)
# These hold data, and the links hold the formulas of other workbooks.
_WITHOUT_FORMULAS = re.compile(r"(?i)(?:^|/)(?:customXml|docProps|externalLinks)/|sharedStrings|CacheRecords")


class Place(NamedTuple):
    formula: str
    # The span of the formula in the part's text.
    start: int
    end: int
    quote: str = ""  # around it, if it is an attribute


def parts_with_formulas(draft: Draft) -> list[str]:
    return [
        name
        for name in draft.package.parts
        if name.lower().endswith((".xml", ".vml")) and not _WITHOUT_FORMULAS.search(name)
    ]


def places(text: str, start: int = 0) -> Iterator[Place]:
    for match in _PLACE.finditer(text, start):
        if match[1]:
            yield Place(unescape(match[1]), *match.span(1))
            continue
        for attribute in _ATTRIBUTE.finditer(text, *match.span()):
            if re.fullmatch(_ATTRIBUTES, attribute[1]):
                yield Place(unescape(attribute[3]), *attribute.span(3), attribute[2])


def with_formulas(text: str, changes: Iterable[tuple[Place, str]]) -> str:
    """The text with new formulas in some of its places, which are given in order."""
    pieces: list[str] = []
    copied = 0
    for place, formula in changes:
        written = escape(formula)
        if place.quote:
            written = written.replace(place.quote, "&quot;" if place.quote == '"' else "&apos;")
        pieces += (text[copied : place.start], written)
        copied = place.end
    return "".join(pieces) + text[copied:]
