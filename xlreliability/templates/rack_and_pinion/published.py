"""The sheet of the paper's figures."""

from xlreliability.templates.kit import P_FORMAT, SMALL_FORMAT, Book, Figure, Formula, Row
from xlreliability.templates.rack_and_pinion.terms import CHECKS, moment_arguments


def add_published(book: Book) -> None:
    sheet = book.published()

    def moments(key: str, symbol: str, words: str, mean: float, sd: float, note: str = "") -> list[Row]:
        return [
            Row(
                symbol,
                f"{words}, {part}",
                [Formula(f"{key}.{end}", "0.00"), Figure(value, key=f"paper.{key}.{end}")],
                "MPa",
                why,
            )
            for end, part, value, why in (("mean", "mean", mean, note), ("sd", "deviation", sd, ""))
        ]

    headers = ("Computed", "Published")
    slip = "The paper's own inputs give 218.3"
    sheet.quantities(
        "Stresses",
        Row("w_Ft", "Least load per unit of face width", [Formula("wFt.min", "0.00"), 215], "N/mm", slip),
        Row("w_Ft", "Greatest load per unit of face width", [Formula("wFt.max", "0.00"), 563], "N/mm"),
        *moments("sigma_F", "σ_F", "Root stress", 257, 39.4, "That slip is a third of the difference"),
        *moments("sigma_FP", "σ_FP", "Allowable root stress", 413, 56),
        *moments("sigma_FM", "σ_FM", "Peak root stress", 770.5, 172, "Follows from the root stress"),
        *moments("sigma_FPM", "σ_FPM", "Allowable peak root stress", 1349, 130.5),
        headers=headers,
    )
    rows = []
    for check, P, failures in (("fatigue", 0.988, 12), ("peak", 0.996, 4)):
        words = CHECKS[check][0]
        printed = ",".join(f"paper.{key}" for key in moment_arguments(check).split(","))
        rows += [
            Row("P", f"{words}, from the inputs", [Formula(f"P_{check}", P_FORMAT), P]),
            Row(
                "P",
                f"{words}, from the published moments",
                [Formula(f"P_INTERFERENCE({printed})", P_FORMAT), P],
            ),
            Row("", f"{words}, failures in 1000", [Formula(f"1000*PF_{check}", SMALL_FORMAT), failures]),
        ]
    sheet.quantities("Probabilities", *rows, headers=headers)
