"""The one declaration of each worksheet function: its name, arguments, domains and help."""

import functools
import inspect
import re
import textwrap
import typing
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlreliability.arguments import Kind
from xlreliability.calling import call_from_python
from xlreliability.signature import Function, Parameter

# Filled by `methods.declare_all`, which importing the package calls.
FUNCTIONS: dict[str, Function] = {}
PYTHON_FORMS: dict[str, Callable[..., Any]] = {}
_ARGUMENT_HELP: dict[str, dict[str, str]] = {}


def worksheet_function(body: Callable[..., Any]) -> Callable[..., Any]:
    """Declare a worksheet function from its annotations and docstring, and return its checked Python form.

    The body gets arguments that lie in their domains. Its numbers are all scalars, or all flat arrays of one
    length; its text is always a single string. An argument that the docstring leaves out keeps the help
    that it last had in the same module.
    """
    return _declare(body, vectorised=True)


def scalar_worksheet_function(body: Callable[..., Any]) -> Callable[..., Any]:
    """As `worksheet_function`, for a body that takes scalars only. Arrays are looped over."""
    return _declare(body, vectorised=False)


def by_subject() -> dict[str, list[Function]]:
    """The functions under their subjects, as help and the reference list them."""
    subjects: dict[str, list[Function]] = {}
    for function in FUNCTIONS.values():
        subjects.setdefault(function.subject, []).append(function)
    return subjects


@dataclass(frozen=True)
class _Docstring:
    summary: str
    details: str
    arguments: dict[str, str]
    example: str


def _declare(body: Callable[..., Any], vectorised: bool) -> Callable[..., Any]:
    doc = _read_docstring(inspect.getdoc(body) or "")
    described = _ARGUMENT_HELP.setdefault(body.__module__, {})
    described |= doc.arguments
    hints = typing.get_type_hints(body, include_extras=True)
    signature = inspect.signature(body)
    parameters = []
    for name, declared in signature.parameters.items():
        optional = declared.default is not declared.empty
        default = declared.default if optional else None
        if isinstance(default, int | float):
            default = np.float64(default)
        parameters.append(Parameter(name, _kind(hints[name]), described.get(name, ""), optional, default))
    module_title = (inspect.getdoc(inspect.getmodule(body)) or "").partition("\n")[0]
    function = Function(
        name=body.__name__.upper(),
        parameters=tuple(parameters),
        body=body,
        vectorised=vectorised,
        subject=module_title.rstrip("."),
        summary=doc.summary,
        details=doc.details,
        example=doc.example,
    )

    @functools.wraps(body)
    def checked(*args: Any, **named: Any) -> Any:
        if named or not function.required <= len(args) <= len(parameters):
            given = signature.bind(*args, **named).arguments
            args = tuple(given.get(parameter.name) for parameter in parameters)
        return call_from_python(function, args)

    listed = "Args:" + "".join(f"\n    {parameter.name}: {parameter.help}" for parameter in parameters)
    checked.__doc__ = "\n\n".join(filter(None, [doc.summary, doc.details, listed, doc.example]))
    FUNCTIONS[function.name] = function
    PYTHON_FORMS[body.__name__] = checked
    return checked


def _kind(hint: Any) -> Kind:
    candidates: Sequence[Any] = (hint, *typing.get_args(hint))  # the second covers `X | None`
    return next(candidate.__metadata__[0] for candidate in candidates if hasattr(candidate, "__metadata__"))


def _read_docstring(text: str) -> _Docstring:
    prose, prompt, example = text.partition(">>>")
    prose, _, listed = prose.partition("\nArgs:\n")
    summary, _, details = prose.partition("\n\n")
    entries = re.findall(r"^(\w+): (.*(?:\n +.*)*)", textwrap.dedent(listed), re.MULTILINE)
    arguments = {name: " ".join(words.split()) for name, words in entries}
    return _Docstring(" ".join(summary.split()), details.strip(), arguments, (prompt + example).strip())
