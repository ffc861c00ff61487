"""What the forms say, and which of them answers each alarm. The procedures are those of X2Rail-1 D5.2, chapter 6."""

from typing import NamedTuple

from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_panel.board import Json

HINTS = {
    "InitialiseTrack": "Declares that the track which has been unknown since the start or a restart is clear.",
    "RestartTrack": "Makes all track unknown and every train silent. Nothing is granted until it is initialised.",
    "CreateUnknownArea": "Makes track unknown. A free TTD does not clear it.",
    "ExtendUnknownArea": "Adds track to an unknown area that a dispatcher made.",
    "ClearUnknownArea": "Declares that unknown track is clear. Name an area, some track, or both.",
    "OverrideTtd": "Ignores an occupied TTD until it next reports free, or heeds it again.",
    "EnterTrainPosition": "Protects a train that cannot report where it is. Give the track from its rear to its front.",
    "SetRestriction": "A speed of 0 closes the track. A restriction with no track is lifted.",
    "SetProhibitionZone": "Forbids or allows shunting and stabling in a zone.",
    "ResetDpsGroup": "Returns a trailed point to service.",
    "SetEmergencyStop": "Stops a train at once, or lets it go on. For all trains, name none.",
    "AnswerOnSight": "Accepts or refuses a train's request to run on sight into unknown track or a shunting area.",
    "WaiveIntegrity": "Lets a train go on without integrity, until it is integer again.",
    "AllowStaffResponsible": "Lets a train that cannot report go further on sight. Its driver must have called from a "
    "stand, and its position must be known or entered.",
    "SetRadioHole": "While a radio hole is active, trains run through it without contact, and none stops in it.",
    "SetShuntingArea": "While a shunting area is active, its track is unknown and its points are locked.",
    "InstructDriver": "It is spoken, and needs no data radio. The driver calls back.",
    "InspectTrack": "Sends someone to look whether track is clear. The answer takes a minute.",
    "RescueTrain": "Sends a locomotive from a border to a train whose driver has declared it failed.",
    "StableVehicle": "Puts a vehicle without an onboard unit on the track. The trackside is not told.",
}


class Fault(NamedTuple):
    names: str
    """The kind of its target."""
    hint: str
    value: tuple[str, str, str] | None = None
    """Its label, its unit, and what it means to leave it out."""


FAULTS = {
    simulator.FAULT_KIND_RADIO_LOSS: Fault("train", "The train's radio carries nothing."),
    simulator.FAULT_KIND_RADIO_DELAY: Fault("train", "Its radio messages are late.", ("delay", "s", "typical")),
    simulator.FAULT_KIND_INTEGRITY_LOST: Fault("train", "Its monitor shows it incomplete, though it is whole."),
    simulator.FAULT_KIND_INTEGRITY_SILENT: Fault("train", "Its integrity monitor gives no information."),
    simulator.FAULT_KIND_TRAIN_BREAK: Fault(
        "train", "It breaks in two. The rear part is lifted off when the fault ends.", ("rear part", "m", "half")
    ),
    simulator.FAULT_KIND_RUNAWAY: Fault("vehicle", "A stabled vehicle loses its brake.", ("speed", "km/h", "typical")),
    simulator.FAULT_KIND_POINT_STUCK: Fault("element", "When it is next driven, it reaches no end position."),
    simulator.FAULT_KIND_POINT_TRAILED: Fault("element", "Its blades are forced out of place until it is reset."),
    simulator.FAULT_KIND_POINT_SUPERVISION_LOST: Fault("element", "Its contacts show no end position."),
    simulator.FAULT_KIND_POINT_LINK_LOST: Fault("element", "The cable to its machine is broken."),
    simulator.FAULT_KIND_TTD_FAILURE: Fault("ttd", "Its axle counter is disturbed, so it shows occupied."),
    simulator.FAULT_KIND_WHEEL_SLIP: Fault(
        "train", "Its measuring wheel turns too fast; below 0, too slowly.", ("slip", "%", "typical")
    ),
    simulator.FAULT_KIND_GNSS_OUTAGE: Fault("train", "It sees no satellites."),
    simulator.FAULT_KIND_GNSS_MULTIPATH: Fault(
        "train", "Its GNSS position is off, and does not say so.", ("error", "m", "typical")
    ),
    simulator.FAULT_KIND_BALISE_MISSED: Fault("train", "It reads no balises."),
    simulator.FAULT_KIND_ACCELEROMETER_BIAS: Fault("train", "Its accelerometer is off.", ("bias", "m/s²", "typical")),
    simulator.FAULT_KIND_RADIO_ECHO: Fault(
        "train", "Each of its radio messages arrives a second time.", ("later by", "s", "typical")
    ),
    simulator.FAULT_KIND_COVERAGE_LOST: Fault("hole", "A temporary radio hole has no coverage."),
    simulator.FAULT_KIND_POSITION_UNKNOWN: Fault(
        "coming", "A train that is still to start at a platform has lost its stored position."
    ),
    simulator.FAULT_KIND_TRAIN_FAILURE: Fault("train", "It has no traction. Its driver calls once it stands."),
    simulator.FAULT_KIND_GHOST_TRAIN: Fault(
        "ttd", "A vehicle that nobody knows of comes onto the TTD, once that is free.", ("speed", "km/h", "it stands")
    ),
    simulator.FAULT_KIND_SHADOW_TRAIN: Fault(
        "coming", "A vehicle that nobody knows of follows it over its entry border.", ("behind by", "s", "typical")
    ),
    simulator.FAULT_KIND_ROLL_BACK: Fault(
        "train", "The part that it has left behind, once at a stand, rolls back.", ("distance", "m", "typical")
    ),
    simulator.FAULT_KIND_RECKLESS_PLAN: Fault(
        "planner", "Plan execution also asks for what is not safe, which the safety logic must refuse."
    ),
}


class Offer(NamedTuple):
    text: str
    command: str
    matters: tuple[str, ...]
    """As `rca_panel.matters` names them."""
    values: Json = None
    """By field, in the form's units. The alarm gives the subject and the track."""


_STANDS = ("call: no contact", "call: position unknown")
_ASKS = ("on sight request", "entry request")
_INCOMPLETE = ("integrity lost", "call: integrity lost", "call: monitor failed")
_UNSURE = ("unexplained occupation", "point blocked", "start blocked", "flank unknown", "unknown track")

OFFERS = (
    Offer("Initialise", "InitialiseTrack", ("not initialised",)),
    Offer("Enter position", "EnterTrainPosition", ("call: position", "call: position unknown")),
    Offer("Staff responsible", "AllowStaffResponsible", _STANDS, {"distance_mm": 300}),
    Offer(
        "Ask position",
        "InstructDriver",
        ("train silent", "position unknown", "overdue"),
        {"instruction": "INSTRUCTION_REPORT_POSITION"},
    ),
    Offer("Have it checked", "InstructDriver", _INCOMPLETE, {"instruction": "INSTRUCTION_CHECK_INTEGRITY"}),
    Offer("Accept", "AnswerOnSight", _ASKS, {"accepted": True}),
    Offer("Refuse", "AnswerOnSight", _ASKS, {"accepted": False}),
    Offer("Let it go on", "WaiveIntegrity", ("integrity request",)),
    Offer("Have it secured", "WaiveIntegrity", ("flank blocked",), {"secured": True}),
    Offer("Revoke the stop", "SetEmergencyStop", ("stopped for integrity",), {"stopped": False}),
    Offer("Activate", "SetShuntingArea", ("shunting request",), {"active": True}),
    Offer("Deactivate", "SetShuntingArea", ("shunting over",), {"active": False}),
    Offer("Reset", "ResetDpsGroup", ("point trailed",)),
    Offer("Inspect", "InspectTrack", _UNSURE),
    Offer("Clear", "ClearUnknownArea", ("branch seen", "seen clear")),
    Offer("Rescue", "RescueTrain", ("call: failed",)),
)
