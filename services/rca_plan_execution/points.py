"""Asks for field elements to be set, notices moves that fail, and tries again (RCA.Doc.62 4.3.6.4)."""

from collections.abc import Callable
from dataclasses import dataclass

from rca_api.dispatch.v1.dispatch_pb2 import ALARM_KIND_POINT_BLOCKED
from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_core.alarms import Alarms
from rca_topology import Span, overlap
from rca_trackside.occupancy import Kind
from rca_trackside.state import OperatingState

ASK_AGAIN_MS = 1_000
GIVE_UP_FOR_MS = 30_000
"""An element that has failed is left alone for this long, and then tried once more."""
SLACK_MS = 2_000
BLOCKED_AFTER_MS = 30_000
"""Unknown track on an element that is needed is brought to the dispatcher after this long."""

_FAILURES = (pb.DPS_REJECT_CODE_DPS_GROUP_DISTURBED, pb.DPS_REJECT_CODE_DPS_NETWORK_FAILURE)


@dataclass
class Attempt:
    dps_id: str
    driveable: bool
    until_ms: int
    """Nothing else is asked of the group before then."""
    running: bool = True


class Points:
    def __init__(
        self, state: OperatingState, settings: Settings, alarms: Alarms, ask: Callable[[pb.SetDpsGroupRequest], None]
    ) -> None:
        self._state = state
        self._retries = settings.plan_execution.point_retries
        self._timeout_ms = settings.object_controller.point_timeout_ms + SLACK_MS
        self._ask = ask
        self._alarms = alarms
        self._blocked_ms: dict[str, tuple[int, int]] = {}
        """For each group under unknown track: when it was first wanted, and when last."""
        self._attempts: dict[str, Attempt] = {}
        self._failures: dict[tuple[str, bool], int] = {}

    def has_failed(self, dps_id: str, *, driveable: bool = True) -> bool:
        """Whether every try to make a DPS driveable, or repelling, has failed."""
        return self._failures.get((dps_id, driveable), 0) > self._retries

    def failed_edges(self) -> list[str]:
        failed = [dps for dps, driveable in self._failures if driveable and self.has_failed(dps)]
        return [self._state.railway.dps[dps][0].edge for dps in failed]

    def is_locked(self, group_id: str) -> bool:
        """Whether the safety logic would refuse to move it for the sake of a vehicle or a permission."""
        state = self._state
        if state.unreleased(group_id):
            return True
        for dps in state.railway.groups[group_id].dps:
            area = state.railway.dps[dps.id]
            if state.occupancy.on(area) or state.protected_by(pb.PROTECTION_DPS, dps.id):
                return True
            for permission in (state.permissions[train] for train in state.tracks.touching(area)):
                if overlap(area, permission.extent) or not state.may_lie_either_way(dps.id, permission.risk_buffer):
                    return True
        return False

    def want(self, dps_id: str, now_ms: int, *, driveable: bool = True) -> None:
        group = self._state.railway.groups[self._state.railway.group_of[dps_id]]
        if attempt := self._attempts.get(group.id):
            if attempt.running and now_ms >= attempt.until_ms:
                self._fail(attempt, now_ms)
            resting = not attempt.running and (attempt.dps_id, attempt.driveable) != (dps_id, driveable)
            if now_ms < attempt.until_ms and not (resting and not self.has_failed(dps_id, driveable=driveable)):
                return
        if self.is_locked(group.id):
            self._note_blocked(group.id, now_ms)
        else:
            self._attempts[group.id] = Attempt(dps_id, driveable, now_ms + self._timeout_ms)
            states = [
                pb.DpsState(
                    dps_id=dps.id,
                    driveability=pb.DRIVEABILITY_FULL if (dps.id == dps_id) == driveable else pb.DRIVEABILITY_NONE,
                )
                for dps in group.dps
            ]
            self._ask(pb.SetDpsGroupRequest(group_id=group.id, dps=states))

    def forget_unwanted(self, now_ms: int) -> None:
        for group_id in [name for name, (_, last_ms) in self._blocked_ms.items() if now_ms - last_ms > SLACK_MS]:
            del self._blocked_ms[group_id]
            self._alarms.end(group_id, ALARM_KIND_POINT_BLOCKED)

    def hear_response(self, response: pb.SetDpsGroupResponse, now_ms: int) -> None:
        if (attempt := self._attempts.get(response.group_id)) and attempt.running and response.reject_code:
            attempt.running, attempt.until_ms = False, now_ms + ASK_AGAIN_MS
            if response.reject_code in _FAILURES:
                self._fail(attempt, now_ms)

    def hear_update(self, update: pb.DpsGroupUpdate, now_ms: int) -> None:
        attempt = self._attempts.get(update.group_id)
        if update.state == pb.GROUP_STATE_READY:
            for dps in update.dps:
                self._failures.pop((dps.dps_id, dps.driveability == pb.DRIVEABILITY_FULL), None)
            if attempt and attempt.driveable == (attempt.dps_id in self._state.driveable):
                del self._attempts[update.group_id]
        elif update.state == pb.GROUP_STATE_DISTURBED and attempt and attempt.running:
            self._fail(attempt, now_ms)

    def _note_blocked(self, group_id: str, now_ms: int) -> None:
        """No train can sweep a leg that it cannot be sent onto, so someone must go and look."""
        railway, occupancy = self._state.railway, self._state.occupancy
        own = [span for dps in railway.groups[group_id].dps for span in railway.dps[dps.id]]
        track: list[Span] = []
        for obstacle in occupancy.on(own):
            is_area = obstacle.kind is Kind.AREA
            if occupancy.trains_of(obstacle) or (is_area and not occupancy.unknown_areas[obstacle.id].sweepable):
                return
            track += overlap(own, occupancy.area_of(obstacle)) if is_area else occupancy.area_of(obstacle)
        if track:
            since_ms, _ = self._blocked_ms.get(group_id, (now_ms, now_ms))
            self._blocked_ms[group_id] = (since_ms, now_ms)
            if now_ms - since_ms >= BLOCKED_AFTER_MS:
                text = f"{group_id} is needed, and cannot be moved under unknown track"
                self._alarms.sound(ALARM_KIND_POINT_BLOCKED, group_id, text, track)

    def _fail(self, attempt: Attempt, now_ms: int) -> None:
        key = (attempt.dps_id, attempt.driveable)
        self._failures[key] = self._failures.get(key, 0) + 1
        attempt.running = False
        attempt.until_ms = now_ms + (GIVE_UP_FOR_MS if self._failures[key] > self._retries else ASK_AGAIN_MS)
