"""Our calls as bare names, and the links to the add-in dropped."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import PureWindowsPath
from urllib.parse import unquote

from xlreliability.portable.draft import Draft
from xlreliability.portable.places import Place, parts_with_formulas, places, with_formulas
from xlreliability.workbook.book import Book
from xlreliability.workbook.formula.parser import unquote_prefix
from xlreliability.workbook.formula.tokens import Token, our_function, tokenize

_LINK_NUMBER = re.compile(r"^('?)\[([1-9][0-9]{0,8})\]")
# A call after a prefix, or one that is not in plain capitals, or a link's number.
_WORTH_READING = re.compile(r"![\w.]+\(|[a-z.]\w*\(|_XL|\[[0-9]+\]")
# Another add-in may well have functions of these names.
_EVERYDAY_WORDS = frozenset({"DENSITY", "SENSITIVITY"})


class Unlinking:
    """Makes the changes in `draft`, and tells what they were."""

    def __init__(self, book: Book, draft: Draft) -> None:
        self._book, self._draft = book, draft
        self._targets = {number: self._target(part) for number, part in enumerate(book.links, 1)}
        self._texts: dict[str, str] = {}
        self._formulas: dict[str, list[tuple[Place, list[Token]]]] = defaultdict(list)
        for part in parts_with_formulas(draft):
            text = self._texts[part] = draft.text(part)
            for place in places(text):
                if _WORTH_READING.search(place.formula):
                    self._formulas[part].append((place, _tokens(place.formula)))

        called: dict[str, set[str]] = defaultdict(set)
        for token in self._all_tokens():
            if name := _our_name(token):
                called[token.prefix].add(name)
        # The names of our functions that are called in a file which need not be our add-in, by prefix.
        self._doubtful = {
            prefix: names
            for prefix, names in called.items()
            if prefix not in ("", "[0]!") and names <= _EVERYDAY_WORDS and not _is_add_in(self._file(prefix))
        }
        self.doubts = [
            f"{name} is called in {self._file(prefix)}, which may be another add-in"
            for prefix, names in self._doubtful.items()
            for name in sorted(names)
        ]

        add_ins = {_link_number(prefix) for prefix in called.keys() - self._doubtful.keys()}
        add_ins |= {number for number, target in self._targets.items() if _is_add_in(target)}
        used = {_link_number(token.prefix) for token in self._all_tokens() if not self._is_ours(token)}
        self._dead = sorted(self._targets.keys() & add_ins - used)
        self.dropped = [self._targets[number] for number in self._dead]
        self.notes = [
            f"The link to {target} stays, as something else uses it"
            for number, target in self._targets.items()
            if number in add_ins & used
        ]
        self.repaired = 0
        self._rewrite_formulas()
        self._drop_links()

    def _all_tokens(self) -> Iterator[Token]:
        return (token for found in self._formulas.values() for _, tokens in found for token in tokens)

    def _is_ours(self, token: Token) -> bool:
        return bool(_our_name(token)) and token.prefix not in self._doubtful

    def _target(self, part: str) -> str:
        links = self._draft.package.relationships(part).values() if part else ()
        return next((unquote(link.target).removeprefix("file:///") for link in links), "an unnamed file")

    def _file(self, prefix: str) -> str:
        return self._targets.get(_link_number(prefix)) or unquote_prefix(prefix)

    def _rewrite_formulas(self) -> None:
        for part, found in self._formulas.items():
            changes = []
            for place, tokens in found:
                written = [self._written(token) for token in tokens]
                if written != tokens:
                    changes.append((place, "".join(map(str, written))))
                    self.repaired += any(
                        new != old and self._is_ours(old) for new, old in zip(written, tokens, strict=True)
                    )
            if changes:
                self._draft.put(part, with_formulas(self._texts[part], changes))

    def _written(self, token: Token) -> Token:
        if self._is_ours(token):
            return Token("function", "", _our_name(token))
        if token.prefix and self._dead and (number := _link_number(token.prefix)):
            number -= sum(dead < number for dead in self._dead)
            return token._replace(prefix=_LINK_NUMBER.sub(rf"\1[{number}]", token.prefix))
        return token

    def _drop_links(self) -> None:
        if not self._dead:
            return
        book, draft = self._book, self._draft
        root = draft.package.xml(book.part)
        listing = root.find("{*}externalReferences")
        entries = listing.findall("{*}externalReference")
        for number in self._dead:
            listing.remove(entries[number - 1])
            if part := book.links[number - 1]:
                draft.drop(book.part, part)
        if len(entries) == len(self._dead):
            root.remove(listing)  # Excel refuses an empty list
        draft.put(book.part, root)


def _tokens(formula: str) -> list[Token]:
    """The tokens, with a link's number as a prefix also in [1]!'DDE item' and [1]#REF!."""
    tokens = tokenize(formula)
    for position, (token, following) in enumerate(itertools.pairwise(tokens)):
        if token.kind == "table" and _LINK_NUMBER.fullmatch(str(token)) and str(following)[0] in "!#":
            tokens[position] = Token("name", token.body, "")
    return tokens


def _our_name(token: Token) -> str:
    return (token.kind == "function" and our_function(token.body)) or ""


def _link_number(prefix: str) -> int:
    """Which link a prefix such as '[2]Sheet 1'! goes through, or 0."""
    match = _LINK_NUMBER.match(prefix)
    return int(match[2]) if match else 0


def _is_add_in(path: str) -> bool:
    name = PureWindowsPath(path).name.casefold().strip("[]")
    return "xlreliability" in name and name.endswith((".xlam", ".xla"))
