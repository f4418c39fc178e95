"""One pass through the engine: some formulas computed, with every other cell as a constant."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing

from xlreliability.catalogue import FUNCTIONS
from xlreliability.cells import Cell, call_many
from xlreliability.errors import VALUE, CellError
from xlreliability.workbook.addresses import Area, cell_name, column_letters
from xlreliability.workbook.bare import bare_workbook
from xlreliability.workbook.book import Progress
from xlreliability.workbook.callbacks import Callbacks
from xlreliability.workbook.dependencies import Span
from xlreliability.workbook.direct_calls import known_arguments
from xlreliability.workbook.engine import Engine
from xlreliability.workbook.formula.tokens import shift_formula
from xlreliability.workbook.formula.translate import CLASSIC_ERRORS
from xlreliability.workbook.plan import ERROR_CELLS, HELPER_SHEET, ROUND_COUNTER, Plan, Task
from xlreliability.workbook.sheet import Columns
from xlreliability.workbook.sheet_xml import cell_xml, escape

# From this many rows of one formula, our calls are answered as arrays.
_BATCH_FROM = 50
_SCATTERED_BATCH_FROM = 2000
# Each round answers one more level of calls that use other calls. A longer chain is finished singly.
_BATCH_ROUNDS = 4


class Computation:
    """The `values` of each span, row by row. Raises Unsupported if the engine gives up altogether."""

    def __init__(
        self, plan: Plan, spans: list[Span], progress: Progress, iterate: bool = True, watched: bool = False
    ) -> None:
        self._plan, self._progress = plan, progress
        self.callbacks = Callbacks(plan, self._count_call, watched)
        self.values: dict[Span, list[Cell]] = {}
        self.converged = True
        answered = self._answer_direct_calls(spans)
        self._spans = [span for span in spans if span not in self.values]
        self._calls = 0
        self._expected_calls = sum(len(span.rows) for span in self._spans if span.task.calls_ours)
        self._report_every = max(self._expected_calls // 100, 1)
        if self._spans:
            progress("Preparing", 0)
            iteration = plan.book.iteration if iterate else None
            with closing(Engine(self._workbook(), plan.book.date1904, iteration)) as engine:
                self._evaluate(engine)
        for span, name, calls in answered:
            for row, args, result in zip(span.rows, calls, self.values[span], strict=True):
                if watched or type(result) is not float:
                    self.callbacks.record((span.task.site, row), name, args, result)

    def _answer_direct_calls(self, spans: list[Span]) -> list[tuple[Span, str, list[tuple[Cell, ...]]]]:
        """A formula that is one such call becomes a constant. Within a larger one, its answers wait ready."""
        answered = []
        for span in spans:
            for call in span.task.direct_calls if len(span.rows) >= _BATCH_FROM else ():
                calls = known_arguments(self._plan.book, span, call)
                if calls and span.task.is_direct_call:
                    self.values[span] = self._answer(call.node.name, calls)
                    answered.append((span, call.node.name, calls))
                elif calls:
                    self.callbacks.expect(call.node.name, calls)
        self.callbacks.answer_waiting(self._answer)
        return answered

    def _answer(self, name: str, calls: list[tuple[Cell, ...]]) -> list[Cell]:
        # A function that takes no arrays may take seconds a call.
        step = 20_000 if FUNCTIONS[name].vectorised else 1
        results: list[Cell] = []
        for start in range(0, len(calls), step):
            self._progress(f"Computing {name}", start / len(calls))
            results += call_many(name, calls[start : start + step])
        return results

    def _evaluate(self, engine: Engine) -> None:
        callbacks = self.callbacks
        callbacks.register(engine)
        batched = self._sites_to_batch()
        for round_number in range(_BATCH_ROUNDS + 1):
            callbacks.batched = batched if round_number < _BATCH_ROUNDS else set()
            self._calls = 0
            engine.evaluate()
            if not callbacks.waiting:
                break
            callbacks.answer_waiting(self._answer)
            engine.set_value(HELPER_SHEET, *ROUND_COUNTER, round_number + 1.0)
        self.converged = engine.converged
        for span in self._spans:
            run = span.task.run
            area = Area(span.top, run.left, span.bottom, run.right)
            self.values[span] = engine.values(self._plan.sheet_code(run.sheet), area)

    def _sites_to_batch(self) -> set[int]:
        """A few single calls, as in a summary, are not worth another round over a long register."""
        if self._plan.book.iteration:
            return set()
        ours = [span for span in self._spans if span.task.calls_ours]
        scattered = sum(len(span.rows) for span in ours if len(span.rows) < _BATCH_FROM)
        shortest = 1 if scattered >= _SCATTERED_BATCH_FROM else _BATCH_FROM
        return {span.task.site for span in ours if len(span.rows) >= shortest}

    def _count_call(self) -> None:
        self._calls += 1
        if not self._calls % self._report_every:
            self._progress("Computing formulas", min(self._calls / self._expected_calls, 1))

    def _workbook(self) -> bytes:
        tasks = {span.task for span in self._spans}
        constants = self._constants(tasks)
        sheets = {
            code: _rows(constants[name], [span for span in self._spans if span.task.run.sheet == name])
            for name, code in self._plan.sheet_codes.items()
        }
        helper_rows = self._helper_rows({row for task in tasks for row in task.helper_rows})
        return bare_workbook(sheets | {HELPER_SHEET: helper_rows})

    def _constants(self, tasks: set[Task]) -> dict[str, Columns]:
        """The values in the columns that these tasks read."""
        book = self._plan.book
        saved = {sheet.name: sheet.values for sheet in book.sheets} | book.linked_values
        reads_all = any(task.reads_anywhere for task in tasks)
        used = {name: set(columns) for name, columns in saved.items()}
        for span in self.values:
            used[span.task.run.sheet].add(span.task.run.left)
        constants: dict[str, Columns] = {
            name: {column: saved[name].get(column, {}) for column in used[name] if reads_all}
            for name in saved
        }
        for sheet, left, right in {(c.sheet, c.left, c.right) for task in tasks for c in task.reads}:
            constants[sheet] |= {c: saved[sheet].get(c, {}) for c in used[sheet] if left <= c <= right}
        answers: dict[tuple[str, int], dict[int, Cell]] = defaultdict(dict)
        for span, values in self.values.items():
            answers[span.task.run.sheet, span.task.run.left].update(zip(span.rows, values, strict=True))
        for (sheet, column), rows in answers.items():
            if column in constants[sheet]:
                constants[sheet][column] = saved[sheet].get(column, {}) | rows
        return constants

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

    by_row: dict[int, list[str]] = defaultdict(list)
    for column in sorted(formulas.keys() | constants.keys()):
        letters, computed = column_letters(column), formulas.pop(column, {})
        for row, formula in computed.items():
            by_row[row].append(f'<c r="{letters}{row}">{formula}</c>')
        for row, value in constants.get(column, {}).items():
            if row in computed:
                continue
            if type(value) is float:
                by_row[row].append(f'<c r="{letters}{row}"><v>{value!r}</v></c>')
            else:
                by_row[row].append(_constant(f"{letters}{row}", value))
    for row in sorted(by_row):
        yield f'<row r="{row}">{"".join(by_row.pop(row))}</row>'


def _constant(name: str, value: Cell) -> str:
    if isinstance(value, CellError) and value.code not in CLASSIC_ERRORS:
        value = CellError(VALUE)
    return cell_xml(name, value)
