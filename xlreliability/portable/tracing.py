"""One call as a native formula: the cell rules from its declaration, the rest from running its body."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from xlreliability.arguments import Choice, Number, Series, is_blank
from xlreliability.cells import Cell
from xlreliability.errors import NOT_AVAILABLE, NUM, VALUE, ArgumentError, CellError
from xlreliability.portable.terms import (
    NoFormula,
    Term,
    all_of,
    any_of,
    as_term,
    call,
    collecting_conditions,
    concatenated,
    infix,
    total,
    where,
)
from xlreliability.signature import Function, Parameter


@dataclass(frozen=True)
class Operand:
    """An argument that is worked out in the sheet. One that is typed in is passed as its value."""

    term: Term
    # It is one cell, in which COUNT sees nothing but a number.
    is_cell: bool = False
    # It is arithmetic, and so a number or an error.
    is_number: bool = False
    # It is the value of another of our calls, and so a number once that call's checks have passed.
    is_checked: bool = False
    # For a list, whether it runs across or down, if that is known.
    is_row: bool | None = None


class Check(NamedTuple):
    holds: Any
    otherwise: str = NUM


@dataclass
class Native:
    """The parts of a native formula. They stay apart so that a nested call's checks are written only once."""

    value: Any = None
    # The arguments whose type is tested, each with its test. None stands for the test that COUNT makes.
    inputs: list[tuple[Term, Any]] = field(default_factory=list)
    # In order: a later one may be an error where an earlier one fails.
    checks: list[Check] = field(default_factory=list)
    # Each is 1 where a call is sound, but the distributions named in cells have no closed form.
    out_of_reach: list[Term] = field(default_factory=list)
    needs_array: bool = False

    def absorb(self, inner: "Native") -> None:
        self.inputs += inner.inputs
        self.checks += inner.checks
        self.out_of_reach += inner.out_of_reach
        self.needs_array |= inner.needs_array

    def term(self) -> Term:
        result = _guarded(self.checks, self.value)
        if not self.inputs:
            return as_term(result)
        counted = list({term.text: term for term, test in self.inputs if test is None}.values())
        tests = [call("COUNT", *counted) == len(counted)] if counted else []
        tests += [test for _, test in self.inputs if test is not None]
        # Joined as text, the arguments give the first error among them, if there is one.
        joined = concatenated({term.text: term for term, _ in self.inputs}.values())
        if joined.many:  # Calc would spread a joined #VALUE! over all the elements
            return where(all_of(tests), result, where(call("ISERROR", joined), joined, CellError(VALUE)))
        return where(all_of(tests), result, concatenated([joined, CellError(VALUE)]))


class _Case(NamedTuple):
    """One thing that an argument may be, and when. A body takes its text, and an absent number, singly."""

    when: Any
    value: Any


@np.errstate(all="ignore")
def trace(function: Function, args: Sequence[Operand | Cell], native: Native) -> Native:
    """Add the call's checks and value to `native`, which has those of the calls within its arguments."""
    if not all(isinstance(p.kind, Number | Choice | Series) for p in function.parameters):
        raise NoFormula
    try:
        if not function.required <= len(args) <= len(function.parameters):
            raise ArgumentError("", VALUE)
        for arg in args:
            if isinstance(arg, CellError):
                raise ArgumentError("", arg.code)
        lists = _read_lists(function, args, native)
        cases = [
            [_Case(True, lists[parameter.name])] if parameter.name in lists else _read(parameter, arg, native)
            for parameter, arg in itertools.zip_longest(function.parameters, args)
        ]
    except ArgumentError as error:
        native.checks.append(Check(False, error.code))
        native.value = Term(error.code)
        return native

    branches = []
    for chosen in itertools.product(*cases):
        try:
            outcome = _run(function, [case.value for case in chosen])
        except NoFormula as refusal:
            if refusal.args:
                raise
        else:
            branches.append((all_of(case.when for case in chosen), *outcome))
    if not branches:
        raise NoFormula
    if len(branches) < math.prod(map(len, cases)):
        within_reach = any_of(when for when, _, _ in branches)
        native.out_of_reach.append(replace(native, value=where(within_reach, 0, 1)).term())
        native.checks.append(Check(within_reach, NOT_AVAILABLE))
    _, checks, native.value = branches.pop()
    for when, own_checks, value in reversed(branches):
        native.value = where(when, value, native.value)
        checks = [Check(where(when, _all_hold(own_checks), _all_hold(checks)))]
    native.checks += checks
    return native


def _run(function: Function, values: list[Any]) -> tuple[list[Check], Any]:
    with collecting_conditions() as conditions:
        try:
            value = function.body(*values)
        except ArgumentError as error:
            return [Check(False, error.code)], Term(error.code)
    return [Check(condition) for condition in conditions], value


def _read(parameter: Parameter, arg: Operand | Cell, native: Native) -> list[_Case]:
    kind = parameter.kind
    assert isinstance(kind, Number | Choice)
    if not isinstance(arg, Operand):
        value = parameter.default if parameter.optional and is_blank(arg) else kind.read(parameter.name, arg)
        # A typed-in number stays in the formula, for the reader to recognise.
        is_typed = isinstance(kind, Number) and value != parameter.default
        return [_Case(True, replace(as_term(value), known=value) if is_typed else value)]
    native.needs_array |= arg.term.many
    if isinstance(kind, Choice):
        return _read_choice(parameter, kind, arg.term, native)

    x = arg.term
    inside = _in_domain(kind, x)
    if arg.is_number:
        # The body may never look at it, and its error must not be lost.
        native.checks.append(
            Check(inside if isinstance(inside, Term) or arg.is_checked else call("ABS", x) >= 0)
        )
        return [_Case(True, x)]
    given = call("ISNUMBER", x)
    if not parameter.optional:
        native.inputs.append((x, None if arg.is_cell else given))
        native.checks.append(Check(inside))
        return [_Case(True, x)]
    native.inputs.append((x, given | (call("TRIM", x) == Term('""'))))
    native.checks.append(Check(where(given, inside, True)))
    if parameter.default is None:
        return [_Case(given, x), _Case(~given, None)]
    return [_Case(True, where(given, x, parameter.default))]


def _in_domain(kind: Number, x: Term) -> Any:
    if kind.whole:
        raise NoFormula
    bounds = {">": kind.above, ">=": kind.at_least, "<": kind.below, "<=": kind.at_most}
    return all_of(infix(symbol, x, bound) for symbol, bound in bounds.items() if math.isfinite(bound))


def _read_choice(parameter: Parameter, kind: Choice, x: Term, native: Native) -> list[_Case]:
    name = call("LOWER", call("TRIM", x))
    # A blank is the default. EXACT and FIND heed no wildcards, whatever the spreadsheet's settings.
    listed = "|".join(["", *[""] * parameter.optional, *kind.names, ""])
    native.inputs.append((x, call("ISNUMBER", call("FIND", concatenated(["|", name, "|"]), listed))))
    return [
        _Case(
            any_of(infix("=", name, text) for text in [choice] + [""] * (choice == parameter.default)), choice
        )
        for choice in kind.names
    ]


def _read_lists(function: Function, args: Sequence[Operand | Cell], native: Native) -> dict[str, Term]:
    """The paired lists by name. A row that is blank in all of them is skipped."""
    if not function.series:
        return {}
    if any(
        isinstance(arg, Operand) and arg.term.many and parameter.broadcasts
        for parameter, arg in zip(function.parameters, args, strict=False)
    ):
        raise NoFormula("it has a range in the place of one number, beside its lists; give each case a cell")
    if any(args[position] is None for position, _, _ in function.series):
        raise ArgumentError("", VALUE)
    operands = [
        arg if isinstance(arg := args[position], Operand) else Operand(Term(f"{{{as_term(arg).text}}}"))
        for position, _, _ in function.series
    ]
    first_is_row = operands[0].is_row
    lists = [
        call("TRANSPOSE", x.term) if {x.is_row, first_is_row} == {True, False} else x.term for x in operands
    ]
    sizes = [[replace(call(size, x), many=False) for size in ("ROWS", "COLUMNS")] for x in lists]
    alike = [mine == first for other in sizes[1:] for mine, first in zip(other, sizes[0], strict=True)]
    lists = [replace(x, many=True) for x in lists]
    numbers = all_of(call("ISNUMBER", x) for x in lists)
    blank = call("TRIM", concatenated(lists)) == Term('""')
    filled = call("ISNUMBER", lists[0])
    native.needs_array = True
    native.checks += [
        Check(all_of([call("MIN", *sizes[0]) == 1, *alike]), VALUE),
        Check(replace(total("SUM", 1 - (numbers + blank)) == 0, can_fail=True), VALUE),
        Check(total("SUM", infix("*", filled, 1)) > 0, VALUE),
    ]
    for (_, _, kind), x in zip(function.series, lists, strict=True):
        if isinstance(inside := _in_domain(kind.item, x), Term):
            native.checks.append(Check(total("SUM", filled * (1 - inside)) == 0))
    return {name: replace(x, filled=filled) for (_, name, _), x in zip(function.series, lists, strict=True)}


def _guarded(checks: list[Check], value: Any, failure: Any = None) -> Any:
    """`value` within an IF for each group of checks that can be made at once."""
    groups: list[tuple[str, list[Any]]] = []
    seen = set()
    for holds, otherwise in checks:
        if (text := as_term(holds).text) == "TRUE" or text in seen:
            continue
        seen.add(text)
        if not groups or groups[-1][0] != otherwise or as_term(holds).can_fail:
            groups.append((otherwise, []))
        groups[-1][1].append(holds)
    for otherwise, conditions in reversed(groups):
        value = where(all_of(conditions), value, CellError(otherwise) if failure is None else failure)
    return value


def _all_hold(checks: list[Check]) -> Any:
    return _guarded(checks[:-1], checks[-1].holds, False) if checks else True
