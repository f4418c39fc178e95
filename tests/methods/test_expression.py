import math
import random
import re

import numpy as np
import pytest

import xlreliability as xl
from tests.random_expressions import random_expression
from xlreliability.methods.expression import Program, parse
from xlreliability.workbook.single_formula import evaluate_formula

TABLE = [["x", 2, 0.1], ["y", 3, 0.1]]


def value(text, table=TABLE):
    return xl.propagate_mean(text, table)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", 4),
        ("0-2^2", -4),
        ("2^3^2", 64),
        ("2^-2", 0.25),
        ("2^-2^2", 0.0625),
        ("50%", 0.5),
        ("200%%", 0.02),
        ("4^50%", 2),
        ("-x^2", 4),
        ("--x", 2),
        ("1-+-x", 3),
        ("12/x/y", 2),
        ("1-x-y", -4),
        ("1+x*y^2", 19),
        (" = x +\n\u00a0Y ", 5),
        ("x\u2212y", -1),
        (".5+5.+1E2+1.5e-1", 105.65),
        ("x+1>=y", 1),
        ("(x<>y)+(x=y)+(x<y)+(x<=1)", 2),
        ("(x>1)=TRUE", 1),
        ("TRUE+true()+FALSE", 2),
        ("IF(x>y,1)", 0),
        ("if(x, 5, 6)", 5),
        ("IF(AND(x>1,y>1,NOT(OR(x>5,y>5))),7,8)", 7),
        ("MIN(x,y,1)+MAX(x,y)+SUM(x,y,4)", 13),
        ("PRODUCT(x,y,4)+SUMSQ(x,y)+AVERAGE(x,y)", 39.5),
        ("ABS(-x)+SIGN(-y)+INT(-2.5)", -2),
        ("SQRT(16)+POWER(x,y)+POWER(-2,5)", -20),
        ("LN(EXP(x))+LOG(1000)+LOG10(100)+LOG(8,x)", 10),
        ("SIN(PI()/6)+COS(RADIANS(60))+TAN(PI()/4)", 2),
        ("COT(PI()/4)+SEC(PI()/3)+CSC(PI()/6)", 5),
        ("DEGREES(ASIN(0.5)+ACOS(0.5)+ATAN(1)+ACOT(-1))", 270),
        ("DEGREES(ATAN2(-1,0))+DEGREES(ATAN2(0,1))", 270),
        ("COSH(x)^2-SINH(x)^2+ATANH(TANH(x))+ASINH(SINH(y))+ACOSH(COSH(y))", 9),
        ("IF(x>5,SQRT(-1),y)", 3),
        ("IF(x<5,y,1/0)", 3),
        ("GEAR_BENDING_STRESS(600,6,x)", 200),
        ("gear_bending_stress(600,6,x,,y)", 600),
        ('P_INTERFERENCE(y,0.3,x,0.4,"Normal","normal")', 0.9772498680518208),
    ],
)
def test_excel_syntax_and_precedence(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-13)


def test_names_may_be_greek_cyrillic_cell_addresses_or_those_of_functions():
    table = [["σ₋₁", 1, 0], ["Сила", 2, 0], ["d1", 4, 0], ["µ", 8, 0], ["pi", 16, 0], ["E1", 32, 0]]
    assert value("Σ₋₁+сИЛА+D1+μ+PI+e1+0*PI()", table) == 63


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,43*x", 0.86),
        ("MAX(0,5;x/8)", 0.5),
        ("MAX(0.5;x/8)", 0.5),
        ("IF(x>1,5;2,5E-1;3)", 0.25),
        ("SQRT(0,5*x)", 1),
        ("LOG(8;2)", 3),
        # Commas between digits that can only part arguments.
        ("MAX(0,5*x)", 10),
        ("MIN(1,5,x)", 1),
        ("IF(x>1,5,7)", 5),
        ("IF(x>1,5)", 5),
        ("POWER(2,3)", 8),
        ("LOG(8,2)", 3),
        ("LOG(x+98,10)", 2),
        ("LOG(6.25,2.5)", 2),
    ],
)
def test_decimal_commas_and_semicolons(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x+zeta", '"zeta" at character 3, which is not in variables'),
        ("=x+х", "Did you mean x\\? It is written in another alphabet"),
        ("x²", '"x²"'),
        ("PI*x", r"write PI\(\)"),
        ("SQR(x)", "Did you mean SQRT"),
        ("КОРЕНЬ(x)", "English names"),
        ("x(y+1)", r"write x\*\("),
        ("2x", r"character 2; an operator such as \* is missing"),
        ("x**2", "character 3.*\\^ for a power"),
        ("x+", "ends too early"),
        ("=", "ends too early"),
        ("(x+(y)", "character 1 that is never closed"),
        ("x)", "character 2 that closes nothing"),
        ("$A$1", "cannot refer to cells"),
        ("1<x<3", r"AND\(1<x, x<3\)"),
        ("SQRT(x,y)", "2 arguments to SQRT at character 1; it takes 1"),
        ("MAX()", "0 arguments"),
        ("IF(x,,1)", "leaves out an argument"),
        ('x+"1"', "where a number must be"),
        ("1e999", "too large"),
        ("LOG(2,5*x)", "reads two ways"),
        ("LOG(x*1,2)", "reads two ways"),
        ("0,5*MAX(x,y)", "decimal comma"),
        ("0,5*MAX(0,1)", "decimal comma"),
        ("0,5*zeta", '"zeta"'),
        ("MAX(x,y;1)", "between two digits"),
        ("GEAR_BENDING_STRESS(x,,y)", "leaves out m"),
        ('P_INTERFERENCE(y,1,x,1,"normol")', "Did you mean normal"),
        ("P_INTERFERENCE(y,1,x,1,x)", "wrong distR"),
        ('PROPAGATE_MEAN("x",x)', "takes a range"),
        ('__import__("os")', "unknown function"),
        ("x.__class__", "not in variables"),
        ("x+" * 4096 + "x", "the limit is 8192"),
        ("(" * 65 + "x" + ")" * 65, "more than 64 brackets"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_expression_is_refused_with_its_cause(text, words):
    with pytest.raises(xl.ArgumentError, match=words) as caught:
        value(text)
    assert caught.value.code == "#VALUE!"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1+SQRT(x-y)", r"at character 3, SQRT\(-1\) has no value"),
        ("1/(1/(x-2))", "at character 5, 1/0 is a division by zero"),
        ("(x-y)^0.5", r"\(-1\)\^0.5 is a power with no real value"),
        ("(x-2)^0", r"0\^0"),
        ("LN(x-2)^0", r"LN\(0\)"),
        ("1^LN(-x)", r"LN\(-2\)"),
        ("LOG(x,0)", "LOG"),
        ("LOG(x,1)", "LOG"),
        ("ATAN2(0,x-2)", "ATAN2"),
        ("1/EXP(1000)", "EXP"),
        ("1E308*x", "too large"),
        ("MAX(1,ASIN(x))", "ASIN"),
        ("IF(LN(-x)>0,1,2)", "LN"),
        ("IF(x>5,LN(-1),ACOS(y))", "ACOS"),
        ("OR(TRUE,1/0)", "division by zero"),
        ("GEAR_BENDING_STRESS(1,x-y,1)", "GEAR_BENDING_STRESS: m is -1; it must be greater than 0"),
    ],
)
def test_an_undefined_step_is_never_swallowed(text, words):
    with pytest.raises(xl.ArgumentError, match=words) as caught:
        value(text)
    assert caught.value.code == "#NUM!"


def test_the_longest_and_deepest_expressions_allowed():
    assert value("x+" * 4095 + "x") == 8192
    assert value("-" * 8190 + "x") == 2
    assert value("ABS(" * 64 + "x" + ")" * 64) == 2


def test_on_arrays_an_undefined_point_spoils_only_itself():
    program = Program(parse("IF(x>0, GEAR_BENDING_STRESS(6,x,1), SQRT(x+1))", ("x",)))
    np.testing.assert_array_equal(program(np.array([[-2.0, -1, 0, 3]])), [[np.nan, 0, 1, 2]])


def test_any_text_gives_a_number_or_a_sentence():
    words = [*"xy0123()(),,;.+-*/^%<>=\" \n\0$'{σ", "1e9", "IF(", "MAX(", "LOG(", "PI()", "TRUE", "DENSITY("]
    rng = random.Random(1)
    numbers = 0
    for _ in range(6000):
        text = "".join(rng.choices(words, k=rng.randint(1, 8)))
        try:
            assert math.isfinite(value(text))
            numbers += 1
        except xl.ArgumentError as error:
            assert str(error).startswith("PROPAGATE_MEAN: expression ")
    assert numbers > 200


def test_random_expressions_agree_with_the_workbook_engine():
    rng = random.Random(2)
    numbers = errors = 0
    for _ in range(250):
        text = random_expression(rng, ["x", "y"], 3)
        at = {name: round(rng.uniform(-2, 3), 3) for name in "xy"}
        table = [[name, mean, 0] for name, mean in at.items()]
        expected = evaluate_formula(re.sub("[xy]", lambda name, at=at: f"({at[name[0]]})", text))
        if isinstance(expected, xl.CellError):
            errors += 1
            with pytest.raises(xl.ArgumentError, match="undefined"):
                value(text, table)
        else:
            numbers += 1
            assert value(text, table) == pytest.approx(expected, rel=1e-9, abs=1e-12), (text, at)
    assert numbers > 100 and errors > 30
