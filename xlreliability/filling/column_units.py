"""The units that a file states for its columns, against those that the workbook takes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from xlreliability.errors import InputError
from xlreliability.filling import units
from xlreliability.filling.headers import Field, key, split_unit
from xlreliability.filling.sources import Datum


@dataclass(frozen=True)
class ColumnUnits:
    """`headers` are the `written` ones after --column, and `in_row` is a row of units, if there is one."""

    label: str
    written: Sequence[str]
    headers: Sequence[str]
    in_row: Sequence[str]
    title: str

    def factors(
        self,
        fields: Sequence[Field],
        columns: Mapping[int, int],
        others: Mapping[str, Sequence[Datum]],
        notes: list[str],
    ) -> dict[int, float]:
        """What converts each field's column, by the field's place. Raises InputError in case of doubt."""
        factors: dict[int, float] = {}
        unstated, unchanged = [], {}
        converted: dict[str | None, dict[str, str]] = {}
        # What speaks of a unit, for columns that have none of their own.
        hints = {
            unit: f"the column {header} holds {unit}"
            for header, cells in others.items()
            for unit in _units_in(cells)
        }
        for place, at in columns.items():
            field, given = fields[place], self._stated(at, fields[place])
            if not given:
                unstated.append(place)
            elif field.unit is None and units.factor(given, "") in (None, 1):
                unchanged[given] = at
                notes.append(f"{self._where(at)}: the workbook names no unit, so the numbers stay in {given}")
            elif (factor := self._factor(at, field, given)) != 1:
                factors[place] = factor
                converted.setdefault(field.unit, {})[given] = f"{field.header} is in {given}"
                notes.append(f"{self._where(at)}: converted from {given} to {field.unit or 'a pure number'}")
        for given, at in unchanged.items():
            if other := _differing(unchanged, given):
                raise InputError(
                    f"{self._where(at)} is in {given} and another in {other}, but the workbook names no unit "
                    f'to convert to. Put units in its headers, as in "{split_unit(self.headers[at])[0]}, '
                    f'{other}"'
                )
        for place in unstated:
            self._check_unstated(
                columns[place], fields[place], hints | converted.get(fields[place].unit, {}), notes
            )
        return factors

    def _stated(self, at: int, field: Field) -> str:
        own, in_row = split_unit(self.headers[at])[1], self.in_row[at] if at < len(self.in_row) else ""
        if own and own != "%" and key(self.headers[at]) == key(field.header):
            return in_row or field.unit or ""  # the end of a name such as K_m may only look like a unit
        return own or in_row

    def _factor(self, at: int, field: Field, given: str) -> float:
        factor = None if field.unit is None else units.factor(given, field.unit)
        if factor is None:
            theirs = {None: "an unstated unit", "": "a pure number"}.get(field.unit, field.unit)
            raise InputError(
                f"{self._where(at)}: {given} cannot be converted to {theirs}, which the workbook takes. "
                "Convert "
                f"the numbers, or give {self._flag(at, field, field.unit or '1')} to take them as they are"
            )
        return factor

    def _check_unstated(self, at: int, field: Field, hints: Mapping[str, str], notes: list[str]) -> None:
        if not field.unit:
            return
        if other := _differing(hints, field.unit):
            raise InputError(
                f"{self.label}: {hints[other]}, but {self.written[at]} names no unit. Give "
                f"{self._flag(at, field, other)} or {self._flag(at, field, field.unit)}"
            )
        # "in" and "m" are too common in a title to mean anything.
        words = (word for word in re.findall(r"[^\s,;:()\[\]]{2,}", self.title) if word != "in")
        if other := _differing(words, field.unit):
            notes.append(
                f"{self._where(at)} is taken as {field.unit}, though the title says {other}; if that is "
                f"wrong, give {self._flag(at, field, other)}"
            )

    def _where(self, at: int) -> str:
        return f"{self.label}, column {self.written[at]}"

    def _flag(self, at: int, field: Field, unit: str) -> str:
        return f'--column "{self.written[at]}={split_unit(field.header)[0]}, {unit}"'


def _differing(spellings: Iterable[str], unit: str) -> str | None:
    """The first that is another unit of the same kind."""
    return next((other for other in spellings if units.factor(other, unit) not in (None, 1)), None)


def _units_in(cells: Sequence[Datum]) -> list[str]:
    """The units in a column that holds nothing else."""
    given = [str(cell) for cell in dict.fromkeys(cells) if cell != ""]
    return given if all(map(units.is_unit, given)) else []


def units_row(cells: Sequence[Datum]) -> list[str]:
    """The units in a row that holds nothing else, or an empty list."""
    if not all(isinstance(cell, str) for cell in cells):
        return []
    texts = [str(cell) for cell in cells]
    bare = [text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text for text in texts]
    given = [text for text in bare if text.strip("-–—")]
    known = [text for text in given if units.is_unit(text)]
    has_numbers = any(text[0].isdigit() for text in given)
    is_units = any(texts) and not has_numbers and (2 * len(known) > len(given) or not given)
    return [text.strip("-–—") for text in bare] if is_units else []
