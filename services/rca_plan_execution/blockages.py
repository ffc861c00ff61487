"""Hindrances that no train can clear, and that are brought to the dispatcher once they have lasted."""

from collections.abc import Iterable

from rca_core.alarms import Alarms, Kind
from rca_topology import Span, overlap
from rca_trackside import occupancy as track_status

AFTER_MS = 30_000
FORGET_AFTER_MS = 3_000


class Blockages:
    def __init__(self, occupancy: track_status.Occupancy, alarms: Alarms) -> None:
        self._occupancy = occupancy
        self._alarms = alarms
        self._noted_ms: dict[tuple[Kind, str], tuple[int, int]] = {}
        """When each was first met, and when last."""

    def note(self, kind: Kind, subject_id: str, text: str, now_ms: int, track: Iterable[Span] = ()) -> None:
        since_ms, _ = self._noted_ms.get((kind, subject_id), (now_ms, now_ms))
        self._noted_ms[kind, subject_id] = (since_ms, now_ms)
        if now_ms - since_ms >= AFTER_MS:
            self._alarms.sound(kind, subject_id, text, track)

    def note_unknown(self, kind: Kind, subject_id: str, text: str, now_ms: int, needed: list[Span]) -> None:
        """If all that is on some track is unknown track that someone could go and look at."""
        occupancy, track = self._occupancy, list[Span]()
        for obstacle in occupancy.on(needed):
            is_area = obstacle.kind is track_status.Kind.AREA
            if occupancy.trains_of(obstacle) or (is_area and not occupancy.unknown_areas[obstacle.id].sweepable):
                return
            track += overlap(needed, occupancy.area_of(obstacle)) if is_area else occupancy.area_of(obstacle)
        if track:
            self.note(kind, subject_id, text, now_ms, track)

    def forget_those_gone(self, now_ms: int) -> None:
        for kind, subject_id in [
            key for key, (_, last_ms) in self._noted_ms.items() if now_ms - last_ms > FORGET_AFTER_MS
        ]:
            del self._noted_ms[kind, subject_id]
            self._alarms.end(subject_id, kind)
