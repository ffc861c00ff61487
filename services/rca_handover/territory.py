"""The areas of control as the handover service knows them, and the ways from one into another."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from google.protobuf.message import Message

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.safety_logic.v1.safety_logic_pb2 import Restriction
from rca_core import Railway
from rca_core.chart import Chart
from rca_core.envelopes import to_area
from rca_topology import AreaIndex, Extent, Pose, Span
from rca_topology.wire import read_pose, read_spans


@dataclass(eq=False)
class Area:
    id: str
    chart: Chart
    heard_ms: int
    """When its safety logic last gave a life sign, by the area's own clock."""
    silent: bool = False
    """Whether that is so long ago that it is asked for nothing."""
    lost: bool = False
    """Whether that is so long ago that its authorities count no more (T_NVCONTACT)."""
    awaits_initialisation: bool = False
    beyond: dict[str, "Gate"] = field(default_factory=dict)
    """By each of its edges that stand for a neighbour's track."""


@dataclass(eq=False)
class Gate:
    """A cut, passed in one direction. One train at a time is handed over there."""

    id: str
    source: Area
    target: Area
    before: Pose
    after: Pose
    """The border, on the track of each area and facing as the train does."""
    inbound: Span
    outbound: Span
    """The edge beyond the border in the target's layout, and in the source's."""
    speed_mps: float
    """Of the inbound edge."""
    exit_speed_mps: float
    last_track: Extent
    first_track: Extent
    """A millimetre on each side."""
    run_on: Extent
    """Where a platform lies just before the border: a millimetre and a risk buffer of the plain track beyond it."""
    train_id: str = ""


class Crossing(NamedTuple):
    at_mm: int
    gate: Gate


class Territory:
    def __init__(self, railway: Railway, partition: pb.Partition, now_ms: int, emit: Callable[[Message], None]) -> None:
        self.railway = railway
        self.emit = emit
        self.start_ms = self.now_ms = now_ms
        self.areas = {area.id: Area(area.id, Chart(area.parts), now_ms) for area in partition.areas}
        self.restricted: AreaIndex[tuple[str, float]] = AreaIndex()
        """The track of each restriction, by its id and speed."""
        self.owners: dict[str, list[Area]] = {}
        """By the id of a field element, DPS group, section or zone."""
        for area in partition.areas:
            for name in dict.fromkeys(area.element_ids):
                self.owners.setdefault(name, []).append(self.areas[area.id])
        self._track = AreaIndex((area.id, area.chart.track) for area in self.areas.values())
        self.gates = [
            self._gate(cut.id, source, target, partition)
            for cut in partition.cuts
            for source, target in ((cut.one, cut.other), (cut.other, cut.one))
        ]
        self._gates_from: dict[str, list[Gate]] = {}
        for gate in self.gates:
            self._gates_from.setdefault(gate.before.edge, []).append(gate)

    def send(self, area: Area, entry: Message) -> None:
        self.emit(to_area(area.id, entry))

    def areas_on(self, track: Iterable[Span]) -> list[Area]:
        return [self.areas[name] for name in self._track.touching(track)]

    def restrict(self, restriction: Restriction) -> None:
        for key in [key for key in self.restricted if key[0] == restriction.id]:
            self.restricted.discard(key)
        if restriction.area and restriction.speed_mps:
            self.restricted.put((restriction.id, restriction.speed_mps), read_spans(restriction.area))

    def lowest_speed_mps(self, track: Extent) -> float:
        line = (speed for _, _, speed in self.railway.network.speeds_along(track))
        return min([*line, *(speed for _, speed in self.restricted.touching(track))])

    def crossings(self, extent: Extent) -> list[Crossing]:
        """The borders that an extent passes, in order. One at which it only begins or ends is not among them."""
        found = [
            Crossing(at_mm, gate)
            for start, span in extent.measured()
            for gate in self._gates_from.get(span.edge, ())
            if span.up == gate.before.up and span.low_mm <= gate.before.offset_mm <= span.high_mm
            if 0 < (at_mm := start + span.along(gate.before.offset_mm)) < extent.length_mm
        ]
        return sorted(found, key=lambda crossing: crossing.at_mm)

    def _gate(self, name: str, source: pb.Side, target: pb.Side, partition: pb.Partition) -> Gate:
        network = self.railway.network
        before, after = read_pose(source.pose).turned(), read_pose(target.pose)
        last, first = network.behind(before, 1), network.ahead(after, 1)
        gate = Gate(
            name,
            self.areas[source.area_id],
            self.areas[target.area_id],
            before,
            after,
            Span(f"{name}.in", 0, partition.approach_mm),
            Span(f"{name}.out", 0, partition.reach_mm),
            network.speeds_along(first)[0][2],
            network.speeds_along(last)[0][2],
            last,
            first,
            network.ahead(after, 1 + self.railway.settings.safety_logic.risk_buffer_mm)
            if source.has_platform
            else Extent(),
        )
        gate.source.beyond[gate.outbound.edge] = gate.target.beyond[gate.inbound.edge] = gate
        return gate
