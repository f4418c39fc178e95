"""A call of a spreadsheet function, with each argument taken as its pattern says."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from xlreliability.workbook.formula.translate import (
    Code,
    Translator,
    keep,
    literal,
)
from xlreliability.workbook.formula.tree import (
    ArrayScope,
    Call,
    Literal,
    Node,
    Operation,
    Reference,
    Unsupported,
)
from xlreliability.workbook.formula.trusted import RETURN_ARRAYS, TRUSTED
from xlreliability.workbook.standins import ON_ARRAYS, STAND_INS

SKIPPED = Literal(None)
_MOST_GATHERED = 200
_CHOOSERS = ("IF", "CHOOSE")
# Outside an array formula Excel does not spread these over a range, even within SUMPRODUCT. Calc does.
_NEED_ARRAY_FORMULA = (*_CHOOSERS, "IFERROR", "IFNA", "VLOOKUP", "HLOOKUP")
_LISTS_OF_NUMBERS = (
    {name for name, pattern in TRUSTED.items() if "r" in pattern.repeating or pattern.required == "rn"}
    - {"COUNTA", "AND", "OR", "XOR", "CONCAT", "TEXTJOIN", "CHOOSE"}
    - {name for name in TRUSTED if name.endswith("IFS")}
)


def arguments(t: Translator, call: Call, arrays: bool) -> list[tuple[str, Code]]:
    """Each argument with its letter of the pattern."""
    pattern = TRUSTED[call.name]
    takes_areas = pattern.repeating == "r" and call.name != "CHOOSE"
    args = []
    for letter, node in zip(pattern.letters(len(call.args)) or "", call.args, strict=True):
        if node == SKIPPED:
            # It counts as a blank cell, except in a list of numbers, where it counts as 0.
            args.append((letter, literal(0.0) if letter in "randf" else Code(t.model.blank)))
        elif letter in "ra":
            parts = areas(node) if takes_areas else [node]
            args += [(letter, t.code(part, arrays or letter == "a")) for part in parts]
        else:
            args.append((letter, t.value(node, arrays)))
    return [(letter, _coerced(t, call.name, letter, code)) for letter, code in args]


def _coerced(t: Translator, name: str, letter: str, code: Code) -> Code:
    if letter in "ndf":
        return t.as_number(code)
    # A list of numbers skips text in a range, but must read text that is typed into it, or fail.
    if letter == "r" and not (code.refers or code.many or code.number):
        if name == "COUNT":
            return t.callback("COUNTED", [code])
        if name in _LISTS_OF_NUMBERS:
            return t.as_number(code)
    return code


def areas(node: Node) -> Iterator[Node]:
    inner = node
    while isinstance(inner, ArrayScope):
        inner = inner.args[0]
    if isinstance(inner, Operation) and inner.symbol == ",":
        for part in inner.args:
            yield from areas(part)
    else:
        yield node


def ordinary_call(t: Translator, call: Call, arrays: bool) -> Code:
    return emit(t, call.name, arguments(t, call, arrays), arrays)


def emit(t: Translator, name: str, args: list[tuple[str, Code]], arrays: bool) -> Code:
    spreads = any(code.many for letter, code in args if letter not in "ra")
    if spreads and (name in RETURN_ARRAYS or name == "TEXTJOIN"):
        raise Unsupported(f"{name} with an array in the place of one value is not supported")
    if spreads and arrays and not t.is_array and not t.in_name and name in _NEED_ARRAY_FORMULA:
        raise Unsupported(
            f"{name} over a range must be entered as an array formula; spreadsheets differ on it"
        )
    many = spreads or name in RETURN_ARRAYS
    if name in STAND_INS:
        code = t.callback(name, [_for_stand_in(t, name, letter, code) for letter, code in args], many=many)
        return replace(code, logical=name in ("AND", "OR"))
    if spreads and name in ON_ARRAYS:
        return t.callback(name, [code for _, code in args], many=True)
    if TRUSTED[name].required == TRUSTED[name].repeating == "r":
        args = _gathered(t, args)
    codes = [_for_engine(t, letter, code) for letter, code in args]
    if spreads:
        if any(letter in "ra" for letter, _ in args):
            raise Unsupported(f"{name} with an array in the place of one value is not supported")
        return t.callback("EACH", [literal(name), *codes], many=True)
    branches = codes[1:] if name in _CHOOSERS else codes if name in ("IFERROR", "IFNA") else []
    return Code(
        f"{name}({','.join(map(t.text, codes))})",
        many=many or any(branch.many for branch in branches),
        logical=_is_logical(name, codes),
        refers=name in _CHOOSERS and any(branch.refers for branch in branches),
    )


def _gathered(t: Translator, args: list[tuple[str, Code]]) -> list[tuple[str, Code]]:
    """Cells that move down a filled column, handed over as an array.

    On a reference, the engine's MAX, COUNT and their like take time in proportion to the whole column.
    """

    def is_short(code: Code) -> bool:
        cells = code.cells
        if not cells or t.last_row == t.run.top or not (cells.top.relative and cells.bottom.relative):
            return False
        return cells.at(0).height * cells.at(0).width <= _MOST_GATHERED

    gathered: list[tuple[str, Code]] = []
    for short, codes in itertools.groupby((code for _, code in args), is_short):
        gathered += [("r", code) for code in ([t.callback("GATHER", list(codes))] if short else codes)]
    return gathered


def _is_logical(name: str, args: list[Code]) -> bool:
    if name == "IFERROR":
        return all(arg.logical for arg in args)
    return name == "NOT" or (name.startswith("IS") and name != "ISOWEEKNUM")


def _for_stand_in(t: Translator, name: str, letter: str, code: Code) -> Code:
    if letter not in "ra":
        return code
    if code.refers and (not code.cells or code.cells.is_cell):
        # The engine hands over one cell as a bare value, which a list of numbers would read as typed in.
        return Code(keep(t.text(code))) if TRUSTED[name].repeating == "r" else code
    return t.shared_range(code)


def _for_engine(t: Translator, letter: str, code: Code) -> Code:
    if letter == "t" and not (code.text.startswith('"') and code.binding > 9):
        return t.callback("CONCATENATE", [code], many=code.many)
    if letter == "f":
        return Code(f"({t.text(code)}<>0)+0", many=code.many, binding=0)
    if letter == "d":
        return t.callback("AS DAY", [code], many=code.many)
    if letter == "b" and not (code.logical or code.number):
        return t.callback("AS LOGICAL", [code], many=code.many)
    return code


def fixed_cells(t: Translator, call: Call, arrays: bool) -> Reference:
    cells = t.code(call.args[0], arrays).cells
    if cells is None:
        raise Unsupported(f"{call.name} of a computed reference is not supported")
    return cells
