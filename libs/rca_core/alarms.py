"""A service's alarms. Each is an event when it is raised, when it changes and when it ends."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from google.protobuf.message import Message

from rca_api.dispatch.v1 import dispatch_pb2 as pb
from rca_topology import Span
from rca_topology.wire import write_spans

Kind: TypeAlias = "pb.AlarmKind.ValueType"

_RAISED_BY = {
    "track_status": (
        pb.ALARM_KIND_NOT_INITIALISED,
        pb.ALARM_KIND_TRAIN_SILENT,
        pb.ALARM_KIND_POSITION_UNKNOWN,
        pb.ALARM_KIND_INTEGRITY_LOST,
        pb.ALARM_KIND_OVERDUE,
        pb.ALARM_KIND_UNEXPLAINED_OCCUPATION,
        pb.ALARM_KIND_BRANCH_SEEN,
    ),
    "safety_logic": (pb.ALARM_KIND_POINT_TRAILED, pb.ALARM_KIND_STOPPED_FOR_INTEGRITY),
}
_OWNER = {kind: service for service, kinds in _RAISED_BY.items() for kind in kinds}


def is_genuine(update: Any) -> bool:
    """Whether an AlarmUpdate comes from the service whose matter it is. A dispatcher acts on some alarms without
    further proof, so plan execution, which is not trusted, must not be able to raise or end those."""
    return bool(update.DESCRIPTOR.full_name.split(".")[1] == _OWNER.get(update.alarm.kind, "plan_execution"))


class Alarms:
    def __init__(self, event: Callable[..., Message], emit: Callable[[Message], None]) -> None:
        """`event` is the service's own AlarmUpdate, since each may write only its own subjects."""
        self._event = event
        self._emit = emit
        self._standing: dict[tuple[Kind, str], pb.Alarm] = {}

    def standing(self) -> list[pb.Alarm]:
        return list(self._standing.values())

    def stands(self, kind: Kind, subject_id: str) -> bool:
        return (kind, subject_id) in self._standing

    def sound(self, kind: Kind, subject_id: str, text: str, track: Iterable[Span] = ()) -> None:
        alarm = pb.Alarm(kind=kind, subject_id=subject_id, standing=True, text=text, track=write_spans(track))
        if alarm != self._standing.get((kind, subject_id)):
            self._standing[kind, subject_id] = alarm
            self._emit(self._event(alarm=alarm))

    def end(self, subject_id: str, *kinds: Kind) -> None:
        for kind in kinds if self._standing else ():
            if self._standing.pop((kind, subject_id), None):
                self._emit(self._event(alarm=pb.Alarm(kind=kind, subject_id=subject_id)))
