"""Gear teeth."""

import numpy as np

from xlreliability.arguments import NonNegative, Positive, PressureAngle, Values
from xlreliability.catalogue import worksheet_function


@worksheet_function
def gear_unit_load(
    T: NonNegative, bw: Positive, d1: Positive, KFalpha: Positive = 1, KFbeta: Positive = 1, KFv: Positive = 1
) -> Values:
    """Design tangential load per unit of face width, N/mm.

    wFt = 2000·T·KFalpha·KFbeta·KFv / (bw·d1)

    Args:
        T: torque on the pinion, N·m
        bw: face width, mm
        d1: pitch diameter of the pinion, mm
        KFalpha: factor for the sharing of load between teeth
        KFbeta: factor for the load across the face
        KFv: dynamic factor

    >>> round(gear_unit_load(935, 60, 120, 1, 2.15, 1.008), 2)
    562.87
    """
    return 2000 * T * KFalpha * KFbeta * KFv / (bw * d1)


@worksheet_function
def gear_bending_stress(
    wFt: NonNegative, m: Positive, YF: Positive, Yeps: Positive = 1, Ybeta: Positive = 1
) -> Values:
    """Bending stress at the tooth root, MPa.

    sigma_F = YF·Yeps·Ybeta·wFt / m

    Args:
        wFt: unit load, from GEAR_UNIT_LOAD, N/mm
        m: module, mm
        YF: tooth form factor
        Yeps: contact ratio factor
        Ybeta: helix factor

    >>> round(gear_bending_stress(562.87, 6, 4), 1)
    375.2
    """
    return YF * Yeps * Ybeta * wFt / m


@worksheet_function
def gear_allowable_bending(
    sigma_lim: Positive,
    SF: Positive,
    YS: Positive = 1,
    YR: Positive = 1,
    KxF: Positive = 1,
    KFg: Positive = 1,
    KFd: Positive = 1,
    KFc: Positive = 1,
    KFL: Positive = 1,
) -> Values:
    """Allowable root stress in fatigue, MPa.

    sigma_FP = sigma_lim / SF·YS·YR·KxF·KFg·KFd·KFc·KFL

    Args:
        sigma_lim: bending endurance limit of the teeth, MPa
        SF: safety factor in bending
        YS: stress gradient factor
        YR: roughness factor
        KxF: size factor
        KFg: root grinding factor
        KFd: root hardening factor
        KFc: reversed load factor
        KFL: life factor

    >>> round(gear_allowable_bending(1045, 1.55, 0.95, 1.1, 1, 0.75, 1.1), 1)
    581.2
    """
    return sigma_lim / SF * YS * YR * KxF * KFg * KFd * KFc * KFL


@worksheet_function
def gear_peak_stress(sigma_F: NonNegative, T_peak: NonNegative, T: Positive) -> Values:
    """Root stress under the peak torque, MPa.

    sigma_FM = sigma_F·T_peak / T

    Args:
        sigma_F: root stress at the torque T, MPa
        T_peak: peak torque, N·m
        T: torque that gives sigma_F, N·m

    >>> round(gear_peak_stress(375.25, 1725, 503), 1)
    1286.9
    """
    return sigma_F * T_peak / T


@worksheet_function
def gear_allowable_peak(
    sigma_lim: Positive,
    SFM: Positive,
    YS: Positive = 1,
    KFMg: Positive = 1,
    KFMd: Positive = 1,
    YRM: Positive = 1,
    KxF: Positive = 1,
) -> Values:
    """Allowable root stress under a peak load, MPa.

    sigma_FPM = sigma_lim / SFM·YS·KFMg·KFMd·YRM·KxF

    Args:
        sigma_lim: root stress that breaks the tooth in one loading, MPa
        SFM: safety factor under a peak load
        YS: stress gradient factor
        KFMg: root grinding factor
        KFMd: root hardening factor
        YRM: roughness factor
        KxF: size factor

    >>> round(gear_allowable_peak(2385, 2.2, 0.93, 1, 0.95), 1)
    957.8
    """
    return sigma_lim / SFM * YS * KFMg * KFMd * YRM * KxF


@worksheet_function
def gear_contact_stress(
    Ft: NonNegative,
    bw: Positive,
    d1: Positive,
    KH: Positive,
    Zeps: Positive,
    u: Positive | None = None,
    alpha: PressureAngle = 20,
    ZE: Positive = 189.8,
) -> Values:
    """Contact stress on the flanks of a spur pair, or of a pinion and rack, MPa.

    sigma_H = ZE·√(2 / (sin alpha·cos alpha))·Zeps·√(Ft·KH / (bw·d1)·(u + 1) / u)

    Args:
        Ft: tangential force, N
        bw: face width, mm
        d1: pitch diameter of the pinion, mm
        KH: load factor, the product of all the K factors
        Zeps: contact ratio factor
        u: gear ratio z2/z1; leave it out for a rack
        alpha: pressure angle, degrees
        ZE: elasticity factor, √MPa; the default is for steel on steel

    >>> round(gear_contact_stress(15583, 60, 120, 1.5, 0.87), 1)
    742.2
    """
    angle = np.radians(alpha)
    zone_factor = np.sqrt(2 / (np.sin(angle) * np.cos(angle)))
    ratio_term = 1 if u is None else (u + 1) / u
    return ZE * zone_factor * Zeps * np.sqrt(Ft * KH / (bw * d1) * ratio_term)


@worksheet_function
def gear_allowable_contact(
    sigma_lim: Positive,
    SH: Positive,
    ZN: Positive = 1,
    ZR: Positive = 1,
    Zv: Positive = 1,
    ZL: Positive = 1,
    ZX: Positive = 1,
) -> Values:
    """Allowable contact stress against pitting, MPa.

    sigma_HP = sigma_lim / SH·ZN·ZR·Zv·ZL·ZX

    Args:
        sigma_lim: contact endurance limit of the flanks, MPa
        SH: safety factor against pitting
        ZN: life factor
        ZR: roughness factor
        Zv: speed factor
        ZL: lubricant factor
        ZX: size factor

    >>> round(gear_allowable_contact(1300, 1.2, 1, 0.95), 1)
    1029.2
    """
    return sigma_lim / SH * ZN * ZR * Zv * ZL * ZX
