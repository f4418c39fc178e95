"""Exporting the formulas in cells."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from xlreliability.portable.decisions import Answers, Decision
from xlreliability.portable.draft import Draft
from xlreliability.portable.limits import fits_excel
from xlreliability.portable.marks import DEPENDENT_FILL, FILL, FrozenStyles, add_notes
from xlreliability.portable.rewriting import frozen_term
from xlreliability.workbook.addresses import cell_name, column_number
from xlreliability.workbook.book import Book
from xlreliability.workbook.dependencies import Dependencies, SpanSet, Stretch
from xlreliability.workbook.formula.tokens import Shape
from xlreliability.workbook.plan import Task
from xlreliability.workbook.sheet import Run, Sheet
from xlreliability.workbook.sheet_xml import SheetXml, attributes, cell_xml, escape

_LONGEST_QUOTE = 300
_Cell = tuple[int, int]


@dataclass
class _SheetEdits:
    # The attributes and text of each new <f>, or None where the cell keeps only its value.
    formulas: dict[_Cell, tuple[str, str] | None] = field(default_factory=dict)
    # Why each cell is frozen.
    frozen: dict[_Cell, str] = field(default_factory=dict)
    notes: dict[_Cell, str] = field(default_factory=dict)
    dependents: set[_Cell] = field(default_factory=set)


class CellEdits:
    def __init__(self, book: Book) -> None:
        self._book = book
        self.sheets: dict[str, _SheetEdits] = defaultdict(_SheetEdits)
        self.live_count = 0

    def add(self, decision: Decision, answers: Answers) -> None:
        run = decision.formula.run
        edits = self.sheets[run.sheet]
        text, shape = "", run.shape
        frozen: dict[_Cell, str] = {}
        for row in range(run.top, run.bottom + 1) if run.kind == "plain" else [run.top]:
            rewritten, reason = decision.outcome(row, answers)
            cells = [(row, run.left)] if run.kind == "plain" else _cells(run)
            if reason:
                frozen.update(dict.fromkeys(cells, reason))
            else:
                self.live_count += len(cells)
            if rewritten is None:
                edits.formulas.update(dict.fromkeys(cells))
                if run.kind == "spill":
                    edits.formulas[cells[0]] = self._spilled_constant(run)
                continue
            if rewritten.text != text:
                text, shape = rewritten.text, Shape.of(rewritten.text, run.top)
            area = str(run.area) if run.kind != "plain" else cell_name(row, run.left)
            is_array = rewritten.needs_array or run.kind != "plain"
            edits.formulas[cells[0]] = f' t="array" ref="{area}"' * is_array, shape.at(row)
        self._mark(run, frozen)

    def mark_whole(self, run: Run, reason: str) -> None:
        self._mark(run, dict.fromkeys(_cells(run), reason))

    def mark_dependents(self, tasks: list[Task]) -> int:
        """Mark the formulas that rest on frozen cells, and return how many they are."""
        frozen = [
            Stretch(name, column, row, row)
            for name, edits in self.sheets.items()
            for row, column in edits.frozen
        ]
        dependencies, found = Dependencies(tasks), SpanSet()
        for _ in dependencies.spread(dependencies.readers(frozen), found):
            pass
        for span in found:
            edits = self.sheets[span.task.run.sheet]
            edits.dependents.update(cell for cell in span.cells() if cell not in edits.frozen)
        return sum(len(edits.dependents) for edits in self.sheets.values())

    def write(self, draft: Draft) -> None:
        book = self._book
        styles = FrozenStyles(book, draft) if any(edits.frozen for edits in self.sheets.values()) else None
        for name, edits in self.sheets.items():
            sheet = book[name]
            draft.put(sheet.part, _edited(SheetXml(draft.package, sheet.part), sheet, edits, styles))
            if edits.notes:
                add_notes(book, draft, sheet.part, edits.notes)
        if styles:
            styles.save()
            # Excel takes a file for damaged if this list names a cell with no formula. It makes a new one.
            for part in book.package.related(book.part, "calcChain"):
                draft.drop(book.part, part)

    def _mark(self, run: Run, frozen: dict[_Cell, str]) -> None:
        if not frozen:
            return
        edits = self.sheets[run.sheet]
        edits.frozen.update(frozen)
        first, last = min(frozen), max(frozen)
        was = run.formula(first[0])
        was = was if len(was) <= _LONGEST_QUOTE else was[:_LONGEST_QUOTE] + "..."
        others = f" The same holds for the cells of this colour down to {cell_name(*last)}." * (last != first)
        edits.notes[first] = (
            f"Frozen on export: this value does not follow its inputs.{others}\nIt was ={was}"
        )

    def _spilled_constant(self, run: Run) -> tuple[str, str] | None:
        """A formula that still spills, for the sake of references such as A1#."""
        sheet = self._book[run.sheet]
        rows = [
            [sheet.value(row, column) for column in run.columns] for row in range(run.top, run.bottom + 1)
        ]
        text = frozen_term([["" if cell is None else cell for cell in row] for row in rows]).text
        return (f' t="array" ref="{run.area}"', text) if fits_excel(text) else None


def _cells(run: Run) -> list[_Cell]:
    return [(row, column) for row in range(run.top, run.bottom + 1) for column in run.columns]


def _edited(xml: SheetXml, sheet: Sheet, edits: _SheetEdits, styles: FrozenStyles | None) -> str:
    p = xml.prefix
    pieces: list[str] = []
    copied = 0
    for cell in xml.cells():
        place = int(cell[2]), column_number(cell[1])
        fill = FILL if place in edits.frozen else DEPENDENT_FILL if place in edits.dependents else ""
        if place not in edits.formulas and not fill:
            continue
        value = sheet.value(*place)
        formula, kept = cell[4] or "", _without(cell[3], "t|vm")
        if place in edits.formulas:
            new = edits.formulas[place]
            formula = f"<{p}f{new[0]}>{escape(new[1])}</{p}f>" if new else ""
        if not formula:
            kept = _without(kept, "cm")
        if styles and fill:
            is_text = isinstance(value, str) and bool(value)
            kept = f' s="{styles.marked(attributes(kept).get("s", "0"), fill, is_text)}"' + _without(
                kept, "s"
            )
        pieces += (
            xml.text[copied : cell.start()],
            cell_xml(cell[1] + cell[2], value, kept, formula, p),
        )
        copied = cell.end()
    return "".join(pieces) + xml.text[copied:]


def _without(cell_attributes: str, names: str) -> str:
    return cell_attributes and re.sub(rf"""\s+(?:{names})\s*=\s*(?:"[^"]*"|'[^']*')""", "", cell_attributes)
