"""Load across the face of a large open gear."""

from typing import Annotated

import numpy as np

from xlreliability.arguments import (
    Array,
    Finite,
    Fraction,
    NonNegative,
    Number,
    Positive,
    PressureAngle,
    Series,
    Values,
)
from xlreliability.catalogue import worksheet_function
from xlreliability.errors import require

LoadFactor = Annotated[Values, Number(at_least=1)]
UnevenLoadFactor = Annotated[Values, Number(above=1)]
HelixAngle = Annotated[Values, Number(above=-90, below=90)]
Positions = Annotated[Array, Series(Number(at_least=0))]
Readings = Annotated[Array, Series()]


@worksheet_function
def misalign_runout(runout: NonNegative, d2: Positive) -> Values:
    """Tooth misalignment from the ring gear's face runout, rad.

    gamma = runout / d2

    Args:
        runout: face runout of the ring, mm
        d2: pitch diameter of the ring, mm

    >>> round(misalign_runout(1.2, 6200) * 1000, 3)
    0.194
    """
    return runout / d2


@worksheet_function
def misalign_service(offset: Finite, L: Positive, psi: Finite, alpha: PressureAngle = 20) -> Values:
    """Tooth misalignment when one drum bearing wears or settles, rad.

    gamma = offset / L·cos(psi − alpha)

    Args:
        offset: how far one bearing has sunk against the other, mm
        L: span between the drum bearings, mm
        psi: position angle of the pinion, degrees
        alpha: pressure angle, degrees

    >>> round(misalign_service(2, 9000, 30) * 1000, 3)
    0.219
    """
    return offset / L * np.cos(np.radians(psi - alpha))


@worksheet_function
def misalign_lead(Fbeta: NonNegative, bw: Positive, helix: HelixAngle = 0) -> Values:
    """Tooth misalignment from the lead error of one gear, rad.

    gamma = Fbeta / 1000 / bw·cos(helix)

    Args:
        Fbeta: lead error, µm
        bw: face width, mm
        helix: helix angle, degrees

    >>> round(misalign_lead(42, 800) * 1000, 4)
    0.0525
    """
    return Fbeta / 1000 / bw * np.cos(np.radians(helix))


@worksheet_function
def misalign_assembly(
    lead1: Finite, lead2: Finite, gamma_x: Finite, gamma_y: Finite, alpha: PressureAngle = 20
) -> Values:
    """Tooth misalignment from making and mounting the pair, rad.

    gamma = √(lead1² + lead2² + (gamma_x·cos alpha)² + (gamma_y·sin alpha)²)

    Args:
        lead1: misalignment from the pinion's lead error, from MISALIGN_LEAD, rad
        lead2: misalignment from the ring's lead error, rad
        gamma_x: skew of the axes, out of their common plane, rad
        gamma_y: inclination of the axes, in their common plane, rad
        alpha: pressure angle, degrees

    >>> round(misalign_assembly(0.052e-3, 0.052e-3, 0.3e-3, 0.3e-3) * 1000, 3)
    0.309
    """
    angle = np.radians(alpha)
    return np.sqrt(lead1**2 + lead2**2 + (gamma_x * np.cos(angle)) ** 2 + (gamma_y * np.sin(angle)) ** 2)


@worksheet_function
def misalign_residual(gamma_w: Finite, gamma_runout: Finite, load_ratio: Fraction) -> Values:
    """The part of the misalignment that running-in cannot remove, rad.

    gamma = gamma_w·(1 − load_ratio) + gamma_runout

    Args:
        gamma_w: elastic misalignment at full load, rad
        gamma_runout: misalignment from runout, from MISALIGN_RUNOUT, rad
        load_ratio: mean load over the greatest load; 0.8 to 0.9 for ore mills

    >>> round(misalign_residual(0.185e-3, 0.1935e-3, 0.85) * 1000, 3)
    0.221
    """
    return gamma_w * (1 - load_ratio) + gamma_runout


@worksheet_function
def misalign_runin(
    gamma_w: Finite, gamma_assembly: Finite, load_ratio: Fraction, gamma_service: Finite = 0
) -> Values:
    """The part of the misalignment that wears in, rad.

    gamma = gamma_w·load_ratio + gamma_assembly + gamma_service. With MISALIGN_RESIDUAL it adds to the total.

    Args:
        gamma_w: elastic misalignment at full load, rad
        gamma_assembly: misalignment from making and mounting, from MISALIGN_ASSEMBLY, rad
        load_ratio: mean load over the greatest load; 0.8 to 0.9 for ore mills
        gamma_service: misalignment from the bearings, from MISALIGN_SERVICE, rad

    >>> round(misalign_runin(0.185e-3, 0.309e-3, 0.85) * 1000, 3)
    0.466
    """
    return gamma_w * load_ratio + gamma_assembly + gamma_service


@worksheet_function
def khbeta(
    bw: Positive,
    gamma: Finite,
    Ft: Positive,
    C: Positive,
    Zeps: Positive,
    KA: Positive = 1,
    KHv: Positive = 1,
    alpha: PressureAngle = 20,
    K_limit: UnevenLoadFactor | None = None,
) -> Values:
    """Face load factor for contact stress: the peak load across the face over the mean.

    K = 1 + 0.4·bw·C·f·cos alpha / (Ft·KA·KHv·Zeps²), with the gap f = 1000·|gamma|·bw in µm. This is the
    form of GOST 21354-87, less the pinion's twist. Past 1.8 to 2.0 the teeth touch over part of the face
    only: check their strength with K_limit as the factor and KHBETA_WIDTH as the width.

    Args:
        bw: face width, mm
        gamma: misalignment of the teeth, rad
        Ft: tangential force, N
        C: mesh stiffness, N/(mm·µm)
        Zeps: contact ratio factor
        KA: application factor
        KHv: dynamic factor
        alpha: pressure angle, degrees
        K_limit: greatest factor to return; leave it out for no limit

    >>> round(khbeta(900, 0.5e-3, 881000, 8, 0.667, 4, 1.1, 20.1), 2)
    1.71
    """
    factor = 1 + C * np.abs(gamma) * _sensitivity(bw, Ft, Zeps, KA, KHv, alpha)
    return factor if K_limit is None else np.minimum(factor, K_limit)


@worksheet_function
def khbeta_width(
    bw: Positive,
    gamma: Finite,
    Ft: Positive,
    C: Positive,
    Zeps: Positive,
    KA: Positive = 1,
    KHv: Positive = 1,
    alpha: PressureAngle = 20,
    K_limit: UnevenLoadFactor = 1.8,
) -> Values:
    """Width of the face that carries load, mm.

    It is bw while K, from KHBETA with no limit, is at most K_limit, and bw·√((K_limit − 1) / (K − 1)) beyond.

    Args:
        K_limit: factor at which the teeth begin to part, 1.8 to 2.0

    >>> round(khbeta_width(900, 0.5e-3, 881000, 8, 0.667, 1.1, 1.1, 20.1))
    503
    """
    excess = C * np.abs(gamma) * _sensitivity(bw, Ft, Zeps, KA, KHv, alpha)
    return bw / np.sqrt(np.maximum(excess / (K_limit - 1), 1))


@worksheet_function
def misalign_for_khbeta(
    K: LoadFactor,
    bw: Positive,
    Ft: Positive,
    C: Positive,
    Zeps: Positive,
    KA: Positive = 1,
    KHv: Positive = 1,
    alpha: PressureAngle = 20,
) -> Values:
    """Misalignment at which KHBETA, with no limit, is K, rad.

    Args:
        K: face load factor

    >>> round(misalign_for_khbeta(1.9, 900, 881000, 8, 0.667, 1.1, 1.1, 20.1) * 1000, 3)
    0.175
    """
    return (K - 1) / (C * _sensitivity(bw, Ft, Zeps, KA, KHv, alpha))


@worksheet_function
def stiffness_for_khbeta(
    K: UnevenLoadFactor,
    bw: Positive,
    gamma: Finite,
    Ft: Positive,
    Zeps: Positive,
    KA: Positive = 1,
    KHv: Positive = 1,
    alpha: PressureAngle = 20,
) -> Values:
    """Mesh stiffness at which KHBETA, with no limit, is a measured K, N/(mm·µm).

    Args:
        K: measured face load factor

    >>> round(stiffness_for_khbeta(1.7, 900, 0.5e-3, 881000, 0.667, 4, 1.1, 20.1), 2)
    7.94
    """
    require(gamma != 0, "gamma is 0, which gives K = 1 at any stiffness; it must not be 0")
    return (K - 1) / (np.abs(gamma) * _sensitivity(bw, Ft, Zeps, KA, KHv, alpha))


@worksheet_function
def mesh_stiffness(z1: Positive, z2: Positive, x1: Finite = 0, x2: Finite = 0) -> Values:
    """Theoretical stiffness of one pair of solid spur teeth, by ISO 6336-1, N/(mm·µm).

    A thin ring gear bends as well, and can have less than half of this stiffness.

    Args:
        z1: number of teeth of the pinion, the smaller gear
        z2: number of teeth of the wheel
        x1: profile shift coefficient of the pinion
        x2: profile shift coefficient of the wheel

    >>> round(mesh_stiffness(35, 252), 2)
    18.98
    """
    flexibility = (
        0.04723
        + (0.15551 - 0.11654 * x1) / z1
        + (0.25791 - 0.24188 * x2) / z2
        - 0.00635 * x1
        - 0.00193 * x2
        + 0.00529 * x1**2
        + 0.00182 * x2**2
    )
    require(
        flexibility > 0,
        "x1 is {x1} and x2 is {x2}; for so few teeth they must be smaller, or the formula gives no stiffness",
        x1=x1,
        x2=x2,
    )
    return 1 / flexibility


@worksheet_function
def khbeta_iso(
    bw: Positive, gamma: Finite, Ft: Positive, C: Positive, KA: Positive = 1, Kv: Positive = 1
) -> Values:
    """Face load factor for contact stress, by ISO 6336-1.

    With the gap f = 1000·|gamma|·bw in µm and r = f·C / (2·max(100, Ft·KA·Kv / bw)), K is 1 + r while r is
    below 1, and 2·√r beyond, where part of the face carries no load.

    Args:
        Kv: dynamic factor

    >>> round(khbeta_iso(900, 0.5e-3, 881000, 12, 1.1, 1.1), 2)
    3.02
    """
    ratio = 500 * np.abs(gamma) * bw * C / np.maximum(100, Ft * KA * Kv / bw)
    return np.where(ratio < 1, 1 + ratio, 2 * np.sqrt(ratio))


@worksheet_function
def kfbeta(K: LoadFactor, bw: Positive, h: Positive) -> Values:
    """Face load factor for root stress, from the one for contact stress.

    KFbeta = K^(s² / (1 + s + s²)), with s = max(bw / h, 3)

    Args:
        K: face load factor for contact stress
        bw: face width, mm
        h: tooth height, mm

    >>> round(kfbeta(1.8, 900, 56.25), 3)
    1.735
    """
    slenderness = np.maximum(bw / h, 3)
    return K ** (slenderness**2 / (1 + slenderness + slenderness**2))


@worksheet_function
def khbeta_measured(positions: Positions, stresses: Readings, bw: Positive) -> Values:
    """Peak load over the mean load on the whole face, from strain gauges at the tooth root.

    A straight line is fitted through the readings above zero. With high and low its values at the two ends of
    the face, K = 2·high / (high + low). Where low is below zero, K = 2·bw / LOADED_WIDTH_MEASURED.

    Args:
        positions: distances of the gauges from one end of the face, mm
        stresses: readings of the gauges, MPa or any other unit
        bw: face width, mm

    >>> round(khbeta_measured([100, 300, 700], [118, 38, 0], 800), 2)
    4.05
    """
    fall = _relative_fall(positions, stresses, bw)
    # 2 / (2 - fall) up to 1, and 2·fall beyond. Using `fall` only twice keeps the exported formula short.
    return 2 * np.maximum(fall, 1) / (2 - np.minimum(fall, 1))


@worksheet_function
def loaded_width_measured(positions: Positions, stresses: Readings, bw: Positive) -> Values:
    """Width of the face that carries load, from strain gauges at the tooth root, mm.

    A straight line is fitted through the readings above zero. The width is the part of the face over which
    that line is above zero.

    >>> round(loaded_width_measured([100, 300, 700], [118, 38, 0], 800))
    395
    """
    return bw / np.maximum(_relative_fall(positions, stresses, bw), 1)


def _sensitivity(bw: Values, Ft: Values, Zeps: Values, KA: Values, KHv: Values, alpha: Values) -> Values:
    """(K - 1) / (C·|gamma|)."""
    return 400 * bw**2 * np.cos(np.radians(alpha)) / (Ft * KA * KHv * Zeps**2)


def _relative_fall(positions: Array, stresses: Array, bw: Values) -> Values:
    """(high - low) / high, for the least-squares line through the readings above zero."""
    last = np.max(positions)
    require(last <= bw, "positions holds {last}; each must be from 0 to bw, which is {bw}", last=last, bw=bw)
    loaded = np.where(stresses > 0, 1, 0)
    count, sum_x, sum_xx = np.sum(loaded), np.sum(loaded * positions), np.sum(loaded * positions**2)
    sum_y, sum_xy = np.sum(loaded * stresses), np.sum(loaded * positions * stresses)
    require(
        count * sum_xx > sum_x**2 * (1 + 1e-10),
        "stresses must be above 0 at two or more positions; enter compressive readings as positive",
    )
    # The line's value at 0 and its rise over the face. The determinant that divides both cancels below.
    start = sum_y * sum_xx - sum_x * sum_xy
    rise = (count * sum_xy - sum_x * sum_y) * bw
    return np.abs(rise) / (start + np.maximum(rise, 0))
