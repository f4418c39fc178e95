"""Every link of a call in Excel that can run without Excel.

A formula in pyOpenVBA's model of Excel calls the built add-in's VBA in pyOpenVBA's interpreter, which calls
xlwings' real server class, which calls our UDFs. Excel itself, xlwings' DLL and COM are stood in for.
"""

import atexit
import contextlib
import ctypes
import datetime
import importlib
import re
import sys
from unittest import mock

import xlwings
from pyopenvba._a1 import Area
from pyopenvba.apps.excel import ExcelApplication, Range, Workbook
from pyopenvba.apps.excel._engine_book import ERROR_NUMBERS, scalar
from pyopenvba.formula._calc import evaluator, nodes, values
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, error

from xlreliability.catalogue import FUNCTIONS
from xlreliability.errors import CellError

UDFS = "xlreliability.hosts.excel.udfs"
PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
win32com.client win32com.server win32com.server.util win32com.server.policy win32com.server.dispatcher"""
# DISP_E_PARAMNOTFOUND, which is how COM passes an argument that was left out.
COM_MISSING = -2147352572
ERROR_CODES = {number: code for code, number in ERROR_NUMBERS.items()}

# In place of the two Declare statements.
DLL = """
Public Server As Object, Refusal As String, DllMissing As Boolean
Public Starts As Long, LoadedPath As String, CommandLine As String
Public Function LoadLibraryW(ByVal fileName)
    LoadedPath = fileName
    LoadLibraryW = IIf(DllMissing, 0, 1)
End Function
Public Function XLPyDLLActivateAuto(result, ByVal config, ByVal mode)
    Starts = Starts + 1
    CommandLine = config
    If Refusal = "" Then Set result = Server Else result = Refusal
    XLPyDLLActivateAuto = IIf(Refusal = "", 0, -2147467259)
End Function
Public Sub Prepare(target, ByVal cause, ByVal absent)
    Set Server = target
    Refusal = cause
    DllMissing = absent
End Sub
"""


def com_error_value(number):
    return 0x800A0000 + number - 2**32


@contextlib.contextmanager
def xlwings_as_on_windows():
    """xlwings' COM server module, as it is on Windows but for pywin32."""
    fakes = {name: mock.MagicMock(name=name) for name in PYWIN32.split()}
    for name, fake in fakes.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(fakes[parent], child, fake)
    fakes["pywintypes"].configure_mock(TimeType=datetime.datetime, IID=str, com_error=OSError)
    fakes["pythoncom"].__file__ = "pythoncom.dll"
    for name in ("CDispatch", "DispatchBaseClass"):
        setattr(fakes["win32com.client"], name, type(name, (), {}))
    fakes["win32com.server.util"].unwrap.side_effect = ValueError
    sys.modules.update(fakes)
    try:
        windows_only = dict.fromkeys(("windll", "oledll", "PyDLL"), mock.MagicMock())
        with mock.patch.multiple(ctypes, create=True, **windows_only):
            windows = importlib.import_module("xlwings._xlwindows")
            atexit.unregister(windows.cleanup)
            server = importlib.import_module("xlwings.com_server")
        udfs = sys.modules["xlwings.udfs"]
        engine = xlwings.Engine(impl=windows.engine)
        with (
            mock.patch.multiple(xlwings, func=udfs.xlfunc, arg=udfs.xlarg),
            mock.patch.dict(xlwings.engines.engines_by_name, excel=engine),
        ):
            yield server
        server.loop.close()
    finally:
        for name in [*fakes, "xlwings._xlwindows", "xlwings.udfs", "xlwings.com_server", UDFS]:
            sys.modules.pop(name, None)


class ComServer(VBAObject):
    """xlwings' server as VBA sees it, with values converted as pywin32 converts them."""

    def __init__(self, server):
        self.python = server.XLPython()
        self.calls = []
        self.dead = False

    @method
    def CallUDF(self, module, name, args):
        if self.dead:
            raise error(462, "The remote server machine does not exist or is unavailable")
        self.calls.append(name)
        return to_vba(self.python.CallUDF(module, name, from_vba(args)))


def from_vba(value):
    if isinstance(value, VBAArray):
        first, *second = (range(low, high + 1) for low, high in value.bounds)
        if second:
            return tuple(tuple(from_vba(value.get([r, c])) for c in second[0]) for r in first)
        return tuple(from_vba(value.get([i])) for i in first)
    if isinstance(value, VBAErrorValue):
        return com_error_value(value.number)
    assert not isinstance(value, VBAObject), "an object would cost a call back to Excel"
    return COM_MISSING if value is MISSING else None if value is EMPTY else value


def to_vba(value, base=0):
    if isinstance(value, values.CellError):
        return VBAErrorValue(ERROR_NUMBERS[value.code])
    if not isinstance(value, list):
        return EMPTY if value is values.EMPTY else value
    if not isinstance(value[0], list):
        return VBAArray([(base, base + len(value) - 1)], items=[to_vba(item) for item in value])
    bounds = [(base, base + len(value) - 1), (base, base + len(value[0]) - 1)]
    return VBAArray(bounds, items=[to_vba(item) for column in zip(*value, strict=True) for item in column])


class Excel:
    """The model of Excel, with the add-in's modules and one open workbook."""

    def __init__(self, modules, server, monkeypatch):
        self.app = ExcelApplication()
        self.book = self.app.add_workbook()
        self.server = ComServer(server)
        self.entered = []
        self.help = {}
        self.is_addin = True
        # The (row, column) of cells whose calls do not find the add-in until they are entered again.
        self.unbound = set()
        for name, source in modules.items():
            # The interpreter calls no DLL, has no pointers, and raises no events of the application.
            source = re.sub(r"(?m)^Private Declare .*|StrPtr|WithEvents ", "", source)
            self.app.add_module(source, name=name)
        self.app.add_module(DLL, name="Dll")
        self.prepare()
        self._let_cells_call_vba(monkeypatch)
        self._record_edits(monkeypatch)
        self._record_help(monkeypatch)

    def prepare(self, refusal="", dll_missing=False):
        self.app.run("Prepare", self.server, refusal, dll_missing)

    def cells(self, reference):
        sheet, _, address = reference.rpartition("!")
        return self.app.sheet(sheet.strip("'") or 1).sheet.vba_get("Range", [address])

    def put(self, reference, value, kind="Formula2"):
        self.cells(reference).vba_set(kind, value)
        self.entered.clear()

    def value(self, reference):
        shown = self.cells(reference).vba_get("Value2")
        return CellError(ERROR_CODES[shown.number]) if isinstance(shown, VBAErrorValue) else from_vba(shown)

    def type(self, formula, reference="Z1"):
        self.put(reference, formula)
        return self.value(reference)

    def explain(self, reference):
        self.app.application.vba_get("Goto", [self.cells(reference)])
        self.app.run("XlrExplain")
        return self.app.dialogs[-1][1]

    def open(self):
        self.app.run("Host_WorkbookOpen", self.book)
        self.app.run("Host_WorkbookActivate", self.book)

    def _let_cells_call_vba(self, monkeypatch):
        built_in = evaluator.Context._call

        def call(context, node):
            if node.name.upper() not in FUNCTIONS or (context.row, context.column) in self.unbound:
                return built_in(context, node)
            given = [self._argument(context, arg) for arg in node.args]
            if MISSING in given[: FUNCTIONS[node.name.upper()].required]:
                return values.VALUE
            result = self.app.interpreter.run(node.name, given)
            if not isinstance(result, VBAArray):
                return scalar(result)
            first, *second = (range(low, high + 1) for low, high in result.bounds)
            rows = [[[r, c] for c in second[0]] for r in first] if second else [[[c] for c in first]]
            return values.Array([[scalar(result.get(at)) for at in row] for row in rows])

        monkeypatch.setattr(evaluator.Context, "_call", call)

    def _argument(self, context, node):
        if isinstance(node, nodes.Missing):
            return MISSING
        value = context.evaluate(node)
        if isinstance(value, values.Reference):
            sheet = self.app.sheet(value.areas[0].sheet).sheet
            return Range(sheet, [Area(a.top, a.left, a.bottom, a.right, sheet.name) for a in value.areas])
        if isinstance(value, values.Array):
            rows = [list(row) for row in value.rows]
            return to_vba(rows if len(rows) > 1 else rows[0], base=1)
        return to_vba(value)

    def _record_edits(self, monkeypatch):
        def recording(spec):
            def enter(block, value):
                self.entered.append(block.vba_get("Address", [False, False]))
                self.unbound.discard((block.vba_get("Row"), block.vba_get("Column")))
                spec.setter(block, value)

            return MemberSpec(spec.name, spec.kind, spec.getter, enter, parameters=spec.parameters)

        for name in ("formula", "formula2", "formulaarray"):
            monkeypatch.setitem(Range._vba_members, name, recording(Range._vba_members[name]))

    def _record_help(self, monkeypatch):
        def macro_options(application, macro, description, category, arguments):
            assert self.is_addin is False, "Cannot edit a macro on a hidden workbook"
            self.help[macro] = (category, description, from_vba(arguments))

        named = ("Macro", "Description", "Category", "ArgumentDescriptions")
        options = MemberSpec("MacroOptions", "method", macro_options, parameters=named)
        monkeypatch.setitem(type(self.app.application)._vba_members, "macrooptions", options)
        addin = MemberSpec("IsAddin", "property", setter=lambda book, value: setattr(self, "is_addin", value))
        monkeypatch.setitem(Workbook._vba_members, "isaddin", addin)
