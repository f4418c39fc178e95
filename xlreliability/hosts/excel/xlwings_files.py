"""What the add-in takes from the user's own xlwings. It is never imported here: see `server`."""

import re
import sys
import sysconfig
from dataclasses import dataclass
from importlib import metadata, util
from pathlib import Path

from xlreliability.errors import InputError

REINSTALL = f'"{sys.executable}" -m pip install --force-reinstall xlwings'

_DECLARATION = r'^ *(?:Private )?(Declare PtrSafe Function XLPyDLLActivateAuto Lib "(xlwings(\d\d)-.*?)".*)'


@dataclass(frozen=True)
class Dll:
    name: str
    # The VBA statement that declares its entry point.
    declaration: str

    @property
    def path(self) -> Path:
        """Where it is, or else where it belongs."""
        places = [folder / self.name for folder in dll_folders()]
        return next((place for place in places if place.is_file()), places[0])


def dlls() -> dict[int, Dll]:
    """The DLL for an Excel of 32 bits and for one of 64."""
    source = _vba_source()
    declared = re.findall(_DECLARATION, source, re.MULTILINE)
    found = {int(bits): Dll(name, declaration) for declaration, name, bits in declared}
    if set(found) != {32, 64}:
        raise InputError(
            f"xlwings {metadata.version('xlwings')} does not declare its DLL as xlreliability expects; "
            "upgrade xlreliability, or install xlwings 0.37"
        )
    return found


def licence() -> str:
    """xlwings' notice, as the VBA comment that it is there."""
    notice = re.search(r"^'xlwings is distributed.*\n(?:'.*\n)*", _vba_source(), re.MULTILINE)
    return notice[0] if notice else ""


def dll_folders() -> list[Path]:
    """Where pip and conda put the DLLs: the environment's top, beside Python, or the user's own base."""
    beside = Path(sys.executable).parent
    user_base = sysconfig.get_config_var("userbase")
    return [Path(sys.prefix), beside, beside.parent, *([Path(user_base)] if user_base else [])]


def _vba_source() -> str:
    package = util.find_spec("xlwings")
    source = Path(package.origin).with_name("xlwings.bas") if package and package.origin else None
    if source is None or not source.is_file():
        raise InputError(f"xlwings is missing from this Python, or incomplete; run: {REINSTALL}")
    return source.read_text(encoding="cp1252")
