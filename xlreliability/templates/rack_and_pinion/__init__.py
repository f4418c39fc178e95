"""Rack and pinion: tooth fatigue, peak load and pitting, and the sizes that meet a target P."""

from xlreliability.templates.kit import Book
from xlreliability.templates.rack_and_pinion.drive import add_density_points, add_drive
from xlreliability.templates.rack_and_pinion.published import add_published
from xlreliability.templates.rack_and_pinion.sizing import add_sizing, add_sizing_data
from xlreliability.templates.rack_and_pinion.stresses import add_stresses


def lay_out(book: Book) -> None:
    drive = add_drive(book)
    add_stresses(book, drive)
    add_sizing(book)
    add_published(book)
    data = book.chart_data()
    for check in ("fatigue", "peak"):
        add_density_points(data, check)
    add_sizing_data(data)
