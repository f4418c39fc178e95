"""The sheet of the paper's figures."""

from xlreliability.templates.kit import WORDS, Book, Column, Figure, Formula, Row, Sheet
from xlreliability.templates.mill_open_gear.terms import ANGLE, STATES, mesh_arguments

# State, runout (none while new), KA, KHv, K_limit; then the published width, KHbeta and KFbeta.
_PUBLISHED_STATES = (
    ("New, start-up peak", None, 4, 1.1, 1.8, 900, 1.7, 1.7),
    ("New, steady", None, 1.1, 1.1, 1.8, 500, 1.8, 1.8),
    ("Run in", 2.0, 1.1, 1.1, 1.9, 700, 1.9, 2.0),
    ("Run in", 1.2, 1.1, 1.1, 1.9, 900, 1.9, 2.0),
    ("Run in", 0.7, 1.1, 1.1, 1.9, 900, 1.5, 1.6),
    ("Run in, worn", 2.0, 1.1, 2, 1.9, 900, 1.8, 1.9),
    ("Run in, worn", 1.2, 1.1, 2, 1.9, 900, 1.5, 1.5),
    ("Run in, worn", 0.7, 1.1, 2, 1.9, 900, 1.3, 1.3),
)


def add_published(book: Book, face: Sheet) -> None:
    sheet = book.published((64, 250, 76, 76, 80, 48, 48, 76, 76, 76, 76, 76, 76))
    state, runout, KA, KHv, K_limit, width, KH, KF = zip(*_PUBLISHED_STATES, strict=True)
    gammas = [
        Formula(face.guarded("MISALIGN_RUNOUT(delta,ring_diameter)" if given else "misalignment_new"))
        for given in runout
    ]
    mesh = mesh_arguments("gamma", "application", "dynamic")
    sheet.table(
        "The 5.5 × 6.5 m mill in eight states",
        "states",
        Column("state", "State", state, WORDS, columns=2),
        Column("delta", "Runout, mm", runout, "0.0"),
        Column("gamma", "γ, rad", gammas, ANGLE),
        Column("application", "KA", KA),
        Column("dynamic", "KHv", KHv),
        Column("limit", "Klim", K_limit),
        Column("width", "Computed width, mm", f"KHBETA_WIDTH({mesh},limit)", "0"),
        Column("printed_width", "Published width, mm", width),
        Column("KH", "Computed KHβ", f"KHBETA({mesh},limit)", "0.00"),
        Column("printed_KH", "Published KHβ", KH, "0.0"),
        Column("KF", "Computed KFβ", "KFBETA(KH,width,2.25*module)", "0.00"),
        Column("printed_KF", "Published KFβ", KF, "0.0"),
    )
    sheet.paragraph(
        "The paper gives no formula for KFβ. The one used here, from ISO 6336-1 on the loaded width, comes "
        "out as much as 0.2 lower."
    )
    start_up = "states.gamma.1,tangential_force,Zeps,states.application.1,states.dynamic.1,pressure_angle"
    stiffness = f"STIFFNESS_FOR_KHBETA(states.printed_KH.1,face_width,{start_up})"
    wider = f"KHBETA({mesh_arguments('states.gamma.5', width='1000')})"
    usual = f"KHBETA({mesh_arguments('new.gamma', Zeps='0.87')})"
    sheet.quantities(
        "The same mill",
        Row(
            "C",
            "Stiffness that gives the start-up KHβ of 1.7",
            [Formula(stiffness, "0.00"), 8],
            "N/(mm·µm)",
            "The loads of the paper's own fit are not printed",
        ),
        Row(
            "K_Hβ",
            "A 1000 mm face with 0.7 mm of runout",
            [Formula(wider, "0.00"), None],
            "",
            "Published as fully loaded",
        ),
        Row("K_Hβ", "New, before the limit", [Formula("new.K", "0.00"), None]),
        Row(
            "K_Hβ",
            "The same with the usual Zε of 0.87",
            [Formula(usual, "0.00"), None],
            "",
            "Zε = 0.667 only fits this table",
        ),
        headers=("Computed", "Published"),
    )

    def angle(symbol: str, words: str, key: str, printed: float) -> Row:
        return Row(symbol, words, [Formula(key, ANGLE), Figure(printed, "0.00E+00")], "rad")

    rows = [
        angle("γ_δ", "Misalignment from runout", "term.runout", 0.193e-3),
        angle("γ_Δ", "Misalignment from making and assembly", "term.assembly", 0.309e-3),
        angle("γ", "Their sum", "gamma_unloaded", 0.502e-3),
    ]
    for (s, words), loaded, share, K in zip(STATES.items(), (395, 702), (49, 88), (4.05, 2.28), strict=True):
        rows += [
            Row(
                "b",
                f"{words}: loaded width",
                [Formula(f"gauge_width_{s}", "0"), loaded],
                "mm",
                "Example readings, made to give this",
            ),
            Row("b/bw", f"{words}: share of the face", [Formula(f"{s}.share", "0"), share], "%"),
            Row(
                "K_Hβ",
                f"{words}: peak over mean load",
                [Formula(f"gauge_K_{s}", "0.00"), K],
                "",
                "From the published width",
            ),
        ]
    sheet.quantities("The 4.5 × 6.0 m mill", *rows, headers=("Computed", "Published"))
