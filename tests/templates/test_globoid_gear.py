import numpy as np
import pytest
from pytest import approx

from tests.templates.opened import Opened


@pytest.fixture(scope="module")
def example():
    return Opened("globoid_gear")


def line(book, phi):
    return book.table("Contact lines", f"φ = {phi}°")


@pytest.mark.parametrize(
    ("r", "phi", "values"),
    [
        (100, 0, (-13.737387, 568.86359, 667.44762, 24.445552, 1.042652, 0.01714367, 68.16218)),
        (103, 5, (-13.829139, 550.64779, 623.95055, 21.425627, 1.048958, 0.01584959, 76.750075)),
        (97, -4, (-15.357421, 538.05352, 735.13548, 27.038989, 1.038404, 0.02432018, 52.220324)),
    ],
)
def test_points_of_the_lines(example, r, phi, values):
    columns = line(example, phi)
    row = columns["r, mm"].index(r)
    assert [column[row] for column in columns.values()][1:8] == approx(values, rel=1e-5)


def test_lengths_marks_and_verdict(example):
    assert not example.problems
    assert (example["length_3"], example["length_4"]) == approx((13.386694, 21.163192), rel=1e-5)
    points = sorted(
        (speed, mark, phi, r)
        for phi in (-8, -4, 0, 5)
        for speed, mark, r in zip(
            *map(line(example, phi).get, ("Sum speed, mm/s", "Mark", "r, mm")), strict=True
        )
    )
    assert [mark for _, mark, _, _ in points if mark != "–"] == ["Least sum speed", "Greatest sum speed"]
    assert example.row("Gear", "On the line at") == [points[0][2], points[-1][2]]
    assert example.row("Gear", "At the radius") == [points[0][3], points[-1][3]]
    assert example["verdict"].startswith("PASS")


def test_f_phi_against_the_contact_condition_differenced():
    alpha, gamma, u = np.radians(20), np.radians(75), 20
    columns = line(Opened("globoid_gear", shaft_angle=75), 5)
    r, z = np.array(columns["r, mm"]), np.array(columns["z, mm"])

    def f(phi):
        local = np.arccos(100 * np.cos(alpha) / r)
        theta = np.pi + phi + np.tan(alpha) - alpha - np.tan(local) + local
        x, y, k = r * np.cos(theta), r * np.sin(theta), 1 - u * np.cos(gamma)
        Vx, Vy = -y * k - z * u * np.sin(gamma), x * k - 130 * u * np.cos(gamma)
        return -np.sin(theta - local) * Vx + np.cos(theta - local) * Vy

    phi = np.radians(5)
    assert f(phi) == approx(0, abs=1e-6)
    assert columns["fφ, mm/s"] == approx((f(phi + 1e-5) - f(phi - 1e-5)) / 2e-5, rel=1e-6)


def test_a_sign_change_fails_and_is_marked():
    book = Opened("globoid_gear", centre_distance=100)
    assert book["verdict"].startswith("FAIL")
    columns = line(book, -8)
    # The globoid wheel's specific sliding is infinite where the spur wheel's passes 1.
    (before,) = np.flatnonzero(np.diff(np.greater(columns["Specific sliding, spur wheel"], 1)))
    assert [row for row, mark in enumerate(columns["Mark"]) if mark == "g·V − fφ changes sign"] == [
        before + 1
    ]


def test_a_sign_change_from_one_line_to_the_next():
    book = Opened("globoid_gear", shaft_angle=60, phi_4=40)
    assert book["verdict"].startswith("FAIL")
    assert "changes sign" in line(book, 40)["Mark"][0]


@pytest.mark.parametrize("inputs", [{"phi_4": 16}, {"radius_min": 90}, {"shaft_angle": 180}])
def test_a_pole_or_an_impossible_flank_never_passes(inputs):
    assert Opened("globoid_gear", **inputs)["verdict"].startswith("NO VERDICT")
