"""A workbook as it was saved: its sheets, names, tables and calculation settings."""

import contextlib
import datetime
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from lxml import etree

from xlreliability.errors import InputError
from xlreliability.workbook.addresses import Area, parse_area, parse_cell
from xlreliability.workbook.package import Package, Source
from xlreliability.workbook.sheet import Columns, Sheet, typed_value
from xlreliability.workbook.sheet_xml import SheetXml, decode_text, is_true

MAX_CELLS = 20_000_000

# Called with a stage's name and the share of it that is done.
Progress: TypeAlias = Callable[[str, float], None]


def no_progress(stage: str, done: float) -> None:
    """The default Progress."""


@dataclass(eq=False)
class DefinedName:
    name: str
    formula: str
    sheet: str | None  # the sheet to which it is local
    hidden: bool
    position: int  # among the workbook's <definedName> elements


@dataclass(frozen=True)
class Table:
    name: str
    sheet: str
    part: str
    area: Area  # with its header and totals rows
    header_rows: int
    totals_rows: int
    columns: tuple[str, ...]
    filtered: bool


class Book:
    def __init__(self, source: Source, label: str | None = None, progress: Progress = no_progress) -> None:
        progress("Reading", 0)
        self.package = package = Package(source, label)
        self.label = package.label
        self.part = self._main_part()
        root = package.xml(self.part)
        if etree.QName(root).localname != "workbook":
            raise InputError(f"{self.label} is not an .xlsx or .xlsm workbook")
        self.relationships = package.relationships(self.part)

        calculation = _settings(root, "calcPr")
        self.full_calculation = is_true(calculation.get("fullCalcOnLoad"))
        self.rounds_to_display = calculation.get("fullPrecision") in ("0", "false")
        self.date1904 = is_true(_settings(root, "workbookPr").get("date1904"))
        self.epoch = datetime.datetime(1904, 1, 1) if self.date1904 else datetime.datetime(1899, 12, 30)
        try:
            # (most iterations, change to stop at), where circular references are meant.
            self.iteration = (
                (int(calculation.get("iterateCount", 100)), float(calculation.get("iterateDelta", 0.001)))
                if is_true(calculation.get("iterate"))
                else None
            )
            entries = root.findall("{*}sheets/{*}sheet")
            self.sheets = self._open_sheets(entries)
            self.names = self._read_names(root, [decode_text(entry.get("name", "")) for entry in entries])
            self.tables = {
                table.name.casefold(): table for sheet in self.sheets for table in self._tables(sheet)
            }
            # The parts that stand for other workbooks and add-ins: [1] in a formula is the first.
            self.links = [
                self.target(link) for link in root.iterfind("{*}externalReferences/{*}externalReference")
            ]
        except InputError:
            raise
        except (ValueError, IndexError) as error:
            raise package.damaged(str(error)) from None
        self._sheets_by_name = {sheet.name.casefold(): sheet for sheet in self.sheets}
        if len(self._sheets_by_name) < len(self.sheets):
            raise package.damaged("two sheets have one name")
        self._read_cells(progress)

    def sheet(self, name: str) -> Sheet | None:
        return self._sheets_by_name.get(name.casefold())

    def __getitem__(self, name: str) -> Sheet:
        return self._sheets_by_name[name.casefold()]

    def defined_name(self, name: str, sheet: str | None) -> DefinedName | None:
        """The name as a formula on `sheet` sees it: that sheet's own comes before the workbook's."""
        folded = name.casefold()
        return self.names.get((sheet and sheet.casefold(), folded)) or self.names.get((None, folded))

    def target(self, element: etree._Element) -> str:
        """The part that an element of the workbook part points to, or "" if there is none."""
        key = next((value for name, value in element.attrib.items() if name.endswith("}id")), "")
        return self.relationships[key].target if key in self.relationships else ""

    @cached_property
    def linked_values(self) -> dict[str, Columns]:
        """The copy that Excel keeps of the cells used from other workbooks, by folded "[1]sheet"."""
        copies: dict[str, Columns] = {}
        for number, part in enumerate(self.links, 1):
            if part not in self.package.parts:
                continue
            root = self.package.xml(part)
            names = [name.get("val", "") for name in root.iter("{*}sheetName")]
            for sheet in root.iter("{*}sheetData"):
                with contextlib.suppress(ValueError, IndexError):  # an unreadable copy is no copy
                    name = f"[{number}]{names[int(sheet.get('sheetId', ''))]}"
                    copies[name.casefold()] = self._read_copy(sheet)
        return copies

    @cached_property
    def last_row(self) -> int:
        copied = (max(rows) for copy in self.linked_values.values() for rows in copy.values())
        return max((0, *copied, *(sheet.last_row for sheet in self.sheets)))

    @cached_property
    def has_macros(self) -> bool:
        """Whether Excel will open it only under the name .xlsm."""
        types = self.package.parts.get("[Content_Types].xml", b"")
        return b"macroEnabled.main" in types

    def _main_part(self) -> str:
        parts = self.package.related("", "officeDocument")
        if parts and not parts[0].endswith(".bin"):
            return parts[0]
        if parts or "content.xml" in self.package.parts:
            raise InputError(f"{self.label} is an {'.xlsb' if parts else '.ods'} file; save it as .xlsx")
        raise InputError(f"{self.label} is not an .xlsx or .xlsm workbook")

    def _open_sheets(self, entries: list[etree._Element]) -> list[Sheet]:
        others = {link.target for link in self.relationships.values() if link.kind != "worksheet"}
        sheets: list[Sheet] = []
        cells = 0
        for entry in entries:
            name, part = decode_text(entry.get("name", "")), self.target(entry)
            if part in others or (not part and entry.get("state") == "veryHidden"):
                continue  # a chart sheet, or what is left of a macro module
            if any(sheet.part == part for sheet in sheets):
                raise ValueError(f"two sheets are both stored in {part}")
            sheets.append(Sheet(name, part, SheetXml(self.package, part)))
            cells += sheets[-1].xml.cell_count()
            self._check_size(cells)
        return sheets

    def _check_size(self, cells: int) -> None:
        if cells > MAX_CELLS:
            raise InputError(f"{self.label} has at least {cells:,} cells; the limit is {MAX_CELLS:,}")

    def _read_cells(self, progress: Progress) -> None:
        strings = [
            decode_text("".join(text.text or "" for text in item.iter("{*}t") if not _is_phonetic(text)))
            for part in self.package.related(self.part, "sharedStrings")
            if part in self.package.parts
            for item in self.package.xml(part).iterfind("{*}si")
        ]
        total, done = sum(sheet.xml.cell_count() for sheet in self.sheets), 0

        def advance(cells: int) -> None:
            nonlocal done
            done += cells
            progress("Reading", done / max(total, 1))

        for sheet in self.sheets:
            try:
                sheet.read(strings, self.epoch, advance)
            except ValueError as error:
                raise self.package.damaged(f"on the sheet {sheet.name}, {error}") from None
        self._check_size(sum(run.area.height * run.area.width for sheet in self.sheets for run in sheet.runs))

    def _read_copy(self, sheet: etree._Element) -> Columns:
        values: Columns = {}
        for cell in sheet.iter("{*}cell"):
            row, column = parse_cell(cell.get("r", ""))
            kind, saved = cell.get("t", "n"), cell.findtext("{*}v")
            if saved is not None:
                values.setdefault(column, {})[row] = typed_value(kind, saved, (), self.epoch)
        return values

    def _read_names(
        self, root: etree._Element, order: list[str]
    ) -> dict[tuple[str | None, str], DefinedName]:
        names = {}
        for position, entry in enumerate(root.iterfind("{*}definedNames/{*}definedName")):
            sheet = order[int(entry.get("localSheetId"))] if entry.get("localSheetId") else None
            formula = (entry.text or "").removeprefix("=")
            name = DefinedName(entry.get("name", ""), formula, sheet, is_true(entry.get("hidden")), position)
            names[sheet and sheet.casefold(), name.name.casefold()] = name
        return names

    def _tables(self, sheet: Sheet) -> list[Table]:
        tables = []
        for part in self.package.related(sheet.part, "table"):
            root = self.package.xml(part)
            columns = root.iterfind("{*}tableColumns/{*}tableColumn")
            tables.append(
                Table(
                    name=root.get("displayName") or root.get("name", ""),
                    sheet=sheet.name,
                    part=part,
                    area=parse_area(root.get("ref", "")),
                    header_rows=int(root.get("headerRowCount", 1)),
                    totals_rows=int(root.get("totalsRowCount", 0)),
                    columns=tuple(decode_text(column.get("name", "")) for column in columns),
                    filtered=root.find("{*}autoFilter/{*}filterColumn/*") is not None,
                )
            )
        return tables


def _settings(root: etree._Element, tag: str) -> dict[str, str]:
    element = root.find("{*}" + tag)
    return {} if element is None else dict(element.attrib)


def _is_phonetic(text: etree._Element) -> bool:
    return bool(text.getparent().tag.endswith("}rPh"))
