"""Bugs to plant in the services, to show that stress runs find them. Each takes pytest's `monkeypatch`."""

from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_onboard.ato import Ato
from rca_plan_execution.reservations import Reservations
from rca_safety_logic import dps_checks, permission_checks
from rca_track_status.hl3 import table
from rca_track_status.hl3.view import FREE, OCCUPIED, View
from rca_track_status.moving_block import MovingBlock
from rca_track_status.shadow import ShadowChecks
from rca_vehicle_locator.core import VehicleLocator

BUGS = {}


def bug(found_by):
    """`found_by` is the first seed that finds it, which CI runs."""

    def enter(plant):
        BUGS[plant.__name__] = (plant, found_by)
        return plant

    return enter


def without_checks(monkeypatch, checklist, *names):
    assert set(names) <= {check.__name__ for _, check in checklist.checks}
    monkeypatch.setattr(checklist, "checks", [row for row in checklist.checks if row[1].__name__ not in names])


def without_rules(monkeypatch, state, *rules):
    assert set(rules) <= {entry.rule for entry in table.TABLE[state]}
    monkeypatch.setitem(table.TABLE, state, [entry for entry in table.TABLE[state] if entry.rule not in rules])


@bug(33)
def rule_6b_ignores_integrity(monkeypatch):
    """#8A would keep a train without integrity from #6B, so it ignores integrity too."""
    monkeypatch.setattr(View, "train_is_integer", lambda view: view.event.train is not None)
    without_rules(monkeypatch, OCCUPIED, "8A")


@bug(23)
def no_risk_buffer_check(monkeypatch):
    names = ("risk_buffer_clear", "risk_buffer_unclaimed", "risk_buffer_fouls_nothing")
    without_checks(monkeypatch, permission_checks.CHECKLIST, *names)


@bug(68)
def no_check_that_the_path_is_clear(monkeypatch):
    without_checks(monkeypatch, permission_checks.CHECKLIST, "extent_clear")


@bug(3)
def points_move_under_a_train(monkeypatch):
    without_checks(monkeypatch, dps_checks.CHECKLIST, "group_clear", "clear_of_extents")


@bug(11)
def ghost_trains_go_unnoticed(monkeypatch):
    without_rules(monkeypatch, FREE, "1A", "unexplained")


@bug(177)
def the_shadow_train_check_always_passes(monkeypatch):
    monkeypatch.setattr(ShadowChecks, "take_report", lambda checks, train, left: train.integer)
    monkeypatch.setattr("rca_track_status.hl3.movement.Movement._has_unknown_behind", lambda *_: False)
    without_rules(monkeypatch, OCCUPIED, "8B")


@bug(3)
def moving_block_leaves_no_trail(monkeypatch):
    monkeypatch.setattr(MovingBlock, "_leave_trail", lambda *_: None)


@bug(10)
def end_of_mission_frees_the_track(monkeypatch):
    monkeypatch.setattr(MovingBlock, "disconnected", lambda block, train: train.ended and block._retire(train, ()))


@bug(17)
def the_locator_believes_a_slipping_wheel(monkeypatch):
    locate = VehicleLocator.handlers[SensorReadings]

    def without_slip(core, readings):
        believed = SensorReadings()
        believed.CopyFrom(readings)
        for reading in believed.readings:
            reading.slip = 0
        locate(core, believed)

    monkeypatch.setitem(VehicleLocator.handlers, SensorReadings, without_slip)


@bug(6)
def the_driver_does_not_look_ahead(monkeypatch):
    monkeypatch.setattr(Ato, "_in_the_way_m", lambda *_: None)


@bug(3)
def no_deadlock_check(monkeypatch):
    monkeypatch.setattr(Reservations, "endangered", lambda *_: frozenset())
