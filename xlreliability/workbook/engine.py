"""The formula engine, formualizer. No other module imports it."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import formualizer

from xlreliability.cells import Cell
from xlreliability.errors import CellError
from xlreliability.workbook.addresses import Area
from xlreliability.workbook.formula.tree import Unsupported

# The engine's own errors, which no spreadsheet cell can hold.
CIRCULAR = CellError("#CIRC!")
UNFINISHED = CellError("#N/IMPL!")

_CODES = {
    "Null": "#NULL!",
    "Div": "#DIV/0!",
    "Value": "#VALUE!",
    "Ref": "#REF!",
    "Name": "#NAME?",
    "Num": "#NUM!",
    "Na": "#N/A",
    "Circ": CIRCULAR.code,
}
_ERRORS_IN = {kind: CellError(code) for kind, code in _CODES.items()}
_ERRORS_OUT = {code: {"type": "Error", "kind": kind} for kind, code in _CODES.items()}
_PLAIN = frozenset({float, str, bool, type(None)})


def check_formula(formula: str) -> None:
    """One formula that the engine cannot parse would stop it from loading the whole workbook."""
    try:
        formualizer.parse("=" + formula)
    except Exception:
        raise Unsupported(
            "the formula is too long or nested too deeply; split it over several cells"
        ) from None


class Engine:
    """A workbook in the engine. Raises Unsupported where the engine gives up on the whole of it."""

    def __init__(
        self, workbook: bytes | None, date1904: bool, iteration: tuple[int, float] | None = None
    ) -> None:
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False  # threads only fight over Python's lock in the callbacks
        settings.date_system = "1904" if date1904 else "1900"
        settings.cycle_detection = "runtime"
        if iteration:
            settings.cycle_policy = "iterate"
            settings.iterate_max_iterations = min(max(iteration[0], 1), 32_767)
            settings.iterate_max_change = iteration[1]
        config = formualizer.WorkbookConfig(eval_config=settings, mode=formualizer.WorkbookMode.Ephemeral)
        # Our own limits have been applied already.
        limits = dict.fromkeys(("max_input_bytes", "max_expanded_bytes", "max_part_bytes"), sys.maxsize)
        with _engine_faults():
            if workbook is None:
                self._book = formualizer.Workbook(config=config)
            else:
                self._book = formualizer.Workbook.from_bytes(workbook, config=config, load_limits=limits)
        self._book.set_temporal_egress("serial")
        self._raised: list[BaseException] = []
        self._registered: list[str] = []

    def register(self, name: str, function: Callable[..., Any]) -> None:
        """`function` gets two numbers, then cell values or lists of rows of them; it returns either."""
        raised, book = self._raised, self._book

        def callback(site: float, row: float, *args: Any) -> Any:
            if raised:
                book.cancel()
                return None
            try:
                values = args if _PLAIN.issuperset(map(type, args)) else map(_from_engine, args)
                result = function(site, row, *values)
                return result if type(result) in _PLAIN else _to_engine(result)
            except BaseException as error:  # the engine would turn it into #VALUE!, for IFERROR to hide
                raised.append(error)
                return None

        self._book.register_function(name, callback)
        self._registered.append(name)

    def evaluate(self) -> None:
        try:
            with _engine_faults(), self._interrupts_kept():
                self._book.evaluate_all()
        finally:
            if self._raised:
                raise self._raised[0]

    def close(self) -> None:
        """Free the workbook now. Python cannot collect a cycle that runs through the engine."""
        for name in self._registered:
            self._book.unregister_function(name)

    @property
    def converged(self) -> bool:
        return not self._book.last_cycle_telemetry().capped_sccs

    def set_value(self, sheet: str, row: int, column: int, value: float) -> None:
        self._book.set_value(sheet, row, column, value)

    def values(self, sheet: str, area: Area) -> list[Cell]:
        """The values of an area, row by row."""
        rows = self._book.sheet(sheet).get_values(formualizer.RangeAddress(sheet, *area))
        return [cell if type(cell) in _PLAIN else _from_engine(cell) for row in rows for cell in row]

    def call_each(self, name: str, calls: list[tuple[Cell, ...]]) -> list[Cell]:
        """The results of many calls of one of the engine's functions, worked out on a spare sheet."""
        width = len(calls[0])
        cells = [f"{chr(ord('A') + i)}{{0}}" for i in range(width)]
        formula = f"={name}({','.join(cells)})"
        self._book.add_sheet("Each")
        self._book.set_values_batch("Each", 1, 1, _to_engine([list(call) for call in calls]))
        self._book.set_formulas_batch(
            "Each", 1, width + 1, [[formula.format(r + 1)] for r in range(len(calls))]
        )
        self.evaluate()
        return self.values("Each", Area(1, width + 1, len(calls), width + 1))

    @contextmanager
    def _interrupts_kept(self) -> Iterator[None]:
        """Ctrl+C can strike just outside a callback's try block, where the engine would swallow it."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def interrupt(*_: object) -> None:
            self._raised.append(KeyboardInterrupt())
            raise self._raised[-1]

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def _engine_faults() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in the engine is no Exception
        raise Unsupported(f"the formula engine gave up on this workbook ({error})") from None


def _from_engine(value: Any) -> Any:
    if type(value) in _PLAIN:
        return value
    if isinstance(value, list):
        return [[cell if type(cell) in _PLAIN else _from_engine(cell) for cell in row] for row in value]
    if isinstance(value, dict):
        return _ERRORS_IN.get(value.get("kind", ""), UNFINISHED)
    return float(value) if isinstance(value, int) else UNFINISHED


def _to_engine(value: Any) -> Any:
    if isinstance(value, list):
        return [[cell if type(cell) in _PLAIN else _to_engine(cell) for cell in row] for row in value]
    if isinstance(value, CellError):
        return _ERRORS_OUT.get(value.code, {"type": "Error", "kind": "NImpl"})
    return float(value)
