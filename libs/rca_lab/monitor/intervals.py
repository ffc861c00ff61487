"""The check on the vehicle locators."""

from collections.abc import Iterator

from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fix, Fixes
from rca_lab.monitor.findings import OUTSIDE_SAFE_INTERVAL, Finding
from rca_lab.monitor.world import Body, World, place
from rca_topology import Pose
from rca_topology.wire import read_pose

REMEMBERED_TICKS = 3000
"""Under a paced clock a locator may lag; a fix that is older than this many ticks cannot be checked."""


class Intervals:
    def __init__(self, world: World) -> None:
        self._world = world
        self._history: dict[int, dict[str, Body]] = {}

    def remember(self, time_ms: int) -> None:
        self._history[time_ms] = self._world.bodies
        if len(self._history) > REMEMBERED_TICKS:
            del self._history[next(iter(self._history))]

    def judge(self, fixes: Fixes) -> Iterator[Finding]:
        """Check 6: a true position lies outside the locator's safe interval."""
        bodies = self._history.pop(fixes.time_ms, {})
        for fix in fixes.fixes[:]:
            if not (body := bodies.get(fix.train_id)) or not (estimates := fix.fronts[:]):
                continue
            for estimate in estimates:
                if self._covers(fix, estimate, body.front):
                    break
            else:
                claimed = f"{place(read_pose(estimates[0]))} (-{fix.behind_mm / 1000:g} m, +{fix.ahead_mm / 1000:g} m)"
                message = f"{fix.train_id} is on {place(body.front)}, but its locator says {claimed}"
                yield Finding(OUTSIDE_SAFE_INTERVAL, (fix.train_id,), message)

    def _covers(self, fix: Fix, given: topology.Pose, front: Pose) -> bool:
        edge, offset_mm, up = front
        if given.edge_id == edge and (given.direction != topology.DIRECTION_DOWN) == up:
            ahead_mm = offset_mm - given.offset_mm if up else given.offset_mm - offset_mm
            if -fix.behind_mm <= ahead_mm <= fix.ahead_mm:
                return True
        estimate = read_pose(given)
        network = self._world.network
        return estimate.edge in network.edges and (
            network.distance(estimate, front, fix.ahead_mm) is not None
            or network.distance(front, estimate, fix.behind_mm) is not None
        )
