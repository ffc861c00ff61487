"""Logs in NMEA 0183: the sentences GGA, RMC, GLL and GNS, from any talker."""

import re
from functools import reduce
from operator import xor
from typing import NamedTuple

from rca_lab.locate.logs.record import Quality, Record, gga_quality
from rca_lab.locate.logs.values import past_midnight

SENTENCE = re.compile(r"\$([A-Z]{2}(GGA|RMC|GLL|GNS),[^*$\r\n]*)(?:\*([0-9A-Fa-f]{2}))?")
"""Loggers put their own time stamps and binary messages between sentences, so these are searched for."""


class Fields(NamedTuple):
    """Where a sentence holds what. The latitude is followed by its hemisphere, the longitude and its hemisphere."""

    time: int
    latitude: int
    status: int | None
    mode: int


_FIELDS = {
    "GGA": Fields(1, 2, None, 6),
    "GNS": Fields(1, 2, None, 6),
    "RMC": Fields(1, 3, 2, 12),
    "GLL": Fields(5, 1, 6, 7),
}
_GGA_OF_MODE = {"N": "0", "D": "2", "R": "4", "F": "5", "E": "6", "M": "7"}


def read_nmea(text: str) -> tuple[list[Record], int]:
    """One record for each moment, and the number of sentences that are damaged or hold no position."""
    records: list[Record] = []
    skipped = 0
    for found in SENTENCE.finditer(text):
        body, kind, checksum = found.groups()
        intact = not checksum or reduce(xor, map(ord, body)) == int(checksum, 16)
        if not (record := _record(kind, body.strip().split(",")) if intact else None):
            skipped += 1
        elif not records or records[-1].time_s != record.time_s:
            records.append(record)
        elif kind == "GGA":
            records[-1] = record
    for record, time_s in zip(records, past_midnight([record.time_s or 0.0 for record in records]), strict=True):
        record.time_s = time_s
    return records, skipped


def _record(kind: str, values: list[str]) -> Record | None:
    fields = _FIELDS[kind]
    values += [""] * (fields.mode + 1 - len(values))
    mode = values[fields.mode]
    # GNS has a letter for each constellation.
    quality = gga_quality(mode if kind == "GGA" else _GGA_OF_MODE.get((mode.strip("N") or mode)[:1], "1"))
    void = fields.status is not None and values[fields.status] != "A" and quality is not Quality.RECKONED
    time = re.fullmatch(r"([01]\d|2[0-3])([0-5]\d)(\d\d(?:\.\d*)?)", values[fields.time])
    north, north_or_south, east, east_or_west = values[fields.latitude : fields.latitude + 4]
    latitude, longitude = _degrees(north, north_or_south, "NS", 90), _degrees(east, east_or_west, "EW", 180)
    if void or not quality or not time or latitude is None or longitude is None:
        return None
    return Record(int(time[1]) * 3600 + int(time[2]) * 60 + float(time[3]), longitude, latitude, quality)


def _degrees(value: str, hemisphere: str, hemispheres: str, limit: int) -> float | None:
    found = re.fullmatch(r"(\d{0,3})([0-5]\d(?:\.\d*)?)", value)
    if not found or hemisphere not in list(hemispheres) or (size := int(found[1] or 0) + float(found[2]) / 60) > limit:
        return None
    return size if hemisphere == hemispheres[0] else -size
