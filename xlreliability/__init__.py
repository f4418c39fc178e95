"""Reliability of gears, shafts and cams.

Every worksheet function is here under its lower-case name, such as `p_interference` and `khbeta`.
"""

import importlib
from typing import Any

from xlreliability import methods
from xlreliability.catalogue import PYTHON_FORMS
from xlreliability.errors import ArgumentError, CellError, InputError

__version__ = "0.1.0"

# Imported on first use: a call of a worksheet function should not wait for the workbook libraries.
_WORKBOOK_TASKS = {
    "recalc": "xlreliability.workbook.recalculation",
    "fill": "xlreliability.filling",
    "report": "xlreliability.reports.making",
    "repair": "xlreliability.portable.repairing",
    "export": "xlreliability.portable.exporting",
}

methods.declare_all()
globals().update(PYTHON_FORMS)

__all__ = ["ArgumentError", "CellError", "InputError"]
__all__ += [*PYTHON_FORMS, *_WORKBOOK_TASKS]


def __getattr__(name: str) -> Any:
    if name in _WORKBOOK_TASKS:
        return getattr(importlib.import_module(_WORKBOOK_TASKS[name]), name)
    raise AttributeError(f"module 'xlreliability' has no attribute {name!r}")
