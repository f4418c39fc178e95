"""A workbook with new rows in one of its lists. Parts that this does not touch stay byte for byte."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from lxml import etree

from xlreliability.cells import Cell
from xlreliability.filling.mentions import adjust, adjust_legacy_drawing
from xlreliability.filling.move import Move
from xlreliability.filling.regions import Region
from xlreliability.filling.sheet_rows import list_sheet_rows, other_sheet_rows
from xlreliability.workbook.book import Book
from xlreliability.workbook.package import Package, relationships_part, serialise
from xlreliability.workbook.sheet import Sheet

# The kinds of part that name cells, or lead to parts that do.
_NAMING_CELLS = (
    *("table", "drawing", "chart", "chartEx", "comments", "threadedComment", "ctrlProp", "vmlDrawing"),
    *("pivotTable", "pivotCacheDefinition", "chartsheet"),
)


def resize(book: Book, region: Region, move: Move, columns: Mapping[int, Sequence[Cell]]) -> bytes:
    """The file after the move, with `columns` in the new rows. Their formulas have no values yet."""
    package = book.package
    changes = _without_calculation_chain(book)
    homes: dict[str, tuple[str, str | None]] = {book.part: ("workbook", None)}
    for sheet in book.sheets:
        if sheet.name == move.sheet:
            changes[sheet.part] = _sheet_part(sheet, move, list_sheet_rows(sheet, region, move, columns))
        elif content := _other_sheet_part(sheet, move):
            changes[sheet.part] = content
        homes |= {part: (kind, sheet.name) for kind, part in parts_under(package, sheet.part)}
    homes = {part: (kind, None) for kind, part in parts_under(package, book.part)} | homes
    for part, (kind, home) in homes.items():
        if kind == "vmlDrawing":
            changes[part] = adjust_legacy_drawing(package.parts[part], move, home or "")
        elif _adjusted(root := package.xml(part), move, home):
            changes[part] = serialise(root)
    return package.to_bytes(changes)


def parts_under(package: Package, part: str, depth: int = 3) -> Iterator[tuple[str, str]]:
    """The kind and name of each part that belongs to this one and may name cells."""
    for link in package.relationships(part).values() if depth else ():
        if link.kind in _NAMING_CELLS and link.target in package.parts:
            yield link.kind, link.target
            yield from parts_under(package, link.target, depth - 1)


def _adjusted(root: etree._Element, move: Move, home: str | None) -> bool:
    before = etree.tostring(root)
    adjust(root, move, home)
    return bool(etree.tostring(root) != before)


def _frame(sheet: Sheet, move: Move) -> tuple[str, str]:
    """What stands before and after the sheet's rows, adjusted."""
    xml = sheet.xml
    head, tail = xml.text[: xml.start], xml.text[xml.end :]
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    # A mark that no XML text can hold keeps the place of the rows.
    root = etree.fromstring(f"{head}<?rows?>{tail}".encode(), parser)
    if _adjusted(root, move, sheet.name):
        head, _, tail = serialise(root).decode().partition("<?rows?>")
    return head, tail


def _sheet_part(sheet: Sheet, move: Move, rows: Iterable[str]) -> bytes:
    head, tail = _frame(sheet, move)
    content = io.BytesIO()
    content.write(head.encode())
    content.writelines(map(str.encode, rows))
    content.write(tail.encode())
    return content.getvalue()


def _other_sheet_part(sheet: Sheet, move: Move) -> bytes | None:
    head, tail = _frame(sheet, move)
    text = head + other_sheet_rows(sheet, move) + tail
    return None if text == sheet.xml.text else text.encode()


def _without_calculation_chain(book: Book) -> dict[str, bytes | None]:
    """Excel takes a chain that names a cell with no formula for damage, and builds a missing one anew."""
    package = book.package
    changes: dict[str, bytes | None] = dict.fromkeys(package.related(book.part, "calcChain"))
    for listing in (relationships_part(book.part), "[Content_Types].xml") if changes else ():
        root = package.xml(listing)
        for entry in list(root):
            if re.search(r"calcChain(\+xml)?$", entry.get("Type") or entry.get("ContentType") or ""):
                root.remove(entry)
        changes[listing] = serialise(root)
    return changes
