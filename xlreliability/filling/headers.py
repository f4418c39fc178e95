"""Matching the headers of the data to those of the workbook."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from xlreliability.arguments import Choice, Number, Text
from xlreliability.filling.units import is_unit

# Cyrillic letters that look like Latin ones, and Greek letters that are also spelt out.
_SAME_LETTERS = str.maketrans(
    dict(zip("авекмнорстух", "abekmhopctyx", strict=True))
    | {"α": "alpha", "β": "beta", "γ": "gamma", "ε": "eps", "σ": "sigma"}
)
_IGNORED = re.compile(r"[\s_.:*\-\u00ad\u200b-\u200f\u2060\ufeff]")
_MARKED_UNIT = re.compile(r"(.+?)[\s,]*(?:\((.+)\)|\[(.+)\]|\{(.+)\})|(.+?),\s*(.+)", re.DOTALL)
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*/\s*|[\s_]+|(?=[%°])")


@dataclass(frozen=True)
class Field:
    """A column of the workbook, or one of its named inputs."""

    header: str
    # "" for a pure number, and None where the workbook does not say.
    unit: str | None = None
    # None where only the data can tell.
    allowed: Number | Choice | Text | None = None
    required: bool = False
    # What an empty cell stands for, where that is known.
    blank: str = ""
    computed: bool = False
    is_date: bool = False
    # The workbook's formulas refuse a wrong entry themselves, so it can stay there to be corrected.
    guarded: bool = False


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """What the spellings of one header share."""
    return _IGNORED.sub("", unicodedata.normalize("NFKC", header).casefold()).translate(_SAME_LETTERS)


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, str]:
    """The name and the unit in "Ft, kN", "Ft (kN)" or "Ft_kN". Only a known unit may follow a mere space."""
    header = header.strip()
    marked = _MARKED_UNIT.fullmatch(header) if len(header) < 200 else None
    for gap in _BEFORE_UNIT.finditer(header, 1, 200):
        name, unit = header[: gap.start()], header[gap.end() :]
        if is_unit(unit) and not unit.isdigit() and not unit.startswith("(") and "(" not in name:
            return name.rstrip(", "), unit
    if not marked:
        return header, ""
    name, unit = filter(None, marked.groups())
    return name.strip(), unit.strip()


def keys(header: str) -> set[str]:
    return {key(header), key(split_unit(header)[0])} - {""}


def match(headers: Sequence[str], wanted: Sequence[str]) -> dict[int, list[int]]:
    """For each position in `wanted`, the positions of the headers that fit it best; several if they tie."""
    spellings = (
        (str.strip, str.strip),
        (key, key),
        (lambda header: key(split_unit(header)[0]), key),
        (lambda header: "|".join(map(key, split_unit(header))),) * 2,
        (lambda header: key(split_unit(header)[0]),) * 2,
    )
    found: dict[int, list[int]] = {}
    for given_as, wanted_as in spellings:
        taken = {position for positions in found.values() for position in positions}
        free = defaultdict(list)
        for place, header in enumerate(wanted):
            if place not in found and key(header):
                free[wanted_as(header)].append(place)
        for position, header in enumerate(headers):
            places = free.get(given_as(header), []) if position not in taken else []
            # Of "d" and "D", or of "Load (min)" and "Load (max)", a looser spelling fits neither.
            if places and len({wanted[place] for place in places}) == 1:
                place = next((place for place in places if place not in found), places[-1])
                found.setdefault(place, []).append(position)
    return found
