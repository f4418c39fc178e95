"""Files to fill from, and filled workbooks as openpyxl reads them."""

import zipfile
from pathlib import Path

import openpyxl
import xlsxwriter

from xlreliability.filling import fill

WORKBOOKS = Path(__file__).parents[2] / "workbooks"
REGISTER = WORKBOOKS / "plant_register.xlsx"
PARTS_HEADER = "machine,part,mR,sR,mQ,sQ,distR,distQ,target_P,quantity"


def filled(folder, template, *contents, **options):
    """Fill from files with these contents. The result has `values` and `formulas`, which are workbooks."""
    paths = [folder / f"data{number or ''}.csv" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    out = folder / options.pop("out", "out.xlsx")
    done = fill(template, paths, out, **options)
    if out.is_file():
        done.values, done.formulas = (openpyxl.load_workbook(out, data_only=only) for only in (True, False))
    return done


def table(book, sheet, name=None):
    """A table's rows that are not empty, each by header."""
    header, *rows = (
        [cell.value for cell in row] for row in book[sheet][book[sheet].tables[name or sheet].ref]
    )
    return [
        dict(zip(header, row, strict=True)) for row in rows if any(cell not in (None, "") for cell in row)
    ]


def column(sheet, cells):
    return [row[0].value for row in sheet[cells]]


def own_book(folder, lay_out, name="own.xlsx"):
    """A workbook that `lay_out(book, sheet)` writes, with 0 stored for each formula that gives no value."""
    with xlsxwriter.Workbook(folder / name) as book:
        book.calc_on_load = False
        lay_out(book, book.add_worksheet("List"))
    return folder / name


def parts_of(path):
    with zipfile.ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist()}


def rewrite(path, change):
    parts = parts_of(path)
    change(parts)
    with zipfile.ZipFile(path, "w") as package:
        for name, content in parts.items():
            package.writestr(name, content)
