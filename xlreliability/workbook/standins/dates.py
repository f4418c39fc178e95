"""Dates and times, which are numbers of days."""

import datetime
import re

from xlreliability.errors import NUM, VALUE
from xlreliability.workbook.formula.tree import Unsupported
from xlreliability.workbook.standins.registry import HELPERS, stand_in
from xlreliability.workbook.standins.values import Failure

DATE_FORMAT = re.compile(r"(?i)(?:(?:y{4}|y{2}|m{1,4}|d{1,4})(?:[-/., ]+|$))*(?:hh?:mm(?::ss)?)?")

# Before March 1900, Excel's calendar has a day that never was.
_FIRST_TRUE_DAY = 61
_LAST_DAY = 2_958_465
_MONTHS = "January February March April May June July August September October November December"
_WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"


@stand_in("AS DAY", into=HELPERS, pattern="n")
def as_day(serial: float) -> float:
    if not 0 <= serial < _LAST_DAY + 1:
        raise Failure(NUM)
    if serial < _FIRST_TRUE_DAY:
        raise Unsupported("a date is blank or lies before March 1900, where spreadsheets differ")
    return float(int(serial))


@stand_in("DATE", into=HELPERS, pattern="bnnn")
def date(date1904: bool, year: float, month: float, day: float) -> float:
    years, months = divmod(int(month) - 1, 12)
    full_year = int(year) + years + (1900 if year < 1900 else 0)
    if not 0 <= year < 10_000 or not 1900 <= full_year < 10_000:
        raise Failure(NUM)
    first = (datetime.datetime(full_year, months + 1, 1) - _epoch(date1904)).days
    serial = first - (not date1904 and first < _FIRST_TRUE_DAY) + int(day) - 1.0
    if not 0 <= serial <= _LAST_DAY:
        raise Failure(NUM)
    return serial


@stand_in("TIME")
def time(hours: float, minutes: float, seconds: float) -> float:
    total = int(hours) * 3600 + int(minutes) * 60 + int(seconds)
    if total < 0 or max(hours, minutes, seconds) >= 32_768:
        raise Failure(NUM)
    return total % 86_400 / 86_400


def format_date(serial: float, picture: str, date1904: bool) -> str:
    """A date in a format that DATE_FORMAT matches, with English names."""
    day_part, time_part = re.findall("([^h]*)(.*)", picture.lower())[0]
    if not 0 <= serial <= _LAST_DAY - 1462:
        raise Failure(VALUE)
    # A lone weekday is right from day 0, and is how calendars get their headings.
    if day_part and not date1904 and day_part not in ("ddd", "dddd"):
        as_day(serial)
    moment = _epoch(date1904) + datetime.timedelta(seconds=round(serial * 86_400))
    month, weekday = _MONTHS.split()[moment.month - 1], _WEEKDAYS.split()[moment.weekday()]
    days = {
        "y": ["", f"{moment.year % 100:02}", "", str(moment.year)],
        "m": [str(moment.month), f"{moment.month:02}", month[:3], month],
        "d": [str(moment.day), f"{moment.day:02}", weekday[:3], weekday],
    }
    times = {"h": moment.hour, "m": moment.minute, "s": moment.second}
    day_text = re.sub(r"y+|m+|d+", lambda code: days[code[0][0]][len(code[0]) - 1], day_part)
    return day_text + re.sub(r"h+|m+|s+", lambda code: str(times[code[0][0]]).zfill(len(code[0])), time_part)


def _epoch(date1904: bool) -> datetime.datetime:
    return datetime.datetime(1904, 1, 1) if date1904 else datetime.datetime(1899, 12, 30)
