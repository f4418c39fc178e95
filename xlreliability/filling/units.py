"""Units as headers spell them, and the factors between them."""

import math
import re
import unicodedata

_POUND_FORCE, _KILOGRAM_FORCE, _INCH = 4.4482216152605, 9.80665, 25.4

# For each kind of quantity, the spellings of a unit and its size.
_KINDS: dict[str, dict[str, float]] = {
    "number": {"- 1 pcs pc ea pieces units шт stk": 1, "% percent проц": 0.01, "‰": 0.001},
    "length": {"mm мм": 1, "µm um мкм": 0.001, "cm см": 10, "m м": 1000, "in inch": _INCH, "ft": 12 * _INCH},
    "force": {
        "N Н": 1,
        "daN": 10,
        "kN кН": 1e3,
        "MN МН": 1e6,
        "kgf кгс": _KILOGRAM_FORCE,
        "tf тс": 1e3 * _KILOGRAM_FORCE,
        "lbf": _POUND_FORCE,
        "kip": 1e3 * _POUND_FORCE,
    },
    "stress": {
        "MPa МПа N/mm² Н/мм²": 1,
        "Pa Па N/m²": 1e-6,
        "kPa кПа": 1e-3,
        "GPa ГПа kN/mm²": 1e3,
        "bar бар": 0.1,
        "kgf/mm² кгс/мм²": _KILOGRAM_FORCE,
        "kgf/cm² кгс/см²": _KILOGRAM_FORCE / 100,
        "psi": _POUND_FORCE / _INCH**2,
        "ksi": 1e3 * _POUND_FORCE / _INCH**2,
    },
    "torque": {
        "N·m Н·м": 1,
        "N·mm Н·мм": 1e-3,
        "kN·m кН·м": 1e3,
        "kgf·m кгс·м": _KILOGRAM_FORCE,
        "lbf·ft ft·lbf": _POUND_FORCE * 12 * _INCH / 1000,
    },
    "angle": {
        "rad radians рад mm/mm мм/мм": 1,
        "mrad мрад mm/m µm/mm мм/м": 1e-3,
        "µrad urad мкрад": 1e-6,
        "degrees degree deg ° град": math.pi / 180,
    },
    "stiffness": {"N/mm Н/мм kN/m": 1, "N/µm N/um Н/мкм kN/mm кН/мм": 1e3, "N/m Н/м": 1e-3},
    "mesh stiffness": {"N/(mm·µm) N/(mm·um) N/mm/µm N/mm/um Н/(мм·мкм)": 1},
}
# In small letters these could be a thousandth as well as a million.
_CASE_MATTERS = {"mn": "MN", "мн": "МН"}


def _plain(unit: str) -> str:
    return re.sub(r"[\s·⋅*×.^()]|(?<=\w)-(?=\w)", "", unicodedata.normalize("NFKC", unit)).casefold()


_UNITS = {
    _plain(spelling): (kind, size)
    for kind, units in _KINDS.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}


def _look_up(unit: str) -> tuple[str, float] | None:
    plain = _plain(unit)
    return _UNITS.get(plain) if _CASE_MATTERS.get(plain, unit.strip()) == unit.strip() else None


def is_unit(text: str) -> bool:
    return _look_up(text) is not None


def factor(given: str, wanted: str) -> float | None:
    """What turns a number in one unit into the other, or None if nothing known does. "" is no unit."""
    source, target = _look_up(given or "1"), _look_up(wanted or "1")
    if source and target:
        return source[1] / target[1] if source[0] == target[0] else None
    return 1.0 if not source and not target and _plain(given) == _plain(wanted) else None


def scaled(number: float, by: float) -> float:
    """To a spreadsheet's 15 digits, so that 0.413 GPa is 413 MPa exactly."""
    return number if by == 1 else float(f"{number * by:.15g}")
