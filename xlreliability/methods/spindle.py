"""Spindle stiffness."""

import numpy as np

from xlreliability.arguments import Finite, NonNegative, Positive, Values
from xlreliability.catalogue import worksheet_function
from xlreliability.errors import require


@worksheet_function
def spindle_deflection(
    F: Finite,
    a: Positive,
    l: Positive,
    d_span: Positive,
    d_nose: Positive,
    bore: NonNegative,
    k_front: Positive,
    k_rear: Positive,
    E: Positive = 210000,
    x: NonNegative | None = None,
) -> Values:
    """Deflection of a hollow spindle on two elastic bearings under a force at its nose, mm.

    It is the tilt on the bearings plus the bending of the shaft, and is positive along the force. Shear is
    left out.

    Args:
        F: radial force at the nose, N
        a: overhang, from the front bearing to the force, mm
        l: span between the bearings, mm
        d_span: outer diameter between the bearings, mm
        d_nose: outer diameter of the overhang, mm
        bore: diameter of the bore, 0 for a solid spindle, mm
        k_front: radial stiffness of the front bearing, N/mm
        k_rear: radial stiffness of the rear bearing, N/mm
        E: Young's modulus, MPa
        x: distance from the rear bearing, mm; leave it out for the nose

    >>> round(spindle_deflection(3000, 100, 300, 80, 100, 40, 600000, 300000), 5)
    0.01857
    """
    span_rigidity = _rigidity(E, d_span, bore, "d_span")
    nose_rigidity = _rigidity(E, d_nose, bore, "d_nose")

    def tilt(x: Values) -> Values:
        return ((l + a) * x / k_front - a * (l - x) / k_rear) / l**2

    def overhang_bending(s: Values) -> Values:
        return a * l * s / (3 * span_rigidity) + s**2 * (3 * a - s) / (6 * nose_rigidity)

    if x is None:
        return F * (tilt(l + a) + overhang_bending(a))
    # The last row of a table of x may overshoot the nose by a rounding.
    require(x <= (l + a) * (1 + 1e-12), "x is {x}; it must be at most l + a, which is {end}", x=x, end=l + a)
    span_bending = -a * x * (l**2 - x**2) / (6 * span_rigidity * l)
    return F * (tilt(x) + np.where(x <= l, span_bending, overhang_bending(x - l)))


@worksheet_function
def spindle_span(
    a: Positive,
    d_span: Positive,
    bore: NonNegative,
    k_front: Positive,
    k_rear: Positive,
    E: Positive = 210000,
) -> Values:
    """Span between the bearings at which the spindle's nose is stiffest, mm.

    The positive root of l³ − c·l / (k_front·a) − c·(1/k_front + 1/k_rear), with c = 6·E·I of the span.

    Args:
        a: overhang, from the front bearing to the force, mm
        d_span: outer diameter between the bearings, mm
        bore: diameter of the bore, 0 for a solid spindle, mm
        k_front: radial stiffness of the front bearing, N/mm
        k_rear: radial stiffness of the rear bearing, N/mm
        E: Young's modulus, MPa

    >>> round(spindle_span(100, 80, 40, 600000, 300000), 1)
    285.0
    """
    # With l = unit·t the cubic is 4t³ - 3t = level, which the triple-angle formulas solve.
    unit = np.sqrt(8 * _rigidity(E, d_span, bore, "d_span") / (k_front * a))
    level = 3 * a * (1 + k_front / k_rear) / unit
    return unit * np.where(level < 1, np.cos(np.arccos(level) / 3), np.cosh(np.arccosh(level) / 3))


def _rigidity(E: Values, d: Values, bore: Values, label: str) -> Values:
    require(bore < d, f"bore is {{bore}}; it must be less than {label}, which is {{d}}", bore=bore, d=d)
    return E * np.pi * (d**4 - bore**4) / 64
