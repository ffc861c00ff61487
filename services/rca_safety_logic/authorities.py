"""Each train's permission over its life, and the authorities that tell the train about it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from google.protobuf.message import Message

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.topology.v1.topology_pb2 import EDGE_ROLE_OUTBOUND
from rca_safety_logic.supervision import Hazard, Supervision
from rca_topology import overlap
from rca_topology.wire import add_spans
from rca_trackside.permission import Permission, write_permission, write_way
from rca_trackside.state import OperatingState

REPEAT_AFTER_MS = 3000


@dataclass
class Link:
    """What has been said to one train."""

    last_number: int = 0
    """Of authorities and proposals."""
    in_force: int = 0
    sent_ms: int = 0
    proposal: tuple[int, Permission | None] | None = None
    """The number of a shortening that awaits the train's answer, and the permission after it."""
    held_buffer_mm: int = 0
    """While the authority is held: the usable track beyond its end."""
    spoken: bool = False
    """Whether the train cannot report, and gets its authorities as the dispatcher's orders."""


class Authorities:
    def __init__(
        self,
        state: OperatingState,
        supervision: Supervision,
        emit: Callable[[Message], None],
        now_ms: Callable[[], int],
    ) -> None:
        self._state = state
        self._supervision = supervision
        self._emit = emit
        self._now_ms = now_ms
        self._links: dict[str, Link] = {}

    def grant(self, permission: Permission, reason: str = "") -> None:
        self._state.set_permission(permission)
        self._announce(permission.train_id, reason)
        link = self._links.setdefault(permission.train_id, Link())
        link.in_force = link.last_number = link.last_number + 1
        link.proposal = None
        self._send(permission.train_id)

    def speak_to(self, train_id: str) -> None:
        self._links.setdefault(train_id, Link()).spoken = True

    def reissue(self, train_id: str, reason: str) -> None:
        """Sends the same permission under a new number, since something else in its authority has changed."""
        link = self._links[train_id]
        if link.spoken or (self._state.occupancy.trains[train_id].report.connected and not link.proposal):
            self.grant(self._state.permissions[train_id], reason)

    def propose(self, train_id: str, shorter: Permission | None) -> None:
        """Asks the train to give up track. Nothing is released until it agrees."""
        link = self._links[train_id]
        # The answer to a repeated proposal may already be on its way.
        if not link.proposal or link.proposal[1] != shorter:
            link.last_number += 1
            link.proposal = (link.last_number, shorter)
        self._emit(pb.ShorteningProposal(authority=self._authority(train_id, shorter, link.last_number)))

    def hear_answer(self, train_id: str, number: int, *, accepted: bool) -> None:
        link = self._links.get(train_id)
        if not link or not link.proposal or link.proposal[0] != number:
            return
        shorter, link.proposal = link.proposal[1], None
        if not accepted:
            self._announce(train_id, "the train cannot stop in time for a shorter authority")
            return
        link.in_force = number
        if shorter is None:
            self._state.drop_permission(train_id)
        else:
            present = self._state.permissions[train_id]
            released_mm = shorter.extent.distance_to(present.extent.start) or 0
            released_mm = min(released_mm, shorter.extent.length_mm - 1)
            self._state.set_permission(replace(shorter.after(released_mm), risk_paths=present.risk_paths))
        self._announce(train_id, "the train agreed to give up track")
        self._send(train_id)
        if shorter:
            self.supervise(train_id)

    def follow(self, train_id: str) -> pb.Release | None:
        """Acts on a train's new location, and returns the track released behind it."""
        link, train = self._links.get(train_id), self._state.occupancy.trains.get(train_id)
        if not link or not train or not train.report.connected:
            return None
        report = train.report
        if link.spoken:
            link.spoken = False
            if train_id in self._state.permissions:
                self.reissue(train_id, "the train reports again")
        if link.proposal:
            self.hear_answer(train_id, report.authority_number, accepted=True)
        if report.authority_number < link.in_force and self._now_ms() >= link.sent_ms + REPEAT_AFTER_MS:
            self._send(train_id)
        permission = self._state.permissions.get(train_id)
        if permission is None:
            return None
        if permission.held_at_mm is not None and report.authority_number >= link.in_force and not report.speed_mps:
            self._give_up_held_track(permission, link)
            return None
        if released_mm := self._passed_mm(permission):
            self._state.set_permission(permission.after(released_mm))
            return pb.Release(train_id=train_id, released_mm=released_mm)
        return None

    def forget(self, train_id: str) -> None:
        if self._links.pop(train_id, None) and train_id in self._state.permissions:
            self._state.drop_permission(train_id)
            self._announce(train_id, "the train ended its mission or left")

    def supervise(self, train_id: str) -> None:
        """A silent train keeps its flank protection. Unless its driver takes spoken orders, it cannot be told anything,
        so it is held when it is back."""
        before = self._state.permissions[train_id]
        connected = self._state.occupancy.trains[train_id].report.connected or self._links[train_id].spoken
        permission, hazard = self._supervision.review(before)
        if hazard and connected and (held := self._held_for(permission, hazard)):
            self.grant(held, hazard.reason)
        elif permission is not before:
            self._state.set_permission(permission)
            self._announce(train_id, "a risk path has a new end")

    def update(self, train_id: str, reason: str = "") -> pb.PermissionUpdate:
        update = pb.PermissionUpdate(reason=reason)
        update.permission.train_id = train_id
        if permission := self._state.permissions.get(train_id):
            write_permission(permission, update.permission)
            if permission.held_at_mm is not None:
                update.held_at_mm = permission.held_at_mm
        return update

    def _held_for(self, permission: Permission, hazard: Hazard) -> Permission | None:
        """The permission held a risk buffer short of a hazard, or at the front; None if it ends there already."""
        link, train = self._links[permission.train_id], self._state.located(permission.train_id)
        end_mm = max(hazard.at_mm - self._state.settings.risk_buffer_mm, train.stop_from_mm, 1)
        end_mm = min(end_mm, permission.authorised_mm)
        usable_mm = max(hazard.at_mm, end_mm)
        buffer_mm = permission.risk_buffer.length_mm if permission.held_at_mm is None else link.held_buffer_mm
        if usable_mm >= permission.authorised_mm + buffer_mm:
            return None
        link.held_buffer_mm = usable_mm - end_mm
        return replace(permission, held_at_mm=end_mm)

    def _give_up_held_track(self, permission: Permission, link: Link) -> None:
        """The train stands, perhaps beyond where it was held."""
        train, rear_mm = self._state.located(permission.train_id), self._passed_mm(permission)
        front_mm = rear_mm + max(1, train.extent.length_mm)
        end_mm = min(max(permission.authorised_mm, front_mm), permission.extent.length_mm)
        buffer_end_mm = max(permission.authorised_mm + link.held_buffer_mm, front_mm)
        kept = permission.until(end_mm, buffer_end_mm).after(rear_mm)
        self.grant(self._supervision.on_sight_if_obstructed(kept), "the train stands where it was held")

    def _passed_mm(self, permission: Permission) -> int:
        """How much of the extent lies behind the train's rear. Some is always left."""
        rear = self._state.located(permission.train_id).extent.start
        return min(permission.track.distance_to(rear) or 0, permission.extent.length_mm - 1)

    def _announce(self, train_id: str, reason: str) -> None:
        self._emit(self.update(train_id, reason))

    def _send(self, train_id: str) -> None:
        link = self._links[train_id]
        link.sent_ms = self._now_ms()
        self._emit(self._authority(train_id, self._state.permissions.get(train_id), link.in_force))

    def _authority(self, train_id: str, permission: Permission | None, number: int) -> pb.Authority:
        authority = pb.Authority(train_id=train_id, number=number, time_ms=self._now_ms())
        if permission is None:
            return authority
        state = self._state
        authority.staff_responsible = self._links[train_id].spoken
        if state.active_holes:
            holes = state.railway.radio_holes
            dark = [
                span for hole in holes.touching(permission.extent) if hole in state.active_holes for span in holes[hole]
            ]
            add_spans(authority.radio_holes, overlap(permission.extent, dark))
        end_mm, usable_mm = permission.authorised_mm, permission.track.length_mm
        if permission.held_at_mm is not None:
            authority.emergency = True
            usable_mm = end_mm + self._links[train_id].held_buffer_mm
        danger_mm = usable_mm - state.settings.danger_point_margin_mm
        switchable = state.settings.switch_trailing_in_risk_buffer
        for near, _, name in state.railway.dps.along(permission.risk_buffer) if switchable else ():
            if state.may_lie_either_way(name, permission.risk_buffer):
                danger_mm = min(danger_mm, permission.extent.length_mm + near)
        if end_mm:
            write_way(permission, end_mm, authority)
            add_spans(authority.overlap, permission.track.part(end_mm, danger_mm).spans if danger_mm > end_mm else ())
            end, network = permission.extent.pose_at(end_mm), state.railway.network
            outbound = network.edges[end.edge].role == EDGE_ROLE_OUTBOUND
            authority.open_end = outbound and not network.rest_of_edge(end).length_mm
        return authority
