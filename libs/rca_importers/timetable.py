"""Trains as a source plans them, in terms that all formats share. Times are seconds from the first day's midnight."""

import re
from dataclasses import dataclass, field
from typing import Any

from rca_importers.files import validated
from rca_importers.survey import tidy
from rca_scenario.model.rolling_stock import TrainType

DAY_S = 86_400


@dataclass
class Call:
    """A train's stop at a station or platform, or its passing of a border."""

    at: str
    arrival: float | None
    departure: float | None
    dwell_s: float | None = None
    also: tuple[str, ...] = ()
    """Other names of the place."""
    platform: str = ""
    """The platform within the station."""
    where: str = ""
    """Its file and place, if closer than its service's."""


@dataclass
class Service:
    id: str
    where: str
    calls: list[Call]
    type: str = ""
    entry_speed_kmh: float | None = None
    route: list[str] = field(default_factory=list)
    """Tracks that it should use."""
    may_leave_layout: bool = False
    """Whether it is from a timetable of a whole network, so that calls elsewhere are no mistake."""


@dataclass
class Timetable:
    types: dict[str, TrainType] = field(default_factory=dict)
    services: list[Service] = field(default_factory=list)

    def add_type(self, kind: dict[str, Any], where: str) -> None:
        self.types[kind["id"]] = validated(TrainType, kind | {"id": tidy(kind["id"])}, where)


def duration_s(text: str) -> float | None:
    """An ISO 8601 duration in days and less, such as `PT2M30S`. None if it is not one."""
    number = r"(?:(\d{1,9}(?:\.\d{1,9})?)%s)?"
    found = re.fullmatch(f"P{number % 'D'}(?:T{number % 'H'}{number % 'M'}{number % 'S'})?", text.strip())
    if not found or not any(found.groups()):
        return None
    return sum(float(part or 0) * unit for part, unit in zip(found.groups(), (DAY_S, 3600, 60, 1), strict=True))


def roll_over_midnight(calls: list[Call]) -> None:
    """A time that is more than half a day before the one before it is on the next day."""
    latest = 0.0
    for call in calls:
        for key in ("arrival", "departure"):
            if (time := getattr(call, key)) is not None:
                if time < latest - DAY_S / 2:
                    time += (latest - time + DAY_S / 2) // DAY_S * DAY_S
                setattr(call, key, latest := time)
