"""The text of a data file, in the encoding that the file itself shows."""

import codecs
import re

from xlreliability.errors import InputError, show

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CYRILLIC, _WESTERN = "windows-1251", "windows-1252"
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# An accented letter after a plain one, or three Russian letters, as UTF-8 spells them.
_UTF8_LETTERS = re.compile(rb"[A-Za-z]\xc3[\x80-\xbf]|\xc3[\x80-\xbf][a-z]|(?:[\xd0\xd1][\x80-\xbf]){3}")
# Signs that the two code pages share, such as ° µ · and the dashes.
_SHARED = bytes(
    byte
    for byte in range(0x80, 0x100)
    if bytes([byte]).decode(_CYRILLIC, "replace") == bytes([byte]).decode(_WESTERN, "replace") != "\ufffd"
)
_RUSSIAN_WORD = re.compile("[А-ЯЁІЇЄҐЎ]?[а-яёіїєґў]{3,}|[А-ЯЁІЇЄҐЎ]{3,}")
_RUSSIAN_ENOUGH = re.compile("[A-Za-zА-яЁёІіЇїЄєҐґЎў№]+")
# Of Western words, few have three accented letters in a row, and each has plain ones.
_WESTERN_WORD = re.compile("(?=.*[A-Za-z]{2})(?!.*[À-ÿ]{3})[A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽž]+")


def decode(data: bytes, label: str, encoding: str | None, notes: list[str]) -> str:
    """A byte-order mark outranks `encoding`, so that one flag serves a mixed set of files."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if named := marked or _bare_utf16(data) or encoding:
        return _decode_as(data, label, named)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_code_page(data, label, notes)


def _bare_utf16(data: bytes) -> str | None:
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) * 10 < len(data[:4096]) or min(even, odd) * 10 >= max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_as(data: bytes, label: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"there is no encoding {encoding}; try {_CYRILLIC}, {_WESTERN} or utf-8") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{label}, line {line}: this is not {encoding.removesuffix('-sig')} text. Save the file again "
            "as CSV UTF-8, or name its encoding with --encoding"
        ) from None


def _decode_code_page(data: bytes, label: str, notes: list[str]) -> str:
    found = dict.fromkeys(_WORD.findall(data.translate(bytes.maketrans(_SHARED, b" " * len(_SHARED)))))
    words = [word for word in found if not word.isascii()]
    if not words:
        return data.decode(_WESTERN)
    if _UTF8_LETTERS.search(data):
        return _decode_as(data, label, "utf-8")  # damaged, or joined from files in two encodings

    as_cyrillic = [word.decode(_CYRILLIC, "replace") for word in words]
    as_western = [word.decode(_WESTERN, "replace") for word in words]
    cyrillic = [word for word in as_cyrillic if _RUSSIAN_WORD.fullmatch(word)]
    western = [word for word in as_western if _WESTERN_WORD.fullmatch(word)]
    # The DOS and Unix code pages for Russian come out with odd signs, or with capitals inside words.
    odd = [w for w in as_cyrillic if not _RUSSIAN_ENOUGH.fullmatch(w) or re.match("[а-я][А-Я]{3}", w)]
    for encoding, evidence, against in (
        (_CYRILLIC, cyrillic, len(western) + 5 * len(odd)),
        (_WESTERN, western, len(cyrillic) + sum("\ufffd" in word for word in as_western)),
    ):
        if len(evidence) > 5 * against:
            notes.append(
                f"{label} is read as {encoding}, which gives words such as {show(evidence[0])}; if that is "
                "wrong, give --encoding"
            )
            return _decode_as(data, label, encoding)
    line = data.count(b"\n", 0, data.find(words[0])) + 1
    raise InputError(
        f"{label}, line {line}: the file is not UTF-8, and does not show its encoding. Give --encoding "
        f"{_CYRILLIC} to read {show(as_cyrillic[0])}, --encoding {_WESTERN} to read {show(as_western[0])}, "
        "or another"
    )
