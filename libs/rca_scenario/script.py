"""The commands that a scenario gives at set times."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from operator import itemgetter
from typing import Any

from rca_api.dispatch.v1.dispatch_pb2 import Order
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.subjects import SERVICES
from rca_core import Railway
from rca_core.run import Scripted
from rca_scenario.derive.track import read_area, read_run, require_unique
from rca_scenario.dispatch import ACTIONS, build_request
from rca_scenario.errors import Mistake, Place, suggestion
from rca_scenario.model.events import Command
from rca_scenario.model.fields import ms
from rca_scenario.model.scenario import Scenario
from rca_topology import AreaIndex, Span
from rca_topology.wire import write_spans

DISPATCHER = "scenario"
FOR_TRAINS = (
    "emergency-stop",
    "revoke-stop",
    "accept-on-sight",
    "refuse-on-sight",
    "waive-integrity",
    "secure-train",
    "staff-responsible",
    "ask-position",
    "check-integrity",
    "rescue",
)


class Script:
    def __init__(self, start_ms: int) -> None:
        self._before_start_ms = start_ms - 1
        self._commands: list[tuple[float, Any]] = []

    def give(self, time_s: float | None, command: Any) -> None:
        """A command with no time comes before the first tick."""
        command.request_id = f"{DISPATCHER}-{len(self._commands) + 1}"
        if "order" in command.DESCRIPTOR.fields_by_name:
            command.order.dispatcher = DISPATCHER
        self._commands.append((-inf if time_s is None else ms(time_s), command))

    def give_and_confirm(self, time_s: float | None, command: Any) -> None:
        self.give(time_s, command)
        second = type(command)(order=Order(confirms_request_id=command.request_id))
        second.MergeFrom(command)
        self.give(time_s, second)

    def in_order(self) -> list[Scripted]:
        """One whose time lies before the run's start still comes after those that set the railway up."""
        commands = sorted(self._commands, key=itemgetter(0))
        return [Scripted(int(max(time_ms, self._before_start_ms)), command) for time_ms, command in commands]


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
        "ghost": ("TTD", list(railway.ttds)),
        "runaway": ("vehicle", [vehicle.id for vehicle in scenario.vehicles]),
        "coverage": ("radio hole", list(railway.radio_holes)),
        "service": ("service", list(SERVICES)),
        "reckless": ("service that plans", ["plan-execution"]),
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
    def give(command: Command, place: Place, area: Sequence[Span] = ()) -> None:
        request = build_request(command, area, place)
        (script.give_and_confirm if ACTIONS[command.do].confirmed else script.give)(command.at, request)

    if not scenario.layout.defaults.train_detection and all(given.do != "initialise" for given in scenario.dispatch):
        # Nothing else could ever prove such a line clear (X2Rail D5.2, OPE-TrackInit-2 and 3).
        for index, vehicle in enumerate(scenario.vehicles):
            area = read_area(railway.network, vehicle.track, ("vehicles", index, "track"))
            give(Command(do="create-unknown", id=vehicle.id, sweepable=False), (), area)
        give(Command(do="initialise"), ())
    for zone in scenario.layout.prohibition_zones:
        if zone.active:
            give(Command(do="activate-zone", id=zone.id), ())
    require_unique(scenario.restrictions, ("restrictions",))
    for index, given in enumerate(scenario.restrictions):
        area = read_area(railway.network, given.track, ("restrictions", index, "track"))
        give(Command(at=given.at, do="restrict", id=given.id, speed_kmh=given.speed_kmh), (), area)
        if given.until is not None:
            if given.until <= (given.at or 0):
                raise Mistake(("restrictions", index, "until"), "expected a time after `at`")
            give(Command(at=given.until, do="lift-restriction", id=given.id), ())
    names = {
        "zone": list(railway.prohibition_zones),
        "point": list(railway.groups),
        "ttd": list(railway.ttds),
        "hole": list(railway.radio_holes),
        "shunting": list(railway.shunting_areas),
    }
    trains = [train.id for train in scenario.trains]
    for index, command in enumerate(scenario.dispatch):
        known = trains if command.do in FOR_TRAINS else names.get(command.do.rpartition("-")[2])
        if command.id and known is not None and command.id not in known:
            message = f"{command.do} knows no {command.id!r}{suggestion(command.id, known)}"
            raise Mistake(("dispatch", index, "id"), message)
        area = read_area(railway.network, command.track or (), ("dispatch", index, "track"))
        if command.do == "enter-position" and command.track:
            # Track that is one run says which way the train faces.
            with suppress(Mistake):
                area = list(read_run(railway.network, command.track, ()))
        give(command, ("dispatch", index), area)
