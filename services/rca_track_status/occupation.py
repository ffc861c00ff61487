"""Finds occupied TTDs that no train accounts for: a faulty one, or a vehicle that does not report (ENG-Generic-8)."""

from rca_api.journal.v1.journal_pb2 import Settings
from rca_track_status.field import Field
from rca_track_status.timers import UNEXPLAINED, Timer, Timers
from rca_track_status.trains.roster import Roster

RETRY_MS = 1_000


class OccupationWatch:
    def __init__(self, field: Field, trains: Roster, timers: Timers, settings: Settings) -> None:
        self._field = field
        self._trains = trains
        self._timers = timers
        self._free_delay_ms = settings.object_controller.free_delay_ms
        self._trust_swept = settings.track_status.trust_swept_ttd
        self._since_ms: dict[str, int] = {}
        self._condemned: set[str] = set()
        self.overridden: dict[str, None] = {}

    def occupied(self, ttd: str) -> None:
        self._start(ttd, 0)

    def vacated(self, ttd: str) -> None:
        """Something that accounted for the TTD has gone, so it should soon be free."""
        self._start(ttd, self._free_delay_ms)

    def freed(self, ttd: str) -> None:
        self._timers.stop(Timer(UNEXPLAINED, ttd))
        self._condemned.discard(ttd)
        self.overridden.pop(ttd, None)

    def heed(self, ttd: str) -> None:
        """Ends an override."""
        self.freed(ttd)
        self.occupied(ttd)

    def is_unexplained(self, timer: Timer) -> bool:
        """The verdict when a TTD's timer expires. It waits for each train that may have run in unreported."""
        ttd, track = timer.place, self._field.ttds[timer.place]
        if ttd in self.overridden or (self._trust_swept and ttd in self._condemned):
            return False
        if any(train.connected for train in self._trains.on(track)):
            return False
        for train in self._trains.sent_onto(track):
            if not train.unfitted and train.reported_ms < self._since_ms[ttd] and train.is_authorised_onto(track):
                self._timers.expire_at(timer, self._timers.now_ms + RETRY_MS)
                return False
        self._condemned.add(ttd)
        return True

    def _start(self, ttd: str, delay_ms: int) -> None:
        if self._field.is_occupied(ttd):
            self._since_ms[ttd] = self._timers.now_ms
            self._timers.start(Timer(UNEXPLAINED, ttd), self._timers.now_ms + delay_ms)
