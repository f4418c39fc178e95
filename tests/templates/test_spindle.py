import pytest
from pytest import approx
from scipy.stats import norm

from tests.templates.opened import Opened


def test_the_worked_example():
    book = Opened("spindle")
    assert not book.problems
    assert (book["deflection"], book["span_stiffest"]) == approx((18.57438078, 285.03700938))
    assert book["P_deflection"] == approx(norm.cdf(25, 18.57438078, 1.857438078))
    assert book["verdict"].startswith("PASS")
    assert book.chart("Deflection line")[1] == ([0, 300], approx([-10 / 3, 20 / 3]))


@pytest.mark.parametrize("span", [40, 2000.1])
def test_parts_and_charts_follow_the_span(span):
    book = Opened("spindle", span=span, bore=0)
    assert book["verdict"].startswith("FAIL")
    assert book.row("Parts", "Sum") == approx([book["deflection"], 1])
    x, y = book.chart("Deflection line")[0]
    assert (x[-1], y[-1]) == approx((span + 100, book["deflection"]))
    spans, deflections = book.chart("Deflection of the nose")[0]
    assert spans[0] < min(span, book["span_stiffest"]) and spans[-1] > max(span, book["span_stiffest"])
    assert min(deflections) >= book["deflection_least"]


def test_a_bore_wider_than_the_spindle():
    assert Opened("spindle", bore=90)["verdict"] == "NO VERDICT: bore must be less than both diameters."
