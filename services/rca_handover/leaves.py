"""What the dispatcher has allowed a train, as one update. Each area needs the dispatcher's leave for itself."""

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_handover.passage import Passage
from rca_handover.territory import Territory
from rca_topology import Span
from rca_topology.wire import add_spans, read_spans

_REQUESTS = (dispatch.ALARM_KIND_ON_SIGHT_REQUEST, dispatch.ALARM_KIND_ENTRY_REQUEST)


def note_request(passage: Passage, alarm: dispatch.Alarm) -> None:
    if alarm.kind in _REQUESTS and alarm.standing:
        passage.asked_on_sight = read_spans(alarm.track)


def show_leave(passage: Passage, territory: Territory) -> None:
    if passage.leave or any(leg.leave for leg in passage.legs):
        before, passage.leave = passage.leave, joint_leave(passage, territory)
        if passage.leave != before:
            territory.emit(passage.leave)


def joint_leave(passage: Passage, territory: Territory) -> safety.LeaveUpdate:
    leaves = [leg.leave or safety.LeaveUpdate() for leg in passage.legs]
    joint = safety.LeaveUpdate(
        train_id=passage.train_id,
        on_sight=[span for leave in leaves for span in leave.on_sight],
        on_sight_refused=any(leave.on_sight_refused for leave in leaves),
        without_integrity=all(leave.without_integrity for leave in leaves),
        secured=any(leave.secured for leave in leaves),
        staff_responsible_mm=min(leave.staff_responsible_mm for leave in leaves),
    )
    add_spans(joint.on_sight, _not_yet_askable(passage, territory))
    return joint


def _not_yet_askable(passage: Passage, territory: Territory) -> list[Span]:
    """Accepted track in areas that do not know the train, and so could not take the dispatcher's answer.

    It is shown as accepted, so that plan execution asks for it and the train is announced. Then the question comes
    again, and that area hears the answer.
    """
    strangers = [area for area in territory.areas_on(passage.accepted_on_sight) if not passage.leg_in(area)]
    return [span for area in strangers for span in area.chart.on_network(area.chart.local(passage.accepted_on_sight))]
