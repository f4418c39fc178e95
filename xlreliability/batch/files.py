"""Which workbooks a batch takes, and the names of what it writes."""

import os
import zipfile
import zlib
from collections import Counter
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path

from xlreliability.errors import InputError

# The author of an index workbook, by which it is known again.
INDEX_AUTHOR = "xlreliability index"

_WORKBOOKS = (".xlsx", ".xlsm")
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods")


def is_batch(given: Sequence[Path]) -> bool:
    return len(given) > 1 or os.path.isdir(given[0])


def find_books(given: Sequence[Path], out: Path | None) -> tuple[list[Path], list[str]]:
    """The workbooks among these files and folders, each once, and notes on what was left out."""
    books: dict[str, Path] = {}
    notes = []
    for path in given:
        found = [path]
        if os.path.isdir(path):
            entries = [entry for entry in _entries(path) if not entry.name.startswith((".", "~$"))]
            folders = [entry for entry in entries if os.path.isdir(entry)]
            files = [entry for entry in entries if entry not in folders]
            found = [file for file in files if file.suffix.lower() in _WORKBOOKS]
            old = [file for file in files if file.suffix.lower() in _OTHER_WORKBOOKS]
            notes += [f"Left out {file}: save it as .xlsx" for file in old]
            notes += [
                f"Left out the folder {folder}: name it too, to take it in"
                for folder in folders
                if identity(folder) not in {identity(other) for other in (*given, out) if other}
            ]
        for book in found:
            # A wildcard brings lock files and an old index too.
            if not book.name.startswith("~$") and not is_index(book):
                books.setdefault(identity(book), book)
    if not books:
        where = ", ".join(map(str, given))
        raise InputError("\n".join([f"there is no .xlsx or .xlsm workbook in {where}", *notes]))
    return list(books.values()), notes


def output_paths(books: Sequence[Path], folder: Path, suffix: str | None, index: Path | None) -> list[Path]:
    """A path of its own in `folder` for each book. Namesakes are told apart by their folders."""
    names = [book.stem + (suffix or book.suffix) for book in books]
    uses = Counter(map(str.casefold, names))
    if index and identity(index.parent) == identity(folder):
        uses[index.name.casefold()] += 1
    taken = set(uses)
    for position, (book, name) in enumerate(zip(books, names, strict=True)):
        if uses[name.casefold()] > 1:
            home = book.absolute().parent.resolve().name
            marks = chain([home], (f"{home} {number}" for number in count(2)))
            choices = (f"{book.stem} ({mark}){suffix or book.suffix}" for mark in marks)
            names[position] = next(choice for choice in choices if choice.casefold() not in taken)
            taken.add(names[position].casefold())
    paths = [folder / name for name in names]
    sources = set(map(identity, books))
    if clash := next((path for path in paths if identity(path) in sources), None):
        raise InputError(f"{clash} would be overwritten; give -o another folder, or use --in-place")
    return paths


def check_folder(folder: Path) -> None:
    """Refuse a name under which a folder of results could not be made."""
    if os.path.isdir(folder):
        return
    if os.path.lexists(folder) or folder.suffix.lower() in _WORKBOOKS:
        raise InputError(f"{folder} names a file; for several workbooks, -o is a folder")
    if not os.path.isdir(folder.parent):
        raise InputError(f"{folder} cannot be made: the folder {folder.parent} does not exist")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be made: {error.strerror}") from None


def is_index(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
            return f">{INDEX_AUTHOR}<".encode() in properties.read(10_000)
    except (OSError, KeyError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return False


def identity(path: Path) -> str:
    """The same for all spellings of one path."""
    return os.path.normcase(os.path.realpath(path))


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir(), key=lambda entry: (entry.name.casefold(), entry.name))
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be read: {error.strerror}") from None
