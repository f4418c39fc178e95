"""The ways in which a call or a command fails."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

NUM = "#NUM!"
VALUE = "#VALUE!"
NAME = "#NAME?"
NOT_AVAILABLE = "#N/A"


@dataclass(frozen=True)
class CellError:
    """A spreadsheet error value, such as #NUM!, with the sentence behind it where one is known."""

    code: str
    message: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.code


class InputError(ValueError):
    """A file, name or option cannot be used. The message names it and the cause; nothing was written."""


class ArgumentError(ValueError):
    """A worksheet function cannot use its arguments. `code` is the error value that a cell shows."""

    def __init__(self, message: str, code: str = NUM, *, failing: Any = None) -> None:
        super().__init__(message)
        self.code = code
        # Which elements of an array call are at fault, where that is known.
        self.failing = failing


def show(value: object) -> str:
    """A value as a message quotes it."""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str):
        return f'"{value}"' if len(value) <= 60 else f'"{value[:57]}..."'
    if isinstance(value, float | np.floating):
        return f"{value:.12g}"
    return "blank" if value is None else str(value)


class Undecided(ABC):
    """A condition on values that are not known yet, as when a function is traced into a formula."""

    @abstractmethod
    def defer(self) -> None:
        """Have the condition checked once the values are known."""


def require(holds: Any, message: str, **values: Any) -> None:
    """Refuse the elements for which `holds` is false, as #NUM!.

    `message` is a format string over `values`, which are quoted at the first element that fails.
    """
    if holds is np.True_ or holds is True:
        return
    if isinstance(holds, Undecided):
        holds.defer()
        return
    if np.all(holds):
        return
    failing = np.logical_not(holds)
    first = int(np.argmax(failing))
    quoted = {name: show(np.broadcast_to(value, failing.shape).flat[first]) for name, value in values.items()}
    raise ArgumentError(message.format(**quoted), failing=failing)
