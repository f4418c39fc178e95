"""The sheets Parts and Gears: a table each, with the inputs on the left and live formulas on the right.

Formulas use plain addresses and whole columns, not the table's names: Calc does not extend a table to a row
that is copied beneath it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from xlreliability.arguments import Choice, Number, Text
from xlreliability.catalogue import FUNCTIONS
from xlreliability.templates.kit import (
    NON_NEGATIVE,
    P_FORMAT,
    PF_FORMAT,
    PROBABILITY,
    WORDS,
    Book,
    Formula,
    Sheet,
)
from xlreliability.templates.kit.references import Area
from xlreliability.workbook.addresses import MAX_ROW

BAD = "BAD INPUT"
# The -ln P of a part that is certain to fail, and of one with bad inputs, which ranks as weaker still.
CERTAIN, UNKNOWN = 1000, 9999
HAZARD_FORMAT = f'[={UNKNOWN}]"unknown";0.00E+00'
COUNT_FORMAT = "[=0]0;[<0.01]0.00E+00;#,##0.00"


@dataclass(frozen=True)
class Entry:
    """A column for the user's data. `blank` says what an empty cell means, where one is allowed."""

    name: str
    meaning: str
    allowed: Number | Choice | Text
    unit: str = ""
    blank: str = ""
    width: int = 76


@dataclass(frozen=True)
class Outcome:
    """A column of formulas. In them `name` is a cell of the same row; see also `name.above`, `name.all`."""

    name: str
    meaning: str
    formula: str
    number_format: str = "General"
    width: int = 92
    working: bool = False


@dataclass(frozen=True)
class Listing:
    """A sheet and its table, which have one name."""

    name: str
    title: str
    remark: str
    entries: Sequence[Entry]
    outcomes: Sequence[Outcome]
    examples: Sequence[Sequence[float | str | None]]

    def column(self, name: str) -> str:
        """A whole column, as any sheet refers to it."""
        return f"{self.name}!{self.own_column(name)}"

    def own_column(self, name: str) -> str:
        letter = xl_col_to_name(self.headers.index(name), col_abs=True)
        return f"{letter}:{letter}"

    @property
    def headers(self) -> list[str]:
        return [entry.name for entry in self.entries] + [outcome.name for outcome in self.outcomes]


def literally(text: str) -> str:
    """A formula for the text with its wildcards disarmed, for MATCH and SUMIFS."""
    return f'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({text},"~","~~"),"*","~*"),"?","~?")'


def _argument(function: str, name: str, meaning: str, unit: str = "", blank: str = "") -> Entry:
    """A column that is handed to a function, and so allows what the function does."""
    kind = next(p.kind for p in FUNCTIONS[function].parameters if p.name == name)
    assert isinstance(kind, Number | Choice)
    return Entry(name, meaning, kind, unit, blank, 92 if isinstance(kind, Choice) else 88)


_NAMES = (
    Entry("machine", "Machine", Text(), blank="(no machine)", width=170),
    Entry("part", "Part", Text(), blank="(no name)", width=200),
)
_PAIR = "mR,sR,mQ,sQ,distR,distQ"
_INDEX = f"BETA_INTERFERENCE({_PAIR})"

PARTS = Listing(
    "Parts",
    "Parts: strength against load",
    "A row is one way in which a part can fail. P is the probability that its strength exceeds its load. To "
    "add a part, type under the last row in Excel, or copy the last row down in Calc.",
    (
        *_NAMES,
        _argument("PF_INTERFERENCE", "mR", "Mean strength", "MPa"),
        _argument("PF_INTERFERENCE", "sR", "Its deviation", "MPa"),
        _argument("PF_INTERFERENCE", "mQ", "Mean load", "MPa"),
        _argument("PF_INTERFERENCE", "sQ", "Its deviation", "MPa"),
        _argument("PF_INTERFERENCE", "distR", "Distribution of strength", blank="normal"),
        _argument("PF_INTERFERENCE", "distQ", "Distribution of load", blank="normal"),
        Entry("target_P", "P to reach", PROBABILITY, blank="the Summary's default target", width=88),
        Entry("quantity", "Such parts in service", NON_NEGATIVE, blank="1", width=84),
    ),
    (
        Outcome("safety_factor", "mR / mQ", 'IF(ISNUMBER(PF),IFERROR(mR/mQ,"no load"),PF)', "0.00", 108),
        # From the index, P is exact in both tails with no third integral.
        Outcome(
            "P",
            "Probability of no failure",
            "IF(ISNUMBER(beta),NORMSDIST(beta),IF(ISNUMBER(PF),1-PF,PF))",
            P_FORMAT,
        ),
        Outcome(
            "PF",
            "Probability of failure",
            # Calc hands over a blank as 0. On a long sheet, COUNT and COUNTA would be much slower to compute.
            f"IF(ISNUMBER(mR)*ISNUMBER(sR)*ISNUMBER(mQ)*ISNUMBER(sQ)>0,PF_INTERFERENCE({_PAIR}),"
            'IF(machine&part&mR&sR&mQ&sQ&distR&distQ&target_P&quantity="","",NA()))',
            PF_FORMAT,
        ),
        Outcome(
            "beta",
            "Reliability index",
            # Calc gives Err:509 for an IF as the second argument of this IFERROR.
            f'IF(ISNUMBER(PF),IF(PF=0,IFERROR({_INDEX},"cannot fail"),IFERROR({_INDEX},"must fail")),PF)',
            "0.00",
        ),
        Outcome(
            "expected_failures",
            "PF × quantity",
            "IF(ISNUMBER(PF),IF(ISBLANK(quantity),PF,"
            "IF(ISNUMBER(quantity),IF(quantity<0,NA(),PF*quantity),NA())),PF)",
            COUNT_FORMAT,
            132,
        ),
        Outcome(
            "verdict",
            "PF against the target",
            # Only a target between 0 and 1 has a quantile. SUM makes 0 of text.
            "IF(ISNUMBER(expected_failures+NORMSINV(IF(ISBLANK(target_P),SUM(P_target),SUM(target_P)))),"
            'IF(PF>1-IF(ISBLANK(target_P),P_target,target_P),"FAIL",IF(ISTEXT(beta),"PASS: cannot '
            'fail","PASS")),'
            f'IF(ISTEXT(PF),"","{BAD}"))',
            WORDS,
            128,
        ),
        Outcome(
            "hazard",
            "Working: −ln P",
            # The series keeps the digits of a small PF, which 1 - PF has lost.
            f'IF(ISTEXT(PF),"",IF(verdict="{BAD}",{UNKNOWN},'
            f"IF(PF<0.00001,PF+PF*PF/2,IFERROR(-LN(P),{CERTAIN}))))",
            HAZARD_FORMAT,
            working=True,
        ),
        # With a word in front, no name passes for a number or a condition: 007 is not 7, nor >5 a test.
        Outcome(
            "group", "Working: machine", 'IF(ISTEXT(PF),"","of "&TRIM(machine))', WORDS, 170, working=True
        ),
        Outcome(
            "first_row",
            "Working: new machine",
            # Only a change of machine needs a search. It is also made if the row above was deleted.
            'IF(IFERROR(group=group.above,FALSE),"",IF(ISTEXT(PF),"",'
            f'IFERROR(IF(MATCH({literally("group")},group.all,0)=ROW(),ROW(),""),"")))',
            working=True,
        ),
    ),
    (
        ("Stone saw", "Feed pinion (fatigue)", 413, 56, 257, 39.4, None, None, 0.99, 1000),
        ("Stone saw", "Feed pinion (peak load)", 1349, 130.5, 770.5, 172, None, None, 0.99, 1000),
        ("Sock machine", "Stitch cam", 621, 101.844, 398, 34.228, None, None, 0.95, 240),
        ("Sock machine", "Raising cam", 621, 101.844, 339.04, 33.226, None, None, 0.95, 240),
        ("Conveyor", "007", 520, 42, 310, 55, "weibull", "lognormal", 0.999, 36),
        ("Conveyor", "Tail shaft", 480, 38, 240, 48, "lognormal", "gumbel", 0.999, 36),
    ),
)

_LOAD = "Ft,C,Zeps,KA,KHv,alpha"
_LIMIT = "IF(ISBLANK(K_limit),1.8,K_limit)"

GEARS = Listing(
    "Gears",
    "Gears: contact across the face",
    "The teeth touch over the whole face while KHBETA, with no cap, is at most K_limit. Beyond that, check "
    "their strength with K_limit as the factor and the loaded width as the face width.",
    (
        *_NAMES,
        _argument("KHBETA_WIDTH", "bw", "Face width", "mm"),
        _argument("KHBETA_WIDTH", "gamma", "Tooth tilt", "rad"),
        _argument("KHBETA_WIDTH", "Ft", "Tangential force", "N"),
        _argument("KHBETA_WIDTH", "C", "Mesh stiffness", "N/(mm·µm)"),
        _argument("KHBETA_WIDTH", "Zeps", "Contact ratio factor"),
        _argument("KHBETA_WIDTH", "KA", "Application factor", blank="1"),
        _argument("KHBETA_WIDTH", "KHv", "Dynamic factor", blank="1"),
        _argument("KHBETA_WIDTH", "alpha", "Pressure angle", "degrees", blank="20"),
        _argument("KHBETA_WIDTH", "K_limit", "Limit of full contact", blank="1.8"),
    ),
    (
        Outcome(
            "KHBETA",
            "Face load factor, with no cap",
            f"IF(ISNUMBER(loaded_width),KHBETA(bw,gamma,{_LOAD}),loaded_width)",
            "0.00",
        ),
        Outcome(
            "loaded_width",
            "Width that carries load, mm",
            # Calc hands over a blank as 0, so there a typed 0 would pass for the default.
            'IF(COUNTA(machine:K_limit)=0,"",IF(AND(COUNT(bw:Zeps)=5,COUNT(KA:K_limit)=COUNTA(KA:K_limit),'
            f"MIN(KA:K_limit,1)>0),KHBETA_WIDTH(bw,gamma,{_LOAD},K_limit),NA()))",
            "0",
            112,
        ),
        Outcome(
            "gamma_allowed",
            "Misalignment allowed, rad",
            f"IF(ISNUMBER(loaded_width),IF(ISBLANK(K_limit),MISALIGN_FOR_KHBETA(1.8,bw,{_LOAD}),"
            f"MISALIGN_FOR_KHBETA(K_limit,bw,{_LOAD})),loaded_width)",
            "0.00E+00",
            124,
        ),
        Outcome(
            "verdict",
            "KHBETA against K_limit",
            f'IF(ISNUMBER(KHBETA),IF(KHBETA<={_LIMIT},"Full contact","Partial contact"),'
            f'IF(ISTEXT(KHBETA),"","{BAD}"))',
            WORDS,
            128,
        ),
    ),
    (
        ("Ball mill 1", "Ring gear (new)", 900, 0.0005, 881000, 8, 0.667, 1.1, 1.1, 20.1, 1.8),
        ("Ball mill 2", "Ring gear (run in)", 900, 0.000169, 881000, 8, 0.667, 1.1, 1.1, 20.1, 1.9),
        ("Ball mill 3", "Ring gear (run in)", 900, 0.0000986, 881000, 8, 0.667, 1.1, 1.1, 20.1, 1.9),
    ),
)


def lay_out(book: Book, listing: Listing) -> None:
    widths = [entry.width for entry in listing.entries] + [outcome.width for outcome in listing.outcomes]
    sheet = book.sheet(listing.name, listing.title, listing.remark, widths=widths)
    for column, caption in enumerate(
        [*map(_caption, listing.entries), *(o.meaning for o in listing.outcomes)]
    ):
        sheet.put(sheet.row, column, caption, "note")
    header = sheet.row + 1
    add_table(sheet, listing.name, header, listing.entries, listing.outcomes, listing.examples)

    below = MAX_ROW - header - 1
    as_text = book.workbook.add_format({"num_format": WORDS})
    for column, entry in enumerate(listing.entries):
        if isinstance(entry.allowed, Text):
            sheet.worksheet.set_column_pixels(column, column, entry.width, as_text)
        else:
            sheet.validate(Area(sheet.name, header + 1, column, below), entry.allowed)
    colour_verdicts(sheet, Area(sheet.name, header + 1, listing.headers.index("verdict"), below))
    sheet.worksheet.freeze_panes(header + 1, len(_NAMES))
    sheet.worksheet.repeat_rows(header)


def add_table(
    sheet: Sheet,
    name: str,
    header: int,
    entries: Sequence[Entry],
    outcomes: Sequence[Outcome],
    rows: Sequence[Sequence[float | str | None]],
) -> None:
    """An Excel table from the first column on, whose formulas Excel copies to each new row."""
    names = [entry.name for entry in entries] + [outcome.name for outcome in outcomes]

    def addresses(row: int) -> dict[str, str]:
        found: dict[str, str] = {}
        for column, key in enumerate(names):
            letter = xl_col_to_name(column, col_abs=True)
            found |= {key: f"{letter}{row + 1}", f"{key}.above": f"{letter}{row}"}
            found[f"{key}.all"] = f"{letter}:{letter}"
        return found

    styles = [("input" if isinstance(e.allowed, Number) else "text_input") for e in entries]
    styles += ["note" if o.working else "text" if o.number_format == WORDS else "number" for o in outcomes]
    # A formula in a cell that is formatted as text turns into text when it is edited.
    formats = [WORDS if isinstance(entry.allowed, Text) else "General" for entry in entries]
    formats += [outcome.number_format.replace(WORDS, "General") for outcome in outcomes]
    # Where there are buttons for filtering, they would cover a header that is set to the right.
    columns = [
        {
            "header": key,
            "header_format": sheet.styles.cell(
                "number_header" if style == "number" and not entries else "header"
            ),
            "format": sheet.styles.cell(style, shown),
        }
        for key, style, shown in zip(names, styles, formats, strict=True)
    ]
    for column, outcome in zip(columns[len(entries) :], outcomes, strict=True):
        column["formula"] = sheet.references.resolve(outcome.formula, sheet.name, addresses(header + 1))
    options = {"name": name, "columns": columns, "style": None, "autofilter": bool(entries)}
    sheet.worksheet.add_table(header, 0, header + len(rows), len(names) - 1, options)
    for row, values in enumerate(rows, header + 1):
        for position, cell in enumerate([*values, *(Formula(outcome.formula) for outcome in outcomes)]):
            sheet.put(
                row,
                position,
                cell,
                styles[position],
                number_format=formats[position],
                same_row=addresses(row),
            )
    sheet.row = header + 1 + len(rows)


def colour_verdicts(sheet: Sheet, area: Area) -> None:
    start = f"LEFT({xl_rowcol_to_cell(area.row, area.column, col_abs=True)},4)"
    sheet.signal(area, f'OR({start}="PASS",{start}="Full")', "pass")
    sheet.signal(area, f'OR({start}="FAIL",{start}="Part")', "fail")
    sheet.signal(area, f'OR({start}="BAD ",{start}="NO V")', "doubt")


def _caption(entry: Entry) -> str:
    return ", ".join(filter(None, (entry.meaning, entry.unit)))
