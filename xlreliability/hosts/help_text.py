"""The words that a spreadsheet shows for an argument in its function dialog."""

from xlreliability.arguments import Choice
from xlreliability.errors import show
from xlreliability.signature import Parameter


def argument_help(parameter: Parameter) -> str:
    """Its meaning and unit, then its choices and default."""
    sentences = [parameter.help.rstrip(".") or parameter.name]
    kind = parameter.kind
    if isinstance(kind, Choice) and not any(name in parameter.help for name in kind.names):
        sentences.append(kind.allowed.capitalize())
    if parameter.optional:
        default = parameter.default
        sentences.append("Optional" if default is None else f"Optional, {show(default)} by default")
    return ". ".join(sentences) + "."
