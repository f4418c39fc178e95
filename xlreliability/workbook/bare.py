"""The smallest workbook file that holds some cells: no formats, names or settings."""

import io
import zipfile
from collections.abc import Iterable, Mapping

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def bare_workbook(sheets: Mapping[str, Iterable[str]]) -> bytes:
    """A workbook from each sheet's name, which needs no escaping, and its <row> elements."""
    numbers = range(1, len(sheets) + 1)
    listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in enumerate(sheets, 1))
    types = {"workbook": "sheet.main"} | {f"sheet{n}": "worksheet" for n in numbers}
    overrides = "".join(
        f'<Override PartName="/xl/{p}.xml" ContentType="{_TYPES}.{t}+xml"/>' for p, t in types.items()
    )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(
            "[Content_Types].xml", f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">{overrides}</Types>'
        )
        archive.writestr("_rels/.rels", _relationships("officeDocument", ["xl/workbook.xml"]))
        archive.writestr(
            "xl/_rels/workbook.xml.rels", _relationships("worksheet", [f"sheet{n}.xml" for n in numbers])
        )
        archive.writestr(
            "xl/workbook.xml",
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}"><sheets>{listed}</sheets></workbook>',
        )
        for number, rows in enumerate(sheets.values(), 1):
            with archive.open(f"xl/sheet{number}.xml", "w") as part:
                part.write(f'<worksheet xmlns="{_MAIN}"><sheetData>'.encode())
                part.writelines(row.encode() for row in rows)
                part.write(b"</sheetData></worksheet>")
    return packed.getvalue()


def _relationships(kind: str, targets: list[str]) -> str:
    entries = "".join(
        f'<Relationship Id="r{n}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for n, target in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{entries}</Relationships>'
