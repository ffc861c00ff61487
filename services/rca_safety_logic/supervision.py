"""What ends an authority early: the hazards that can arise after a grant, which RCA.Doc.62 leaves open."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_topology import overlap
from rca_trackside.flank import FlankProtection
from rca_trackside.occupancy import Obstacle
from rca_trackside.permission import Permission, RiskPath, joined, ranges, window
from rca_trackside.state import OperatingState


class Hazard(NamedTuple):
    at_mm: int
    """From the start of the permission."""
    reason: str


class Supervision:
    def __init__(self, state: OperatingState, flank: FlankProtection) -> None:
        self._state = state
        self._flank = flank

    def review(self, permission: Permission) -> tuple[Permission, Hazard | None]:
        """The permission with its risk paths as they now stand, and the first hazard on it."""
        train = self._state.located(permission.train_id)
        front_mm = train.min_front_mm
        paths, flank_hazards = self._follow_risk_paths(permission, front_mm)
        hazards = [
            *self._lost_dps(permission),
            *self._obstacles(permission, front_mm),
            *self._restrictions(permission, train.stop_from_mm),
            *flank_hazards,
        ]
        if permission.train_id in self._state.stopped:
            hazards.append(Hazard(0, "the dispatcher has stopped it"))
        if paths != list(permission.risk_paths):
            permission = replace(permission, risk_paths=paths)
        return permission, min(hazards, default=None)

    def on_sight_if_obstructed(self, permission: Permission) -> Permission:
        """For a train that stands. An obstacle may lie between its min and max safe front, where no authority can end.
        Under full supervision that would cut every extension short again."""
        train = self._state.located(permission.train_id)
        end_mm = min(train.extent.length_mm, permission.extent.length_mm)
        if all(hazard.at_mm >= end_mm for hazard in self._obstacles(permission, train.min_front_mm)):
            return permission
        supervised = window(permission.on_sight, 0, train.min_front_mm)
        return replace(permission, on_sight=joined([*supervised, (permission.extent.length_mm, True)]))

    def _lost_dps(self, permission: Permission) -> Iterator[Hazard]:
        state = self._state
        for near, _, name in state.railway.dps.along(permission.track):
            excused = near >= permission.extent.length_mm and state.may_lie_either_way(name, permission.risk_buffer)
            if name not in state.driveable and not excused:
                yield Hazard(near, f"DPS {name} is no longer driveable")

    def _obstacles(self, permission: Permission, front_mm: int) -> Iterator[Hazard]:
        """Track under full supervision, or an allocation section that opposes it, is not free (16E042 4.2.1.6)."""
        railway, occupancy, name = self._state.railway, self._state.occupancy, permission.train_id

        def foreign(obstacle: Obstacle) -> bool:
            return name not in occupancy.trains_of(obstacle)

        for start, end, on_sight in ranges(permission.on_sight):
            start = max(start, front_mm)
            if on_sight or start > end:
                continue
            part = permission.track.part(start, end if end < permission.extent.length_mm else None)
            for near, _, obstacle in occupancy.along(part, name):
                if foreign(obstacle):
                    yield Hazard(start + near, f"{occupancy.describe(obstacle)} is in its way")
            for near, _, section in railway.allocation_sections.along(part):
                # A train that has reached the junction is safest if it goes on.
                for opposing in railway.opposing[section] if start + near > front_mm else ():
                    for obstacle in filter(foreign, occupancy.on(railway.allocation_sections[opposing], name)):
                        yield Hazard(start + near, f"{occupancy.describe(obstacle)} fouls its way at {opposing}")

    def _restrictions(self, permission: Permission, front_mm: int) -> Iterator[Hazard]:
        for near, far, name in self._state.restricted.along(permission.track):
            allowed = self._state.restrictions[name].speed_mps
            near = max(near, front_mm)
            too_fast = any(speed > allowed for _, speed in window(permission.speeds_mps, near, far))
            if near < far and (too_fast or not allowed):
                yield Hazard(near, f"restriction {name} lies ahead")

    def _follow_risk_paths(self, permission: Permission, front_mm: int) -> tuple[list[RiskPath], list[Hazard]]:
        railway = self._state.railway
        paths, hazards = [], []
        for path in permission.risk_paths:
            opposed = [
                span for name in railway.opposing[path.allocation_section] for span in railway.allocation_sections[name]
            ]
            junction_mm = permission.track.crossings(opposed)[0][0]
            followed = self._follow(permission, path)
            paths.append(path if isinstance(followed, str) else followed)
            if isinstance(followed, str) and junction_mm > front_mm:
                hazards.append(Hazard(junction_mm, f"on the risk path from {path.allocation_section}, {followed}"))
        return paths, hazards

    def _follow(self, permission: Permission, path: RiskPath) -> RiskPath | str:
        """The risk path as it now stands, since trains that end it move on; or why it no longer protects."""
        state, name = self._state, permission.train_id
        locked = path.protectors(pb.PROTECTION_DPS)
        for dps in locked:
            if not state.is_repelling(dps):
                return f"DPS {dps} no longer repels"
        for obstacle in state.occupancy.on(path.area, name):
            if not state.occupancy.trains_of(obstacle) and overlap(state.occupancy.area_of(obstacle), path.area):
                return f"{state.occupancy.describe(obstacle)} has entered it"
        found = self._flank.search(path.allocation_section, name, permission.track, locked.__contains__)
        if found.dangers:
            found = self._flank.search(path.allocation_section, name, permission.track, state.is_repelling)
        if found.dangers:
            return found.dangers[0].reason
        # A train that now shields a locked element will move on, so the element stays locked.
        kept = [end for end in path.ends if end.protection in (pb.PROTECTION_DPS, pb.PROTECTION_PROHIBITION_ZONE)]
        found.ends[:0] = kept
        return path if (found.path.area, set(found.ends)) == (path.area, set(path.ends)) else found.path
