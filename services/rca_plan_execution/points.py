"""Asks for field elements to be set, notices moves that fail, and tries again (RCA.Doc.62 4.3.6.4)."""

from collections.abc import Callable
from dataclasses import dataclass

from rca_api.dispatch.v1.dispatch_pb2 import ALARM_KIND_POINT_BLOCKED
from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_plan_execution.blockages import Blockages
from rca_topology import overlap
from rca_trackside.state import OperatingState

ASK_AGAIN_MS = 1_000
GIVE_UP_FOR_MS = 30_000
"""An element that has failed is left alone for this long, and then tried once more."""
SLACK_MS = 2_000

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
        self,
        state: OperatingState,
        settings: Settings,
        blockages: Blockages,
        ask: Callable[[pb.SetDpsGroupRequest], None],
    ) -> None:
        self._state = state
        self._retries = settings.plan_execution.point_retries
        self._timeout_ms = settings.object_controller.point_timeout_ms + SLACK_MS
        self._ask = ask
        self._blockages = blockages
        self._attempts: dict[str, Attempt] = {}
        self._failures: dict[tuple[str, bool], int] = {}
        self.locked_out: dict[str, None] = {}
        """The DPS that trains have wanted to run over and that were locked, since it was last emptied."""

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
            if driveable:
                self.locked_out[dps_id] = None
            # No train can sweep a leg onto which it cannot be sent.
            own = [span for dps in group.dps for span in self._state.railway.dps[dps.id]]
            text = f"{group.id} is needed, and cannot be moved under unknown track"
            self._blockages.note_unknown(ALARM_KIND_POINT_BLOCKED, group.id, text, now_ms, own)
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

    def _fail(self, attempt: Attempt, now_ms: int) -> None:
        key = (attempt.dps_id, attempt.driveable)
        self._failures[key] = self._failures.get(key, 0) + 1
        attempt.running = False
        attempt.until_ms = now_ms + (GIVE_UP_FOR_MS if self._failures[key] > self._retries else ASK_AGAIN_MS)
