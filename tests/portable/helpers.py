"""What the tests of export and repair share."""

import io
import re

import openpyxl
import pytest

from tests.workbook.books import packed, parts
from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import CellError
from xlreliability.portable.marks import FILL
from xlreliability.workbook.addresses import cell_name

_OUR_CALL = re.compile(rf"(?<![\w.])(?:{'|'.join(FUNCTIONS)})\(".encode())
_TEXT = re.compile(rb'<v>[^<]*</v>|<is>.*?</is>|"[^"<]*"')


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def formula_in(cell):
    return getattr(cell.value, "text", cell.value)


def is_marked(cell):
    return cell.fill.fgColor.rgb == FILL and cell.font.italic


def assert_needs_no_add_in(data):
    for name, content in parts(data).items():
        if not re.search("comments|sharedStrings", name):
            assert not _OUR_CALL.search(_TEXT.sub(b"", content)), name
        assert b"xlreliability.xlam" not in content, name


def by_address(recalculation, sheet):
    """A sheet's values as Calc's driver gives them."""
    return {
        cell_name(*place): float(value) if isinstance(value, bool) else value
        for place, value in recalculation.cells(sheet).items()
        if value not in ("", None)
    }


def differences(got, wanted, floor=0.0):
    """The cells of `wanted` that `got` misses by more than 1e-9."""

    def agree(a, b):
        if isinstance(a, CellError) or isinstance(b, CellError | str):
            return a == b
        return a == pytest.approx(b, rel=1e-9, abs=floor)

    return {cell: (got.get(cell), value) for cell, value in wanted.items() if not agree(got.get(cell), value)}


def with_links(data, *targets):
    """The workbook with a link to each file, as Excel saves one. Each has its number in Data!A1."""
    contents = {name: content.decode() for name, content in parts(data).items()}
    schemas = "http://schemas.openxmlformats.org"
    relations = f"{schemas}/officeDocument/2006/relationships"

    def insert(part, before, text):
        contents[part] = contents[part].replace(before, text + before, 1)

    listed = ""
    for n, target in enumerate(targets, 1):
        part = f"externalLinks/externalLink{n}.xml"
        contents["xl/" + part] = (
            f'<externalLink xmlns="{schemas}/spreadsheetml/2006/main"><externalBook xmlns:r="{relations}" '
            'r:id="rId1"><sheetNames><sheetName val="Data"/></sheetNames><sheetDataSet>'
            f'<sheetData sheetId="0"><row r="1"><cell r="A1"><v>{n}</v></cell></row></sheetData>'
            "</sheetDataSet></externalBook></externalLink>"
        )
        contents[f"xl/externalLinks/_rels/externalLink{n}.xml.rels"] = (
            f'<Relationships xmlns="{schemas}/package/2006/relationships"><Relationship Id="rId1" '
            f'Type="{relations}/externalLinkPath" Target="{target}" TargetMode="External"/></Relationships>'
        )
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
        insert("[Content_Types].xml", "</Types>", f'<Override PartName="/xl/{part}" ContentType="{kind}"/>')
        entry = f'<Relationship Id="link{n}" Type="{relations}/externalLink" Target="{part}"/>'
        insert("xl/_rels/workbook.xml.rels", "</Relationships>", entry)
        listed += f'<externalReference xmlns:r="{relations}" r:id="link{n}"/>'
    contents["xl/workbook.xml"] = contents["xl/workbook.xml"].replace(
        "</sheets>", f"</sheets><externalReferences>{listed}</externalReferences>"
    )
    return packed(contents)
