"""Workbooks as users write them, and a way to read their reports."""

import csv
import io
import random
from pathlib import Path

import lxml.html
import pypdf
import xlsxwriter

TEMPLATES = Path(__file__).parents[2] / "workbooks"


def workbook(rows, names=None, more=None, sheet_name="Calc"):
    """A workbook with these rows from A1 on. `more` is called with the workbook and its sheet."""
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True, "strings_to_urls": False}) as book:
        sheet = book.add_worksheet(sheet_name)
        for r, row in enumerate(rows):
            sheet.write_row(r, 0, row)
        for name, cell in (names or {}).items():
            book.define_name(name, f"='{sheet_name}'!{cell}")
        if more:
            more(book, sheet)
    return packed.getvalue()


def bare_book():
    """No names, Russian labels, a nested call, one input with no label, and a chart."""

    def chart(book, sheet):
        sheet.write("B10", "=P_INTERFERENCE(B6,B7,B9,0.15*B9)", book.add_format({"num_format": "0.0%"}))
        drawn = book.add_chart({"type": "scatter", "subtype": "smooth"})
        drawn.add_series({"name": "P", "categories": "=Calc!$F$3:$F$8", "values": "=Calc!$G$3:$G$8"})
        drawn.set_title({"name": "Надёжность и запас"})
        sheet.insert_chart("I2", drawn)
        sheet.write_row("F2", ["n", "P"])
        for row in range(3, 9):
            sheet.write_row(f"F{row}", [1 + (row - 3) / 5, f"=P_SAFETY(F{row},0.13,0.15)"])

    rows = [
        ["Шестерня привода подачи, цех № 2"],
        [],
        ["Момент", 700, "Н·м"],
        ["Ширина венца", 60],
        [None, 120],
        ["Предел σ", 413, "МПа"],
        ["Его разброс (МПа)", 56],
        [],
        ["Напряжение", "=GEAR_BENDING_STRESS(GEAR_UNIT_LOAD(B3,B4,B5,1,1.85),6,4)"],
        ["Надёжность зуба"],
        ["Вывод", '=IF(B10>0.99,"годен","не годен")'],
    ]
    return workbook(rows, more=chart)


def write_parts(path, count, bad_every=0):
    """A plant's export of parts. Returns the numbers of the bad parts."""
    chance, bad = random.Random(5), []
    faults = [("sR", -5), ("mQ", ""), ("distR", "weibul"), ("target_P", 99), ("mR", "n/a"), ("quantity", -1)]
    with open(path, "w", newline="", encoding="utf-8") as stream:
        columns = ["machine", "part", "mR", "sR", "mQ", "sQ", "distR", "distQ", "target_P", "quantity"]
        writer = csv.DictWriter(stream, columns)
        writer.writeheader()
        for number in range(count):
            strength = chance.randrange(300, 900)
            load = round(strength / chance.uniform(1.35, 2.4), 1)
            machine = f"{chance.choice(['Мельница', 'Conveyor'])} {number // 50}"
            cells = [machine, f"Вал σ-{number:05}", strength, strength // 12, load, round(load / 9, 1)]
            row = dict(zip(columns, [*cells, chance.choice(["", "weibull"]), "", 0.99, 4], strict=True))
            if bad_every and number % bad_every == 1:
                row.update([faults[len(bad) % len(faults)]])
                bad.append(number)
            writer.writerow(row)
    return bad


class Page:
    """A report's HTML."""

    def __init__(self, made):
        self.source = made.to_bytes("html").decode()
        self.root = lxml.html.fromstring(self.source)
        self.titles = [title.text for title in self.root.iter("h2")]

    def section(self, title):
        return self.root.xpath("//section[h2=$title]", title=title)[0]

    def words(self, title):
        return squeezed(" ".join(self.section(title).itertext()))

    def rows(self, title):
        return [
            [squeezed(cell.text_content()) for cell in row]
            for row in self.section(title).xpath(".//tbody/tr")
        ]


def pdf_pages(content):
    return [squeezed(page.extract_text()) for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def squeezed(words):
    return " ".join(words.split())
