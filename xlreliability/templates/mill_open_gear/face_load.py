"""The main sheet: the load across the face, new and run in."""

from functools import partial

from xlreliability.arguments import Number
from xlreliability.templates.kit import (
    NON_NEGATIVE,
    PRESSURE_ANGLE,
    Axis,
    Book,
    Column,
    Formula,
    Input,
    Result,
    Row,
    Series,
    Sheet,
    formulas,
    results,
    sentence,
    sweep,
)
from xlreliability.templates.mill_open_gear.terms import ANGLE, STATES, mesh_arguments

# Past 2, a load that falls in a straight line would pull on the tooth.
_K_LIMIT = Number(above=1, at_most=2)


def add_face_load(book: Book) -> Sheet:
    sheet = book.sheet(
        "Face load",
        "Open gear of a mill: load across the face",
        "Do the teeth carry load over their whole width, when new and after running in? The example is a "
        "5.5 × 6.5 m tumbling mill.",
        "Misalignment piles the load up at one end, by the factor KHβ; past a limit, part of the face is "
        "idle. After running in, only the runout counts.",
        "Change the yellow cells."
        + ("" if book.portable else " The sheet Partial contact allows for scatter in runout and load."),
    )
    sheet.gap()
    for state, words in zip(STATES, ("when new", "after running in"), strict=True):
        figures = (f"FIXED({state}.K,2)", f"K_limit_{state}")
        sheet.verdict(
            f"verdict_{state}",
            f"{state}.K<=K_limit_{state}",
            sentence(words + ", the whole face carries load: KHβ = {} is within the limit of {}.", *figures),
            sentence(
                words + ", only {} of {} mm carry load: KHβ would be {}, past the limit of {}.",
                f"FIXED(loaded_width_{state},1)",
                "face_width",
                *figures,
            ),
        )

    working, named = partial(formulas, STATES), partial(results, STATES)
    mesh = mesh_arguments("{s}.gamma")
    gammas = {"new": "misalignment_new", "run_in": "MISALIGN_RUNOUT(runout,ring_diameter)"}
    allowed = (
        "MISALIGN_FOR_KHBETA(K_limit_{s},face_width,tangential_force,stiffness,Zeps,KA,KHv,pressure_angle)"
    )
    sheet.quantities(
        "Results",
        Row(
            "γ",
            "Misalignment",
            [Formula(sheet.guarded(g), ANGLE, f"{s}.gamma") for s, g in gammas.items()],
            "rad",
        ),
        Row(
            "γ",
            "Most that keeps the whole face loaded",
            working("{s}.allowed", sheet.guarded(allowed), ANGLE),
            "rad",
        ),
        Row("K_Hβ", "Factor before the limit", working("{s}.K", f"KHBETA({mesh})", "0.000")),
        Row(
            "b",
            "Width that carries load",
            named("loaded_width_{s}", f"KHBETA_WIDTH({mesh},K_limit_{{s}})", "0.0"),
            "mm",
            "For the strength check",
        ),
        Row(
            "K_Hβ",
            "Factor for contact stress",
            named("KHbeta_{s}", f"KHBETA({mesh},K_limit_{{s}})", "0.000"),
            "",
            "For the strength check",
        ),
        Row(
            "K_Fβ",
            "Factor for root stress",
            named("KFbeta_{s}", "KFBETA(KHbeta_{s},loaded_width_{s},2.25*module)", "0.000"),
            "",
            "Tooth height 2.25·m",
        ),
        headers=tuple(STATES.values()),
    )
    sheet.gap()
    runout = Result("runout_allowed", "run_in.allowed*ring_diameter", "0.000")
    sheet.quantities(
        "", Row("δ", "Most runout that keeps the whole face loaded", runout, "mm", "After running in")
    )
    sheet.quantities(
        "Inputs",
        Row(
            "δ",
            "Face runout of the ring gear",
            Input("runout", 1.2, NON_NEGATIVE),
            "mm",
            "Published: 0.7, 1.2 and 2.0",
        ),
        Row(
            "γ",
            "Misalignment when new",
            Input("misalignment_new", 0.0005, NON_NEGATIVE, ANGLE),
            "rad",
            "Published; see the sheet Misalignment",
        ),
        Row("b_w", "Face width", Input("face_width", 900), "mm", "Published"),
        Row("m", "Module", Input("module", 25), "mm", "Published"),
        Row(
            "d_2",
            "Pitch diameter of the ring gear",
            Input("ring_diameter", 7100),
            "mm",
            "Inferred from the published table",
        ),
        Row("α", "Pressure angle", Input("pressure_angle", 20.1, PRESSURE_ANGLE), "degrees", "Published"),
        Row("F_t", "Tangential force", Input("tangential_force", 881000), "N", "Published"),
        Row("C", "Mesh stiffness", Input("stiffness", 8), "N/(mm·µm)", "Published, from strain gauges"),
        Row("Z_ε", "Contact ratio factor", Input("Zeps", 0.667), "", "Inferred: not for other mills"),
        Row("K_A", "Application factor", Input("KA", 1.1), "", "Published; 4 at start-up"),
        Row("K_Hv", "Dynamic factor", Input("KHv", 1.1), "", "Published; 2 when worn"),
        Row("K_lim", "Limit of KHβ when new", Input("K_limit_new", 1.8, _K_LIMIT), "", "Published"),
        Row(
            "K_lim", "Limit of KHβ after running in", Input("K_limit_run_in", 1.9, _K_LIMIT), "", "Published"
        ),
    )
    sheet.gap()
    sheet.paragraph(
        "Warning: Zε = 0.667 only fits the published table. A spur pair's is usually near 0.87, which would "
        "turn the example's KHβ of 3.57 into 2.51. For any other mill, enter its own Zε."
    )
    _face_charts(sheet)
    return sheet


def _face_charts(sheet: Sheet) -> None:
    sheet.chart_height = 284
    runout = Axis("Face runout of the ring gear, mm", least=0)
    sheet.chart(
        "Load across the face",
        Axis("Position across the face, mm", least=0),
        Axis("Load over its mean on the face", least=0),
        *(Series(words, f"across.{s}_x", f"across.{s}") for s, words in STATES.items()),
    )
    sheet.chart(
        "Run in: KHβ against runout",
        runout,
        Axis("KHβ before the limit", least=1),
        Series("KHβ", "by_runout.delta", "by_runout.K"),
        Series("Limit", "by_runout.delta", "by_runout.limit", "limit"),
        Series("Present runout", "runout", "run_in.K", "points", colour=1),
    )
    sheet.chart(
        "Run in: loaded width against runout",
        runout,
        Axis("Width that carries load, mm", least=0),
        Series("Loaded width", "by_runout.delta", "by_runout.width"),
        Series("Present runout", "runout", "loaded_width_run_in", "points", colour=1),
    )


def add_face_points(data: Sheet) -> None:
    columns = []
    for state, words in STATES.items():
        width, K = f"loaded_width_{state}", f"KHbeta_{state}"
        loads = [Formula(f"{K}*face_width/{width}"), Formula(f"(2-{K})*face_width/{width}")]
        unloaded = Formula(f"IF({width}<face_width,0,2-{K})")
        columns += [
            Column(
                f"{state}_x", f"{words}: position, mm", [0, *map(Formula, (width, width, "face_width"))], "0"
            ),
            Column(state, f"{words}: load", [*loads, unloaded, unloaded], "0.000"),
        ]
    data.table("Load across the face", "across", *columns)
    mesh = mesh_arguments("gamma")
    data.table(
        "Run in, against runout",
        "by_runout",
        Column("delta", "Runout, mm", sweep("0", "MAX(2*runout_allowed,1.25*runout)", 30), "0.000"),
        Column("gamma", "γ, rad", "MISALIGN_RUNOUT(delta,ring_diameter)", ANGLE),
        Column("K", "KHβ", f"KHBETA({mesh})", "0.000"),
        Column("limit", "Limit", "K_limit_run_in"),
        Column("width", "Width, mm", f"KHBETA_WIDTH({mesh},K_limit_run_in)", "0"),
    )
