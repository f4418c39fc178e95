"""Entering formulas again, which is the only way to have Calc read or compute them anew."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any


def array_at(cell: Any) -> Any:
    """All the cells of the array formula that holds this one."""
    array = cell.Spreadsheet.createCursorByRange(cell)
    array.collapseToCurrentArray()
    return array


def enter_again(cells: Any) -> None:
    """For a block of ordinary formulas, or of one array formula, on a sheet that is not protected."""
    formulas = cells.FormulaArray
    if formulas[0][0].startswith("{"):
        cells.ArrayFormula = formulas[0][0][1:-1]
    else:
        cells.FormulaArray = formulas


@contextlib.contextmanager
def unnoticed(document: Any) -> Iterator[None]:
    """Formulas entered here say what they said before, so they are no change to undo or to save."""
    modified, changeable = document.isModified(), document.IsChangeReadOnlyEnabled
    manual = not document.isAutomaticCalculationEnabled()
    document.IsChangeReadOnlyEnabled = True
    # With calculation set to manual, a formula that is entered would show 0.
    document.enableAutomaticCalculation(True)
    document.UndoManager.lock()
    document.addActionLock()
    try:
        yield
    finally:
        if manual:
            document.calculate()
            document.enableAutomaticCalculation(False)
        document.removeActionLock()
        document.UndoManager.unlock()
        document.IsChangeReadOnlyEnabled = changeable
        if document.isModified() != modified:
            document.setModified(modified)
