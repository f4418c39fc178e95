"""The far end of `tests.calc`. It runs in a Python that can import uno, and answers lines of JSON."""

import contextlib
import json
import sys
import time
import traceback

import uno
from com.sun.star.beans import NamedValue, PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import DisposedException

ERROR_RESULTS = 4
FILTERS = {".xlsx": "Calc MS Excel 2007 XML", ".ods": "calc8", ".pdf": "calc_pdf_Export"}


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def address(row, column):
    letters = ""
    column += 1
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(65 + rest) + letters
    return f"{letters}{row + 1}"


def contents(block):
    """Rows of values, an error being {"error": its text}."""
    rows = [list(row) for row in block.getDataArray()]
    corner = block.RangeAddress
    for cell in block.queryFormulaCells(ERROR_RESULTS).Cells:
        at = cell.CellAddress
        rows[at.Row - corner.StartRow][at.Column - corner.StartColumn] = {"error": cell.String}
    return rows


def used_block(sheet):
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    end = cursor.RangeAddress
    return sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow)


class Office:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        while True:
            try:
                self.context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except (NoConnectException, DisposedException):
                time.sleep(0.1)
        self.desktop = self.service("com.sun.star.frame.Desktop")
        self.books = []

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def block(self, book, reference):
        book = self.books[book]
        if book.NamedRanges.hasByName(reference):
            return book.NamedRanges.getByName(reference).ReferredCells
        name, _, cells = reference.rpartition("!")
        sheet = book.Sheets.getByName(name.strip("'")) if name else book.Sheets.getByIndex(0)
        return sheet.getCellRangeByName(cells)

    def open(self, url, read_only):
        book = self.desktop.loadComponentFromURL(url, "_blank", 0, properties(ReadOnly=read_only))
        if book is None:
            raise OSError(f"Calc cannot open {url}")
        self.books.append(book)
        return len(self.books) - 1

    def close(self, book):
        self.books[book].close(True)

    def save(self, book, url):
        self.books[book].storeToURL(url, properties(FilterName=FILTERS[url[url.rindex(".") :]]))

    def recalculate(self, book):
        start = time.perf_counter()
        self.books[book].calculateAll()
        return time.perf_counter() - start

    def modified(self, book):
        return self.books[book].isModified()

    def sheets(self, book):
        return self.books[book].Sheets.ElementNames

    def cells(self, book, sheet):
        rows = contents(used_block(self.books[book].Sheets.getByName(sheet)))
        return {address(r, c): v for r, row in enumerate(rows) for c, v in enumerate(row) if v != ""}

    def values(self, book, reference):
        return contents(self.block(book, reference))

    def formula(self, book, reference):
        return self.block(book, reference).getCellByPosition(0, 0).FormulaLocal

    def set(self, book, reference, value):
        cell = self.block(book, reference).getCellByPosition(0, 0)
        if isinstance(value, str):
            cell.String = value
        elif value is None:
            cell.Formula = ""
        else:
            cell.Value = value

    def type(self, book, reference, text):
        self.block(book, reference).getCellByPosition(0, 0).FormulaLocal = text

    def execute(self, book, reference, job):
        self.books[book].CurrentController.select(self.block(book, reference))
        environment = (NamedValue("Frame", self.books[book].CurrentController.Frame),)
        answer = self.service(job).execute((NamedValue("Environment", environment),))
        return {each.Name: each.Value for each in answer}

    def function_help(self, name):
        described = self.service("com.sun.star.sheet.FunctionDescriptions").getByName(name)
        fields = {field.Name: field.Value for field in described}
        arguments = [[each.Name, each.Description] for each in fields["Arguments"]]
        return {"description": fields["Description"], "arguments": arguments}

    def quit(self):
        with contextlib.suppress(DisposedException):
            for book in self.desktop.Components:
                book.close(True)
            self.desktop.terminate()


if __name__ == "__main__":
    office = Office(sys.argv[1])
    for line in sys.stdin:
        method, *args = json.loads(line)
        try:
            reply = {"result": getattr(office, method)(*args)}
        except Exception:
            reply = {"failure": traceback.format_exc()}
        print(json.dumps(reply), flush=True)
