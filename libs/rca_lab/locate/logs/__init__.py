"""Reads a GNSS log. Its format is told from its content."""

from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from rca_importers.files import read_bytes
from rca_lab.locate.logs.gpx import read_gpx
from rca_lab.locate.logs.nmea import SENTENCE, read_nmea
from rca_lab.locate.logs.record import Quality, Record
from rca_lab.locate.logs.table import read_csv
from rca_scenario.errors import InputError
from rca_scenario.source import decode

__all__ = ["Log", "Quality", "Record", "read_log"]

COARSEST_CLOCK_S = 60.0
SHORTEST_SIGHTING = 3


class Log(NamedTuple):
    records: list[Record]
    """In order of time."""
    times_s: list[float]
    """From the first record."""
    clock_doubt_s: float
    """How wrong those times may be, where the log's clock is coarser than its rate."""
    skipped: int
    """Entries that are damaged or hold no position."""


def read_log(path: Path, interval_s: float | None = None) -> Log:
    """With `interval_s`, the positions are taken to be that far apart, whatever times the log gives."""
    raw, name = read_bytes(path), str(path)
    try:
        text = decode(raw, name)
    except InputError:
        # Only digits and headings are read, so the code page does not matter.
        text = raw.decode("cp1252", errors="replace")
    if text.lstrip("\ufeff \t\r\n").startswith("<"):
        found, skipped = read_gpx(raw, name)
    elif SENTENCE.search(text):
        found, skipped = read_nmea(text)
    else:
        found, skipped = read_csv(text.rstrip("\x1a\0"), name)
    # Receivers write zeros until they have a position.
    records = [record for record in found if record.latitude or record.longitude]
    if not records:
        raise InputError(f"{name}: holds no position")
    _doubt_glimpses(records)
    if interval_s:
        return Log(
            records, [index * interval_s for index in range(len(records))], 0.0, skipped + len(found) - len(records)
        )
    timed = sorted(((r.time_s, r) for r in records if r.time_s is not None), key=lambda pair: pair[0])
    if not timed or (len(records) > 1 and timed[0][0] == timed[-1][0]):
        raise InputError(
            f"{name}: does not say when each position was taken; give the time between two with --interval"
        )
    times_s, doubt_s = _spread(timed)
    return Log([record for _, record in timed], times_s, doubt_s, skipped + len(found) - len(timed))


def _doubt_glimpses(records: list[Record]) -> None:
    """A receiver that reckons may still call the odd position a satellite fix. It has drifted like the rest."""
    for reckoned, group in groupby(enumerate(records), key=lambda pair: pair[1].quality is Quality.RECKONED):
        run = list(group)
        if not reckoned and len(run) < SHORTEST_SIGHTING and run[0][0] > 0 and run[-1][0] < len(records) - 1:
            for _, record in run:
                record.quality = Quality.RECKONED


def _spread(timed: list[tuple[float, Record]]) -> tuple[list[float], float]:
    """Different positions with the same time are spread over the time until the next."""
    groups = [(time_s, [record for _, record in same]) for time_s, same in groupby(timed, key=lambda pair: pair[0])]
    times_s, doubt_s, step_s = [], 0.0, 0.0
    for index, (time_s, same) in enumerate(groups):
        if index + 1 < len(groups):
            step_s = min(groups[index + 1][0] - time_s, COARSEST_CLOCK_S)
        spread_s = step_s if any(record != same[0] for record in same) else 0.0
        times_s += [time_s - groups[0][0] + spread_s * place / len(same) for place in range(len(same))]
        doubt_s = max(doubt_s, spread_s)
    return times_s, doubt_s
