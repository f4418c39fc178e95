"""Formulas that give a sentence. They use FIXED, as the formats of TEXT differ from language to language."""


def sentence(words: str, *formulas: str) -> str:
    """A formula for `words`, with each {} replaced by the value of the next formula."""
    first, *rest = ('"' + part.replace('"', '""') + '"' for part in words.split("{}"))
    pieces = [first, *(piece for pair in zip(formulas, rest, strict=True) for piece in pair)]
    return "&".join(piece for piece in pieces if piece != '""')


def against_target(subject: str, PF: str, advice: str = "") -> tuple[str, str, str]:
    """The condition and the two sentences of a verdict against `P_target`. It rests on PF, which is exact.

    `advice` is a formula for a sentence that follows a failure.
    """
    P = f'IF({PF}<0.00001,"> "&FIXED(0.99999,5),IF({PF}>0.99999,"< "&FIXED(0.00001,5),"= "&FIXED(1-{PF},5)))'
    passed = sentence(subject + " has P {}, which meets the target of {}.", P, "P_target")
    failed = sentence(subject + " has P {}, below the target of {}.", P, "P_target")
    return f"{PF}<=1-P_target", passed, f'{failed}&" "&{advice}' if advice else failed


def too_close(PF: str, error: str) -> str:
    """For a verdict's `unsure`, where PF comes from sampling."""
    words = sentence(
        "PF is within two standard errors of what the target allows, which is too close to call."
    )
    return f'IF(ABS({PF}-(1-P_target))<2*{error},{words},"")'
