"""Takes plan execution's requests from area to area, and shows it their permissions as one."""

from dataclasses import replace
from typing import TypeAlias

from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_handover.authorities import Authorities
from rca_handover.grants import Grant, join
from rca_handover.passage import Errand, Leg, Passage
from rca_handover.requests import Portion, own_request, portions
from rca_handover.sessions import Sessions
from rca_handover.territory import Gate, Territory
from rca_topology.wire import read_extent

Code: TypeAlias = safety.PermissionRejectCode.ValueType


class Permissions:
    def __init__(self, territory: Territory, sessions: Sessions, authorities: Authorities) -> None:
        self._territory = territory
        self._sessions = sessions
        self._authorities = authorities
        self._buffer_mm = territory.railway.settings.safety_logic.risk_buffer_mm
        self._cancellations = 0

    def request(self, request: safety.SetPermissionRequest) -> None:
        passage = self._sessions.passages.get(request.permission.train_id)
        if passage is None:
            reason = f"{request.permission.train_id} is not connected"
            self._refuse(request, safety.PERMISSION_REJECT_CODE_INCONSISTENT_WITH_MOB, reason)
            return
        known = [passage.errand.request] if passage.errand else []
        if all(other.request_id != request.request_id for other in (*known, *passage.requests)):
            passage.requests.append(request)
            self.pursue(passage)

    def abandon(self, passage: Passage, reason: str) -> None:
        """Refuses the request in hand, and those that wait."""
        requests = [*([passage.errand.request] if passage.errand else []), *passage.requests]
        passage.errand, passage.requests = None, []
        for request in requests:
            self._refuse(request, safety.PERMISSION_REJECT_CODE_PATH_OCCUPIED, reason)

    def pursue(self, passage: Passage) -> None:
        """Takes a train's requests in turn. One that awaits no answer gives way to the next."""
        self._go_on(passage)
        while passage.requests and not (passage.errand and passage.errand.awaited):
            if passage.errand:
                self._conclude(
                    passage, safety.PERMISSION_REJECT_CODE_PATH_OCCUPIED, "the next area does not know it yet"
                )
            passage.errand = Errand(passage.requests.pop(0))
            self._go_on(passage)

    def _go_on(self, passage: Passage) -> None:
        """Asks the next area. They are asked in the train's order, each once the one before has granted its part."""
        if not (errand := passage.errand):
            return
        if errand.awaited in passage.legs and errand.awaited:
            if errand.awaited.area.silent:
                self.abandon(passage, f"area {errand.awaited.area.id} does not answer")
            return
        request, errand.awaited = errand.request, None
        parts = portions(request, self._territory, self._buffer_mm, lambda gate: self._hindrance(passage, gate))
        for portion in parts.portions or [Portion.whole(passage.current()[0].area)]:
            leg = passage.leg_in(portion.area)
            if leg is None and portion.entry and passage.legs[-1].area is portion.entry.source:
                leg = self._sessions.announce(passage, portion.entry)
            if leg is None and portion.entry is None and len(parts.portions) > 1:
                continue  # The train has left that area since the request was made.
            if leg is None:
                reason = f"{passage.train_id} does not lie within the extent"
                self._conclude(passage, safety.PERMISSION_REJECT_CODE_INCONSISTENT_WITH_MOB, reason)
                return
            if leg not in errand.asked and self._ask(passage, leg, portion):
                return
        if parts.hindrance and not errand.granted:
            self._conclude(passage, safety.PERMISSION_REJECT_CODE_EXTENT_CONFLICT, parts.hindrance)
        else:
            self._conclude(passage)

    def hear_response(self, passage: Passage, leg: Leg, response: safety.SetPermissionResponse) -> None:
        errand = passage.errand
        if not response.reject_code and not leg.trusted and leg.permission:
            leg.trusted = True
            self._authorities.issue(passage, leg.authority.time_ms if leg.authority else self._territory.now_ms)
        if not errand or errand.awaited is not leg or errand.request.request_id != response.request_id:
            return
        if response.reject_code:
            passage.errand = None
            self._territory.emit(response)
        else:
            errand.awaited, errand.granted = None, True
        self.pursue(passage)

    def hear_update(self, passage: Passage, leg: Leg, update: safety.PermissionUpdate) -> None:
        leg.permission = grant = Grant.read(update.permission, leg.area)
        leg.update = update if grant else None
        held = grant and update.HasField("held_at_mm")
        leg.held_back_mm = grant.end_mm - grant.start_mm - update.held_at_mm if grant and held else None
        if not (grant and grant.exit):
            self._sessions.cancel_after(passage, leg)
        following = passage.after(leg)
        if grant and grant.track and (grant.exit or not following):
            start_mm = leg.track.distance_to(grant.track.start) if leg.entry and not grant.entry else None
            leg.track = leg.track.part(0, start_mm) + grant.track if start_mm else grant.track
        if not grant and following and following.permission and following.location:
            self._cancel(passage, following)
        self.show(passage, update.reason)

    def hear_release(self, passage: Passage, leg: Leg, released_mm: int) -> safety.Release | None:
        if leg.permission:
            leg.permission = leg.permission.released(released_mm)
        tracks = (each.permission.track for each in passage.current() if each.permission and each.permission.track)
        start_mm = passage.shown.distance_to(track.start) if (track := next(tracks, None)) else None
        if not start_mm or start_mm >= passage.shown.length_mm:
            return None
        passage.shown = passage.shown.part(start_mm)
        return safety.Release(train_id=passage.train_id, released_mm=start_mm)

    def show(self, passage: Passage, reason: str) -> None:
        update = self.joint_update(passage)
        update.reason = reason
        passage.shown = read_extent(update.permission.extent)
        self._territory.emit(update)

    def joint_update(self, passage: Passage) -> safety.PermissionUpdate:
        legs = [leg for leg in passage.current() if leg.update]
        joint = join(passage.shares(lambda leg: leg.permission), 0)
        if not joint.extent:
            return safety.PermissionUpdate(permission=safety.Permission(train_id=passage.train_id))
        first, *others = (leg.area.chart.for_network(leg.update) for leg in legs if leg.update)
        joint.write(first.permission)
        first.permission.risk_paths.extend(path for other in others for path in other.permission.risk_paths)
        first.ClearField("held_at_mm")
        if any(leg.held_back_mm is not None for leg in legs):
            first.held_at_mm = join(passage.shares(_as_held), 0).extent.length_mm
        return first

    def _hindrance(self, passage: Passage, gate: Gate) -> str:
        """Why the train cannot be announced at a gate; empty if it can be, or has been."""
        leg = passage.leg_in(gate.target)
        if leg and (leg.entry is gate or not passage.leg_in(gate.source)):
            return ""
        if gate.target.silent:
            return f"area {gate.target.id} does not answer"
        if gate.train_id:
            return f"{gate.train_id} is being handed over at {gate.id}"
        return f"area {gate.target.id} has not yet let it go" if leg or gate.target in passage.leaving else ""

    def _ask(self, passage: Passage, leg: Leg, portion: Portion) -> bool:
        """Says whether the errand must wait, or is over."""
        errand = passage.errand
        assert errand
        if (request := own_request(errand.request, portion, leg, self._territory)) is None:
            return False
        if leg.area.silent:
            self.abandon(passage, f"area {leg.area.id} does not answer")
        elif leg.entry and leg.reported_ms is None:
            self.abandon(passage, f"it is too far from area {leg.area.id} to be announced")
        elif not leg.entry or _agrees(passage, leg):
            errand.asked.append(leg)
            errand.awaited = leg
            self._territory.send(leg.area, request)
        return True

    def _cancel(self, passage: Passage, leg: Leg) -> None:
        """A train that stands over a border has given up its permission in one area, and so does in the next."""
        self._cancellations += 1
        request = safety.SetPermissionRequest(
            request_id=f"handover-{self._cancellations}",
            change=safety.CHANGE_CANCEL,
            permission=safety.Permission(train_id=passage.train_id),
        )
        self._territory.send(leg.area, request)

    def _conclude(self, passage: Passage, code: Code | None = None, reason: str = "") -> None:
        assert passage.errand
        request, passage.errand = passage.errand.request, None
        if code:
            self._refuse(request, code, reason)
        else:
            self._territory.emit(safety.SetPermissionResponse(request_id=request.request_id, train_id=passage.train_id))

    def _refuse(self, request: safety.SetPermissionRequest, code: Code, reason: str) -> None:
        name = safety.PermissionRejectCode.Name(code).removeprefix("PERMISSION_REJECT_CODE_")
        train_id = request.permission.train_id
        self._territory.emit(
            safety.SetPermissionResponse(
                request_id=request.request_id,
                train_id=train_id,
                reject_code=code,
                reason=f"Request {request.request_id} for {train_id} is refused ({name}): {reason}.",
            )
        )


def _agrees(passage: Passage, leg: Leg) -> bool:
    """Whether an area that has been told of a train knows it, and as silent if the area before has it so."""
    before = passage.legs[passage.legs.index(leg) - 1].location
    silent = before is not None and not before.connected and not leg.permission
    return leg.location is not None and not (silent and leg.location.connected)


def _as_held(leg: Leg) -> Grant | None:
    grant = leg.permission
    return replace(grant, end_mm=grant.end_mm - leg.held_back_mm) if grant and leg.held_back_mm else grant
