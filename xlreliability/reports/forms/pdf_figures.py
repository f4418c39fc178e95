"""A matplotlib figure drawn straight onto a PDF page, so that its lines stay sharp and its text is text."""

from typing import Any

from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from reportlab.pdfbase import pdfmetrics
from reportlab.platypus import Flowable

from xlreliability.reports.document import Plot
from xlreliability.reports.forms.figures import HEIGHT, WIDTH, figure_of
from xlreliability.reports.forms.pdf_text import BOLD, REGULAR, legible


class PlotFlowable(Flowable):
    def __init__(self, plot: Plot, alone: bool) -> None:
        super().__init__()
        self.plot, self.width, self.height = plot, WIDTH * (1 + alone), HEIGHT

    def draw(self) -> None:
        with figure_of(self.plot, self.width) as figure:
            figure.draw(_Renderer(self.canv, self.width))


class _Renderer(RendererBase):
    def __init__(self, canvas: Any, width: float) -> None:
        super().__init__()
        self._canvas, self._width = canvas, width

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._width, HEIGHT

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        font, size = _font(prop)
        return pdfmetrics.stringWidth(legible(s), font, size), size * 0.97, size * 0.21

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        canvas = self._canvas
        canvas.saveState()
        canvas.translate(x, y)
        canvas.rotate(angle)
        canvas.setFont(*_font(prop))
        canvas.setFillColorRGB(*gc.get_rgb()[:3])
        canvas.drawString(0, 0, legible(s))
        canvas.restoreState()

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        canvas = self._canvas
        canvas.saveState()
        if (box := gc.get_clip_rectangle()) is not None:
            window = canvas.beginPath()
            window.rect(*box.bounds)
            canvas.clipPath(window, stroke=0)
        outline, is_empty = canvas.beginPath(), True
        # Cutting a line to the figure keeps far-off points from giving numbers too large for a PDF.
        clip = (-5, -5, self._width + 5, HEIGHT + 5) if rgbFace is None else None
        for points, code in path.iter_segments(transform, clip=clip, curves=True):
            points = points.clip(-30_000, 30_000)
            if code == Path.MOVETO or is_empty:
                outline.moveTo(*points[-2:])
            elif code == Path.CURVE4:
                outline.curveTo(*points)
            elif code == Path.CLOSEPOLY:
                outline.close()
            else:
                outline.lineTo(*points[-2:])
            is_empty = False
        stroke = gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0
        if stroke:
            canvas.setStrokeColorRGB(*gc.get_rgb())
            canvas.setLineWidth(gc.get_linewidth())
            canvas.setLineJoin(1)
            if (dashes := gc.get_dashes()[1]) is not None:
                canvas.setDash(list(dashes))
        if rgbFace is not None:
            canvas.setFillColorRGB(*rgbFace)
        if not is_empty:
            canvas.drawPath(outline, stroke=int(stroke), fill=int(rgbFace is not None))
        canvas.restoreState()


def _font(properties: Any) -> tuple[str, float]:
    return BOLD if properties.get_weight() == "bold" else REGULAR, properties.get_size_in_points()
