"""What the simulated dispatcher does about each alarm and each driver's call (X2Rail-1 D5.2, chapter 6).

It never declares track clear on a guess: only on the word of a driver, or of someone who has gone to look. It clears no
unknown area and revokes no emergency stop that a person has made.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from google.protobuf.message import Message

from rca_api.dispatch.v1 import dispatch_pb2 as pb
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1.plan_execution_pb2 import RescueTrainRequest
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import InspectionReport, InspectTrackRequest
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_core import Railway
from rca_topology import AreaIndex
from rca_topology.wire import read_spans

TO_NEXT_BALISE_MM = 300_000
Commands = Iterator[Message]


@dataclass
class Knowledge:
    """What the dispatcher's panel shows."""

    railway: Railway
    alarms: dict[tuple[int, str], pb.Alarm] = field(default_factory=dict)
    located: set[str] = field(default_factory=set)
    checked: set[str] = field(default_factory=set)
    """The trains whose drivers have been told to check their integrity."""
    active_holes: set[str] = field(default_factory=set)
    made_by_people: AreaIndex[str] = field(default_factory=AreaIndex)
    """Unknown areas. Someone who finds no vehicle in one has not shown that its reason is gone."""


class Procedure(NamedTuple):
    reactions: int
    """How many reaction times pass before it is carried out, and again each time while the matter stands."""
    act: Callable[..., Commands]


FOR_ALARMS: dict[int, Procedure] = {}
FOR_CALLS: dict[int, Procedure] = {}
Act = Callable[..., Commands]


def _on(table: dict[int, Procedure], *keys: int, reactions: int = 1) -> Callable[[Act], Act]:
    def enter(act: Act) -> Act:
        table.update(dict.fromkeys(keys, Procedure(reactions, act)))
        return act

    return enter


@_on(FOR_ALARMS, pb.ALARM_KIND_NOT_INITIALISED)
def initialise(_: pb.Alarm, known: Knowledge) -> Commands:
    """OPE-TrackInit-3 and 5. A train that is still silent stays protected, and so does what was unknown before."""
    yield status.InitialiseTrackRequest()


@_on(FOR_ALARMS, pb.ALARM_KIND_POINT_TRAILED, reactions=6)
def reset_point(alarm: pb.Alarm, _: Knowledge) -> Commands:
    """The time is that of a repair on site."""
    yield safety.ResetDpsGroupRequest(group_id=alarm.subject_id)


@_on(FOR_ALARMS, pb.ALARM_KIND_ON_SIGHT_REQUEST)
def accept_on_sight(alarm: pb.Alarm, _: Knowledge) -> Commands:
    """OPE-OS-4 and 5."""
    yield safety.AnswerOnSightRequest(train_id=alarm.subject_id, accepted=True)


@_on(FOR_ALARMS, pb.ALARM_KIND_INTEGRITY_REQUEST)
def waive_integrity(alarm: pb.Alarm, _: Knowledge) -> Commands:
    """OPE-LevelTrans-2, OPE-StartTrain-2."""
    yield safety.WaiveIntegrityRequest(train_id=alarm.subject_id)


@_on(FOR_ALARMS, pb.ALARM_KIND_FLANK_BLOCKED, reactions=4)
def have_secured(alarm: pb.Alarm, _: Knowledge) -> Commands:
    """The time is that which the driver needs."""
    yield safety.WaiveIntegrityRequest(train_id=alarm.subject_id, secured=True)


@_on(FOR_ALARMS, pb.ALARM_KIND_INTEGRITY_LOST)
def have_integrity_checked(alarm: pb.Alarm, known: Knowledge) -> Commands:
    """OPE-LossTI-1, OPE-Generic-2. The walk holds the train up, so it is asked for once, and only where it counts."""
    yield from check_integrity(alarm.subject_id, known)


def check_integrity(train_id: str, known: Knowledge) -> Commands:
    if known.railway.settings.track_status.accept_driver_integrity and train_id not in known.checked:
        known.checked.add(train_id)
        yield onboard.InstructDriverRequest(train_id=train_id, instruction=onboard.INSTRUCTION_CHECK_INTEGRITY)


@_on(FOR_ALARMS, pb.ALARM_KIND_STOPPED_FOR_INTEGRITY, reactions=2)
def let_go_on(alarm: pb.Alarm, _: Knowledge) -> Commands:
    """By now the trains stand, and what may have been left behind is unknown track."""
    yield safety.SetEmergencyStopRequest(train_id=alarm.subject_id)


@_on(FOR_ALARMS, pb.ALARM_KIND_OVERDUE, reactions=2)
def ask_position(alarm: pb.Alarm, _: Knowledge) -> Commands:
    """OPE-LossComms-4."""
    yield onboard.InstructDriverRequest(train_id=alarm.subject_id, instruction=onboard.INSTRUCTION_REPORT_POSITION)


@_on(FOR_ALARMS, pb.ALARM_KIND_BRANCH_SEEN)
def clear_branch(alarm: pb.Alarm, _: Knowledge) -> Commands:
    """OPE-OS-3."""
    yield status.ClearUnknownAreaRequest(track=alarm.track)


@_on(FOR_ALARMS, pb.ALARM_KIND_SHUNTING_REQUEST, pb.ALARM_KIND_SHUNTING_OVER)
def switch_shunting_area(alarm: pb.Alarm, _: Knowledge) -> Commands:
    """OPE-SH-1 and 2."""
    wanted = alarm.kind == pb.ALARM_KIND_SHUNTING_REQUEST
    yield safety.SetShuntingAreaRequest(shunting_area_id=alarm.subject_id, active=wanted)


@_on(FOR_ALARMS, pb.ALARM_KIND_POINT_BLOCKED, pb.ALARM_KIND_START_BLOCKED, pb.ALARM_KIND_FLANK_UNKNOWN, reactions=2)
def have_inspected(alarm: pb.Alarm, _: Knowledge) -> Commands:
    """OPE-Generic-1."""
    yield InspectTrackRequest(track=alarm.track)


def clear_inspected(report: InspectionReport, known: Knowledge) -> Commands:
    """A TTD that nothing accounts for would make the track unknown again, so it is overridden (ENG-Generic-9)."""
    if known.made_by_people.touching(read_spans(report.track)):
        return
    for ttd in known.railway.ttds.touching(read_spans(report.track)):
        if (pb.ALARM_KIND_UNEXPLAINED_OCCUPATION, ttd) in known.alarms:
            yield status.OverrideTtdRequest(ttd_id=ttd, overridden=True)
    yield status.ClearUnknownAreaRequest(track=report.track)


@_on(FOR_CALLS, onboard.TOPIC_NO_CONTACT, onboard.TOPIC_POSITION_UNKNOWN)
def move_on_staff_responsibility(call: onboard.DriverCall, known: Knowledge) -> Commands:
    """OPE-StartTrain-3 to 5, OPE-LossComms-1 and 2."""
    railway, name = known.railway, call.train_id
    if name not in known.located:
        yield status.EnterTrainPositionRequest(train_id=name, track=call.track)
    distance_mm = railway.settings.safety_logic.max_staff_responsible_mm
    if call.topic == onboard.TOPIC_POSITION_UNKNOWN:
        distance_mm = min(distance_mm, TO_NEXT_BALISE_MM)
    elif (pb.ALARM_KIND_TRAIN_SILENT, name) in known.alarms:
        for hole in railway.radio_holes.touching(read_spans(call.track)):
            if hole not in known.active_holes and hole not in railway.permanent_holes:
                yield safety.SetRadioHoleRequest(hole_id=hole, active=True)
    yield safety.AllowStaffResponsibleRequest(train_id=name, distance_mm=distance_mm)


@_on(FOR_CALLS, onboard.TOPIC_FAILED, reactions=4)
def rescue(call: onboard.DriverCall, _: Knowledge) -> Commands:
    """The driver first has some time to find the fault."""
    yield RescueTrainRequest(train_id=call.train_id)
