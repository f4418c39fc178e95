"""The sheet that adds up the causes of misalignment."""

from xlreliability.arguments import Number
from xlreliability.templates.kit import (
    ANY_NUMBER,
    NON_NEGATIVE,
    PRESSURE_ANGLE,
    Axis,
    Book,
    Formula,
    Input,
    Result,
    Row,
    Series,
)
from xlreliability.templates.mill_open_gear.terms import ANGLE


def add_misalignment(book: Book) -> None:
    sheet = book.sheet(
        "Misalignment",
        "Where the misalignment comes from",
        "The example is a second mill, 4.5 × 6.0 m, so this sheet has its own inputs and feeds no other.",
        "For your own mill, carry the total to the sheet Face load as the misalignment when new.",
    )
    # A bearing that settles tilts the mesh either way, and the sum takes every term at its worst.
    service = "ABS(MISALIGN_SERVICE(bearing_offset,bearing_span,pinion_position,assembly_pressure_angle))"
    assembly = "MISALIGN_ASSEMBLY(lead_pinion,lead_ring,gamma_x,gamma_y,assembly_pressure_angle)"
    runout = "MISALIGN_RUNOUT(measured_runout,runout_diameter)"
    residual = "MISALIGN_RESIDUAL(gamma_elastic,term.runout,load_ratio)"
    wears_in = "MISALIGN_RUNIN(gamma_elastic,term.assembly,load_ratio,term.service)"
    terms_row = sheet.row + 2
    sheet.quantities(
        "Terms",
        Row("γ_δ", "Runout", Formula(sheet.guarded(runout), ANGLE, "term.runout"), "rad"),
        Row("γ_Δ", "Making and assembly", Formula(sheet.guarded(assembly), ANGLE, "term.assembly"), "rad"),
        Row("γ_w", "Elastic", Formula(sheet.guarded("gamma_elastic"), ANGLE, "term.elastic"), "rad"),
        Row("γ_s", "Bearing wear", Formula(sheet.guarded(service), ANGLE, "term.service"), "rad"),
    )
    sheet.mark("terms.words", terms_row, 1, rows=4)
    sheet.mark("terms.values", terms_row, 2, rows=4)
    sheet.quantities(
        "Results",
        Row(
            "γ",
            "Runout and assembly alone",
            Result("gamma_unloaded", "term.runout+term.assembly", ANGLE),
            "rad",
            "The paper's sum",
        ),
        Row(
            "γ",
            "Total, with the elastic and service terms",
            Result("gamma_total", "SUM(terms.values)", ANGLE),
            "rad",
        ),
        Row("γ", "Part that running in cannot remove", Result("gamma_residual", residual, ANGLE), "rad"),
        Row("γ", "Part that wears in", Result("gamma_wears_in", wears_in, ANGLE), "rad"),
    )

    def angle(name: str, value: float) -> Input:
        return Input(name, value, NON_NEGATIVE, ANGLE)

    sheet.quantities(
        "Inputs",
        Row(
            "δ",
            "Face runout of the ring gear",
            Input("measured_runout", 1.2, NON_NEGATIVE),
            "mm",
            "Published",
        ),
        Row(
            "d_2",
            "Diameter of that runout",
            Input("runout_diameter", 6200),
            "mm",
            "Published, though the pitch diameter is 6300",
        ),
        Row(
            "γ_β1",
            "Lead error of the pinion",
            angle("lead_pinion", 0.052e-3),
            "rad",
            "Published; MISALIGN_LEAD gives it from Fβ",
        ),
        Row("γ_β2", "Lead error of the ring gear", angle("lead_ring", 0.052e-3), "rad", "Published"),
        Row("γ_x", "Axes out of parallel", angle("gamma_x", 0.3e-3), "rad", "Published"),
        Row("γ_y", "Axes skewed", angle("gamma_y", 0.3e-3), "rad", "Published"),
        Row(
            "α",
            "Pressure angle",
            Input("assembly_pressure_angle", 20, PRESSURE_ANGLE),
            "degrees",
            "Published",
        ),
        Row(
            "γ_w",
            "Elastic misalignment at full load",
            angle("gamma_elastic", 0.185e-3),
            "rad",
            "Measured; 3.58E-04 on a 9 × 3 m mill",
        ),
        Row(
            "",
            "Mean load over greatest load",
            Input("load_ratio", 0.85, Number(at_least=0, at_most=1)),
            "",
            "Assumed; 0.8 to 0.9 for ore mills",
        ),
        Row(
            "Δ",
            "Uneven wear or settling of the drum bearings",
            Input("bearing_offset", 0, NON_NEGATIVE),
            "mm",
            "Assumed; it reached 1.5 to 2 in six months",
        ),
        Row("L", "Span of the drum bearings", Input("bearing_span", 9000), "mm", "Assumed"),
        Row(
            "ψ",
            "Position angle of the pinion",
            Input("pinion_position", 30, ANY_NUMBER),
            "degrees",
            "Assumed",
        ),
    )
    sheet.chart(
        "The terms of the total",
        Axis("Cause"),
        Axis("Misalignment, rad", "0.0E+00", least=0),
        Series("Misalignment", "terms.words", "terms.values", "bars"),
    )
