"""Globoid gearing of the second kind."""

from typing import Annotated

import numpy as np

from xlreliability.arguments import Array, Finite, Matrix, Number, Positive, PressureAngle, Values
from xlreliability.catalogue import scalar_worksheet_function, worksheet_function
from xlreliability.errors import require
from xlreliability.methods.globoid_mesh import Mesh

ShaftAngle = Annotated[Values, Number(at_least=0, at_most=180)]
Profile = Annotated[Array, Matrix()]


@worksheet_function
def globoid_z(
    r: Positive,
    phi: Finite,
    m: Positive,
    z1: Positive,
    z2: Positive,
    aw: Positive,
    shaft_angle: ShaftAngle = 90,
    alpha: PressureAngle = 20,
    profile: Profile | None = None,
) -> Values:
    """Place of the contact point along the axis of the spur wheel, mm.

    The root in z of f = n·V, where n is the flank's normal and V the sliding velocity.

    Args:
        r: radius of the point on the spur wheel, mm
        phi: angle by which the spur wheel has turned, degrees
        m: module, mm
        z1: number of teeth of the spur wheel
        z2: number of teeth or starts of the globoid wheel
        aw: centre distance, mm
        shaft_angle: angle between the axes, degrees; 180 is a plain external pair
        alpha: pressure angle, degrees
        profile: flank points x, y at phi = 0, in order of radius, mm; leave it out for an involute

    >>> round(globoid_z(100, 0, 5, 40, 2, 130), 3)
    -13.737
    """
    return Mesh(phi, m, z1, z2, aw, shaft_angle, alpha, profile).z(r)


@worksheet_function
def globoid_sliding_speed(
    r: Positive,
    phi: Finite,
    m: Positive,
    z1: Positive,
    z2: Positive,
    aw: Positive,
    shaft_angle: ShaftAngle = 90,
    alpha: PressureAngle = 20,
    profile: Profile | None = None,
) -> Values:
    """Sliding speed at the contact point, in mm/s at 1 rad/s of the spur wheel.

    The length of the sliding velocity V.

    >>> round(globoid_sliding_speed(100, 0, 5, 40, 2, 130), 1)
    667.4
    """
    return Mesh(phi, m, z1, z2, aw, shaft_angle, alpha, profile).sliding_speed(r)


@worksheet_function
def globoid_sum_speed(
    r: Positive,
    phi: Finite,
    m: Positive,
    z1: Positive,
    z2: Positive,
    aw: Positive,
    shaft_angle: ShaftAngle = 90,
    alpha: PressureAngle = 20,
    profile: Profile | None = None,
) -> Values:
    """Sum of the surface speeds across the contact line, in mm/s at 1 rad/s of the spur wheel.

    |g·V − 2·∂f/∂phi| / ‖g‖, where g is the gradient of f = n·V in the flank. Zero is worst for the oil film
    and best for cutting.

    >>> round(globoid_sum_speed(100, 0, 5, 40, 2, 130), 1)
    568.9
    """
    contact = Mesh(phi, m, z1, z2, aw, shaft_angle, alpha, profile).contact(r)
    return np.abs(contact.g_dot_v - 2 * contact.f_phi) / contact.g_norm


@worksheet_function
def globoid_slip_spur(
    r: Positive,
    phi: Finite,
    m: Positive,
    z1: Positive,
    z2: Positive,
    aw: Positive,
    shaft_angle: ShaftAngle = 90,
    alpha: PressureAngle = 20,
    profile: Profile | None = None,
) -> Values:
    """Specific sliding on the spur wheel.

    g·V / (∂f/∂phi), where g is the gradient of f = n·V in the flank. Wear gathers where it is large.

    >>> round(globoid_slip_spur(100, 0, 5, 40, 2, 130), 2)
    24.45
    """
    contact = Mesh(phi, m, z1, z2, aw, shaft_angle, alpha, profile).contact(r)
    return contact.g_dot_v / contact.travel_on_spur()


@worksheet_function
def globoid_slip_globoid(
    r: Positive,
    phi: Finite,
    m: Positive,
    z1: Positive,
    z2: Positive,
    aw: Positive,
    shaft_angle: ShaftAngle = 90,
    alpha: PressureAngle = 20,
    profile: Profile | None = None,
) -> Values:
    """Specific sliding on the globoid wheel.

    g·V / (g·V − ∂f/∂phi), where g is the gradient of f = n·V in the flank. Wear gathers where it is large.

    >>> round(globoid_slip_globoid(100, 0, 5, 40, 2, 130), 3)
    1.043
    """
    contact = Mesh(phi, m, z1, z2, aw, shaft_angle, alpha, profile).contact(r)
    return contact.g_dot_v / contact.travel_on_globoid()


@worksheet_function
def globoid_curvature(
    r: Positive,
    phi: Finite,
    m: Positive,
    z1: Positive,
    z2: Positive,
    aw: Positive,
    shaft_angle: ShaftAngle = 90,
    alpha: PressureAngle = 20,
    profile: Profile | None = None,
) -> Values:
    """Reduced curvature of the two flanks across the contact line, 1/mm.

    ‖g‖² / |g·V − ∂f/∂phi|, where g is the gradient of f = n·V in the flank. Contact stress grows with its
    square root.

    >>> round(globoid_curvature(100, 0, 5, 40, 2, 130), 5)
    0.01714
    """
    contact = Mesh(phi, m, z1, z2, aw, shaft_angle, alpha, profile).contact(r)
    return contact.g_norm**2 / np.abs(contact.travel_on_globoid())


@worksheet_function
def globoid_angle(
    r: Positive,
    phi: Finite,
    m: Positive,
    z1: Positive,
    z2: Positive,
    aw: Positive,
    shaft_angle: ShaftAngle = 90,
    alpha: PressureAngle = 20,
    profile: Profile | None = None,
) -> Values:
    """Angle between the sliding velocity and the contact line, degrees.

    asin(|g·V| / (‖g‖·‖V‖)), where g is the gradient of f = n·V in the flank. Near 90 the sliding draws oil
    into the contact.

    >>> round(globoid_angle(100, 0, 5, 40, 2, 130), 2)
    68.16
    """
    mesh = Mesh(phi, m, z1, z2, aw, shaft_angle, alpha, profile)
    contact = mesh.contact(r)
    along_line = contact.g_along * contact.v_z - contact.g_z * contact.v_along
    # A plain pair does not slide at its pitch point, and slides across the line on both sides of it.
    return np.where(mesh.parallel, 90.0, np.degrees(np.arctan2(np.abs(contact.g_dot_v), np.abs(along_line))))


@scalar_worksheet_function
def globoid_line_length(
    r_from: Positive,
    r_to: Positive,
    phi: Finite,
    m: Positive,
    z1: Positive,
    z2: Positive,
    aw: Positive,
    shaft_angle: ShaftAngle = 90,
    alpha: PressureAngle = 20,
    profile: Profile | None = None,
) -> Values:
    """Length of the contact line between two radii of the spur wheel, mm.

    The line is the set of contact points at one angle phi. It is not cut off at the faces of the wheels.

    Args:
        r_from: radius on the spur wheel at which the line starts, mm
        r_to: radius at which it ends, mm

    >>> round(globoid_line_length(97, 105, 0, 5, 40, 2, 130), 2)
    13.39
    """
    require(
        r_from <= r_to, "r_from is {start}; it must be at most r_to, which is {end}", start=r_from, end=r_to
    )
    return Mesh(phi, m, z1, z2, aw, shaft_angle, alpha, profile).line_length(r_from, r_to)
