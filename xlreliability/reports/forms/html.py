"""A document as one HTML file that needs no network and runs no script."""

import base64
import io
from importlib import resources

import jinja2

from xlreliability.reports import document as model
from xlreliability.reports.document import Document, Plot, shorten

# Of a longer table, the rest is folded away in pages of this many rows.
_PAGE_ROWS = 50


def render(document: Document) -> bytes:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"line": shorten, "picture": _picture, "kind": lambda block: type(block).__name__}
    source = resources.files(__package__).joinpath("page.html.j2").read_text(encoding="utf-8")
    return (
        environment.from_string(source).render(document=document, model=model, page_rows=_PAGE_ROWS).encode()
    )


def _picture(plot: Plot, alone: bool) -> str:
    from xlreliability.reports.forms.figures import WIDTH, figure_of

    svg = io.BytesIO()
    with figure_of(plot, WIDTH * (1 + alone)) as figure:
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
