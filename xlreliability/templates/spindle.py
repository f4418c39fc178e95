"""Spindle on two elastic bearings: deflection of the nose, and the stiffest span."""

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
    Result,
    Row,
    Series,
    Sheet,
    against_target,
    sentence,
    sweep,
)


def lay_out(book: Book) -> None:
    sheet = book.sheet(
        "Spindle",
        "Spindle: stiffness at the nose",
        "A hollow spindle runs in two elastic bearings, with the cutting force at the end of its overhang. "
        "How far does the nose move, and which span is stiffest?",
        "The paper states the task and no numbers, so every input is assumed. The force is a normal "
        "variable.",
        "Change the yellow cells. P is the probability that the deflection stays within the limit.",
    )
    sheet.gap()
    advice = sentence(
        "The stiffest span would take it from {} to {} µm.",
        "FIXED(deflection,1)",
        "FIXED(deflection_least,1)",
    )
    sheet.verdict(
        "verdict", *against_target("staying within the allowed deflection", "PF_deflection", advice)
    )
    _results(sheet)
    _inputs(sheet)
    _charts(sheet)
    _parts(book, sheet)
    _chart_points(book.chart_data(), sheet)


def _deflection(span: str = "span", x: str = "") -> str:
    """In µm, at the nose unless `x` is given."""
    where = f",{x}" if x else ""
    shaft = "span_diameter,nose_diameter,bore,front_stiffness,rear_stiffness,elastic_modulus"
    return f"1000*SPINDLE_DEFLECTION(force,overhang,{span},{shaft}{where})"


def _results(sheet: Sheet) -> None:
    best = "SPINDLE_SPAN(overhang,span_diameter,bore,front_stiffness,rear_stiffness,elastic_modulus)"
    limit_and_load = "deflection_allowed,0,deflection,v_force*deflection"
    sheet.quantities(
        "Results",
        Row(
            "y",
            "Deflection of the nose",
            Result("deflection", sheet.guarded(_deflection()), "0.00"),
            "µm",
            "At the mean force",
        ),
        Row("k", "Stiffness at the nose", Result("nose_stiffness", "force/deflection", "0.0"), "N/µm"),
        Row("l", "Stiffest span", Result("span_stiffest", sheet.guarded(best), "0.0"), "mm"),
        Row(
            "y",
            "Deflection with that span",
            Result("deflection_least", _deflection("span_stiffest"), "0.00"),
            "µm",
        ),
        Row(
            "P",
            "Probability of staying within the limit",
            Result("P_deflection", f"P_INTERFERENCE({limit_and_load})", P_FORMAT),
        ),
        Row(
            "PF",
            "Probability of passing it",
            Result("PF_deflection", f"PF_INTERFERENCE({limit_and_load})", PF_FORMAT),
        ),
    )


def _inputs(sheet: Sheet) -> None:
    sheet.quantities(
        "Inputs",
        Row("F", "Mean force at the nose", Input("force", 3000), "N", "Assumed"),
        Row("v_F", "Its coefficient of variation", Input("v_force", 0.1, NON_NEGATIVE), "", "Assumed"),
        Row("a", "Overhang", Input("overhang", 100), "mm", "Assumed"),
        Row("l", "Span between the bearings", Input("span", 300), "mm", "Assumed"),
        Row("d_1", "Diameter in the span", Input("span_diameter", 80), "mm", "Assumed"),
        Row("d_2", "Diameter in the overhang", Input("nose_diameter", 100), "mm", "Assumed"),
        Row("d_0", "Bore", Input("bore", 40, NON_NEGATIVE), "mm", "Assumed"),
        Row("k_front", "Stiffness of the front bearing", Input("front_stiffness", 600000), "N/mm", "Assumed"),
        Row("k_rear", "Stiffness of the rear bearing", Input("rear_stiffness", 300000), "N/mm", "Assumed"),
        Row("E", "Modulus of elasticity", Input("elastic_modulus", 210000), "MPa", "Assumed: steel"),
        Row("y_lim", "Deflection allowed at the nose", Input("deflection_allowed", 25), "µm", "Assumed"),
        Row("P_target", "Probability to reach", Input("P_target", 0.99, PROBABILITY), "", "Your choice"),
    )
    sheet.require("bore<MIN(span_diameter,nose_diameter)", "bore must be less than both diameters")


def _charts(sheet: Sheet) -> None:
    sheet.chart(
        "Deflection line",
        Axis("Distance from the rear bearing, mm", least=0),
        Axis("Deflection, µm"),
        Series("Spindle", "line.x", "line.y"),
        Series("Bearings", "bearings.x", "bearings.y", "points"),
    )
    sheet.chart(
        "Deflection of the nose against span",
        Axis("Span, mm"),
        Axis("Deflection of the nose, µm"),
        Series("Deflection", "by_span.l", "by_span.y"),
        Series("Allowed", "by_span.l", "by_span.allowed", "limit"),
        Series("Present", "span", "deflection", "points", colour=1),
        Series("Stiffest", "span_stiffest", "deflection_least", "points", colour=2),
    )


def _parts(book: Book, spindle: Sheet) -> None:
    sheet = book.sheet(
        "Parts",
        "What the deflection is made of",
        "Each part by the beam formulas. Stiffen the largest first.",
        widths=(64, 276, 80, 80, 60, 220),
    )

    def working(key: str, text: str, number_format: str = "#,##0") -> Formula:
        return Formula(spindle.guarded(text), number_format, key)

    sheet.quantities(
        "Sections and bearing loads",
        Row(
            "I_1",
            "Second moment of area in the span",
            working("I.span", "PI()*(span_diameter^4-bore^4)/64"),
            "mm⁴",
        ),
        Row(
            "I_2",
            "Second moment of area in the overhang",
            working("I.nose", "PI()*(nose_diameter^4-bore^4)/64"),
            "mm⁴",
        ),
        Row("R_front", "Load on the front bearing", working("load.front", "force*(span+overhang)/span"), "N"),
        Row(
            "R_rear",
            "Load on the rear bearing",
            working("load.rear", "force*overhang/span"),
            "N",
            "Opposite to the force",
        ),
    )
    parts = {
        "Front bearing": "load.front/front_stiffness*(span+overhang)/span",
        "Rear bearing": "load.rear/rear_stiffness*overhang/span",
        "Bending in the span": "force*overhang^2*span/(3*elastic_modulus*I.span)",
        "Bending of the overhang": "force*overhang^3/(3*elastic_modulus*I.nose)",
    }
    cells = [Formula(f"1000*{text}") for text in parts.values()]
    cells.append(Formula(f"SUM(parts.y.1:parts.y.{len(parts)})"))
    sheet.table(
        "Deflection of the nose",
        "parts",
        Column("part", "Part", [*parts, "Sum"], WORDS, columns=2),
        Column("y", "Deflection, µm", cells, "0.00"),
        Column("share", "Share", "y/deflection", "0%"),
    )


def _chart_points(data: Sheet, spindle: Sheet) -> None:
    positions = sweep("0", "span", 15) + sweep("span", "(span+overhang)", 5)[1:]
    along = spindle.guarded(_deflection(x="MIN(x,span+overhang)"))
    data.table(
        "Deflection line",
        "line",
        Column("x", "x, mm", positions, "0.0"),
        Column("y", "Deflection, µm", along, "0.00"),
    )
    data.table(
        "Bearings",
        "bearings",
        Column("x", "x, mm", [0, Formula("span")], "0.0"),
        Column("y", "Deflection, µm", along, "0.00"),
    )
    data.table(
        "Deflection of the nose against span",
        "by_span",
        Column("l", "Span, mm", sweep("0.4*MIN(span,span_stiffest)", "2*MAX(span,span_stiffest)", 30), "0.0"),
        Column("y", "Deflection, µm", _deflection("l"), "0.00"),
        Column("allowed", "Allowed, µm", "deflection_allowed"),
    )
