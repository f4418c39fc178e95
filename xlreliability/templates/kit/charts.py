"""Native charts. Their data are keys of cells, so they follow the inputs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import xlsxwriter

from xlreliability.templates.kit.styles import GREY, NAVY, RULE, SERIES_COLOURS

CHART_WIDTH = 446

_FONT = {"name": "Calibri", "size": 9, "color": "#333B44", "bold": False}


@dataclass(frozen=True)
class Axis:
    """Fix `least` or `most` only where no input can take the data past it."""

    title: str
    number_format: str = "General"
    least: float | None = None
    most: float | None = None
    logarithmic: bool = False


@dataclass(frozen=True)
class Series:
    """`x` and `y` are keys. `name` is the key of a cell, or else the text; with none, the legend omits it."""

    name: str
    x: str
    y: str
    look: Literal["line", "limit", "points", "bars"] = "line"
    colour: int | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    left: int
    top: int
    height: int


def draw(
    workbook: xlsxwriter.Workbook, chart: Chart, source: Callable[[str], tuple[str, list[Any] | None]]
) -> xlsxwriter.chart.Chart:
    """`source` gives the reference and the values for a key, and leaves other text as it is."""
    bars = chart.series[0].look == "bars"
    drawn = workbook.add_chart({"type": "column"} if bars else {"type": "scatter", "subtype": "straight"})
    for position, series in enumerate(chart.series):
        options = _look(series, position)
        if bars:
            shown = chart.y.number_format
            options["data_labels"] = {"value": True, "num_format": f"{shown};-{shown};", "font": _FONT}
        for role, key in (("name", series.name), ("categories", series.x), ("values", series.y)):
            options[role], options[f"{role}_data"] = source(key)
        drawn.add_series(options)
    title_font = _FONT | {"size": 11, "bold": True, "color": NAVY}
    drawn.set_title({"name": chart.title, "name_font": title_font})
    drawn.set_x_axis(_axis(chart.x, gridlines=not bars))
    drawn.set_y_axis(_axis(chart.y, gridlines=True))
    unnamed = [position for position, series in enumerate(chart.series) if not series.name]
    legend = {"position": "bottom", "font": _FONT, "delete_series": unnamed}
    drawn.set_legend(legend if len(chart.series) > 1 else {"none": True})
    drawn.set_chartarea({"border": {"color": RULE}})
    drawn.set_size({"width": CHART_WIDTH, "height": chart.height})
    return drawn


def _look(series: Series, position: int) -> dict[str, Any]:
    colour = SERIES_COLOURS[(position if series.colour is None else series.colour) % len(SERIES_COLOURS)]
    if series.look == "bars":
        return {"fill": {"color": colour}, "gap": 70}
    if series.look == "limit":
        return {"line": {"color": GREY, "width": 1.25, "dash_type": "dash"}}
    if series.look == "points":
        marker = {"type": "circle", "size": 7, "fill": {"color": colour}, "border": {"color": colour}}
        return {"line": {"none": True}, "marker": marker}
    return {"line": {"color": colour, "width": 2}}


def _axis(axis: Axis, gridlines: bool) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": axis.number_format,
        "min": axis.least,
        "max": axis.most,
        "log_base": 10 if axis.logarithmic else None,
        "label_position": "low",
        "major_tick_mark": "none",
        "line": {"color": "#9AA3AC"},
        "major_gridlines": {"visible": gridlines, "line": {"color": "#E6E9ED", "width": 0.5}},
    }
