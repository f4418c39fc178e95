"""A plot as a matplotlib figure, which each form then draws in its own way."""

import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from xlreliability.reports.document import GREY, INK, NAVY, Axis, Plot, Series, shorten
from xlreliability.reports.numbers import plain

# In points. Two stand side by side on a page; one that is alone is twice as wide.
WIDTH, HEIGHT = 252, 176

_COLOURS = ("#1F5FA8", "#D55E00", "#009E73", "#8E5BA6", "#1A1A1A", "#E6A800", "#56B4E9", "#999999")
_MOST_BARS = 150
_MOST_LABELS = 12
_MOST_SERIES = 40
_STYLE = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 7,
    "text.parse_math": False,  # a user's $ is a dollar sign
    "text.color": INK,
    "text.hinting": "no_hinting",
    "axes.labelcolor": INK,
    "axes.edgecolor": "#9AA3AC",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#E6E9ED",
    "grid.linewidth": 0.5,
    **{f"{axis}tick.{key}": value for axis in "xy" for key, value in (("color", GREY), ("labelsize", 6.5))},
    **{f"{axis}tick.{kind}.size": 0 for axis in "xy" for kind in ("major", "minor")},
    "legend.frameon": False,
    "legend.fontsize": 6.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "xlreliability",
}


@contextmanager
def figure_of(plot: Plot, width: float) -> Iterator[Figure]:
    """Draw the figure inside this block, where the user's own matplotlib settings do not apply."""
    settings: Any = {key: v for key, v in matplotlib.rcParamsDefault.items() if key != "backend"} | _STYLE
    with matplotlib.rc_context(settings), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", UserWarning)  # missing glyphs, and axes with nothing on them
        figure = Figure((width / 72, HEIGHT / 72), dpi=72, layout="constrained")
        axes = figure.add_subplot()
        title = _wrapped(plot.title, _characters(figure, 5.2), 2)
        figure.suptitle(title, fontsize=8, fontweight="bold", color=NAVY, x=0.01, ha="left")
        if not any(math.isfinite(y) for series in plot.series for y in series.y):
            axes.set_axis_off()
            axes.text(0.5, 0.5, "Its cells hold no numbers.", ha="center", color=GREY)
        else:
            entries = _draw_pie(axes, plot) if plot.series[0].kind == "pie" else _draw_on_axes(axes, plot)
            _add_legend(figure, entries)
        yield figure


def _draw_on_axes(axes: Any, plot: Plot) -> list[tuple[Any, str]]:
    shown = plot.series[:_MOST_SERIES]
    second: Any = None
    if any(series.secondary for series in shown):
        second = axes.twiny() if plot.sideways else axes.twinx()
    abreast = [series for series in shown if series.kind == "bars" and not series.stacked]
    # How high each stack stands, above the axis and below it.
    stacks = np.zeros((2, 2, max(len(series.y) for series in shown)))
    entries = []
    for position, series in enumerate(shown):
        target = second if series.secondary else axes
        colour = series.colour or _COLOURS[position % len(_COLOURS)]
        x, y = np.array(series.x, dtype=float), np.array(series.y, dtype=float)
        if (plot.second_y if series.secondary else plot.y).logarithmic:
            y[y <= 0] = np.nan
        base = np.zeros(len(y))
        if series.stacked:
            where = int(series.secondary), (y < 0).astype(int), np.arange(len(y))
            base = stacks[where]
            stacks[where] += np.nan_to_num(y)
        if series.kind == "bars" and len(y) <= _MOST_BARS:
            width = 0.7 if series.stacked else 0.7 / len(abreast)
            if not series.stacked:
                x += (next(i for i, s in enumerate(abreast) if s is series) - (len(abreast) - 1) / 2) * width
            artist = (target.barh if plot.sideways else target.bar)(x, y, width, base, color=colour)
            if series.labelled and len(y) * max(len(abreast), 1) <= _characters(axes.figure, 20):
                labels = [_bar_label(value, plot.y) for value in y]
                target.bar_label(
                    artist, labels, fontsize=6, label_type="center" if series.stacked else "edge"
                )
                target.margins(**{"x" if plot.sideways else "y": 0.12})
        elif series.kind in ("bars", "area"):
            kept = _thinned(x, y)
            fill = target.fill_betweenx if plot.sideways else target.fill_between
            artist = fill(x[kept], base[kept], (base + y)[kept], color=colour, alpha=0.75, linewidth=0)
        else:
            x, y = (base + y, x) if plot.sideways else (x, base + y)
            artist = _draw_line(target, series, x, y, colour)
        entries += [(artist, series.name)] if series.name and len(shown) > 1 else []

    across, up = ("y", "x") if plot.sideways else ("x", "y")
    _set_axis(axes, across, plot.x, plot.categories)
    _set_axis(axes, up, plot.y)
    axes.grid(axis=up if plot.categories else "both")
    if second:
        _set_axis(second, up, plot.second_y)
    return entries


def _draw_line(axes: Any, series: Series, x: Any, y: Any, colour: str) -> Any:
    kept = _thinned(x, y)
    return axes.plot(
        x[kept],
        y[kept],
        color=colour,
        linestyle=series.line,
        linewidth=1.4 if series.line == "solid" else 0.9,
        marker="o" if series.markers and (series.line == "none" or len(x) <= 100) else "",
        markersize=4 if len(x) <= 100 else 1.5,
        markeredgewidth=0,
    )[0]


def _thinned(x: Any, y: Any) -> Any:
    """Of very many points, one for each spot of the picture, on a plain scale or a logarithmic one."""
    if len(x) <= 3000:
        return slice(None)
    spots = []
    for values in (x, y, np.log(np.abs(x)), np.log(np.abs(y))):
        finite = values[np.isfinite(values)]
        low, spread = (finite.min(), np.ptp(finite)) if len(finite) else (0, 1)
        spots.append(np.nan_to_num(np.round((values - low) / (spread or 1) * 100), nan=-1, neginf=-1))
    return np.sort(np.unique(np.array(spots), axis=1, return_index=True)[1])


def _draw_pie(axes: Any, plot: Plot) -> list[tuple[Any, str]]:
    sizes = np.abs(np.nan_to_num(plot.series[0].y))
    if not sizes.any() or len(sizes) > _MOST_BARS:
        return _draw_on_axes(axes, replace(plot, series=[replace(plot.series[0], kind="bars")]))
    sizes = sizes / sizes.max()  # some versions of matplotlib go through 32-bit floats
    wedges = axes.pie(sizes, colors=_COLOURS, startangle=90, counterclock=False)[0]
    shares = (
        f"{shorten(n, 20)}, {100 * s / sizes.sum():.3g} %"
        for n, s in zip(plot.categories or (), sizes, strict=False)
    )
    return list(zip(wedges, shares, strict=False))


def _set_axis(axes: Any, which: str, axis: Axis, categories: list[str] | None = None) -> None:
    drawn = getattr(axes, f"{which}axis")
    drawn.set_label_text(_wrapped(axis.title, 50 if which == "x" else 30, 2))
    if categories:
        getattr(axes, f"set_{which}lim")(-0.6, len(categories) - 0.4)
        step = math.ceil(len(categories) / _MOST_LABELS)
        names = categories[::step]
        room = max(_characters(axes.figure, 4.8) // len(names), 4)
        slant = which == "x" and any(len(word) > room for name in names for word in name.split())
        labels = [shorten(name, 22) if slant or which == "y" else _wrapped(name, room, 4) for name in names]
        look = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slant else {}
        drawn.set_ticks(range(0, len(categories), step), labels, **look)
    else:
        if axis.logarithmic and not 0 < max(drawn.get_data_interval()) < math.inf:
            axis = replace(axis, logarithmic=False)
        if axis.logarithmic:
            axes.set(**{f"{which}scale": "log"})
            drawn.set_minor_formatter(ticker.NullFormatter())
        else:
            drawn.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        ends = [
            end if end is None or end > 0 or not axis.logarithmic else None for end in (axis.least, axis.most)
        ]
        if ends.count(None) == 1 and not axis.logarithmic:  # the free end needs its margin on the new span
            low, high = (
                free if end is None else end
                for end, free in zip(ends, drawn.get_view_interval(), strict=True)
            )
            margin = (high - low) * 0.04
            ends = [low - margin, high] if ends[0] is None else [low, high + margin]
        if ends != [None, None]:
            getattr(axes, f"set_{which}lim")(*ends)
        low, high = sorted(drawn.get_view_interval())
        if axis.logarithmic and high < 20 * low:  # there may be no power of ten to label
            drawn.set_major_locator(ticker.MaxNLocator(5))
        noise = 0 if axis.logarithmic else (high - low) * 1e-9
        drawn.set_major_formatter(lambda value, _: _tick(0 if abs(value) < noise else value, axis))
        if not axis.ticks:
            drawn.set_ticks([])
    if axis.reverse:
        drawn.set_inverted(True)


def _tick(value: float, axis: Axis) -> str:
    return f"{value * 100:.12g} %" if axis.percent else f"{value:.12g}"


def _bar_label(value: float, axis: Axis) -> str:
    if not value or math.isnan(value):
        return ""
    return plain(float(value) * 100, 2) + " %" if axis.percent else plain(float(value), 3)


def _add_legend(figure: Figure, entries: list[tuple[Any, str]]) -> None:
    if entries:
        artists, names = zip(*entries[:_MOST_LABELS], strict=True)
        labels = [shorten(name, 48) for name in names]
        columns = max(_characters(figure, 3.9) // (max(map(len, labels)) + 5), 1)
        options: dict[str, Any] = {"handlelength": 1.6, "columnspacing": 1.2, "borderpad": 0}
        legend = figure.legend(
            artists, ["x"] * len(labels), loc="outside lower center", ncols=columns, **options
        )
        # Set afterwards, as matplotlib would drop a name that starts with "_".
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)


def _characters(figure: Figure, points_each: float) -> int:
    return int(figure.get_figwidth() * 72 / points_each)


def _wrapped(words: str, width: int, lines: int) -> str:
    return "\n".join(textwrap.wrap(shorten(words), width, max_lines=lines, placeholder="…"))
