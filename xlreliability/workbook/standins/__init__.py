"""Python functions that the engine calls in place of those of its own that differ from Excel's."""

from xlreliability.workbook.standins import arithmetic, criteria, lists, logic, lookups, text
from xlreliability.workbook.standins.registry import HELPERS, ON_ARRAYS, STAND_INS

__all__ = ["HELPERS", "ON_ARRAYS", "STAND_INS", "arithmetic", "criteria", "lists", "logic", "lookups", "text"]
