"""The tooth flank of a spur wheel: an involute, or a spline through given points."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xlreliability.arguments import Array
from xlreliability.errors import VALUE, ArgumentError, require, show

# A radius that was computed in a cell may miss the end of the flank by a rounding.
_ROUNDING = 1e-12
# How far the spline may miss the points of a profile, in standard deviations of their noise.
_SLACK = 2.0


class FlankPoint(NamedTuple):
    """A point of the flank, with the wheel not yet turned. Angles are in radians."""

    r: Any
    polar_angle: Any
    # From the outward tangent to the radius: the pressure angle at this point.
    lean: Any
    # How fast the outward tangent turns along the flank, 1/mm.
    curvature: Any


def involute_point(r: Any, pitch_radius: Any, alpha: Any) -> FlankPoint:
    """The involute that passes through (-pitch_radius, 0)."""
    base = pitch_radius * np.cos(alpha)
    require(
        r >= base * (1 - _ROUNDING),
        "the radius {r} is inside the base circle; it must be at least {base}",
        r=r,
        base=base,
    )
    unwound = np.sqrt(np.maximum((r - base) * (r + base), 0.0))
    lean = np.arctan2(unwound, base)
    return FlankPoint(r, np.pi + np.tan(alpha) - alpha - unwound / base + lean, lean, -1 / unwound)


def profile_point(r: Any, profile: Array) -> FlankPoint:
    """The flank through the rows (x, y) of `profile`."""
    if profile.shape[1] != 2 or len(profile) < 4:
        rows, columns = profile.shape
        raise ArgumentError(
            f"profile is {rows} by {columns} cells; it must have two columns, x and y, and 4 or more rows",
            VALUE,
        )
    spline = _polar_spline(profile.tobytes())
    first, last = spline.t[0], spline.t[-1]
    require(
        (r >= first * (1 - _ROUNDING)) & (r <= last * (1 + _ROUNDING)),
        "the radius {r} is outside the profile; it must be from {first} to {last}",
        r=r,
        first=first,
        last=last,
    )
    slope, bend = spline(r, 1), spline(r, 2)
    lean = -np.arctan(r * slope)
    return FlankPoint(r, spline(r), lean, (slope + (slope + r * bend) * np.cos(lean) ** 2) * np.cos(lean))


@functools.lru_cache(maxsize=16)
def _polar_spline(points: bytes) -> Any:
    """The polar angle against the radius."""
    from scipy.interpolate import BSpline, splrep

    x, y = np.frombuffer(points).reshape(-1, 2).T
    radii, angles = np.hypot(x, y), np.unwrap(np.arctan2(y, x))
    direction = 1 if radii[-1] >= radii[0] else -1
    disordered = np.flatnonzero(direction * np.diff(radii) <= 0)
    if disordered.size:
        before = int(disordered[0])
        raise ArgumentError(
            f"point {before + 2} of profile has the radius {show(radii[before + 1])}, after "
            f"{show(radii[before])}; the points must be in order of radius, with none repeated"
        )
    # The indices rest on the flank's curvature, which a quintic follows much more closely than a cubic.
    radii, angles = radii[::direction], angles[::direction]
    # Curvature also magnifies the rounding of close points, so the spline may miss them by their own scatter.
    slack = radii.size * (_SLACK * _scatter(radii, angles)) ** 2
    spline, *_ = splrep(radii, angles, k=5 if radii.size > 5 else 3, s=slack, full_output=True)
    return BSpline(*spline)


def _scatter(x: Array, y: Array) -> float:
    """The standard deviation of the noise in y, from its sixth differences, where a smooth curve has none."""
    if x.size < 10:
        return 0.0
    xs, ys = sliding_window_view(x, 7), sliding_window_view(y - y[0], 7)
    weights = 1 / np.prod(xs[:, :, None] - xs[:, None, :] + np.eye(7), axis=2)
    differences = np.sum(weights * ys, axis=1) / np.linalg.norm(weights, axis=1)
    # The median passes over a true feature, such as the start of a tip relief.
    return 1.48 * float(np.median(np.abs(differences)))
