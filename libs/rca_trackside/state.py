"""The operating state: occupancy, DPS, permissions and restrictions, each found by the track that it covers."""

from collections.abc import Iterable
from dataclasses import replace

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_core import Railway
from rca_topology import AreaIndex, Extent, Span, merged, overlap
from rca_topology.wire import read_spans
from rca_trackside.leave import Leaves
from rca_trackside.occupancy import Kind, Located, Obstacle, Occupancy
from rca_trackside.permission import Permission, ranges


class OperatingState:
    def __init__(self, configuration: Configuration) -> None:
        self.railway = Railway(configuration)
        self.settings = configuration.settings.safety_logic
        self.occupancy = Occupancy(self.railway)
        self.groups: dict[str, pb.DpsGroupUpdate] = {}
        """Those that have been reported. The others are disturbed."""
        self.driveable: set[str] = set()
        self.permissions: dict[str, Permission] = {}
        self.tracks: AreaIndex[str] = AreaIndex()
        """Each train's extent and risk buffer."""
        self.claims: AreaIndex[str] = AreaIndex()
        """The same, widened as `claim` says."""
        self.risk_paths: AreaIndex[str] = AreaIndex()
        """The risk paths of each train that has any."""
        self.restrictions: dict[str, pb.Restriction] = {}
        self.restricted: AreaIndex[str] = AreaIndex()
        self.active_zones: set[str] = set()
        self.strays: set[Obstacle] = set()
        """Unknown track that spread from a yard or onto a risk path: a vehicle that is moving protects nothing."""
        self.stopped: set[str] = set()
        """Trains under the dispatcher's emergency stop."""
        self.leaves = Leaves(self.settings)
        self.active_holes = set(self.railway.permanent_holes)
        self.shunting: AreaIndex[str] = AreaIndex()
        """The shunting areas that are active."""
        self.awaits_initialisation = False
        self._protected: dict[tuple[int, str], dict[str, None]] = {}
        self._dps = {dps.id: dps for group in self.railway.layout.dps_groups for dps in group.dps}

    def apply_track_status(self, update: TrackStatusUpdate) -> list[Obstacle]:
        """Returns the obstacles that are new or changed."""
        occupancy = self.occupancy
        changed = occupancy.apply(update)
        self.awaits_initialisation = update.awaits_initialisation
        for train_id in update.removed_train_ids[:]:
            self.leaves.given.pop(train_id, None)
        if self.railway.uncontrolled:
            unknown = [obstacle for obstacle in changed if not occupancy.trains_of(obstacle)]
            while new := [found for found in unknown if found not in self.strays and self._has_strayed(found)]:
                self.strays.update(new)
            self.strays = {stray for stray in self.strays if stray in occupancy and not occupancy.trains_of(stray)}
        return changed

    def _has_strayed(self, obstacle: Obstacle) -> bool:
        area, network = self.occupancy.area_of(obstacle), self.railway.network
        ends = [end for span in area for end in (span.end, span.start.turned())]
        around = [*area, *(span for end in ends for _, span in network.reach(end, 1))]
        # A train that has just ended its mission may stand on what was its own risk path.
        on_a_path = any(name in self.occupancy.trains for name in self.risk_paths.touching(area))
        if on_a_path or any(other in self.strays for other in self.occupancy.on(around)):
            return True
        return any(
            self.railway.uncontrolled.touching(self.occupancy.area_of(other))
            for other in self.occupancy.on(around)
            if not self.occupancy.trains_of(other)
        )

    def located(self, train_id: str) -> Located:
        """A train's location from the start of its permission, which stays where it is if the rear moves back."""
        train, permission = self.occupancy.trains[train_id], self.permissions.get(train_id)
        behind_mm = train.extent.distance_to(permission.extent.start) if permission else None
        fits = behind_mm and behind_mm < train.extent.length_mm
        return Located(train.extent.part(behind_mm or 0), train.report) if fits else train

    def set_group(self, update: pb.DpsGroupUpdate) -> None:
        self.groups[update.group_id] = update
        self.driveable -= {dps.id for dps in self.railway.groups[update.group_id].dps}
        self.driveable |= {dps.dps_id for dps in update.dps if dps.driveability == pb.DRIVEABILITY_FULL}

    def group_state(self, group_id: str) -> pb.GroupState.ValueType:
        return self.groups[group_id].state if group_id in self.groups else pb.GROUP_STATE_DISTURBED

    def is_repelling(self, dps_id: str) -> bool:
        return dps_id not in self.driveable and self.group_state(self.railway.group_of[dps_id]) == pb.GROUP_STATE_READY

    def runs_along(self, dps_id: str, track: Iterable[Span]) -> bool:
        """Whether directed track passes a DPS the way that its extent runs: for a point, in the facing direction."""
        own = read_spans(self._dps[dps_id].extent)
        return any(span.up == other.up and overlap([span], [other]) for span in track for other in own)

    def can_repel(self, dps_id: str, risk_path: Span) -> bool:
        dps = self._dps[dps_id]
        return dps.repels_along if self.runs_along(dps_id, [risk_path]) else dps.repels_against

    def may_lie_either_way(self, dps_id: str, risk_buffer: Extent) -> bool:
        """The option of RCA.Doc.62 4.4, for a point that a risk buffer passes in the trailing direction."""
        return (
            self.settings.switch_trailing_in_risk_buffer
            and len(self.railway.groups[self.railway.group_of[dps_id]].dps) > 1
            and not self.runs_along(dps_id, risk_buffer)
        )

    def set_restriction(self, restriction: pb.Restriction) -> None:
        self.restrictions.pop(restriction.id, None)
        self.restricted.discard(restriction.id)
        if restriction.area:
            self.restrictions[restriction.id] = restriction
            self.restricted.put(restriction.id, read_spans(restriction.area))

    def set_zone(self, update: pb.ProhibitionZoneUpdate) -> None:
        (self.active_zones.add if update.active else self.active_zones.discard)(update.zone_id)

    def set_hole(self, update: pb.RadioHoleUpdate) -> None:
        (self.active_holes.add if update.active else self.active_holes.discard)(update.hole_id)

    def set_shunting(self, update: pb.ShuntingAreaUpdate) -> None:
        self.shunting.discard(name := update.shunting_area_id)
        if update.active and name in self.railway.shunting_areas:
            self.shunting.put(name, self.railway.shunting_areas[name])

    def with_fouled(self, track: Iterable[Span]) -> list[Span]:
        """Some track, and all that fouls it."""
        spans, sections = list(track), self.railway.allocation_sections
        for name in self.fouled_by(spans):
            spans += sections[name]
        return spans

    def unreleased(self, group_id: str) -> list[str]:
        """The trains that run away from a point and have not yet passed its release point (ENG-Generic-3)."""
        legs = read_spans(self.railway.groups[group_id].release)
        return [
            obstacle.id
            for obstacle in self.occupancy.on(legs)
            if obstacle.kind is Kind.TRAIN
            and any(
                span.up == leg.up and overlap([span], [leg])
                for span in self.occupancy.area_of(obstacle)
                for leg in legs
            )
        ]

    def claim(self, track: Iterable[Span], train_id: str) -> list[Span]:
        """The track that running here under full supervision takes from others.

        That is every section it touches, since each will show as not free; for an unfitted train, every TTD.
        """
        train = self.occupancy.trains.get(train_id)
        sections = self.railway.ttds if train and train.unfitted else self.railway.sections
        if not sections:
            return list(track)
        return merged([span for name in sections.touching(track) for span in sections[name]])

    def fouled_by(self, track: Iterable[Span]) -> list[str]:
        """The allocation sections that oppose those under some track."""
        railway = self.railway
        if not (under := railway.allocation_sections.touching(track)):
            return []
        return list(dict.fromkeys(other for section in under for other in railway.opposing[section]))

    def protected_by(self, protection: pb.Protection.ValueType, name: str) -> list[str]:
        """The trains that have a risk path which ends there."""
        return list(self._protected.get((protection, name), ()))

    def set_permission(self, permission: Permission) -> None:
        name = permission.train_id
        self._unlock(name)
        if permission.risk_paths:
            fouled = self.fouled_by(permission.track)
            needed = [path for path in permission.risk_paths if path.allocation_section in fouled]
            if len(needed) < len(permission.risk_paths):
                permission = replace(permission, risk_paths=needed)
        self.permissions[name] = permission
        track = permission.track
        self.tracks.put(name, track)
        claimed: list[Span] = []
        for start, end, on_sight in ranges(permission.on_sight):
            part = track.part(start, end if end < permission.extent.length_mm else None).spans
            claimed += part if on_sight else self.claim(part, name)
        self.claims.put(name, claimed)
        if permission.risk_paths:
            self.risk_paths.put(name, [span for path in permission.risk_paths for span in path.area])
        for path in permission.risk_paths:
            for end_of_path in path.ends:
                self._protected.setdefault(end_of_path, {})[name] = None

    def drop_permission(self, train_id: str) -> None:
        self._unlock(train_id)
        self.permissions.pop(train_id, None)
        self.tracks.discard(train_id)
        self.claims.discard(train_id)

    def _unlock(self, train_id: str) -> None:
        if (permission := self.permissions.get(train_id)) and permission.risk_paths:
            self.risk_paths.discard(train_id)
            for end in dict.fromkeys(end for path in permission.risk_paths for end in path.ends):
                del self._protected[end][train_id]
                if not self._protected[end]:
                    del self._protected[end]
