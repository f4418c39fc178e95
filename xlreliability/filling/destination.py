"""Choosing where in a workbook a file's rows go."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from xlreliability.arguments import suggestion
from xlreliability.errors import InputError
from xlreliability.filling import headers
from xlreliability.filling.cases import input_fields
from xlreliability.filling.fields import describe
from xlreliability.filling.headers import Field
from xlreliability.filling.headings import Heading, find_headings
from xlreliability.filling.records import Data, renamed
from xlreliability.filling.regions import Region, survey
from xlreliability.filling.register import Register
from xlreliability.filling.sources import Datum
from xlreliability.workbook.book import Book


@dataclass(frozen=True, eq=False)
class Destination:
    """A list or, with no region, the workbook's named inputs."""

    region: Region | None
    fields: list[Field]


class Destinations:
    """`into` names the only table or sheet that may be chosen."""

    def __init__(self, book: Book, into: str | None, renames: Mapping[str, str]) -> None:
        self._book, self._renames, self._register = book, renames, Register(book)
        self._headings = [heading for heading in find_headings(book) if self._register.takes_data(heading)]
        if into:
            self._headings = [heading for heading in self._headings if heading.is_called(into)]
            if not self._headings:
                names = [table.name for table in book.tables.values()] + [sheet.name for sheet in book.sheets]
                raise InputError(
                    f"{book.label} has no table or sheet {into} with headers{suggestion(into, names)}"
                )
        self._inputs = Destination(None, [] if into or self._register.listings else input_fields(book))
        self._made: dict[Heading, Destination] = {}

    @cached_property
    def _known(self) -> set[str]:
        wanted = {header for heading in self._headings for header in heading.headers}
        return {
            key for header in wanted | {f.header for f in self._inputs.fields} for key in headers.keys(header)
        }

    def score(self, cells: Sequence[Datum]) -> int:
        texts = {renamed(cell, self._renames) for cell in cells if isinstance(cell, str) and cell}
        return sum(not self._known.isdisjoint(headers.keys(text)) for text in texts)

    def choose(self, data: Data) -> Destination:
        fits = {heading: heading.fit(data.headers) for heading in self._headings}
        best, as_inputs = max(fits.values(), default=0), len(data.match(self._inputs.fields))
        rivals = [heading for heading, fit in fits.items() if fit == best]
        rivals = [heading for heading in rivals if heading.table] or rivals
        # A label beside an input is no header of a list.
        if as_inputs > best or (as_inputs == best > 0 and not rivals[0].table):
            return self._inputs
        if not best or (best == 1 < sum(map(bool, data.headers)) and not rivals[0].table):
            raise InputError(self._no_match(data))
        # On one sheet, the first row that fits, and no more of that row than it takes.
        rivals.sort(key=lambda heading: (heading.row, len(heading.headers)))
        distinct = list({h.table or h.sheet: h for h in reversed(rivals)}.values())
        if len(distinct) > 1:
            distinct = [h for h in distinct if not data.missing(self._destination(h).fields)] or distinct
        first, *others = sorted(distinct, key=self._headings.index)
        if others and not data.missing(self._destination(first).fields):
            raise InputError(
                f"{data.source.label} fits {first} and {others[0]} equally; choose with --into, as in --into "
                f'"{first.table.name if first.table else first.sheet}"'
            )
        return self._destination(first)

    def _destination(self, heading: Heading) -> Destination:
        if heading not in self._made:
            region = survey(self._book, heading)
            same = (d for d in self._made.values() if d.region and d.region.heading == region.heading)
            fields = self._register.fields(heading, describe(self._book, region))
            self._made[heading] = next(same, None) or Destination(region, fields)
        return self._made[heading]

    def _no_match(self, data: Data) -> str:
        offers = [f"{h} has {_some(h.headers)}" for h in self._headings if h.table][:3]
        if self._inputs.fields:
            offers.append(f"its named inputs are {_some([field.header for field in self._inputs.fields])}")
        return (
            f"{data.source.label} has no row of headers that {self._book.label} knows; it starts with "
            f"{_some(data.written)}. "
            f"{'In the workbook, ' * bool(offers)}{'; '.join(offers)}{'. ' * bool(offers)}"
            'Add or rename the headers, or give --column "ITS HEADER=NAME" for each'
        )


def _some(names: Sequence[str]) -> str:
    return ", ".join(name[:40] for name in names[:12]) + (", ..." if len(names) > 12 else "")
