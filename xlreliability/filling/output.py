"""A computed workbook as a file whose charts store the new points."""

import contextlib

from lxml import etree

from xlreliability.cells import Cell
from xlreliability.filling.resize import parts_under
from xlreliability.filling.values import as_text
from xlreliability.workbook.formula.parser import parse
from xlreliability.workbook.formula.resolve import Resolver
from xlreliability.workbook.formula.tree import ArrayScope, Reference, Unsupported
from xlreliability.workbook.package import serialise
from xlreliability.workbook.recalculation import Recalculation
from xlreliability.workbook.sheet_xml import encode_text


def finished_file(done: Recalculation) -> bytes:
    """Excel draws a chart from its cells, but previews draw it from the points that it stores."""
    package, redrawn = done.book.package, {}
    owners = [done.book.part, *(sheet.part for sheet in done.book.sheets)]
    for part in {part for owner in owners for kind, part in parts_under(package, owner) if kind == "chart"}:
        root = package.xml(part)
        if [cache for cache in root.iter("{*}numCache", "{*}strCache") if _refresh(cache, done)]:
            redrawn[part] = serialise(root)
    package.parts.update(redrawn)
    data = done.to_bytes()
    return package.to_bytes(redrawn) if data is package.data else data


def _refresh(cache: etree._Element, done: Recalculation) -> bool:
    """Returns whether the points have changed."""
    values = _values(cache.getparent().findtext("{*}f") or "", done)
    if values is None:
        return False
    namespace, as_numbers = etree.QName(cache).namespace, cache.tag.endswith("numCache")
    points = {
        str(index): as_text(value)
        for index, value in enumerate(values)
        if isinstance(value, float) or (value is not None and not as_numbers)
    }
    if points == {point.get("idx"): point.findtext("{*}v") for point in cache.iterfind("{*}pt")}:
        return False
    for old in [*cache.iterfind("{*}ptCount"), *cache.iterfind("{*}pt"), *cache.iterfind("{*}extLst")]:
        cache.remove(old)
    etree.SubElement(cache, f"{{{namespace}}}ptCount", val=str(len(values)))
    for index, text in points.items():
        point = etree.SubElement(cache, f"{{{namespace}}}pt", idx=index)
        etree.SubElement(point, f"{{{namespace}}}v").text = encode_text(text)
    return True


def _values(formula: str, done: Recalculation) -> list[Cell] | None:
    book = done.book
    with contextlib.suppress(Unsupported):
        cells = Resolver(book, book.sheets[0].name, 1, 1).resolve(parse(formula, 1))
        while isinstance(cells, ArrayScope):
            cells = cells.args[0]
        if isinstance(cells, Reference) and (sheet := book.sheet(cells.sheet)):
            area = cells.at(1)
            rows = range(area.top, min(area.bottom, max(sheet.last_row, area.top + 1000)) + 1)
            if min(area.height, area.width) == 1:
                return [
                    done.value_at(sheet.name, r, c) for r in rows for c in range(area.left, area.right + 1)
                ]
    return None
