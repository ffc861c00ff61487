"""The safety logic as the kit plays it for plan execution. It checks nothing, and answers as the case says."""

from collections.abc import Sequence

from google.protobuf.message import Message

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb

REASON = "the case refuses it"


class Desk:
    def __init__(self) -> None:
        self.refuses: Sequence[str] = ()
        self._answers: dict[tuple[type[Message], str], Message] = {}

    def __call__(self, request: Message) -> tuple[Message, Sequence[Message]]:
        if isinstance(request, pb.SetShuntingMoveRequest):
            response = pb.SetShuntingMoveResponse(request_id=request.request_id, train_id=request.train_id)
            return response, [response]
        assert isinstance(request, pb.SetDpsGroupRequest | pb.SetPermissionRequest)
        key, events = (type(request), request.request_id), []
        if key not in self._answers:
            *events, self._answers[key] = (
                self._set_group(request) if isinstance(request, pb.SetDpsGroupRequest) else self._permit(request)
            )
        return self._answers[key], [*events, self._answers[key]]

    def _set_group(self, request: pb.SetDpsGroupRequest) -> list[Message]:
        """How the move ends is for the case to say."""
        response = pb.SetDpsGroupResponse(request_id=request.request_id, group_id=request.group_id)
        if "SetDpsGroup" in self.refuses:
            response.reject_code, response.reason = pb.DPS_REJECT_CODE_DPS_OCCUPIED, REASON
            return [response]
        states = [pb.DpsState(dps_id=dps.dps_id, driveability=pb.DRIVEABILITY_NONE) for dps in request.dps]
        return [pb.DpsGroupUpdate(group_id=request.group_id, state=pb.GROUP_STATE_PROCESSING, dps=states), response]

    def _permit(self, request: pb.SetPermissionRequest) -> list[Message]:
        train_id = request.permission.train_id
        response = pb.SetPermissionResponse(request_id=request.request_id, train_id=train_id)
        if "SetPermission" in self.refuses:
            response.reject_code, response.reason = pb.PERMISSION_REJECT_CODE_PATH_OCCUPIED, REASON
            return [response]
        granted = pb.Permission(train_id=train_id) if request.change == pb.CHANGE_CANCEL else request.permission
        return [pb.PermissionUpdate(permission=granted), response]
