"""Cams under a force spectrum: safety factor, probability of no fatigue failure, and the width needed."""

from functools import partial

from xlreliability.arguments import Choice
from xlreliability.templates.kit import (
    NON_NEGATIVE,
    P_FORMAT,
    PF_FORMAT,
    PROBABILITY,
    WORDS,
    Axis,
    Book,
    Column,
    Formula,
    Input,
    Row,
    Series,
    Sheet,
    against_target,
    formulas,
    results,
    sentence,
    sweep,
)

_CAMS = {"stitch": "Stitch cam", "raising": "Raising cam"}
_MOMENTS = "endurance,v_endurance*endurance,{s}.stress,{s}.stress_sd"


def lay_out(book: Book) -> None:
    _cams(book)
    _spectrum(book)
    _published(book)
    _chart_points(book.chart_data())


def _cams(book: Book) -> None:
    sheet = book.sheet(
        "Cams",
        "Cams: reliability in fatigue",
        "How wide must a flexible cam face be? The example is a sock-knitting machine, whose needle butts "
        "strike a 47.5° stitch cam and a 38° raising cam.",
        "Each cam's forces reduce to one equivalent force. Its stress and the part's endurance limit are "
        "normal variables.",
        "Change the yellow cells. P is the probability of no failure, and PF the probability of failure.",
        widths=(64, 276, 80, 80, 60, 170, 190),
    )
    sheet.gap()
    for cam, words in _CAMS.items():
        advice = sentence("It needs a width of {} mm.", f"FIXED(ROUNDUP(width_needed_{cam},2),2)")
        advice = f'IFERROR({advice},"No width reaches it.")'
        sheet.verdict(f"verdict_{cam}", *against_target(f"the {words.lower()}", f"PF_{cam}", advice))

    working, named = partial(formulas, _CAMS), partial(results, _CAMS)
    force = sheet.guarded('IF(force_source="spectrum",{s}.equivalent,force_{s})')
    scatter = "v_endurance,v_load_{s}"
    headers = tuple(_CAMS.values())
    sheet.quantities(
        "Results",
        Row("F", "Equivalent force in use", working("{s}.force", force, "0.00"), "N"),
        Row("σ", "Mean stress", working("{s}.stress", "{s}.force*unit_stress", "0.0"), "MPa"),
        Row(
            "s_σ", "Deviation of the stress", working("{s}.stress_sd", "v_load_{s}*{s}.stress", "0.0"), "MPa"
        ),
        Row("n", "Safety factor", named("n_{s}", "endurance/{s}.stress", "0.0000")),
        Row("u", "Normal quantile", working("{s}.u", f"QUANTILE_SAFETY(n_{{s}},{scatter})", "0.0000")),
        Row("P", "Probability of no failure", named("P_{s}", f"P_SAFETY(n_{{s}},{scatter})", P_FORMAT)),
        Row("PF", "Probability of failure", named("PF_{s}", f"PF_INTERFERENCE({_MOMENTS})", PF_FORMAT)),
        Row(
            "n",
            "Safety factor that meets the target",
            named("n_needed_{s}", sheet.guarded(f"SAFETY_FOR_P(P_target,{scatter})"), "0.0000"),
        ),
        Row(
            "b",
            "Width that meets the target",
            named("width_needed_{s}", f"SIZE_FOR_P(P_target,width,{_MOMENTS},width_exponent)", "0.000"),
            "mm",
        ),
        Row(
            "P",
            "P at the usual design factor",
            working("{s}.usual", sheet.guarded(f"P_SAFETY(n_usual,{scatter})"), P_FORMAT),
        ),
        headers=headers,
    )
    sheet.quantities(
        "Load",
        Row(
            "F",
            "Equivalent force, as entered",
            [Input("force_stitch", 16.47), Input("force_raising", 14.03)],
            "N",
            "Published",
        ),
        Row(
            "v_Q",
            "Coefficient of variation of the load",
            [Input("v_load_stitch", 0.086, NON_NEGATIVE), Input("v_load_raising", 0.098, NON_NEGATIVE)],
            "",
            "Published",
        ),
        headers=headers,
    )
    sheet.quantities(
        "Part and target",
        Row(
            "",
            "Which forces to use",
            Input("force_source", "entered", Choice(("entered", "spectrum"))),
            "",
            "Choose entered or spectrum",
        ),
        Row(
            "σ/F",
            "Stress per newton",
            Input("stress_per_newton", 24.165),
            "MPa/N",
            "Published, from a finite-element model",
        ),
        Row("b_0", "Width at which that stress holds", Input("width_modelled", 3.5), "mm", "Assumed"),
        Row("σ_−1D", "Endurance limit of the part", Input("endurance", 621), "MPa", "Published"),
        Row("v_R", "Its coefficient of variation", Input("v_endurance", 0.164), "", "Published"),
        Row("b", "Width of the section, to check", Input("width", 3.5), "mm", "Assumed"),
        Row("k", "Stress falls as this power of the width", Input("width_exponent", 1), "", "Assumed"),
        Row("n", "Usual design factor", Input("n_usual", 2.4), "", "Published"),
        Row(
            "P_target",
            "Probability of no failure to reach",
            Input("P_target", 0.95, PROBABILITY),
            "",
            "Published",
        ),
    )
    sheet.gap()
    scaled = Formula("stress_per_newton*(width_modelled/width)^width_exponent", "0.000", "unit_stress")
    sheet.quantities("", Row("σ/F", "Stress per newton at the width to check", scaled, "MPa/N"))
    for key, title, axis, present in (
        ("by_n", "P against n; the dots are the present design", "Safety factor n", "n_{s}"),
        ("by_width", "P against width; the dots are the present design", "Width of the section, mm", "width"),
    ):
        sheet.chart(
            title,
            Axis(axis),
            Axis("Probability of no failure P", most=1),
            *(Series(words, f"{key}.{cam}_x", f"{key}.{cam}") for cam, words in _CAMS.items()),
            Series("Target", f"{key}.target_x", f"{key}.target", "limit"),
            *(
                Series("", present.format(s=cam), f"P_{cam}", "points", colour=i)
                for i, cam in enumerate(_CAMS)
            ),
        )


def _spectrum(book: Book) -> None:
    sheet = book.sheet(
        "Spectrum",
        "From a force spectrum to an equivalent force",
        "Only forces whose stress passes half the endurance limit count. To use these forces, set the "
        "switch on the sheet Cams to spectrum.",
        "The paper prints neither its spectrum nor its exponent: the figures here are an example.",
        widths=(64, 256, 90, 90, 90, 90, 60, 120),
    )
    cutoff = Formula("0.5*endurance/unit_stress", "0.00", "cutoff")
    sheet.quantities(
        "Exponent and cutoff",
        Row("m", "Exponent of the fatigue curve", Input("fatigue_exponent", 6), "", "Example"),
        Row("F_0", "Forces up to this do no damage", cutoff, "N"),
    )
    forces = {"stitch": (8, 14, 17, 21), "raising": (7, 11, 13.5, 16)}
    spare = [None] * 8
    columns = [Column("level", "Example spectrum", [f"Level {n}" for n in range(1, 13)], WORDS, columns=2)]
    for cam, words in _CAMS.items():
        columns += [
            Column(cam, f"{words}: force, N", [Input("", F, NON_NEGATIVE) for F in (*forces[cam], *spare)]),
            Column(
                f"{cam}_cycles",
                f"{words}: cycles",
                [Input("", n, NON_NEGATIVE) for n in (5000, 3000, 1500, 500, *spare)],
            ),
        ]
    sheet.table("Strikes over one sock", "spectrum", *columns)
    sheet.paragraph("Leave both cells of an unused level empty. At least one force must pass the cutoff.")
    equivalent = sheet.guarded("EQUIVALENT_LOAD(spectrum.{s},spectrum.{s}_cycles,fatigue_exponent,cutoff)")
    sheet.quantities(
        "Result",
        Row(
            "F",
            "Equivalent force of the spectrum",
            formulas(_CAMS, "{s}.equivalent", equivalent, "0.00"),
            "N",
        ),
        headers=tuple(_CAMS.values()),
    )
    sheet.paragraph(
        "As in the paper, the base is the number of cycles that count. So this force says how hard those "
        "strikes are, and not how many: two spectra compare only on one fixed base."
    )


def _published(book: Book) -> None:
    sheet = book.published()
    spectrum = "The spectrum here is only an example"
    model = "The paper's model is not printed; the modelled width and the exponent here are assumed"
    sheet.quantities(
        "Forces and sizing",
        Row(
            "F",
            "Stitch cam: force from the spectrum",
            [Formula("stitch.equivalent", "0.00"), 16.47],
            "N",
            spectrum,
        ),
        Row(
            "F",
            "Raising cam: force from the spectrum",
            [Formula("raising.equivalent", "0.00"), 14.03],
            "N",
            spectrum,
        ),
        Row(
            "n",
            "Raising cam: safety factor for the target",
            [Formula("n_needed_raising", "0.000"), 1.416],
            "",
            "Published for P = 0.95",
        ),
        Row(
            "b",
            "Raising cam: width for the target",
            [Formula("width_needed_raising", "0.00"), 2.85],
            "mm",
            model,
        ),
        headers=("Computed", "Published"),
    )


def _chart_points(data: Sheet) -> None:
    # A target that is out of reach must not take the curves with it.
    for key, words, shown, P in (
        ("by_n", "n", "n_{s},n_usual,IFERROR(n_needed_{s},n_{s})", "P_SAFETY({s}_x,v_endurance,v_load_{s})"),
        (
            "by_width",
            "width, mm",
            "width,IFERROR(width_needed_{s},width)",
            f"P_AT_SIZE({{s}}_x,width,{_MOMENTS},width_exponent)",
        ),
    ):
        columns = []
        for cam, cam_words in _CAMS.items():
            known = shown.format(s=cam)
            columns += [
                Column(
                    f"{cam}_x",
                    f"{cam_words}: {words}",
                    sweep(f"0.93*MIN({known})", f"1.1*MAX({known})", 24),
                    "0.000",
                ),
                Column(cam, f"{cam_words}: P", P.format(s=cam), P_FORMAT),
            ]
        both = ",".join(f"{key}.{cam}_x" for cam in _CAMS)
        columns += [
            Column("target_x", f"Target: {words}", sweep(f"MIN({both})", f"MAX({both})", 24), "0.000"),
            Column("target", "Target: P", "P_target"),
        ]
        data.table(f"P against {words}", key, *columns)
