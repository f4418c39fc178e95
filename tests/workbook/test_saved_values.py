"""Which cells are computed, which keep their saved values, and which are reported."""

import random

import pytest

from tests.workbook.books import (
    P_PUBLISHED,
    PUBLISHED,
    causes,
    edited,
    packed,
    parts,
    read_back,
    saved,
    unsaved,
)
from xlreliability import CellError, recalc

STALE = -99
NOT_AVAILABLE = CellError("#N/A")


def test_only_cells_that_are_due_are_computed():
    data = saved(
        PUBLISHED
        | {
            "A2": ("=P_INTERFERENCE(A1,B1,C1,D1)", STALE),
            "B2": ("=A2*100", STALE),
            "C2": ("=A1+1", STALE),
            "D2": ("=B1+1", STALE),
            "E2": ("=TODAY()*0", STALE),
            "F2": ("=C1+1", ""),
        }
    )
    sheet = read_back(recalc(data, inputs={"S!A1": 413}).to_bytes())
    assert [cell.value for cell in sheet[2]] == pytest.approx(
        [P_PUBLISHED, 100 * P_PUBLISHED, STALE, STALE, 0, 258]
    )
    changed = recalc(data, inputs={"S!A1": 500})
    assert (changed.value("S!C2"), changed.value("S!D2")) == (501, STALE)
    assert recalc(data, compute_all=True).value("S!D2") == 57


def test_a_file_that_asks_for_a_full_calculation_gets_one():
    assert recalc(saved({"A1": ("=1+1", STALE)}, full_calculation=True)).value("S!A1") == 2


@pytest.mark.parametrize("seed", range(25))
def test_exactly_the_dependents_of_a_changed_input_are_computed(seed):
    """Filled columns with relative, fixed and expanding ranges, against a walk over single cells."""
    rng = random.Random(seed)
    rows = range(4, 16)
    cells, reads = {f"A{row}": 1 for row in range(1, 20)}, {}
    for index, column in enumerate("BCD"):
        source = rng.choice("ABC"[: index + 1])
        ends = [(rng.random() < 0.6, rng.randint(-3, 3), rng.randint(1, 19)) for _ in range(2)]
        for row in rows:
            numbers = [row + offset if relative else fixed for relative, offset, fixed in ends]
            corners = [f"{source}{'' if end[0] else '$'}{n}" for end, n in zip(ends, numbers, strict=True)]
            cells[f"{column}{row}"] = (f"=SUM({':'.join(corners)})", 0.5)
            reads[f"{column}{row}"] = [f"{source}{n}" for n in range(min(numbers), max(numbers) + 1)]
    changed = f"A{rng.randint(1, 19)}"
    values = {cell: 0.5 if cell in reads else 1 for cell in cells} | {changed: 1000}
    due = {changed}
    for cell, sources in reads.items():
        if due.intersection(sources):
            due.add(cell)
            values[cell] = sum(values.get(source, 0) for source in sources)
    done = recalc(saved(cells), inputs={f"S!{changed}": 1000})
    assert {cell: done.value(f"S!{cell}") for cell in cells} == values
    assert done.computed_count == len(due) - 1


UNSUPPORTED = {
    "A1": 2,
    "B1": ('=CONVERT(A1,"in","mm")', 50.8),
    "C1": ("=IFERROR(B1,0)+RANGE_MEAN(0,2)", 51.8),
    "D1": 1,
}


def test_an_unsupported_formula_keeps_its_value_while_its_inputs_do():
    done = recalc(saved(UNSUPPORTED), inputs={"S!D1": 5})
    assert (done.value("S!C1"), done.problems) == (51.8, [])


def test_an_unsupported_formula_and_its_dependents_hold_errors_once_its_input_changes():
    done = recalc(saved(UNSUPPORTED), inputs={"S!A1": 3})
    assert [(p.address, p.kind) for p in done.problems] == [("S!B1", "not computed"), ("S!C1", "in doubt")]
    assert "CONVERT" in causes(done)["S!B1"]
    assert "S!B1" in causes(done)["S!C1"]
    assert [read_back(done.to_bytes())[cell].value for cell in ("B1", "C1")] == ["#N/A", "#N/A"]
    # IFERROR must not make a number of it on the next run either.
    assert recalc(done.to_bytes()).value("S!C1") == NOT_AVAILABLE


def test_an_unsupported_formula_after_our_call_follows_that_call():
    def run(saved_mean):
        cells = {"A1": ("=RANGE_MEAN(1,3)", saved_mean), "B1": ('=CONVERT(A1,"in","mm")', 50.8)}
        return recalc(saved(cells)).value("S!B1")

    assert (run(2), run(STALE)) == (50.8, NOT_AVAILABLE)


def test_a_doubt_that_arises_while_computing_also_keeps_an_unchanged_value():
    data = saved(
        {"A1": ("=RANGE_MEAN(1,D1)", 2), "B1": ('=TEXT(A1,"# ?/?")', "2"), "C1": ('=B1&"!"', "2!"), "D1": 3}
    )
    assert (recalc(data).value("S!C1"), recalc(data).problems) == ("2!", [])
    assert set(causes(recalc(data, inputs={"S!D1": 4}))) == {"S!B1", "S!C1"}


@pytest.mark.parametrize("compute_all", [False, True])
@pytest.mark.parametrize("formula", ["=[1]!OTHER(A1)", "=_xll.OTHER(A1)", "=MyMacro(A1)", "=[1]Prices!A1*A1"])
def test_another_add_in_or_workbook_keeps_its_saved_value(formula, compute_all):
    data = saved({"A1": 1, "B1": (formula, 7), "C1": ("=RANGE_MEAN(B1,9)", STALE)})
    done = recalc(data, compute_all=compute_all)
    assert (done.value("S!B1"), done.value("S!C1"), done.problems) == (7, 8, [])
    changed = recalc(data, inputs={"S!A1": 2}, compute_all=compute_all)
    assert (changed.value("S!B1"), changed.value("S!C1")) == (7, NOT_AVAILABLE)
    assert "out of date" in causes(changed)["S!B1"]


def test_a_link_is_computed_from_the_copy_in_the_file():
    relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    data = saved({"A1": 1, "B1": ("=[1]Prices!A1*A1", 7)})
    data = edited(
        data,
        "<calcPr",
        '<externalReferences><externalReference r:id="x"/></externalReferences><calcPr',
        "xl/workbook.xml",
    )
    entry = f'<Relationship Id="x" Type="{relations}/externalLink" Target="link.xml"/></Relationships>'
    data = edited(data, "</Relationships>", entry, "xl/_rels/workbook.xml.rels")
    copy = '<sheetName val="Prices"/><sheetData sheetId="0"><cell r="A1"><v>7</v></cell></sheetData>'
    done = recalc(
        packed(parts(data) | {"xl/link.xml": f"<externalLink>{copy}</externalLink>"}), inputs={"S!A1": 2}
    )
    assert (done.value("S!B1"), done.problems) == (14, [])


@pytest.mark.parametrize(
    "data",
    [
        unsaved({"A1": "=IFERROR(P_INTERFERNCE(1,2,3,4),0)"}),
        saved({"A1": ("=P_INTERFERNCE(1,2,3,4)", 0)}, full_calculation=True),
        saved({"A1": ("=_xludf.P_INTERFERNCE(1,2,3,4)", "#NAME?")}),
    ],
    ids=["no value", "placeholder", "saved by Excel"],
)
def test_a_misspelt_function_gets_a_suggestion(data):
    done = recalc(data)
    assert done.value("S!A1") == CellError("#NAME?")
    assert "Did you mean P_INTERFERENCE?" in causes(done)["S!A1"]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=lod*2", "Did you mean load?"),
        ("=Nowhere!A1", "no sheet Nowhere"),
        ("=SUM(1;2)", "commas"),
        ("=SUM(1,", "ends too soon"),
        ("=loop", "refers to itself"),
        ("=SUMPRODUCT(IF(C1:C3>1,1,0))", "array formula"),
        ("=" + "ABS(" * 900 + "1" + ")" * 900, "nested too deeply"),
        ("=" + "+".join(["C1"] * 2000), "too long"),
        ('=INDIRECT("A1")', "its own cell"),
    ],
    ids=lambda text: text[:20],
)
def test_a_formula_that_cannot_be_computed_is_reported_and_the_rest_goes_on(formula, words):
    done = recalc(unsaved({"A1": formula, "B1": "=1+1"}, {"load": "S!$C$1", "loop": "loop+1"}))
    assert words in causes(done)["S!A1"]
    assert isinstance(done.value("S!A1"), CellError)
    assert done.value("S!B1") == 2


def test_a_circular_reference_is_reported_even_behind_iferror():
    done = recalc(
        unsaved({"A1": "=B1+1", "B1": "=RANGE_MEAN(A1,9)", "C1": "=IFERROR(A1,0)", "D1": "=D1", "E1": "=2"})
    )
    assert set(causes(done)) == {"S!A1", "S!B1", "S!C1", "S!D1"}
    assert "circular" in causes(done)["S!A1"]
    assert [cell.value for cell in read_back(done.to_bytes())[1]] == ["#N/A"] * 4 + [2]


def test_iteration_is_followed_where_it_settles():
    def iterate(book):
        book.calculation.iterate, book.calculation.iterateDelta = True, 1e-12

    assert recalc(unsaved({"A1": "=B1/2+1", "B1": "=A1"}, edit=iterate)).value("S!A1") == pytest.approx(2)
    assert "does not settle" in causes(recalc(unsaved({"A1": "=A1+1"}, edit=iterate)))["S!A1"]


def test_precision_as_displayed_is_reported():
    def as_displayed(book):
        book.calculation.fullPrecision = False

    assert "as displayed" in causes(recalc(unsaved({"A1": "=1/3"}, edit=as_displayed)))["S!A1"]


def test_an_interrupt_in_a_callback_is_not_turned_into_a_value():
    def interrupt(stage, done):
        if stage == "Computing formulas":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        recalc(unsaved({"A1": "=IFERROR(RANGE_MEAN(1,2),0)"}), progress=interrupt)
