"""A table fitted to the width of a page. Columns that do not fit go on in a second table."""

from typing import Any

from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT

from xlreliability.reports.document import INK, NAVY, RULE, TONES, Table, Text
from xlreliability.reports.forms.pdf_text import REGULAR, legible, markup, style, width_of

_PADDING = 4
# A longer word is broken, and a column of prose is never narrower than this.
_WIDEST_WORD, _NARROWEST_PROSE = 150, 62
_MOST_LINES = 20


def table_flowables(table: Table, room: float) -> list[Any]:
    size = 7.5 if len(table.headers) <= 9 else 6.5
    columns = list(zip(*table.rows, strict=True))
    least, most = zip(
        *(_widths(h, c, size) for h, c in zip(table.headers, columns, strict=True)), strict=True
    )
    keys = list(range(table.key_columns))
    parts = [keys[:]]
    for column in range(len(keys), len(columns)):
        if sum(least[c] for c in parts[-1]) + least[column] > room and len(parts[-1]) > len(keys):
            parts.append(keys[:])
        parts[-1].append(column)
    return [_flowable(table, part, _share(room, [(least[c], most[c]) for c in part]), size) for part in parts]


def _widths(header: Text, cells: tuple[Text, ...], size: float) -> tuple[float, float]:
    """The width that a column needs, and the width at which nothing in it wraps."""
    lines = {(_spelling(header, " "), True)}
    lines |= {(_spelling(cell), any(span.style == "bold" for span in cell.spans)) for cell in cells}
    most = max(width_of(line, size, bold) for line, bold in lines)
    unbroken = {(str(cell), False) for cell in cells if cell.is_number or (cell.tone and len(str(cell)) < 13)}
    words = {(word, bold) for line, bold in lines for word in line.replace("(", "( ").split(" ")} | unbroken
    least = min(max(width_of(word, size, bold) for word, bold in words), _WIDEST_WORD)
    body = max(width_of(_spelling(cell), size) for cell in cells)
    least = max(least, min(body, _NARROWEST_PROSE), min(most / _MOST_LINES, _WIDEST_WORD))
    return least + 2 * _PADDING + 0.5, max(most, least) + 2 * _PADDING + 0.5


def _spelling(cell: Text, underscore: str = "_") -> str:
    return legible(str(cell)).replace("_", underscore)


def _share(room: float, widths: list[tuple[float, float]]) -> list[float]:
    """Fill the room, unless the columns are very few. Where it is short, long prose gives way most."""
    wanted = sum(most for _, most in widths)
    if wanted <= room:
        stretch = room / wanted if len(widths) > 3 else min(room / wanted, 2.5)
        return [most * stretch for _, most in widths]
    shares = [least for least, _ in widths]
    spare = room - sum(shares)
    if spare < 0:
        return [share * room / sum(shares) for share in shares]
    wants = {c: most - least for c, (least, most) in enumerate(widths) if most > least}
    for column in sorted(wants, key=wants.__getitem__):
        given = min(wants[column], spare * wants[column] ** 0.5 / sum(want**0.5 for want in wants.values()))
        shares[column] += given
        spare -= given
        del wants[column]
    return shares


def _flowable(table: Table, columns: list[int], widths: list[float], size: float) -> Any:
    numeric = table.numeric
    commands: list[tuple[Any, ...]] = [
        ("FONT", (0, 0), (-1, -1), REGULAR, size, size * 1.3),
        ("TEXTCOLOR", (0, 0), (-1, -1), INK),
        ("BACKGROUND", (0, 0), (-1, 0), "#E8EDF3"),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *((f"{side}PADDING", (0, 0), (-1, -1), _PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")),
        *(("ALIGN", (i, 0), (i, -1), "RIGHT") for i, column in enumerate(columns) if numeric[column]),
    ]
    data = []
    for r, row in enumerate([table.headers, *table.rows]):
        line: list[Any] = []
        for i, column in enumerate(columns):
            cell, colour = row[column], INK if r else NAVY
            if cell.tone:
                colour, ground = TONES[cell.tone]
                commands += [("BACKGROUND", (i, r), (i, r), ground), ("TEXTCOLOR", (i, r), (i, r), colour)]
            words, room = legible(str(cell)), widths[i] - 2 * _PADDING
            # A plain string is many times quicker to lay out than a paragraph.
            if r and not cell.link and not any(s.style for s in cell.spans) and width_of(words, size) <= room:
                line.append(words)
                continue
            content = markup(cell)
            if not r and width_of(words, size, bold=True) > room:
                content = content.replace("_", " ")
            look = style(size, colour, not r, alignment=TA_RIGHT if numeric[column] else TA_LEFT)
            line.append(platypus.Paragraph(content, look))
        data.append(line)
    is_low = all(len(str(cell)) < 400 for row in (table.headers, *table.rows) for cell in row)
    # No page ends or starts with a lone row.
    commands += [("NOSPLIT", (0, 0), (-1, min(2, len(data) - 1))), ("NOSPLIT", (0, -2), (-1, -1))] * is_low
    return platypus.LongTable(
        data,
        widths,
        style=commands,
        repeatRows=1,
        hAlign="LEFT",
        splitInRow=int(not is_low),
        spaceBefore=3,
        spaceAfter=5,
    )
