"""Formulas in Excel's syntax, parsed once and evaluated on arrays.

The text comes from workbooks that strangers send. It is never handed to Python: a formula can only combine
the operations listed in `operations` and the worksheet functions.
"""

from xlreliability.methods.expression.parser import is_name, name_key, parse
from xlreliability.methods.expression.program import Program
from xlreliability.methods.expression.tree import Node

__all__ = ["Node", "Program", "is_name", "name_key", "parse"]
