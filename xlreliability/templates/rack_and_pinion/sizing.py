"""The sheet of the sizes that meet the target."""

from xlreliability.templates.kit import (
    P_FORMAT,
    Axis,
    Book,
    Column,
    Formula,
    Result,
    Row,
    Series,
    Sheet,
    sweep,
)
from xlreliability.templates.rack_and_pinion.terms import CHECKS, SIZES, moment_arguments

_SIZE_CHARTS = (
    ("fatigue", "module"),
    ("fatigue", "face_width"),
    ("fatigue", "pitch_diameter"),
    ("peak", "module"),
)
_FIRST_SERIES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50)
_SECOND_SERIES = (1.125, 1.375, 1.75, 2.25, 2.75, 3.5, 4.5, 5.5, 7, 9, 11, 14, 18, 22, 28, 36, 45)


def add_sizing(book: Book) -> None:
    sheet = book.sheet(
        "Sizing",
        "Sizes that meet the target",
        "As in the paper, one size changes and the others stay. Any one of the three answers is enough by "
        "itself, but the module does nothing against pitting.",
        "The factors stay as they are too. Once you have chosen, enter the new size with its own YF and KFβ "
        "on the sheet Drive.",
        widths=(64, 276, 80, 80, 80, 80, 96, 144),
    )

    def needed(size: str) -> Row:
        symbol, words, checks = SIZES[size]
        largest = Result(f"{size}_needed", f"MAX({','.join(f'{size}.{check}' for check in checks)})", "0.000")
        return Row(symbol, f"{words} that meets the target", largest, "mm")

    fewest = "2/SIN(RADIANS(pressure_angle))^2"
    teeth = "pitch_diameter/module_standard"
    remark = (
        f'IF({teeth}<ROUND({fewest},0),"Too few: undercut unless the profile is shifted",'
        f'IF(ABS({teeth}-ROUND({teeth},0))>0.001,"Not whole: change d1","Whole, with no undercut"))'
    )
    standard = "IF(module_needed>MAX(modules.standard),NA(),MIN(modules.enough))"
    sheet.quantities(
        "Answers",
        needed("module"),
        Row("z_1", "Teeth at that module, d1/m", Formula("pitch_diameter/module_needed", "0.00")),
        Row(
            "m",
            "Next standard module",
            Result("module_standard", standard),
            "mm",
            "ISO 54, either series, 1 to 50 mm",
        ),
        Row(
            "z_1",
            "Teeth at the standard module",
            Result("teeth_standard", teeth, "0.00"),
            "",
            Formula(remark),
        ),
        needed("face_width"),
        needed("pitch_diameter"),
        Row("z_1", "Teeth at that diameter, d1/m", Formula("pitch_diameter_needed/module", "0.00")),
    )
    rows = []
    for size, (symbol, words, powers) in SIZES.items():
        answers = [
            Formula(
                f"SIZE_FOR_P(P_target,{size},{moment_arguments(check)},{powers[check]})",
                "0.000",
                f"{size}.{check}",
            )
            if check in powers
            else None
            for check in CHECKS
        ]
        rows.append(Row(symbol, words, [Formula(size, "0.000"), *answers], "mm"))
    sheet.quantities("What each check needs", *rows, headers=("Present", "Fatigue", "Peak load", "Pitting"))
    sheet.paragraph(
        "#NUM! here means that no size reaches the target, because the strength itself scatters too much."
    )
    for check, size in _SIZE_CHARTS:
        points, words = f"{check}_by_{size}", SIZES[size][1]
        sheet.chart(
            f"{CHECKS[check][0]}: P against {words.lower()}",
            Axis(f"{words}, mm"),
            Axis("Probability of no failure P", most=1),
            Series("P", f"{points}.size", f"{points}.P"),
            Series("Target", f"{points}.size", f"{points}.target", "limit"),
            Series("Present size", size, f"P_{check}", "points", colour=1),
            beneath=True,
        )


def add_sizing_data(data: Sheet) -> None:
    for check, size in _SIZE_CHARTS:
        _size_points(data, check, size)
    modules = sorted(_FIRST_SERIES + _SECOND_SERIES)
    data.table(
        "Standard modules, ISO 54",
        "modules",
        Column("standard", "Module, mm", modules),
        Column("choice", "Series", [1 if module in _FIRST_SERIES else 2 for module in modules]),
        Column("enough", "Large enough", 'IF(standard>=module_needed,standard,"no")'),
    )


def _size_points(data: Sheet, check: str, size: str) -> None:
    _, words, powers = SIZES[size]
    both = f"{size},IFERROR({size}.{check},{size})"
    data.table(
        f"{CHECKS[check][0]}: P against {words.lower()}",
        f"{check}_by_{size}",
        Column("size", "Size, mm", sweep(f"0.9*MIN({both})", f"1.15*MAX({both})", 24), "0.00"),
        Column("P", "P", f"P_AT_SIZE(size,{size},{moment_arguments(check)},{powers[check]})", P_FORMAT),
        Column("target", "Target", "P_target"),
    )
