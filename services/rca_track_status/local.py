"""The settings that may differ from place to place. On track where several values hold, the most restrictive counts."""

from collections.abc import Iterable

from rca_api.dispatch.v1.dispatch_pb2 import POLICY_NEVER
from rca_api.journal.v1.journal_pb2 import Configuration
from rca_topology import AreaIndex, Span, subtract
from rca_topology.wire import read_spans
from rca_track_status.timers import Timer


class LocalSettings:
    def __init__(self, configuration: Configuration) -> None:
        self._line = line = configuration.settings.track_status
        zones = {zone.id: read_spans(zone.area) for zone in configuration.layout.zones}
        self._tracks = AreaIndex((index, zones.get(each.zone_id, ())) for index, each in enumerate(line.local))
        policies = [line.clear_branches, *(each.clear_branches for each in line.local)]
        self.clears_branches = any(0 < policy < POLICY_NEVER for policy in policies)

    def duration_ms(self, timer: Timer, track: Iterable[Span]) -> int | None:
        """Of a propagation timer; None if it is off."""
        values, line = self._values(field := timer.setting, track)
        if line and self._line.HasField(field):  # type: ignore[arg-type]
            values.append(getattr(self._line, field))
        return min(values, default=None)

    def end_of_mission_margin_mm(self, track: Iterable[Span]) -> int:
        values, line = self._values("end_of_mission_margin_mm", track)
        return max([*values, self._line.end_of_mission_margin_mm if line else 0])

    def clear_branches(self, leg: Iterable[Span]) -> int:
        values, line = self._values("clear_branches", leg)
        return max(policy or POLICY_NEVER for policy in [*values, *([self._line.clear_branches] if line else [])])

    def _values(self, field: str, track: Iterable[Span]) -> tuple[list[int], bool]:
        """The local values on some track, and whether the line's holds on any of it."""
        spans, local = list(track), self._line.local
        giving = [index for index in self._tracks.touching(spans) if local[index].HasField(field)]  # type: ignore[arg-type]
        covered = giving and not subtract(spans, [span for index in giving for span in self._tracks[index]])
        return [getattr(local[index], field) for index in giving], not covered
