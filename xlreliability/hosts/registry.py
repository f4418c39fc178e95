"""Reading the Windows registry."""

import importlib
import itertools


def default_value(key: str) -> str | None:
    """The key's default value, for the user or else for the machine. None where it, or Windows, is absent."""
    try:
        winreg = importlib.import_module("winreg")
    except ImportError:
        return None
    roots = (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE)
    # A program of 32 bits and one of 64 see different parts of the registry.
    for root, view in itertools.product(roots, (winreg.KEY_WOW64_64KEY, winreg.KEY_WOW64_32KEY)):
        try:
            with winreg.OpenKey(root, key, 0, winreg.KEY_READ | view) as opened:
                return str(winreg.QueryValueEx(opened, "")[0])
        except OSError:
            continue
    return None
