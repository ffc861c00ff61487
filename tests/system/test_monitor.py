"""Each of the monitor's six checks fires when a service is broken on purpose, and not otherwise."""

import pytest
from tests.railways import LOOP, play, scenario

from rca_api.object_controller.v1.object_controller_pb2 import ElementStatus, MotorOrder, TtdStatus
from rca_api.onboard.v1.onboard_pb2 import DriveOrder, DriveOrders
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority
from rca_api.simulator.v1.simulator_pb2 import TrainAppeared
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_runtime.registry import core_class

ONE_TRAIN = """
settings: {tick_s: 0.5}
trains: [{id: A, type: emu, from: W, to: E, route: [west, loop, east], stops: [{at: M2, dwell_s: 5}]}]
"""
WAGON = "vehicles: [{id: wagon, track: {edge: west, from_m: 800, to_m: 815}}]"


def broken(service, corrupt):
    """The service, with each output passed through `corrupt`, which returns what goes out in its place."""

    class Broken(core_class(service)):
        def handle(self, entry):
            outputs = [type(output).FromString(output.SerializeToString()) for output in super().handle(entry)]
            return [changed for output in outputs for changed in corrupt(output)]

    return Broken


def checks(*changes, **cores):
    result, _ = play(scenario(LOOP, ONE_TRAIN, *changes), **cores)
    return [violation.check for violation in result.violations]


def blind(output):
    if isinstance(output, TtdStatus) and output.ttd_id == "short":
        output.free = True
    return [output]


def test_healthy_services_cause_no_violation():
    assert checks() == []


@pytest.mark.parametrize("mode", ["hl3", "ttd", "moving-block"])
def test_checks_1_4_and_5_an_object_controller_that_hides_a_wagon(mode):
    short = "layout: {ttds: [{id: short, track: {edge: west, from_m: 790, to_m: 830}}]}"
    found = checks(WAGON, short, {"settings": {"mode": mode}}, object_controller=broken("object-controller", blind))
    assert found == ["shown-free", "authority-over-vehicle", "collision"]


def test_check_1_a_safety_logic_that_ignores_a_wagon_in_the_fouling_area(monkeypatch):
    monkeypatch.setattr("rca_trackside.occupancy.Occupancy._hinders", lambda *_: False)
    assert checks("vehicles: [{id: wagon, track: {edge: main, from_m: 25, to_m: 40}}]") == ["collision"]


def test_check_2_an_object_controller_that_reports_a_move_and_makes_none():
    def pretend(output):
        if isinstance(output, MotorOrder):
            return [ElementStatus(element_id=output.element_id, lie=output.lie)] * bool(output.lie)
        return [output]

    found = checks(
        "trains: [{id: A, type: emu, from: W, to: E, route: [west, main, east]}]",
        object_controller=broken("object-controller", pretend),
    )
    assert found == ["derailment"]


def flat_out(output):
    if isinstance(output, DriveOrders):
        return [DriveOrders(orders=[DriveOrder(train_id=order.train_id, traction=1) for order in output.orders])]
    return [output]


def test_check_3_an_onboard_that_never_brakes_is_too_fast_and_overruns():
    assert checks(WAGON, onboard=broken("onboard", flat_out))[-3:] == ["overspeed", "overrun", "collision"]


def test_check_2_it_also_runs_off_the_end_of_the_track():
    siding = {
        "layout": {
            "nodes": [{"id": "W", "kind": "border"}],
            "edges": [{"id": "west", "from": "W", "to": "end", "length_m": 500}],
            "platforms": [{"id": "M2", "track": "west"}],
        }
    }
    result, _ = play(
        scenario(LOOP, siding, "trains: [{id: A, type: emu, from: W, to: M2}]"), onboard=broken("onboard", flat_out)
    )
    assert "ran off the rails on west at 500 m" in result.violations[-1].message


def test_check_3_a_safety_logic_that_allows_more_than_the_line_does():
    def generous(output):
        if isinstance(output, Authority):
            for step in output.speeds:
                step.speed_mps = 40
        return [output]

    class Unaware(core_class("onboard")):
        def __init__(self, configuration):
            told = type(configuration).FromString(configuration.SerializeToString())
            for edge in told.layout.edges:
                edge.speeds[0].value = 40
            super().__init__(told)

    assert checks(safety_logic=broken("safety-logic", generous), onboard=Unaware)[0] == "overspeed"


def test_check_3_a_restriction_that_nobody_keeps(monkeypatch):
    monkeypatch.setattr("rca_trackside.state.OperatingState.set_restriction", lambda *_: None)
    assert checks("restrictions: [{id: slow, track: west, speed_kmh: 40}]") == ["overspeed"]


def test_check_3_an_onboard_that_acknowledges_an_emergency_stop_and_runs_on():
    class Careless(core_class("onboard")):
        def handle(self, entry):
            if isinstance(entry, Authority) and entry.emergency:
                self.last.number, self.last.time_ms = entry.number, entry.time_ms
                entry = self.last
            elif isinstance(entry, Authority):
                self.last = Authority.FromString(entry.SerializeToString())
            return super().handle(entry)

    slow = "trains: [{id: A, type: emu, from: W, to: E}]\nlayout: {defaults: {speed_kmh: 40}}"
    stop = "dispatch: [{at: 20, do: emergency-stop, id: A}, {at: 120, do: revoke-stop, id: A}]\nsettings: {mode: ttd}"
    assert (checks(slow, stop), checks(slow, stop, onboard=Careless)) == ([], ["overrun"])


def test_check_6_a_locator_that_is_too_sure():
    def too_sure(output):
        for fix in output.fixes if isinstance(output, Fixes) else ():
            fix.ahead_mm = fix.behind_mm = 0
        return [output]

    assert checks(vehicle_locator=broken("vehicle-locator", too_sure)) == ["outside-safe-interval"]


def test_a_train_that_never_appears_has_not_arrived():
    mute = broken("simulator", lambda output: [] if isinstance(output, TrainAppeared) else [output])
    result, _ = play(scenario(LOOP, ONE_TRAIN, "settings: {tick_s: 1}"), simulator=mute)
    assert (result.arrived, result.passed) == (0, False)
