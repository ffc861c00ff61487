"""Silence that is expected: a train in an active radio hole (X2Rail-1 D5.2, ENG-LossComms-2 and 3)."""

from rca_core import Railway
from rca_track_status.timers import RADIO_HOLE, Timer, Timers
from rca_track_status.trains.train import Train

LAST_REPORT_S = 10
LAST_REPORT_MM = 100_000
"""The last report that gets through may come from this much running, and this distance, before a hole."""


class RadioHoles:
    def __init__(self, railway: Railway, timers: Timers) -> None:
        self._track = railway.radio_holes
        self._timers = timers
        self._allowed_ms = {hole.id: hole.allowed_ms for hole in railway.layout.radio_holes}
        self._waiting: dict[str, Timer] = {}
        self.active = set(railway.permanent_holes)

    def excuse(self, train: Train) -> bool:
        """Whether a train whose mute timer has expired is given the time that it needs for a hole."""
        near_mm = LAST_REPORT_MM + round(abs(train.report.speed_mps) * LAST_REPORT_S * 1000)
        ways = [train.location, *(way.part(0, train.location.length_mm + near_mm) for way in train.still_authorised())]
        holes = [hole for way in ways for hole in self._track.touching(way) if hole in self.active]
        if holes:
            hole = max(holes, key=self._allowed_ms.__getitem__)
            self._waiting[train.id] = timer = Timer(RADIO_HOLE, hole, train.id)
            self._timers.expire_at(timer, train.reported_ms + self._allowed_ms[hole])
        return bool(holes)

    def forget(self, train: Train) -> None:
        if timer := self._waiting.pop(train.id, None):
            self._timers.stop(timer)
