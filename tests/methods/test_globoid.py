import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import xlreliability as xl

PAIR = (5, 40, 2, 130)
ALPHA = np.radians(20)
BASE = 100 * np.cos(ALPHA)
INDICES = (
    xl.globoid_sliding_speed,
    xl.globoid_sum_speed,
    xl.globoid_slip_spur,
    xl.globoid_slip_globoid,
    xl.globoid_curvature,
    xl.globoid_angle,
)


def involute(r):
    pressure = np.arccos(BASE / r)
    angle = np.pi + np.tan(ALPHA) - ALPHA - np.tan(pressure) + pressure
    return np.array([r * np.cos(angle), r * np.sin(angle)])


def arc(r):
    """A circular flank of radius 40 through the pitch point, with its centre 85 from the axis."""
    angle = (
        np.pi
        - np.arccos((100**2 + 85**2 - 40**2) / (200 * 85))
        + np.arccos((r**2 + 85**2 - 40**2) / (2 * r * 85))
    )
    return np.array([r * np.cos(angle), r * np.sin(angle)])


def derivative(f, x, h):
    return (8 * (f(x + h) - f(x - h)) - f(x + 2 * h) + f(x - 2 * h)) / (12 * h)


class RigidBodies:
    """Contact from the motion of two rigid wheels, with every derivative taken by differences."""

    def __init__(self, flank, z2, aw, shaft_angle):
        self.flank, self.centre = flank, np.array([-aw, 0, 0])
        self.spin = 40 / z2 * np.array([0, np.sin(np.radians(shaft_angle)), np.cos(np.radians(shaft_angle))])

    def point(self, r, phi, z):
        x, y = self.flank(r)
        return np.array([x * np.cos(phi) - y * np.sin(phi), x * np.sin(phi) + y * np.cos(phi), z])

    def tangent(self, r, phi):
        return derivative(lambda r: self.point(r, phi, 0), r, 0.02)

    def sliding(self, point):
        return np.cross([0, 0, 1], point) - np.cross(self.spin, point - self.centre)

    def f(self, r, phi, z):
        normal = np.cross([0, 0, 1], self.tangent(r, phi))
        return normal @ self.sliding(self.point(r, phi, z)) / np.linalg.norm(normal)

    def z(self, r, phi):
        return self.f(r, phi, 0) / (self.f(r, phi, 0) - self.f(r, phi, 1))

    def indices(self, r, phi):
        z, tangent = self.z(r, phi), self.tangent(r, phi)
        g = derivative(lambda r: self.f(r, phi, z), r, 0.02) * tangent / (tangent @ tangent)
        g[2] = derivative(lambda z: self.f(r, phi, z), z, 1)
        f_phi = derivative(lambda phi: self.f(r, phi, z), phi, 1e-3)
        v = self.sliding(self.point(r, phi, z))
        speed, size, gv = np.linalg.norm(v), np.linalg.norm(g), g @ v
        angle = np.degrees(np.arcsin(abs(gv) / (size * speed)))
        return [
            speed,
            abs(gv - 2 * f_phi) / size,
            gv / f_phi,
            gv / (gv - f_phi),
            size**2 / abs(gv - f_phi),
            angle,
        ]

    def length(self, r_from, r_to, phi):
        def rate(r):
            return np.linalg.norm(derivative(lambda r: self.point(r, phi, self.z(r, phi)), r, 0.005))

        return integrate.quad(rate, r_from, r_to, epsrel=1e-6)[0]


@pytest.mark.parametrize("flank", [involute, arc])
@pytest.mark.parametrize(("z2", "aw", "shaft_angle"), [(2, 130, 90), (7, 150, 60), (25, 170, 135)])
def test_against_the_motion_of_rigid_bodies(flank, z2, aw, shaft_angle):
    model = RigidBodies(flank, z2, aw, shaft_angle)
    profile = None if flank is involute else flank(np.linspace(95, 106, 60)).T
    pair = (5, 40, z2, aw, shaft_angle, 20, profile)
    for r, phi in [(97, -8), (100, 0), (104.2, 5), (101, 40)]:
        assert xl.globoid_z(r, phi, *pair) == pytest.approx(model.z(r, np.radians(phi)), rel=1e-6)
        assert_allclose(
            [index(r, phi, *pair) for index in INDICES], model.indices(r, np.radians(phi)), rtol=1e-5
        )
    assert xl.globoid_line_length(97, 105, 5, *pair) == pytest.approx(
        model.length(97, 105, np.radians(5)), rel=1e-6
    )


@pytest.mark.parametrize(("z2", "extra"), [(40, 0), (90, 0), (23, 0), (90, 2)])
def test_parallel_axes_give_a_plain_spur_pair(z2, extra):
    u, aw = 40 / z2, 100 + 2.5 * z2 + extra
    working = np.arccos(BASE * (1 + 1 / u) / aw)
    r = np.array([96, 98, BASE / np.cos(working), 103, 105])
    # The flanks roll like two cylinders, whose radii add up to the length of the line of action.
    radius1 = np.sqrt(r**2 - BASE**2)
    radius2 = aw * np.sin(working) - radius1
    speed1, speed2 = radius1, u * radius2
    phi = np.degrees(radius1 / BASE - np.tan(ALPHA) + ALPHA - working)
    textbook = [
        np.abs(speed1 - speed2),
        speed1 + speed2,
        (speed1 - speed2) / speed1,
        (speed2 - speed1) / speed2,
        1 / radius1 + 1 / radius2,
        90,
    ]
    for index, expected in zip(INDICES, textbook, strict=True):
        assert_allclose(index(r, phi, 5, 40, z2, aw, 180), expected, rtol=1e-9, atol=1e-9)


def test_parallel_axes_hold_on_the_line_of_action_alone():
    pair = (5, 40, 60, 250, 180)
    assert xl.globoid_angle(100, np.degrees(0.9e-6), *pair) == 90
    for index in INDICES:
        for phi in (np.degrees(1.1e-6), 40):
            with pytest.raises(ValueError, match=r"off the line of action; .* it must be 0 at r = 100"):
                index(100, phi, *pair)


def test_one_array_may_mix_parallel_and_crossed_axes():
    for index in INDICES:
        alone = [index(100, 0, 5, 40, 60, 250, angle) for angle in (90, 180)]
        assert_allclose(index(100, 0, 5, 40, 60, 250, [90, 180]), alone, atol=1e-12)


@pytest.mark.parametrize("order", [1, -1])
def test_an_involute_given_as_points_is_the_built_in_one(order):
    profile = involute(np.linspace(95, 106, 60))[:, ::order].T
    r, phi = np.meshgrid(np.linspace(97, 106, 10), [-8, 0, 5])
    for function in (xl.globoid_z, *INDICES):
        assert_allclose(function(r, phi, *PAIR, profile=profile), function(r, phi, *PAIR), rtol=1e-5)
    lengths = [xl.globoid_line_length(97, 105, [-8, 5], *PAIR, profile=given) for given in (profile, None)]
    assert_allclose(*lengths, rtol=1e-7)


@pytest.mark.parametrize("count", [15, 45, 300])
@pytest.mark.parametrize(("decimals", "error"), [(3, 0.04), (6, 0.002)])
def test_the_rounding_of_points_is_not_taken_for_curvature(count, decimals, error):
    profile, r = involute(np.linspace(95, 106, count)).T.round(decimals), np.linspace(97, 105, 17)
    for index in INDICES:
        assert_allclose(index(r, 0, *PAIR, profile=profile), index(r, 0, *PAIR), rtol=error)
    assert xl.globoid_line_length(97, 105, 0, *PAIR, profile=profile) == pytest.approx(13.38669, rel=error)


def test_a_tip_relief_is_not_smoothed_away():
    def relieved(r):
        x, y = involute(r)
        turn = -1e-4 * np.maximum(r - 103, 0) ** 2
        return np.array([x * np.cos(turn) - y * np.sin(turn), x * np.sin(turn) + y * np.cos(turn)])

    profile = relieved(np.linspace(95, 106, 60)).T.round(6)
    for r in (100, 104.5):
        expected = RigidBodies(relieved, 2, 130, 90).indices(r, 0)
        assert_allclose([index(r, 0, *PAIR, profile=profile) for index in INDICES], expected, rtol=0.005)


def test_lengths_add_up_from_the_base_circle():
    whole, first, second, none = xl.globoid_line_length([BASE, BASE, 97, 97], [105, 97, 105, 97], -8, *PAIR)
    assert whole == pytest.approx(first + second, rel=1e-9)
    assert none == 0


def test_a_line_that_nears_a_pole_is_nearly_as_long_as_its_rise():
    rise = xl.globoid_z(105, 13.7, *PAIR) - xl.globoid_z(97, 13.7, *PAIR)
    assert abs(rise) < xl.globoid_line_length(97, 105, 13.7, *PAIR) < abs(rise) + 9


def test_a_pole_is_an_error():
    pole = np.degrees(np.tan(np.arccos(BASE / 97)) - np.tan(ALPHA) + ALPHA)
    for function in (xl.globoid_z, *INDICES):
        for phi in (pole, 13.8, pole - 180):
            with pytest.raises(ValueError, match=r"r is 97 and phi is .*, which is at a pole of z"):
                function(97, phi, *PAIR)
    with pytest.raises(ValueError, match=r"GLOBOID_LINE_LENGTH: .* pole of z near the radius 9(7|6\.99)"):
        xl.globoid_line_length(95, 105, pole, *PAIR)


def test_infinite_specific_sliding_is_an_error():
    with pytest.raises(ValueError, match="stands still on wheel 1, so its specific sliding is infinite"):
        xl.globoid_slip_spur(100, -70, *PAIR)
    assert xl.globoid_slip_globoid(100, -70, *PAIR) == pytest.approx(1)

    # The flank of a plain 14-tooth mate ends on its base circle, where the line of action touches it.
    radius = 135 * np.sin(ALPHA)
    args = (np.hypot(BASE, radius), np.degrees(radius / BASE - np.tan(ALPHA)), 5, 40, 14, 135, 180)
    for function in (xl.globoid_slip_globoid, xl.globoid_curvature):
        with pytest.raises(ValueError, match="stands still on wheel 2"):
            function(*args)


POINTS = involute(np.linspace(95, 106, 8)).T


@pytest.mark.parametrize(
    ("function", "args", "words"),
    [
        (xl.globoid_z, (93, 0, *PAIR), "GLOBOID_Z: the radius 93 is inside the base circle; .* 93.969"),
        (xl.globoid_line_length, (90, 105, 0, *PAIR), "the radius 90 is inside the base circle"),
        (
            xl.globoid_curvature,
            (BASE, 0, *PAIR),
            "on the base circle, where the flank's curvature is infinite",
        ),
        (xl.globoid_line_length, (105, 97, 0, *PAIR), "r_from is 105; it must be at most r_to, which is 97"),
        (xl.globoid_z, (100, 0, 5, 40, 60, 250, 180), "shaft_angle is 180, so the axes are parallel"),
        (xl.globoid_line_length, (97, 105, 0, 5, 40, 60, 250, 180), "the axes are parallel"),
        (xl.globoid_angle, (100, 0, 5, 40, 60, 200, 180), "aw is 200, .* greater than 234.92"),
        (
            xl.globoid_z,
            (107, 0, *PAIR, 90, 20, POINTS),
            "the radius 107 is outside the profile; .* 95 to 106",
        ),
        (
            xl.globoid_z,
            (100, 0, *PAIR, 90, 20, POINTS.T),
            "profile is 2 by 8 cells; it must have two columns",
        ),
        (xl.globoid_z, (100, 0, *PAIR, 90, 20, POINTS[:3]), "4 or more rows"),
        (
            xl.globoid_z,
            (100, 0, *PAIR, 90, 20, POINTS[[0, 2, 1, 7]]),
            "point 3 of profile .* in order of radius",
        ),
    ],
)
def test_errors(function, args, words):
    with pytest.raises(ValueError, match=words):
        function(*args)
