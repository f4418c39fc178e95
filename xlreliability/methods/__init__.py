"""The engineering, a module a subject. A module's first line is the heading of its functions in the help."""

import importlib

# The modules that declare worksheet functions, in the order of the reference.
SUBJECTS = (
    "stress_strength",
    "gear_teeth",
    "face_load",
    "fatigue",
    "globoid",
    "spindle",
    "propagation",
    "limit_state",
)


def declare_all() -> None:
    for subject in SUBJECTS:
        importlib.import_module(f"{__name__}.{subject}")
