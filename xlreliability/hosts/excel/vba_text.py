"""Names and text as VBA can take them."""

import itertools
import re

from xlreliability.signature import Function

# VBA's reserved identifiers, and the one name that a wrapper itself uses.
_RESERVED = """
abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate cdbl cdec
cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date debug decimal declare
defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng defstr defvar
dim do doevents double each else elseif empty end endif enum eqv erase event exit false fix for friend
function get global gosub goto if imp implements in input inputb int integer is lbound len lenb let like
lineinput lock long longlong longptr loop lset me mod new next not nothing null on open option optional or
paramarray preserve print private pset public put raiseevent redim rem resume return rset scale seek select
set sgn shared single spc static stop string sub tab then to true type typeof ubound unlock until variant
wend while with withevents write xor xlrcall
"""
RESERVED = frozenset(_RESERVED.split())

# Application.MacroOptions refuses a longer description.
HELP_LENGTH = 255


def argument_names(function: Function) -> list[str]:
    """The arguments' names, with an underscore after one that VBA, blind to case, would take for another."""
    taken = {*RESERVED, function.name.lower()}
    names = []
    for parameter in function.parameters:
        name = re.sub(r"[^A-Za-z0-9_]|^_", "x", parameter.name)
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names.append(name)
    return names


def literal(text: str) -> str:
    """An expression for the text, in ASCII, because VBA's source has no Unicode.

    It is spread over lines, as one holds at most 1023 characters.
    """
    encoded = text.encode("utf-16-le", "surrogatepass")
    units = [int.from_bytes(encoded[i : i + 2], "little") for i in range(0, len(encoded), 2)]
    terms = []
    for printable, run in itertools.groupby(units, lambda unit: 32 <= unit < 127):
        if printable:
            pieces = re.findall(".{1,200}", "".join(map(chr, run)))
            terms += ['"' + piece.replace('"', '""') + '"' for piece in pieces]
        else:
            terms += [f"ChrW({unit})" for unit in run]
    lines = terms[:1] or ['""']
    for term in terms[1:]:
        if len(lines[-1]) > 400:
            lines.append(term)
        else:
            lines[-1] += f" & {term}"
    return " & _\n        ".join(lines)


def help_literal(text: str) -> str:
    return literal(text if len(text) <= HELP_LENGTH else text[: HELP_LENGTH - 3].rpartition(" ")[0] + "...")
