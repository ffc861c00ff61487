"""The shadow train check (16E042 4.5.1.4).

Nothing has followed a train out of a TTD if two events come close together: the TTD becomes free, and the train
reports that its rear has left it. Timer A runs if the first comes first, and timer B if the second does. Each belongs
to the train run in which it started (5.1.1.6), which also gives its direction.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology import Extent
from rca_track_status.timers import SHADOW_A, SHADOW_B, Timer, Timers
from rca_track_status.trains.train import Train


@dataclass(slots=True)
class _Running:
    limit_mm: int
    """Where the train's way leaves the TTD."""
    expires_ms: int
    passed: Extent
    """The track beyond the limit that the train's rear has left."""


class ShadowChecks:
    def __init__(self, timers: Timers) -> None:
        self._timers = timers
        self._running: dict[str, dict[Timer, _Running]] = {}
        self._leavers: dict[str, Train] = {}
        """For each TTD, the train that last started its timer B."""

    def is_pending(self, train: Train) -> bool:
        return train.id in self._running

    def start_a(self, train: Train, ttd: str, limit_mm: int) -> None:
        """The TTD has become free with the train still located on its end (3.4.1.4.1)."""
        if duration_ms := self._timers.duration_ms.get(SHADOW_A):
            started = _Running(limit_mm, self._timers.now_ms + duration_ms, Extent())
            self._running.setdefault(train.id, {})[Timer(SHADOW_A, ttd, train.id)] = started

    def start_b(self, train: Train, ttd: str, limit_mm: int) -> None:
        """The train has reported that it has left a TTD which is still occupied (3.4.1.5.1)."""
        duration_ms = self._timers.duration_ms.get(SHADOW_B)
        if duration_ms and _has_just_left(train, limit_mm, duration_ms):
            started = _Running(limit_mm, train.reported_ms + duration_ms, train.way.part(limit_mm, train.rear_mm))
            self._running.setdefault(train.id, {})[Timer(SHADOW_B, ttd, train.id)] = started
            self._leavers[ttd] = train

    def take_report(self, train: Train, left: Extent) -> bool:
        """Whether the train's new report passes the check by timer A. `left` is what its rear has just left."""
        passes = False
        timers = self._running.get(train.id, {})
        for timer, running in list(timers.items()):
            if train.reported_ms >= running.expires_ms:
                del timers[timer]
            elif timer.kind == SHADOW_A:
                passes |= _has_just_left(train, running.limit_mm, self._timers.duration_ms[SHADOW_A])
            else:
                running.passed += left
        if not timers:
            self.cancel(train)
        return passes

    def take_free(self, ttd: str) -> tuple[Train, Extent] | None:
        """The train that passes by timer B now that a TTD is free, and the track that it has left beyond the TTD."""
        if (train := self._leavers.pop(ttd, None)) is None:
            return None
        running = self._running.get(train.id, {}).pop(Timer(SHADOW_B, ttd, train.id), None)
        passes = running and train.integer and self._timers.now_ms < running.expires_ms
        return (train, running.passed) if running and passes else None

    def cancel(self, train: Train) -> None:
        self._running.pop(train.id, None)

    def running(self) -> Iterator[pb.RunningTimer]:
        for timers in self._running.values():
            yield from (timer.to_wire(running.expires_ms) for timer, running in timers.items())


def _has_just_left(train: Train, limit_mm: int, duration_ms: int) -> bool:
    """Whether an integer train's rear is past a limit by no more than it runs, at its speed, in a timer's time."""
    return train.integer and 0 <= train.min_rear_mm - limit_mm <= train.report.speed_mps * duration_ms
