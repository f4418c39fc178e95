"""What is known of a plant register, whether it is the template or a file that was made from it."""

from xlreliability.filling.headers import Field
from xlreliability.filling.headings import Heading, table_heading
from xlreliability.filling.regions import Region
from xlreliability.templates.plant_register.lists import GEARS, PARTS, Listing
from xlreliability.templates.plant_register.summary import EXAMPLE_NOTE, MACHINES, SPARE_MACHINES
from xlreliability.workbook.book import Book
from xlreliability.workbook.inputs import named_place


class Register:
    """Any other workbook is a register with no `listings`."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self.listings: dict[Heading, Listing] = {
            table_heading(table): listing
            for listing in (PARTS, GEARS)
            if (table := book.tables.get(listing.name.casefold()))
            and set(listing.headers) <= set(table.columns)
        }
        note = book.defined_name(EXAMPLE_NOTE, None)
        self.example_note = named_place(book, note) if note and self.listings else None
        machines = book.tables.get(MACHINES.casefold())
        self.machines = table_heading(machines) if machines and PARTS in self.listings.values() else None

    def takes_data(self, heading: Heading) -> bool:
        """The Summary's blocks and the captions have such words as "Machine" too, but take none."""
        own_sheets = {own.sheet for own in (*self.listings, self.machines) if own}
        return heading.sheet not in own_sheets or (bool(heading.table) and heading != self.machines)

    def fields(self, heading: Heading, found: list[Field]) -> list[Field]:
        """The template's own account of its columns, in place of what was `found` from the formulas."""
        entries = self.listings[heading].entries if heading in self.listings else ()
        own = {e.name: Field(e.name, e.unit, e.allowed, not e.blank, e.blank, guarded=True) for e in entries}
        return [field if field.computed else own.get(field.header, field) for field in found]

    def example_rows(self, region: Region) -> list[int]:
        """The rows that are the template's examples still. Once the note is gone, they are data."""
        listing, note = self.listings.get(region.heading), self.example_note
        if not (listing and note and self._book[note.sheet].value(note.row, note.column)):
            return []
        sheet = self._book[region.heading.sheet]
        columns = [region.body.left + region.heading.headers.index(entry.name) for entry in listing.entries]
        rows = range(region.body.top, region.last_used + 1)
        return [
            row for row in rows if tuple(sheet.value(row, column) for column in columns) in listing.examples
        ]

    def machine_column(self, heading: Heading) -> int | None:
        """The place of the machines' names among the columns, if this is the list of parts."""
        return heading.headers.index("machine") if self.listings.get(heading) is PARTS else None

    def machine_rows(self, names: list[object]) -> int:
        """How many rows the Summary needs for these machines. Counting two spellings as two does no harm."""
        return len(set(names)) + SPARE_MACHINES
