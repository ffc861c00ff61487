"""Times of day, as people and spreadsheets write them."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from rca_importers.timetable import DAY_S

_BLANK = re.compile(r"[-\u2013\u2014|./:…]*|n/?a|#n/a|null|none|nan")
_DATE = r"(?:(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4})(?:t|,? +))?"
_CLOCK = r"(?P<h>\d{1,3})(?: ?[:.,h] ?(?P<m>[0-5]\d)(?:[:.m](?P<s>[0-5]\d(?:[.,]\d+)?)s?)?)?"
_DIGITS = r"(?P<h>\d\d?)(?P<m>[0-5]\d)(?P<s>[0-5]\d)?"
_SUFFIX = r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<unit>h|hrs|uhr)|z|[-+]\d\d:\d\d)? ?(?:\(?\+(?P<days>\d)d?\)?)?"
_FIRST_SERIAL_DAY = date(1899, 12, 30)


class Moment(NamedTuple):
    seconds: float
    """From midnight; more than a day if written so."""
    day: date | None = None


def read_time(cell: object) -> Moment | None:
    """None for an empty cell. Raises ValueError for one that holds something else."""
    if isinstance(cell, datetime):
        seconds = round((cell - datetime.combine(cell.date(), time())).total_seconds())
        # A spreadsheet shows 24:10 as ten past midnight on the first day of its calendar.
        days = max(0, (cell.date() - _FIRST_SERIAL_DAY).days - 1)
        return Moment(seconds + days * DAY_S) if cell.year <= 1900 else Moment(seconds, cell.date())
    if isinstance(cell, time):
        return Moment(round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6))
    if isinstance(cell, timedelta):
        return Moment(round(cell.total_seconds()))
    if isinstance(cell, float) and not cell.is_integer():
        cell = f"{cell:.2f}" if cell >= 2 and round(cell, 2) == cell else f"{cell:.9f}"
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        cell = f"{cell:03.0f}" if cell == 0 or cell >= 24 else f"{cell:.0f}.00"
    text = unicodedata.normalize("NFKC", "" if cell is None else str(cell)).strip().lstrip("'=").strip('"').casefold()
    return None if _BLANK.fullmatch(text) else _from_text(text)


def _from_text(text: str) -> Moment:
    if re.fullmatch(r"[01][.,]\d{3,}", text):
        return Moment(round(float(text.replace(",", ".")) * DAY_S))
    found = re.fullmatch(_DATE + _DIGITS + _SUFFIX, text) or re.fullmatch(_DATE + _CLOCK + _SUFFIX, text)
    if not found or not (found["m"] or found["half"] or found["unit"]):
        raise ValueError
    hours = int(found["h"])
    if found["half"]:
        if not 1 <= hours <= 12:
            raise ValueError
        hours = hours % 12 + 12 * (found["half"] == "p")
    seconds = hours * 3600 + int(found["m"] or 0) * 60 + float((found["s"] or "0").replace(",", "."))
    return Moment(seconds + int(found["days"] or 0) * DAY_S, _day(found["date"] or ""))


def _day(text: str) -> date | None:
    """Only where the order of day and month is beyond doubt. Otherwise the times alone show when midnight passes."""
    if iso := re.fullmatch(r"(\d{4})\D(\d+)\D(\d+)", text):
        return date(*map(int, iso.groups()))
    if dotted := re.fullmatch(r"(\d+)\.(\d+)\.(\d{4})", text):
        return date(*map(int, reversed(dotted.groups())))
    return None
