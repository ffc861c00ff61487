"""Services that are wrong on purpose: each is a built-in core with one fault, and the requirement that it breaks."""

from typing import NamedTuple

from google.protobuf.unknown_fields import UnknownFieldSet

from rca_api.dispatch.v1.dispatch_pb2 import OUTCOME_NEEDS_CONFIRMATION
from rca_api.subjects import commands
from rca_lab.conformance.notation import kind_named, parts
from rca_runtime.registry import core_class


class Wrong(NamedTuple):
    service: str
    requirement: str
    fault: str
    spoil: object

    def core(self):
        return self.spoil(core_class(self.service))


def edited(message, name, edit):
    """A copy in which every part of one kind has been edited, or has had some fields set."""
    copy = type(message)()
    copy.CopyFrom(message)
    for part in [part for part in parts(copy) if type(part) is kind_named(name)]:
        if callable(edit):
            edit(part)
        else:
            for field, value in edit.items():
                setattr(part, field, value)
    return copy


def around(handle):
    """`handle` gets the sound core's own method, and an entry."""

    def spoil(core):
        class Spoilt(core):
            def handle(self, entry):
                return handle(super().handle, entry)

        return Spoilt

    return spoil


def ignores(name):
    return around(lambda handle, entry: [] if type(entry) is kind_named(name) else handle(entry))


def withholds(name):
    return around(lambda handle, entry: [output for output in handle(entry) if type(output) is not kind_named(name)])


def mishears(name, edit):
    return around(lambda handle, entry: handle(edited(entry, name, edit)))


def misstates(name, edit):
    return around(lambda handle, entry: [edited(output, name, edit) for output in handle(entry)])


def misreads(name, edit):
    """Its configuration."""

    def spoil(core):
        class Spoilt(core):
            def __init__(self, configuration):
                super().__init__(edited(configuration, name, edit))

        return Spoilt

    return spoil


def clears(*fields):
    return lambda part: [part.ClearField(field) for field in fields]


def outlives_its_configuration(core):
    class Spoilt(core):
        last = None

        def __init__(self, configuration):
            if Spoilt.last and Spoilt.last[0] == configuration.name:
                self.__dict__ = Spoilt.last[1].__dict__
            else:
                super().__init__(configuration)
                Spoilt.last = (configuration.name, self)

    return Spoilt


def decides_repeats_afresh(core):
    class Spoilt(core):
        def handle(self, entry):
            self._answers.clear()
            return super().handle(entry)

    return Spoilt


@around
def confirms_for_the_dispatcher(handle, entry):
    outputs = handle(entry)
    if (
        type(entry) in commands()
        and getattr(getattr(outputs[-1], "result", None), "outcome", 0) == OUTCOME_NEEDS_CONFIRMATION
    ):
        second = edited(entry, "Order", {})
        second.order.confirms_request_id, second.request_id = entry.request_id, f"{entry.request_id}+"
        outputs = handle(second)
        outputs[-1].request_id = entry.request_id
    return outputs


@around
def chokes_on_unknown_fields(handle, entry):
    if len(UnknownFieldSet(entry)):
        raise ValueError("an unknown field")
    return handle(entry)


@around
def writes_in_reverse(handle, entry):
    return handle(entry)[::-1]


def calls_ambiguous_occupied(section):
    section.state = 2 if section.state == 3 else section.state


def swaps_two_codes(response):
    response.reject_code = {4: 5, 5: 4}.get(response.reject_code, response.reject_code)


def doubles_the_speed(step):
    step.speed_mps *= 2


def keeps_one_front(fix):
    del fix.fronts[1:]


FAULTS = {
    "simulator": [
        ("SIM-1", "keeps its world through a new configuration", outlives_its_configuration),
        ("SIM-2", "stamps every reading with time 0", misstates("SensorReadings", {"time_ms": 0})),
        ("SIM-3", "lets trains appear early", misreads("Train", {"appear_ms": 0})),
        ("SIM-4", "has no emergency brake", mishears("DriveOrder", {"emergency": False})),
        ("SIM-5", "moves points in an instant", misreads("ObjectControllerSettings", {"point_move_ms": 1})),
        ("SIM-6", "never counts an axle out", misstates("AxleCounts", {"axles_out": 0})),
        ("SIM-7", "never ends a fault", mishears("InjectFaultRequest", clears("duration_ms"))),
        ("SIM-8", "accepts every fault", misstates("InjectFaultResponse", {"refusal": ""})),
        ("SIM-9", "decides a repeated command afresh", decides_repeats_afresh),
        ("SIM-10", "says that a reformed train has left the track", misstates("TrainRemoved", {"reformed": False})),
        ("SIM-11", "finds all track clear", misstates("InspectionReport", {"clear": True})),
        ("SIM-12", "lets trains run unsupervised", ignores("onboard.LifeSign")),
    ],
    "vehicle-locator": [
        ("VL-1", "keeps a train that was removed", ignores("TrainRemoved")),
        ("VL-2", "stamps every fix with time 0", misstates("Fixes", {"time_ms": 0})),
        ("VL-3", "claims bounds of 1 m", misstates("Fix", {"ahead_mm": 1000, "behind_mm": 1000})),
        ("VL-4", "reads no balises", mishears("SensorReading", clears("balises"))),
        ("VL-5", "always shows forward movement", misstates("Fix", {"movement": "MOVEMENT_FORWARD"})),
        ("VL-6", "guesses the leg", misstates("Fix", keeps_one_front)),
        ("VL-7", "fails on an unknown field", chokes_on_unknown_fields),
    ],
    "onboard": [
        ("OB-1", "keeps its trains through a new configuration", outlives_its_configuration),
        ("OB-2", "ignores its integrity monitor", ignores("IntegrityMonitor")),
        ("OB-3", "takes an authority of any age", misreads("OnboardSettings", {"authority_max_age_ms": 10**9})),
        ("OB-4", "doubles an authority's speeds", mishears("SpeedStep", doubles_the_speed)),
        ("OB-5", "never commands the emergency brake", misstates("DriveOrder", {"emergency": False})),
        ("OB-6", "runs on without contact", misreads("OnboardSettings", {"contact_timeout_ms": 10**9})),
        ("OB-7", "accepts every shortening", misstates("ShorteningAnswer", {"accepted": True})),
        ("OB-8", "talks through a radio that is down", ignores("RadioCoverage")),
        ("OB-9", "does not stay at a stop", misreads("Stop", {"dwell_ms": 0})),
        ("OB-6", "brakes in a radio hole", mishears("Authority", clears("radio_holes"))),
        ("OB-11", "gives no life sign", withholds("onboard.LifeSign")),
        ("OB-12", "needs a radio for a spoken order", mishears("Authority", {"staff_responsible": False})),
        ("OB-13", "finds a parted train whole", mishears("TrainCondition", {"parted": False})),
        ("OB-14", "hands over a train that is still there", mishears("TrainRemoved", {"reformed": False})),
        ("OB-14", "counts a journey from the planned start", ignores("TrainCalled")),
    ],
    "object-controller": [
        ("OC-1", "keeps its reports through a new configuration", outlives_its_configuration),
        ("OC-2", "gives no life sign", withholds("object_controller.LifeSign")),
        ("OC-4", "never runs a motor", withholds("MotorOrder")),
        ("OC-6", "never times out", misreads("ObjectControllerSettings", {"point_timeout_ms": 10**9})),
        ("OC-7", "reports the position before the link", writes_in_reverse),
        ("OC-8", "overlooks the trailing contact", mishears("BladeContacts", {"trailed": False})),
        ("OC-9", "trusts a disturbed counter", mishears("AxleCounts", {"disturbed": False})),
        ("OC-10", "reports free at once", misreads("ObjectControllerSettings", {"free_delay_ms": 0})),
        ("OC-11", "fails on an unknown field", chokes_on_unknown_fields),
    ],
    "track-status": [
        ("TS-1", "keeps its sections through a new configuration", outlives_its_configuration),
        ("TS-3", "calls ambiguous sections occupied", misstates("SectionStatus", calls_ambiguous_occupied)),
        ("TS-3", "has no ghost timer", misreads("TrackStatusSettings", clears("ghost_propagation_ms"))),
        ("TS-4", "drops the confidence interval", mishears("PositionReport", clears("ahead_mm", "behind_mm"))),
        ("TS-5", "has no mute timer", misreads("TrackStatusSettings", clears("mute_ms"))),
        ("TS-6", "takes every train as integer", mishears("PositionReport", {"integrity": "INTEGRITY_CONFIRMED"})),
        ("TS-8", "trusts a silent controller", misreads("SafetyLogicSettings", {"input_timeout_ms": 10**9})),
        ("TS-9", "clears track with no confirming step", confirms_for_the_dispatcher),
        ("TS-11", "hides that it has restarted", misstates("TrackStatusUpdate", {"awaits_initialisation": False})),
        ("TS-12", "raises no alarm", withholds("track_status.AlarmUpdate")),
        ("TS-13", "never misses a train in a radio hole", misreads("RadioHole", {"allowed_ms": 10**9})),
        ("TS-14", "takes a shunting area as clear", ignores("ShuntingAreaUpdate")),
    ],
    "safety-logic": [
        ("SL-4", "ignores a timeout", ignores("MoveTimedOut")),
        ("SL-5", "swaps two reject codes", misstates("SetDpsGroupResponse", swaps_two_codes)),
        ("SL-6", "responds before it announces", writes_in_reverse),
        ("SL-8", "accepts a short risk buffer", misreads("SafetyLogicSettings", {"risk_buffer_mm": 20_000})),
        ("SL-8", "overlooks unknown track", mishears("TrackStatusUpdate", clears("unknown_areas"))),
        ("SL-9", "has no flank protection", misreads("SafetyLogicSettings", {"flank_protection": False})),
        ("SL-10", "takes no for yes", mishears("ShorteningAnswer", {"accepted": True})),
        ("SL-12", "trusts silent inputs", misreads("SafetyLogicSettings", {"input_timeout_ms": 10**9})),
        ("SL-13", "lifts a restriction with no confirming step", confirms_for_the_dispatcher),
        ("SL-14", "decides a repeated request afresh", decides_repeats_afresh),
        ("SL-15", "takes a refusal for a leave", mishears("AnswerOnSightRequest", {"accepted": True})),
        ("SL-16", "allows any distance", misreads("SafetyLogicSettings", {"max_staff_responsible_mm": 10**9})),
        ("SL-17", "names no radio holes", misstates("Authority", clears("radio_holes"))),
        ("SL-18", "activates a shunting area with no confirming step", confirms_for_the_dispatcher),
        ("SL-19", "never ends an alarm", misstates("Alarm", {"standing": True})),
    ],
    "plan-execution": [
        ("PE-2", "writes no journey", withholds("JourneyProfile")),
        ("PE-3", "sets no points", withholds("SetDpsGroupRequest")),
        ("PE-4", "ignores restrictions", ignores("RestrictionUpdate")),
        ("PE-5", "overlooks unknown track", mishears("TrackStatusUpdate", clears("unknown_areas"))),
        ("PE-6", "never tries a failed point again", misreads("PlanExecutionSettings", {"point_retries": 0})),
        ("PE-8", "accepts every train", misstates("AddTrainResponse", {"refusal": ""})),
        ("PE-9", "names no risk paths", misstates("Permission", clears("risk_paths"))),
        ("PE-11", "waits for no leave", misreads("SafetyLogicSettings", clears("on_sight_extension"))),
        ("PE-12", "takes a silent train as connected", mishears("TrainLocation", {"connected": True})),
        ("PE-13", "lets a train stand in a radio hole", ignores("RadioHoleUpdate")),
        ("PE-14", "does not say where a formed train starts", misstates("TrainCalled", clears("start"))),
        ("PE-15", "takes a repair for a failure", mishears("DriverCall", {"topic": "TOPIC_FAILED"})),
    ],
}
WRONG_SERVICES = [Wrong(service, *fault) for service, faults in FAULTS.items() for fault in faults]
