"""The cell rules, and the same rules from Python."""

import math
import random

import numpy as np
import pytest

import xlreliability as xr
from xlreliability import CellError
from xlreliability.arguments import Number
from xlreliability.catalogue import FUNCTIONS
from xlreliability.cells import call, call_many
from xlreliability.number_text import AmbiguousNumber, parse_number

NUM, VALUE, DIV = CellError("#NUM!"), CellError("#VALUE!"), CellError("#DIV/0!")


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "413": 413,
        " 39,4 ": 39.4,
        "0,667": 0.667,
        "101.844": 101.844,
        "1234,567": 1234.567,
        "881\u00a0000": 881_000,
        "1,234.5": 1234.5,
        "1.234,5": 1234.5,
        "1,234,567": 1_234_567,
        "\u22125E-4": -0.0005,
        "99,9 %": 0.999,
        ".5": 0.5,
    }.items(),
)
def test_numbers_typed_as_text(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["881,000", "1,008", "881.000", "1.250"])
def test_text_that_reads_two_ways(text):
    with pytest.raises(AmbiguousNumber):
        parse_number(text)
    assert parse_number(text, decimal=text[-4]) == float(text.replace(",", "."))


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1_000", "1e999", "12 mm", "1,2,3", "1 2", ".", "1.2.2026", "٣"]
)
def test_text_that_is_no_number(text):
    with pytest.raises(ValueError, match=r"not a number|too large"):
        parse_number(text)


@pytest.mark.parametrize(
    ("args", "error", "sentence"),
    [
        ((600, None), VALUE, "RANGE_SD: hi is blank; it must be a number"),
        ((600, ""), VALUE, "hi is blank"),
        ((True, 750), VALUE, "lo is TRUE"),
        (("low", 750), VALUE, 'lo is "low"'),
        ((600, "881,000"), VALUE, "reads both as thousands and as a decimal"),
        ((600,), VALUE, "hi is missing; write RANGE_SD(lo, hi, [sigmas=3])"),
        ((1, 2, 3, 4), VALUE, "4 arguments are too many"),
        ((600, 750, 0), NUM, "sigmas is 0; it must be greater than 0"),
        ((math.nan, 750), NUM, "lo is nan"),
        ((-1.7e308, 1.7e308, 1e-9), NUM, "not a finite number"),
        (("low", DIV), DIV, "hi is the error #DIV/0!"),
    ],
)
def test_each_failure_has_its_error_and_sentence(args, error, sentence):
    result = call("RANGE_SD", args)
    assert result == error
    assert sentence in result.message


@pytest.mark.parametrize("blank", [None, "", " ", [[None]]])
def test_a_blank_optional_argument_is_its_default(blank):
    assert call("range_sd", (600, "750", blank)) == 25


def test_where_a_blank_arrives_as_zero():
    assert call("RANGE_SD", (0.0, 750.0, 0.0), blank_is_zero=True) == 125
    args = (413.0, 56.0, 257.0, 39.4)
    assert call("P_INTERFERENCE", (*args, 0.0, 0.0, 0.0), blank_is_zero=True) == call("P_INTERFERENCE", args)


def test_ranges_broadcast_and_a_bad_element_spoils_only_itself():
    results = call("RANGE_MEAN", ([[1.0], [None], [DIV], ["3"]], [[2.0, 5.0]]))
    assert results == [[1.5, 3], [VALUE, VALUE], [DIV, DIV], [NUM, 4]]
    mismatch = call("RANGE_MEAN", ([[1.0], [2.0]], [[3.0], [4.0], [5.0]]))
    assert (mismatch, "lo is 2 by 1, hi is 3 by 1" in mismatch.message) == (VALUE, True)


def test_paired_lists_skip_rows_that_are_blank_in_both():
    def equivalent(loads, cycles):
        return call("EQUIVALENT_LOAD", ([[load] for load in loads], [cycles], 2.0))

    assert equivalent([1.0, None, 7.0], [1.0, "", 1.0]) == pytest.approx(5)
    assert "cycles (item 2) is blank" in equivalent([1.0, 2.0], [1.0, None]).message
    assert "equally long" in equivalent([1.0, 2.0], [1.0, 2.0, 3.0]).message
    assert equivalent([1.0, DIV], [1.0, 2.0]) == DIV


def test_python_gives_floats_and_arrays():
    assert type(xr.range_mean(np.int64(1), np.array(2.0))) is float
    np.testing.assert_array_equal(xr.range_mean([[0], [2]], np.array([2, 4])), [[1, 2], [2, 3]])
    assert xr.range_sd(hi=750, lo=600) == 25
    assert xr.range_mean([], 1).shape == (0,)


@pytest.mark.parametrize("lo", [[1, 9], [1, True], np.ma.masked_equal([1, 2], 2), np.array([1, np.nan])])
def test_python_raises_at_the_first_bad_element(lo):
    with pytest.raises(ValueError, match=r"RANGE_MEAN: lo is .*\(at index 1\)"):
        xr.range_mean(lo, 5)


ON_SINGLE_CELLS = [f for f in FUNCTIONS.values() if all(p.broadcasts for p in f.parameters[: f.required])]


@pytest.mark.parametrize("function", ON_SINGLE_CELLS, ids=lambda function: function.name)
def test_on_any_cells_a_batch_equals_single_calls_and_never_gives_nan(function):
    rng = random.Random(function.name)
    odd = [None, "", "2,5", "x", True, DIV, 0.0, -1.0, 1e-300, 1e300]

    def cell(parameter):
        if rng.random() < 0.08:
            return rng.choice(odd)
        if not isinstance(parameter.kind, Number):
            return rng.choice(parameter.kind.names)
        usual = [x for x in (0.0, 0.1, 0.9, 1.5, 20.0, 100.0, 400.0) if parameter.kind.holds(x)]
        return None if parameter.optional and rng.random() < 0.5 else rng.choice(usual)

    calls = [[cell(p) for p in function.parameters if p.broadcasts] for _ in range(60)]
    for args, batched in zip(calls, call_many(function.name, calls), strict=True):
        single = call(function.name, args)
        if isinstance(single, CellError):
            assert (batched, batched.message) == (single, single.message)
            assert single.message.startswith(f"{function.name}: ")
        else:
            assert math.isfinite(single)
            assert batched == pytest.approx(single, rel=1e-12, abs=0), args
