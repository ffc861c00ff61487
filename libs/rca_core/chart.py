"""Positions in an area of control, and the same positions on the whole network.

They differ only on an edge that is cut, of which an area's layout has its own part as an edge.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from google.protobuf.message import Message

from rca_api.handover.v1.handover_pb2 import Part
from rca_api.topology.v1 import topology_pb2 as topology
from rca_topology import Pose, Span
from rca_topology.wire import add_spans, read_pose, read_spans

Entry = TypeVar("Entry", bound=Message)


class Chart:
    def __init__(self, parts: Iterable[Part]) -> None:
        self._origins = {part.edge_id: read_spans([part.span])[0] for part in parts}
        self._parts: dict[str, list[tuple[str, int, int]]] = {}
        for name, (edge, low, high, _) in self._origins.items():
            self._parts.setdefault(edge, []).append((name, low, high))

    @property
    def track(self) -> list[Span]:
        """All of the area, on the network."""
        return list(self._origins.values())

    def is_real(self, edge: str) -> bool:
        """False for the edges beyond a cut, which stand for the neighbour's track."""
        return edge in self._origins

    def local(self, track: Iterable[Span]) -> list[Span]:
        """As much of the network's track as is in the area."""
        return [
            Span(name, max(low, start) - start, min(high, end) - start, up)
            for edge, low, high, up in track
            for name, start, end in self._parts.get(edge, ())
            if low < end and start < high
        ]

    def on_network(self, track: Iterable[Span]) -> list[Span]:
        """Without what lies beyond a cut."""
        return [
            Span(origin.edge, origin.low_mm + low, origin.low_mm + high, up)
            for edge, low, high, up in track
            if (origin := self._origins.get(edge))
        ]

    def local_pose(self, pose: Pose) -> Pose | None:
        for name, start, end in self._parts.get(pose.edge, ()):
            if start <= pose.offset_mm <= end:
                return Pose(name, pose.offset_mm - start, pose.up)
        return None

    def pose_on_network(self, pose: Pose) -> Pose | None:
        origin = self._origins.get(pose.edge)
        return origin and Pose(origin.edge, origin.low_mm + pose.offset_mm, pose.up)

    def for_area(self, entry: Entry) -> Entry:
        """A copy of any message, with all its track and places as the area knows them."""
        return _redrawn(entry, self.local, self.local_pose)

    def for_network(self, entry: Entry) -> Entry:
        return _redrawn(entry, self.on_network, self.pose_on_network)


def copy_of(entry: Entry) -> Entry:
    copy = type(entry)()
    copy.CopyFrom(entry)
    return copy


def places_in(entry: Message) -> Iterator[Any]:
    """Each list of spans and each pose that a message holds, at any depth."""
    for field, value in entry.ListFields():
        if field.message_type in (topology.Span.DESCRIPTOR, topology.Pose.DESCRIPTOR):
            yield from value if field.is_repeated and field.message_type is topology.Pose.DESCRIPTOR else [value]
        elif field.message_type:
            for inner in value if field.is_repeated else [value]:
                yield from places_in(inner)


def _redrawn(entry: Entry, track: Callable[[Iterable[Span]], list[Span]], pose: Callable[[Pose], Pose | None]) -> Entry:
    copy = copy_of(entry)
    for place in list(places_in(copy)):
        if not isinstance(place, topology.Pose):
            spans = track(read_spans(place))
            del place[:]
            add_spans(place, spans)
        elif moved := pose(read_pose(place)):
            place.edge_id, place.offset_mm = moved.edge, moved.offset_mm
        else:
            place.Clear()
    return copy
