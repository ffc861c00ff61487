"""The commands that a scenario gives at set times."""

from typing import Any

from rca_api.dispatch.v1.dispatch_pb2 import Order
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_core import Railway
from rca_core.run import Scripted
from rca_scenario.derive.track import read_area, read_run, require_unique
from rca_scenario.errors import Mistake, suggestion
from rca_scenario.model.fields import mps, ms
from rca_scenario.model.scenario import Scenario
from rca_topology import AreaIndex
from rca_topology.wire import write_spans

DISPATCHER = "scenario"


class Script:
    def __init__(self, start_ms: int) -> None:
        self._before_start_ms = start_ms - 1
        self._commands: list[Scripted] = []

    def give(self, time_s: float | None, command: Any) -> None:
        """A command with no time comes before the first tick."""
        command.request_id = f"{DISPATCHER}-{len(self._commands) + 1}"
        if "order" in command.DESCRIPTOR.fields_by_name:
            command.order.dispatcher = DISPATCHER
        self._commands.append(Scripted(self._before_start_ms if time_s is None else ms(time_s), command))

    def give_and_confirm(self, time_s: float | None, command: Any) -> None:
        self.give(time_s, command)
        second = type(command)(order=Order(confirms_request_id=command.request_id))
        second.MergeFrom(command)
        self.give(time_s, second)

    def in_order(self) -> list[Scripted]:
        return sorted(self._commands, key=lambda scripted: scripted.time_ms)


def build_script(scenario: Scenario, railway: Railway, start_ms: int) -> list[Scripted]:
    script = Script(start_ms)
    _stable_vehicles(script, scenario, railway)
    _inject_faults(script, scenario, railway)
    _dispatch(script, scenario, railway)
    return script.in_order()


def _stable_vehicles(script: Script, scenario: Scenario, railway: Railway) -> None:
    require_unique(scenario.vehicles, ("vehicles",))
    placed: AreaIndex[str] = AreaIndex()
    for index, vehicle in enumerate(scenario.vehicles):
        if any(train.id == vehicle.id for train in scenario.trains):
            raise Mistake(("vehicles", index, "id"), f"{vehicle.id!r} is also a train; expected a unique id")
        extent = read_run(railway.network, vehicle.track, ("vehicles", index, "track"))
        if others := placed.touching(extent):
            raise Mistake(("vehicles", index, "track"), f"overlaps {others[0]!r}; expected track of its own")
        placed.put(vehicle.id, extent)
        script.give(None, simulator.StableVehicleRequest(vehicle_id=vehicle.id, extent=write_spans(extent)))


def _inject_faults(script: Script, scenario: Scenario, railway: Railway) -> None:
    targets = {
        "point": ("field element", [group.element_id for group in railway.layout.dps_groups]),
        "ttd": ("TTD", list(railway.ttds)),
        "runaway": ("vehicle", [vehicle.id for vehicle in scenario.vehicles]),
    }
    trains = ("train", [train.id for train in scenario.trains])
    for index, fault in enumerate(scenario.faults):
        what, known = targets.get(fault.kind.split("-")[0], trains)
        if fault.target not in known:
            message = f"there is no {what} {fault.target!r}{suggestion(fault.target, known)}"
            raise Mistake(("faults", index, "target"), message)
        request = simulator.InjectFaultRequest(
            kind=simulator.FaultKind.Value(f"FAULT_KIND_{fault.kind.upper().replace('-', '_')}"),
            target_id=fault.target,
            duration_ms=None if fault.duration_s is None else ms(fault.duration_s),
            value=fault.value,
        )
        script.give(fault.at, request)


def _dispatch(script: Script, scenario: Scenario, railway: Railway) -> None:
    for zone in scenario.layout.prohibition_zones:
        if zone.active:
            script.give_and_confirm(None, safety.SetProhibitionZoneRequest(zone_id=zone.id, active=True))
    require_unique(scenario.restrictions, ("restrictions",))
    for index, given in enumerate(scenario.restrictions):
        area = read_area(railway.network, given.track, ("restrictions", index, "track"))
        restriction = safety.Restriction(id=given.id, area=write_spans(area), speed_mps=mps(given.speed_kmh))
        script.give(given.at, safety.SetRestrictionRequest(restriction=restriction))
        if given.until is not None:
            if given.until <= (given.at or 0):
                raise Mistake(("restrictions", index, "until"), "expected a time after `at`")
            lifted = safety.Restriction(id=given.id)
            script.give_and_confirm(given.until, safety.SetRestrictionRequest(restriction=lifted))
    for index, reset in enumerate(scenario.resets):
        if reset.group not in railway.groups:
            message = f"there is no DPS group {reset.group!r}{suggestion(reset.group, railway.groups)}"
            raise Mistake(("resets", index, "group"), message)
        script.give_and_confirm(reset.at, safety.ResetDpsGroupRequest(group_id=reset.group))
