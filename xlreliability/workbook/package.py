"""A workbook as a zip of parts: read within limits, and written whole or not at all."""

import codecs
import contextlib
import io
import os
import posixpath
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote
from xml.parsers import expat

from lxml import etree

from xlreliability.errors import InputError

MAX_UNPACKED_BYTES = 1 << 30
MAX_PARTS = 50_000

Source: TypeAlias = str | os.PathLike[str] | bytes

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    OSError,
    ValueError,
    OverflowError,
)
# Parts above this size are packed for speed: the default level would take longer than the calculation.
_LARGE_PART = 4 << 20


class Relationship(NamedTuple):
    kind: str  # the last word of its type, such as "worksheet"
    target: str  # a part's name, or the address of something outside the file


class Package:
    """The parts of an .xlsx or .xlsm file, by name, in the file's order."""

    def __init__(self, source: Source, label: str | None = None) -> None:
        self.label = label or ("the workbook" if isinstance(source, bytes) else os.fspath(source))
        self.data = source if isinstance(source, bytes) else read_file(Path(source))
        self._refuse_other_formats()
        try:
            self.parts = self._unpack()
        except InputError:
            raise
        except _ZIP_FAULTS as error:
            raise self.damaged(str(error)) from None
        self._folded_names = {name.casefold(): name for name in self.parts}

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self.label} is damaged: {cause}")

    def checked(self, name: str) -> bytes:
        """An XML part's bytes, once they are known to be well formed and to declare no entity."""
        if name not in self.parts:
            raise self.damaged(f"its part {name} is missing")

        def refuse_doctype(*_: object) -> None:
            raise InputError(f"{self.label} is refused: {name} has a DOCTYPE, which no spreadsheet writes")

        parser = expat.ParserCreate()
        parser.StartDoctypeDeclHandler = refuse_doctype
        try:
            parser.Parse(self.parts[name], True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise self.damaged(f"{name}: {error}") from None
        return self.parts[name]

    def xml(self, name: str) -> etree._Element:
        """A part as a fresh tree. Match its tags as "{*}tag": strict files use other namespaces."""
        parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
        try:
            return etree.fromstring(self.checked(name), parser)
        except etree.XMLSyntaxError as error:
            raise self.damaged(f"{name}: {error}") from None

    def relationships(self, name: str) -> dict[str, Relationship]:
        """What a part points to, by id. The name "" stands for the package itself."""
        listing = self._folded_names.get(relationships_part(name).casefold())
        found = {}
        for entry in self.xml(listing).iterfind("{*}Relationship") if listing else ():
            target = entry.get("Target", "")
            if entry.get("TargetMode") != "External":
                path = posixpath.normpath(posixpath.join("/", posixpath.dirname(name), target)).lstrip("/")
                target = (
                    path if path in self.parts else self._folded_names.get(unquote(path).casefold(), path)
                )
            found[entry.get("Id", "")] = Relationship(entry.get("Type", "").rpartition("/")[2], target)
        return found

    def related(self, name: str, kind: str) -> list[str]:
        return [link.target for link in self.relationships(name).values() if link.kind == kind]

    def to_bytes(self, changes: Mapping[str, bytes | None]) -> bytes:
        """The file with some parts replaced, added or (as None) dropped. All others stay byte for byte."""
        if not changes:
            return self.data
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in {**self.parts, **changes}.items():
                if content is not None:
                    level = 1 if len(content) > _LARGE_PART else 6
                    archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, level)
        return packed.getvalue()

    def _refuse_other_formats(self) -> None:
        if self.data.startswith(b"PK"):
            return
        if not self.data.startswith(_COMPOUND_FILE):
            cause = "is not an .xlsx or .xlsm workbook" if self.data else "is empty"
        elif "EncryptedPackage".encode("utf-16-le") in self.data:
            cause = "is encrypted; remove its password in Excel and save it again"
        else:
            cause = "is an old .xls workbook, or is encrypted; save it as .xlsx, with no password"
        raise InputError(f"{self.label} {cause}")

    def _unpack(self) -> dict[str, bytes]:
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if size > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES >> 20
                raise InputError(f"{self.label} unpacks to {size >> 20:,} MB; the limit is {limit:,} MB")
            if len(members) > MAX_PARTS:
                raise InputError(f"{self.label} has {len(members):,} parts; the limit is {MAX_PARTS:,}")
            parts = {}
            for member in members:
                if member.flag_bits & 1:
                    raise InputError(f"{self.label} is encrypted; save it with no password")
                if member.filename in parts:
                    raise self.damaged(f"it holds {member.filename} twice")
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise self.damaged(f"{member.filename} is packed in a way that no spreadsheet reads")
                # Reading no more than the stated size holds a file to the limit even if it lies.
                with archive.open(member) as stream:
                    parts[member.filename] = stream.read(member.file_size + 1)
            return parts


def relationships_part(name: str) -> str:
    folder, base = posixpath.split(name)
    return posixpath.join(folder, "_rels", base + ".rels")


def serialise(root: etree._Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def is_utf8(content: bytes) -> bool:
    """Whether an XML part is in the usual encoding."""
    head = content.removeprefix(codecs.BOM_UTF8)[:200].lower()
    declaration = head.partition(b"?>")[0] if head.startswith(b"<?xml") else b""
    return b"\0" not in head and (b"encoding" not in declaration or b"utf-8" in declaration)


def read_file(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a file")
    try:
        if path.stat().st_size > MAX_UNPACKED_BYTES:
            raise InputError(f"{path} is larger than the limit of {MAX_UNPACKED_BYTES >> 20:,} MB")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except PermissionError:
        raise InputError(
            f"{path} cannot be read: it is locked by Excel, or you have no right to it"
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a target that cannot be written, before any long work is spent on it."""
    path = Path(path)
    # os.path answers False where pathlib raises, as on a name that is too long.
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder; name a file to write")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path} cannot be written: the folder {path.parent} does not exist")
    if not os.path.exists(path):
        return
    for program, marker in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
        if os.path.exists(path.with_name(marker)):
            raise InputError(
                f"{path} is open in {program}, which has locked it; close it, or write to another file. "
                f"If nobody has it open, delete the leftover file {marker} beside it"
            )
    if not path.stat().st_mode & 0o222:
        raise InputError(f"{path} is read-only; write to another file")


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Write the whole file, or leave what was there."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".xlreliability-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    except PermissionError:
        raise InputError(
            f"{path} cannot be written: it is open in Excel or locked by another program, or you have no "
            "right to write there. Close it, or write to another file"
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
