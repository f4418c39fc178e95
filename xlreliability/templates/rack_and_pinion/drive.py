"""The main sheet: verdicts, inputs and densities."""

from xlreliability.templates.kit import (
    P_FORMAT,
    PF_FORMAT,
    PRESSURE_ANGLE,
    PROBABILITY,
    Axis,
    Book,
    Column,
    Formula,
    Input,
    Result,
    Row,
    Series,
    Sheet,
    against_target,
    sentence,
    span,
)
from xlreliability.templates.rack_and_pinion.terms import CHECKS, SIZES, moment_arguments


def add_drive(book: Book) -> Sheet:
    sheet = book.sheet(
        "Drive",
        "Rack and pinion: reliability of the teeth",
        "Will the pinion's teeth survive fatigue, a peak load and pitting? The example is the feed drive of "
        "a Giga 3500 stone saw.",
        "Each stress is taken with every input at its kindest end, then at its harshest; that range is read "
        "as ±3 deviations of a normal variable.",
        "Change the yellow cells. P is the probability of no failure, and PF the probability of failure.",
    )
    sheet.gap()
    for check, (words, _, _) in CHECKS.items():
        size = "face_width" if check == "pitting" else "module"
        needed = f"FIXED(ROUNDUP({size}.{check},2),2)"
        advice = sentence(f"It needs a {SIZES[size][1].lower()} of {{}} mm.", needed)
        advice = f'IFERROR({advice},"No size reaches it.")'
        sheet.verdict(f"verdict_{check}", *against_target(words.lower(), f"PF_{check}", advice))

    rows = []
    for check, (words, strength, load) in CHECKS.items():
        P = Result(f"P_{check}", f"P_INTERFERENCE({moment_arguments(check)})", P_FORMAT)
        PF = Result(f"PF_{check}", f"PF_INTERFERENCE({moment_arguments(check)})", PF_FORMAT)
        means = sentence(
            "Mean strength {} MPa, mean load {} MPa", f"ROUND({strength}.mean,0)", f"ROUND({load}.mean,0)"
        )
        count = f'IF(PF_{check}<0.0001,"Fewer than "&FIXED(0.1,1),FIXED(1000*PF_{check},1))'
        rows += [
            Row("P", f"{words}: probability of no failure", P, "", Formula(means)),
            Row(
                "PF",
                f"{words}: probability of failure",
                PF,
                "",
                Formula(sentence("{} failures in 1000", count)),
            ),
        ]
    sheet.quantities("Results", *rows)
    _main_inputs(sheet)
    _density_charts(sheet, "fatigue")
    sheet.page_break()
    _other_inputs(sheet)
    _density_charts(sheet, "peak")
    return sheet


def _main_inputs(sheet: Sheet) -> None:
    sheet.quantities(
        "Sizes, load and target",
        Row("m", "Module", Input("module", 6), "mm", "Published"),
        Row("b_w", "Face width", Input("face_width", 60), "mm", "Published"),
        Row("d_1", "Pitch diameter of the pinion", Input("pitch_diameter", 120), "mm", "Published"),
        Row("T_peak", "Peak torque", Input("peak_torque", 1725), "N·m", "Published"),
        Row(
            "P_target",
            "Probability of no failure to reach",
            Input("P_target", 0.999, PROBABILITY),
            "",
            "Your choice",
        ),
    )
    sheet.quantities(
        "Ranges: load and root fatigue",
        Row("T", "Torque on the pinion", span("torque", 503, 935), "N·m", "Published"),
        Row("K_Fβ", "Factor for the load across the face", span("KFbeta", 1.55, 2.15), "", "Published"),
        Row("σ_Flim", "Bending endurance limit", span("sigma_Flim", 855, 1045), "MPa", "Published"),
        Row("S_F", "Safety factor in bending", span("SF", 1.55, 1.95), "", "Published"),
        Row("Y_S", "Stress gradient factor, also at peak load", span("YS", 0.93, 0.95), "", "Published"),
        Row("Y_R", "Roughness factor", span("YR", 1, 1.1), "", "Published"),
        Row("K_Fg", "Root grinding factor", span("KFg", 0.6, 0.75), "", "Published"),
        Row("K_Fd", "Root hardening factor", span("KFd", 1, 1.1), "", "Published"),
        headers=("Min", "Max"),
    )


def _other_inputs(sheet: Sheet) -> None:
    sheet.quantities(
        "Ranges: peak load and pitting",
        Row(
            "σ_FMlim",
            "Root stress that breaks a tooth at once",
            span("sigma_FMlim", 2385, 2915),
            "MPa",
            "Published",
        ),
        Row("S_FM", "Safety factor at peak load", span("SFM", 1.75, 2.2), "", "Published"),
        Row("K_FMg", "Root grinding factor at peak load", span("KFMg", 1, 1.1), "", "Published"),
        Row("K_FMd", "Root hardening factor at peak load", span("KFMd", 0.95, 1), "", "Published"),
        Row("σ_Hlim", "Contact endurance limit", span("sigma_Hlim", 1250, 1400), "MPa", "Assumed"),
        Row("S_H", "Safety factor against pitting", span("SH", 1.1, 1.3), "", "Assumed"),
        Row("K_H", "Load factor for contact stress", span("KH", 1.3, 1.8), "", "Assumed"),
        headers=("Min", "Max"),
    )
    sheet.quantities(
        "Factors with one value",
        Row("Y_F", "Tooth form factor", Input("YF", 4), "", "Inferred from the published stresses"),
        Row("K_Fα", "Factor for load sharing between teeth", Input("KFalpha", 1), "", "Published"),
        Row("K_Fv", "Dynamic factor", Input("KFv", 1.008), "", "Published"),
        Row("Y_ε", "Contact ratio factor in bending", Input("Yeps", 1), "", "Assumed"),
        Row("K_xF", "Size factor", Input("KxF", 1), "", "Assumed"),
        Row("K_Fc", "Reversed load factor", Input("KFc", 1), "", "Assumed"),
        Row("K_FL", "Life factor in bending", Input("KFL", 1), "", "Assumed"),
        Row("Y_RM", "Roughness factor at peak load", Input("YRM", 1), "", "Assumed"),
        Row("Z_ε", "Contact ratio factor for pitting", Input("Zeps", 0.87), "", "Assumed"),
        Row("Z_N", "Life factor for pitting", Input("ZN", 1), "", "Assumed"),
        Row("Z_E", "Elasticity factor", Input("ZE", 189.8), "√MPa", "Assumed: steel on steel"),
        Row("α", "Pressure angle", Input("pressure_angle", 20, PRESSURE_ANGLE), "degrees", "Assumed"),
    )


def _density_charts(sheet: Sheet, check: str) -> None:
    words, points = CHECKS[check][0], f"{check}_density"
    density = Axis("Probability density, 1/MPa")
    sheet.chart(
        f"{words}: load and strength",
        Axis("Root stress, MPa"),
        density,
        Series("Load Q", f"{points}.load_x", f"{points}.load", colour=1),
        Series("Strength R", f"{points}.strength_x", f"{points}.strength", colour=0),
    )
    sheet.chart(
        f"{words}: the margin",
        Axis("Strength less load, R − Q, MPa"),
        density,
        Series("Holds", f"{points}.margin_x", f"{points}.margin", colour=2),
        Series("Fails", f"{points}.tail_x", f"{points}.tail", colour=1),
    )


def add_density_points(data: Sheet, check: str) -> None:
    words, strength, load = CHECKS[check]
    columns = [Column("u", "Deviations", [step / 5 for step in range(-20, 21)], "0.0")]
    margin = (f"{check}.margin", f"{check}.margin_sd")
    for key, mean, sd in (
        ("load", f"{load}.mean", f"{load}.sd"),
        ("strength", f"{strength}.mean", f"{strength}.sd"),
        ("margin", *margin),
        ("tail", *margin),
    ):
        x = {"margin": "MAX({},0)", "tail": "MIN({},0)"}.get(key, "{}").format(f"{mean}+u*{sd}")
        # A quantity with no scatter has no density, and is drawn flat.
        columns += [
            Column(f"{key}_x", f"{key.capitalize()}, MPa", x, "0.0"),
            Column(key, "Density, 1/MPa", f"IF({sd}>0,DENSITY({key}_x,{mean},{sd}),0)", "0.00E+00"),
        ]
    data.table(f"{words}: densities", f"{check}_density", *columns)
