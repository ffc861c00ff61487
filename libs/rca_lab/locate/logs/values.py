"""Coordinates and times as people and programs spell them. A mistake raises a `ValueError` that says what is wrong."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from statistics import median

DAY_S = 86_400
_MONTHS = (
    "jan",
    "feb",
    "ma[rc]|mrz|mär",
    "apr|avr",
    "ma[yi]",
    "jun|juin",
    "jul|juil",
    "aug|ao",
    "sep",
    "o[ck]t",
    "nov",
    "d[eé][cz]",
)
_CLOCK = re.compile(
    r"(?P<date>.*?)[T_ ,]*(?<![\d:])(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,:]\d+)?))? *(?P<half>[AP]\.?M\.?)?"
    r" *(?:Z|UTC|GMT)? *(?:(?P<sign>[+-])(?P<zone_h>\d\d?):?(?P<zone_m>\d\d)?)?(?P<year> \d{4})?(?: [A-Z]{3,4})?",
    re.IGNORECASE,
)
_ANGLE = re.compile(r"([NSEWO]?) *([+-]?)([\d.]+)(?:[°: ]+([\d.]+)(?:[': ]+([\d.]+))?)?[°'\" ]*([NSEWO]?)")
_SPREADSHEET_DAYS = (30_000, 60_000)


def plain(text: str) -> str:
    """Without odd spaces and signs, and without the apostrophe that makes a spreadsheet's cell text."""
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    return text.replace("\N{ZERO WIDTH SPACE}", "").strip().removeprefix("'")


def degrees(text: str, limit: int) -> float:
    """Decimal degrees with a point or a comma, or degrees, minutes and seconds; signed, or with a hemisphere."""
    spelt = re.sub("[\u2032\u2019\u201d]", "'", plain(text.replace("º", "°"))).upper().replace(",", ".")
    try:
        value = float(spelt)
    except ValueError:
        value = float("nan")
        if found := _ANGLE.fullmatch(spelt):
            with suppress(ValueError):
                whole, minutes, seconds = (float(part or 0) for part in found.group(3, 4, 5))
                if minutes < 60 and seconds < 60:
                    value = whole + minutes / 60 + seconds / 3600
            value *= -1 if found[2] == "-" or found[1] + found[6] in ("S", "W") else 1
    if not abs(value) <= limit:
        raise ValueError(f"expected degrees from -{limit} to {limit}, not {text[:40]!r}")
    return value


def moment_s(text: str, day_first: bool) -> float:
    """Seconds since 1970, or since midnight if there is no date. A bare number is returned as it is."""
    spelt = plain(text)
    with suppress(ValueError):
        if re.fullmatch(r"(19|20)\d{12}([.,]\d+)?", spelt):
            spelt = f"{spelt[:8]}T{spelt[8:]}"
        elif abs(number := float(spelt.replace(",", "."))) < 1e20:
            return number
    with suppress(ValueError, OverflowError):
        if len(spelt) > len("2000-01-01"):
            moment = datetime.fromisoformat(spelt)
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    if (found := _CLOCK.fullmatch(spelt)) and int(found["h"]) <= 24 and int(found["m"]) < 60:
        hour = int(found["h"])
        if found["half"]:
            hour = hour % 12 + 12 * (found["half"][0] in "pP")
        zone_s = (int(found["zone_h"] or 0) * 3600 + int(found["zone_m"] or 0) * 60) * (
            -1 if found["sign"] == "-" else 1
        )
        seconds = float(re.sub("[,:]", ".", found["s"] or "0"))
        with suppress(ValueError, OverflowError):
            days = _days(found["date"] + (found["year"] or ""), day_first)
            return days * DAY_S + hour * 3600 + int(found["m"]) * 60 + seconds - zone_s
    raise ValueError(
        f"expected a time such as 2024-05-31T08:05:30.2, 08:05:30 or a number of seconds, not {text[:40]!r}"
    )


def _days(text: str, day_first: bool) -> int:
    if not text:
        return 0
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    named = [month for month, name in enumerate(_MONTHS, 1) if re.search(rf"\b({name})", text, re.IGNORECASE)]
    if named:
        day, year = numbers if numbers and numbers[0] <= 31 else reversed(numbers)
        month = named[-1]
    elif re.fullmatch(r"\d{8}", text):
        year, month, day = int(text[:4]), int(text[4:6]), int(text[6:])
    elif numbers and numbers[0] > 31:
        year, month, day = numbers
    else:
        day, month, year = numbers
        if month > 12 or (not day_first and day <= 12):
            day, month = month, day
    return (date(year + 2000 * (year < 100), month, day) - date(1970, 1, 1)) // timedelta(days=1)


def in_seconds(numbers: Sequence[float], unit_s: float | None) -> list[float]:
    """Bare numbers are seconds, unless their heading or their size shows another unit."""
    if unit_s is None:
        if _are_hhmmss(numbers):
            return past_midnight(
                [number // 10_000 * 3600 + number // 100 % 100 * 60 + number % 100 for number in numbers]
            )
        usual = median(numbers)
        fine_steps = len(numbers) > 1 and 0 < (max(numbers) - min(numbers)) / len(numbers) < 0.005
        if _SPREADSHEET_DAYS[0] < usual < _SPREADSHEET_DAYS[1] and fine_steps:
            unit_s = DAY_S
        else:
            unit_s = next((unit for unit in (1e-9, 1e-6, 1e-3) if usual * unit > 1e8), 1.0)
    return [number * unit_s for number in numbers]


def _are_hhmmss(numbers: Sequence[float]) -> bool:
    """NMEA's time of day without colons shows itself by leaping from 59 to the next hundred."""
    valid = all(0 <= number < 240_000 and number % 100 < 60 and number // 100 % 100 < 60 for number in numbers)
    return valid and any(one % 100 >= 55 and other % 100 < 5 for one, other in pairwise(numbers))


def past_midnight(times_s: Sequence[float]) -> list[float]:
    """Times of day, counted on into the next day where they start again."""
    counted: list[float] = []
    for time_s in times_s:
        counted.append(time_s + DAY_S * round((counted[-1] - time_s) / DAY_S) if counted else time_s)
    return counted
