"""The script with which a spreadsheet starts Python: `python -E launch.py MODULE [ARGUMENT ...]`.

With -c or -m, Python would import from the spreadsheet's working folder, which is often a workbook's.
With -I it would not see packages installed by `pip install --user`.
"""

import os
import runpy
import sys

if __name__ == "__main__":
    # In place of this script's own folder. A package that is not installed runs from where it lies.
    del sys.path[0]
    root = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    if os.path.normcase(root) not in map(os.path.normcase, sys.path):
        sys.path.insert(0, root)
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__")
