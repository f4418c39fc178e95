"""What a call costs in Calc, against a Python add-in that does nothing.

Run from the project's root: python -m benchmarks.calc_calls
"""

import statistics
import tempfile
import time
import zipfile
from pathlib import Path

import xlsxwriter

from tests.calc import running_calc

CALLS = 10_000
ROUNDS = 15

BASELINES = {
    "ALIKE": "doing nothing, declared as P_INTERFERENCE is",
    "BAREST": "doing nothing, with four numbers in and one out",
}
IDLE_ADD_IN = {
    "META-INF/manifest.xml": """<m:manifest xmlns:m="http://openoffice.org/2001/manifest">
<m:file-entry m:full-path="idle.idl" m:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
<m:file-entry m:full-path="idle.py" m:media-type="application/vnd.sun.star.uno-component;type=Python"/>
<m:file-entry m:full-path="idle.xcu" m:media-type="application/vnd.sun.star.configuration-data"/>
</m:manifest>""",
    "idle.idl": """module idle { interface XIdle {
sequence< sequence<any> > alike([in] any a, [in] any b, [in] any c, [in] any d,
[in] any e, [in] any f, [in] any g);
double barest([in] double a, [in] double b, [in] double c, [in] double d); }; };""",
    "idle.xcu": """<oor:component-data xmlns:oor="http://openoffice.org/2001/registry"
oor:package="org.openoffice.Office" oor:name="CalcAddIns"><node oor:name="AddInInfo">
<node oor:name="idle.AddIn" oor:op="replace"><node oor:name="AddInFunctions">
<node oor:name="alike" oor:op="replace"><prop oor:name="DisplayName"><value>ALIKE</value></prop></node>
<node oor:name="barest" oor:op="replace"><prop oor:name="DisplayName"><value>BAREST</value></prop></node>
</node></node></node></oor:component-data>""",
    "idle.py": """
import unohelper
from com.sun.star.lang import XServiceName
from idle import XIdle

class AddIn(unohelper.Base, XIdle, XServiceName):
    def __init__(self, context): pass
    def getServiceName(self): return "idle.AddIn"
    def alike(self, *args): return ((1.0,),)
    def barest(self, a, b, c, d): return 1.0

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(AddIn, "idle.AddIn", ("idle.AddIn", "com.sun.star.sheet.AddIn"))
""",
}


def write_calls(path, function):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row in range(1, CALLS + 1):
            sheet.write_row(row - 1, 0, [413 + row / 100, 56, 257, 39.4])
            sheet.write_formula(row - 1, 4, f"={function}(A{row},B{row},C{row},D{row})", None, 0)
    return path


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with zipfile.ZipFile(folder / "idle.oxt", "w") as archive:
            for part, text in IDLE_ADD_IN.items():
                archive.writestr(part, text)
        with running_calc(addin=True, extensions=[folder / "idle.oxt"]) as calc:
            idle = [calc.open(write_calls(folder / f"{f}.xlsx", f"IDLE.ADDIN.{f}")) for f in BASELINES]
            path = write_calls(folder / "ours.xlsx", "P_INTERFERENCE")
            start = time.perf_counter()
            ours = calc.open(path)
            last = ours.value(f"E{CALLS}")
            opening = time.perf_counter() - start
            rounds = [[book.recalculate() for book in (ours, *idle)] for _ in range(ROUNDS)]
            assert 0.99 < last < 1 and all(book.value(f"E{CALLS}") == 1 for book in idle)

    our_time, *idle_times = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"{CALLS:,} calls in Calc, median of {ROUNDS} recalculations")
    print(f"  {'P_INTERFERENCE':<52}{our_time:6.3f} s")
    for title, idle_time in zip(BASELINES.values(), idle_times, strict=True):
        print(f"  {title:<52}{idle_time:6.3f} s   ours takes {our_time / idle_time:.1f} times as long")
    print(f"Opening that workbook, with binding its calls and starting Python: {opening:.1f} s")


if __name__ == "__main__":
    main()
