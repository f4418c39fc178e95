import itertools
import math
import os
import random
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import xlreliability as xl
from tests.limit_state_problems import HARD, PUBLIC, alike, each, standard
from tests.random_expressions import random_expression
from xlreliability import cells
from xlreliability.methods.distributions import NAMES, from_standard_normal
from xlreliability.methods.random_formula import RandomFormula
from xlreliability.methods.solvers import auto
from xlreliability.methods.solvers.events import Outcome
from xlreliability.methods.solvers.scouting import along_axes
from xlreliability.methods.solvers.space import Space

XY = [["x", 0, 1], ["y", 0, 1]]
RQ = [["R", 413, 56], ["Q", 257, 39.4]]
# The benchmark script runs these too.
SLOW = (
    "100",
    "parallel of 25",
    "thin ring",
    "as a ratio",
    "3 out of 8",
    "8 ABS",
    "100 heavy",
    "series groups",
    "concave",
)


def assert_near(expected, *args, **named):
    pf, error = xl.pf_limit_state(*args, **named), xl.pf_limit_state_error(*args, **named)
    assert abs(pf - expected) <= 4 * error + 1e-5 * expected
    assert error <= 0.02 * expected


def pair(rho):
    return [[1, rho], [rho, 1]]


@pytest.mark.parametrize(
    "problem", [p for p in PUBLIC + HARD if not any(word in p.name for word in SLOW)], ids=lambda p: p.name
)
def test_auto_on_problems_with_known_answers(problem):
    pf, error = problem.solve()
    assert pf == pytest.approx(problem.pf, rel=0.05, abs=0)
    assert abs(pf - problem.pf) < 4 * error < 0.08 * problem.pf


def test_the_stated_error_covers_the_truth_as_often_as_it_claims():
    chosen = [p for p in PUBLIC if p.name in ("RP22", "RP25", "RP75", "RP111")]
    misses = [abs(pf - p.pf) / error for p in chosen for pf, error in (p.solve(seed=s) for s in range(25))]
    assert 0.53 < np.mean(np.array(misses) < 1) < 0.82
    assert np.mean(np.array(misses) < 2) > 0.87


def test_subset_simulation_takes_over_where_no_mixture_fits():
    problem = next(p for p in HARD if p.name == "thin ring")
    assert_near(problem.pf, problem.expression, problem.variables)


def test_a_region_for_each_variable_that_can_fail_alone():
    rng = np.random.default_rng(0)
    space = Space(RandomFormula.read("(4.9-x1)*(5.4+x2)*(9-x3)", standard(3)))
    (mode,) = Outcome(space, True, rng).modes()
    assert [region.mean.tolist() for region in along_axes(mode, rng)] == [[5, 0, 0], [0, -5.5, 0]]


@pytest.mark.parametrize("failing", [True, False])
def test_the_modes_of_a_random_formula_make_up_its_outcome(failing):
    texts, rng = random.Random(5), np.random.default_rng(5)
    for _ in range(100):
        text = f"0.5+x-({random_expression(texts, ['x', 'y'], 2, risky=False)})"
        space = Space(RandomFormula.read(text, XY))
        outcome = Outcome(space, failing, rng)
        points = 2 * rng.standard_normal((space.dimension, 500))
        holds = outcome.holds(points)
        if not holds.all():
            in_modes = [mode.guide(mode.subspace.project(points)) <= 0 for mode in outcome.modes()]
            assert np.array_equal(np.any([np.zeros(500), *in_modes], axis=0), holds), text


@pytest.mark.parametrize("cv", [1e-5, 0.1, 1, 3])
def test_the_interpolated_gamma_quantile(cv):
    space = Space(RandomFormula.read("x", [["x", 1, cv, "gamma"]]))
    u = np.linspace(-12, 12, 701)
    assert space.values(u[None])[0] == pytest.approx(from_standard_normal("gamma", u, 1, cv), abs=1e-6 * cv)


@pytest.mark.parametrize("name", NAMES)
def test_the_variables_themselves_have_the_correlation_given(name):
    space = Space(
        RandomFormula.read("a+b", [["a", 2, 1, name], ["b", 1, 0.8, "weibull"]], np.array(pair(-0.6)))
    )
    values = space.values(np.random.default_rng(0).standard_normal((2, 400_000)))
    assert np.corrcoef(values)[0, 1] == pytest.approx(-0.6, abs=0.004)


def test_known_values():
    assert_near(2.03476e-4, "5-x-y", XY)
    assert_near(0.0073667, "r-(2+s)", [["r", 1.47, 0.147, "normal"], ["s", -1, 0.1, "gumbel"]])


@pytest.mark.parametrize(("strength", "load"), list(itertools.product(NAMES, NAMES)))
def test_agrees_with_interference_for_every_pair(strength, load):
    table = [["R", 413, 56, strength], ["Q", 257, 39.4, load]]
    assert_near(xl.pf_interference(413, 56, 257, 39.4, strength, load), "R-Q", table)


@pytest.mark.parametrize(("name", "rho"), [("lognormal", 0.999), ("lognormal", -0.6), ("normal", 0.5)])
def test_agrees_with_interference_under_correlation(name, rho):
    mean = 296 if rho > 0.9 else 150
    table = [["R", 300, 30, name], ["Q", mean, 30, name]]
    expected = xl.pf_interference(300, 30, mean, 30, name, name, rho)
    assert_near(expected, "R-Q", table, corr=pair(rho))
    assert xl.pf_limit_state("R-Q", table, "form", pair(rho)) == pytest.approx(expected, rel=1e-6)


def test_perfect_correlation():
    assert_near(ndtr(-2.5), "5-x-y", XY, corr=pair(1))
    assert_near(ndtr(-3), "MIN(3-x,4-y)", XY, corr=pair(1))
    assert_near(2 * ndtr(-3), "MIN(3-x,3-y)", XY, corr=pair(-1))


@pytest.mark.parametrize("method", ["auto", "form", "fosm", "mc"])
def test_a_correlation_that_the_distributions_cannot_have_is_refused(method):
    # Two exponential variables cannot go below 1 - π²/6.
    with pytest.raises(xl.ArgumentError, match=r"cannot have; it must lie between -0.644934 and 1"):
        xl.pf_limit_state("x1-x2", alike(2, 1, 1, "exponential"), method, pair(-0.7))


def test_correlations_that_only_normal_variables_could_have_together_are_refused():
    corr = [[1, -0.45, -0.45], [-0.45, 1, -0.45], [-0.45, -0.45, 1]]
    with pytest.raises(xl.ArgumentError, match="cannot hold together"):
        xl.pf_limit_state("x1+x2+x3", alike(3, 1, 1, "exponential"), "auto", corr)


@pytest.mark.parametrize("method", ["fosm", "form"])
@pytest.mark.parametrize("offset", [5, 0, -2, 40])
def test_first_order_methods_are_exact_on_a_plane(method, offset):
    args = f"{offset}-x-y", XY, method
    beta = offset / math.sqrt(2)
    assert xl.beta_limit_state(*args) == pytest.approx(beta, abs=1e-7)
    assert xl.pf_limit_state(*args) == pytest.approx(ndtr(-beta), rel=1e-5, abs=0)
    assert xl.p_limit_state(*args) == pytest.approx(ndtr(beta))
    with pytest.raises(xl.ArgumentError, match="does not sample"):
        xl.pf_limit_state_error(*args)


@pytest.mark.parametrize(
    ("expression", "beta"),
    [
        ("EXP(5-x-y)-1", 5 / math.sqrt(2)),
        ("3-y+5*(x-0.5)^2", min(math.hypot(x, 3 + 5 * (x - 0.5) ** 2) for x in np.linspace(0, 1, 10001))),
        ("MIN(1000*(3-x),5-y)", 3),
        ("5-y-0.5*x^2", 3),  # the search first comes to rest on the saddle at y = 5
    ],
)
def test_form_finds_the_nearest_point(expression, beta):
    assert xl.beta_limit_state(expression, XY, "form") == pytest.approx(beta, abs=1e-4)


@pytest.mark.parametrize(
    "expression", ["3-x*y", "1+x^2+y^2+0.1*x", "IF(x>3,-1,1)", "EXP(x)", "IF(x>3,-1,5-x)"]
)
def test_form_that_does_not_converge_gives_no_number(expression):
    with pytest.raises(xl.ArgumentError, match="did not converge"):
        xl.pf_limit_state(expression, XY, "form")


def test_fosm_needs_a_slope():
    with pytest.raises(xl.ArgumentError, match="needs a slope"):
        xl.pf_limit_state("3-x*y", XY, "fosm")


def test_mc_states_the_binomial_error():
    pf = xl.pf_limit_state("2-x", XY, "mc", None, 50_000)
    error = xl.pf_limit_state_error("2-x", XY, "mc", None, 50_000)
    assert error == pytest.approx(math.sqrt(pf * (1 - pf) / 50_000), rel=1e-3)
    assert abs(pf - ndtr(-2)) < 4 * error


@pytest.mark.parametrize(
    ("expression", "words"), [("8-x", "saw no failure"), ("x-8", "nothing but failures")]
)
def test_mc_that_saw_one_outcome_only_says_so(expression, words):
    with pytest.raises(xl.ArgumentError, match=f"{words} in 1000 samples.*below 0.003"):
        xl.pf_limit_state(expression, XY, "mc", samples=1000)


@pytest.mark.parametrize("method", ["auto", "mc"])
def test_memory_does_not_grow_with_samples(method):
    xl.pf_limit_state("2-x-y", XY, method, samples=1000)
    tracemalloc.start()
    xl.pf_limit_state("2-x-y", XY, method, samples=3_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12e6
    with pytest.raises(xl.ArgumentError, match="at most 100000000"):
        xl.pf_limit_state("2-x-y", XY, method, samples=1e9)


def test_more_samples_give_auto_a_smaller_error():
    few, many = (xl.pf_limit_state_error("5-x-y", XY, samples=count) for count in (10_000, 1_000_000))
    assert many < few / 5


def test_a_tiny_p_keeps_its_digits():
    assert xl.p_limit_state("x+y-10", XY) == pytest.approx(ndtr(-10 / math.sqrt(2)), rel=0.02, abs=0)
    assert xl.beta_limit_state("x+y-10", XY) == pytest.approx(-10 / math.sqrt(2), abs=0.01)


def test_zero_itself_is_failure():
    assert_near(ndtr(-3), "MAX(0,3-x)", XY)
    assert xl.p_limit_state("MAX(0,x-4)", XY) == pytest.approx(ndtr(-4), rel=0.02)
    assert xl.pf_limit_state("MIN(0,x)", XY) == 1


@pytest.mark.parametrize("method", ["auto", "form", "fosm", "mc"])
def test_fixed_values_alone_fail_or_do_not(method):
    table = [["a", 2, 0], ["b", 1, 0, "weibull"], ["unused", 0, 1]]
    assert [xl.pf_limit_state(text, table, method) for text in ("a-b", "b-a", "a-2*b")] == [0, 1, 1]


@pytest.mark.parametrize("expression", ["1+x^2+y^2+0.1*x", "MAX(1,x)", "100-x", "2+SIN(x)", "1"])
def test_what_cannot_fail_gives_zero(expression):
    assert xl.pf_limit_state(expression, XY) == 0
    assert xl.p_limit_state(expression, XY) == 1
    with pytest.raises(xl.ArgumentError, match="no failure was found"):
        xl.beta_limit_state(expression, XY)


def test_a_search_with_nothing_to_follow_does_not_claim_zero():
    with pytest.raises(xl.ArgumentError, match="no failure was found, and expression is flat"):
        xl.pf_limit_state("SIGN((x-3)^2+(y-3)^2-1E-9)", XY)


@pytest.mark.parametrize("method", ["auto", "form", "fosm", "mc"])
def test_undefined_where_it_matters(method):
    with pytest.raises(xl.ArgumentError, match=r"undefined with a probability of 0.16.*character 3, SQRT\(-"):
        xl.pf_limit_state("z-SQRT(x^3)", [["z", 8, 1], ["x", 1, 1]], method)


def test_whether_undefined_matters_depends_on_pf():
    table = [["x", 5, 1], ["y", 0, 1]]
    assert_near(ndtr(-2), "2-y+0*SQRT(x)", table)
    with pytest.raises(xl.ArgumentError, match=r"undefined with a probability of 2\.9e-07"):
        xl.pf_limit_state("5-y+0*SQRT(x)", table)
    assert_near(ndtr(-4), "IF(x>0, 2-SQRT(x), 1)", XY)


def test_worksheet_functions_in_the_expression():
    table = [["w", 400, 50], ["m", 6, 0], ["limit", 413, 56]]
    assert_near(xl.pf_interference(413, 56, 800 / 3, 100 / 3), "limit-GEAR_BENDING_STRESS(w,m,4)", table)
    with pytest.raises(xl.ArgumentError, match="GEAR_BENDING_STRESS: wFt is -"):
        xl.pf_limit_state("limit-GEAR_BENDING_STRESS(w-350,m,4)", table)


def test_four_functions_cost_one_solution(monkeypatch):
    calls, solve = [], auto.solve
    monkeypatch.setattr(auto, "solve", lambda *args: calls.append(1) or solve(*args))
    p, pf, beta, _ = (
        cells.call(name, ["4.321-x-y", XY])
        for name in ("P_LIMIT_STATE", "PF_LIMIT_STATE", "BETA_LIMIT_STATE", "PF_LIMIT_STATE_ERROR")
    )
    assert (len(calls), p, beta) == (1, 1 - pf, -ndtri(pf))


def test_the_same_number_in_another_process_and_with_calcs_blanks():
    text = f"30-({each('{}^2', 6)})"
    code = f"import xlreliability as xl; print(xl.pf_limit_state({text!r}, {standard(6)}))"
    env = {**os.environ, "PYTHONHASHSEED": "7", "OPENBLAS_NUM_THREADS": "1"}
    there = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True, env=env)
    here = xl.pf_limit_state(text, standard(6))
    assert float(there.stdout) == here
    assert cells.call("PF_LIMIT_STATE", [text, standard(6), 0.0, 0.0, 0.0, 0.0], blank_is_zero=True) == here
    assert xl.pf_limit_state(text, standard(6), seed=1) != here


@pytest.mark.parametrize(("method", "tolerance"), [("auto", 0.2), ("form", 1e-5), ("fosm", 1e-5), ("mc", 3)])
@pytest.mark.parametrize("p", [0.01, 0.5, 0.999])
def test_design_against_its_closed_form(method, tolerance, p):
    expected = 257 + ndtri(p) * math.sqrt(56**2 + 39.4**2 - 56 * 39.4)
    found = xl.design_for_p(p, "R-Q", RQ, "r", 0, 5000, method, pair(0.5))
    assert found == pytest.approx(expected, abs=tolerance)


def test_design_of_a_size_is_smooth_enough_to_chart():
    table = [["R", 413, 56, "lognormal"], ["Q", 257, 39.4, "lognormal"], ["m", 6, 0]]
    targets = ndtr(np.linspace(2.9, 3.1, 6))
    sizes = xl.design_for_p(targets, "R-Q*6/m", table, "m", 1, 50)
    exact = xl.size_for_p(targets, 6, 413, 56, 257, 39.4, 1, "lognormal", "lognormal")
    assert np.abs(sizes - exact).max() < 0.06 * np.diff(exact).min()


def test_design_where_p_falls_and_an_end_is_far_safer_than_its_undefined_cases():
    table = [["R", 36, 6], ["Q", 1, 0]]
    found = xl.design_for_p(0.999, "SQRT(R)-Q", table, "Q", 0.001, 6)
    assert found == pytest.approx(math.sqrt(36 - 6 * ndtri(0.999)), rel=1e-3)


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (
            (0.999, "R-Q", RQ, "R", 257, 413),
            r"outside what lo and hi give: 0.5 with R at 257, and 0.989 at 413",
        ),
        ((0.999, "R-Q", RQ, "R", 500, 400), "less than hi"),
        ((0.999, "R-Q", RQ, "S", 300, 600), "one of the names"),
        ((0.999, "R-300", RQ, "Q", 300, 600), "does not use"),
        ((0.999, "R-1", [["R", 2, 1, "weibull"]], "R", 0, 9), "lo is 0; it must be greater than 0"),
        ((0.999999, "R-Q", RQ, "R", 300, 900, "mc"), "too few samples"),
        ((0.999, "INT(d)-x", [["d", 1, 0], ["x", 0, 1]], "d", 1, 6, "fosm"), "jumps past it at 4"),
        (
            (0.999, "3-x/d", [["d", 1, 0], ["x", 0, 1]], "d", 0, 6),
            "with a mean of 0 for d, .*division by zero",
        ),
    ],
)
def test_design_says_what_is_wrong(args, words):
    with pytest.raises(xl.ArgumentError, match=words):
        xl.design_for_p(*args)
