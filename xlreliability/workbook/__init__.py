"""Workbook files: open within limits, evaluate, and write back with nothing lost."""
