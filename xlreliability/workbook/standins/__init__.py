"""Python functions that the engine calls in place of those of its own that differ from Excel's."""

# Importing a module registers its functions.
from xlreliability.workbook.standins import (  # noqa: F401
    arithmetic,
    criteria,
    dates,
    formats,
    lists,
    logic,
    lookups,
    statistics,
    text,
)
from xlreliability.workbook.standins.registry import HELPERS, ON_ARRAYS, STAND_INS

__all__ = ["HELPERS", "ON_ARRAYS", "STAND_INS"]
