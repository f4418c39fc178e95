"""One pass through the engine: some formulas computed, with every other cell as a constant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing

from xlreliability.cells import Cell
from xlreliability.errors import VALUE, CellError
from xlreliability.workbook.addresses import Area, cell_name, column_letters
from xlreliability.workbook.bare import bare_workbook
from xlreliability.workbook.book import Progress
from xlreliability.workbook.callbacks import Callbacks
from xlreliability.workbook.dependencies import Span
from xlreliability.workbook.engine import Engine
from xlreliability.workbook.formula.tokens import shift_formula
from xlreliability.workbook.formula.translate import CLASSIC_ERRORS
from xlreliability.workbook.formula.tree import Literal, Reference
from xlreliability.workbook.plan import ERROR_CELLS, HELPER_SHEET, ROUND_COUNTER, Plan
from xlreliability.workbook.sheet import Columns
from xlreliability.workbook.sheet_xml import cell_xml, escape

# From this many cells with our calls, answering them as arrays pays for the extra round.
_BATCH_FROM = 200
_LONG_SPAN = 50
# Each round answers one more level of calls that use other calls. A longer chain is finished singly.
_BATCH_ROUNDS = 4


class Computation:
    """The `values` of each span, row by row. Raises Unsupported if the engine gives up altogether."""

    def __init__(
        self, plan: Plan, spans: list[Span], progress: Progress, iterate: bool = True, watched: bool = False
    ) -> None:
        self._plan, self._spans, self._progress = plan, spans, progress
        self._calls = 0
        self._expected_calls = sum(len(span.rows) for span in spans if span.task.calls_ours)
        self._report_every = max(self._expected_calls // 100, 1)
        self.callbacks = Callbacks(plan, self._count_call, watched)
        self.values: dict[Span, list[Cell]] = {}
        self.converged = True
        if spans:
            progress("Preparing", 0)
            iteration = plan.book.iteration if iterate else None
            with closing(Engine(self._workbook(), plan.book.date1904, iteration)) as engine:
                self._evaluate(engine)

    def _evaluate(self, engine: Engine) -> None:
        callbacks = self.callbacks
        callbacks.register(engine)
        batches = self._expected_calls >= _BATCH_FROM and not self._plan.book.iteration
        if batches:
            self._answer_direct_calls()
        for round_number in range(_BATCH_ROUNDS + 1):
            callbacks.batching = batches and round_number < _BATCH_ROUNDS
            self._calls = 0
            engine.evaluate()
            if not callbacks.waiting:
                break
            self._answer_waiting()
            engine.set_value(HELPER_SHEET, *ROUND_COUNTER, round_number + 1.0)
        self.converged = engine.converged
        for span in self._spans:
            run = span.task.run
            area = Area(span.top, run.left, span.bottom, run.right)
            self.values[span] = engine.values(self._plan.sheet_code(run.sheet), area)

    def _answer_waiting(self) -> None:
        self.callbacks.answer_waiting(lambda done: self._progress("Computing our functions", done))

    def _answer_direct_calls(self) -> None:
        """Where the arguments are inputs, as in most registers, this saves the engine a round."""
        book = self._plan.book
        for span in self._spans:
            for name, args in span.task.direct_calls if len(span.rows) >= _LONG_SPAN else ():
                columns: list[Iterable[Cell]] = []
                for arg in args:
                    if isinstance(arg, Literal):
                        columns.append([arg.value if arg.value is not None else ""] * len(span.rows))
                    elif isinstance(arg, Reference) and (sheet := book.sheet(arg.sheet)):
                        rows = [arg.top.at(row) for row in span.rows]
                        runs = sheet.runs_by_column.get(arg.left, ())
                        if not any(run.top <= rows[-1] and run.bottom >= rows[0] for run in runs):
                            columns.append(map(sheet.values.get(arg.left, {}).get, rows))
                if len(columns) == len(args):
                    self.callbacks.expect(name, zip(*columns, strict=True))
        self._answer_waiting()

    def _count_call(self) -> None:
        self._calls += 1
        if not self._calls % self._report_every:
            self._progress("Computing formulas", min(self._calls / self._expected_calls, 1))

    def _workbook(self) -> bytes:
        plan = self._plan
        tasks = {span.task for span in self._spans}
        read = {cells.sheet for task in tasks for cells in task.reads}
        if any(task.reads_anywhere for task in tasks):
            read = set(plan.sheet_codes)
        values = {sheet.name: sheet.values for sheet in plan.book.sheets} | plan.book.linked_values
        sheets = {
            code: _rows(
                values[name] if name in read else {}, [s for s in self._spans if s.task.run.sheet == name]
            )
            for name, code in plan.sheet_codes.items()
        }
        return bare_workbook(
            sheets | {HELPER_SHEET: self._helper_rows({r for t in tasks for r in t.helper_rows})}
        )

    def _helper_rows(self, used: set[int]) -> Iterator[str]:
        cells = {
            row: f'<c r="A{row}"><f>{escape(code)}</f></c>'
            for code, row in self._plan.helpers.items()
            if row in used
        }
        cells[1] = cells.get(1, "") + cell_xml(cell_name(*ROUND_COUNTER), 0.0)
        for row, code in enumerate(ERROR_CELLS, 1):
            cells[row] = cells.get(row, "") + cell_xml(f"D{row}", CellError(code))
        return (f'<row r="{row}">{cells[row]}</row>' for row in sorted(cells))


def _rows(constants: Columns, spans: list[Span]) -> Iterator[str]:
    """A sheet's <row> elements, each span being one shared formula."""
    formulas: dict[int, dict[int, str]] = defaultdict(dict)
    for index, (task, top, bottom) in enumerate(spans):
        run = task.run
        for column in run.columns:
            formulas[column].update(dict.fromkeys(range(top, bottom + 1), f'<f t="shared" si="{index}"/>'))
        area = Area(top, run.left, bottom, run.right)
        sharing = f' t="shared" si="{index}" ref="{area}"' if area.height * area.width > 1 else ""
        code = shift_formula(task.code, top - run.top, 0) if top > run.top else task.code
        formulas[run.left][top] = f"<f{sharing}>{escape(code)}</f>"

    columns = [
        (column_letters(column), formulas.get(column, {}), constants.get(column, {}))
        for column in sorted(formulas.keys() | constants.keys())
    ]
    by_row = defaultdict(list)
    for letters, computed, saved in columns:
        entry = letters, computed, saved
        for row in computed.keys() | saved.keys():
            by_row[row].append(entry)
    for row in sorted(by_row):
        cells = [
            f'<c r="{letters}{row}">{computed[row]}</c>'
            if row in computed
            else _constant(f"{letters}{row}", saved[row])
            for letters, computed, saved in by_row[row]
        ]
        yield f'<row r="{row}">{"".join(cells)}</row>'


def _constant(name: str, value: Cell) -> str:
    if isinstance(value, CellError) and value.code not in CLASSIC_ERRORS:
        value = CellError(VALUE)
    return cell_xml(name, value)
