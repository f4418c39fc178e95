"""Every formula of a workbook, translated for the engine, with what it reads and what stands in its way."""

from dataclasses import dataclass, field, replace

from xlreliability.catalogue import FUNCTIONS
from xlreliability.workbook.addresses import MAX_COLUMN, MAX_ROW, Area
from xlreliability.workbook.book import Book, DefinedName
from xlreliability.workbook.engine import check_formula
from xlreliability.workbook.formula.parser import parse
from xlreliability.workbook.formula.resolve import Resolver
from xlreliability.workbook.formula.tokens import our_function, tokenize
from xlreliability.workbook.formula.translate import (
    CLASSIC_ERRORS,
    DirectCall,
    Split,
    Translator,
    callback_name,
    keep,
)
from xlreliability.workbook.formula.translate_calls import translate_call
from xlreliability.workbook.formula.tree import Call, Node, Reference, Unknown, Unsupported, walk
from xlreliability.workbook.formula.trusted import VOLATILE
from xlreliability.workbook.sheet import Run

HELPER_SHEET = "Helpers"
ROUND_COUNTER = (1, 2)
ERROR_CELLS = {code: f"{HELPER_SHEET}!D{row}" for row, code in enumerate(CLASSIC_ERRORS, 1)}


@dataclass(eq=False)
class Task:
    """One run of formulas. It has either `code` for the engine or an `obstacle`."""

    run: Run
    # Its position in the plan, by which callbacks know it.
    site: int
    code: str = ""
    obstacle: Unsupported | None = None
    reads: list[Reference] = field(default_factory=list)
    names: list[DefinedName] = field(default_factory=list)
    helper_rows: set[int] = field(default_factory=set)
    direct_calls: list[DirectCall] = field(default_factory=list)
    # The formula is one such call and nothing more.
    is_direct_call: bool = False
    calls_ours: bool = False
    drops_results: bool = False
    # It rests on the clock or on chance.
    volatile: bool = False
    # It uses OFFSET or INDIRECT, which are volatile only because their cells are not known beforehand.
    computes_references: bool = False
    reads_anywhere: bool = False
    # It uses another add-in, or another workbook of which no copy is kept.
    foreign: bool = False
    # It reads the kept copy of another workbook's cells.
    linked: bool = False


class Plan:
    """The tasks of a workbook."""

    blank = f"{HELPER_SHEET}!$C$1"
    round_counter = f"{HELPER_SHEET}!$B$1"

    def __init__(self, book: Book) -> None:
        self.book = book
        self.tasks: list[Task] = []
        names = [sheet.name for sheet in book.sheets] + list(book.linked_values)
        self.sheet_codes = {name: f"Sheet_{number}" for number, name in enumerate(names)}
        # The row of each formula in the first column of the helper sheet.
        self.helpers: dict[str, int] = {}
        for sheet in book.sheets:
            pending = sheet.runs[::-1]
            while pending:
                run = pending.pop()
                try:
                    self.tasks.append(self._task(run))
                except Split as split:
                    pending += [replace(run, top=split.row), replace(run, bottom=split.row - 1)]

    def sheet_code(self, sheet: str) -> str:
        return self.sheet_codes[sheet]

    def helper(self, formula: str) -> str:
        check_formula(formula)
        row = self.helpers.setdefault(formula, len(self.helpers) + 1)
        self._helper_rows.add(row)
        return f"{HELPER_SHEET}!$A${row}"

    def _task(self, run: Run) -> Task:
        task = Task(run, len(self.tasks))
        self._helper_rows = task.helper_rows
        try:
            if run.kind == "data table":
                raise Unsupported("what-if data tables are not computed without Excel")
            resolver = Resolver(self.book, run.sheet, run.top, run.left)
            node = resolver.resolve(parse(run.formula(run.top), run.top))
        except (Unsupported, RecursionError) as obstacle:
            tokens = tokenize(run.formula(run.top))
            task.calls_ours = any(token.kind == "function" and our_function(token.body) for token in tokens)
            task.obstacle, task.reads_anywhere = _as_obstacle(obstacle), True
            return task
        task.names = resolver.names_used
        self._survey(task, node)
        if not task.obstacle:
            try:
                self._translate(task, node)
            except (Unsupported, RecursionError) as obstacle:
                task.obstacle = _as_obstacle(obstacle)
        if task.computes_references:
            whole = Area(1, 1, MAX_ROW, MAX_COLUMN)
            task.reads += [Reference.fixed(sheet, whole) for sheet in {cells.sheet for cells in task.reads}]
        return task

    def _survey(self, task: Task, node: Node) -> None:
        parts = list(walk(node))
        called = {part.name for part in parts if isinstance(part, Call)}
        task.reads = [part for part in parts if isinstance(part, Reference)]
        task.calls_ours = not called.isdisjoint(FUNCTIONS)
        task.volatile = not called.isdisjoint(VOLATILE)
        task.computes_references = not called.isdisjoint(("INDIRECT", "OFFSET"))
        task.reads_anywhere = "INDIRECT" in called
        task.linked = any(cells.sheet in self.book.linked_values for cells in task.reads)
        if unknown := sorted(
            (part for part in parts if isinstance(part, Unknown)), key=lambda u: not u.foreign
        ):
            task.obstacle, task.foreign = Unsupported(unknown[0].reason, unknown[0].code), unknown[0].foreign
        elif self.book.rounds_to_display:
            task.obstacle = Unsupported(
                'the workbook uses "Set precision as displayed", which is not supported'
            )

    def _translate(self, task: Task, node: Node) -> None:
        run, site = task.run, task.site
        translator = Translator(self, run, site, translate_call)
        code = translator.formula(node)
        if run.kind != "plain":
            # The array is worked out once and each cell picks its item, so nothing spills in the engine.
            array = self.helper(keep(code))
            code = f"{callback_name('ITEM')}({site},{run.top},{array},ROW()-{run.top},COLUMN()-{run.left})"
        check_formula(code)
        task.code, task.reads, task.direct_calls = code, translator.reads, translator.direct_calls
        task.drops_results = translator.drops_results and any(not cells.is_cell for cells in task.reads)
        task.is_direct_call = any(call.node is node for call in task.direct_calls)


def _as_obstacle(error: Exception) -> Unsupported:
    if isinstance(error, Unsupported):
        return error.with_traceback(None)
    return Unsupported("the formula is too long or nested too deeply; split it over several cells")
