"""Contact between a spur wheel and the globoid wheel that it generates.

Wheel 1 turns about z at 1 rad/s. The flank's tangent in the plane z = const has the direction `heading`, and
its normal n is a quarter turn further. Contact is f = n·V = 0. Vectors in the flank surface are given along
that tangent and along z.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import cosdg, sindg

from xlreliability.arguments import Array
from xlreliability.errors import ArgumentError, require
from xlreliability.methods.flanks import FlankPoint, involute_point, profile_point

# Within this angle of a pole, 0.03°, z is thousands of times its usual size and lies on no wheel.
_NEAR_POLE = 5e-4
# How far from the line of action a point of parallel wheels may be, in radians of wheel 1.
_OFF_LINE = 1e-6
# A difference this small against its terms is 0.
_CANCELLED = 1e-9


class Contact(NamedTuple):
    """The sliding velocity V, the gradient g of f, and ∂f/∂φ, at a point of contact."""

    v_along: Any
    v_z: Any
    g_along: Any
    g_z: Any
    f_phi: Any
    # The size of the terms of f, against which ∂f/∂φ is small or not.
    f_scale: Any

    @property
    def g_dot_v(self) -> Any:
        return self.g_along * self.v_along + self.g_z * self.v_z

    @property
    def g_norm(self) -> Any:
        return np.hypot(self.g_along, self.g_z)

    def travel_on_spur(self) -> Any:
        """The speed of the contact line over wheel 1, times ‖g‖. It divides, so 0 is refused."""
        require(
            np.abs(self.f_phi) > _CANCELLED * self.f_scale,
            "at this r and phi the contact line stands still on wheel 1, so its specific sliding is infinite",
        )
        return self.f_phi

    def travel_on_globoid(self) -> Any:
        """The same over wheel 2."""
        travel = self.g_dot_v - self.f_phi
        require(
            np.abs(travel) > _CANCELLED * (np.abs(self.f_phi) + self.f_scale),
            "at this r and phi the contact line stands still on wheel 2, so its specific sliding and its "
            "curvature are infinite",
        )
        return travel


@dataclass(frozen=True)
class Mesh:
    """The pair with wheel 1 turned by phi. Angles are in degrees."""

    phi: Any
    m: Any
    z1: Any
    z2: Any
    aw: Any
    shaft_angle: Any
    alpha: Any
    profile: Array | None

    def z(self, r: Any) -> Any:
        self._refuse_parallel()
        point = self._flank(r)
        heading = self._heading(point)
        self._refuse_pole(r, heading)
        return self._z(point, heading)

    def sliding_speed(self, r: Any) -> Any:
        contact = self._contact(self._flank(r))
        return np.hypot(contact.v_along, contact.v_z)

    def contact(self, r: Any) -> Contact:
        point = self._flank(r)
        require(
            np.isfinite(point.curvature),
            "r is {r}, on the base circle, where the flank's curvature is infinite; it must be greater",
            r=r,
        )
        return self._contact(point)

    def line_length(self, r_from: Any, r_to: Any) -> float:
        """The length of one contact line, from ever finer polygons by Richardson's extrapolation."""
        self._refuse_parallel()
        self._flank(np.array([r_from, r_to]))
        for sides in (2**9, 2**12, 2**15):
            # Closer at the ends, where a base circle or a pole may be near.
            r = r_from + (r_to - r_from) * np.sin(np.linspace(0, np.pi / 2, sides + 1)) ** 2
            point = self._flank(r)
            heading = self._heading(point)
            side = np.sin(heading) * np.sign(np.sin(heading[0]))
            require(
                side > _NEAR_POLE,
                "the contact line has a pole of z near the radius {r}, so its length is infinite; r_from and "
                "r_to must lie on one side of it",
                r=np.round(r, 2),
            )
            line = np.array(
                [r * np.cos(point.polar_angle), r * np.sin(point.polar_angle), self._z(point, heading)]
            )
            fine, middle, coarse = (np.linalg.norm(np.diff(line[:, ::n]), axis=0).sum() for n in (1, 2, 4))
            length, rougher = (4 * fine - middle) / 3, (4 * middle - coarse) / 3
            if abs(length - rougher) <= 1e-8 * length + 1e-12 * r_to:
                return float(length)
        raise ArgumentError(
            "the length does not converge; check that the points of profile lie on a smooth curve"
        )

    @property
    def parallel(self) -> Any:
        return np.abs(sindg(self.shaft_angle)) < 1e-12

    @property
    def _motion(self) -> tuple[Any, Any, Any]:
        """(spin, tilt, drift) in V = (-y·spin - z·tilt, x·spin - drift, (x + aw)·tilt)."""
        ratio = self.z1 / self.z2
        axial = ratio * cosdg(self.shaft_angle)
        return 1 - axial, np.where(self.parallel, 0.0, ratio * sindg(self.shaft_angle)), self.aw * axial

    def _flank(self, r: Any) -> FlankPoint:
        if self.profile is None:
            return involute_point(r, self.m * self.z1 / 2, np.radians(self.alpha))
        return profile_point(r, self.profile)

    def _heading(self, point: FlankPoint) -> Any:
        return point.polar_angle + np.radians(self.phi) - point.lean

    def _z(self, point: FlankPoint, heading: Any) -> Any:
        # f = spin·r·cos(lean) + z·tilt·sin(heading) - drift·cos(heading)
        spin, tilt, drift = self._motion
        return (drift * np.cos(heading) - spin * point.r * np.cos(point.lean)) / (tilt * np.sin(heading))

    def _contact(self, point: FlankPoint) -> Contact:
        spin, tilt, drift = self._motion
        heading = self._heading(point)
        self._refuse_pole(point.r, heading)
        if np.any(self.parallel):
            self._refuse_off_line_of_action(point, heading)
        z = np.where(self.parallel, 0.0, self._z(point, heading))
        x = point.r * np.cos(heading + point.lean)
        offset = point.r * np.sin(point.lean)
        f_phi = z * tilt * np.cos(heading) + drift * np.sin(heading)
        return Contact(
            v_along=-spin * offset - f_phi,
            v_z=(x + self.aw) * tilt,
            g_along=spin + point.curvature * (spin * offset + f_phi),
            g_z=tilt * np.sin(heading),
            f_phi=f_phi,
            f_scale=np.abs(spin * point.r) + np.abs(drift),
        )

    def _refuse_parallel(self) -> None:
        require(
            ~self.parallel,
            "shaft_angle is {angle}, so the axes are parallel and the contact line runs along z without end; "
            "it must be between 0 and 180",
            angle=self.shaft_angle,
        )

    def _refuse_pole(self, r: Any, heading: Any) -> None:
        require(
            self.parallel | (np.abs(np.sin(heading)) > _NEAR_POLE),
            "r is {r} and phi is {phi}, which is at a pole of z: the contact point runs off to infinity, "
            "so phi must be further from it",
            r=r,
            phi=self.phi,
        )

    def _refuse_off_line_of_action(self, point: FlankPoint, heading: Any) -> None:
        spin, _, drift = self._motion
        cosine = spin * point.r * np.cos(point.lean) / drift
        require(
            ~self.parallel | (np.abs(cosine) < 1),
            "aw is {aw}, at which parallel wheels cannot touch at this r; it must be greater than {least}",
            aw=self.aw,
            least=self.aw * np.abs(cosine),
        )
        # Of the two headings that make f zero, the one on the side to which the flank leans.
        miss = np.copysign(np.arccos(cosine), point.lean) - heading
        miss = (miss + np.pi) % (2 * np.pi) - np.pi
        require(
            ~self.parallel | (np.abs(miss) <= _OFF_LINE),
            "phi is {phi}, off the line of action; with parallel axes it must be {touching} at r = {r}",
            phi=self.phi,
            touching=np.round(self.phi + np.degrees(miss), 9) + 0.0,
            r=point.r,
        )
