"""A piece of a spreadsheet formula that numpy code takes for a number, so that running the code writes it.

A method may do with a term whatever `_UFUNCS` and `_ARRAY_FUNCTIONS` list. Anything else, a branch on its
value included, raises NoFormula. Only functions that Excel 2010 and Calc 7.4 both have are written.
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from xlreliability.cells import Cell
from xlreliability.errors import CellError, Undecided
from xlreliability.workbook.formula.parser import BINDING

ATOM = 10
TOO_LONG = "its native formula would be too long for Excel; split it over several cells"
_GIVE_UP_LENGTH = 100_000
_deferred: ContextVar[list["Term"]] = ContextVar("deferred")


class NoFormula(Exception):
    """A call cannot be written as a native formula. The message, if there is one, says why."""


@dataclass(frozen=True, eq=False)
class Term(NDArrayOperatorsMixin, Undecided):
    text: str
    binding: int = ATOM
    # It may be an array, on which AND, OR, MIN and MAX would not work element by element.
    many: bool = False
    # It may be an error even where all its inputs are numbers.
    can_fail: bool = False
    # Its value, where all its inputs are typed-in numbers.
    known: Any = None
    # For an item of paired lists, the condition that its row is filled.
    filled: "Term | None" = None

    def defer(self) -> None:
        _deferred.get().append(self)

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
        # `a += b` names `a` as the output, and then takes the result in its place.
        in_place = options.keys() == {"out"} and options["out"][0] is args[0] is self
        if method != "__call__" or (options and not in_place) or ufunc.__name__ not in _UFUNCS:
            raise NoFormula
        values = [arg.known if isinstance(arg, Term) else arg for arg in args]
        known = None if any(value is None for value in values) else ufunc(*values)
        if isinstance(known, np.bool_):
            return known
        result = _UFUNCS[ufunc.__name__](*args)
        return replace(result, known=known) if known is not None and isinstance(result, Term) else result

    def __array_function__(self, function: Any, _types: Any, args: Any, options: Any) -> Any:
        if function not in _ARRAY_FUNCTIONS or options:
            raise NoFormula
        return _ARRAY_FUNCTIONS[function](*args)

    def _needs_value(self, *_: Any, **__: Any) -> NoReturn:
        raise NoFormula

    __bool__ = __float__ = __array__ = __getitem__ = _needs_value


@contextmanager
def collecting_conditions() -> Iterator[list[Term]]:
    """Gives the list into which `errors.require` puts its conditions."""
    token = _deferred.set([])
    try:
        yield _deferred.get()
    finally:
        _deferred.reset(token)


def constant(value: Cell) -> Term:
    if isinstance(value, bool | np.bool_):
        return Term("TRUE" if value else "FALSE")
    if isinstance(value, CellError):
        return Term(value.code)
    if isinstance(value, str):
        return Term('"' + value.replace('"', '""') + '"')
    if value is None or np.ndim(value) or not math.isfinite(value):
        raise NoFormula
    if value == math.pi:
        return Term("PI()")
    # Excel reads no number below this.
    number = float(value) if abs(value) >= 2.3e-308 else 0.0
    return Term(repr(number).upper().removesuffix(".0"), ATOM if number >= 0 else BINDING["-"])


def as_term(value: Any) -> Term:
    return value if isinstance(value, Term) else constant(value)


def written(value: Any, binding: int = 0) -> str:
    """The text, in brackets where it holds together less tightly than `binding`."""
    term = as_term(value)
    return term.text if term.binding >= binding else f"({term.text})"


def call(name: str, *args: Any, can_fail: bool = False) -> Term:
    return _made_of(args, f"{name}({','.join(map(written, args))})", ATOM, can_fail)


def infix(symbol: str, left: Any, right: Any) -> Term:
    binding = BINDING[symbol]
    # Excel's ^ binds less tightly than a minus sign, and from the left.
    sides = (ATOM, ATOM) if symbol == "^" else (binding, binding + 1)
    can_fail = symbol in "/^" and (isinstance(right, Term) or (symbol == "^" and right not in (2, 3, 4)))
    text = written(left, sides[0]) + symbol + written(right, sides[1])
    return _made_of((left, right), text, binding, can_fail)


def concatenated(parts: Iterable[Any]) -> Term:
    return functools.reduce(functools.partial(infix, "&"), parts)


def where(condition: Any, then: Any, otherwise: Any) -> Any:
    if not isinstance(condition, Term):
        return then if condition else otherwise
    return then if written(then) == written(otherwise) else call("IF", condition, then, otherwise)


def all_of(conditions: Iterable[Any]) -> Any:
    return _joined(conditions, "AND", "*", neutral=True)


def any_of(conditions: Iterable[Any]) -> Any:
    joined = _joined(conditions, "OR", "+", neutral=False)
    return infix(">", joined, 0) if isinstance(joined, Term) and joined.binding == BINDING["+"] else joined


def total(name: str, items: Any) -> Term:
    """One number from an array. Within SUMPRODUCT, Calc works on arrays in a defined name too."""
    inner = items if name == "SUM" else call(name, items)
    return replace(call("SUMPRODUCT", inner), many=False, filled=None)


def _made_of(args: Iterable[Any], text: str, binding: int, can_fail: bool) -> Term:
    if len(text) > _GIVE_UP_LENGTH:
        raise NoFormula(TOO_LONG)
    terms = [arg for arg in args if isinstance(arg, Term)]
    return Term(
        text,
        binding,
        many=any(term.many for term in terms),
        can_fail=can_fail or any(term.can_fail for term in terms),
        filled=next((term.filled for term in terms if term.filled is not None), None),
    )


def _joined(conditions: Iterable[Any], name: str, symbol: str, neutral: bool) -> Any:
    terms: dict[str, Term] = {}
    for condition in conditions:
        if isinstance(condition, Term):
            terms.setdefault(condition.text, condition)
        elif condition != neutral:
            return np.bool_(not neutral)
    if not terms:
        return np.bool_(neutral)
    if len(terms) == 1 or any(term.many for term in terms.values()):
        return functools.reduce(functools.partial(infix, symbol), terms.values())
    return call(name, *terms.values())


def _is(value: Any, number: float) -> bool:
    return not isinstance(value, Term) and value == number


def _add(a: Any, b: Any) -> Any:
    if not isinstance(b, Term) and b < 0:
        return infix("-", a, -b)
    return b if _is(a, 0) else a if _is(b, 0) else infix("+", a, b)


def _subtract(a: Any, b: Any) -> Any:
    return a if _is(b, 0) else _negative(b) if _is(a, 0) else infix("-", a, b)


def _multiply(a: Any, b: Any) -> Any:
    if _is(a, 0) or _is(b, 0):
        return np.float64(0)
    return b if _is(a, 1) else a if _is(b, 1) else infix("*", a, b)


def _power(base: Any, exponent: Any) -> Any:
    if _is(exponent, 0.5):
        return call("SQRT", base, can_fail=True)
    return base if _is(exponent, 1) else infix("^", base, exponent)


def _negative(a: Term) -> Term:
    return _made_of((a,), "-" + written(a, ATOM), BINDING["-"], False)


def _extreme(name: str, symbol: str, a: Any, b: Any) -> Any:
    if as_term(a).many or as_term(b).many:
        return where(infix(symbol, a, b), a, b)
    return call(name, a, b)


def _near_zero(x: Term, series: Any, plain: Any) -> Any:
    """Spreadsheets have no log1p or expm1. At this bound both forms are good to 1e-12."""
    return where(call("ABS", x) < 1e-4, series, plain)


def _over_filled_rows(name: str, items: Term) -> Term:
    if items.filled is None:
        raise NoFormula
    # FALSE is passed over in a list.
    return total(name, call("IF", items.filled, items, *[0] * (name == "SUM")))


_ALWAYS_DEFINED = {"absolute": "ABS", "cos": "COS", "sin": "SIN", "radians": "RADIANS"}
_PARTLY_DEFINED = {
    "sqrt": "SQRT",
    "exp": "EXP",
    "log": "LN",
    "log10": "LOG10",
    "cosh": "COSH",
    "arccos": "ACOS",
    "arccosh": "ACOSH",
    "gammaln": "GAMMALN",
    "ndtri": "_xlfn.NORM.S.INV",
}
_COMPARISONS = {
    "equal": "=",
    "not_equal": "<>",
    "less": "<",
    "less_equal": "<=",
    "greater": ">",
    "greater_equal": ">=",
}
_UFUNCS: dict[str, Callable[..., Any]] = {
    **{ufunc: functools.partial(call, name) for ufunc, name in _ALWAYS_DEFINED.items()},
    **{ufunc: functools.partial(call, name, can_fail=True) for ufunc, name in _PARTLY_DEFINED.items()},
    **{ufunc: functools.partial(infix, symbol) for ufunc, symbol in _COMPARISONS.items()},
    "add": _add,
    "subtract": _subtract,
    "multiply": _multiply,
    "divide": lambda a, b: a if _is(b, 1) else infix("/", a, b),
    "power": _power,
    "negative": _negative,
    "maximum": functools.partial(_extreme, "MAX", ">"),
    "minimum": functools.partial(_extreme, "MIN", "<"),
    "hypot": lambda a, b: call("SQRT", a**2 + b**2),
    "log1p": lambda x: _near_zero(x, x * (1 - x * (0.5 - x / 3)), np.log(1 + x)),
    "expm1": lambda x: _near_zero(x, x * (1 + x * (0.5 + x / 6)), np.exp(x) - 1),
    "ndtr": lambda x: call("_xlfn.NORM.S.DIST", x, True),
    "bitwise_and": lambda a, b: all_of((a, b)),
    "bitwise_or": lambda a, b: any_of((a, b)),
    "invert": functools.partial(call, "NOT"),
}
_ARRAY_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: where,
    np.sum: functools.partial(_over_filled_rows, "SUM"),
    np.max: functools.partial(_over_filled_rows, "MAX"),
}
