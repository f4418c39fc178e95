"""Colours, fonts and number formats."""

from typing import Any

import xlsxwriter
from xlsxwriter.format import Format

NAVY = "#1F3A5F"
GREY = "#66707A"
RULE = "#D5DAE0"
# Told apart with any colour vision.
SERIES_COLOURS = ("#1F5FA8", "#D55E00", "#009E73", "#8E5BA6", "#1A1A1A", "#E6A800")

# A P is never rounded up to 1, nor a PF down to 0.
P_FORMAT = '[>0.99999]"> 0.99999";[<0.001]0.00E+00;0.00000'
PF_FORMAT = '[=0]"< 1E-300";[<0.001]0.00E+00;0.00000'
SMALL_FORMAT = "[<0.1]0.0E+00;0.0"

# Not the default of 20: Calc refits rows of the default height as it recalculates, and charts then overlap.
ROW_PIXELS = 21
LINE_PIXELS = 17
CHARACTER_PIXELS = 5.7

_BASE = {"font_name": "Calibri", "font_size": 10, "valign": "vcenter"}
_CELL = {"bottom": 1, "bottom_color": RULE}
_LEFT = {"align": "left", "indent": 1, "text_wrap": True}
_RIGHT = {"align": "right"}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY, "text_wrap": True}
_INPUT = {"font_color": "#0B3D91", "bg_color": "#FFF6D5", "border": 1, "border_color": "#D9C98A"}

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 16, "bold": True, "font_color": NAVY},
    "paragraph": {"font_color": "#333B44", "text_wrap": True},
    "heading": {"font_size": 12, "bold": True, "font_color": NAVY, "valign": "bottom"},
    "header": _HEADER | _LEFT,
    "number_header": _HEADER | _RIGHT,
    "text": _CELL | _LEFT,
    "note": _CELL | _LEFT | {"font_color": GREY},
    "marked_note": _CELL | _LEFT | {"font_color": "#9A5B00"},
    "name": _CELL | _LEFT | {"font_color": GREY, "font_size": 9},
    "number": _CELL | _RIGHT,
    "result": _CELL | _RIGHT | {"bold": True},
    "input": _INPUT | _RIGHT,
    "text_input": _INPUT | _LEFT,
    "verdict": _LEFT | {"bold": True, "font_size": 11, "bottom": 2, "bottom_color": "#FFFFFF"},
    "subscript": {"font_script": 2},
}

# Laid over a cell by conditional formatting.
_SIGNALS = {
    "pass": {"font_color": "#14532D", "bg_color": "#DCF2E0"},
    "fail": {"font_color": "#8A1C1C", "bg_color": "#FBE0DE"},
    "doubt": {"font_color": "#6B4300", "bg_color": "#FFE2B0"},
}


class Styles:
    """The formats of one workbook, each made once."""

    def __init__(self, workbook: xlsxwriter.Workbook) -> None:
        self._workbook = workbook
        self._made: dict[tuple[str, str], Format] = {}

    def cell(self, style: str, number_format: str = "General") -> Format:
        if (style, number_format) not in self._made:
            properties = _BASE | _STYLES[style] | {"num_format": number_format}
            self._made[style, number_format] = self._workbook.add_format(properties)
        return self._made[style, number_format]

    def signal(self, kind: str) -> Format:
        """The conditional format for "pass", "fail" or "doubt"."""
        return self._workbook.add_format(_SIGNALS[kind])
