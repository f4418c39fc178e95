"""What a call costs in Calc, against a Python add-in that does nothing. The target is at most 5 times.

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
ROUNDS = 9

# The cheapest add-in there can be: numbers in, a constant out.
IDLE_ADD_IN = {
    "META-INF/manifest.xml": """<m:manifest xmlns:m="http://openoffice.org/2001/manifest">
<m:file-entry m:full-path="idle.idl" m:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
<m:file-entry m:full-path="idle.py" m:media-type="application/vnd.sun.star.uno-component;type=Python"/>
<m:file-entry m:full-path="idle.xcu" m:media-type="application/vnd.sun.star.configuration-data"/>
</m:manifest>""",
    "idle.idl": """module idle { interface XIdle {
double nothing([in] double a, [in] double b, [in] double c, [in] double d); }; };""",
    "idle.xcu": """<oor:component-data xmlns:oor="http://openoffice.org/2001/registry"
oor:package="org.openoffice.Office" oor:name="CalcAddIns"><node oor:name="AddInInfo">
<node oor:name="idle.AddIn" oor:op="replace"><node oor:name="AddInFunctions">
<node oor:name="nothing" oor:op="replace"><prop oor:name="DisplayName"><value>NOTHING</value></prop></node>
</node></node></node></oor:component-data>""",
    "idle.py": """
import unohelper
from com.sun.star.lang import XServiceName
from idle import XIdle

class AddIn(unohelper.Base, XIdle, XServiceName):
    def __init__(self, context): pass
    def getServiceName(self): return "idle.AddIn"
    def nothing(self, a, b, c, d): return 1.0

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
            idle = calc.open(write_calls(folder / "idle.xlsx", "IDLE.ADDIN.NOTHING"))
            path = write_calls(folder / "ours.xlsx", "P_INTERFERENCE")
            start = time.perf_counter()
            ours = calc.open(path)
            last = ours.value(f"E{CALLS}")
            opening = time.perf_counter() - start
            rounds = [(idle.recalculate(), ours.recalculate()) for _ in range(ROUNDS)]
            assert idle.value(f"E{CALLS}") == 1 and 0.99 < last < 1

    idle_time, our_time = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"{CALLS:,} calls in Calc, median of {ROUNDS} recalculations")
    print(f"  an add-in that does nothing  {idle_time:6.3f} s")
    print(f"  P_INTERFERENCE               {our_time:6.3f} s")
    print(f"  ratio                        {our_time / idle_time:6.2f}")
    print(f"Opening that workbook, with binding its calls and starting Python: {opening:.1f} s")


if __name__ == "__main__":
    main()
