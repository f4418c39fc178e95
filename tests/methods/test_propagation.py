import math

import numpy as np
import pytest

import xlreliability as xl
from xlreliability import cells

TWO = [["a", 10, 3], ["b", 5, 4]]
THREE = [*TWO, ["c", 1, 1]]


@pytest.mark.parametrize(
    ("expression", "mean", "sd", "slope"),
    [
        ("x^3", 110.024, 0.0037, 3 * 110.024**2),
        ("LN(x-109.99)", 110.024, 0.0037, 1 / 0.034),
        ("1/(x-110.023)", 110.024, 0.0037, 1e6),
        ("EXP(x)", 0, 1, 1),
        ("SIN(1E9*x)", 0, 1e-9, 1e9),
        ("SIN(x)", 1, 1000, math.cos(1)),
        ("SQRT(x)", 0.01, 5, 5),
        ("x^2", 2.1e11, 1e-3, 4.2e11),
        ("x*1E200", 1, 1, 1e200),
        ("1E6+x^2", 3, 0.1, 6),
        ("MAX(x,0.999)", 1, 1, 1),
        ("IF(x>1.001,100,2*x)", 1, 1, 2),
        ("MIN(x,0.999)", 1, 1, 0),
        ("x^2", 0, 1, 0),
        ("x^3", 0, 1, 0),
        ("COS(x)", 0, 1, 0),
        ("SQRT(x)", 0, 0, 0),
        ("7", 1, 1, 0),
    ],
)
def test_slopes_hold_at_any_scale(expression, mean, sd, slope):
    assert xl.propagate_sd(expression, [["x", mean, sd]]) == pytest.approx(slope * sd, rel=1e-7, abs=1e-12)


def test_products_of_powers_against_their_closed_form():
    rng = np.random.default_rng(3)
    for _ in range(100):
        means, cvs = 10 ** rng.uniform(-8, 8, 3), 10 ** rng.uniform(-7, 0, 3)
        powers = rng.uniform(-3, 3, 3)
        table = list(zip("abc", means, means * cvs, strict=True))
        text = "*".join(f"{name}^{power}" for name, power in zip("abc", powers, strict=True))
        expected = np.prod(means**powers) * np.linalg.norm(powers * cvs)
        assert xl.propagate_sd(text, table) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(("rho", "variance"), [(0, 25), (0.5, 13), (-1, 49), (1, 1)])
def test_correlation(rho, variance):
    corr = [[1, rho], [rho, 1]]
    assert xl.propagate_sd("a-b", TWO, corr) == pytest.approx(math.sqrt(variance))
    assert xl.sensitivity("a-b", TWO, " A ", corr) == pytest.approx((9 - 12 * rho) / variance)
    assert xl.sensitivity("a-b", TWO, "b", corr) == pytest.approx((16 - 12 * rho) / variance)


def test_perfectly_correlated_variables_can_cancel():
    assert xl.propagate_sd("a/3-b/4", TWO, [[1, 1], [1, 1]]) == 0


def test_a_range_of_names_gives_every_share():
    assert xl.sensitivity("a-b", THREE, ["a", "b", "c"]) == pytest.approx([0.36, 0.64, 0])


def test_a_table_as_a_sheet_holds_it():
    table = [
        [None, None, None, None],
        ["Name", "Mean", "SD", "Distribution"],
        [" a ", "1e1", "3e0", " Weibull "],
        ["", "", "", ""],
        ["b", " 5,0 ", 4.0, 0.0],
    ]
    assert cells.call("PROPAGATE_SD", ["=a-b", table]) == pytest.approx(5)
    assert xl.propagate_mean("a", table[2:]) == 10


@pytest.mark.parametrize(
    ("table", "code", "words"),
    [
        ([["a", 1, 1], ["A", 2, 1]], "#VALUE!", '"A" is repeated in variables, in rows 1 and 2'),
        ([["a", 1, -1]], "#NUM!", r"the sd of a \(variables, row 1\) is -1; it must be at least 0"),
        ([["a", 1, None]], "#VALUE!", "the sd of a .* is blank"),
        ([["a", "1 mm", "2 mm"]], "#VALUE!", 'the mean of a .* is "1 mm"'),
        ([["a", "881,000", 1]], "#VALUE!", "reads both"),
        ([["a", 0, 1, "gamma"]], "#NUM!", "greater than 0 for a gamma"),
        ([["a", 1, 1, "gumble"]], "#VALUE!", "Did you mean gumbel"),
        ([["a b", 1, 1]], "#VALUE!", "must start with a letter"),
        ([[None, 1, 1]], "#VALUE!", "the name in row 1 of variables is blank"),
        ([["a", 1]], "#VALUE!", "2 columns"),
        ([["a", 1, 1, "normal", 5]], "#VALUE!", "5 columns"),
        ([["name", "mean", "sd"]], "#VALUE!", "variables is empty"),
        ([[f"a{i}", 1, 1] for i in range(201)], "#VALUE!", "the limit is 200"),
        ([["a", xl.CellError("#DIV/0!"), 1]], "#DIV/0!", "row 1, column 2"),
    ],
)
def test_a_faulty_table_is_refused(table, code, words):
    with pytest.raises(xl.ArgumentError, match=words) as caught:
        xl.propagate_mean("a", table)
    assert caught.value.code == code


@pytest.mark.parametrize(
    ("corr", "words"),
    [
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "between a, b, c contradict each other"),
        ([[1, 0.5], [0.5, 1]], "it must be 3 by 3"),
        ([[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]], "must be symmetric, but row 2, column 1 is 0.4"),
        ([[1, 0, 0], [0, 0.9, 0], [0, 0, 1]], r"\(row 2, column 2\) is 0.9; the diagonal must hold 1"),
        ([[1, 2, 0], [2, 1, 0], [0, 0, 1]], "between -1 and 1"),
    ],
)
def test_impossible_correlations_are_refused(corr, words):
    with pytest.raises(xl.ArgumentError, match=words):
        xl.propagate_sd("a+b+c", THREE, corr)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("ABS(a-10)+b", "kink or a jump at the mean of a"),
        ("IF(b>5,1,0)", "kink or a jump at the mean of b"),
        ("SIGN(b-5)", "kink or a jump at the mean of b"),
        ("SQRT(a-10)", "undefined right beside the mean of a: at character 1, SQRT"),
    ],
)
def test_where_there_is_no_slope_there_is_no_number(expression, words):
    with pytest.raises(xl.ArgumentError, match=words):
        xl.propagate_sd(expression, TWO)


def test_shares_need_a_known_name_and_some_variance():
    with pytest.raises(xl.ArgumentError, match="one of the names in variables"):
        xl.sensitivity("a-b", TWO, "q")
    with pytest.raises(xl.ArgumentError, match="variance of expression is 0"):
        xl.sensitivity("(a-10)^2", TWO, "a")
