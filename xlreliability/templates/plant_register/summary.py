"""The sheet Summary. It reads whole columns, so it follows rows that are added, deleted or sorted."""

from xlreliability.templates.kit import (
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
    Series,
    Sheet,
    sentence,
)
from xlreliability.templates.kit.references import Area
from xlreliability.templates.plant_register.lists import (
    BAD,
    COUNT_FORMAT,
    GEARS,
    HAZARD_FORMAT,
    PARTS,
    Listing,
    Outcome,
    add_table,
    colour_verdicts,
    literally,
)
from xlreliability.workbook.addresses import MAX_ROW

# The table of machines has this many empty rows, for machines that are typed in later.
SPARE_MACHINES = 10
MACHINES = "Machines"
EXAMPLE_NOTE = "example_note"

_WEAKEST = 10
# With more bars, their labels would touch.
_CHARTED = 6
# So many of the weakest may be parts with bad inputs; more would crowd out the others.
_BAD_SHOWN = 3
_WIDTHS = (52, 170, 200, 80, 80, 80, 80, 80, 128, 80)
_HAZARD, _VERDICT = PARTS.column("hazard"), PARTS.column("verdict")


def lay_out(book: Book) -> None:
    sheet = book.sheet(
        "Summary",
        "Plant register",
        "List the parts and the open gears on the next two sheets, or have `xlreliability fill` list them. A "
        "part with bad inputs never counts as safe.",
        widths=_WIDTHS,
    )
    sheet.references.add(EXAMPLE_NOTE, Area(sheet.name, sheet.row, 0), public=True)
    sheet.paragraph(
        "The rows are examples, not your plant: the saw, the sock machine and the mills are from papers, and "
        "the conveyor is made up. Replace them, then delete this line."
    )
    _verdicts(sheet)
    _counts(sheet)
    _weakest(sheet)
    _machines(sheet)
    sheet.chart_height = 460
    sheet.chart(
        "The weakest parts against their targets",
        Axis("Part"),
        Axis("Reliability index; higher is safer", "0.00"),
        Series("Reached", "charted.part", "charted.beta", "bars"),
        Series("Needed", "charted.part", "charted.needed", "bars"),
    )


def _without_formulas(listing: Listing) -> str:
    """Whether some row has data and no verdict, as one typed under the table in Calc has."""
    verdict = listing.column("verdict")
    given = [listing.column(entry.name) for entry in listing.entries[1:3]]
    return "+".join(f'COUNTA({cells})-COUNTIFS({cells},"<>",{verdict},"?*")' for cells in given) + ">0"


def _verdict(
    listing: Listing, listed: str, failing: str, bad: str, fails: str, passes: str, none: str
) -> str:
    rows = listing.name.lower()
    first_bad = f'MATCH("{BAD}",{listing.column("verdict")},0)'
    result = f"INDEX({listing.column(listing.outcomes[1].name)},{first_bad})"
    no_add_in = f'IF(IFERROR(ERROR.TYPE({result}),0)=5," #NAME? means that the add-in is missing.","")'
    bad_words = sentence(
        f"{listing.name} with bad inputs: {{}}, the first in row {{}}.{{}}", bad, first_bad, no_add_in
    )
    failed = sentence(f"FAIL: {{}} of {{}} {rows} {fails}.", failing, listed)
    unfinished = f"NO VERDICT: some rows of the sheet {listing.name} have no formulas. Copy them down."
    return (
        f'IF({_without_formulas(listing)},"{unfinished}",IF({listed}=0,{none},'
        f'IF({failing}>0,{failed}&IF({bad}>0," "&{bad_words},""),'
        f'IF({bad}>0,"NO VERDICT: "&{bad_words},{sentence(f"PASS: {passes} ({{}} listed).", listed)}))))'
    )


def _verdicts(sheet: Sheet) -> None:
    nothing = 'IF(gears_listed=0,"NO VERDICT: no part and no gear is listed.","")'
    parts = ("parts_listed", "parts_below_target", "parts_bad")
    gears = ("gears_listed", "gears_partial", "gears_bad")
    colour_verdicts(sheet, Area(sheet.name, sheet.row, 0, 2, len(_WIDTHS)))
    for name, formula in {
        "verdict": _verdict(PARTS, *parts, "below target", "every part meets its target", nothing),
        "verdict_gears": _verdict(GEARS, *gears, "in partial contact", "every gear has full contact", '""'),
    }.items():
        sheet.put(sheet.row, 0, Result(name, formula), "verdict", columns=len(_WIDTHS))
        sheet.heights[sheet.row] = 26
        sheet.row += 1


def _counts(sheet: Sheet) -> None:
    def count(name: str, listing: Listing, *verdicts: str) -> Result:
        return Result(
            name, "+".join(f'COUNTIF({listing.column("verdict")},"{v}")' for v in verdicts), "#,##0"
        )

    expected = f'IF(parts_bad>0,"unknown",SUM({PARTS.column("expected_failures")}))'
    sheet.table(
        "Totals",
        "totals",
        Column("sheet", "Sheet", ["Parts", "Gears"], WORDS, columns=3),
        Column(
            "listed",
            "Listed",
            [
                Result("parts_listed", f"COUNT({_HAZARD})", "#,##0"),
                count("gears_listed", GEARS, "Full contact", "Partial contact", BAD),
            ],
        ),
        Column(
            "failing",
            "Failing",
            [count("parts_below_target", PARTS, "FAIL"), count("gears_partial", GEARS, "Partial contact")],
        ),
        Column("bad", "Bad inputs", [count("parts_bad", PARTS, BAD), count("gears_bad", GEARS, BAD)]),
        Column(
            "expected",
            "Expected failures",
            [Result("failures_expected", expected, COUNT_FORMAT), None],
            columns=2,
        ),
        Column("target", "Default target of P", [Input("", 0.99, PROBABILITY), None], columns=2),
    )
    # A named Input would bring a sheet of checks. Here each part that uses the target checks it.
    sheet.references.add("P_target", sheet.references.areas["totals.target.1"], public=True)


def _of_part(name: str, row: str = "row") -> str:
    return f"INDEX({PARTS.column(name)},{row})"


def _weakest(sheet: Sheet) -> None:
    def shown(formula: str) -> str:
        return f'IF(row="","",{formula})'

    def number(formula: str) -> str:
        return shown(f'IF(verdict="{BAD}","unknown",{formula})')

    def place(rank: int) -> str:
        return f"{rank}+MAX(parts_bad-{_BAD_SHOWN},0)" if rank > _BAD_SHOWN else str(rank)

    def row(rank: int) -> Formula:
        """Of parts that are equally weak, each is searched for beneath the one before."""
        found, before = f"MATCH(hazard,{_HAZARD},0)", f"weakest.row.{rank - 1}"
        if rank > 1:
            # The search ends well past the last part, but short of a million empty rows.
            beneath = f"INDEX({_HAZARD},{before}+1):INDEX({_HAZARD},COUNTA({_HAZARD})+1000)"
            next_found = f"IFERROR({before}+MATCH(hazard,{beneath},0),{found})"
            found = f"IF(hazard=weakest.hazard.{rank - 1},{next_found},{found})"
        return Formula(f'IF(hazard="","",{found})')

    ranks = range(1, _WEAKEST + 1)
    target = f"IF(ISBLANK({_of_part('target_P')}),P_target,{_of_part('target_P')})"
    sheet.table(
        "The weakest parts, by PF; those with bad inputs come first",
        "weakest",
        Column("row", "Row", [row(rank) for rank in ranks]),
        Column("machine", "Machine", shown(_of_part("machine") + '&""'), WORDS),
        Column("part", "Part", shown(_of_part("part") + '&""'), WORDS),
        Column("P", "P", number(_of_part("P")), P_FORMAT),
        Column("PF", "PF", number(_of_part("PF")), PF_FORMAT),
        Column("target", "Target of P", number(target)),
        Column("beta", "Index", number(_of_part("beta")), "0.00"),
        Column("needed", "Needed", number("NORMSINV(target)"), "0.00"),
        Column("verdict", "Verdict", shown(_of_part("verdict")), WORDS),
        Column(
            "hazard",
            "−ln P",
            [Formula(f'IF({place(r)}>parts_listed,"",LARGE({_HAZARD},{place(r)}))') for r in ranks],
            HAZARD_FORMAT,
        ),
    )
    for key in ("part", "beta", "needed"):
        first = sheet.references.areas[f"weakest.{key}.1"]
        sheet.mark(f"charted.{key}", first.row, first.column, _CHARTED)
    colour_verdicts(sheet, sheet.references.areas["weakest.verdict"])


def _machines(sheet: Sheet) -> None:
    def shown(formula: str) -> str:
        return f'IF(Row="","",{formula})'

    def number(formula: str) -> str:
        return shown(f'IF(Bad>0,"unknown",{formula})')

    sheet.heading("Machines")
    sheet.paragraph(
        "A machine's P takes its parts in series and as independent: it is the product of their P, each row "
        "counted once whatever its quantity. Hazard is −ln P."
    )
    warning, header = sheet.row, sheet.row + 1
    first_rows = PARTS.column("first_row")
    rank = f"ROW()-ROW($A${header + 1})"
    same = f"{PARTS.column('group')},{literally(_of_part('group', 'Row'))}"
    name = f"TRIM({_of_part('machine', 'Row')})"
    verdict = (
        f'IF(Failing>0,"FAIL: "&Failing&" below target",IF(Bad>0,"{BAD}","PASS"))'
        '&IF(Bad>0,IF(Failing>0,", ",": ")&Bad&" unknown","")'
    )
    outcomes = [
        Outcome("Row", "", f'IFERROR(SMALL({first_rows},{rank}),"")'),
        Outcome("Machine", "", shown(f'IF({name}="","(no machine)",{name})'), WORDS),
        Outcome("Verdict", "", shown(verdict), WORDS),
        Outcome("P", "", number("EXP(-Hazard)"), P_FORMAT),
        Outcome(
            "PF", "", number("IF(Hazard<0.0001,Hazard*(1-Hazard*(1/2-Hazard/6)),1-EXP(-Hazard))"), PF_FORMAT
        ),
        Outcome("Listed", "", shown(f"COUNTIFS({same})"), "#,##0"),
        Outcome("Failing", "", shown(f'COUNTIFS({same},{_VERDICT},"FAIL")'), "#,##0"),
        Outcome("Bad", "", shown(f'COUNTIFS({same},{_VERDICT},"{BAD}")'), "#,##0"),
        Outcome("Hazard", "", number(f"SUMIFS({_HAZARD},{same})"), HAZARD_FORMAT),
    ]
    machines = len({example[0] for example in PARTS.examples})
    add_table(sheet, MACHINES, header, (), outcomes, [()] * (machines + SPARE_MACHINES))
    below = MAX_ROW - header - 1
    colour_verdicts(sheet, Area(sheet.name, header + 1, 2, below))

    left_out = f"parts_listed-SUM($F${header + 2}:$F${MAX_ROW})"
    words = sentence(
        "NO VERDICT for the machines of {} parts: this list is too short. Copy its last row down.", left_out
    )
    sheet.put(warning, 0, Formula(f'IF({left_out}=0,"",{words})'), "paragraph", columns=len(_WIDTHS))
    colour_verdicts(sheet, Area(sheet.name, warning, 0, 1, len(_WIDTHS)))
