"""Vehicles that move with no authority and of which the trackside is not told: ghost trains, shadow trains, and the
part of a broken train that rolls back. Their limits are the assumptions of docs/safety-monitor.md."""

from collections import deque
from dataclasses import dataclass

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.simulator.v1.simulator_pb2 import FAULT_KIND_TTD_FAILURE
from rca_core import Railway
from rca_simulator.bodies import Bodies
from rca_simulator.body import Body
from rca_simulator.faults import Faults
from rca_simulator.granted import Granted
from rca_topology import Extent, Pose, subtract

LENGTH_MM = 12_000
CLEARANCE_MM = 10_000
"""A stray stops this far short of a junction or a TTD's limit, and a shadow train as far behind its leader."""
WARY_MM = 150_000
"""One that creeps stops when another vehicle is this near."""
ROLL_BACK_MPS = 5 / 3.6


def ghost_on(ttd: str) -> str:
    return f"ghost on {ttd}"


def shadow_of(train_id: str) -> str:
    return f"shadow of {train_id}"


@dataclass
class _Creep:
    speed_mps: float
    """Negative for backwards."""
    left_mm: int


@dataclass
class _Shadow:
    leader: Body
    delay_ms: int
    trail: deque[tuple[int, int]]
    """(when the shadow is to be there, how far the leader had come), from the moment at which it appeared."""
    start_mps: float
    border_mm: int
    limit_mm: int
    ttd: list[str]


@dataclass
class _Ghost:
    speed_mps: float
    extent: Extent
    counted_ms: int | None = None
    """When its axles were counted in."""


class Strays:
    def __init__(self, railway: Railway, settings: Settings, bodies: Bodies, granted: Granted, faults: Faults) -> None:
        self._railway = railway
        self._network = railway.network
        self._bodies = bodies
        self._faults = faults
        self._tick_s = settings.tick_ms / 1000
        self._noticed_ms = settings.object_controller.occupied_delay_ms + settings.safety_logic.input_timeout_ms + 1000
        self._granted = granted
        self.coming: dict[str, _Ghost] = {}
        self._moving: dict[str, _Creep | _Shadow] = {}

    def haunt(self, ttd: str, speed_kmh: float) -> str:
        """Why no ghost can come onto a TTD; empty if one will, as soon as no train is on it or sent onto it."""
        track = self._railway.ttds[ttd]
        junctions = [
            span
            for index in (self._railway.allocation_sections, self._railway.dps)
            for name in index.touching(track)
            for span in index[name]
        ]
        span = max(subtract(track, junctions), key=lambda span: span.length_mm, default=None)
        if not span or span.length_mm < LENGTH_MM + 2 * CLEARANCE_MM or self._network.edges[span.edge].outside:
            return f"TTD {ttd} has no plain track with room for a vehicle"
        if ghost_on(ttd) in self._bodies or ttd in self.coming:
            return f"there is a ghost on {ttd} already"
        from_mm = (span.length_mm - LENGTH_MM) // 2
        self.coming[ttd] = _Ghost(speed_kmh / 3.6, Extent([span.part(from_mm, from_mm + LENGTH_MM)]))
        return ""

    def lay(self, ttd: str) -> None:
        self.coming.pop(ttd, None)
        self.lift(ghost_on(ttd))

    def lift(self, name: str) -> None:
        self._moving.pop(name, None)
        self._bodies.remove(name)

    def shadow(self, leader: Body, delay_s: float, now_ms: int) -> None:
        """Puts a vehicle behind a train that has just appeared on an inbound edge, if that edge is long enough."""
        behind_mm = CLEARANCE_MM + round(leader.speed_mps * delay_s * 1000)
        way = self._network.behind(leader.extent.start, behind_mm + LENGTH_MM)
        if way.length_mm < behind_mm + LENGTH_MM:
            return
        body = Body(shadow_of(leader.id), way.part(0, LENGTH_MM), self._network, leader.speed_mps)
        border_mm = self._network.rest_of_edge(body.extent.end).length_mm
        inside = self._network.ahead(body.extent.end, border_mm + 1).part(border_mm)
        limit_mm = border_mm + self._room_mm(inside.start) * 2 // 3 if inside else 0
        delay_ms, ttd = round(delay_s * 1000), self._railway.ttds.touching(inside)
        self._moving[body.id] = _Shadow(
            leader, delay_ms, deque([(now_ms + delay_ms, 0)]), leader.speed_mps, border_mm, limit_mm, ttd
        )
        self._bodies.place(body)

    def roll_back(self, body: Body, distance_mm: int) -> None:
        self._moving[body.id] = _Creep(-ROLL_BACK_MPS, min(distance_mm, self._room_mm(body.extent.start.turned())))

    def step(self, now_ms: int) -> None:
        """A ghost is detected before it is in anyone's way. It turns back if a train is sent its way meanwhile."""
        for ttd, ghost in list(self.coming.items()):
            track, name = self._railway.ttds[ttd], ghost_on(ttd)
            wanted = self._granted.touches(track)
            if wanted or self._bodies.on(track) or self._faults.has(FAULT_KIND_TTD_FAILURE, ttd):
                ghost.counted_ms = None
                self._bodies.counters.follow(name, ())
            elif ghost.counted_ms is None:
                # The section must first have shown free, or nobody could tell.
                ghost.counted_ms = now_ms + self._noticed_ms
            elif now_ms >= ghost.counted_ms + self._noticed_ms:
                del self.coming[ttd]
                self._bodies.place(Body(name, ghost.extent, self._network))
                leading = ghost.extent.end if ghost.speed_mps > 0 else ghost.extent.start.turned()
                self._moving[name] = _Creep(ghost.speed_mps, self._room_mm(leading))
            elif now_ms >= ghost.counted_ms:
                self._bodies.counters.follow(name, ghost.extent.spans)

    def speed_mps(self, body: Body, now_ms: int) -> float | None:
        """A stray's speed in the coming tick; None for any other vehicle."""
        if (plan := self._moving.get(body.id)) is None:
            return None
        if isinstance(plan, _Shadow):
            return self._follow(body, plan, now_ms) / 1000 / self._tick_s
        leading = body.extent.end if plan.speed_mps > 0 else body.extent.start.turned()
        near = [span for _, span in self._network.reach(leading, WARY_MM)]
        plan.left_mm -= round(abs(plan.speed_mps) * self._tick_s * 1000)
        if plan.left_mm < 0 or not plan.speed_mps or any(other is not body for other in self._bodies.on(near)):
            del self._moving[body.id]
            return 0.0
        return plan.speed_mps

    def _follow(self, body: Body, plan: _Shadow, now_ms: int) -> int:
        """It enters a TTD at the border only while its leader is on it: else it would be a ghost there."""
        plan.trail.append((now_ms + plan.delay_ms, plan.leader.travelled_mm))
        while len(plan.trail) > 1 and plan.trail[1][0] <= now_ms:
            plan.trail.popleft()
        due_ms, leader_mm = plan.trail[0]
        wanted_mm = leader_mm + round(plan.start_mps * (plan.delay_ms - max(0, due_ms - now_ms)))
        screened = not plan.leader.gone and set(plan.ttd) & set(self._railway.ttds.touching(plan.leader.extent))
        if plan.ttd and body.travelled_mm < plan.border_mm <= wanted_mm and not screened:
            plan.limit_mm = plan.border_mm - 1
        step_mm = max(0, min(wanted_mm, plan.limit_mm) - body.travelled_mm)
        way = self._network.ahead(body.extent.end, step_mm + CLEARANCE_MM // 2)
        return 0 if any(other is not body for other in self._bodies.on(way)) else step_mm

    def _room_mm(self, pose: Pose) -> int:
        """How far a vehicle can go and stay clear of junctions, nodes and the limit of its TTD."""
        way, railway = Extent([self._network.rest_of_edge(pose)]), self._railway
        limits = [near for index in (railway.allocation_sections, railway.dps) for near, _, _ in index.along(way)]
        limits += [far for _, far, _ in railway.ttds.along(way)]
        return max(0, min([way.length_mm, *limits]) - CLEARANCE_MM)
