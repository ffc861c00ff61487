"""Logs in CSV."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeVar

from rca_lab.locate.logs.record import Quality, Record, gga_quality, named_quality
from rca_lab.locate.logs.values import DAY_S, degrees, in_seconds, moment_s, past_midnight, plain
from rca_scenario.errors import InputError

T = TypeVar("T")

HEADER_WITHIN = 100
_FILLER = {"gps", "gnss", "wgs", "wgs84", "84", "deg", "degree", "degrees", "decimal", "dd", "utc", "geom", "pos"}
_UNITS_S = {"ms": 1e-3, "millis": 1e-3, "us": 1e-6, "ns": 1e-9, "s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0}
_HEADINGS = {
    "latitude": "latitude lat breite breitengrad latitud latitudine breedtegraad locationlatitude positionlat y",
    "longitude": "longitude lon lng long laenge lange langengrad longitud longitudine lengtegraad locationlongitude "
    "positionlong x",
    "time": "timestamp datetime time zeitstempel zeit uhrzeit horodatage heure tijd hora ora unixtime unix epoch "
    "fixtime recordedat loggingtime elapsed ts t",
    "date": "date datum fecha day",
    "quality": "positiontype postype fixquality fixtype fix quality solution solutiontype",
}
"""For each column its headings, the best first."""
_EMPTY = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}


class Row(NamedTuple):
    line: int
    cells: dict[str, str]


def read_csv(text: str, name: str) -> tuple[list[Record], int]:
    """The records, and the number of rows without a position."""
    headings, rows = _table(text, name)

    def parsed(row: Row, column: str, parse: Callable[[str], T]) -> T:
        try:
            return parse(row.cells[column])
        except ValueError as error:
            raise InputError(f"{name}:{row.line}: {headings[column]}: {error}") from None

    timed = "time" in headings
    kept: list[Row] = []
    records: list[Record] = []
    for row in rows:
        needed = ("latitude", "longitude", "time")[: 2 + timed]
        quality = _quality(headings.get("quality", ""), row.cells.get("quality", ""))
        if quality and not any(plain(row.cells.get(column, "")).lower() in _EMPTY for column in needed):
            longitude = parsed(row, "longitude", partial(degrees, limit=180))
            records.append(Record(None, longitude, parsed(row, "latitude", partial(degrees, limit=90)), quality))
            if row.cells.get("date") and re.fullmatch(r"\d\d?:[\d:.,]+ *[a-zA-Z]*", plain(row.cells["time"])):
                row.cells["time"] = f"{row.cells['date']} {plain(row.cells['time'])}"
            kept.append(row)
    if timed and kept:
        # Only differences of time count, so 01/02 is read whichever way makes the log the shorter.
        orders = (True,) if re.match(r"\W*\d{4}", kept[0].cells["time"]) else (True, False)
        readings = [[parsed(row, "time", partial(moment_s, day_first=order)) for row in kept] for order in orders]
        times_s = min(readings, key=lambda times: max(times) - min(times))
        if re.fullmatch(r"[\d.,eE+-]+", plain(kept[0].cells["time"])):
            times_s = in_seconds(times_s, next((_UNITS_S[w] for w in _words(headings["time"]) if w in _UNITS_S), None))
        elif max(times_s) < 2 * DAY_S:
            times_s = past_midnight(times_s)
        for record, time_s in zip(records, times_s, strict=True):
            record.time_s = time_s
    return records, len(rows) - len(records)


def _quality(heading: str, cell: str) -> Quality | None:
    """A number means what it does in NMEA only under NMEA's name for it; receivers number their fix types freely."""
    return gga_quality(cell) if cell.strip().isdecimal() and "quality" in heading.lower() else named_quality(cell)


def _words(heading: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)).encode("ascii", "ignore")
    return re.findall(r"[a-z0-9]+", letters.decode().lower())


def _columns(cells: list[str]) -> dict[str, int]:
    names = []
    for cell in cells:
        words = _words(re.sub(r"\(.*\)|\[.*\]", "", cell))
        bare = [word for word in words if word not in _FILLER and word not in _UNITS_S]
        names.append("".join(bare) or ("time" if {"utc", "seconds", "millis"} & {*words} else ""))
    found = {}
    for column, headings in _HEADINGS.items():
        if heading := next((heading for heading in headings.split() if heading in names), None):
            found[column] = names.index(heading)
    if "time" not in found:
        if (index := next((index for index, name in enumerate(names) if "time" in name), None)) is not None:
            found["time"] = index
        elif "date" in found:
            found["time"] = found.pop("date")
    return found


def _table(text: str, name: str) -> tuple[dict[str, str], list[Row]]:
    for separator in ",;\t| ":
        lines = _lines(text, separator, name)
        for _, header in islice(lines, HEADER_WITHIN):
            if {"latitude", "longitude"} <= (columns := _columns(header)).keys():
                rows = []
                for line, cells in lines:
                    if any(cell.strip() for cell in cells[len(header) :]):
                        raise InputError(
                            f"{name}:{line}: has {len(cells)} cells, and the header {len(header)}; "
                            "put quotes round a value that holds the separator"
                        )
                    if cells != header:
                        rows.append(Row(line, {key: cells[at] for key, at in columns.items() if at < len(cells)}))
                return {key: header[at].strip() for key, at in columns.items()}, rows
    raise InputError(
        f"{name}: is not a GNSS log; expected NMEA, GPX, or CSV with a header that names latitude, longitude and time"
    )


def _lines(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells) and not re.match(r"#[^,;]*$", separator.join(cells)):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{name}:{reader.line_num}: not valid CSV: {error}") from None
