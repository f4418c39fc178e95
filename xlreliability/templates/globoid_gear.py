"""Globoid gearing of the second kind: contact lines, and sliding and curvature along them."""

from xlreliability.arguments import Number
from xlreliability.templates.kit import (
    PRESSURE_ANGLE,
    WORDS,
    Axis,
    Book,
    Column,
    Content,
    Formula,
    Input,
    Result,
    Row,
    Series,
    Sheet,
    results,
    sentence,
    span,
)

_PHASES = (-8, -4, 0, 5)
_LINES = [str(line) for line in range(1, len(_PHASES) + 1)]
_STEPS = 16
_GEARING = "module,spur_teeth,globoid_teeth,centre_distance,shaft_angle,pressure_angle"

# For each index: its function, its words, its unit and its format.
_INDICES = {
    "sum": ("GLOBOID_SUM_SPEED", "Sum speed", "mm/s", "0.0"),
    "sliding": ("GLOBOID_SLIDING_SPEED", "Sliding speed", "mm/s", "0.0"),
    "slip_spur": ("GLOBOID_SLIP_SPUR", "Specific sliding, spur wheel", "", "0.000"),
    "slip_globoid": ("GLOBOID_SLIP_GLOBOID", "Specific sliding, globoid wheel", "", "0.0000"),
    "curvature": ("GLOBOID_CURVATURE", "Reduced curvature", "1/mm", "0.00000"),
    "angle": ("GLOBOID_ANGLE", "Angle of sliding to the line", "degrees", "0.0"),
}
_SYMBOLS = dict(zip(_INDICES, ("u_Σ", "V", "η_1", "η_2", "κ", "ν"), strict=True))


def lay_out(book: Book) -> None:
    gear = _gear(book)
    _indices(book)
    _contact_lines(book, gear)


def _all(column: str) -> str:
    """A column of every line's table, as the arguments of MIN or MAX."""
    return ",".join(f"line.{line}.{column}" for line in _LINES)


def _along_lines(
    sheet: Sheet, title: str, column: str, axis: str, *marks: Series, beneath: bool = False
) -> None:
    lines = (Series(f"label.{line}", f"line.{line}.r", f"line.{line}.{column}") for line in _LINES)
    sheet.chart(title, Axis("Radius on the spur wheel r, mm"), Axis(axis), *lines, *marks, beneath=beneath)


def _gear(book: Book) -> Sheet:
    sheet = book.sheet(
        "Gear",
        "Globoid gearing of the second kind",
        "A spur wheel meshes with the globoid wheel that it generates. Where do they touch, and where will "
        "they wear?",
        "Each turn φ of the spur wheel gives one contact line. Speeds are at 1 rad/s. The "
        "paper has formulas and no numbers, so every input is assumed.",
        "Change the yellow cells. The sheet Indices charts each index, and the sheet Contact lines "
        "tabulates it.",
        widths=(64, 256, 72, 72, 72, 72, 64, 72, 164),
    )
    sheet.gap()
    sheet.verdict(
        "verdict",
        # A pole of z between two points shows only as an error in the line's length.
        f"AND(sign_changes=0,MIN({','.join(f'length_{line}' for line in _LINES)},sum_speed_least)>=0)",
        sentence(
            "neither fφ nor g·V − fφ changes sign over the tabulated points, so wear concentrates at none "
            "of them."
        ),
        sentence(
            "fφ or g·V − fφ changes sign, and wear concentrates there. See the marks on the sheet Contact "
            "lines."
        ),
    )

    def extreme(end: str, function: str) -> list[Content]:
        speed = f"sum_speed_{end}"

        def where(found: str) -> str:
            nested = "NA()"
            for line in reversed(_LINES):
                nested = (
                    f"IF({function}(line.{line}.sum)={speed},{found.format(line=line, speed=speed)},{nested})"
                )
            return nested

        at = "INDEX(line.{line}.%s,MATCH({speed},line.{line}.sum,0))"
        return [
            Result(speed, f"{function}({_all('sum')})", "0.0"),
            Formula(where("phi_{line}"), key=f"{end}.phi"),
            Formula(where(at % "r"), "0.00", f"{end}.r"),
            Formula(where(at % "z"), "0.00", f"{end}.z"),
        ]

    least, greatest = extreme("least", "MIN"), extreme("greatest", "MAX")
    described = (
        ("", "Sum speed", "mm/s"),
        ("φ", "On the line at", "degrees"),
        ("r", "At the radius", "mm"),
        ("z", "At the axial position", "mm"),
    )
    sheet.quantities(
        "Sum speed: zero is worst for the oil film and best for cutting",
        *[
            Row(symbol, words, [low, high], unit)
            for (symbol, words, unit), low, high in zip(described, least, greatest, strict=True)
        ],
        headers=("Least", "Greatest"),
    )
    length = sheet.guarded(f"GLOBOID_LINE_LENGTH(radius_min,radius_max,phi_{{s}},{_GEARING})")
    phases: list[Content] = [
        Input(f"phi_{line}", phi, Number(above=-180, below=180))
        for line, phi in zip(_LINES, _PHASES, strict=True)
    ]
    sheet.quantities(
        "Contact lines",
        Row("φ", "Turn of the spur wheel", phases, "degrees", "Assumed"),
        Row("L", "Length of the contact line", results(_LINES, "length_{s}", length, "0.000"), "mm"),
        headers=[f"Line {line}" for line in _LINES],
    )
    sheet.gap()
    changes = "+".join(f"IF(MIN({_all(column)})*MAX({_all(column)})>0,0,1)" for column in ("f_phi", "other"))
    sheet.quantities("", Row("", "Of fφ and g·V − fφ, how many change sign", Result("sign_changes", changes)))
    teeth = Number(at_least=1, whole=True)
    sheet.quantities(
        "Gearing",
        Row("m", "Module", Input("module", 5), "mm", "Assumed"),
        Row("z_1", "Teeth of the spur wheel", Input("spur_teeth", 40, teeth), "", "Assumed"),
        Row("z_2", "Teeth of the globoid wheel", Input("globoid_teeth", 2, teeth), "", "Assumed"),
        Row("a_w", "Centre distance", Input("centre_distance", 130), "mm", "Assumed"),
        Row("γ", "Shaft angle", Input("shaft_angle", 90, Number(above=0, below=180)), "degrees", "Assumed"),
        Row("α", "Pressure angle", Input("pressure_angle", 20, PRESSURE_ANGLE), "degrees", "Assumed"),
    )
    sheet.gap()
    sheet.quantities(
        "",
        Row("r", "Working radii of the spur wheel's flank", span("radius", 97, 105), "mm", "Assumed"),
        headers=("Min", "Max"),
    )
    sheet.require(
        "radius_min>module*spur_teeth/2*COS(RADIANS(pressure_angle))",
        "radius_min must lie outside the base circle",
    )
    sheet.gap()
    sheet.paragraph(
        "#NUM! in a length means that the line runs off to infinity between the two radii: choose another φ."
    )
    for title, column, axis, y in (
        ("Contact lines on the spur wheel's flank", "z", "Axial position z, mm", "{}.z"),
        ("Sum speed", "sum", "Sum speed, mm/s", "sum_speed_{}"),
    ):
        ends = (("least", "Least sum speed"), ("greatest", "Greatest"))
        marks = (
            Series(words, f"{end}.r", y.format(end), "points", colour=4 + i)
            for i, (end, words) in enumerate(ends)
        )
        _along_lines(sheet, title, column, axis, *marks)
    return sheet


def _indices(book: Book) -> None:
    sheet = book.sheet(
        "Indices",
        "The indices of the mesh",
        "The least and greatest of each over the four contact lines.",
        widths=(64, 276, 80, 80, 80, 320),
    )
    sheet.quantities(
        "",
        *[
            Row(
                _SYMBOLS[key],
                words,
                [Formula(f"{end}({_all(key)})", number_format) for end in ("MIN", "MAX")],
                unit,
            )
            for key, (_, words, unit, number_format) in _INDICES.items()
        ],
        headers=("Least", "Greatest"),
    )
    for key, (_, words, unit, _) in _INDICES.items():
        _along_lines(sheet, words, key, _with_unit(words, unit), beneath=True)


def _with_unit(words: str, unit: str) -> str:
    return f"{words}, {unit}" if unit else words


def _contact_lines(book: Book, gear: Sheet) -> None:
    sheet = book.sheet(
        "Contact lines",
        "Each index along each contact line",
        "Contact is f = n·V = 0. fφ is its change with the wheel's turn, and g its gradient in the flank. "
        "Where fφ or g·V − fφ passes zero, the specific sliding on one wheel is infinite.",
        widths=(60, 66, *[90] * 8, 150),
    )
    for line in _LINES:
        point = f"r,phi_{line},{_GEARING}"
        # The direction of the flank's tangent, less 180 degrees; n turns with the wheel, which gives fφ.
        tangent = (
            f"RADIANS(phi_{line})+TAN(RADIANS(pressure_angle))-RADIANS(pressure_angle)"
            "-SQRT((2*r/(module*spur_teeth*COS(RADIANS(pressure_angle))))^2-1)"
        )
        f_phi = (
            f"-spur_teeth/globoid_teeth*(z*SIN(RADIANS(shaft_angle))*COS({tangent})"
            f"+centre_distance*COS(RADIANS(shaft_angle))*SIN({tangent}))"
        )
        if line == "3":
            sheet.page_break()
        sheet.heading(Formula(f'"φ = "&phi_{line}&"°"', key=f"label.{line}"))
        radii = [
            Formula(gear.guarded(f"radius_min+(radius_max-radius_min)*{step}/{_STEPS}"))
            for step in range(_STEPS + 1)
        ]
        sheet.table(
            "",
            f"line.{line}",
            Column("r", "r, mm", radii, "0.00"),
            Column("z", "z, mm", f"GLOBOID_Z({point})", "0.000"),
            *(
                Column(key, _with_unit(words, unit), f"{function}({point})", number_format)
                for key, (function, words, unit, number_format) in _INDICES.items()
            ),
            Column("f_phi", "fφ, mm/s", f_phi, "0.0"),
            Column("other", "g·V − fφ, mm/s", "f_phi*(slip_spur-1)", "0.0"),
            Column("mark", "Mark", [_mark(line, row) for row in range(1, _STEPS + 2)], WORDS),
        )


def _mark(line: str, row: int) -> Formula:
    """Signs are compared with the point before on this line, and with this radius on the line before."""
    neighbours = [(line, row - 1)] if row > 1 else []
    neighbours += [(str(int(line) - 1), row)] if line != _LINES[0] else []
    mark = 'IF(sum=sum_speed_least,"Least sum speed",IF(sum=sum_speed_greatest,"Greatest sum speed","–"))'
    for column, words in (("other", "g·V − fφ"), ("f_phi", "fφ")) if neighbours else ():
        products = ",".join(f"{column}*line.{other}.{column}.{at}" for other, at in neighbours)
        mark = f'IF(MIN({products})<=0,"{words} changes sign",{mark})'
    return Formula(mark)
