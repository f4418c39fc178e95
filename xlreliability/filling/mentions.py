"""Everything in a workbook's XML, cells aside, that names a place: formats, names, tables, charts, notes."""

import contextlib
import re

from lxml import etree

from xlreliability.filling.move import Kind, Move
from xlreliability.workbook.addresses import MAX_ROW, Area, parse_area

# By element: what a message calls it, and how its formula behaves.
_FORMULAS: dict[str, tuple[str, Kind]] = {
    "formula": ("a conditional format", "rule"),
    "formula1": ("a validation", "rule"),
    "formula2": ("a validation", "rule"),
    "calculatedColumnFormula": ("a table's column", "row"),
    "totalsRowFormula": ("a table's total", "cell"),
}
_FORMULA_ATTRIBUTES = {
    "cfvo": ("val",),
    "hyperlink": ("location",),
    "formControlPr": ("fmlaLink", "fmlaRange"),
    "controlPr": ("linkedCell", "listFillRange"),
    "sp": ("textlink",),
}
# The elements whose cells keep up with the list, and those that belong to cells of their own.
_STRETCHING = ("conditionalFormatting", "dataValidation", "ignoredError", "protectedRange")
_RANGES = ("table", "autoFilter", "sortState", "sortCondition")
_FIXED = ("mergeCell", "hyperlink", "comment", "threadedComment", "location")


def adjust(root: etree._Element, move: Move, home: str | None) -> None:
    """Adjust a part that belongs to the sheet `home`, or to the whole workbook."""
    for element in list(root.iter(etree.Element)):
        tag = etree.QName(element).localname
        _adjust_formulas(element, tag, move, home)
        if tag == "worksheetSource":
            _adjust_pivot_source(element, move)
        elif home == move.sheet:
            _adjust_place(element, tag, move)
    if home == move.sheet:
        _drop_empty_lists(root)


def _adjust_formulas(element: etree._Element, tag: str, move: Move, home: str | None) -> None:
    if element.text and (tag in _FORMULAS or tag in ("f", "definedName")):
        where, kind = _FORMULAS.get(tag) or _role(element)
        element.text = move.formula(element.text, home, where, kind)
    for name in _FORMULA_ATTRIBUTES.get(tag, ()):
        if formula := element.get(name):
            element.set(name, move.formula(formula, home, f"a link or control on {home}"))


def _role(element: etree._Element) -> tuple[str, Kind]:
    if name := element.get("name"):
        # A name's relative rows count from the cell that uses it.
        return f"the name {name.removeprefix('_xlnm.')}", "row"
    around = {etree.QName(parent).localname for parent in element.iterancestors()}
    if around & {"conditionalFormatting", "dataValidation"}:
        return "a conditional format or validation", "rule"
    if "sparkline" in around:
        return "a sparkline", "rule"
    return "a chart", "cell" if "tx" in around else "series"


def _adjust_place(element: etree._Element, tag: str, move: Move) -> None:
    if tag in _STRETCHING and element.get("sqref"):
        _set_or_drop(element, "sqref", _stretched(element.get("sqref"), move))
    elif tag == "sqref" and element.text:
        _adjust_extension(element, move)
    elif tag in _RANGES and element.get("ref"):
        area = parse_area(element.get("ref"))
        if area.bottom == move.body.top - 1 and area.left == move.body.left:
            area = area._replace(bottom=move.body.bottom)  # it had the headers alone
        _set_or_drop(element, "ref", move.area(area, True))
    elif tag in _FIXED and element.get("ref"):
        _adjust_fixed(element, tag, move)
    elif tag == "dimension":
        _adjust_dimension(element, move)
    elif tag == "brk" and etree.QName(element.getparent()).localname == "rowBreaks":
        row = int(element.get("id", 0))
        _set_or_drop(element, "id", None if move.bottom < row < move.body.bottom else _after(row, move))
    elif tag == "from" and (row := element.find("{*}row")) is not None:
        _adjust_anchor(element, move)
    if tag == "autoFilter" and not move.appends and _is_on_list(element.get("ref"), move):
        del element[:]  # the rows that it had hidden and sorted are gone
    if tag == "table" and _is_on_list(element.get("ref"), move):
        element.attrib.pop("insertRow", None)


def _adjust_dimension(element: etree._Element, move: Move) -> None:
    """Readers that stream a sheet stop at its stated size."""
    with contextlib.suppress(ValueError):
        old = parse_area(element.get("ref", ""))
        new = move.area(old, True) or old
        element.set(
            "ref",
            str(new._replace(bottom=max(new.bottom, move.bottom), right=max(new.right, move.body.right))),
        )


def _after(row: int, move: Move) -> int:
    """The new place of the gap beneath a row."""
    return min(move.row(row + 1) - 1, MAX_ROW)


def _is_on_list(reference: str | None, move: Move) -> bool:
    return bool(reference) and parse_area(reference or "").contains(move.body.top, move.body.left)


def _stretched(references: str, move: Move) -> str:
    def moved(reference: str) -> Area | str | None:
        if not re.match(r"\$?[A-Za-z]+\$?[0-9]", reference):
            return reference  # whole rows or columns
        area = parse_area(reference)
        return move.area(area, area.height > 1 or area.top in (move.body.top, move.body.bottom))

    return " ".join(str(area) for area in map(moved, references.split()) if area)


def _adjust_extension(cells: etree._Element, move: Move) -> None:
    """Newer features hold their cells as an element."""
    owner = cells.getparent()
    if etree.QName(owner).localname != "sparkline":
        cells.text = _stretched(cells.text, move)
    else:
        area = parse_area(cells.text)
        if move.body.contains(area.top, area.left) and move.bottom > move.body.bottom:
            move.note_once(
                "sparkline", "the list's sparklines stay in their rows; copy them down to the new ones"
            )
        cells.text = str(move.area(area, False) or "")
    if not cells.text:
        owner.getparent().remove(owner)


def _adjust_fixed(element: etree._Element, tag: str, move: Move) -> None:
    old = parse_area(element.get("ref"))
    new = move.area(old, False)
    is_replaced = move.body.contains(old.top, old.left) and not move.appends
    if tag.lower().endswith("comment"):
        if new is None:
            raise move.refusal(
                f"{old} has a comment, in a row that the shorter list no longer has; delete it"
            )
        if is_replaced:
            move.note_once("comment", f"the comment in {old} is kept, but its row holds new data")
    # A link would lead from a new row to where the old one led.
    _set_or_drop(element, "ref", None if tag == "hyperlink" and is_replaced else new)


def _adjust_anchor(start: etree._Element, move: Move) -> None:
    """A chart, picture or control moves with its first row, and keeps its size. Anchors count from 0."""
    end = start.getparent().find("{*}to")
    corners = [start] if end is None else [start, end]
    top, left = int(start.findtext("{*}row")) + 1, int(start.findtext("{*}col", "0")) + 1
    right = int(corners[-1].findtext("{*}col", "0")) + 1
    if left <= move.columns[-1] and right >= move.columns[0]:
        for row in (corner.find("{*}row") for corner in corners):
            row.text = str(min(int(row.text) + move.row(top) - top, MAX_ROW - 1))


def _adjust_pivot_source(source: etree._Element, move: Move) -> None:
    """Only Excel can build a pivot table, so it is asked to when it opens the file."""
    if source.get("sheet") == move.sheet and re.fullmatch(r"[A-Z]+\d+:[A-Z]+\d+", source.get("ref", "")):
        source.set("ref", str(move.area(parse_area(source.get("ref")), True) or source.get("ref")))
    elif not source.get("name"):
        return
    source.getroottree().getroot().set("refreshOnLoad", "1")
    move.note_once("pivot", "its pivot tables show the old figures until Excel opens it and refreshes them")


def _set_or_drop(element: etree._Element, name: str, value: object) -> None:
    if value:
        element.set(name, str(value))
    elif (parent := element.getparent()) is not None:
        parent.remove(element)


def _drop_empty_lists(root: etree._Element) -> None:
    """Excel takes an empty list, or a wrong count, for damage."""
    for tag in (
        *("mergeCells", "hyperlinks", "dataValidations", "ignoredErrors", "protectedRanges", "rowBreaks"),
        *("conditionalFormattings", "sparklines", "sparklineGroups", "ext", "extLst"),
    ):
        for element in list(root.iter(f"{{*}}{tag}")) if etree.QName(root).localname == "worksheet" else ():
            if not len(element):
                gone = element.getparent() if tag == "sparklines" else element
                gone.getparent().remove(gone)
            for count in {"count", "manualBreakCount"} & set(element.attrib):
                element.set(count, str(min(int(element.get(count)), len(element))))


def adjust_legacy_drawing(content: bytes, move: Move, home: str) -> bytes:
    """The shapes of comments and controls. Their part is VML, which need not be well-formed XML."""

    def link(found: re.Match[str]) -> str:
        return found[1] + move.formula(found[2], home, f"a control on {home}")

    def shape(found: re.Match[str]) -> str:
        text = re.sub(r"(<\w+:Fmla(?:Link|Range)>)([^<]*)", link, found[0])
        anchor = re.search(r"(?<=:Anchor>)\s*\d+(?:\s*,\s*\d+){7}", text)
        if home != move.sheet or not anchor:
            return text
        numbers = [int(number) for number in anchor[0].split(",")]
        row, column = (re.search(rf"(?<=:{tag}>)\d+", text) for tag in ("Row", "Column"))
        top, left = (int(row[0]), int(column[0])) if row and column else (numbers[2], numbers[0])
        step = move.row(top + 1) - top - 1 if left + 1 in move.columns else 0
        if not step:
            return text
        numbers[2], numbers[6] = max(numbers[2] + step, 0), numbers[6] + step
        text = text.replace(anchor[0], ", ".join(map(str, numbers)))
        return re.sub(r"(?<=:Row>)\d+", str(top + step), text)

    text = content.decode("utf-8", "surrogateescape")
    return re.sub(r"(?s)<\w+:ClientData\b.*?</\w+:ClientData>", shape, text).encode(
        "utf-8", "surrogateescape"
    )
