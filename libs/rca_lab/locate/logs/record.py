"""One position of a log, whatever the format."""

import re
from dataclasses import dataclass
from enum import Enum


class Quality(Enum):
    """The value is how far such a position may lie from the centre line, in m, map and antenna errors included."""

    RTK = 5.0
    DIFFERENTIAL = 7.0
    STANDALONE = 10.0
    RECKONED = 0.0
    """Carried on by the receiver without satellites, and so without any bound."""


@dataclass
class Record:
    time_s: float | None
    longitude: float
    latitude: float
    quality: Quality


_GGA_QUALITIES = {
    "0": None,
    "2": Quality.DIFFERENTIAL,
    "4": Quality.RTK,
    "5": Quality.DIFFERENTIAL,
    "6": Quality.RECKONED,
    "7": None,
}
_WORDS = (
    (r"^(none|no.?fix|invalid|void)$", None),
    (r"propagat|reckon|estimat|^dr$|^ins$", Quality.RECKONED),
    (r"float|diff|dgps|dgnss|sbas|waas|egnos", Quality.DIFFERENTIAL),
    (r"_int|rtk", Quality.RTK),
)


def gga_quality(indicator: str) -> Quality | None:
    """From NMEA's quality indicator; None where the receiver has no position."""
    return _GGA_QUALITIES.get(indicator.strip(), Quality.STANDALONE)


def named_quality(name: str) -> Quality | None:
    """From the words of GPX and of receivers' own formats; None where the receiver has no position."""
    word = name.strip().lower()
    return next((quality for pattern, quality in _WORDS if re.search(pattern, word)), Quality.STANDALONE)
