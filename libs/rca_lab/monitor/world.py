"""The ground truth, and the two checks that need nothing else: collision and derailment."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.topology.v1 import topology_pb2 as topology
from rca_lab.monitor.findings import COLLISION, DERAILMENT, Finding
from rca_topology import AreaIndex, Course, Extent, Network, Pose
from rca_topology.wire import read_extent, read_spans


@dataclass(slots=True)
class Body:
    extent: Extent
    front: Pose
    speed_mps: float
    derailed: bool
    parted_from_id: str


def place(pose: Pose) -> str:
    return f"{pose.edge} at {pose.offset_mm / 1000:.0f} m"


class World:
    def __init__(self, layout: topology.Layout) -> None:
        self.network = Network(layout)
        self.bodies: dict[str, Body] = {}
        self._on_edge: dict[str, list[tuple[int, int, str]]] = {}
        """(low_mm, high_mm, the body's name)."""
        self._lies: dict[str, topology.Lie.ValueType] = {}
        self._fouling = AreaIndex((section.id, read_spans(section.extent)) for section in layout.allocation_sections)
        self._opposing = {section.id: list(section.opposing_ids) for section in layout.allocation_sections}
        self._blades_at: dict[str, list[topology.Blades]] = defaultdict(list)
        self._derailers_on: dict[str, list[topology.Derailer]] = defaultdict(list)
        for blades in layout.blades:
            self._blades_at[blades.node_id].append(blades)
        for derailer in layout.derailers:
            self._derailers_on[derailer.pose.edge_id].append(derailer)

    def update(self, truth: GroundTruth) -> None:
        bodies: dict[str, Body] = {}
        on_edge: dict[str, list[tuple[int, int, str]]] = {}
        self.bodies, self._on_edge = bodies, on_edge
        for vehicle in truth.vehicles[:]:
            name, extent = vehicle.id, read_extent(vehicle.extent)
            bodies[name] = Body(extent, extent.end, vehicle.speed_mps, vehicle.derailed, vehicle.parted_from_id)
            for edge, low, high, _ in extent.spans:
                if edge in on_edge:
                    on_edge[edge].append((low, high, name))
                else:
                    on_edge[edge] = [(low, high, name)]
        for element in truth.elements[:]:
            self._lies[element.element_id] = element.lie

    def remove(self, name: str) -> None:
        """The simulator lifts a train off the track between two ticks."""
        self.bodies = {other: body for other, body in self.bodies.items() if other != name}

    def on(self, track: Extent) -> list[str]:
        """The bodies that lie on some track."""
        return [
            name
            for edge, near, far, _ in track.spans
            for low, high, name in self._on_edge.get(edge, ())
            if max(low, near) < min(high, far) and name in self.bodies
        ]

    def collisions(self) -> Iterator[Finding]:
        """Check 1: vehicles overlap, or foul each other."""
        for edge, spans in self._on_edge.items():
            if len(spans) > 1:
                spans.sort()
                for index, (_, high, first) in enumerate(spans, 1):
                    while index < len(spans) and spans[index][0] < high:
                        low, _, second = spans[index]
                        index += 1
                        if first != second:
                            message = f"{first} and {second} overlap on {place(Pose(edge, low, True))}"
                            yield Finding(COLLISION, tuple(sorted((first, second))), message)
        fouling: dict[str, list[str]] = defaultdict(list)
        for name, body in self.bodies.items() if self._fouling else ():
            for section in self._fouling.touching(body.extent.spans):
                fouling[section].append(name)
        for section, names in fouling.items():
            for first in names:
                for second in (name for other in self._opposing[section] for name in fouling.get(other, ())):
                    if first < second:
                        yield Finding(COLLISION, (first, second), f"{first} and {second} foul each other at {section}")

    def derailments(self) -> Iterator[Finding]:
        """Check 2: a vehicle on a moving or wrongly set point or an applied derailer, or off the end of the track."""
        for name, body in self.bodies.items():
            spans = body.extent.spans
            if len(spans) == 1 and spans[0].edge not in self._derailers_on and not body.derailed:
                continue
            if cause := self._wrong_blades(body) or self._applied_derailer(body):
                yield Finding(DERAILMENT, (name,), f"{name} is on {cause}")
            elif body.derailed:
                yield Finding(DERAILMENT, (name,), f"{name} ran off the rails on {place(body.extent.end)}")

    def is_caught(self, name: str) -> bool:
        """Whether a derailer or a buffer stop has stopped a vehicle, as they are there to do."""
        body = self.bodies[name]
        ends = (body.extent.end, body.extent.start.turned())
        at_buffer = any(
            not self.network.rest_of_edge(end).length_mm and not self.network.after(Course(end.edge, end.up))
            for end in ends
        )
        return body.derailed and not self._wrong_blades(body) and (at_buffer or bool(self._applied_derailer(body)))

    def _wrong_blades(self, body: Body) -> str:
        for one, other in pairwise(body.extent.spans):
            for blades in self._blades_at.get(self.network.node_ahead(Course(one.edge, one.up)), ()):
                legs = {topology.LIE_LEFT: blades.left_edge_id, topology.LIE_RIGHT: blades.right_edge_id}
                if (leg := legs.get(self._lies.get(blades.id, topology.LIE_UNSPECIFIED))) not in (one.edge, other.edge):
                    return f"{blades.id}, which {'lies the other way' if leg else 'has no end position'}"
        return ""

    def _applied_derailer(self, body: Body) -> str:
        for span in body.extent.spans:
            for derailer in self._derailers_on.get(span.edge, ()):
                under = span.low_mm <= derailer.pose.offset_mm <= span.high_mm
                if under and self._lies.get(derailer.id) != topology.LIE_REMOVED:
                    return f"the applied derailer {derailer.id}"
        return ""
