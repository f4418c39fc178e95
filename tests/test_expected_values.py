"""Every formula of data/expected_values.csv, whose values come from a separate implementation."""

import csv
import re
from pathlib import Path

import pytest

import xlreliability
from xlreliability.workbook.single_formula import evaluate_formula

with (Path(__file__).parent / "data" / "expected_values.csv").open(encoding="utf-8", newline="") as stream:
    ROWS = [
        (row["formula"], float(row["value"]), float(row["relative_tolerance"]))
        for row in csv.DictReader(stream)
    ]


def python_argument(text):
    if text.startswith("{"):
        return [float(number) for number in text.strip("{}").split(";")]
    return text.strip('"') if text.startswith('"') else float(text)


@pytest.mark.parametrize(("formula", "value", "tolerance"), ROWS)
def test_from_python_and_from_a_sheet(formula, value, tolerance):
    name, arguments = re.fullmatch(r"(\w+)\((.*)\)", formula).groups()
    from_python = getattr(xlreliability, name.lower())(*map(python_argument, arguments.split(",")))
    assert type(from_python) is float
    assert from_python == pytest.approx(value, rel=tolerance, abs=0)
    assert evaluate_formula(formula) == from_python
