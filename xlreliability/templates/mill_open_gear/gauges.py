"""The sheet that reads the load across the face from strain gauges."""

from xlreliability.arguments import Number
from xlreliability.templates.kit import (
    ANY_NUMBER,
    NON_NEGATIVE,
    WORDS,
    Axis,
    Book,
    Column,
    Content,
    Formula,
    Input,
    Row,
    Series,
    Sheet,
    formulas,
    results,
)
from xlreliability.templates.mill_open_gear.terms import STATES

_TEETH = Number(at_least=5, whole=True)


def add_gauges(book: Book) -> None:
    sheet = book.sheet(
        "Gauges",
        "Load across the face, from strain gauges",
        "A straight line through the root stresses above zero gives the loaded width and KHβ. The example "
        "is the 4.5 × 6.0 m mill.",
        "The paper does not print its readings. Those below are an example, made to give its loaded widths.",
        widths=(64, 256, 84, 84, 84, 84, 84, 160),
    )
    readings = "readings.{s}_x,readings.{s},gauge_face_width"
    sheet.quantities(
        "Results",
        Row(
            "b",
            "Width that carries load",
            results(STATES, "gauge_width_{s}", sheet.guarded(f"LOADED_WIDTH_MEASURED({readings})"), "0"),
            "mm",
        ),
        Row(
            "b/bw",
            "Share of the face",
            formulas(STATES, "{s}.share", "100*gauge_width_{s}/gauge_face_width", "0"),
            "%",
        ),
        Row(
            "K_Hβ",
            "Peak over mean load on the whole face",
            results(STATES, "gauge_K_{s}", sheet.guarded(f"KHBETA_MEASURED({readings})"), "0.000"),
        ),
        headers=tuple(STATES.values()),
    )
    sheet.gap()
    solid = Formula(sheet.guarded("MESH_STIFFNESS(pinion_teeth,ring_teeth)"), "0.00", "solid_stiffness")
    note = "The measurements fit 8: the ring itself bends"
    sheet.quantities("", Row("C", "Stiffness of solid teeth, ISO 6336-1", solid, "N/(mm·µm)", note))
    sheet.quantities(
        "Inputs",
        Row("b_w", "Face width", Input("gauge_face_width", 800), "mm", "Published"),
        Row("z_1", "Teeth of the pinion", Input("pinion_teeth", 35, _TEETH), "", "Published"),
        Row("z_2", "Teeth of the ring gear", Input("ring_teeth", 252, _TEETH), "", "Published"),
    )
    positions = [100, 200, 300, 400, 500, 600, 700]
    stresses: dict[str, list[float]] = {
        "new": [118, 78, 38, 0, 0, 0, 0],
        "run_in": [75.25, 62.75, 50.25, 37.75, 25.25, 12.75, 0.25],
    }
    columns = [Column("number", "Example readings", [f"Gauge {n}" for n in range(1, 11)], WORDS, columns=2)]
    for state, words in STATES.items():
        columns += [
            Column(
                f"{state}_x",
                f"{words}: position, mm",
                [Input("", x, NON_NEGATIVE) for x in (*positions, *[None] * 3)],
            ),
            Column(
                state,
                f"{words}: stress, MPa",
                [Input("", s, ANY_NUMBER) for s in (*stresses[state], *[None] * 3)],
            ),
        ]
    sheet.table("Readings", "readings", *columns)
    sheet.paragraph("Positions run from one end of the face. Leave both cells of an unused gauge empty.")
    position = Axis("Position across the face, mm", least=0)
    sheet.chart(
        "Readings",
        position,
        Axis("Root stress, MPa"),
        *(Series(words, f"readings.{s}_x", f"readings.{s}", "points") for s, words in STATES.items()),
    )
    sheet.chart(
        "Load across the face, from the fitted line",
        Axis("Distance from the more loaded end, mm", least=0),
        Axis("Load over its mean on the face", least=0),
        *(Series(words, f"fitted.{s}_x", f"fitted.{s}") for s, words in STATES.items()),
    )


def add_gauge_points(data: Sheet) -> None:
    columns = []
    for state, words in STATES.items():
        far_end = Formula(f"MAX(0,2-gauge_K_{state})")
        ends: list[Content] = [0, Formula(f"gauge_width_{state}"), Formula("gauge_face_width")]
        columns += [
            Column(f"{state}_x", f"{words}: distance, mm", ends, "0"),
            Column(state, f"{words}: load", [Formula(f"gauge_K_{state}"), far_end, far_end], "0.000"),
        ]
    data.table("Load across the face, from the gauges", "fitted", *columns)
