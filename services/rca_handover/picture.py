"""Unknown areas, restrictions and alarms on the whole network. Those of one id in several areas are shown as one."""

from collections.abc import Iterator
from typing import Generic, TypeVar

from rca_api.dispatch.v1.dispatch_pb2 import Alarm
from rca_api.safety_logic.v1.safety_logic_pb2 import Restriction
from rca_api.track_status.v1.track_status_pb2 import UnknownArea
from rca_core.chart import copy_of
from rca_handover.territory import Area

Thing = TypeVar("Thing", UnknownArea, Restriction)


class Merged(Generic[Thing]):
    def __init__(self) -> None:
        self._parts: dict[str, dict[str, Thing]] = {}

    def __iter__(self) -> Iterator[Thing]:
        return (whole for name in self._parts if (whole := self.whole(name)))

    def hear(self, area: Area, given: Thing) -> Thing:
        """Takes an area's part, and returns the whole."""
        part = area.chart.for_network(given)
        parts = self._parts.setdefault(part.id, {})
        parts[area.id] = part
        if not part.area:
            del parts[area.id]
        if not parts:
            del self._parts[part.id]
        return self.whole(part.id) or part

    def whole(self, name: str) -> Thing | None:
        if name not in self._parts:
            return None
        first, *others = self._parts[name].values()
        whole = copy_of(first) if others else first
        for other in others:
            whole.area.extend(other.area)
            if isinstance(whole, UnknownArea) and isinstance(other, UnknownArea):
                whole.sweepable &= other.sweepable
            elif isinstance(whole, Restriction) and isinstance(other, Restriction):
                whole.speed_mps = min(whole.speed_mps, other.speed_mps)
        return whole

    def areas_with(self, name: str) -> list[str]:
        return list(self._parts.get(name, ()))


class Alarms:
    """An alarm stands while it does in any area."""

    def __init__(self) -> None:
        self._parts: dict[tuple[int, str], dict[str, Alarm]] = {}

    def hear(self, area: Area, given: Alarm) -> Alarm:
        part = area.chart.for_network(given)
        parts = self._parts.setdefault(key := (part.kind, part.subject_id), {})
        parts[area.id] = part
        if not part.standing:
            del parts[area.id]
        if not parts:
            del self._parts[key]
            return part
        first, *others = parts.values()
        whole = copy_of(first)
        whole.track.extend(span for other in others for span in other.track)
        return whole
