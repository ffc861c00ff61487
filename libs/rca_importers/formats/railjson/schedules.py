"""RailJSON train schedules."""

from datetime import UTC, datetime
from math import ceil
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from rca_importers.account import Account
from rca_importers.files import Foreign, account_for_keys, validated
from rca_importers.survey import StoppingPoint, Survey
from rca_importers.timetable import Call, Service, Timetable, duration_s
from rca_scenario.errors import InputError

LISTS = ("train_schedules", "paced_trains", "results")
"""The keys under which OSRD's exports hold schedules."""
MAX_REPEATS = 1000


def _duration(value: Any) -> float:
    if not isinstance(value, str) or (seconds := duration_s(value)) is None:
        raise ValueError(f"expected a duration such as PT120S, not {str(value)[:40]!r}")
    return seconds


Duration = Annotated[float, BeforeValidator(_duration)]


class _Waypoint(Foreign):
    id: str
    uic: str | None = None
    trigram: str | None = None
    secondary_code: str | None = None
    operational_point: str | None = None
    track: str | None = None
    offset: int = Field(0, ge=0, le=10**12)
    """In millimetres."""

    @model_validator(mode="before")
    @classmethod
    def _flattened(cls, given: Any) -> Any:
        """Later versions nest the keys of a location."""
        for key in ("location", "reference", "operational_point"):
            if isinstance(given, dict) and isinstance(given.get(key), dict):
                given = {name: value for name, value in given.items() if name != key} | given[key]
        return given

    def names(self) -> list[str]:
        codes = [f"{key} {code}" for key, code in (("uic", self.uic), ("trigram", self.trigram)) if code]
        if self.track:
            return [f"{self.track} at {self.offset // 1000} m"]
        return [
            *(f"{code} {self.secondary_code}" for code in codes if self.secondary_code),
            *codes,
            self.operational_point or self.id,
        ]


class _Item(Foreign):
    at: str
    arrival: Duration | None = None
    stop_for: Duration | None = None


class _Pace(Foreign):
    time_window: Duration
    interval: Annotated[Duration, Field(ge=1)]


class _Schedule(Foreign):
    train_name: str
    rolling_stock_name: str = ""
    start_time: datetime
    path: list[_Waypoint] = Field(min_length=2)
    schedule: list[_Item] = []
    paced: _Pace | None = None


def read_schedules(data: Any, file: str, survey: Survey | None, timetable: Timetable, account: Account) -> None:
    """A stop that is given as a place on a track adds a stopping point to the survey."""
    if isinstance(data, dict):
        data = (
            [item for key in LISTS if isinstance(data.get(key), list) for item in data[key]]
            if "train_name" not in data
            else [data]
        )
    schedules = validated(list[_Schedule], data, file)
    if not schedules:
        raise InputError(f"{file}: holds no schedules")
    starts = [schedule.start_time.replace(tzinfo=schedule.start_time.tzinfo or UTC) for schedule in schedules]
    midnight = min(starts).replace(hour=0, minute=0, second=0, microsecond=0)
    for schedule, start in zip(schedules, starts, strict=True):
        where = f"{file}: {schedule.train_name}"
        if unknown := [item.at for item in schedule.schedule if item.at not in {point.id for point in schedule.path}]:
            raise InputError(f"{where}: the schedule names {unknown[0]!r}, which is not on its path")
        pace = schedule.paced
        if (repeats := ceil(pace.time_window / pace.interval) if pace else 1) > MAX_REPEATS:
            raise InputError(f"{where}: repeats more often than the limit of {MAX_REPEATS} times")
        kind = _type(schedule.rolling_stock_name, timetable, account)
        route = [point.track for point in schedule.path[1:-1] if point.track]
        for repeat in range(repeats):
            start_s = (start - midnight).total_seconds() + repeat * (pace.interval if pace else 0)
            calls = _calls(schedule, start_s, survey, account)
            timetable.services.append(
                Service(schedule.train_name, where, calls, kind, route=route, may_leave_layout=True)
            )
    account.read.count("train schedules", len(schedules))
    account_for_keys(schedules, "schedules", ("id", "timetable_id"), account)


def _type(name: str, timetable: Timetable, account: Account) -> str:
    if name in timetable.types or not (alike := [known for known in timetable.types if name.startswith(known)]):
        return name
    account.derived("trains whose rolling stock is missing, given that whose name begins the same", name)
    return max(alike, key=len)


def _calls(schedule: _Schedule, start_s: float, survey: Survey | None, account: Account) -> list[Call]:
    items = {item.at: item for item in schedule.schedule}
    calls = []
    for index, point in enumerate(schedule.path):
        item = items.get(point.id) or _Item(at=point.id)
        if 0 < index < len(schedule.path) - 1 and item.stop_for is None:
            if not point.track:
                account.left_out.count("waypoints and times at stations without a stop", 1)
            continue
        name, *also = point.names()
        if survey and point.track in survey.tracks:
            survey.stopping_points.append(StoppingPoint(name, point.track, point.offset // 1000 * 1000, name))
        arrival = start_s if index == 0 else None if item.arrival is None else start_s + item.arrival
        departure = None if arrival is None else arrival + (item.stop_for or 0)
        calls.append(Call(name, arrival, departure, item.stop_for, tuple(also)))
    return calls
