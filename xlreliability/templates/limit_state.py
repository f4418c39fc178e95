"""Your own failure condition: its reliability by four methods, what drives it, and sizing to a target."""

from xlreliability.arguments import Choice, Number, Text
from xlreliability.methods import distributions
from xlreliability.templates.kit import (
    ANY_NUMBER,
    NON_NEGATIVE,
    P_FORMAT,
    PF_FORMAT,
    PROBABILITY,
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
    against_target,
    span,
    too_close,
)

_EXPRESSION = "Sy - SQRT((32000*M/(PI()*d^3))^2 + 3*(16000*T/(PI()*d^3))^2)"
_EXAMPLE = (
    ("Sy", "Yield strength", 420, 30, "lognormal", "MPa"),
    ("M", "Greatest bending moment", 1200, 200, "gumbel", "N·m"),
    ("T", "Torque", 900, 120, "normal", "N·m"),
    ("d", "Diameter of the shaft", 39.5, 0.1, "normal", "mm"),
)
_ROWS = range(1, 13)
_METHODS = {
    "auto": "Searches for every failure region, then samples. The verdict uses it",
    "form": "The nearest failure point only: can be far out, and not say so",
    "fosm": "Mean over deviation, to first order: ignores the distributions",
    "mc": "Plain sampling: an error where it sees no failure",
}
_PROBLEM = "checked.expression,variables"


def lay_out(book: Book) -> None:
    problem = _problem(book)
    _correlations(book)
    _methods(book)
    _sizing(book)
    _working(book, problem)


def _problem(book: Book) -> Sheet:
    sheet = book.sheet(
        "Problem",
        "The reliability of your own formula",
        "Write an expression that is above 0 while the part holds, such as strength less stress, and list "
        "its variables.",
        "Use Excel's syntax, with no = in front. The example is a round shaft that yields under bending and "
        "torsion; its figures are assumed.",
        "Change the yellow cells. P is the probability of no failure, and PF the probability of failure.",
        widths=(76, 250, 80, 80, 96, 64, 130, 124),
    )
    sheet.gap()
    sheet.verdict("verdict", *against_target("the part", "PF_auto"), unsure=too_close("PF_auto", "PF_error"))
    pairs = f'(COUNTIF(correlations,">0")+COUNTIF(correlations,"<0")-{len(_ROWS)})/2'
    auto = f'{_PROBLEM},"auto",correlations'
    sheet.quantities(
        "Results",
        Row("P", "Probability of no failure", Result("P_auto", f"P_LIMIT_STATE({auto})", P_FORMAT)),
        Row("PF", "Probability of failure", Result("PF_auto", f"PF_LIMIT_STATE({auto})", PF_FORMAT)),
        Row("", "Standard error of that PF", Result("PF_error", f"PF_LIMIT_STATE_ERROR({auto})", "0.0E+00")),
        Row("g", "The expression at the means", Formula(f"PROPAGATE_MEAN({_PROBLEM})")),
        Row("", "Pairs of variables that are correlated", Formula(pairs), "", "From the sheet Correlations"),
    )
    expression = Input("expression", _EXPRESSION, Text(), WORDS)
    sheet.quantities(
        "Expression", Row("g", "Fails where this is 0 or less", expression, "", "Example"), value_columns=3
    )
    sheet.heights[sheet.row - 1] = 56
    sheet.quantities(
        "Target",
        Row(
            "P_target",
            "Probability of no failure to reach",
            Input("P_target", 0.999, PROBABILITY),
            "",
            "Your choice",
        ),
    )

    rows = [*_EXAMPLE, *[(None,) * 6] * (len(_ROWS) - len(_EXAMPLE))]
    kinds: tuple[Number | Choice | Text, ...] = (
        Text(),
        Text(),
        ANY_NUMBER,
        NON_NEGATIVE,
        Choice(distributions.NAMES),
        Text(),
    )
    name, meaning, mean, sd, distribution, unit = (
        [Input("", cell, kind) for cell in cells]
        for kind, cells in zip(kinds, zip(*rows, strict=True), strict=True)
    )
    shares = [Formula(f'IF(ISBLANK(name),"–",shares.share.{row})') for row in _ROWS]
    sheet.table(
        "Variables",
        "given",
        Column("name", "Variable", name, WORDS),
        Column("meaning", "What it is", meaning, WORDS),
        Column("mean", "Mean", mean),
        Column("sd", "Deviation", sd),
        Column("distribution", "Distribution", distribution, WORDS),
        Column("unit", "Unit", unit, WORDS),
        Column("share", "Share of the variance", shares, "0.0%"),
    )
    sheet.paragraph(
        "A deviation of 0 makes a constant. An empty distribution is normal. Use the rows given: do not "
        "insert any."
    )
    sheet.chart(
        "Shares of the variance, to first order",
        Axis("Variable"),
        Axis("Share of the variance", "0%"),
        Series("Share", "shares.label", "shares.share", "bars"),
    )
    return sheet


def _correlations(book: Book) -> None:
    sheet = book.sheet(
        "Correlations",
        "Correlations between the variables",
        "Fill in the yellow cells where two variables move together. An empty cell is 0.",
        "A correlation belongs to two rows of the sheet Problem: clear it when you put other variables "
        "there.",
        widths=(100, *[64] * len(_ROWS)),
    )
    allowed = Number(at_least=-1, at_most=1)
    sheet.gap()
    sheet.put(sheet.row, 0, "Variable", "header")
    for row in _ROWS:
        label = Formula(f"shares.label.{row}")
        sheet.put(sheet.row, row, label, "number_header")
        sheet.put(sheet.row + row, 0, label, "text")
        sheet.put(sheet.row + row, row, 1)
        for column in range(1, row):
            sheet.put(sheet.row + row, column, Input("", None, allowed))
            sheet.mark(f"pair.{row}.{column}", sheet.row + row, column)
    sheet.row += len(_ROWS) + 1


def _methods(book: Book) -> None:
    sheet = book.sheet(
        "Methods",
        "The methods side by side",
        "Where the others stray from auto, the problem is too curved or too skewed for them. An error in "
        "one of their rows does not touch the verdict.",
        widths=(70, 80, 80, 100, 90, 100, 380),
    )
    call = f"{_PROBLEM},method,correlations"
    errors = [
        Formula(f"PF_LIMIT_STATE_ERROR({call})") if method in ("auto", "mc") else None for method in _METHODS
    ]
    sheet.gap()
    sheet.table(
        "",
        "methods",
        Column("method", "Method", list(_METHODS), WORDS),
        Column("P", "P", f"P_LIMIT_STATE({call})", P_FORMAT),
        Column("PF", "PF", f"PF_LIMIT_STATE({call})", PF_FORMAT),
        Column("error", "Standard error of PF", errors, "0.0E+00"),
        Column("beta", "Reliability index β", f"BETA_LIMIT_STATE({call})", "0.000"),
        Column("ratio", "PF over auto's", "PF/PF_auto", "[<0.01]0.0E+00;0.00"),
        Column("remark", "What it does", list(_METHODS.values()), WORDS),
    )


def _sizing(book: Book) -> None:
    sheet = book.sheet(
        "Sizing",
        "The mean that meets the target",
        "Name a variable of the sheet Problem, and the range in which to look. Its deviation stays as given.",
        "#NUM! means that the answer lies outside that range: widen it. Clear the name to switch sizing off.",
    )
    sheet.quantities(
        "Inputs", Row("", "Variable to size", Input("design_variable", "d", Text()), "", "Example")
    )
    sheet.gap()
    sheet.quantities(
        "",
        Row("", "Range of its mean", span("design", 35, 60, ANY_NUMBER), "", "Example"),
        headers=("Min", "Max"),
    )

    def needed(P: str) -> str:
        return sheet.guarded(
            f'DESIGN_FOR_P({P},{_PROBLEM},design_variable,design_min,design_max,"auto",correlations)'
        )

    sheet.quantities(
        "Result",
        Row(
            "",
            "Mean that meets the target",
            Result("mean_needed", needed("P_target"), "0.000"),
            "",
            "In the variable's own unit",
        ),
    )
    # The odds of failure are scaled, so that every target stays between 0 and 1.
    targets: list[Content] = [
        Formula(f"P_target/(P_target+{odds}*(1-P_target))") for odds in (10, 3, 1, 0.3, 0.1)
    ]
    sheet.table(
        "For other targets",
        "targets",
        Column("P", "Target P", targets, P_FORMAT, columns=2),
        Column("PF", "PF", "1-P", PF_FORMAT),
        Column("mean", "Mean", needed("P"), "0.000"),
    )
    sheet.chart(
        "PF against the mean",
        Axis("Mean of the variable to size"),
        Axis("Probability of failure PF", "0E+00", logarithmic=True),
        Series("PF", "targets.mean", "targets.PF"),
        Series("Your target", "mean_needed", "targets.PF.3", "points"),
    )


def _working(book: Book, problem: Sheet) -> None:
    sheet = book.sheet(
        "Working",
        "The ranges that the functions read",
        "An empty row becomes a constant that nothing uses, so that the ranges keep one size. There is "
        "nothing to enter here.",
        widths=[84] * len(_ROWS),
    )

    def cell(row: int, column: str, unused: str, blank: str = '""') -> Formula:
        given = f"given.{column}.{row}"
        empty = f"COUNTA(given.name.{row},given.mean.{row},given.sd.{row})=0"
        return Formula(f"IF({empty},{unused},IF(ISBLANK({given}),{blank},{given}))")

    sheet.paragraph(Formula(problem.guarded("expression"), key="checked.expression"), lines=2)
    sheet.table(
        "Variables",
        "variables",
        Column("name", "Variable", [cell(row, "name", f'"unused_{row}"') for row in _ROWS], WORDS),
        Column("mean", "Mean", [cell(row, "mean", "0") for row in _ROWS]),
        Column("sd", "Deviation", [cell(row, "sd", "0") for row in _ROWS]),
        Column(
            "shape",
            "Distribution",
            [cell(row, "distribution", '"normal"', '"normal"') for row in _ROWS],
            WORDS,
        ),
    )

    def correlation(row: int, column: int) -> Content:
        pair = f"pair.{max(row, column)}.{min(row, column)}"
        return 1 if row == column else Formula(f"IF(ISBLANK({pair}),0,{pair})")

    matrix = [Column(f"with_{c}", f"Row {c}", [correlation(r, c) for r in _ROWS]) for c in _ROWS]
    sheet.table("Correlations", "correlations", *matrix)
    labels = [Formula(f'IF(ISBLANK(given.name.{row}),"–",given.name.{row})') for row in _ROWS]
    shares = [Formula(f"SENSITIVITY({_PROBLEM},variables.name.{row},correlations)") for row in _ROWS]
    sheet.table(
        "Shares of the variance",
        "shares",
        Column("label", "Variable", labels, WORDS),
        Column("share", "Share", shares, "0.0%"),
    )
