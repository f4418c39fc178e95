import io
import math
import random
import zipfile

import openpyxl
import openpyxl.chart
import pytest

from tests.reports.books import pdf_pages, workbook
from xlreliability.reports.making import report
from xlreliability.reports.reading.charts import Charts
from xlreliability.reports.reading.survey import Survey
from xlreliability.workbook.recalculation import recalc

ROWS = [["a", 10, "=RANGE_MEAN(B1,20)"], ["b", 30, "=RANGE_MEAN(B2,40)"], ["c", 50, "=NA()"]]


def charts_of(data, **inputs):
    return Charts(Survey(recalc(data, inputs=inputs), {}))


def with_chart(options, values="=Calc!$C$1:$C$3", dress=lambda book, chart: None):
    def add(book, sheet):
        chart = book.add_chart(options)
        x = "=Calc!$B$1:$B$3" if options["type"] == "scatter" else "=Calc!$A$1:$A$3"
        chart.add_series({"name": "Mean", "categories": x, "values": values})
        chart.add_series({"name": "Low", "categories": x, "values": "=Calc!$B$1:$B$3"})
        chart.set_title({"name": "Means"})
        dress(book, chart)
        book.add_chartsheet("Picture").set_chart(chart)

    return workbook(ROWS, {"low": "$B$1", "means": "$C$1:$C$3"}, add)


@pytest.mark.parametrize("kind", ["scatter", "line", "column", "bar", "area", "pie", "doughnut"])
def test_a_chart_is_drawn_from_the_new_values(kind):
    data = with_chart({"type": kind})
    (plot,) = charts_of(data, low=0).plots
    assert plot.series[0].y[:2] == [10, 35] and math.isnan(plot.series[0].y[2])
    assert plot.series[0].x == [0, 30, 50] if kind == "scatter" else plot.categories == ["a", "b", "c"]
    assert plot.sideways == (kind == "bar")
    made = report(data)
    assert made.problems == []  # the #N/A is a gap in the chart
    assert "Means" in " ".join(pdf_pages(made.to_bytes("pdf")))


def test_axes_and_a_second_chart_on_a_second_axis():
    def dress(book, chart):
        chart.set_y_axis({"name": "Share", "num_format": "0%", "reverse": True, "max": 1})
        line = book.add_chart({"type": "line"})
        line.add_series({"values": "=Calc!$B$1:$B$3", "y2_axis": True, "line": {"color": "#123456"}})
        line.set_y2_axis({"log_base": 10})
        chart.combine(line)

    data = with_chart({"type": "column", "subtype": "percent_stacked"}, dress=dress)
    (plot,) = charts_of(data).plots
    assert plot.series[0].y[0] == 15 / 25
    assert (plot.y.title, plot.y.percent, plot.y.reverse, plot.y.most) == ("Share", True, True, 1)
    assert (plot.series[2].secondary, plot.series[2].colour, plot.second_y.logarithmic) == (
        True,
        "#123456",
        True,
    )
    assert "100 %" in " ".join(pdf_pages(report(data).to_bytes("pdf")))


@pytest.mark.parametrize("values", ["=Calc!means", "=(Calc!$C$1,Calc!$C$2:$C$3)"])
def test_a_series_by_name_or_in_pieces(values):
    assert charts_of(with_chart({"type": "line"}, values)).plots[0].series[0].y[:2] == [15, 35]


def test_a_chart_from_another_library():
    book = openpyxl.load_workbook(io.BytesIO(workbook(ROWS)))
    chart = openpyxl.chart.BarChart3D()
    chart.add_data(openpyxl.chart.Reference(book.active, 3, 1, 3, 2))
    book.active.add_chart(chart)
    chart.series[0].tx = openpyxl.chart.series.SeriesLabel(openpyxl.chart.data_source.StrRef("label 0"))
    book.save(packed := io.BytesIO())
    (plot,) = charts_of(packed.getvalue()).plots
    assert (plot.categories, plot.series[0].y) == (["1", "2"], [15, 35])
    assert plot.caption == "Sheet Calc."


def test_what_is_not_drawn_or_not_fresh_is_said():
    assert "not drawn" in report(with_chart({"type": "radar"})).notes[0]
    assert "saved with the chart" in charts_of(with_chart({"type": "line"}, "=Calc!lost")).plots[0].caption
    damaged = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(with_chart({"type": "line"}))) as old,
        zipfile.ZipFile(damaged, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name)[:99] if name.endswith("chart1.xml") else old.read(name))
    assert "damaged" in report(damaged.getvalue()).notes[0]


@pytest.mark.parametrize("kind", ["scatter", "column", "bar", "area", "pie"])
def test_awkward_values_and_axes_are_drawn(kind):
    chance = random.Random(kind)

    def add(book, sheet):
        for column in "ABCDE":
            chart = book.add_chart({"type": kind, "subtype": "stacked"} if kind == "area" else {"type": kind})
            chart.add_series({"categories": "=Calc!$A$1:$A$3", "values": f"=Calc!${column}$1:${column}$3"})
            ends = {end: chance.choice([None, None, 0, -1, 5]) for end in ("min", "max")}
            chart.set_y_axis({"log_base": chance.choice([None, 10]), **ends})
            sheet.insert_chart("H1", chart)

    rows = [[0, -1, 1e290, 1e-300, "x"], [0, -2, -1e290, 1, None], [0, None, 1e308, 0, None]]
    pages = pdf_pages(report(workbook(rows, more=add)).to_bytes("pdf"))
    assert " ".join(pages).count("Sheet Calc.") == 5
