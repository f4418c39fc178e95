"""Excel's limits on one formula. It refuses a whole file for a formula beyond them."""

from xlreliability.workbook.formula.tokens import Token, shift_formula, tokenize

_MOST_CHARACTERS = 8192
_MOST_LEVELS = 64
_MOST_BYTES = 16_384
_LONGEST_TEXT = 255


def fits_excel(formula: str, rows_filled: int = 0) -> bool:
    """Whether it fits, also once it is filled down so many rows."""
    if rows_filled:
        formula = shift_formula(formula, rows_filled, 0)
    if len(formula) >= _MOST_CHARACTERS:
        return False
    tokens = tokenize(formula)
    opened: list[bool] = []
    for token in tokens:
        if token.kind == "function" or str(token) == "(":
            opened.append(token.kind == "function")
        elif str(token) == ")":
            opened.pop()
        if sum(opened) > _MOST_LEVELS or (token.kind == "text" and len(token.body) - 2 > _LONGEST_TEXT):
            return False
    return sum(map(_stored_bytes, tokens)) <= _MOST_BYTES


def _stored_bytes(token: Token) -> int:
    """A generous estimate of what the token takes in Excel's own form of a formula."""
    match token.kind:
        case "area":
            return 15 if ":" in token.body else 9
        case "function":
            return 16 if token.body.upper() == "IF" else 9
        case "number":
            return 3 if token.body.isdigit() and len(token.body) < 5 else 9
        case "text":
            return 2 * len(token.body)
        case "symbol":
            return token.body not in ",)"
    return 15 if token.kind == "table" else 7
