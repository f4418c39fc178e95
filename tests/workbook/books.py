"""Small workbooks for tests, written by other libraries and read back by openpyxl."""

import io
import zipfile

import openpyxl
import xlsxwriter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

# Φ(156/√(56² + 39.4²)), published as 98.8 %.
P_PUBLISHED = 0.98864614681
PUBLISHED = {"A1": 413, "B1": 56, "C1": 257, "D1": 39.4}


def unsaved(cells, names=None, edit=None):
    """A workbook with no saved results. Keys are "A1", "Sheet!A1", or "A1:A3" for an array formula."""
    book = openpyxl.Workbook()
    book.active.title = "S"
    for place, content in cells.items():
        title, _, cell = place.rpartition("!")
        title = title or "S"
        sheet = book[title] if title in book else book.create_sheet(title)
        sheet[cell.partition(":")[0]] = ArrayFormula(cell, content) if ":" in cell else content
    for name, formula in (names or {}).items():
        book.defined_names[name] = DefinedName(name, attr_text=formula)
    if edit:
        edit(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def saved(cells, names=None, full_calculation=False):
    """A workbook as Excel leaves it. A formula is given as (text, saved value)."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.calc_on_load = full_calculation
        sheet = book.add_worksheet("S")
        for cell, content in cells.items():
            if isinstance(content, tuple):
                sheet.write_formula(cell, content[0], None, content[1])
            else:
                sheet.write(cell, content)
        for name, formula in (names or {}).items():
            book.define_name(name, "=" + formula)
    return stream.getvalue()


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(contents):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(data, old, new, part="xl/worksheets/sheet1.xml"):
    contents = parts(data)
    assert old.encode() in contents[part]
    return packed(contents | {part: contents[part].replace(old.encode(), new.encode())})


def read_back(data, sheet="S"):
    return openpyxl.load_workbook(io.BytesIO(data), data_only=True)[sheet]


def causes(recalculation):
    return {problem.address: problem.cause for problem in recalculation.problems}
