"""Which mark is the decimal one, from the numbers of the file itself."""

import re
from collections.abc import Mapping, Sequence

from xlreliability.errors import InputError
from xlreliability.filling.sources import Datum, Source
from xlreliability.number_text import AmbiguousNumber, parse_number

# A unit may follow the number. A percentage is never in thousands.
_END = r"(?: ?[^\W\d_eE][^\n]*)?$"
_EITHER = rf"[-+−]?[1-9][0-9]{{0,2}}[.,][0-9]{{3}}(?={_END})"
_TWO_READINGS = re.compile(f"(?m)^{_EITHER}")
_PROOFS = {
    mark: re.compile(
        rf"(?m)^(?!{_EITHER})[-+−]?(?:[0-9{other} '’\u00a0\u202f\u2009]*[{mark}][0-9]+(?:[eE][-+]?[0-9]+)?"
        rf"|[0-9]{{1,3}}(?:[{other}][0-9]{{3}}){{2,}})(?:\s?%)?{_END}"
    )
    for mark, other in (".,", ",.")
}


def decimal_marks(
    source: Source, lines: Sequence[int], columns: Mapping[str, Sequence[Datum]], notes: list[str]
) -> dict[str, str | None]:
    """The mark of each column of numbers, by header. It is None where each cell shows its own."""
    texts = {
        header: "\n".join([cell.replace("\n", " ") if type(cell) is str else "" for cell in cells])
        for header, cells in columns.items()
    }
    proven = {
        header: {mark for mark, proof in _PROOFS.items() if mark in text and proof.search(text)}
        for header, text in texts.items()
    }
    in_file = set().union(*proven.values())
    marks: dict[str, str | None] = {}
    for header, text in texts.items():
        shown = in_file if len(in_file) < 2 else proven[header]
        marks[header] = mark = next(iter(shown)) if len(shown) == 1 else None
        for doubtful in _TWO_READINGS.finditer(text):
            number = doubtful[0]
            if number[-4] == mark or (not in_file and source.delimiter in ("", ",") and _is_plain(number)):
                continue
            where = f"{source.place(lines[text.count(chr(10), 0, doubtful.start())])}, column {header}"
            thousands = number[:-4] + number[-3:]
            if len(in_file) == 1:
                notes.append(f'{where}: {number} is read as {thousands}, as the decimal mark is "{mark}"')
                break
            other = "." if number[-4] == "," else ","
            raise InputError(
                f"{where}: {number} reads two ways, and the file's other numbers do not settle it. Give "
                f'--decimal "{number[-4]}" if it is a decimal, or --decimal "{other}" if it is {thousands}'
            )
    return marks


def _is_plain(number: str) -> bool:
    """Whether the cell rules read it one way only, as they do 101.844."""
    try:
        parse_number(number)
    except AmbiguousNumber:
        return False
    return True
