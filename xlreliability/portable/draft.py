"""A workbook file that is being changed, part by part."""

import itertools
import posixpath

from lxml import etree

from xlreliability.workbook.package import Package, is_utf8, relationships_part, serialise

_TYPES = "[Content_Types].xml"
_SCHEMAS = "http://schemas.openxmlformats.org"
_SPREADSHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"
_VML_TYPE = "application/vnd.openxmlformats-officedocument.vmlDrawing"
_WORKBOOK_ORDER = ("sheets", "functionGroups", "externalReferences", "definedNames", "calcPr")


class Draft:
    """Changes `package.parts` as it goes, so that each step reads what the last one wrote."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self._changes: dict[str, bytes | None] = {}
        root = package.xml("_rels/.rels")
        main = next(e.get("Type", "") for e in root if e.get("Type", "").endswith("/officeDocument"))
        # Strict files have their own namespace for relationships.
        self.relations = main.rpartition("/")[0]

    def text(self, name: str) -> str:
        """A part as text in which no markup hides in a comment or a CDATA section."""
        content = self.package.parts[name]
        if name.lower().endswith(".vml"):
            return content.decode(errors="surrogateescape")  # Excel's own is often not well formed
        if not is_utf8(content) or b"<!" in content:
            root = self.package.xml(name)
            etree.strip_tags(root, etree.Comment)
            return serialise(root).decode()
        return self.package.checked(name).decode()

    def put(self, name: str, content: "str | bytes | etree._Element") -> None:
        if isinstance(content, str):
            content = content.encode(errors="surrogateescape")
        self.package.parts[name] = self._changes[name] = (
            content if isinstance(content, bytes) else serialise(content)
        )

    def add(self, owner: str, kind: str, name: str, content: str) -> tuple[str, str]:
        """Add a part to which `owner` points. `name` has {} for a number. Returns its name and its id."""
        taken = {part.casefold() for part in self.package.parts}
        name = next(new for n in itertools.count() if (new := name.format(n or "")).casefold() not in taken)
        self.put(name, content)
        content_type = _VML_TYPE if kind == "vmlDrawing" else _SPREADSHEET_TYPE.format(kind)
        types = self.package.xml(_TYPES)
        append(types, "Override", PartName=f"/{name}", ContentType=content_type)
        self.put(_TYPES, types)

        listing = relationships_part(owner)
        if listing not in self.package.parts:
            self.put(listing, f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"/>')
        entries = self.package.xml(listing)
        ids = {entry.get("Id") for entry in entries}
        key = next(f"rId{n}" for n in itertools.count(1) if f"rId{n}" not in ids)
        target = posixpath.relpath(f"/{name}", posixpath.dirname(f"/{owner}"))
        append(entries, "Relationship", Id=key, Type=f"{self.relations}/{kind}", Target=target)
        self.put(listing, entries)
        return name, key

    def drop(self, owner: str, name: str) -> None:
        """Remove a part, and every mention of it but those in the text of `owner`."""
        keys = {key for key, link in self.package.relationships(owner).items() if link.target == name}
        self._remove_entries(relationships_part(owner), "Id", {key.casefold() for key in keys})
        self._remove_entries(_TYPES, "PartName", {f"/{part}".casefold() for part in _with_listing(name)})
        for part in _with_listing(name):
            if self.package.parts.pop(part, None) is not None:
                self._changes[part] = None

    def to_bytes(self) -> bytes:
        return self.package.to_bytes(self._changes)

    def _remove_entries(self, name: str, attribute: str, values: set[str]) -> None:
        root = self.package.xml(name)
        if found := [entry for entry in root if entry.get(attribute, "").casefold() in values]:
            for entry in found:
                root.remove(entry)
            self.put(name, root)


def append(parent: etree._Element, tag: str, /, **attributes: str) -> etree._Element:
    """A new last child, in its parent's namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


def workbook_child(root: etree._Element, tag: str) -> etree._Element:
    """An element of the workbook part. One that is absent is made, in the place that Excel insists on."""
    if (found := root.find("{*}" + tag)) is not None:
        return found
    ahead = [
        child
        for name in _WORKBOOK_ORDER[: _WORKBOOK_ORDER.index(tag)]
        for child in root.findall("{*}" + name)
    ]
    ahead[-1].addnext(made := append(root, tag))
    return made


def _with_listing(name: str) -> tuple[str, str]:
    return name, relationships_part(name)
