"""The index of a batch of reports: each workbook's verdict, worst first, with a link to its report."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from xlreliability import __version__
from xlreliability.batch.runner import Entry
from xlreliability.reports.document import Document, Section, Table, Text, Tone, Verdict, counted, muted, text
from xlreliability.reports.forms import render
from xlreliability.reports.making import form_of, stamp

# In the order of the index. "" is a workbook that could not be done.
_STATES: dict[str, tuple[Tone, str]] = {
    "": ("doubt", "NOT DONE"),
    "FAIL": ("fail", "FAIL"),
    "NO VERDICT": ("doubt", "NO VERDICT"),
    "PASS": ("pass", "PASS"),
}


def index_report(entries: Sequence[Entry], path: Path, notes: Sequence[str]) -> bytes:
    counts = Counter(entry.outcome.verdict for entry in entries)
    total = counted(len(entries), "workbook")
    summary = [
        Verdict(tone, f"{counts[v]:,} of {total}.", label)
        for v, (tone, label) in _STATES.items()
        if counts[v]
    ]
    summary += [Verdict("", note, "NOTE") for note in notes]
    ordered = sorted(entries, key=lambda entry: list(_STATES).index(entry.outcome.verdict))
    table = Table.of(["Report", "Verdict", "Why", "Workbook"], [_row(entry, path) for entry in ordered])
    sections = [Section("Verdicts", list(summary)), Section("Workbooks, worst first", [table])]
    document = Document(f"Reports of {total}", [("Made", stamp())], sections, f"xlreliability {__version__}")
    return render(document, form_of(path))


def _row(entry: Entry, index: Path) -> list[Text]:
    outcome, written = entry.outcome, entry.written
    tone, label = _STATES[outcome.verdict]
    link = text("")
    if written:
        link = text(
            written.name, link="./" + quote(os.fsencode(written.relative_to(index.parent).as_posix()))
        )
    sentences = [words for words in outcome.verdicts if tone == "pass" or not words.startswith("PASS")]
    why = outcome.failure or " ".join(words.partition(": ")[2] for words in sentences)
    return [link, text(label, tone=tone), text(why), muted(str(entry.book))]
