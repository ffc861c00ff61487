"""What each train was allowed, and the checks on it: overrun, overspeed, and an authority over a vehicle."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.onboard.v1.onboard_pb2 import PositionReports
from rca_api.safety_logic.v1.safety_logic_pb2 import RESPONSIBILITY_ON_SIGHT, Authority, Restriction
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_lab.monitor.findings import AUTHORITY_OVER_VEHICLE, OVERRUN, OVERSPEED, Finding
from rca_lab.monitor.world import Body, World, place
from rca_topology import Course, Extent, Pose, Span
from rca_topology.wire import read_extent, read_spans

ROLL_AWAY_MM = 2_000
"""How far a train that has to stand may move before its brakes hold it (D_NVROLL)."""
WEAKEST_BRAKE_MPS2 = 0.25
BUILD_UP_S = 8


def intervention_margin_mps(limit_mps: float) -> float:
    """dV_ebi of SUBSET-026 A.3.1: 7.5 km/h up to 110 km/h, rising to 15 km/h at 210 km/h."""
    return (7.5 + 7.5 * min(max((limit_mps * 3.6 - 110) / 100, 0), 1)) / 3.6


@dataclass
class Allowed:
    track: Extent = field(default_factory=Extent)
    """Up to the supervised location."""
    authority: Authority = field(default_factory=Authority)
    standing: Extent = field(default_factory=Extent)
    """Where it stood when it was left without an authority ahead of it."""
    surely_fine_mps: float = 0.0
    """A slower train is within the margin of every limit on that track, and needs no closer look."""
    front_mm: int | None = None
    """Where on that track `supervise` last found the train's front."""


class Authorities:
    def __init__(self, world: World, settings: Settings) -> None:
        self._world = world
        self._on_sight_mps = settings.safety_logic.on_sight_speed_mps
        self.trains: dict[str, Train] = {}
        self._allowed: dict[str, Allowed] = {}
        self._emergencies: dict[str, Authority] = {}
        """Those that their trains have not yet reported to hold."""
        self._restrictions: dict[str, tuple[list[Span], float, set[str]]] = {}
        """Each one's track and speed, and the trains that were already authorised over it when it was set."""

    def restrict(self, restriction: Restriction) -> None:
        self._restrictions.pop(restriction.id, None)
        if area := read_spans(restriction.area):
            earlier = {name for name, allowed in self._allowed.items() if allowed.track.crossings(area)}
            self._restrictions[restriction.id] = (area, restriction.speed_mps, earlier)

    def hear_reports(self, reports: PositionReports) -> None:
        """A train that has taken an emergency authority may overrun it, but only by the way that it needs to stop."""
        for report in reports.reports if self._emergencies else ():
            name, emergency = report.train_id, self._emergencies.get(report.train_id)
            if emergency and report.authority_number >= emergency.number:
                del self._emergencies[name]
                allowed, body = self._allowed.get(name), self._world.bodies.get(name)
                if allowed and body and (front_mm := allowed.track.distance_to(body.extent.end)) is not None:
                    cut = read_extent([*emergency.extent, *emergency.overlap])
                    end_mm = (allowed.track.distance_to(cut.end) or 0) if cut else 0
                    allowed.track = allowed.track.part(
                        0, max(end_mm, front_mm + self._stopping_mm(name, body, allowed))
                    )

    def _stopping_mm(self, name: str, body: Body, allowed: Allowed) -> int:
        """Generous, so that it holds for any brake: the monitor knows no braking curves."""
        kind, speed_mps = self.trains[name].type, abs(body.speed_mps)
        slope = min((value for _, _, value in self._world.network.gradients_along(allowed.track)), default=0)
        rate_mps2 = (
            min(kind.deceleration_mps2, WEAKEST_BRAKE_MPS2) if kind.HasField("brakes") else kind.deceleration_mps2
        )
        rate_mps2 = max(0.01, rate_mps2 + min(0, slope) / 100)
        return ROLL_AWAY_MM + round(1000 * (speed_mps + 1) * (BUILD_UP_S + (speed_mps + 1) / (2 * rate_mps2)))

    def astray(self, reported_rear: Callable[[str], Pose | None]) -> Iterator[tuple[str, Body, Extent]]:
        """Each body that has an end outside the track that it was allowed, with that track. Ask after `supervise`."""
        for name, body in self._world.bodies.items():
            if not (allowed := self._allowed.get(name)):
                yield name, body, self._still_held(body.parted_from_id, reported_rear(body.parted_from_id))
            elif allowed.front_mm is None or allowed.track.distance_to(body.extent.start) is None:
                yield name, body, allowed.track

    def _still_held(self, train_id: str, rear: Pose | None) -> Extent:
        """A part that has broken off is within its train's authority until the trackside takes that train's rear to
        have passed it. Only then can the track be released."""
        track = self._allowed[train_id].track if train_id in self._allowed else Extent()
        rear_mm = track.distance_to(rear) if track and rear else None
        return Extent() if rear_mm is None else track.part(rear_mm)

    def issue(self, authority: Authority) -> Iterator[Finding]:
        """Check 4: a full-supervision authority is issued over another vehicle."""
        name, extent = authority.train_id, read_extent(authority.extent)
        if name not in self.trains or not self._world.network.contains(
            track := extent + read_extent(authority.overlap)
        ):
            return
        body = self._world.bodies.get(name)
        front_mm = (extent.distance_to(body.extent.end) if body else 0) if extent else None
        start, modes = 0, authority.modes[:]
        for step in modes:
            if step.mode != RESPONSIBILITY_ON_SIGHT:
                # An emergency authority that ends behind the train's front authorises nothing.
                passed_mm = (extent.length_mm if authority.emergency else 0) if front_mm is None else front_mm
                with_overlap = step.end_mm >= extent.length_mm and not authority.emergency
                supervised = track.part(max(start, passed_mm), None if with_overlap else step.end_mm)
                for other in self._world.on(supervised):
                    if other != name:
                        yield Finding(
                            AUTHORITY_OVER_VEHICLE, (name, other), f"{name} has full supervision over {other}"
                        )
            start = step.end_mm
        # A train cannot be blamed for passing an end that was moved towards it without asking.
        if authority.emergency:
            self._emergencies[name] = authority
        else:
            self._emergencies.pop(name, None)
            limits = [speed for _, _, speed in self._world.network.speeds_along(track)]
            limits += [step.speed_mps for step in authority.speeds[:]]
            limits += [self._on_sight_mps for step in modes if step.mode == RESPONSIBILITY_ON_SIGHT]
            lowest_mps = min([self.trains[name].type.max_speed_mps, *limits]) if track else 0.0
            fine_mps = lowest_mps + intervention_margin_mps(lowest_mps)
            self._allowed[name] = Allowed(track, authority, self._standing_room(body) if body else Extent(), fine_mps)

    def supervise(self) -> Iterator[Finding]:
        """Check 3: a train is beyond its supervised location, or too fast by more than the intervention margin."""
        if not self._allowed.keys() <= self._world.bodies.keys():
            self._allowed = {name: allowed for name, allowed in self._allowed.items() if name in self._world.bodies}
        for name, body in self._world.bodies.items():
            if name not in self.trains:
                continue
            if name not in self._allowed:
                self._allowed[name] = Allowed(standing=self._standing_room(body))
            allowed, front = self._allowed[name], body.front
            allowed.front_mm = front_mm = allowed.track.distance_to(front)
            if front_mm is None and allowed.standing.distance_to(front) is None:
                yield Finding(OVERRUN, (name,), f"{name} is beyond its supervised location, on {place(front)}")
            if abs(body.speed_mps) > allowed.surely_fine_mps or self._restrictions:
                limit_mps = self._limit_mps(name, body, allowed, front_mm)
                if abs(body.speed_mps) > limit_mps + intervention_margin_mps(limit_mps):
                    speeds = f"{abs(body.speed_mps) * 3.6:.0f} km/h where {limit_mps * 3.6:.0f} km/h is allowed"
                    yield Finding(OVERSPEED, (name,), f"{name} runs at {speeds}, on {place(front)}")

    def _standing_room(self, body: Body) -> Extent:
        """Beyond a border the neighbour's authority holds, up to the border."""
        network, front = self._world.network, body.extent.end
        if network.edges[front.edge].outside:
            return Extent([network.span(Course(front.edge, front.up))])
        return body.extent + network.ahead(front, ROLL_AWAY_MM)

    def _limit_mps(self, name: str, body: Body, allowed: Allowed, front_mm: int | None) -> float:
        limits = [self.trains[name].type.max_speed_mps]
        limits += [speed for _, _, speed in self._world.network.speeds_along(body.extent)]
        for area, speed_mps, earlier in self._restrictions.values():
            if name not in earlier and body.extent.crossings(area):
                limits.append(speed_mps)
        if front_mm is not None:
            start = 0
            for step in allowed.authority.speeds:
                if start < front_mm and step.end_mm > front_mm - body.extent.length_mm:
                    limits.append(step.speed_mps)
                start = step.end_mm
            mode = next((step.mode for step in allowed.authority.modes if step.end_mm >= front_mm), None)
            if mode == RESPONSIBILITY_ON_SIGHT:
                limits.append(self._on_sight_mps)
        return min(limits)
