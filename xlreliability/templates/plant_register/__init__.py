"""Plant register: the reliability of every part and machine, and the tooth contact of open gears."""

from xlreliability.templates.kit import Book
from xlreliability.templates.plant_register import lists, summary


def lay_out(book: Book) -> None:
    summary.lay_out(book)
    lists.lay_out(book, lists.PARTS)
    lists.lay_out(book, lists.GEARS)
