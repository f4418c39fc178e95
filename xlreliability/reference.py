"""The catalogue as help text and, when run as a module, as the reference page."""

import re
import sys
import textwrap

from xlreliability.catalogue import by_subject
from xlreliability.signature import Function


def listing() -> str:
    """Every function's name and summary, under its subject."""
    lines = []
    for subject, functions in by_subject().items():
        width = max(len(function.name) for function in functions)
        lines += [subject, *(f"  {function.name:<{width}}  {function.summary}" for function in functions), ""]
    return "\n".join([*lines, "For the arguments of one: xlreliability functions NAME"])


def explanation(function: Function) -> str:
    width = max(len(parameter.name) for parameter in function.parameters)
    arguments = (
        textwrap.fill(
            f"  {p.name:<{width}}  {p.help} ({p.kind.allowed})", 100, subsequent_indent=" " * (width + 4)
        )
        for p in function.parameters
    )
    example = "Example, from Python:\n" + textwrap.indent(function.example, "  ")
    return "\n\n".join(
        filter(None, [function.usage, function.summary, function.details, "\n".join(arguments), example])
    )


def reference_page() -> str:
    lines = [
        "# Functions",
        "",
        "<!-- Generated from the catalogue: python -m xlreliability.reference > docs/functions.md -->",
        "",
        "Units are mm, N, N·m for torque and MPa. Angles are in degrees, misalignments in radians (mm/mm).",
        "`[x=1]` is an optional argument with its default. In Python the names are in lower case.",
        "[Cell rules](cells.md) says what happens to blanks, text and ranges.",
        "",
    ]
    subjects = by_subject()
    for subject, functions in subjects.items():
        lines.append(f"- **{subject}:** " + ", ".join(f"[{f.name}](#{f.name.lower()})" for f in functions))
    for subject, functions in subjects.items():
        lines += ["", f"## {subject}"]
        for function in functions:
            lines += ["", f"### {function.name}", "", f"`{function.usage}`", "", _markdown(function.summary)]
            lines += ["", _markdown(function.details)] if function.details else []
            lines += ["", "| Argument | Meaning | Allowed |", "|---|---|---|"]
            lines += [f"| `{p.name}` | {_markdown(p.help)} | {p.kind.allowed} |" for p in function.parameters]
            lines += ["", "```python", function.example, "```"]
    return "\n".join(lines) + "\n"


def _markdown(text: str) -> str:
    return re.sub(r"([*|<])", r"\\\1", text)


if __name__ == "__main__":
    sys.stdout.buffer.write(reference_page().encode())
