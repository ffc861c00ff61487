"""Turning back, splitting, joining, shunting and rescue, in the whole system."""

import pytest
from tests.degraded import BY_HAND, LINE, MODES, NO_TTD, Played, on_line
from tests.railways import example

from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_scenario.model.events import Command

STUB = """
settings: {tick_s: 1}
layout:
  nodes: [{id: W, kind: border}]
  edges: [{id: line, from: W, to: end, length_m: 1200}]
  platforms: [{id: Bay, track: {edge: line, from_m: 1000}}]
train_types: [{id: emu, length_m: 80}, {id: old, kind: unfitted, length_m: 80}]
"""
SHUTTLES = """
settings: {tick_s: 1}
layout:
  nodes: [{id: P1, toe: west, left: up, right: down}, {id: P2, toe: east, left: down, right: up}]
  edges:
    - {id: west, from: west end, to: P1, length_m: 700}
    - {id: up, from: P1, to: P2, length_m: 350}
    - {id: down, from: P1, to: P2, length_m: 350}
    - {id: east, from: P2, to: east end, length_m: 700}
  platforms:
    - {id: West, track: {edge: west, to_m: 150}}
    - {id: East, track: {edge: east, from_m: 550}}
train_types: [{id: emu, length_m: 60, acceleration_mps2: 1, deceleration_mps2: 1}]
"""
PAIR = "train_types: [{id: emu, length_m: 80}, {id: pair, length_m: 160}]"


def in_mode(name, mode):
    given = example(name, tick_s=1, mode="moving-block" if mode == "no detection" else mode)
    given.layout.defaults.train_detection = mode != "no detection"
    return Played(given=given)


def unknown_at_the_end(played):
    areas = {area.id: area.area for _, update in played.all(TrackStatusUpdate) for area in update.unknown_areas}
    return [name for name, track in areas.items() if track]


@pytest.mark.covers("OPE-Generic-4")
@pytest.mark.parametrize("mode", MODES)
def test_at_a_terminus_trains_turn_back_split_and_join(mode):
    played = in_mode("terminus", mode)
    assert played.result.passed
    lengths = {
        report.train_id: report.length_mm for _, all_ in played.all(onboard.PositionReports) for report in all_.reports
    }
    assert (lengths["B in"], lengths["B2 out"], lengths["C out"]) == (160_000, 80_000, 160_000)
    assert played.on_sight("C2 in")
    assert not [name for name in unknown_at_the_end(played) if name.startswith("ended/")]


@pytest.mark.parametrize("kind", ["emu", "old"])
@pytest.mark.parametrize("mode", ["hl3", "ttd", "moving-block"])
def test_no_second_train_enters_a_stub_before_the_first_is_out(mode, kind):
    trains = [
        train
        for n in "12"
        for train in (
            {"id": f"in {n}", "type": kind, "from": "W", "to": "Bay"},
            {"id": f"out {n}", "type": kind, "from": "Bay", "to": "W", "formed_from": f"in {n}"},
        )
    ]
    played = Played(STUB, MODES[mode], {"trains": trains})
    assert played.result.passed
    assert played.record("out 1").end_ms < played.record("in 2").end_ms


@pytest.mark.parametrize("mode", ["hl3", "moving-block"])
def test_two_shuttles_between_single_platform_termini_keep_crossing_in_the_loop(mode):
    trains = []
    for name, ends in (("A", ("West", "East")), ("B", ("East", "West"))):
        for leg in range(3):
            formed = {"formed_from": f"{name}{leg - 1}"} if leg else {}
            trains.append(
                {"id": f"{name}{leg}", "type": "emu", "from": ends[leg % 2], "to": ends[1 - leg % 2]} | formed
            )
    assert Played(SHUTTLES, MODES[mode], {"trains": trains}).result.passed


@pytest.mark.parametrize("second_from", ["W", "E"])
def test_the_second_train_to_join_waits_for_the_first_and_couples_at_walking_pace(second_from):
    trains = f"""
    trains:
      - {{id: A, type: emu, from: W, to: Moor}}
      - {{id: B, type: emu, from: {second_from}, to: Moor, departure: 5}}
      - {{id: C, type: pair, from: Moor, to: E, formed_from: [A, B]}}
    """
    played = Played(LINE, PAIR, trains)
    assert played.result.passed
    gaps = []
    for _, truth in played.all(GroundTruth):
        bodies = {vehicle.id: vehicle for vehicle in truth.vehicles if vehicle.extent[0].edge_id == "line"}
        if {"A", "B"} <= bodies.keys():
            one, other = sorted((bodies[name].extent[0] for name in "AB"), key=lambda span: span.low_mm)
            gaps.append((other.low_mm - one.high_mm, bodies["B"].speed_mps))
    assert 0 < min(gaps)[0] < 3000
    assert max(speed for gap_mm, speed in gaps if gap_mm < 3000) < 7 / 3.6


@pytest.mark.covers("OPE-SH-1", "OPE-SH-2", "ENG-SH-1")
@pytest.mark.parametrize("mode", MODES)
def test_each_shunting_move_has_its_area_activated_and_reports_nothing(mode):
    played = in_mode("shunting", mode)
    assert played.result.passed
    assert [kind for _, kind, _ in played.alarms() if "SHUNT" in kind] == ["SHUNTING_REQUEST", "SHUNTING_OVER"] * 2
    assert played.answers().count(("SetShuntingArea", "done")) == 4
    assert not played.reports("Draw out")
    assert all(sent.shunting for _, sent in played.authorities("Draw out"))


@pytest.mark.covers("OPE-SH-1", "OPE-SH-2")
def test_nothing_is_shunted_unless_the_area_is_active_and_that_lasts_while_it_moves():
    given = example("shunting", tick_s=1)
    given.settings.dispatcher.simulated = False
    given.trains.pop()
    orders = [(40, "activate-shunting"), (200, "activate-shunting"), (215, "deactivate-shunting")]
    given.dispatch = [Command(at=at, do=do, id="East end") for at, do in orders]
    played = Played(given=given)
    reasons = [reason for _, reason in played.answers() if "awaits" not in reason]
    assert list(dict.fromkeys(reasons)) == [
        "the permission of In is on East end, or fouls it",
        "done",
        "the move of Draw out is under way: to give it up, stop it and wait a minute",
    ]
    assert played.authorities("Draw out")[0][0] >= 200
    assert played.record("Set back").waiting_for == "P2 is not set"
    assert not played.result.violations


@pytest.mark.covers("OPE-SH-3")
def test_a_train_enters_an_active_shunting_area_only_with_leave_and_on_sight():
    orders = "dispatch: [{do: activate-shunting, id: S}, {at: 200, do: accept-on-sight, id: A}]"
    played = Played(LINE, orders, {"layout": {"shunting_areas": [{"id": "S", "track": on_line(1500, 1700)}]}})
    assert played.result.passed
    assert played.alarm_s("ENTRY_REQUEST") < 200
    inside = [(t, report) for t, report in played.reports() if 1_500_000 < report.front.offset_mm < 1_700_000]
    inside = [(t, report) for t, report in inside if report.front.edge_id == "line"]
    assert inside[0][0] > 200
    assert {report.mode for _, report in inside} == {onboard.MODE_ON_SIGHT}


@pytest.mark.parametrize("mode", MODES)
def test_a_failed_train_is_fetched_from_the_side_that_no_other_train_blocks(mode):
    trains = """
    trains:
      - {id: A, type: emu, from: W, to: E, stops: [{at: Moor}]}
      - {id: B, type: emu, from: W, to: E, departure: 60}
    faults: [{at: 60, kind: train-failure, target: A}]
    """
    played = Played(LINE, MODES[mode], trains)
    assert played.result.passed
    locomotive, together = (added.train for _, added in played.all(TrainAdded))
    assert (locomotive.start[0].edge_id, together.type.length_mm) == ("E.in", 100_000)
    assert played.record().stops_ms == played.record("A rescued").stops_ms


def test_a_train_that_recovers_in_time_is_not_fetched_and_a_sound_one_never():
    faults = (
        "{faults: [{at: 60, kind: train-failure, target: A, duration_s: 45}], dispatch: [{at: 20, do: rescue, id: A}]}"
    )
    played = Played(LINE, faults)
    assert played.result.passed
    assert played.calls() == ["FAILED", "REPAIRED"]
    assert set(played.answers()) == {("RescueTrain", "no driver of a train A has declared it failed")}


@pytest.mark.covers("OPE-REC-1", "OPE-Generic-2", "ENG-LossTI-3")
@pytest.mark.parametrize("accepted", [True, False])
def test_the_driver_of_the_rescue_confirms_integrity_at_the_next_stop_where_that_counts(accepted):
    trains = """
    trains: [{id: A, type: emu, from: W, to: E, stops: [{at: Moor}]}]
    faults: [{at: 60, kind: train-failure, target: A}]
    """
    played = Played(LINE, NO_TTD, trains, {"settings": {"track_status": {"accept_driver_integrity": accepted}}})
    assert played.result.passed
    located = [train for _, update in played.all(TrackStatusUpdate) for train in update.trains]
    assert any(train.integer for train in located if train.train_id == "A rescued") == accepted
    assert ("WHOLE" in played.calls()) == accepted


def test_a_timetable_that_cannot_be_run_raises_an_alarm_that_says_who_blocks_whom():
    trains = """
    trains:
      - {id: A, type: emu, from: W, to: Moor, stays: true}
      - {id: B, type: emu, from: W, to: E, departure: 60}
      - {id: C, type: emu, from: W, to: E, departure: 120}
    """
    played = Played(LINE, BY_HAND, trains)
    texts = [entry.alarm.text for _, entry in played.all(object) if entry.DESCRIPTOR.name == "AlarmUpdate"]
    assert "C waits for B; B waits for A; A stays where it is" in texts
    assert [train["blocked_by"] for train in played.result.as_json()["trains"]] == [[], ["A"], ["B"]]
