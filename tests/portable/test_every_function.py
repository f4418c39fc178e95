"""Every function that exports, against itself: on other inputs than it was exported with, good and bad."""

import csv
import random
from pathlib import Path

import pytest

from tests.portable.helpers import assert_needs_no_add_in, by_address, differences, formula_in, opened
from tests.workbook.books import read_back, unsaved
from xlreliability import CellError, recalc
from xlreliability.arguments import Choice
from xlreliability.catalogue import FUNCTIONS
from xlreliability.portable.exporting import export
from xlreliability.workbook.addresses import cell_name
from xlreliability.workbook.formula.parser import parse
from xlreliability.workbook.formula.tokens import tokenize
from xlreliability.workbook.formula.tree import ArrayLiteral, Literal, Operation

NO_CLOSED_FORM = {
    "GLOBOID_Z",
    "GLOBOID_SLIDING_SPEED",
    "GLOBOID_SUM_SPEED",
    "GLOBOID_SLIP_SPUR",
    "GLOBOID_SLIP_GLOBOID",
    "GLOBOID_CURVATURE",
    "GLOBOID_ANGLE",
    "GLOBOID_LINE_LENGTH",
    "PROPAGATE_MEAN",
    "PROPAGATE_SD",
    "SENSITIVITY",
    "P_LIMIT_STATE",
    "PF_LIMIT_STATE",
    "BETA_LIMIT_STATE",
    "PF_LIMIT_STATE_ERROR",
    "DESIGN_FOR_P",
}
# All are in Excel 2010 and in Calc 7.4. Files give the two that came with Excel 2010 a prefix.
NATIVE = """IF AND OR NOT COUNT ISNUMBER ISERROR TRIM LOWER FIND ROWS COLUMNS SUMPRODUCT MIN MAX ABS SQRT
    EXP LN LOG10 PI SIN COS ACOS COSH ACOSH RADIANS GAMMALN _xlfn.NORM.S.DIST _xlfn.NORM.S.INV"""
EXPORTED = [function for name, function in FUNCTIONS.items() if name not in NO_CLOSED_FORM]
OPTIONAL_VALUES = {"u": 3, "K_limit": 1.8, "x": 280, "base_cycles": 1e4, "rho": 0.3, "x1": 0.2, "x2": -0.1}
DENSITIES = ["normal", " Lognormal ", "GAMMA", "gumbel", "exponential", "uniform", None]
CASES, LIST_LENGTH = 12, 8

with (Path(__file__).parents[1] / "data" / "expected_values.csv").open(encoding="utf-8") as file:
    PUBLISHED = list(csv.DictReader(file))


def typical_arguments(function):
    """Those of its first published example, and a value for each that the example leaves out."""

    def value(node):
        match node:
            case ArrayLiteral(rows):
                return [cell for row in rows for cell in row]
            case Operation("-", (Literal(number),)):
                return -number
        return node.value

    calls = (parse(row["formula"], 1) for row in PUBLISHED if row["formula"].startswith(function.name + "("))
    example = next(c for c in calls if all(isinstance(a, Literal | ArrayLiteral) for a in c.args))
    given = [value(arg) for arg in example.args]
    return given + [OPTIONAL_VALUES.get(p.name, p.default or 0.1) for p in function.parameters[len(given) :]]


def drawn_arguments(function, rng, with_fault):
    pair = rng.choice(["normal", "lognormal"])
    args = []
    for parameter, typical in zip(function.parameters, typical_arguments(function), strict=True):
        if isinstance(parameter.kind, Choice):
            args.append(rng.choice(DENSITIES) if function.name == "DENSITY" else pair)
        elif isinstance(typical, list):
            args.append([x * rng.uniform(0.8, 1) for x in typical] + [None] * (LIST_LENGTH - len(typical)))
        elif parameter.optional and rng.random() < 0.3:
            args.append(None)
        elif parameter.name == "P":
            args.append(rng.choice([rng.random(), 1 - 10 ** rng.uniform(-9, -1)]))
        else:
            args.append(typical * rng.choice([rng.uniform(0.9, 1.1)] * 3 + [rng.uniform(0.3, 3)]))
    if with_fault:
        position, fault = rng.randrange(len(args)), rng.choice([None, "text", 0.0, 0.0, -1.0, -1.0, " "])
        if isinstance(args[position], list):
            args[position][rng.randrange(args[position].index(None))] = fault
        elif not (isinstance(function.parameters[position].kind, Choice) and fault in (None, " ")):
            args[position] = fault
    return args


def layout(seed, faults):
    """A sheet a function: its inputs, and formulas with all arguments, with the fewest, and as an array."""
    rng = random.Random(seed)
    inputs, formulas = {}, {}
    for function in EXPORTED:
        sheet = function.name + "!"
        for row in range(1, CASES + 1):
            column, places = 4, []
            for arg in drawn_arguments(function, rng, faults and row > CASES // 2):
                values = arg if isinstance(arg, list) else [arg]
                cells = [cell_name(row, column + offset) for offset in range(len(values))]
                inputs.update({sheet + cell: value for cell, value in zip(cells, values, strict=True)})
                places.append(":".join(dict.fromkeys([cells[0], cells[-1]])))
                column += len(values)
            formulas[f"{sheet}A{row}"] = f"={function.name}({','.join(places)})"
            formulas[f"{sheet}B{row}"] = f"={function.name}({','.join(places[: function.required])})"
        if not function.series:
            columns = [f"{cell_name(1, 4 + i)}:{place}" for i, place in enumerate(places)]
            formulas[f"{sheet}C1:C{CASES}"] = f"={function.name}({','.join(columns)})"
    return inputs, formulas


@pytest.fixture(scope="module")
def books():
    inputs, formulas = layout(seed=1, faults=False)
    original = unsaved(inputs | formulas)
    return original, export(original)


@pytest.fixture(scope="module")
def changed(books):
    inputs = layout(seed=2, faults=True)[0]
    return inputs, recalc(books[0], inputs=inputs)


def test_the_export_has_only_functions_of_excel_2010(books):
    assert_needs_no_add_in(books[1].data)
    assert not books[1].frozen
    cells = (cell for sheet in opened(books[1].data) for row in sheet.iter_rows(max_row=1) for cell in row)
    texts = [text[1:] for cell in cells if str(text := formula_in(cell)).startswith("=")]
    assert {t.body for text in texts for t in tokenize(text) if t.kind == "function"} <= set(NATIVE.split())


def test_the_cases_are_mostly_numbers_and_also_both_errors(changed):
    results = [
        value for f in EXPORTED for (_, column), value in changed[1].cells(f.name).items() if column <= 3
    ]
    assert sum(isinstance(value, float) for value in results) > 0.6 * len(results)
    assert min(results.count(CellError("#NUM!")), results.count(CellError("#VALUE!"))) > 50


def test_recalc_computes_the_export_alike(books, changed):
    inputs, wanted = changed
    got = recalc(books[1].data, inputs=inputs, compute_all=True)
    assert not got.problems
    for function in EXPORTED:
        name = function.name
        assert not differences(by_address(got, name), by_address(wanted, name)), name


def test_calc_computes_the_export_alike(books, changed, calc, tmp_path):
    inputs, wanted = changed
    recalc(books[1].data, tmp_path / "changed.xlsx", inputs=inputs)
    with calc.open(tmp_path / "changed.xlsx") as book:
        book.recalculate()
        found = {f.name: differences(book.cells(f.name), by_address(wanted, f.name)) for f in EXPORTED}
    assert not {name: cells for name, cells in found.items() if cells}


def test_published_values_and_what_does_not_export(calc, tmp_path):
    formulas = {f"A{row}": "=" + case["formula"] for row, case in enumerate(PUBLISHED, 1)}
    done = export(unsaved(formulas), tmp_path / "published.xlsx", freeze_rest=True)
    frozen = {cell.removeprefix("S!") for cell in done.frozen}
    for cell, formula in formulas.items():
        words = {token.body for token in tokenize(formula)}
        names = {word.strip('"') for word in words if word.startswith('"')}
        is_closed = names <= {"normal"} or formula.count('"lognormal"') == 2
        is_closed |= "DENSITY" in words and "weibull" not in names
        assert (cell in frozen) == bool(words & NO_CLOSED_FORM or not is_closed), formula
    saved = read_back(done.data)
    with calc.open(tmp_path / "published.xlsx") as book:
        book.recalculate()
        computed = book.cells("S")
    for cell, case in zip(formulas, PUBLISHED, strict=True):
        wanted = pytest.approx(float(case["value"]), rel=float(case["relative_tolerance"]), abs=0)
        assert (saved[cell].value, computed[cell]) == (wanted, wanted), case["formula"]
