"""One formula, evaluated with no workbook around it."""

from xlreliability.cells import Cell
from xlreliability.errors import CellError, InputError
from xlreliability.workbook.bare import bare_workbook
from xlreliability.workbook.book import Book, no_progress
from xlreliability.workbook.callbacks import first_error
from xlreliability.workbook.evaluation import Evaluation
from xlreliability.workbook.formula.parser import parse
from xlreliability.workbook.formula.tree import Reference, Unsupported, walk
from xlreliability.workbook.sheet_xml import escape


def evaluate_formula(formula: str) -> Cell | list[list[Cell]]:
    """The value of one formula that refers to no cell. A failure is a CellError with its sentence."""
    text = formula.strip().removeprefix("=")
    try:
        if any(isinstance(node, Reference) for node in walk(parse(text, 1))):
            raise InputError(f"{formula} refers to a cell, and there is no workbook; type the values in")
    except Unsupported as fault:
        raise InputError(f"{formula}: {fault}") from None
    if not "".join(text.split()).isprintable():
        raise InputError(f"{formula!r} holds a control character")
    row = f'<row r="1"><c r="A1"><f t="array" ref="A1">{escape(text)}</f></c></row>'
    evaluation = Evaluation(Book(bare_workbook({"Formula": [row]})), [], [], False, no_progress)
    for problem in evaluation.problems:
        if problem.kind != "failed":
            raise InputError(f"{formula}: {problem.cause}")
    callbacks = evaluation.computation.callbacks
    failure = first_error(callbacks.failures.get((0, 1)))
    rows = (
        callbacks.arrays[0].rows
        if callbacks.arrays[0].shape != (1, 1)
        else [[evaluation.values["Formula"][1][1]]]
    )
    rows = [
        [failure if isinstance(cell, CellError) and cell == failure else cell for cell in row] for row in rows
    ]
    return rows if len(rows) > 1 or len(rows[0]) > 1 else rows[0][0]
