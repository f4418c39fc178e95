"""What the catalogue knows about one function and its arguments."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xlreliability.arguments import Choice, Kind, Number, Series, Text
from xlreliability.errors import show


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    help: str
    optional: bool
    # None for a required argument, and for an optional one whose absence has a meaning of its own.
    default: Any

    @cached_property
    def broadcasts(self) -> bool:
        """Whether a range given for it means one call for each cell, rather than one call on the whole."""
        return isinstance(self.kind, Number | Text | Choice)

    @property
    def usage(self) -> str:
        if not self.optional:
            return self.name
        return f"[{self.name}]" if self.default is None else f"[{self.name}={show(self.default)}]"


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    parameters: tuple[Parameter, ...]
    body: Callable[..., Any]
    vectorised: bool
    subject: str
    summary: str
    details: str
    example: str

    @cached_property
    def required(self) -> int:
        """How many leading arguments must be given."""
        return sum(not parameter.optional for parameter in self.parameters)

    @cached_property
    def defaults(self) -> list[Any]:
        return [parameter.default for parameter in self.parameters]

    @cached_property
    def series(self) -> list[tuple[int, str, Series]]:
        """The paired lists, as (position, name, kind)."""
        return [(i, p.name, p.kind) for i, p in enumerate(self.parameters) if isinstance(p.kind, Series)]

    @property
    def usage(self) -> str:
        return f"{self.name}({', '.join(parameter.usage for parameter in self.parameters)})"
