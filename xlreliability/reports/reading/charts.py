"""A workbook's own charts, with the new values of their cells."""

import math
import re
from typing import Any, TypeAlias

from lxml import etree

from xlreliability.cells import Cell
from xlreliability.errors import InputError
from xlreliability.reports.document import Axis, Plot, Series
from xlreliability.reports.numbers import is_percent
from xlreliability.reports.reading.formulas import Cells
from xlreliability.reports.reading.layout import SPARE
from xlreliability.reports.reading.survey import Survey
from xlreliability.workbook.formula.tree import ArrayScope, Node, Operation, Reference
from xlreliability.workbook.inputs import Place
from xlreliability.workbook.sheet_xml import decode_text, is_true

Element: TypeAlias = etree._Element

_KINDS: dict[str, Any] = {
    "scatter": "line",
    "line": "line",
    "bar": "bars",
    "area": "area",
    "pie": "pie",
    "doughnut": "pie",
}
_MOST_CHARTS = 60


class Charts:
    """The `plots`, the `cells` that they show, and `notes` on the charts that are not drawn."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self.plots: list[Plot] = []
        self.notes: list[str] = []
        self.cells = Cells()
        # Those of them that give the heights of a curve over numbers.
        self.curves: set[Place] = set()
        book = survey.book
        for entry in book.package.xml(book.part).iterfind("{*}sheets/{*}sheet"):
            self._sheet = decode_text(entry.get("name", ""))
            try:
                for part in self._chart_parts(book.target(entry)):
                    self._add(book.package.xml(part))
            except InputError:
                self.notes.append(f"A chart on the sheet {self._sheet} is damaged, and is not drawn.")
        if (more := len(self.plots) - _MOST_CHARTS) > 0:
            self.notes.append(f"The workbook has {more:,} more charts, which are not drawn.")
            del self.plots[_MOST_CHARTS:]

    def _chart_parts(self, sheet_part: str) -> list[str]:
        package = self._survey.book.package
        return [
            link.target
            for drawing in (package.related(sheet_part, "drawing") if sheet_part else ())
            for link in package.relationships(drawing).values()
            if link.kind in ("chart", "chartEx")
        ]

    def _add(self, root: Element) -> None:
        self._caveats: set[str] = set()
        title = self._title(root.find("{*}chart"))
        groups = [g for g in root.iterfind("{*}chart/{*}plotArea/*") if _tag(g).endswith("Chart")]
        kinds = [_tag(group).removesuffix("Chart").removesuffix("3D") for group in groups]
        if not kinds or not set(kinds) <= set(_KINDS):
            named = f' "{title}"' if title else ""
            self.notes.append(f"The chart{named} on the sheet {self._sheet} is of a kind that is not drawn.")
            return
        axes = {_setting(axis, "axId"): axis for axis in root.iterfind("{*}chart/{*}plotArea/*[{*}scaling]")}
        pairs = [
            [axes.get(link.get("val", "")) for link in g.iterfind("{*}axId")] + [None] * 2 for g in groups
        ]
        plot = Plot(title, self._axis(pairs[0][0]), self._axis(pairs[0][1]), [])
        plot.sideways = _setting(groups[0], "barDir") == "bar"
        for group, kind, (_, y_axis, *_) in zip(groups, kinds, pairs, strict=True):
            added = [self._series(plot, element, group, kind) for element in group.iterfind("{*}ser")]
            if y_axis is not pairs[0][1]:
                plot.second_y = self._axis(y_axis)
                for series in added:
                    series.secondary = True
            if _setting(group, "grouping") == "percentStacked":
                _to_shares(added)
                plot.y.percent = True
            plot.series += added
        _drop_spare_categories(plot)
        if not title and len(plot.series) == 1:
            plot.title = plot.series[0].name
        hidden = {_setting(entry, "idx") for entry in root.iterfind(".//{*}legendEntry[{*}delete]")}
        for position, series in enumerate(plot.series):
            if str(position) in hidden:
                series.name = ""
        plot.caption = " ".join([f"Sheet {self._sheet}.", *sorted(self._caveats)])
        self.plots.append(plot)

    def _series(self, plot: Plot, element: Element, group: Element, kind: str) -> Series:
        y = list(map(_height, self._data(element, "yVal", "val")))
        x_cells = self._data(element, "xVal", "cat")
        if kind == "scatter" or (kind == "line" and not any(isinstance(cell, str) for cell in x_cells)):
            self.curves.update(self._places(element.find("{*}yVal" if kind == "scatter" else "{*}val")) or ())
        if kind == "scatter":
            # As Excel does, count from 1 where the x values are missing or are text.
            counts = not x_cells or any(isinstance(cell, str) for cell in x_cells)
            x = [float(i) for i in range(1, len(y) + 1)] if counts else list(map(_height, x_cells))
            x, y = x[: len(y)], y[: len(x)]
        else:
            x = [float(i) for i in range(len(y))]
            if len(y) > len(plot.categories or ()):
                names = self._words(element, "cat")[: len(y)]
                plot.categories = names + [str(i + 1) for i in range(len(names), len(y))]
        line = "solid" if _setting(element, "spPr/{*}ln/{*}prstDash") in ("", "solid") else "dashed"
        no_line = element.find("{*}spPr/{*}ln/{*}noFill") is not None
        paths = ["spPr/{*}ln", "marker/{*}spPr"] if _KINDS[kind] == "line" else ["spPr"]
        colours = (_setting(element, path + "/{*}solidFill/{*}srgbClr") for path in paths)
        look: Any = "none" if no_line else line
        return Series(
            " ".join(self._words(element, "tx")) or element.findtext("{*}tx/{*}v", ""),
            x,
            y,
            _KINDS[kind],
            next((f"#{colour}" for colour in colours if re.fullmatch("[0-9A-Fa-f]{6}", colour)), None),
            look,
            markers=no_line or _setting(element, "marker/{*}symbol") != "none",
            stacked=_setting(group, "grouping") in ("stacked", "percentStacked"),
            labelled=is_true(_setting(element, "dLbls/{*}showVal")),
        )

    def _axis(self, element: Element | None) -> Axis:
        if element is None:
            return Axis()
        least, most = (_height(_number(_setting(element, "scaling/{*}" + end))) for end in ("min", "max"))
        number_format = element.find("{*}numFmt")
        return Axis(
            self._title(element),
            None if math.isnan(least) else least,
            None if math.isnan(most) else most,
            logarithmic=bool(_setting(element, "scaling/{*}logBase")),
            reverse=_setting(element, "scaling/{*}orientation") == "maxMin",
            percent=number_format is not None and is_percent(number_format.get("formatCode", "")),
        )

    def _title(self, owner: Element | None) -> str:
        title = None if owner is None else owner.find("{*}title")
        if title is None:
            return ""
        lines = ["".join(run.text or "" for run in line.iter("{*}t")) for line in title.iter("{*}p")]
        return " ".join(self._words(title, "tx") or lines).strip()

    def _words(self, owner: Element, tag: str) -> list[str]:
        places = self._places(owner.find("{*}" + tag))
        if places is None or len(places) > 2000:
            return ["" if cell is None else str(cell).removesuffix(".0") for cell in self._data(owner, tag)]
        return [str(self._survey.shown(place)) for place in places]

    def _data(self, owner: Element, *tags: str) -> list[Cell]:
        source = next((found for tag in tags for found in owner.iterfind("{*}" + tag)), None)
        if source is None:
            return []
        places = self._places(source)
        if places is None:
            if source.find(".//{*}f") is not None and tags != ("tx",):  # Calc saves a typed name as a formula
                self._caveats.add("Its cells could not be traced: it shows the values saved with the chart.")
            numeric = source.find("{*}numRef") is not None or source.find("{*}numLit") is not None
            saved = {
                int(i): p.findtext("{*}v", "")
                for p in source.iter("{*}pt")
                if (i := p.get("idx", "")).isdigit()
            }
            points = [saved.get(i, "") for i in range(min(max(saved, default=-1) + 1, 1 << 20))]
            return [_number(point) if numeric else point for point in points]
        doubted = self._survey.doubted
        if not doubted.isdisjoint(places):
            self._caveats.add("Points that are in doubt are left out.")
        return [None if place in doubted else self._survey.value(place) for place in places]

    def _places(self, source: Element | None) -> list[Place] | None:
        formula = None if source is None else source.findtext(".//{*}f")
        if not formula or not self._survey.book.sheets:
            return None
        # Excel writes a name of this workbook as [0]!name.
        home = Place(self._survey.book.sheets[0].name, 1, 1)
        references = _union(self._survey.formulas.resolve(formula.replace("[0]!", ""), home))
        if not references or any(reference.sheet not in self._survey.layouts for reference in references):
            return None
        places = []
        for reference in references:
            area = reference.at(1)
            self.cells.add(reference.sheet, area)
            rows = range(area.top, min(area.bottom, self._survey.book[reference.sheet].last_row) + 1)
            # Of categories on several levels, the innermost names the point.
            columns = range(area.left if area.height == 1 else area.right, area.right + 1)
            places += [Place(reference.sheet, row, column) for row in rows for column in columns]
        return places


def _union(node: Node) -> list[Reference]:
    """The areas of a reference, or none if any part of it is something else."""
    if isinstance(node, ArrayScope) or (isinstance(node, Operation) and node.symbol == ","):
        parts = list(map(_union, node.args))
        return [reference for part in parts for reference in part] if all(parts) else []
    return [node] if isinstance(node, Reference) else []


def _drop_spare_categories(plot: Plot) -> None:
    names = plot.categories or []
    while len(names) > 1 and names[-1] in ("", SPARE):
        if any(
            y and not math.isnan(y) for series in plot.series for y in series.y[len(names) - 1 : len(names)]
        ):
            break
        names.pop()
    for series in plot.series if names else ():
        series.x, series.y = series.x[: len(names)], series.y[: len(names)]


def _to_shares(stack: list[Series]) -> None:
    totals = [sum(abs(y) for y in ys if not math.isnan(y)) for ys in zip(*(s.y for s in stack), strict=False)]
    for series in stack:
        series.y = [y / total if total else math.nan for y, total in zip(series.y, totals, strict=False)]
        series.x = series.x[: len(series.y)]


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def _setting(element: Element, path: str) -> str:
    found = element.find("{*}" + path)
    return "" if found is None else found.get("val", "")


def _number(words: str) -> Cell:
    try:
        return float(words)
    except ValueError:
        return None


def _height(cell: Cell) -> float:
    return cell if type(cell) is float and abs(cell) < 1e300 else math.nan
