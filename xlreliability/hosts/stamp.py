"""What ties an add-in to the Python that built it, and tells later whether it is out of date."""

import hashlib
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from xlreliability import __version__


def interpreter() -> str:
    """This Python, by one name whether it was started as python, python3 or python3.11."""
    plain = Path(sys.executable).with_name("python")
    return str(plain) if plain.is_file() and plain.samefile(sys.executable) else sys.executable


def launch_command(module: str) -> list[str]:
    """The command that runs a module of this package in this interpreter, whatever the caller's folder."""
    return [interpreter(), "-E", str(Path(__file__).with_name("launch.py").absolute()), module]


@dataclass(frozen=True)
class Stamp:
    version: str
    python: str
    # Of everything that was generated, so it changes with a function, its help, or a path.
    digest: str

    @classmethod
    def of(cls, files: Mapping[str, str]) -> "Stamp":
        digest = hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()[:16]
        return cls(__version__, interpreter(), digest)

    def __str__(self) -> str:
        # In ASCII, since it is read back from a console and from VBA, whose code pages vary.
        python = quote(self.python, safe="/\\:", errors="surrogateescape")
        return f"xlreliability {self.version}, build {self.digest}, for {python}"

    @classmethod
    def find(cls, text: str) -> "Stamp | None":
        found = re.search(r"xlreliability (\S+), build (\w+), for ([^\s<]+)", text)
        return cls(found[1], unquote(found[3], errors="surrogateescape"), found[2]) if found else None
