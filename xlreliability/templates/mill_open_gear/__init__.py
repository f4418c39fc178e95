"""Open gear of a tumbling mill: misalignment, load across the face, strain gauges and partial contact."""

from xlreliability.templates.kit import Book
from xlreliability.templates.mill_open_gear.face_load import add_face_load, add_face_points
from xlreliability.templates.mill_open_gear.gauges import add_gauge_points, add_gauges
from xlreliability.templates.mill_open_gear.misalignment import add_misalignment
from xlreliability.templates.mill_open_gear.partial_contact import add_partial_contact
from xlreliability.templates.mill_open_gear.published import add_published


def lay_out(book: Book) -> None:
    face = add_face_load(book)
    add_misalignment(book)
    add_gauges(book)
    if not book.portable:
        add_partial_contact(book, face)
    add_published(book, face)
    data = book.chart_data()
    add_face_points(data)
    add_gauge_points(data)
