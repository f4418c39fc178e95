import numpy as np
import pytest
from numpy.testing import assert_allclose

import xlreliability as xl

LOADS, CYCLES = np.array([8, 14, 17, 21]), np.array([5000, 3000, 1500, 500])


@pytest.mark.parametrize(("cutoff", "base"), [(0, None), (14, None), (12.85, 1e6)])
def test_the_equivalent_load_does_the_same_damage_by_miners_rule(cutoff, base):
    def life(load):
        return 2e6 * (10 / load) ** 6

    counts = cutoff < LOADS
    damage = np.sum(CYCLES[counts] / life(LOADS[counts]))
    equivalent = xl.equivalent_load(LOADS, CYCLES, 6, cutoff, base)
    assert (base or CYCLES[counts].sum()) / life(equivalent) == pytest.approx(damage)


def test_the_equivalent_load_runs_from_the_mean_to_the_peak_without_overflow():
    assert_allclose(xl.equivalent_load(LOADS * 1e9, CYCLES, [1, 1e6]), [11.8e9, 21e9], rtol=1e-5)


def test_on_a_fixed_base_harmless_loads_are_equivalent_to_none():
    assert xl.equivalent_load(LOADS, CYCLES, 6, 21, 1e4) == xl.equivalent_load([0], [5], 6, 0, 1e4) == 0


def test_endurance_of_a_part():
    assert xl.part_endurance(xl.endurance_limit(800, 0.5), 1.6) == 250
    assert xl.endurance_cv(0.02, 0.03, 0.06) == pytest.approx(0.07)


@pytest.mark.parametrize("bore", [0, 40, 100])
def test_fit_pressure_closes_the_interference_by_lames_solution(bore):
    E, nu = 200000, 0.28
    q = xl.fit_pressure(0.034, 110, 135, bore, E, nu)

    def growth(inner, outer, p_inner, p_outer):
        # Radial stress is A - B/r², and hoop stress A + B/r².
        A = (p_inner * inner**2 - p_outer * outer**2) / (outer**2 - inner**2)
        B = (p_inner - p_outer) * inner**2 * outer**2 / (outer**2 - inner**2)
        return 110 * (A + B / 55**2 - nu * (A - B / 55**2)) / E

    assert growth(55, 67.5, q, 0) - growth(bore / 2, 55, 0, q) == pytest.approx(0.034)


def test_a_clearance_gives_no_pressure():
    assert xl.fit_pressure([-0.01, 0], 110, 135).tolist() == [0, 0]


def test_the_fretting_factor_levels_off_without_a_step():
    assert_allclose(xl.fretting_factor([149.999, 150, 400], 675, 25), 4.5, rtol=2e-4)
    assert_allclose(xl.fretting_factor(200, 675, [0, 24.999, 90]), [4.5 * 0.65, 4.5, 4.5], rtol=2e-5)


def test_the_chain_of_the_frame_saw_shaft():
    factor = xl.k_sigma_d(xl.fretting_factor(110, 675, xl.fit_pressure(0.034, 110, 135)), 0.9)
    assert xl.fatigue_safety(xl.endurance_limit(675), factor, 64, 0.1, 64) == pytest.approx(1.25147, abs=5e-6)


def test_a_plain_specimen_at_its_limit_has_no_margin():
    assert xl.fatigue_safety(290, xl.k_sigma_d(1), 290) == 1
    assert xl.k_sigma_d(3, 0.5, 2) == 2


@pytest.mark.parametrize(
    ("function", "args", "words"),
    [
        (
            xl.equivalent_load,
            (LOADS, CYCLES, 6, 21),
            "EQUIVALENT_LOAD: cutoff is 21; one of the loads above it",
        ),
        (xl.equivalent_load, ([8, -1], [5, 5], 6), r"loads \(item 2\) is -1; it must be at least 0"),
        (xl.endurance_limit, (675, 43), "ratio is 43; it must be greater than 0 and at most 1"),
        (xl.fit_pressure, (0.03, 110, 135, 110), "bore is 110; it must be less than d, which is 110"),
        (xl.fit_pressure, (0.03, 110, 100), "d_outer is 100; it must be greater than d"),
        (xl.fretting_factor, (0.11, 675, 11), "d is 0.11; it must be at least 1"),
        (xl.k_sigma_d, (0.2, 2), "k_over_eps is 0.2 and beta is 2"),
        (xl.fatigue_safety, (290, 3, 0), "FATIGUE_SAFETY: sigma_a is 0 and sigma_m is 0"),
        (xl.fatigue_safety, (290, 3, 1, 0.1, -50), "must be greater than 0"),
    ],
)
def test_errors(function, args, words):
    with pytest.raises(ValueError, match=words):
        function(*args)
