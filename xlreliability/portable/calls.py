"""A formula's text, cut up at our calls."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from xlreliability.catalogue import FUNCTIONS
from xlreliability.signature import Function
from xlreliability.workbook.formula.tokens import Token, our_function, tokenize


@dataclass(eq=False)
class Passage:
    """A formula or one argument: text, with our calls in it."""

    pieces: list["str | OurCall"] = field(default_factory=list)

    @cached_property
    def calls(self) -> list["OurCall"]:
        """Our outermost calls."""
        return [piece for piece in self.pieces if isinstance(piece, OurCall)]

    @property
    def only_call(self) -> "OurCall | None":
        """Our call, if the passage is nothing else."""
        rest = "".join(piece for piece in self.pieces if isinstance(piece, str))
        return self.calls[0] if len(self.calls) == 1 and rest.strip() in ("", "+") else None

    def all_calls(self) -> Iterator["OurCall"]:
        for call in self.calls:
            yield call
            for arg in call.args:
                yield from arg.all_calls()

    def text(self, write: Callable[["OurCall"], str] = str) -> str:
        return "".join(piece if isinstance(piece, str) else write(piece) for piece in self.pieces).strip()


@dataclass(eq=False)
class OurCall:
    function: Function
    args: list[Passage]
    # The other functions around it within its passage.
    within: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.function.name}({','.join(arg.text() for arg in self.args)})"


def has_our_call(formula: str) -> bool:
    return "(" in formula and any(t.kind == "function" and our_function(t.body) for t in tokenize(formula))


def split_at_calls(formula: str) -> Passage:
    """Expects a formula that parses."""
    return _passage(iter(tokenize(formula)), is_argument=False)[0]


def _passage(tokens: Iterator[Token], is_argument: bool) -> tuple[Passage, str]:
    """The passage, and the comma or bracket that ends it."""
    passage = Passage()
    opened: list[str] = []
    for token in tokens:
        text = str(token)
        if token.kind == "function" and (name := our_function(token.body)):
            passage.pieces.append(OurCall(FUNCTIONS[name], _arguments(tokens), tuple(filter(None, opened))))
            continue
        if token.kind == "function":
            opened.append(token.body.upper().removeprefix("_XLFN."))
        elif text in ("(", "{"):
            opened.append("")
        elif text in (",", ")") and is_argument and not opened:
            return passage, text
        elif text in (")", "}"):
            opened.pop()
        passage.pieces.append(text)
    return passage, ""


def _arguments(tokens: Iterator[Token]) -> list[Passage]:
    args, end = [], ","
    while end == ",":
        arg, end = _passage(tokens, is_argument=True)
        args.append(arg)
    return args if len(args) > 1 or args[0].text() else []
