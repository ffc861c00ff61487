"""A permission request, and what the checks need to know about it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.topology.v1.topology_pb2 import EDGE_ROLE_INBOUND, EDGE_ROLE_OUTBOUND
from rca_core.lazy import lazy
from rca_topology import Extent, Span, subtract
from rca_trackside.flank import Danger, FlankProtection, Search
from rca_trackside.occupancy import Located
from rca_trackside.permission import Permission, RiskPath, ranges, read_permission, side_by_side, window
from rca_trackside.state import OperatingState


class Part(NamedTuple):
    track: Extent
    on_sight: bool
    claim: list[Span]
    """What it takes from other trains."""


@dataclass
class PermissionCase:
    """A property may be used only by checks after those that make sure of what it needs."""

    request: pb.SetPermissionRequest
    state: OperatingState
    flank: FlankProtection
    track_status_alive: bool
    shunting_moves: Collection[str] = ()
    """The shunting areas in which a move is under way."""

    @lazy
    def train_id(self) -> str:
        return self.request.permission.train_id

    @lazy
    def change(self) -> pb.Change.ValueType:
        return self.request.change

    @lazy
    def train(self) -> Located:
        return self.state.located(self.train_id)

    @property
    def present(self) -> Permission:
        return self.state.permissions[self.train_id]

    @lazy
    def requested(self) -> Permission:
        return read_permission(self.request.permission)

    @lazy
    def rear_mm(self) -> int | None:
        return self.requested.extent.distance_to(self.train.extent.start)

    @lazy
    def wanted(self) -> Permission:
        """The request from the train's safe rear on: a permission's start follows it."""
        return self.requested.after(self.rear_mm or 0)

    @lazy
    def neighbours_mm(self) -> int:
        """For the first permission of a train that is moving towards a border: from its rear to that border."""
        network, rear = self.state.railway.network, self.train.extent.start
        approaching = network.edges[rear.edge].role == EDGE_ROLE_INBOUND and self.train.report.speed_mps
        return network.rest_of_edge(rear).length_mm if approaching and self.change == pb.CHANGE_CREATE else 0

    @lazy
    def new_parts(self) -> list[Part]:
        """The extent ahead of the train that it does not hold yet, or holds only on sight.

        What it holds was checked when it was granted, and has been supervised since.
        """
        if self.change == pb.CHANGE_SHORTEN:
            return []
        held: list[tuple[int, bool | None]] = []
        if self.change != pb.CHANGE_CREATE:
            held += window(self.present.on_sight, 0, self.present.authorised_mm)
        held.append((self.wanted.extent.length_mm, None))
        front_mm = self.train.min_front_mm
        return [
            self._part(self.wanted.extent.part(max(start, front_mm), end), on_sight=on_sight)
            for start, end, on_sight, was in side_by_side(self.wanted.on_sight, held)
            if end > max(start, front_mm) and (was is None or (was and not on_sight))
        ]

    @lazy
    def added_mm(self) -> int:
        """By how much it goes beyond the present permission or the train's front, within the area."""
        held = self.train.extent if self.change == pb.CHANGE_CREATE else self.present.extent
        edges = self.state.railway.network.edges
        added = self.wanted.extent.part(held.length_mm)
        return sum(span.length_mm for span in added if edges[span.edge].role != EDGE_ROLE_OUTBOUND)

    @lazy
    def buffer_part(self) -> Part:
        return self._part(self.wanted.risk_buffer, on_sight=self.wanted.ends_on_sight)

    def supervised_parts(self) -> Iterator[Extent]:
        """The whole extent ahead of the train that is under full supervision."""
        for start, end, on_sight in ranges(self.wanted.on_sight):
            if not on_sight:
                yield self.wanted.extent.part(max(start, self.train.min_front_mm), end)

    def _part(self, track: Extent, *, on_sight: bool) -> Part:
        return Part(track, on_sight, list(track) if on_sight else self.state.claim(track, self.train_id))

    @lazy
    def searches(self) -> list[tuple[RiskPath | None, Search]]:
        """For each place that newly needs flank protection: the requested risk path, and the safety logic's own.

        Its own search ends at a point or derailer only if the request names it, so that plan execution can leave one
        free for another train (RCA.Doc.62 5.6.2.2.2).
        """
        requested = {path.allocation_section: path for path in self.wanted.risk_paths}
        kept = [path.allocation_section for path in self._kept_risk_paths]
        found = []
        for section in self.flank.sections_to_protect(self.wanted.extent, self.wanted.risk_buffer):
            if section not in kept and (section in self._fouled_ahead or section in self._replaced):
                path = requested.get(section)
                named = path.protectors(pb.PROTECTION_DPS) if path else []
                repelling = [dps for dps in named if self.state.is_repelling(dps)]
                found.append(
                    (path, self.flank.search(section, self.train_id, self.wanted.track, repelling.__contains__))
                )
        return found

    @lazy
    def flank_dangers(self) -> list[Danger]:
        return [danger for requested, own in self.searches for danger in _compare(requested, own)]

    def granted(self) -> Permission:
        paths = [*self._kept_risk_paths, *(own.path for _, own in self.searches)]
        return replace(self.wanted, risk_paths=paths) if paths or self.wanted.risk_paths else self.wanted

    @lazy
    def _fouled_ahead(self) -> list[str]:
        """Where the train already stands, no request can protect it."""
        if self.change == pb.CHANGE_SHORTEN:
            return []
        return self.state.fouled_by(self.wanted.track.part(self.train.min_front_mm))

    @lazy
    def _kept_risk_paths(self) -> list[RiskPath]:
        """Those that the train holds stay, unless replaced, or supervision has cut its authority short of them."""
        if self.change == pb.CHANGE_CREATE:
            return []
        present = self.present
        lapsed = [*self._replaced, *(() if present.held_at_mm is None else self._fouled_ahead)]
        return [path for path in present.risk_paths if path.allocation_section not in lapsed]

    @lazy
    def _replaced(self) -> list[str]:
        """The places whose risk paths an upgrade names without an element that ends them now, to set that free."""
        if self.change != pb.CHANGE_UPGRADE or self.present.held_at_mm is not None:
            return []
        named = {path.allocation_section: set(path.protectors(pb.PROTECTION_DPS)) for path in self.wanted.risk_paths}
        needed = self.flank.sections_to_protect(self.wanted.extent, self.wanted.risk_buffer)
        return [
            section
            for path in self.present.risk_paths
            if (section := path.allocation_section) in named
            and section in needed
            and not named[section].issuperset(path.protectors(pb.PROTECTION_DPS))
        ]


def _compare(requested: RiskPath | None, own: Search) -> list[Danger]:
    section = own.allocation_section
    if requested is None:
        return [Danger(pb.PERMISSION_REJECT_CODE_RISK_PATH_MISSING, section, f"it has no risk path from {section}")]
    dangers = own.dangers
    if uncovered := [] if dangers else subtract(own.area, requested.area):
        dangers = [Danger(pb.PERMISSION_REJECT_CODE_RISK_PATH_MISSING, section, f"it leaves out {uncovered[0].edge}")]
    # A search that went on past the requested end failed because that end does not repel.
    for end in [end for end in own.passed if end in requested.ends and dangers][:1]:
        if end.protection == pb.PROTECTION_DPS:
            code, reason = pb.PERMISSION_REJECT_CODE_UNPROTECTED_RISKPATH, f"DPS {end.id} does not repel"
        else:
            code, reason = pb.PERMISSION_REJECT_CODE_PROHIBITION_ZONE_NOT_ACTIVATED, f"zone {end.id} is not active"
        dangers = [Danger(code, end.id, reason)]
    return [danger._replace(reason=f"on the risk path from {section}, {danger.reason}") for danger in dangers]
