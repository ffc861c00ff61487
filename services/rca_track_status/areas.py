"""Unknown areas: track of any extent that may hold a vehicle which does not report."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology import AreaIndex, Network, Span, merged, overlap, subtract
from rca_topology.wire import write_spans
from rca_track_status.bulletin import Bulletin


class Origin(Enum):
    """What made an area. The value begins its id, except for the dispatcher's."""

    START_UP = "start-up"
    DETECTION = "ttd"
    SILENCE = "silent"
    END_OF_MISSION = "ended"
    TRAIL = "trail"
    UNFITTED = "unfitted"
    ESTIMATE = "estimate"
    SHUNTING = "shunting"
    SHUNTED = "shunted"
    DISPATCHER = "dispatcher"

    def area_id(self, name: str) -> str:
        return f"{self.value}/{name}"


@dataclass(slots=True, eq=False)
class Area:
    id: str
    origin: Origin
    reason: str
    train_id: str = ""
    sweepable: bool = True
    attached: bool = False
    """Whether it still grows or moves with its train, so that being short does not clear it."""
    track: list[Span] = field(default_factory=list)

    @property
    def is_dispatchers(self) -> bool:
        """Whether it outlasts a free TTD."""
        return self.origin in (Origin.DISPATCHER, Origin.ESTIMATE, Origin.SHUNTING)

    def to_wire(self) -> pb.UnknownArea:
        return pb.UnknownArea(
            id=self.id,
            area=write_spans(self.track),
            reason=self.reason,
            sweepable=self.sweepable,
            train_id=self.train_id,
        )


class Areas:
    """An area exists while it has track."""

    def __init__(self, network: Network, bulletin: Bulletin, shortest_vehicle_mm: int) -> None:
        self._network = network
        self._bulletin = bulletin
        self._shortest_vehicle_mm = shortest_vehicle_mm
        self._areas: dict[str, Area] = {}
        self._index: AreaIndex[str] = AreaIndex()
        self.changed: list[Span] = []
        """The track that has joined or left an area, until its reader empties the list."""

    def __iter__(self) -> Iterator[Area]:
        return iter(list(self._areas.values()))

    def __bool__(self) -> bool:
        return bool(self._areas)

    def get(self, area_id: str) -> Area | None:
        return self._areas.get(area_id)

    def on(self, track: Iterable[Span]) -> list[Area]:
        return [self._areas[area_id] for area_id in self._index.touching(track)] if self._areas else []

    def put(self, area: Area, track: Iterable[Span]) -> None:
        spans = merged(track)
        if spans == area.track:
            return
        self.changed += subtract(spans, area.track) + subtract(area.track, spans)
        area.track = spans
        if spans:
            self._areas[area.id] = area
            self._index.put(area.id, spans)
        else:
            del self._areas[area.id]
            self._index.discard(area.id)
        self._bulletin.area(area.to_wire())

    def extend(self, area: Area, track: Iterable[Span]) -> None:
        self.put(area, [*area.track, *track])

    def remove(self, area_id: str) -> None:
        if area := self._areas.get(area_id):
            self.put(area, ())

    def clear(self, track: Iterable[Span], which: Callable[[Area], bool]) -> None:
        """Takes track out of some areas, and with it any remnant too short for a vehicle (ENG-Generic-4)."""
        spans = list(track)
        cut = [area for area in self.on(spans) if which(area)]
        for area in cut:
            self.put(area, subtract(area.track, spans))
        for area in cut:
            for span in area.track:
                if span.length_mm < self._shortest_vehicle_mm and (remnant := self._short_patch(span)):
                    for holder in self.on(remnant):
                        self.put(holder, subtract(holder.track, remnant))

    def _short_patch(self, seed: Span) -> list[Span]:
        """The unknown track that hangs together with a span, unless it may hold a vehicle or a part of one."""
        patch = [seed]
        while sum(span.length_mm for span in patch) < self._shortest_vehicle_mm:
            around = merged(piece for span in patch for piece in widened(self._network, span, 1))
            areas = self.on(around)
            if any(area.attached or not area.sweepable for area in areas):
                break
            if any(self._network.edges[span.edge].outside for span in around):
                break
            grown = merged([*patch, *(span for area in areas for span in area.track if overlap([span], around))])
            if grown == patch:
                return patch
            patch = grown
        return []


def widened(network: Network, span: Span, margin_mm: int) -> Iterator[Span]:
    """A span and the track within a margin of its ends, over every leg."""
    yield span
    for pose in (span.end, span.start.turned()):
        yield from (near for _, near in network.reach(pose, margin_mm))
