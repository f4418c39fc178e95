"""What becomes of each call: a native formula, where that gives the same value, or else a frozen value."""

import math
import re
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, NamedTuple

from xlreliability.errors import NOT_AVAILABLE, VALUE, CellError, show
from xlreliability.portable.calls import OurCall, Passage
from xlreliability.portable.probes import Probes, stands_alone
from xlreliability.portable.ranges import may_be_many
from xlreliability.portable.rewriting import Formula, Rewritten, no_closed_form
from xlreliability.portable.terms import NoFormula
from xlreliability.portable.tracing import Native
from xlreliability.workbook.formula.tokens import tokenize
from xlreliability.workbook.formula.tree import Call, Reference, walk

Answers = Mapping[Hashable, Mapping[int, Any]]
# A column or a row with no $ before it.
_RELATIVE = re.compile(r"(?<![$\w])\w|[A-Za-z][0-9]")
_ALL_FROZEN = "all calls are frozen"
_TEXT_HINT = "; enter its numbers as numbers, not as text"


class Outcome(NamedTuple):
    # None where the whole formula gives way to its value.
    rewritten: Rewritten | None
    # Why something in it is frozen, or "" if nothing is.
    reason: str = ""


class Decision:
    """For one formula. Making it asks `probes` for the values that `outcome` needs."""

    def __init__(self, formula: Formula, probes: Probes, freeze_all: bool, in_cell: bool) -> None:
        self.formula, self._probes, self._in_cell = formula, probes, in_cell
        self._reasons: dict[OurCall, str] = {}
        self._natives: dict[OurCall, Native] = {}
        self._asked: set[OurCall] = set()
        # The call that is all of a cell's formula, and whether the cell's saved value is all of its result.
        self._whole = formula.passage.only_call if in_cell else None
        self._is_saved = formula.run.kind == "plain" and not may_be_many(formula.node)
        self._survey(formula.passage, freeze_all)
        self._last: tuple[Any, Outcome] | None = None

    def outcome(self, row: int, answers: Answers) -> Outcome:
        reasons = dict(self._to_freeze(self.formula.passage, row, answers))
        try:
            return self._with_frozen(reasons, row, answers)
        except NoFormula as refusal:
            try:
                return self._with_frozen(
                    dict.fromkeys(self.formula.passage.calls, str(refusal)), row, answers
                )
            except NoFormula:
                return Outcome(None, str(refusal))

    def _survey(self, passage: Passage, freeze_all: bool) -> None:
        for ours in passage.calls:
            text = str(ours)
            is_askable = stands_alone(self.formula, text) and (self._in_cell or self._is_fixed(text))
            try:
                # A name or a rule that has no one value stays a formula even then.
                if freeze_all and (self._in_cell or is_askable):
                    raise NoFormula(_ALL_FROZEN)
                native = self._natives[ours] = self._native(ours, is_askable)
            except NoFormula as refusal:
                self._reasons[ours] = str(refusal)
            else:
                if is_askable:
                    self._asked.add(ours)
                    self._probes.ask((ours, "native"), self.formula, native.term().text, native.needs_array)
                for arg in ours.args:
                    self._survey(arg, freeze_all)
            # A call that fills its cells needs no probe for the value at which it is frozen.
            if is_askable and (ours is not self._whole or (ours in self._natives and not self._is_saved)):
                self._probes.ask(ours, self.formula, text, may_be_many(self.formula.resolved(text)))

    def _native(self, ours: OurCall, is_askable: bool) -> Native:
        native = self.formula.alone(ours)
        name = ours.function.name
        if self._in_cell and native.out_of_reach and not is_askable:
            raise NoFormula(f"the distributions of {name} cannot be told here; give each name a cell")
        if not self._in_cell and native.term().many and {"LET", "LAMBDA"}.isdisjoint(ours.within):
            raise NoFormula(f"{name} gives an array here, which spreadsheets would read differently")
        return native

    def _is_fixed(self, text: str) -> bool:
        """Whether the text has one value for all the cells that its name or rule serves."""
        areas = [token.body for token in tokenize(text) if token.kind == "area"]
        return not any(map(_RELATIVE.search, areas)) and not any(
            (isinstance(part, Reference) and part.moves)
            or (isinstance(part, Call) and part.name == "THIS ROW")
            for part in walk(self.formula.resolved(text))
        )

    def _value(self, ours: OurCall, row: int, answers: Answers) -> Any:
        run = self.formula.run
        if ours is self._whole and self._is_saved:
            return self.formula.book[run.sheet].value(row, run.left)
        return answers.get(ours, {}).get(row)

    def _to_freeze(self, passage: Passage, row: int, answers: Answers) -> Iterator[tuple[OurCall, str]]:
        for ours in passage.calls:
            if reason := self._reasons.get(ours) or self._difference(ours, row, answers):
                yield ours, reason
            else:
                for arg in ours.args:
                    if arg.calls:
                        yield from self._to_freeze(arg, row, answers)

    def _difference(self, ours: OurCall, row: int, answers: Answers) -> str:
        """How the native formula fails on the inputs as they stand, if it does."""
        value, native = self._value(ours, row, answers), answers.get((ours, "native"), {}).get(row)
        if native is None and ours in self._asked and isinstance(value, float | list):
            return f"the native formula for {ours.function.name} cannot be checked here{_TEXT_HINT}"
        if value is None or native is None:
            return ""
        values, natives = _flat(value), _flat(native)
        if len(natives) == 1:  # a bad number beside a range spoils the whole result at once
            natives *= len(values)
        if len(values) != len(natives):
            return f"the ranges given to {ours.function.name} differ in size"
        for wanted, got in zip(values, natives, strict=True):
            if wanted != got == CellError(NOT_AVAILABLE) and self._natives[ours].out_of_reach:
                return no_closed_form(ours)
            if isinstance(wanted, CellError) and isinstance(got, CellError):
                continue
            if type(wanted) is not type(got) or not math.isclose(wanted, got, rel_tol=1e-9, abs_tol=1e-300):
                hint = _TEXT_HINT if got == CellError(VALUE) else ""
                return f"{ours.function.name} is {show(wanted)}, and a native formula gives {show(got)}{hint}"
        return ""

    def _with_frozen(self, reasons: dict[OurCall, str], row: int, answers: Answers) -> Outcome:
        reason = next(iter(reasons.values()), "")
        if self._whole in reasons:
            return Outcome(None, reason)
        frozen = {ours: self._value(ours, row, answers) for ours in reasons}
        if None in frozen.values():
            return Outcome(None, reason)
        # The rows of a filled column mostly come out alike.
        if not self._last or self._last[0] != (frozen, reason):
            self._last = (frozen, reason), Outcome(self.formula.rewritten(frozen), reason)
        return self._last[1]


def _flat(value: Any) -> list[Any]:
    return [cell for row in value for cell in row] if isinstance(value, list) else [value]
