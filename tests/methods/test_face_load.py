import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import xlreliability as xl

# Ft, C and Zeps of the 5.5 × 6.5 m mill.
MILL = (881000, 8, 0.667)


def test_misalignment_of_the_smaller_mill_is_as_published():
    assembly = xl.misalign_assembly(0.052e-3, 0.052e-3, 0.3e-3, 0.3e-3)
    assert xl.misalign_runout(1.2, 6200) + assembly == pytest.approx(0.502e-3, abs=0.5e-6)


def test_misalignments_at_their_limits():
    assert xl.misalign_service(2, 8000, 20) == 2 / 8000
    assert xl.misalign_service(2, 8000, 115, 25) == pytest.approx(0, abs=1e-18)
    assert xl.misalign_lead(40, 800, 60) == pytest.approx(0.025e-3)
    assert xl.misalign_assembly(0, 0, 1e-3, 0, 60) == pytest.approx(0.5e-3)
    assert xl.misalign_assembly(0, 0, 0, 1e-3, 30) == pytest.approx(0.5e-3)


def test_the_two_parts_add_to_the_total():
    ratio = np.linspace(0, 1, 5)
    parts = xl.misalign_residual(2e-4, 3e-4, ratio) + xl.misalign_runin(2e-4, 5e-4, ratio, 7e-4)
    assert_allclose(parts, 17e-4)
    assert xl.misalign_residual(2e-4, 3e-4, 1) == 3e-4


@pytest.mark.parametrize(
    ("gamma", "KA", "KHv", "limit", "width", "factor"),
    [
        (0.5e-3, 4, 1.1, 1.8, 900, 1.7),
        (0.5e-3, 1.1, 1.1, 1.8, 500, 1.8),
        (2.0 / 7100, 1.1, 1.1, 1.9, 700, 1.9),
        (1.2 / 7100, 1.1, 1.1, 1.9, 900, 1.9),
        (0.7 / 7100, 1.1, 1.1, 1.9, 900, 1.5),
        (2.0 / 7100, 1.1, 2, 1.9, 900, 1.8),
        (1.2 / 7100, 1.1, 2, 1.9, 900, 1.5),
        (0.7 / 7100, 1.1, 2, 1.9, 900, 1.3),
    ],
)
def test_the_published_table_of_the_larger_mill(gamma, KA, KHv, limit, width, factor):
    args = (900, gamma, *MILL, KA, KHv, 20.1, limit)
    assert round(xl.khbeta(*args), 1) == factor
    assert xl.khbeta_width(*args) == pytest.approx(width, rel=0.015)


def test_the_loaded_width_is_the_face_that_would_just_reach_the_limit():
    gamma = np.array([-2e-3, 0.3e-3, 1e-3])
    assert_allclose(xl.khbeta(xl.khbeta_width(900, gamma, *MILL, K_limit=1.9), gamma, *MILL), 1.9)


def test_aligned_teeth_share_the_load_evenly():
    assert xl.khbeta(900, 0, *MILL) == xl.khbeta_iso(900, 0, 881000, 12) == xl.kfbeta(1, 900, 56) == 1
    assert xl.khbeta_width(900, 0, *MILL) == 900


def test_the_inverses_round_trip():
    K, rest = np.array([1.01, 1.8, 4.05]), (1.1, 1.3, 25)
    assert_allclose(xl.khbeta(900, xl.misalign_for_khbeta(K, 900, *MILL, *rest), *MILL, *rest), K)
    stiffness = xl.stiffness_for_khbeta(K, 900, -4e-4, 881000, 0.87, *rest)
    assert_allclose(xl.khbeta(900, -4e-4, 881000, stiffness, 0.87, *rest), K)


@pytest.mark.parametrize("gamma", [5e-5, 1.8e-4, -9e-4])
def test_the_iso_factor_is_that_of_a_row_of_springs(gamma):
    gaps = 1000 * abs(gamma) * (np.arange(9000) + 0.5) / 10
    mean_load = 881000 / 900
    approach = optimize.brentq(lambda d: np.mean(12 * np.maximum(d - gaps, 0)) - mean_load, 0, 1e4)
    assert xl.khbeta_iso(900, gamma, 881000, 12) == pytest.approx(12 * approach / mean_load, rel=1e-6)


def test_the_iso_factor_takes_a_light_load_as_100_newtons_a_millimetre():
    assert xl.khbeta_iso(100, 1e-4, 500, 12) == xl.khbeta_iso(100, 1e-4, 10000, 12) == pytest.approx(1.6)


def test_stiffness_rises_with_teeth_towards_that_of_two_racks():
    assert np.all(np.diff(xl.mesh_stiffness([17, 35, 100], 252)) > 0)
    assert xl.mesh_stiffness(1e12, 1e12) == pytest.approx(1 / 0.04723)


def test_root_factor_of_narrow_and_of_wide_teeth():
    assert_allclose(xl.kfbeta(2, [10, 30, 1e12], 10), [2 ** (9 / 13), 2 ** (9 / 13), 2])


@pytest.mark.parametrize("seed", range(20))
def test_gauges_against_a_sampled_line(seed):
    random = np.random.default_rng(seed)
    positions = np.linspace(40, 760, 7) + random.uniform(-30, 30, 7)
    stresses = np.maximum(100 - random.uniform(0, 0.3) * positions + random.normal(0, 3, 7), 0)
    line = np.polyfit(positions[stresses > 0], stresses[stresses > 0], 1)
    load = np.maximum(np.polyval(line, np.linspace(0, 800, 100_001)), 0)
    for places in (positions, 800 - positions):
        assert xl.khbeta_measured(places, stresses, 800) == pytest.approx(load.max() / load.mean(), rel=1e-4)
        assert xl.loaded_width_measured(places, stresses, 800) == pytest.approx(
            800 * np.mean(load > 0), rel=1e-4
        )


def test_gauges_on_an_even_load_and_on_several_widths():
    assert xl.khbeta_measured([100, None, 700], [50, None, 50], 800) == 1
    assert xl.loaded_width_measured([0, 100, 200], [4, 3, 2], [300, 400, 800]).tolist() == [300, 400, 400]


@pytest.mark.parametrize(
    ("function", "args", "words"),
    [
        (xl.misalign_residual, (1e-4, 1e-4, 85), "load_ratio is 85; it must be at least 0 and at most 1"),
        (xl.khbeta_width, (900, 1e-4, *MILL, 1, 1, 20, 1), "K_limit is 1; it must be greater than 1"),
        (xl.misalign_for_khbeta, (0.9, 900, *MILL), "K is 0.9; it must be at least 1"),
        (xl.stiffness_for_khbeta, (1.7, 900, 0, 881000, 0.87), "STIFFNESS_FOR_KHBETA: gamma is 0"),
        (xl.mesh_stiffness, (2, 2, 3, 3), "x1 is 3 and x2 is 3"),
        (xl.khbeta_measured, ([100, 900], [5, 4], 800), "positions holds 900; each must be from 0 to bw"),
        (xl.khbeta_measured, ([100, 700], [5, 0], 800), "KHBETA_MEASURED: stresses must be above 0 at two"),
        (xl.khbeta_measured, ([100, 700], [-5, -4], 800), "enter compressive readings as positive"),
        (
            xl.loaded_width_measured,
            ([0.1] * 3, [5, 4, 3], 800),
            "LOADED_WIDTH_MEASURED: .* two or more positions",
        ),
        (xl.loaded_width_measured, ([1, 2, 3], [5, 4], 800), "must be equally long"),
    ],
)
def test_errors(function, args, words):
    with pytest.raises(ValueError, match=words):
        function(*args)
