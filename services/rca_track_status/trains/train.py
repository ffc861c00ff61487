"""What the trackside knows of one train."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from rca_api.onboard.v1.onboard_pb2 import PositionReport
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology import Extent, Span
from rca_topology.wire import add_spans
from rca_track_status.trains.authority import Authorities, Authority
from rca_track_status.trains.way import Way


@dataclass(slots=True, eq=False)
class Train:
    """Its distances are along its `way`."""

    id: str
    report: PositionReport
    reported_ms: int
    """When its last report was measured."""
    detectable_ms: int
    """From when the TTDs under it must show it. It may have reported before they could."""
    unfitted: bool
    way: Way
    rear_mm: int = 0
    front_mm: int = 0
    location: Extent = field(default_factory=Extent)
    """From `rear_mm` to `front_mm`."""
    min_front_mm: int = 0
    max_front_mm: int = 0
    detected_front_mm: int | None = None
    """How far train detection has shown it to have come, where that is ahead of its reports."""
    ttds: list[str] = field(default_factory=list)
    """The TTDs on which it may be, free ones included; for an unfitted train, those that it is followed onto."""
    detected_on: set[str] = field(default_factory=set)
    """The TTDs that became occupied as an unfitted train reached them."""
    authorities: Authorities = field(default_factory=Authorities)
    integer: bool = False
    confirmed_ms: int = 0
    """When its wait integrity timer last started."""
    may_have_parted: bool = False
    """Whether it has lost its integrity or changed its length, and not been confirmed since."""
    connected: bool = True
    ended: bool = False

    @classmethod
    def starting(cls, report: PositionReport, way: Way, reported_ms: int, detectable_ms: int) -> "Train":
        return cls(report.train_id, report, reported_ms, detectable_ms, report.kind == TRAIN_KIND_UNFITTED, way)

    @property
    def min_rear_mm(self) -> int:
        """The min safe rear end of its last report."""
        return self.min_front_mm - self.report.length_mm

    @property
    def max_rear_mm(self) -> int:
        return self.max_front_mm - self.report.length_mm

    def still_authorised(self) -> list[Extent]:
        """From its rear to the danger point, for each authority that it may hold."""
        return [authority.reach.part(authority.used_mm(self.location)) for authority in self.authorities]

    def is_authorised_onto(self, track: Iterable[Span]) -> bool:
        return any(self._authorised_ranges(track))

    def has_full_supervision_onto(self, track: Iterable[Span]) -> bool:
        return any(authority.is_full_supervision(near, far) for authority, near, far in self._authorised_ranges(track))

    def _authorised_ranges(self, track: Iterable[Span]) -> Iterator[tuple[Authority, int, int]]:
        spans = list(track)
        for authority in self.authorities:
            used_mm = authority.used_mm(self.location)
            for near, far in authority.reach.crossings(spans):
                if max(near, used_mm) < min(far, authority.end_mm):
                    yield authority, max(near, used_mm), min(far, authority.end_mm)

    def write(self, into: pb.TrainLocation) -> None:
        report = self.report
        into.train_id, into.kind, into.length_mm = self.id, report.kind, report.length_mm
        add_spans(into.extent, self.location.spans)
        into.front_doubt_mm = max(0, self.front_mm - max(self.min_front_mm, self.rear_mm))
        into.integer, into.integrity_lost, into.connected = self.integer, self.may_have_parted, self.connected
        into.speed_mps, into.mode, into.authority_number = report.speed_mps, report.mode, report.authority_number

    def to_wire(self) -> pb.TrainLocation:
        self.write(location := pb.TrainLocation())
        return location
