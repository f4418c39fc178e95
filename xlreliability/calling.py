"""Running a declared function on one case or on arrays of cases.

The call on one case is the authority, and gives the sentence for each failure. The call on arrays is the
fast way to the same numbers: it leaves NaN where a case fails.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlreliability.arguments import (
    Array,
    Number,
    Series,
    as_rows,
    is_blank,
    is_range,
    read_number,
    read_paired,
)
from xlreliability.errors import VALUE, ArgumentError
from xlreliability.signature import Function, Parameter


def call_from_python(function: Function, args: Sequence[Any]) -> float | Array:
    """A float, or an array where arguments are arrays. The first case that fails raises."""
    if not any(p.broadcasts and is_range(arg) for p, arg in zip(function.parameters, args, strict=False)):
        return call_once(function, args)
    cases = Cases(function, args)
    results = cases.evaluate()
    for index in np.flatnonzero(np.isnan(results)).tolist():
        try:
            results[index] = call_once(function, cases.arguments_at(index))
        except ArgumentError as error:
            place = ", ".join(str(i) for i in np.unravel_index(index, cases.shape))
            raise ArgumentError(f"{error} (at index {place})", error.code) from None
    return results.reshape(cases.shape)


@np.errstate(all="ignore")
def call_once(function: Function, args: Sequence[Any]) -> float:
    """The value of one case, or an ArgumentError that names the function, the argument and the cause."""
    try:
        _check_count(function, args)
        values = function.defaults.copy()
        for position, given in enumerate(args):
            parameter = function.parameters[position]
            kind = parameter.kind
            if type(given) is float and type(kind) is Number:
                values[position] = kind.read(parameter.name, given)
            else:
                values[position] = _read(parameter, given)
        if function.series:
            _read_series(function, values)
        result = float(function.body(*values))
        if not math.isfinite(result):
            raise ArgumentError(
                "the result is not a finite number; check the size and units of the arguments"
            )
    except ArgumentError as error:
        raise ArgumentError(f"{function.name}: {error}", error.code) from None
    return result


class Cases:
    """Arguments broadcast against each other, as a flat list of cases."""

    def __init__(self, function: Function, args: Sequence[Any]) -> None:
        self.function = function
        self._args = list(args)
        spread = {
            position: _as_array(arg)
            for position, (parameter, arg) in enumerate(zip(function.parameters, args, strict=False))
            if parameter.broadcasts and is_range(arg)
        }
        try:
            self.shape = np.broadcast_shapes(*(array.shape for array in spread.values()))
        except ValueError:
            sizes = ", ".join(
                f"{function.parameters[position].name} is {' by '.join(map(str, array.shape))}"
                for position, array in spread.items()
            )
            raise ArgumentError(f"{function.name}: {sizes}; ranges must be of one size", VALUE) from None
        self.size = math.prod(self.shape)
        self._spread = {i: np.broadcast_to(array, self.shape).ravel() for i, array in spread.items()}

    def arguments_at(self, index: int) -> list[Any]:
        return [self._spread[i][index] if i in self._spread else arg for i, arg in enumerate(self._args)]

    @np.errstate(all="ignore")
    def evaluate(self) -> Array:
        """Every case's value, flat, with NaN where `call_once` would raise."""
        results = np.full(self.size, np.nan)
        function = self.function
        try:
            _check_count(function, self._args)
            values = function.defaults.copy()
            for position, given in enumerate(self._args):
                if position not in self._spread:
                    values[position] = _read(function.parameters[position], given)
            _read_series(function, values)
        except ArgumentError:
            return results

        usable = np.ones(self.size, dtype=bool)
        numbers: dict[int, Array] = {}
        # What a body takes singly, its text and the absence of a number, parts the cases into groups.
        settings: dict[int, list[Any]] = {}
        for position, cells in self._spread.items():
            parameter = function.parameters[position]
            if isinstance(parameter.kind, Number):
                numbers[position], absent = _read_numbers(parameter, cells)
                usable &= parameter.kind.holds(numbers[position]) | absent
                if absent.any():
                    settings[position] = [None if missing else 0.0 for missing in absent]
            else:
                settings[position] = _read_texts(parameter, cells)
                usable &= np.array([text is not _UNREADABLE for text in settings[position]], dtype=bool)

        for setting, indices in _groups(list(settings.values()), np.flatnonzero(usable)).items():
            chosen = dict(zip(settings, setting, strict=True))
            group = [chosen.get(position, value) for position, value in enumerate(values)]
            columns = {
                position: numbers[position] if position in numbers else np.full(self.size, group[position])
                for position, parameter in enumerate(function.parameters)
                if isinstance(parameter.kind, Number)
                and (group[position] is not None or (position in numbers and position not in chosen))
            }
            self._evaluate_group(group, columns, indices, results)
        results[~np.isfinite(results)] = np.nan
        return results

    def _evaluate_group(
        self, values: list[Any], columns: dict[int, Array], indices: Any, results: Array
    ) -> None:
        pending = [indices] if self.function.vectorised else list(indices)
        while pending:
            some = pending.pop()
            if not some.size:
                continue
            args = [columns[i][some] if i in columns else value for i, value in enumerate(values)]
            try:
                results[some] = self.function.body(*args)
            except ArgumentError as error:
                if some.size == 1:
                    continue
                if np.shape(error.failing) == some.shape:
                    pending.append(some[~error.failing])
                else:
                    pending += np.array_split(some, 2)


_UNREADABLE = object()


def _check_count(function: Function, args: Sequence[Any]) -> None:
    if len(args) < function.required:
        raise ArgumentError(
            f"{function.parameters[len(args)].name} is missing; write {function.usage}", VALUE
        )
    if len(args) > len(function.parameters):
        raise ArgumentError(f"{len(args)} arguments are too many; write {function.usage}", VALUE)


def _read(parameter: Parameter, given: Any) -> Any:
    kind = parameter.kind
    if parameter.optional:
        cells = [given] if parameter.broadcasts else (cell for row in as_rows(given) for cell in row)
        if all(map(is_blank, cells)):
            return parameter.default
    return given if isinstance(kind, Series) else kind.read(parameter.name, given)


def _read_series(function: Function, values: list[Any]) -> None:
    if function.series:
        lists = read_paired([(name, kind, values[position]) for position, name, kind in function.series])
        for (position, _, _), numbers in zip(function.series, lists, strict=True):
            values[position] = numbers


def _as_array(value: Any) -> NDArray[Any]:
    # Lists stay objects, since numpy would turn TRUE into 1 and a mixed list into text.
    if isinstance(value, np.ma.MaskedArray):
        return np.array(value.tolist(), dtype=object)
    array = np.asarray(value) if hasattr(value, "ndim") else np.array(value, dtype=object)
    return array if array.dtype.kind in "fiu" else array.astype(object)


def _read_numbers(parameter: Parameter, cells: NDArray[Any]) -> tuple[Array, NDArray[np.bool_]]:
    """The cells as numbers, NaN where unreadable, and which are blanks that leave the argument out."""
    absent = np.zeros(cells.size, dtype=bool)
    if cells.dtype != object or set(map(type, cells)) <= {float}:
        return cells.astype(np.float64), absent
    numbers = np.full(cells.size, np.nan)
    for index, cell in enumerate(cells):
        if parameter.optional and is_blank(cell):
            absent[index] = parameter.default is None
            numbers[index] = np.nan if parameter.default is None else parameter.default
        else:
            try:
                numbers[index] = cell if type(cell) is float else read_number(parameter.name, cell)
            except ArgumentError:
                continue
    return numbers, absent


def _read_texts(parameter: Parameter, cells: NDArray[Any]) -> list[Any]:
    read: dict[str | None, Any] = {}

    def text(cell: Any) -> Any:
        if cell is not None and not isinstance(cell, str):
            return _UNREADABLE
        if cell not in read:
            try:
                read[cell] = _read(parameter, cell)
            except ArgumentError:
                read[cell] = _UNREADABLE
        return read[cell]

    return [text(cell) for cell in cells]


def _groups(settings: list[list[Any]], indices: Any) -> dict[tuple[Any, ...], Any]:
    if not settings:
        return {(): indices}
    keys = list(zip(*settings, strict=True))
    groups: dict[tuple[Any, ...], list[int]] = {}
    for index in indices.tolist():
        groups.setdefault(keys[index], []).append(index)
    return {key: np.array(members) for key, members in groups.items()}
