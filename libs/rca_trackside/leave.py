"""What a train may do only with the dispatcher's leave, by the engineering rules of X2Rail-1 D5.2."""

from collections.abc import Iterable
from typing import TypeAlias

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_topology import Span, subtract
from rca_topology.wire import read_spans
from rca_trackside.occupancy import Located

Policy: TypeAlias = "dispatch.Policy.ValueType"
AUTOMATIC, DISPATCHER, NEVER = dispatch.POLICY_AUTOMATIC, dispatch.POLICY_DISPATCHER, dispatch.POLICY_NEVER

_NONE = pb.LeaveUpdate()


class Leaves:
    def __init__(self, settings: pb.SafetyLogicSettings) -> None:
        self._settings = settings
        self.given: dict[str, pb.LeaveUpdate] = {}
        self.on_sight_policy: Policy = settings.on_sight_extension or AUTOMATIC
        """For running into unknown track (ENG-REC-1)."""

    def of(self, train_id: str) -> pb.LeaveUpdate:
        return self.given.get(train_id, _NONE)

    def may_run_into(self, train_id: str, unknown: Iterable[Span]) -> bool:
        """Whether the dispatcher has accepted that the train runs over all of some track on sight."""
        return train_id in self.given and not subtract(unknown, read_spans(self.given[train_id].on_sight))

    def integrity_policy(self, train: Located) -> Policy:
        """Who decides whether it gets more track (ENG-StartTrain-1, ENG-LossTI-4 and 5)."""
        report, settings = train.report, self._settings
        if report.integer or train.unfitted:
            return AUTOMATIC
        policy = (settings.after_integrity_loss if report.integrity_lost else settings.without_integrity) or AUTOMATIC
        if report.integrity_lost and settings.integrity_loss_reaction == pb.INTEGRITY_REACTION_FINISH_AUTHORITY:
            policy = max(policy, DISPATCHER)
        return AUTOMATIC if policy == DISPATCHER and self.of(report.train_id).without_integrity else policy

    def only_on_sight(self, train: Located) -> bool:
        """Whether all new track for it must be on sight: it cannot report, or has lost its integrity."""
        reacts = self._settings.integrity_loss_reaction == pb.INTEGRITY_REACTION_ON_SIGHT
        return not train.report.connected or (reacts and train.report.integrity_lost)
