"""The sheet that takes the ranges of the inputs to stresses, strengths and probabilities."""

from xlreliability.templates.kit import (
    P_FORMAT,
    PF_FORMAT,
    SMALL_FORMAT,
    WORDS,
    Book,
    Column,
    Formula,
    Row,
    Sheet,
)
from xlreliability.templates.rack_and_pinion.terms import CHECKS

_WIDE = (64, 250, 80, 80, 80, 80, 60, 206)


def add_stresses(book: Book, drive: Sheet) -> None:
    def ranged(key: str, symbol: str, meaning: str, formula: str, unit: str = "MPa", note: str = "") -> Row:
        """In `formula`, {up} ends the name of an input that raises it, and {down} of one that lowers it."""
        ends = f"{key}.min,{key}.max"
        cells = {
            "min": formula.format(up="min", down="max"),
            "max": formula.format(up="max", down="min"),
            "mean": drive.guarded(f"RANGE_MEAN({ends})"),
            "sd": drive.guarded(f"RANGE_SD({ends})"),
        }
        return Row(
            symbol,
            meaning,
            [Formula(text, "0.00", f"{key}.{end}") for end, text in cells.items()],
            unit,
            note,
        )

    sheet = book.sheet(
        "Stresses",
        "Stresses and strengths",
        "Min and Max take every input at the end of its range that lowers or raises the quantity. The mean "
        "is midway, and the deviation a sixth of the range.",
        widths=_WIDE,
    )
    headers = ("Min", "Max", "Mean", "Deviation")
    unit_load = "GEAR_UNIT_LOAD(torque_{up},face_width,pitch_diameter,KFalpha,KFbeta_{up},KFv)"
    allowable = (
        "GEAR_ALLOWABLE_BENDING(sigma_Flim_{up},SF_{down},YS_{up},YR_{up},KxF,KFg_{up},KFd_{up},KFc,KFL)"
    )
    rows = [
        ranged("wFt", "w_Ft", "Load per unit of face width", unit_load, "N/mm"),
        ranged("sigma_F", "σ_F", "Root stress", "GEAR_BENDING_STRESS(wFt.{up},module,YF,Yeps)"),
        ranged("sigma_FP", "σ_FP", "Allowable root stress", allowable),
    ]
    sheet.quantities("Root fatigue", *rows, headers=headers)

    peak = "GEAR_PEAK_STRESS(sigma_F.{up},peak_torque,torque_{down})"
    same_torque = "GEAR_PEAK_STRESS(sigma_F.{up},peak_torque,torque_{up})"
    allowable = "GEAR_ALLOWABLE_PEAK(sigma_FMlim_{up},SFM_{down},YS_{up},KFMg_{up},KFMd_{up},YRM,KxF)"
    rows = [
        ranged("sigma_FM", "σ_FM", "Peak root stress, as in the paper", peak, note="Used for the verdict"),
        ranged("same_torque", "σ_FM", "Peak root stress, same torque in both", same_torque),
        ranged("sigma_FPM", "σ_FPM", "Allowable peak root stress", allowable),
    ]
    sheet.quantities("Peak load", *rows, headers=headers)
    sheet.paragraph(
        "The peak stress is σF·Tpeak/T. The paper pairs the greatest σF, which comes from the greatest "
        "torque, with the least T. That is very cautious. The second row divides each σF by the torque that "
        "caused it."
    )

    contact = "GEAR_CONTACT_STRESS(Ft.{up},face_width,pitch_diameter,KH_{up},Zeps,,pressure_angle,ZE)"
    rows = [
        ranged("Ft", "F_t", "Tangential force", "2000*torque_{up}/pitch_diameter", "N"),
        ranged("sigma_H", "σ_H", "Contact stress", contact),
        ranged(
            "sigma_HP",
            "σ_HP",
            "Allowable contact stress",
            "GEAR_ALLOWABLE_CONTACT(sigma_Hlim_{up},SH_{down},ZN)",
        ),
    ]
    sheet.quantities("Pitting", *rows, headers=headers)
    sheet.paragraph("The paper names this check and does not work it. Its inputs here are assumed.")

    pairs = [*((check, *rest) for check, rest in CHECKS.items())]
    pairs.insert(2, ("same", "Peak load, same torque in both", "sigma_FPM", "same_torque"))
    margins = [
        Row(
            "R − Q",
            words,
            [
                Formula(f"{R}.mean-{Q}.mean", "0.00", f"{key}.margin"),
                Formula(f"SQRT({R}.sd^2+{Q}.sd^2)", "0.00", f"{key}.margin_sd"),
            ],
            "MPa",
        )
        for key, words, R, Q in pairs
    ]
    sheet.quantities("Margin of strength R over load Q", *margins, headers=("Mean", "Deviation"))
    moments = [f"{R}.mean,{R}.sd,{Q}.mean,{Q}.sd" for _, _, R, Q in pairs]
    sheet.table(
        "Probabilities",
        "chances",
        Column("check", "Check", [words for _, words, _, _ in pairs], WORDS, columns=2),
        Column("n", "Ratio of the means", [Formula(f"{R}.mean/{Q}.mean") for _, _, R, Q in pairs], "0.000"),
        Column("P", "P", [Formula(f"P_INTERFERENCE({m})") for m in moments], P_FORMAT),
        Column("PF", "PF", [Formula(f"PF_INTERFERENCE({m})") for m in moments], PF_FORMAT),
        Column("failures", "Failures in 1000", "1000*PF", SMALL_FORMAT),
    )
