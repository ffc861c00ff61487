"""Point machines and derailers as they really are, and the way that they send a vehicle."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from rca_api.simulator.v1 import simulator_pb2 as pb
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.topology.v1.topology_pb2 import LIE_APPLIED, LIE_LEFT, LIE_REMOVED, LIE_RIGHT, LIE_UNSPECIFIED
from rca_core import Railway
from rca_simulator.faults import Faults
from rca_topology import Course, Extent

Lie: TypeAlias = "topology.Lie.ValueType"


@dataclass
class Machine:
    id: str
    ends: tuple[Lie, Lie]
    """It starts in the first."""
    stroke: float = 0.0
    """0 in the first end position, 1 in the second."""
    driven_to: Lie = LIE_UNSPECIFIED
    trailed: bool = False

    @property
    def lie(self) -> Lie:
        return LIE_UNSPECIFIED if self.trailed or 0 < self.stroke < 1 else self.ends[round(self.stroke)]

    def run(self, share: float, *, stuck: bool) -> None:
        """An obstruction half way stops the blades; they can still go back."""
        if self.driven_to not in self.ends or self.trailed:
            return
        moved = min(1.0, self.stroke + share) if self.driven_to == self.ends[1] else max(0.0, self.stroke - share)
        if stuck:
            moved = min(moved, 0.49) if self.stroke < 0.5 else max(moved, 0.51)
        self.stroke = round(moved, 9)


class Field:
    def __init__(self, railway: Railway, move_ms: int) -> None:
        self._network = railway.network
        self._move_ms = move_ms
        self.machines = {blades.id: Machine(blades.id, (LIE_LEFT, LIE_RIGHT)) for blades in railway.layout.blades}
        self._blades_at: dict[str, list[topology.Blades]] = defaultdict(list)
        self._derailers_on: dict[str, list[topology.Derailer]] = defaultdict(list)
        for blades in railway.layout.blades:
            self._blades_at[blades.node_id].append(blades)
        for derailer in railway.layout.derailers:
            self.machines[derailer.id] = Machine(derailer.id, (LIE_APPLIED, LIE_REMOVED))
            self._derailers_on[derailer.pose.edge_id].append(derailer)
        self._stirred = dict(self.machines)
        """Machines that are driven, or may have changed since the last tick."""

    def stir(self, element_id: str) -> Machine:
        self._stirred[element_id] = self.machines[element_id]
        return self.machines[element_id]

    def step(self, tick_ms: int, faults: Faults) -> list[Machine]:
        """Runs the motors, and returns the machines that may have changed."""
        stirred = list(self._stirred.values())
        for machine in stirred:
            machine.run(tick_ms / self._move_ms, stuck=faults.has(pb.FAULT_KIND_POINT_STUCK, machine.id))
        self._stirred = {machine.id: machine for machine in stirred if machine.driven_to}
        return stirred

    def way_on(self, course: Course, options: Sequence[Course]) -> Course | None:
        """The course onto which the blades lead; None where facing blades have no end position."""
        for blades in self._blades_at.get(self._network.node_ahead(course), ()):
            if course.edge not in (blades.left_edge_id, blades.right_edge_id):
                return next((option for option in options if option.edge == self._open_leg(blades)), None)
        return options[0]

    def force_through(self, course: Course) -> None:
        """A vehicle that comes from the closed leg of a point trails it."""
        for blades in self._blades_at.get(self._network.node_ahead(course), ()):
            if course.edge in (blades.left_edge_id, blades.right_edge_id) and course.edge != self._open_leg(blades):
                self.stir(blades.id).trailed = True

    def is_set_for(self, extent: Extent) -> bool:
        """Whether a vehicle could stand there."""
        for span, onward in zip(extent.spans, extent.spans[1:], strict=False):
            blades_here = self._blades_at.get(self._network.node_ahead(Course(span.edge, span.up)), ())
            if any(self._open_leg(blades) not in (span.edge, onward.edge) for blades in blades_here):
                return False
        return self.derails_after(extent) is None and self.derails_after(extent.turned()) is None

    def has_derailer(self, edge: str) -> bool:
        return edge in self._derailers_on

    def derails_after(self, run: Extent) -> int | None:
        """How far a vehicle's leading end gets along an extent before a derailer throws it off."""
        hits = [
            start + span.along(derailer.pose.offset_mm)
            for start, span in run.measured()
            for derailer in self._derailers_on.get(span.edge, ())
            if span.low_mm <= derailer.pose.offset_mm <= span.high_mm
            and derailer.pose.direction != (topology.DIRECTION_DOWN if span.up else topology.DIRECTION_UP)
            and self.machines[derailer.id].lie != LIE_REMOVED
        ]
        return min(hits, default=None)

    def _open_leg(self, blades: topology.Blades) -> str | None:
        return {LIE_LEFT: blades.left_edge_id, LIE_RIGHT: blades.right_edge_id}.get(self.machines[blades.id].lie)
