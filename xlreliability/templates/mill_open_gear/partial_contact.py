"""The sheet for scatter in runout and load. It has no closed form, so nothing else depends on it."""

from xlreliability.arguments import Choice
from xlreliability.templates.kit import (
    NON_NEGATIVE,
    P_FORMAT,
    PF_FORMAT,
    POSITIVE,
    PROBABILITY,
    Book,
    Formula,
    Input,
    Result,
    Row,
    Sheet,
    against_target,
    too_close,
)


def add_partial_contact(book: Book, face: Sheet) -> None:
    sheet = book.sheet(
        "Partial contact",
        "Probability of partial contact after running in",
        "The mill of the sheet Face load, with scatter in its runout and its load. The values there are the "
        "means.",
        "A light load is the harmful one here: it bends the teeth too little to take up the misalignment.",
        widths=(76, 276, 84, 96, 60, 120, 144),
    )
    sheet.gap()
    sheet.verdict(
        "verdict_contact",
        *against_target("contact over the whole face", "PF_contact"),
        unsure=too_close("PF_contact", "contact.error"),
    )
    problem = "contact.expression,variables"
    sheet.quantities(
        "Results",
        Row(
            "P",
            "Probability of contact over the whole face",
            Result("P_contact", f"P_LIMIT_STATE({problem})", P_FORMAT),
        ),
        Row(
            "PF",
            "Probability of partial contact",
            Result("PF_contact", f"PF_LIMIT_STATE({problem})", PF_FORMAT),
        ),
        Row(
            "",
            "Standard error of that PF",
            Formula(f"PF_LIMIT_STATE_ERROR({problem})", "0.0E+00", "contact.error"),
        ),
    )
    shapes = Choice(("lognormal", "gamma", "weibull"))
    sheet.quantities(
        "Inputs",
        Row("v_δ", "Coefficient of variation of the runout", Input("v_runout", 0.2, POSITIVE), "", "Assumed"),
        Row(
            "v_F", "Coefficient of variation of the force", Input("v_force", 0.1, NON_NEGATIVE), "", "Assumed"
        ),
        Row("", "Distribution of both", Input("scatter_distribution", "lognormal", shapes), "", "Assumed"),
        Row(
            "P_target",
            "Probability of full contact to reach",
            Input("P_target", 0.9, PROBABILITY),
            "",
            "Your choice",
        ),
    )
    sheet.heading("The limit state: contact is partial where this is 0 or less")
    sheet.paragraph(
        Formula(
            sheet.guarded('"K_limit - KHBETA(bw, runout/d2, Ft, C, Zeps, KA, KHv, alpha)"'),
            key="contact.expression",
        )
    )
    scattered = {"runout": ("runout", "v_runout"), "Ft": ("tangential_force", "v_force")}
    fixed = {"K_limit": "K_limit_run_in", "bw": "face_width", "d2": "ring_diameter", "C": "stiffness"}
    fixed |= {"Zeps": "Zeps", "KA": "KA", "KHv": "KHv", "alpha": "pressure_angle"}
    sheet.require("runout>0", "runout must be greater than 0 if it is to scatter")
    sheet.variables(
        "Its variables",
        "variables",
        {
            name: (face.guarded(mean), f"{v}*{mean}", "scatter_distribution")
            for name, (mean, v) in scattered.items()
        }
        | {name: (value, "0", '"normal"') for name, value in fixed.items()},
    )
