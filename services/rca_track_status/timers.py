"""The timers that do something when they expire."""

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from rca_api.track_status.v1 import track_status_pb2 as pb

MUTE = pb.TIMER_KIND_MUTE
WAIT_INTEGRITY = pb.TIMER_KIND_WAIT_INTEGRITY
SHADOW_A = pb.TIMER_KIND_SHADOW_A
SHADOW_B = pb.TIMER_KIND_SHADOW_B
DISCONNECT = pb.TIMER_KIND_DISCONNECT_PROPAGATION
GHOST = pb.TIMER_KIND_GHOST_PROPAGATION
INTEGRITY_LOSS = pb.TIMER_KIND_INTEGRITY_LOSS_PROPAGATION
UNEXPLAINED = pb.TIMER_KIND_UNEXPLAINED_OCCUPATION
RADIO_HOLE = pb.TIMER_KIND_RADIO_HOLE


class Timer(NamedTuple):
    kind: pb.TimerKind.ValueType
    place: str = ""
    train: str = ""

    def __str__(self) -> str:
        return f"the {_name(self.kind).replace('_', ' ')} timer of {self.place or self.train}"

    @property
    def setting(self) -> str:
        return f"{_name(self.kind)}_ms"

    def to_wire(self, expires_ms: int) -> pb.RunningTimer:
        return pb.RunningTimer(kind=self.kind, place_id=self.place, train_id=self.train, expires_ms=expires_ms)


def _name(kind: pb.TimerKind.ValueType) -> str:
    return pb.TimerKind.Name(kind).removeprefix("TIMER_KIND_").lower()


class Timers:
    """An expiry acts once, and at its own time: a timer that it starts counts from there and not from the tick."""

    def __init__(self, settings: pb.TrackStatusSettings, now_ms: int) -> None:
        self.now_ms = now_ms
        self.duration_ms: dict[pb.TimerKind.ValueType, int] = {
            kind: getattr(settings, f"{_name(kind)}_ms")
            for kind in pb.TimerKind.values()
            if kind not in (0, RADIO_HOLE) and settings.HasField(f"{_name(kind)}_ms")  # type: ignore[arg-type]
        }
        """Only of the timers that are switched on. Each radio hole has a time of its own."""
        self.running: dict[Timer, int] = {}
        self._started_ms: dict[Timer, int] = {}
        self._expired_started_ms = now_ms
        self._queue: list[tuple[int, Timer]] = []
        self._queued_ms: dict[Timer, int] = {}
        """Every report puts a train's timers off. They keep their places in the queue, and move when those come up."""

    def start(self, timer: Timer, from_ms: int | None = None) -> None:
        if (duration_ms := self.duration_ms.get(timer.kind)) is not None:
            self.expire_at(timer, (self.now_ms if from_ms is None else from_ms) + duration_ms)

    def start_for(self, timer: Timer, duration_ms: int) -> None:
        """With a duration of its own."""
        self._started_ms[timer] = self.now_ms
        self.expire_at(timer, self.now_ms + duration_ms)

    def expire_at(self, timer: Timer, time_ms: int) -> None:
        self.running[timer] = time_ms
        if time_ms < self._queued_ms.get(timer, time_ms + 1):
            self._queued_ms[timer] = time_ms
            heappush(self._queue, (time_ms, timer))

    def stop(self, timer: Timer) -> None:
        self.running.pop(timer, None)
        self._started_ms.pop(timer, None)

    def started_ms(self) -> int:
        """When a timer with a duration of its own, which has just expired, was started."""
        return self._expired_started_ms

    def advance(self, to_ms: int) -> Iterator[Timer]:
        """Lets time pass, and stops at each timer that expires."""
        while self._queue and self._queue[0][0] <= to_ms:
            due_ms, timer = heappop(self._queue)
            if self._queued_ms.get(timer) != due_ms:
                continue
            del self._queued_ms[timer]
            if (expires_ms := self.running.get(timer)) == due_ms:
                del self.running[timer]
                self.now_ms = max(self.now_ms, due_ms)
                self._expired_started_ms = self._started_ms.pop(timer, due_ms)
                yield timer
            elif expires_ms is not None:
                self.expire_at(timer, expires_ms)
        self.now_ms = to_ms
