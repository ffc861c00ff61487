"""The dispatcher's commands by their names in scenarios and `rca dispatch`, and the requests that they stand for."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1.plan_execution_pb2 import RescueTrainRequest
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import InspectTrackRequest
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_scenario.errors import Mistake, Place
from rca_scenario.model.events import Command
from rca_scenario.model.fields import mm, mps
from rca_topology import Span
from rca_topology.wire import write_spans


class Action(NamedTuple):
    needs: tuple[str, ...]
    confirmed: bool
    """Whether it makes track less restrictive, and so needs a second step."""
    request: Callable[[Command, list[topology.Span]], Any]
    takes: tuple[str, ...] = ()
    """What it may be given besides."""


def _restriction(command: Command, area: list[topology.Span]) -> safety.SetRestrictionRequest:
    speed_mps = mps(command.speed_kmh or 0)
    return safety.SetRestrictionRequest(
        restriction=safety.Restriction(id=command.id or "", area=area, speed_mps=speed_mps)
    )


def _unknown_area(command: Command, area: list[topology.Span]) -> status.CreateUnknownAreaRequest:
    unknown = status.UnknownArea(
        id=command.id or "", area=area, sweepable=command.sweepable, reason="set by the dispatcher"
    )
    return status.CreateUnknownAreaRequest(area=unknown)


def _staff_responsible(command: Command, _: list[topology.Span]) -> safety.AllowStaffResponsibleRequest:
    return safety.AllowStaffResponsibleRequest(train_id=command.id or "", distance_mm=mm(command.distance_m or 0))


def _instruction(instruction: onboard.Instruction.ValueType) -> Action:
    return Action(("id",), False, _naming(onboard.InstructDriverRequest, "train_id", instruction=instruction))


def _naming(kind: Any, id_field: str, **fixed: int) -> Callable[[Command, list[topology.Span]], Any]:
    return lambda command, area: kind(**{id_field: command.id or ""}, **fixed, **({"track": area} if area else {}))


ACTIONS = {
    "restrict": Action(("id", "track", "speed_kmh"), False, _restriction),
    "lift-restriction": Action(("id",), True, _restriction),
    "activate-zone": Action(("id",), True, _naming(safety.SetProhibitionZoneRequest, "zone_id", active=True)),
    "deactivate-zone": Action(("id",), False, _naming(safety.SetProhibitionZoneRequest, "zone_id")),
    "reset-point": Action(("id",), True, _naming(safety.ResetDpsGroupRequest, "group_id")),
    "emergency-stop": Action(("id",), False, _naming(safety.SetEmergencyStopRequest, "train_id", stopped=True)),
    "revoke-stop": Action(("id",), True, _naming(safety.SetEmergencyStopRequest, "train_id")),
    "initialise": Action((), True, lambda command, area: status.InitialiseTrackRequest()),
    "create-unknown": Action(("id", "track"), False, _unknown_area),
    "extend-unknown": Action(("id", "track"), False, _naming(status.ExtendUnknownAreaRequest, "area_id")),
    "clear-unknown": Action((), True, _naming(status.ClearUnknownAreaRequest, "area_id"), takes=("id", "track")),
    "override-ttd": Action(("id",), True, _naming(status.OverrideTtdRequest, "ttd_id", overridden=True)),
    "restore-ttd": Action(("id",), False, _naming(status.OverrideTtdRequest, "ttd_id")),
    "enter-position": Action(("id", "track"), False, _naming(status.EnterTrainPositionRequest, "train_id")),
    "restart": Action((), False, lambda command, area: status.RestartTrackRequest()),
    "stop-all": Action((), False, lambda command, area: safety.SetEmergencyStopRequest(all_trains=True, stopped=True)),
    "revoke-all": Action((), True, lambda command, area: safety.SetEmergencyStopRequest(all_trains=True)),
    "accept-on-sight": Action(("id",), True, _naming(safety.AnswerOnSightRequest, "train_id", accepted=True)),
    "refuse-on-sight": Action(("id",), False, _naming(safety.AnswerOnSightRequest, "train_id")),
    "waive-integrity": Action(("id",), True, _naming(safety.WaiveIntegrityRequest, "train_id")),
    "secure-train": Action(("id",), True, _naming(safety.WaiveIntegrityRequest, "train_id", secured=True)),
    "staff-responsible": Action(("id", "distance_m"), True, _staff_responsible),
    "activate-hole": Action(("id",), True, _naming(safety.SetRadioHoleRequest, "hole_id", active=True)),
    "deactivate-hole": Action(("id",), False, _naming(safety.SetRadioHoleRequest, "hole_id")),
    "activate-shunting": Action(("id",), True, _naming(safety.SetShuntingAreaRequest, "shunting_area_id", active=True)),
    "deactivate-shunting": Action(("id",), True, _naming(safety.SetShuntingAreaRequest, "shunting_area_id")),
    "ask-position": _instruction(onboard.INSTRUCTION_REPORT_POSITION),
    "check-integrity": _instruction(onboard.INSTRUCTION_CHECK_INTEGRITY),
    "inspect": Action(("track",), False, lambda command, area: InspectTrackRequest(track=area)),
    "rescue": Action(("id",), True, _naming(RescueTrainRequest, "train_id")),
}


def build_request(command: Command, area: Sequence[Span], place: Place) -> Any:
    """`area` is the command's track. The request has no id and no order yet."""
    action = ACTIONS[command.do]
    given = {"id": command.id, "track": area or None, "speed_kmh": command.speed_kmh, "distance_m": command.distance_m}
    for key, value in given.items():
        if value is None and key in action.needs:
            raise Mistake((*place, key), f"is required for {command.do}")
        if value is not None and key not in action.needs + action.takes:
            raise Mistake((*place, key), f"does not belong to {command.do}")
    return action.request(command, write_spans(area))
