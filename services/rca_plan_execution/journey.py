"""One train's path, its stops on it, and how far it has come."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import accumulate
from operator import or_

from rca_api.plan_execution.v1 import plan_execution_pb2 as pb
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_plan_execution.cells import Step
from rca_plan_execution.holders import Holders
from rca_topology import Course, Extent
from rca_topology.network import Profile
from rca_topology.wire import write_spans
from rca_trackside.occupancy import Located

STANDING_ROOM_MM = 20_000
"""Beside its length and risk buffer, a waiting train takes this much: it stops short, and its position is in doubt."""


def partner_of(train: Train) -> str:
    """The train to which it couples at its last stop, if any."""
    return train.stops[-1].couples_to_id if train.stops else ""


@dataclass
class Route:
    """A path with all that is known of it beforehand. Distances count from the rear of the train's start extent."""

    path: Extent
    stops_mm: Sequence[int]
    exit_mm: int | None
    steps: Sequence[Step]
    speeds_mps: Profile
    gradients_permille: Profile
    standing_mm: int
    """The track that the train takes when it waits at the end of a step."""
    barred_ends_mm: Sequence[tuple[int, int]] = ()
    """The ranges within which its authority should not end, in order."""
    holes_mm: Sequence[tuple[int, int]] = ()
    """Where it is in an active radio hole."""
    past_stops_mm: dict[int, int] = field(default_factory=dict)
    """How far an authority runs past each stop, once that has been worked out."""

    def barred_around(self, end_mm: int) -> tuple[int, int] | None:
        return next(((near, far) for near, far in self.barred_ends_mm if near < end_mm < far), None)

    def waiting_rear_mm(self, step: int) -> int:
        end_mm = self.steps[step].end_mm
        barred = self.barred_ends_mm and (
            self.barred_around(end_mm) or self.barred_around(end_mm - STANDING_ROOM_MM * 2)
        )
        return (barred[0] if barred else end_mm) - self.standing_mm

    @cached_property
    def needs_after(self) -> list[int]:
        """For each step, all that the later ones need."""
        return [*reversed(list(accumulate((step.needs for step in reversed(self.steps[1:])), or_))), 0]

    @cached_property
    def courses(self) -> dict[Course, int]:
        """Where the path last leaves each course."""
        return {Course(span.edge, span.up): start + span.length_mm for start, span in self.path.measured()}

    @cached_property
    def _ends_mm(self) -> list[int]:
        return [step.end_mm for step in self.steps]

    def step_before(self, distance_mm: int) -> int:
        """The step that holds the track just before a distance."""
        return bisect_left(self._ends_mm, distance_mm, 0, len(self.steps) - 1)

    def step_after(self, distance_mm: int) -> int:
        return bisect_right(self._ends_mm, distance_mm, 0, len(self.steps) - 1)

    def takes(self, first: int, last: int) -> int:
        return reduce(or_, (step.takes for step in self.steps[first : last + 1]), 0)


@dataclass
class Journey:
    train: Train
    route: Route
    rear_mm: int = 0
    front_mm: int = 0
    """The max safe front."""
    located: Located | None = None
    lead_in: Extent = field(default_factory=Extent)
    """What its location covers behind the start of its path."""
    rear_step: int = 0
    reserved_step: int = 0
    held: int = 0
    """The cells of the steps from its rear to the last one reserved."""
    next_stop: int = 0
    """The first stop that it may not yet leave."""
    arrived_ms: int | None = None
    """When it came to a stand at that stop."""
    approaches_mm: dict[tuple[int, int], int] = field(default_factory=dict)
    """Braking distances already worked out, by speed step and gradient."""
    parked: bool = False
    """Its mission is over, and it stays where it is."""
    abandoned: bool = False
    """It has failed, and ends its mission where it stands."""
    receives: bool = False
    """It will not move again, so a train that is to couple may run up to it."""
    holders: Holders | None = None
    """Where its cells are noted, once it is under way."""

    @cached_property
    def id(self) -> str:
        return self.train.id

    @cached_property
    def running(self) -> tuple[float, float, int]:
        """The train's top speed, acceleration and length."""
        kind = self.train.type
        return kind.max_speed_mps, kind.acceleration_mps2, kind.length_mm

    @cached_property
    def unfitted(self) -> bool:
        return self.train.type.kind == TRAIN_KIND_UNFITTED

    @cached_property
    def stop_count(self) -> int:
        return len(self.train.stops)

    @property
    def is_done(self) -> bool:
        """Whether it has arrived at its last stop, and ends there."""
        return self.arrived_ms is not None and self.next_stop == self.stop_count - 1 and not self.train.exit_node_id

    @cached_property
    def partner_id(self) -> str:
        return partner_of(self.train)

    @property
    def reserved_mm(self) -> int:
        return self.route.steps[self.reserved_step].end_mm

    def stretch(self, from_mm: int, to_mm: int) -> Extent:
        part = self.route.path.part(from_mm, to_mm)
        if from_mm >= 0:
            return part
        behind = self.lead_in.part(self.lead_in.length_mm + from_mm, self.lead_in.length_mm + min(to_mm, 0))
        return behind + part if to_mm > 0 else behind

    def follow(self, located: Located) -> None:
        path, extent = self.route.path, located.extent
        if self.located is None and (lead_mm := extent.distance_to(path.start)):
            self.lead_in = extent.part(0, lead_mm)
        self.located = located
        rear_mm = path.distance_to(extent.start, max(0, self.rear_mm - self.train.type.length_mm))
        if self.rear_mm <= 0 and (behind_mm := extent.distance_to(path.start)) is not None:
            rear_mm = -min(behind_mm, self.lead_in.length_mm)
        if rear_mm is not None:
            self.rear_mm, self.front_mm = rear_mm, rear_mm + extent.length_mm
            self.hold(self.route.step_after(rear_mm), self.reserved_step)

    def hold(self, rear_step: int, reserved_step: int) -> None:
        reserved_step = max(rear_step, reserved_step)
        if rear_step != self.rear_step or reserved_step != self.reserved_step or not self.held:
            self.rear_step, self.reserved_step = rear_step, reserved_step
            self.held = self.route.takes(rear_step, reserved_step)
            if self.holders:
                self.holders.note(self.id, self.held)

    def profile(self) -> pb.JourneyProfile:
        return pb.JourneyProfile(
            train_id=self.id,
            path=write_spans(self.route.path),
            stops=[pb.StoppingPoint(stop_index=index, at_mm=at) for index, at in enumerate(self.route.stops_mm)],
            exit_mm=self.route.exit_mm,
        )
