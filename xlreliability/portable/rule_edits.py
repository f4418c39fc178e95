"""Exporting the formulas outside cells: defined names, table columns, conditional formats and validations."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass

from lxml import etree

from xlreliability.portable.calls import has_our_call
from xlreliability.portable.decisions import Answers, Decision
from xlreliability.portable.draft import Draft, append, workbook_child
from xlreliability.portable.places import Place, places, with_formulas
from xlreliability.workbook.addresses import parse_area, quote_sheet
from xlreliability.workbook.book import Book, DefinedName
from xlreliability.workbook.formula.tokens import Shape, shift_formula, tokenize
from xlreliability.workbook.sheet import Run, Sheet
from xlreliability.workbook.sheet_xml import decode_text

_LONGEST_VALIDATION = 255

# Makes the decision for a formula, given what messages call it.
Decide = Callable[[Run, str], Decision]


@dataclass
class _Rule:
    label: str
    decision: Decision


class RuleEdits:
    """`frozen` gives the reason for each that is frozen, and `stuck` for each that has no one value."""

    def __init__(self, book: Book, draft: Draft, decide: Decide) -> None:
        self._book, self._draft, self._decide = book, draft, decide
        self.frozen: dict[str, str] = {}
        self.stuck: dict[str, str] = {}
        self.frozen_names: dict[DefinedName, str] = {}
        self._names = {
            name: self._rule(f"the name {name.name}", name.formula, name.sheet)
            for name in book.names.values()
            if has_our_call(name.formula)
        }
        self._tables = {table.part: book.package.xml(table.part) for table in book.tables.values()}
        self._columns = [
            (
                table.part,
                element,
                self._rule(
                    f"the table {table.name}",
                    text,
                    table.sheet,
                    table.area.bottom - table.totals_rows,
                    table.area.left + index,
                ),
            )
            for table in book.tables.values()
            for index, column in enumerate(
                self._tables[table.part].iterfind("{*}tableColumns/{*}tableColumn")
            )
            for element in column
            if has_our_call(text := element.text or "")
        ]
        self._texts = {
            sheet: draft.text(sheet.part) for sheet in book.sheets if "(" in sheet.xml.text[sheet.xml.end :]
        }
        self._on_sheets = {
            sheet: [
                (place, self._rule(_label(text, place, sheet), place.formula, sheet.name))
                for place in places(text, text.rindex("sheetData"))
                if has_our_call(place.formula)
            ]
            for sheet, text in self._texts.items()
        }

    def write(self, answers: Answers) -> None:
        book, draft = self._book, self._draft
        root = book.package.xml(book.part)
        before = etree.tostring(root)
        entries = root.findall("{*}definedNames/{*}definedName")
        for name, rule in self._names.items():
            entries[name.position].text = self._text(rule, answers)
            if rule.label in self.frozen:
                self.frozen_names[name] = self.frozen[rule.label]
        for sheet, rules in self._on_sheets.items():
            if not rules:
                continue
            text, changes = self._texts[sheet], []
            for place, rule in rules:
                formula = self._text(rule, answers, takes_arrays=False)
                if len(formula) > _LONGEST_VALIDATION and (cells := _validated_cells(text, place)):
                    formula = _as_hidden_name(root, sheet, formula, cells)
                changes.append((place, formula))
            draft.put(sheet.part, with_formulas(text, changes))
        if etree.tostring(root) != before:
            draft.put(book.part, root)
        for part, element, rule in self._columns:
            rewritten, reason = rule.decision.outcome(rule.decision.formula.run.top, answers)
            if rewritten and not reason:
                element.text = rewritten.text
                if rewritten.needs_array:
                    element.set("array", "1")
            else:
                # A new row gets no formula, rather than another row's frozen value.
                column = element.getparent()
                if etree.QName(element).localname == "totalsRowFormula":
                    column.attrib.pop("totalsRowFunction", None)
                column.remove(element)
            draft.put(part, self._tables[part])

    def _rule(self, label: str, formula: str, sheet: str | None, row: int = 1, column: int = 1) -> _Rule:
        home = (sheet and self._book.sheet(sheet)) or self._book.sheets[0]
        run = Run(home.name, row, column, row, column, Shape.of(formula, row), "array")
        return _Rule(label, self._decide(run, label))

    def _text(self, rule: _Rule, answers: Answers, takes_arrays: bool = True) -> str:
        formula = rule.decision.formula
        rewritten, reason = rule.decision.outcome(formula.run.top, answers)
        if rewritten is None or (reason and not takes_arrays and "{" in map(str, tokenize(rewritten.text))):
            self.stuck[rule.label] = reason
            return formula.text
        if reason:
            self.frozen[rule.label] = reason
        return rewritten.text


def _validated_cells(text: str, place: Place) -> str:
    """The cells of the validation to which a formula belongs, or "" if it belongs to none."""
    before = text[text.rindex("sheetData") : place.opening]
    tags = list(re.finditer(r"<(/?)(?:[\w.-]+:)?dataValidation[\s>]", before))
    if not tags or tags[-1][1] or not re.search(r"formula[12]", before[tags[-1].end() :] + place.tag):
        return ""
    cells = re.search(
        r"""sqref\s*(?:=\s*["']|>)([^"'<]*)""", text[text.rindex("sheetData") + tags[-1].start() :]
    )
    return cells[1] if cells else ""


def _label(text: str, place: Place, sheet: Sheet) -> str:
    if cells := _validated_cells(text, place):
        return f"the validation of {quote_sheet(sheet.name)}!{cells}"
    return f"the conditional format ={place.formula} on {sheet.name}"


def _as_hidden_name(root: etree._Element, sheet: Sheet, formula: str, cells: str) -> str:
    """Excel keeps a validation short, but it may use a name. A name's references are as seen from A1."""
    names = workbook_child(root, "definedNames")
    taken = {entry.get("name", "").casefold() for entry in names}
    name = next(new for n in itertools.count(1) if (new := f"exported_validation_{n}") not in taken)
    order = [decode_text(entry.get("name", "")) for entry in root.iterfind("{*}sheets/{*}sheet")]
    corner = parse_area(cells.split()[0])
    own_sheet = quote_sheet(sheet.name) + "!"
    entry = append(names, "definedName", name=name, localSheetId=str(order.index(sheet.name)), hidden="1")
    entry.text = "".join(
        own_sheet * (token.kind == "area" and not token.prefix) + str(token)
        for token in tokenize(shift_formula(formula, 1 - corner.top, 1 - corner.left))
    )
    return name
