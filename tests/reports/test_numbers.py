import datetime
import random

import pytest

from tests.reports.books import Page, workbook
from xlreliability.reports import numbers
from xlreliability.reports.making import report


def test_no_pf_reads_as_0_and_no_p_as_1():
    chance = random.Random(1)
    for _ in range(3000):
        pf = 10 ** -chance.uniform(0.01, chance.choice([18, 299]))
        assert float(numbers.failure(pf)) == pytest.approx(pf, rel=0.006)
        for whole in (1, 100):
            p = (1 - pf) * whole
            shown = numbers.survival(p, whole)
            figure = float(shown.removeprefix("> "))
            assert figure < whole
            assert p > figure if shown[0] == ">" else figure == pytest.approx(p, rel=1e-4)


@pytest.mark.parametrize(
    ("value", "number_format", "typed", "shown"),
    [
        (110.0135, "0.0", True, "110.0135"),
        (218.302, "0.0", False, "218.3"),
        (0.00042, "0.00", False, "0.00042"),
        (0.99996, "0.000", False, "0.99996"),
        (0.999999, "0%", False, "99.9999 %"),
        (0.9999999999999997, "0%", False, "100 %"),
        (0.5, '0.0" %"', False, "0.5"),
        (45292.0, "dd.mm.yyyy", True, "2024-01-01"),
        (120.0, '0" days";[Red]0', True, "120"),
    ],
)
def test_a_format_hides_nothing(value, number_format, typed, shown):
    assert numbers.formatted(value, number_format, datetime.datetime(1899, 12, 30), typed) == shown


def test_probabilities_that_a_float_rounds_are_shown_as_bounds():
    rows = [
        ["Survives", "=P_INTERFERENCE(200,6,100,8)"],
        ["Subtracted", "=1-B1"],
        ["Per cent", "=100*B1"],
        ["Fails", "=PF_INTERFERENCE(200,6,100,8)"],
        ["Underflows", "=PF_INTERFERENCE(2000,6,100,8)"],
        ["Flag", "=IF(B1>0.9,1,0)"],
        ["Rounded", "=ROUND(B1,3)"],
    ]
    shown = [row[1] for row in Page(report(workbook(rows))).rows("Results")]
    # Φ(-10) is 7.62e-24.
    assert shown == ["> 0.999999999", "< 1e-14", "> 99.9999999", "7.62e-24", "< 1e-300", "1", "1 (rounded)"]
