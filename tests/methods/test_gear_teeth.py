import numpy as np
import pytest

import xlreliability as xl


def test_unit_load_is_the_tangential_force_over_the_width():
    force = 600 / 0.060
    assert xl.gear_unit_load(600, 50, 120) == pytest.approx(force / 50)
    assert xl.gear_unit_load(600, 50, 120, 2, 3, 5) == pytest.approx(30 * force / 50)


def test_bending_stress_is_that_of_lewis_cantilever():
    force, width, module, height, thickness = 9000, 60, 6, 11, 12
    form_factor = 6 * height * module / thickness**2
    stress = force * height / (width * thickness**2 / 6)
    assert xl.gear_bending_stress(force / width, module, form_factor) == pytest.approx(stress)
    assert xl.gear_bending_stress(force / width, module, form_factor, 0.5, 0.8) == pytest.approx(0.4 * stress)


@pytest.mark.parametrize("u", [1, 3.5, None])
@pytest.mark.parametrize("alpha", [14.5, 20, 25])
def test_contact_stress_is_that_of_hertz_cylinders(u, alpha):
    force, width, d1, modulus = 15000, 60, 120, 206000 / (2 * (1 - 0.3**2))
    radius = d1 / 2 * np.sin(np.radians(alpha))
    curvature = 1 / radius + (1 / (u * radius) if u else 0)
    hertz = np.sqrt(force / np.cos(np.radians(alpha)) / width * modulus * curvature / np.pi)
    assert xl.gear_contact_stress(force, width, d1, 1, 1, u, alpha) == pytest.approx(hertz, rel=1e-4)


@pytest.mark.parametrize(
    ("function", "factors"),
    [(xl.gear_allowable_bending, 7), (xl.gear_allowable_peak, 5), (xl.gear_allowable_contact, 5)],
)
def test_every_factor_of_an_allowable_stress_counts_once(function, factors):
    primes = [2, 3, 5, 7, 11, 13, 17][:factors]
    assert function(900, 1.5) == 600
    assert function(900, 1.5, *primes) == 600 * np.prod(primes)


def test_ranges_of_the_stone_saw_give_the_published_strengths():
    fatigue = xl.gear_allowable_bending(
        [855, 1045], [1.95, 1.55], [0.93, 0.95], [1, 1.1], 1, [0.6, 0.75], [1, 1.1]
    )
    peak = xl.gear_allowable_peak([2385, 2915], [2.2, 1.75], [0.93, 0.95], [1, 1.1], [0.95, 1])
    assert (round(xl.range_mean(*fatigue)), round(xl.range_sd(*fatigue))) == (413, 56)
    assert (round(xl.range_mean(*peak)), round(xl.range_sd(*peak), 1)) == (1349, 130.5)


def test_peak_stress_follows_the_torque():
    assert xl.gear_peak_stress(200, 1500, 500) == 600


def test_errors():
    with pytest.raises(ValueError, match="GEAR_UNIT_LOAD: bw is 0; it must be greater than 0"):
        xl.gear_unit_load(600, 0, 120)
    with pytest.raises(ValueError, match="alpha is 90; it must be greater than 0 and less than 90"):
        xl.gear_contact_stress(15000, 60, 120, 1, 1, alpha=90)
