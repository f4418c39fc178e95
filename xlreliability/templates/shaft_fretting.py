"""Shaft under a press fit: fretting fatigue, from the tolerances to the failures in a batch."""

from functools import partial

from xlreliability.arguments import Choice, Number
from xlreliability.templates.kit import (
    NON_NEGATIVE,
    P_FORMAT,
    PF_FORMAT,
    PROBABILITY,
    SMALL_FORMAT,
    WORDS,
    Axis,
    Book,
    Column,
    Content,
    Figure,
    Formula,
    Input,
    Result,
    Row,
    Series,
    Sheet,
    against_target,
    formulas,
    sentence,
    span,
)

# The two readings of the endurance limit, and what each puts in the expression.
_READINGS = {"tied": "ENDURANCE_LIMIT(sigma_B, ratio)", "independent": "sigma_1"}
_HEADERS = ("σ₋₁ from σB", "σ₋₁ from its range")
_FACTOR = "scale*FRETTING_FACTOR(d, sigma_B, FIT_PRESSURE(shaft - bore, d, d_outer, d_inner, E, nu))"
# A wide normal range reaches below 0, where an amplitude means the same.
_SAFETY = "FATIGUE_SAFETY({}, K_SIGMA_D(" + _FACTOR + ", beta, beta_h), ABS(sigma_a), psi, sigma_m)"

# Each variable that scatters: its range's name and its label in the charts.
_SCATTERED = {
    "sigma_a": ("sigma_a", "σa"),
    "sigma_m": ("sigma_m", "σm"),
    "sigma_B": ("sigma_B", "σB"),
    "sigma_1": ("endurance", "σ₋₁"),
    "shaft": ("shaft", "Shaft"),
    "bore": ("bore", "Bore"),
}
_FIXED = {
    "ratio": "endurance_ratio",
    "scale": "chain.scale",
    "d": "diameter",
    "d_outer": "ring_diameter",
    "d_inner": "inner_diameter",
    "E": "elastic_modulus",
    "nu": "poisson_ratio",
    "beta": "surface_factor",
    "beta_h": "hardening_factor",
    "psi": "psi",
}


def lay_out(book: Book) -> None:
    shaft = _shaft(book)
    _chain(book)
    _scatter(book, shaft)
    _published(book)


def _shaft(book: Book) -> Sheet:
    sheet = book.sheet(
        "Shaft",
        "Shaft under a press fit: fretting fatigue",
        "How many shafts of a batch will break under their bearing? The example is the main shaft of an "
        "R63-4B frame saw.",
        "From the tolerances follow the fit's pressure, the fretting factor and the safety factor n. Each "
        "range is read as ±3 deviations of a normal variable.",
        "Change the yellow cells. P is the probability of no failure, and PF the probability of failure.",
        widths=(64, 266, 80, 80, 56, 180, 190),
    )
    sheet.gap()
    count = 'IF(failures<1,"fewer than 1",ROUND(failures,0))'
    advice = sentence("Expect {} of {} to break.", count, "batch_size")
    # First order is cautious in the example, but not where the strength scatters most.
    denied = sentence("the shaft meets the target to first order, but not by the method auto.")
    unsure = f'IF(AND(PF_shaft<=1-P_target,IFERROR(PF_auto>1-P_target,FALSE)),{denied},"")'
    sheet.verdict("verdict", *against_target("to first order, the shaft", "PF_shaft", advice), unsure=unsure)

    def both(name: str, text: str, number_format: str) -> list[Content]:
        names = {"tied": name, "independent": f"{name}_independent"}
        return [
            Result(names[s], text.format(s=s, tail="" if s == "tied" else "_independent"), number_format)
            for s in _READINGS
        ]

    problem = "{s}.expression,variables"
    margin = '{s}.expression&" - 1",variables'
    sheet.quantities(
        "Results",
        Row("n", "Mean safety factor", both("n_mean", f"PROPAGATE_MEAN({problem})", "0.00000")),
        Row("s_n", "Its deviation, to first order", both("n_sd", f"PROPAGATE_SD({problem})", "0.00000")),
        Row(
            "P",
            "Probability of no failure",
            both("P_shaft", "P_MARGIN(n_mean{tail},n_sd{tail})", P_FORMAT),
            "",
            "Verdict: the first column",
        ),
        Row(
            "PF",
            "Probability of failure",
            both("PF_shaft", "PF_INTERFERENCE(n_mean{tail},n_sd{tail},1,0)", PF_FORMAT),
        ),
        Row("", "Broken shafts in the batch", both("failures", "batch_size*PF_shaft{tail}", SMALL_FORMAT)),
        Row(
            "PF",
            "Probability of failure, method auto",
            both("PF_auto", f"PF_LIMIT_STATE({margin})", PF_FORMAT),
            "",
            "The same chain, not linearised",
        ),
        Row(
            "",
            "Standard error of that PF",
            formulas(_READINGS, "", f"PF_LIMIT_STATE_ERROR({margin})", "0.0E+00"),
        ),
        headers=_HEADERS,
    )
    sheet.quantities(
        "Ranges",
        Row("σ_a", "Stress amplitude", span("sigma_a", 50, 78), "MPa", "Published"),
        Row("σ_m", "Mean stress", span("sigma_m", 50, 78, NON_NEGATIVE), "MPa", "Published"),
        Row("σ_B", "Tensile strength", span("sigma_B", 600, 750), "MPa", "Published"),
        Row("σ_−1", "Endurance limit", span("endurance", 250, 340), "MPa", "Published; second column only"),
        Row("", "Diameter of the shaft", span("shaft", 110.013, 110.035), "mm", "Published"),
        Row("", "Bore of the bearing ring", span("bore", 109.98, 110), "mm", "Published"),
        headers=("Min", "Max"),
    )
    sheet.quantities(
        "Batch and target",
        Row(
            "N",
            "Shafts in the batch",
            Input("batch_size", 4000, Number(at_least=1, whole=True)),
            "",
            "Published",
        ),
        Row(
            "P_target",
            "Probability of no failure to reach",
            Input("P_target", 0.99, PROBABILITY),
            "",
            "Your choice",
        ),
    )
    for reading, header in zip(_READINGS, _HEADERS, strict=True):
        sheet.chart(
            f"Shares of the variance of n, with {header}",
            Axis("Input"),
            Axis("Share of the variance", "0%", least=0, most=1),
            Series("Share", "shares.label", f"shares.{reading}", "bars"),
        )
    sheet.page_break()
    _fixed_inputs(sheet)
    return sheet


def _fixed_inputs(sheet: Sheet) -> None:
    share = Number(at_least=0, at_most=1)
    sheet.quantities(
        "Inputs with one value",
        Row("d", "Nominal diameter", Input("diameter", 110), "mm", "Published"),
        Row("d_outer", "Outer diameter of the ring", Input("ring_diameter", 135), "mm", "Assumed"),
        Row(
            "d_inner",
            "Bore of a hollow shaft",
            Input("inner_diameter", 0, NON_NEGATIVE),
            "mm",
            "Assumed: solid",
        ),
        Row("E", "Modulus of elasticity", Input("elastic_modulus", 210000), "MPa", "Assumed: steel"),
        Row(
            "ν",
            "Poisson's ratio",
            Input("poisson_ratio", 0.3, Number(at_least=0, below=0.5)),
            "",
            "Assumed: steel",
        ),
        Row(
            "σ₋₁/σB",
            "Endurance limit over tensile strength",
            Input("endurance_ratio", 0.43, Number(above=0, below=1)),
            "",
            "Published",
        ),
        Row("β", "Surface factor", Input("surface_factor", 0.9, Number(above=0, at_most=1)), "", "Assumed"),
        Row("β_h", "Surface hardening factor", Input("hardening_factor", 1), "", "Assumed: none"),
        Row("ψ", "Sensitivity to mean stress", Input("psi", 0.1, share), "", "Assumed"),
        Row(
            "",
            "Where the fretting factor comes from",
            Input("factor_source", "formula", Choice(("formula", "chart"))),
            "",
            "The formula, or the chart value below",
        ),
        Row(
            "kσ/εσ",
            "Fretting factor from a handbook chart",
            Input("chart_factor", 3.4),
            "",
            "Example; used only with chart",
        ),
    )
    sheet.gap()
    sheet.paragraph(
        "The formula for kσ/εσ is a fit to handbook charts. It is attributed to GOST 25.504-82, and was not "
        "checked against that standard's text. A chart value sets kσ/εσ at the mean inputs; the formula "
        "still says how it varies with strength and pressure."
    )
    sheet.require("ring_diameter>diameter", "ring_diameter must exceed diameter")
    sheet.require("inner_diameter<diameter", "inner_diameter must be less than diameter")
    sheet.require("shaft_min+shaft_max>bore_min+bore_max", "the mean shaft must be larger than the mean bore")
    for part in ("shaft", "bore"):
        near = f"AND({part}_min>=0.99*diameter,{part}_max<=1.01*diameter)"
        sheet.require(near, f"{part}_min and {part}_max must lie within 1 % of diameter")


def _chain(book: Book) -> None:
    sheet = book.sheet(
        "Chain",
        "From the tolerances to the safety factor",
        "Each link at the mean inputs. The last row equals the mean safety factor on the sheet Shaft.",
        widths=(64, 276, 80, 80, 60, 300),
    )
    mean = {name: f"variables.mean.{row}" for row, name in enumerate(_SCATTERED, 1)}

    def link(key: str, text: str, number_format: str = "0.0000") -> Formula:
        return Formula(text, number_format, f"chain.{key}")

    pressure = (
        "FIT_PRESSURE(chain.interference,diameter,ring_diameter,inner_diameter,elastic_modulus,poisson_ratio)"
    )
    sheet.quantities(
        "The fit",
        Row("", "Diameter of the shaft", link("shaft", mean["shaft"]), "mm"),
        Row("", "Bore of the bearing ring", link("bore", mean["bore"]), "mm"),
        Row("δ", "Interference", link("interference", "chain.shaft-chain.bore"), "mm"),
        Row("q", "Pressure in the fit", link("q", pressure, "0.000"), "MPa", "A clearance gives 0"),
        Row(
            "kσ/εσ",
            "Fretting factor by the formula",
            link("fit", f"FRETTING_FACTOR(diameter,{mean['sigma_B']},chain.q)"),
        ),
        Row(
            "kσ/εσ",
            "Fretting factor in use",
            link("factor", 'IF(factor_source="chart",chart_factor,chain.fit)'),
        ),
        Row("", "In use over the formula's", link("scale", "chain.factor/chain.fit")),
        Row(
            "K_σD",
            "Reduction of the endurance limit",
            link("K", "K_SIGMA_D(chain.factor,surface_factor,hardening_factor)"),
        ),
    )
    limits = {"tied": f"ENDURANCE_LIMIT({mean['sigma_B']},endurance_ratio)", "independent": mean["sigma_1"]}
    safety = f"FATIGUE_SAFETY(chain.{{s}},chain.K,{mean['sigma_a']},psi,{mean['sigma_m']})"
    both = partial(formulas, _READINGS, "")
    sheet.quantities(
        "The safety factor",
        Row("σ_−1", "Endurance limit", [link(s, text, "0.00") for s, text in limits.items()], "MPa"),
        Row("σ_a", "Stress amplitude", both(mean["sigma_a"], "0.00"), "MPa"),
        Row("σ_m", "Mean stress", both(mean["sigma_m"], "0.00"), "MPa"),
        Row("n", "Safety factor", both(safety, "0.00000"), "", "σ₋₁/(KσD·σa + ψ·σm)"),
        headers=_HEADERS,
    )


def _scatter(book: Book, shaft: Sheet) -> None:
    sheet = book.sheet(
        "Scatter",
        "How the scatter of the inputs reaches n",
        "The chain as one expression, with its variables. There is nothing to enter here.",
        widths=(110, 110, 110, 110, 400),
    )
    for (reading, limit), header in zip(_READINGS.items(), _HEADERS, strict=True):
        sheet.heading(f"n, with {header}")
        sheet.paragraph(Formula(f'"{_SAFETY.format(limit)}"', key=f"{reading}.expression"), lines=2)
    normal = '"normal"'
    ends = {name: f"{given}_min,{given}_max" for name, (given, _) in _SCATTERED.items()}
    sheet.variables(
        "Variables",
        "variables",
        {
            name: (shaft.guarded(f"RANGE_MEAN({pair})"), f"RANGE_SD({pair})", normal)
            for name, pair in ends.items()
        }
        | {name: (value, "0", normal) for name, value in _FIXED.items()},
    )
    sheet.table(
        "Shares of the variance of n",
        "shares",
        Column("label", "Input", [label for _, label in _SCATTERED.values()], WORDS),
        Column("name", "Variable", list(_SCATTERED), WORDS),
        *(
            Column(s, header, f"SENSITIVITY({s}.expression,variables,name)", "0.0%")
            for s, header in zip(_READINGS, _HEADERS, strict=True)
        ),
    )


def _published(book: Book) -> None:
    sheet = book.published((64, 210, 116, 116, 80, 48, 266))

    def readings(name: str, number_format: str) -> list[Formula]:
        return [Formula(name, number_format), Formula(f"{name}_independent", number_format)]

    printed = "P_MARGIN(paper.n,paper.sn)"
    sheet.quantities(
        "The three readings",
        Row(
            "n",
            "Mean safety factor",
            [*readings("n_mean", "0.00000"), Figure(1.243, key="paper.n")],
            "",
            "The paper read kσ/εσ from handbook charts",
        ),
        Row("s_n", "Its deviation", [*readings("n_sd", "0.00000"), Figure(0.0885, key="paper.sn")]),
        Row("P", "Probability of no failure", [*readings("P_shaft", P_FORMAT), 0.997]),
        Row(
            "",
            "Broken shafts in the batch",
            [*readings("failures", SMALL_FORMAT), "10 to 12"],
            "",
            "Published for a batch of 4000",
        ),
        headers=(*(f"Computed, {header}" for header in _HEADERS), "Published"),
    )
    sheet.quantities(
        "From the published n and its deviation",
        Row("P", "Probability of no failure", [Formula(printed, P_FORMAT), 0.997]),
        Row(
            "",
            "Broken shafts in 4000",
            [Formula("4000*PF_INTERFERENCE(paper.n,paper.sn,1,0)", SMALL_FORMAT), "10 to 12"],
        ),
        headers=("Computed", "Published"),
    )
