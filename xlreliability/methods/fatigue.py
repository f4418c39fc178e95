"""Fatigue of parts."""

from typing import Annotated

import numpy as np

from xlreliability.arguments import Array, Finite, Fraction, NonNegative, Number, Positive, Series, Values
from xlreliability.catalogue import scalar_worksheet_function, worksheet_function
from xlreliability.errors import require

Spectrum = Annotated[Array, Series(Number(at_least=0))]
Ratio = Annotated[Values, Number(above=0, at_most=1)]
PoissonRatio = Annotated[Values, Number(at_least=0, at_most=0.5)]
# Under 1 mm the size term of the fretting factor heads for 0, and the diameter is most likely in metres.
SeatDiameter = Annotated[Values, Number(at_least=1)]


@scalar_worksheet_function
def equivalent_load(
    loads: Spectrum,
    cycles: Spectrum,
    exponent: Positive,
    cutoff: NonNegative = 0,
    base_cycles: Positive | None = None,
) -> Values:
    """Constant load that does the same fatigue damage as a spectrum, in the unit of the loads.

    F = (Σ cycles / base_cycles·load^exponent)^(1/exponent), over the loads above cutoff. By default the base
    is the sum of the cycles that count, so raising the cutoff raises the result. Spectra can be compared only
    on one fixed base_cycles.

    Args:
        loads: levels of the spectrum, N or MPa
        cycles: number of cycles at each level
        exponent: exponent of the fatigue curve
        cutoff: load at and below which a level does no damage, in the unit of the loads
        base_cycles: number of cycles for which the equivalent load acts

    >>> round(equivalent_load([8, 14, 17, 21], [5000, 3000, 1500, 500], 6, 12.85), 2)
    16.52
    """
    counted = np.where(loads > cutoff, cycles, 0)
    if base_cycles is None:
        base_cycles = np.sum(counted)
        require(
            base_cycles > 0,
            "cutoff is {cutoff}; one of the loads above it must have cycles, unless base_cycles is given",
            cutoff=cutoff,
        )
    # Powers of the loads themselves could overflow.
    peak = np.maximum(np.max(loads), 1e-300)
    return peak * (np.sum(counted * (loads / peak) ** exponent) / base_cycles) ** (1 / exponent)


@worksheet_function
def endurance_limit(sigma_B: Positive, ratio: Ratio = 0.43) -> Values:
    """Endurance limit of a smooth specimen in reversed bending, estimated from tensile strength, MPa.

    sigma_1 = ratio·sigma_B

    Args:
        sigma_B: tensile strength, MPa
        ratio: endurance limit over tensile strength; the default is for carbon steel

    >>> round(endurance_limit(675), 2)
    290.25
    """
    return ratio * sigma_B


@worksheet_function
def part_endurance(sigma_1: Positive, K: Positive) -> Values:
    """Endurance limit of a part, MPa.

    sigma_1D = sigma_1 / K

    Args:
        sigma_1: endurance limit of a smooth specimen, MPa
        K: total factor for notch, size and surface, as from K_SIGMA_D

    >>> round(part_endurance(900, 1.45))
    621
    """
    return sigma_1 / K


@worksheet_function
def endurance_cv(v_material: NonNegative, v_stress: NonNegative, v_notch: NonNegative) -> Values:
    """Coefficient of variation of a part's endurance limit.

    v = √(v_material² + v_stress² + v_notch²)

    Args:
        v_material: coefficient of variation of the endurance limit from melt to melt
        v_stress: coefficient of variation of the breaking stress within one melt
        v_notch: coefficient of variation of the stress concentration factor

    >>> round(endurance_cv(0.1, 0.12, 0.05), 3)
    0.164
    """
    return np.sqrt(v_material**2 + v_stress**2 + v_notch**2)


@worksheet_function
def fit_pressure(
    interference: Finite,
    d: Positive,
    d_outer: Positive,
    bore: NonNegative = 0,
    E: Positive = 210000,
    nu: PoissonRatio = 0.3,
) -> Values:
    """Contact pressure of an interference fit between a shaft and a ring of one material, MPa.

    q = interference·E / (d·(c1 + c2)), with c1 = (d² + bore²) / (d² − bore²) − nu and
    c2 = (d_outer² + d²) / (d_outer² − d²) + nu. A clearance gives 0.

    Args:
        interference: shaft diameter less the ring's bore, mm
        d: nominal diameter of the fit, mm
        d_outer: outer diameter of the ring, mm
        bore: bore of a hollow shaft, mm
        E: Young's modulus, MPa
        nu: Poisson's ratio, which cancels for one material

    >>> round(fit_pressure(0.034, 110, 135), 2)
    10.91
    """
    require(bore < d, "bore is {bore}; it must be less than d, which is {d}", bore=bore, d=d)
    require(
        d_outer > d, "d_outer is {d_outer}; it must be greater than d, which is {d}", d_outer=d_outer, d=d
    )
    shaft = (d**2 + bore**2) / (d**2 - bore**2) - nu
    ring = (d_outer**2 + d**2) / (d_outer**2 - d**2) + nu
    return np.maximum(interference, 0) * E / (d * (shaft + ring))


@worksheet_function
def fretting_factor(d: SeatDiameter, sigma_B: Positive, q: NonNegative) -> Values:
    """Notch factor over size factor for a steel shaft in bending under a pressed-on ring.

    k/eps = (0.38 + 1.48·log10 d, or 3.6 from 150 mm)·(0.305 + 0.0014·sigma_B)·min(1, 0.65 + 0.014·q). This
    is a fit to handbook charts. It is attributed to GOST 25.504-82, and was not checked against that text.

    Args:
        d: diameter of the shaft, mm
        sigma_B: tensile strength of the shaft, MPa
        q: contact pressure, from FIT_PRESSURE, MPa

    >>> round(fretting_factor(110, 675, 10.9), 2)
    3.41
    """
    size_term = np.where(d < 150, 0.38 + 1.48 * np.log10(d), 3.6)
    return size_term * (0.305 + 0.0014 * sigma_B) * np.minimum(1, 0.65 + 0.014 * q)


@worksheet_function
def k_sigma_d(k_over_eps: Positive, beta: Positive = 1, beta_hardening: Positive = 1) -> Values:
    """Total factor by which a part's endurance limit falls below that of a smooth specimen.

    K = (k_over_eps + 1 / beta − 1) / beta_hardening

    Args:
        k_over_eps: notch factor over size factor, from FRETTING_FACTOR or a chart
        beta: surface finish factor
        beta_hardening: surface hardening factor

    >>> round(k_sigma_d(3.4, 0.9), 3)
    3.511
    """
    unhardened = k_over_eps + 1 / beta - 1
    require(
        unhardened > 0,
        "k_over_eps is {k} and beta is {beta}; k_over_eps + 1/beta must be greater than 1",
        k=k_over_eps,
        beta=beta,
    )
    return unhardened / beta_hardening


@worksheet_function
def fatigue_safety(
    sigma_1: Positive, k: Positive, sigma_a: NonNegative, psi: Fraction = 0, sigma_m: Finite = 0
) -> Values:
    """Safety factor in fatigue.

    n = sigma_1 / (k·sigma_a + psi·sigma_m)

    Args:
        sigma_1: endurance limit of a smooth specimen, MPa
        k: total factor for notch, size and surface, from K_SIGMA_D
        sigma_a: stress amplitude, MPa
        psi: sensitivity to mean stress
        sigma_m: mean stress, positive in tension, MPa

    >>> round(fatigue_safety(290.25, 3.52, 64, 0.1, 64), 3)
    1.253
    """
    stress = k * sigma_a + psi * sigma_m
    require(
        stress > 0,
        "sigma_a is {sigma_a} and sigma_m is {sigma_m}; k·sigma_a + psi·sigma_m must be greater than 0",
        sigma_a=sigma_a,
        sigma_m=sigma_m,
    )
    return sigma_1 / stress
