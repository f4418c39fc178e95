"""One working call of each function, taken from the example in its docstring."""

import doctest
import inspect
import sys
from typing import Any

from xlreliability.arguments import as_rows, is_range
from xlreliability.catalogue import PYTHON_FORMS
from xlreliability.signature import Function


def example_arguments(function: Function) -> list[Any]:
    """Those of the example's first call that succeeds. A range is a list of rows, and None is left out."""
    name = function.name.lower()
    signature = inspect.signature(function.body)
    calls = []

    def recording(*args: Any, **named: Any) -> Any:
        result = PYTHON_FORMS[name](*args, **named)
        given = signature.bind(*args, **named).arguments
        calls.append([given.get(parameter.name) for parameter in function.parameters])
        return result

    names = {**vars(sys.modules[function.body.__module__]), name: recording}
    example = doctest.DocTestParser().get_doctest(function.example, names, name, None, None)
    doctest.DocTestRunner(verbose=False).run(example, out=lambda _: None)
    arguments = [as_rows(argument) if is_range(argument) else argument for argument in calls[0]]
    while arguments[-1] is None:
        arguments.pop()
    return arguments
