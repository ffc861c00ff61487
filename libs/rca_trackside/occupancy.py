"""What track status has said: where trains are, and which track is not known to be free."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_api.topology.v1.topology_pb2 import EDGE_ROLE_INBOUND
from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_core import Railway
from rca_topology import AreaIndex, Extent, Span
from rca_topology.wire import read_extent, read_spans


class Kind(StrEnum):
    TRAIN = "train"
    SECTION = "section"
    AREA = "unknown area"


class Obstacle(NamedTuple):
    kind: Kind
    id: str

    def __str__(self) -> str:
        return f"{self.kind.value} {self.id}"


@dataclass(frozen=True, slots=True)
class Located:
    """A train as the trackside knows it: a resolved movable object in RCA.Doc.62."""

    extent: Extent
    report: pb.TrainLocation

    @property
    def unfitted(self) -> bool:
        return self.report.kind == TRAIN_KIND_UNFITTED

    @property
    def min_front_mm(self) -> int:
        """From its safe rear to its min safe front."""
        return max(0, self.extent.length_mm - max(0, self.report.front_doubt_mm))

    @property
    def stop_from_mm(self) -> int:
        """The earliest place at which an authority can end. An unfitted train may be anywhere in its TTD."""
        return self.min_front_mm if self.unfitted else self.extent.length_mm


class Occupancy:
    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self.trains: dict[str, Located] = {}
        self.sections: dict[str, pb.SectionStatus] = {}
        self.unknown_areas: dict[str, pb.UnknownArea] = {}
        self._obstacles = AreaIndex((Obstacle(Kind.SECTION, name), railway.sections[name]) for name in railway.sections)
        self._entered_free: dict[str, str] = {}
        """Section -> the train that found it free and has had it to itself since: nothing is ahead of it there."""
        self._inbound = {edge.id for edge in railway.network.edges.values() if edge.role == EDGE_ROLE_INBOUND}

    def apply(self, update: pb.TrackStatusUpdate) -> list[Obstacle]:
        """Returns the obstacles that are new or changed."""
        changed = []
        for name in update.removed_train_ids[:]:
            self.trains.pop(name, None)
            self._obstacles.discard(Obstacle(Kind.TRAIN, name))
        sections, areas = update.sections[:], update.unknown_areas[:]
        for status in {status.section_id: status for status in sections}.values() if sections else ():
            if status.section_id in self._railway.sections and self._apply_section(status):
                changed.append(Obstacle(Kind.SECTION, status.section_id))
        for area in {area.id: area for area in areas}.values() if areas else ():
            self.unknown_areas.pop(area.id, None)
            self._obstacles.discard(obstacle := Obstacle(Kind.AREA, area.id))
            if spans := self._on_track(read_spans(area.area)):
                self.unknown_areas[area.id] = area
                self._obstacles.put(obstacle, spans)
                changed.append(obstacle)
        for report in update.trains[:]:
            name, extent = report.train_id, read_extent(report.extent)
            if extent.length_mm > 0 and self._railway.network.contains(extent.spans):
                before, self.trains[name] = self.trains.get(name), Located(extent, report)
                if not before or before.extent.spans != extent.spans:
                    self._obstacles.put(obstacle := Obstacle(Kind.TRAIN, name), extent)
                    changed.append(obstacle)
        return changed

    def __contains__(self, obstacle: Obstacle) -> bool:
        return obstacle in self._obstacles

    def area_of(self, obstacle: Obstacle) -> tuple[Span, ...]:
        return self._obstacles[obstacle]

    def trains_of(self, obstacle: Obstacle) -> list[str]:
        """The trains that track status names for an obstacle."""
        if obstacle.kind is Kind.TRAIN:
            return [obstacle.id]
        if obstacle.kind is Kind.AREA:
            train = self.trains.get(self.unknown_areas[obstacle.id].train_id)
            return [train.report.train_id] if train and train.unfitted else []
        return list(status.train_ids) if (status := self.sections.get(obstacle.id)) else []

    def describe(self, obstacle: Obstacle) -> str:
        if obstacle.kind is Kind.AREA:
            return f"{obstacle} ({self.unknown_areas[obstacle.id].reason})"
        if obstacle.kind is Kind.TRAIN:
            return str(obstacle)
        trains = self.trains_of(obstacle)
        return f"{obstacle} (holding {' and '.join(trains)})" if trains else f"{obstacle} (unknown)"

    def on(self, area: Iterable[Span], train_id: str | None = None) -> list[Obstacle]:
        """What is or may be on an area, other than a train itself and the track that it is known to have to itself.

        An inbound edge is the neighbour's, who answers for all on it but the trains that report there.
        """
        found = self._obstacles.touching(area)
        return [obstacle for obstacle in found if self._hinders(obstacle, train_id)]

    def along(self, extent: Extent, train_id: str) -> list[tuple[int, int, Obstacle]]:
        """The same along an extent, with distances and in their order."""
        return [hit for hit in self._obstacles.along(extent) if self._hinders(hit[2], train_id)]

    def _hinders(self, obstacle: Obstacle, train_id: str | None) -> bool:
        if obstacle.kind is Kind.TRAIN:
            return obstacle.id != train_id
        if all(span.edge in self._inbound for span in self._obstacles[obstacle]):
            return False
        if train_id is None:
            return True
        if obstacle.kind is Kind.AREA:
            return train_id not in self.trains_of(obstacle)
        return self._entered_free.get(obstacle.id) != train_id

    def _apply_section(self, status: pb.SectionStatus) -> bool:
        name, obstacle = status.section_id, Obstacle(Kind.SECTION, status.section_id)
        self.sections[name] = status
        sole = self._entered_free.pop(name, None)
        if status.state == pb.SECTION_STATE_FREE:
            self._obstacles.discard(obstacle)
            return False
        was_free = obstacle not in self._obstacles
        if len(status.train_ids) == 1 and (was_free or sole == status.train_ids[0]):
            self._entered_free[name] = status.train_ids[0]
        if was_free:
            self._obstacles.put(obstacle, self._railway.sections[name])
        return True

    def _on_track(self, area: list[Span]) -> list[Span]:
        edges = self._railway.network.edges
        return [
            Span(edge, max(0, low), min(high, edges[edge].length_mm)) for edge, low, high, _ in area if edge in edges
        ]
