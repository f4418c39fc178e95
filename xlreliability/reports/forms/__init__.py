"""A document as HTML or as PDF."""

import importlib
import threading

from xlreliability.reports.document import Document
from xlreliability.workbook.book import Progress, no_progress

FORMS = ("html", "pdf")

# matplotlib and ReportLab keep global state, and a Dask worker has several threads.
_DRAWING = threading.Lock()


def render(document: Document, form: str, progress: Progress = no_progress) -> bytes:
    progress("Drawing", 0)
    with _DRAWING:
        return importlib.import_module(f"{__name__}.{form}").render(document)
