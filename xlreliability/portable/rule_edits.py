"""Exporting the formulas outside cells: defined names, table columns, conditional formats and validations."""

import itertools
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lxml import etree

from xlreliability.portable.calls import has_our_call
from xlreliability.portable.decisions import Answers, Decision, Outcome
from xlreliability.portable.draft import Draft, append, workbook_child
from xlreliability.portable.places import Place, places, with_formulas
from xlreliability.portable.terms import TOO_LONG
from xlreliability.workbook.addresses import column_letters, column_number, parse_area, quote_sheet
from xlreliability.workbook.book import Book, Table
from xlreliability.workbook.formula.tokens import Shape, tokenize
from xlreliability.workbook.sheet import Run, Sheet
from xlreliability.workbook.sheet_xml import decode_text

_LONGEST_VALIDATION = 255
_END_OF_CELLS = re.compile(r"sheetData\s*/?>")
_VALIDATION = re.compile(r"<((?:[\w.-]+:)?dataValidation)\s[^<]*(?<!/)>.*?</\1>", re.DOTALL)
_CELLS = re.compile(r"""sqref\s*(?:=\s*["']|>)([^"'<]*)""")

# Makes the decision for a formula, given what messages call it.
Decide = Callable[[Run, str], Decision]


class _Rule(NamedTuple):
    label: str
    decision: Decision

    def outcome(self, answers: Answers) -> Outcome:
        return self.decision.outcome(self.decision.formula.run.top, answers)


class RuleEdits:
    """`frozen` gives the reason for each that is frozen, and `stuck` for each that has no one value."""

    def __init__(self, book: Book, draft: Draft, decide: Decide) -> None:
        self._book, self._draft, self._decide = book, draft, decide
        self.frozen: dict[str, str] = {}
        self.stuck: dict[str, str] = {}
        # By position among the workbook's names.
        self.frozen_names: dict[int, str] = {}
        self._names = {
            name: self._rule(f"the name {name.name}", name.formula, name.sheet)
            for name in book.names.values()
            if has_our_call(name.formula)
        }
        self._columns = [column for table in book.tables.values() for column in self._in_table(table)]
        self._on_sheets = {sheet: rules for sheet in book.sheets if (rules := list(self._on_sheet(sheet)))}

    def write(self, answers: Answers) -> None:
        book, draft = self._book, self._draft
        root = book.package.xml(book.part)
        before = etree.tostring(root)
        entries = root.findall("{*}definedNames/{*}definedName")
        for name, rule in self._names.items():
            entries[name.position].text = self._text(rule, answers)
            if rule.label in self.frozen:
                self.frozen_names[name.position] = self.frozen[rule.label]
        for sheet, rules in self._on_sheets.items():
            changes = []
            for place, validated, rule in rules:
                formula = self._text(rule, answers, takes_arrays=False)
                # Excel keeps a validation short, but it may use a name.
                if validated and len(formula) > _LONGEST_VALIDATION:
                    if definition := _seen_from_a1(formula, sheet, validated):
                        formula = _add_hidden_name(root, sheet, definition)
                    else:
                        self.stuck[rule.label] = TOO_LONG
                changes.append((place, formula))
            draft.put(sheet.part, with_formulas(draft.text(sheet.part), changes))
        if etree.tostring(root) != before:
            draft.put(book.part, root)
        for part, element, rule in self._columns:
            table = element.getroottree().getroot()
            _set_column_formula(element, rule.outcome(answers))
            draft.put(part, table)

    def _in_table(self, table: Table) -> Iterator[tuple[str, etree._Element, _Rule]]:
        columns = self._book.package.xml(table.part).iterfind("{*}tableColumns/{*}tableColumn")
        # A column's formula is stored as it stands in the first row of data.
        row = table.area.top + table.header_rows
        for number, column in enumerate(columns, table.area.left):
            for element in column:
                if has_our_call(element.text or ""):
                    rule = self._rule(f"the table {table.name}", element.text, table.sheet, row, number)
                    yield table.part, element, rule

    def _on_sheet(self, sheet: Sheet) -> Iterator[tuple[Place, str, _Rule]]:
        """Each rule with its place and, for a validation, its cells."""
        if "(" not in sheet.xml.text[sheet.xml.end :]:
            return
        text = self._draft.text(sheet.part)
        start = max(tag.end() for tag in _END_OF_CELLS.finditer(text))
        validations = list(_VALIDATION.finditer(text, start))
        for place in places(text, start):
            if has_our_call(place.formula):
                around = (found[0] for found in validations if found.start() < place.start < found.end())
                cells = next((cells[1] for element in around if (cells := _CELLS.search(element))), "")
                label = (
                    f"the validation of {quote_sheet(sheet.name)}!{cells}"
                    if cells
                    else f"the conditional format ={place.formula} on {sheet.name}"
                )
                yield place, cells, self._rule(label, place.formula, sheet.name)

    def _rule(self, label: str, formula: str, sheet: str | None, row: int = 1, column: int = 1) -> _Rule:
        home = (sheet and self._book.sheet(sheet)) or self._book.sheets[0]
        run = Run(home.name, row, column, row, column, Shape.of(formula, row), "array")
        return _Rule(label, self._decide(run, label))

    def _text(self, rule: _Rule, answers: Answers, takes_arrays: bool = True) -> str:
        rewritten, reason = rule.outcome(answers)
        if rewritten is None or (reason and not takes_arrays and "{" in map(str, tokenize(rewritten.text))):
            self.stuck[rule.label] = reason
            return rule.decision.formula.text
        if reason:
            self.frozen[rule.label] = reason
        return rewritten.text


def _set_column_formula(element: etree._Element, outcome: Outcome) -> None:
    if outcome.rewritten and not outcome.reason:
        element.text = outcome.rewritten.text
        if outcome.rewritten.needs_array:
            element.set("array", "1")
        return
    # A new row gets no formula, rather than another row's frozen value.
    column = element.getparent()
    if etree.QName(element).localname == "totalsRowFormula":
        column.attrib.pop("totalsRowFunction", None)
    column.remove(element)


def _seen_from_a1(formula: str, sheet: Sheet, cells: str) -> str | None:
    """A validation's formula as a name holds it. None if it must reach past A1, which Calc 7.4 cannot do."""
    areas = [parse_area(area) for area in cells.split()]
    columns = {edge for area in areas for edge in (area.left, area.right)}
    rows = {edge for area in areas for edge in (area.top, area.bottom)}

    def moved(part: re.Match[str]) -> str:
        is_row = part[2].isdigit()
        if part[1] or len(rows if is_row else columns) == 1:
            return "$" + part[2]
        place = (int(part[2]) - areas[0].top if is_row else column_number(part[2]) - areas[0].left) + 1
        if place < 1:
            raise LookupError
        return str(place) if is_row else column_letters(place)

    try:
        return "".join(
            (token.prefix or f"{quote_sheet(sheet.name)}!")
            + re.sub(r"(\$?)(\d+|[A-Za-z]+)", moved, token.body)
            if token.kind == "area"
            else str(token)
            for token in tokenize(formula)
        )
    except LookupError:
        return None


def _add_hidden_name(root: etree._Element, sheet: Sheet, formula: str) -> str:
    names = workbook_child(root, "definedNames")
    taken = {entry.get("name", "").casefold() for entry in names}
    name = next(new for n in itertools.count(1) if (new := f"exported_validation_{n}") not in taken)
    order = [decode_text(entry.get("name", "")) for entry in root.iterfind("{*}sheets/{*}sheet")]
    append(
        names, "definedName", name=name, localSheetId=str(order.index(sheet.name)), hidden="1"
    ).text = formula
    return name
