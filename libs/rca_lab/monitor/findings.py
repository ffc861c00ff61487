"""What the monitor reports."""

from typing import NamedTuple

COLLISION = "collision"
DERAILMENT = "derailment"
OVERRUN = "overrun"
OVERSPEED = "overspeed"
AUTHORITY_OVER_VEHICLE = "authority-over-vehicle"
SHOWN_FREE = "shown-free"
OUTSIDE_SAFE_INTERVAL = "outside-safe-interval"


class Finding(NamedTuple):
    check: str
    vehicles: tuple[str, ...]
    message: str


class Violation(NamedTuple):
    time_s: float
    check: str
    vehicles: tuple[str, ...]
    message: str
