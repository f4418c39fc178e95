import base64
import json
import os
import shutil
import subprocess
from xml.etree import ElementTree

import lxml.html
import pytest

from tests.reports.books import TEMPLATES, Page, pdf_pages, workbook
from xlreliability.reports.making import report

# Markup of HTML, Jinja, ReportLab and matplotlib.
NAMES = ["<script>x=1</script>", "</b><img src=x>", "{{ 7*7 }} &amp;", r"_$\frac{$", "Вал σ"]


@pytest.fixture(scope="module")
def marked_up():
    def chart(book, sheet):
        drawn = book.add_chart({"type": "column"})
        for name in NAMES:
            drawn.add_series({"name": name, "values": "=Calc!$B$4:$B$8"})
        drawn.set_title({"name": NAMES[3]})
        sheet.insert_chart("F2", drawn)

    parts = [[name, 1.2, f"=P_MARGIN(B{row},0.1)"] for row, name in enumerate([*NAMES, "轴\x07"], 4)]
    return report(workbook([[NAMES[0]], [], [NAMES[1], "n", "P"], *parts], more=chart))


def test_text_stays_text_in_html(marked_up):
    page = Page(marked_up)
    assert page.root.findtext(".//title") == NAMES[0]
    assert [row[0] for row in page.rows("Weakest parts")] == [*NAMES, r"轴\x07"]
    assert page.root.xpath("//script") == []
    assert all(link.startswith(("data:", "#")) for _, _, link, _ in page.root.iterlinks())
    picture = page.section("The workbook's charts").find(".//img").get("src").partition(",")[2]
    assert set(NAMES) <= set(ElementTree.fromstring(base64.b64decode(picture)).itertext())


def test_text_stays_text_in_pdf(marked_up):
    whole = " ".join(pdf_pages(marked_up.to_bytes("pdf")))
    for part in (whole.partition("Load against strength")[0], whole.partition("The workbook's charts")[2]):
        assert all(name in part for name in NAMES)
    assert "[U+8F74]" in whole


# The report runs no script, so a page of the test's own looks at it through a frame.
PROBE = """<iframe src="report.html" width="{width}" height="800" onload="
  const page = this.contentDocument;
  document.querySelector('pre').textContent = JSON.stringify({{
    title: page.querySelector('h1').innerText,
    pictures: [...page.images].map(picture => picture.naturalWidth > 0 && picture.width > 250),
    fetched: this.contentWindow.performance.getEntriesByType('resource').length,
    spills: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    verdictTop: page.querySelector('.verdict').getBoundingClientRect().top,
    verdictColour: this.contentWindow.getComputedStyle(page.querySelector('.verdict')).backgroundColor,
  }})"></iframe><pre></pre>"""


def seen_in_chromium(made, folder, width):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not browser:
        stop = pytest.fail if os.environ.get("XLRELIABILITY_REQUIRE_CHROMIUM") == "1" else pytest.skip
        stop("Chromium is not installed")
    made.save(folder / "report.html")
    (folder / "probe.html").write_text(PROBE.format(width=width))
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
    flags += " disable-component-update allow-file-access-from-files dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={folder / 'profile'}"]
    shown = subprocess.run(
        [*command, (folder / "probe.html").as_uri()], capture_output=True, timeout=120, check=True
    )
    return json.loads(lxml.html.fromstring(shown.stdout.decode()).findtext(".//pre"))


def test_a_template_in_chromium(tmp_path):
    seen = seen_in_chromium(report(TEMPLATES / "plant_register.xlsx"), tmp_path, 1280)
    assert len(seen["pictures"]) >= 5 and all(seen["pictures"])
    assert (seen["fetched"], seen["spills"], seen["verdictColour"]) == (0, False, "rgb(251, 224, 222)")
    assert seen["verdictTop"] < 300


def test_marked_up_text_in_chromium_on_a_narrow_screen(marked_up, tmp_path):
    seen = seen_in_chromium(marked_up, tmp_path, 400)
    assert (seen["title"], seen["pictures"], seen["fetched"], seen["spills"]) == (
        NAMES[0],
        [True] * 5,
        0,
        False,
    )
