"""Plan execution, in the whole system: free running, failed points, flank protection and deadlock."""

import pytest
from tests.railways import LOOP, example, play, scenario

from rca_api.onboard.v1.onboard_pb2 import PositionReports
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile, TrainWaiting
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import GroundTruth

QUICK = "settings: {tick_s: 0.5}"
THROUGH = "trains: [{id: A, type: emu, from: W, to: E}]"
MODES = ["hl3", "ttd", "moving-block"]


def in_mode(mode):
    return {"settings": {"mode": mode}}


def last_path(entries):
    return [span.edge_id for span in [entry for _, entry in entries if isinstance(entry, JourneyProfile)][-1].path]


@pytest.mark.parametrize("mode", MODES)
def test_a_free_running_train_never_brakes_though_a_point_must_be_set_for_it(mode):
    kept = (PositionReports, safety.SetPermissionResponse, safety.MoveElement)
    result, entries = play(scenario(LOOP, QUICK, THROUGH, in_mode(mode)), kept)
    assert result.passed
    speeds = [entry.reports[0].speed_mps for _, entry in entries if isinstance(entry, PositionReports)]
    assert min(speeds) > 0.97 * 100 / 3.6
    assert [entry.element_id for _, entry in entries if isinstance(entry, safety.MoveElement)] == ["P2"]
    assert not any(entry.reason for _, entry in entries if isinstance(entry, safety.SetPermissionResponse))


def test_a_failed_point_is_tried_again_and_then_another_path_is_taken():
    stuck = "faults: [{kind: point-stuck, target: P1}]"
    via_loop = "trains: [{id: A, type: emu, from: W, to: E, stops: [{at: M2, dwell_s: 5}]}]"
    result, entries = play(scenario(LOOP, QUICK, via_loop, stuck), (JourneyProfile, safety.MoveElement))
    assert result.passed
    moves = [entry.lie for _, entry in entries if isinstance(entry, safety.MoveElement) and entry.element_id == "P1"]
    assert moves == [2, 2, 2, 1]
    assert "main" in last_path(entries)


def test_a_train_gives_back_its_permission_to_get_round_a_failed_trailing_point():
    given = scenario(LOOP, QUICK, THROUGH, "faults: [{kind: point-stuck, target: P2}]\nlayout: {platforms: []}")
    given.settings.plan_execution.point_retries = 0
    given.layout.edges[1].length_m = 40
    result, entries = play(given, (JourneyProfile, safety.ShorteningProposal))
    assert result.passed
    assert any(isinstance(entry, safety.ShorteningProposal) for _, entry in entries)
    assert "loop" in last_path(entries)


def test_with_no_other_path_the_train_waits_says_why_and_goes_on_when_the_point_is_mended():
    fault = "faults: [{kind: point-link-lost, target: P1, duration_s: 150}]"
    result, entries = play(scenario(LOOP, QUICK, THROUGH, fault), TrainWaiting)
    assert result.passed
    assert "P1 has failed" in [entry.reason for _, entry in entries]


def test_closed_track_is_avoided_and_a_restriction_is_kept():
    restrictions = "restrictions: [{id: works, track: main, speed_kmh: 0}, {id: slow, track: east, speed_kmh: 40}]"
    result, entries = play(scenario(LOOP, QUICK, THROUGH, restrictions), (JourneyProfile, PositionReports))
    assert result.passed
    assert "loop" in last_path(entries)
    reports = [entry.reports[0] for _, entry in entries if isinstance(entry, PositionReports)]
    assert 10 < max(report.speed_mps for report in reports if report.front.edge_id == "east") < 41 / 3.6


def test_the_derailer_is_set_for_the_express_and_catches_the_runaway_wagon():
    result, _ = play(example("yard", tick_s=0.5))
    assert result.passed
    assert [catch.message for catch in result.catches] == ["Wagon is on the applied derailer D1"]


def test_without_flank_protection_the_runaway_wagon_hits_the_express():
    given = example("yard", tick_s=0.5)
    given.settings.safety_logic.flank_protection = False
    result, _ = play(given)
    assert [(violation.check, violation.vehicles) for violation in result.violations] == [
        ("collision", ("Express", "Wagon"))
    ]


def single_line(*loops_m):
    """Passing loops of these lengths, 700 m apart."""
    nodes, edges = [{"id": "W", "kind": "border"}, {"id": "E", "kind": "border"}], []
    ends = ["W", *(f"{side}{n}" for n in range(len(loops_m)) for side in "AB"), "E"]
    for n in range(len(loops_m) + 1):
        edges.append({"id": f"line{n}", "from": ends[2 * n], "to": ends[2 * n + 1], "length_m": 700})
    for n, length_m in enumerate(loops_m):
        edges += [
            {"id": f"{road}{n}", "from": f"A{n}", "to": f"B{n}", "length_m": length_m} for road in ("main", "loop")
        ]
        nodes.append({"id": f"A{n}", "toe": f"line{n}", "left": f"main{n}", "right": f"loop{n}"})
        nodes.append({"id": f"B{n}", "toe": f"line{n + 1}", "left": f"loop{n}", "right": f"main{n}"})
    types = [
        {"id": name, "length_m": m, "acceleration_mps2": 1.2, "deceleration_mps2": 1.2}
        for name, m in (("short", 80), ("long", 400))
    ]
    return {"layout": {"nodes": nodes, "edges": edges}, "train_types": types, "settings": {"tick_s": 1}}


def opposed(*types):
    return {
        "trains": [
            {"id": f"T{n}", "type": kind, "from": "WE"[n % 2], "to": "EW"[n % 2]} for n, kind in enumerate(types)
        ]
    }


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("loops_m", "types"),
    [
        ((300,), ("long", "long")),
        ((300, 650), ("long", "long", "long")),
        ((300, 300), ("short",) * 4),
        ((300,), ("long", "short", "short", "long")),
    ],
    ids=["loop too short", "one loop long enough", "two each way", "only the short ones fit"],
)
def test_opposing_trains_on_single_track_never_deadlock(mode, loops_m, types):
    result, _ = play(scenario(single_line(*loops_m), opposed(*types), in_mode(mode)))
    assert result.passed


def test_opposing_trains_cross_in_the_loop_instead_of_one_waiting_outside():
    result, _ = play(scenario(single_line(300), opposed("short", "short")))
    first, second = (train.end_ms for train in result.trains)
    assert abs(first - second) < 30_000


def test_in_moving_block_a_follower_closes_up_on_two_way_single_track():
    trains = """
    trains:
      - {id: A, type: emu, from: W, to: E, stops: [{at: M1, dwell_s: 120}]}
      - {id: B, type: emu, from: W, to: E, departure: 30, stops: [{at: M1, dwell_s: 5}]}
    """
    result, entries = play(scenario(LOOP, QUICK, trains, in_mode("moving-block")), PositionReports)
    assert result.passed
    waits = [
        r.front for time_s, e in entries for r in e.reports if r.train_id == "B" and not r.speed_mps and time_s < 170
    ]
    leaders_rear_mm = 299_000
    assert waits[-1].edge_id == "main"
    assert 25_000 < leaders_rear_mm - waits[-1].offset_mm < 50_000


@pytest.mark.parametrize("mode", MODES)
def test_trains_start_and_end_at_platforms(mode):
    trains = """
    trains:
      - {id: out, type: emu, from: M1, to: E}
      - {id: again, type: emu, from: M1, to: W, departure: 10}
      - {id: in, type: emu, from: E, to: Mid, departure: 100, stays: true}
      - {id: past, type: emu, from: W, to: E, departure: 300}
    """
    assert play(scenario(LOOP, trains, "settings: {tick_s: 1}", in_mode(mode)))[0].passed


def test_a_timetable_that_cannot_be_run_says_which_train_is_in_the_way():
    trains = """
    trains:
      - {id: A, type: emu, from: W, to: M1, stays: true}
      - {id: B, type: emu, from: W, to: M2, departure: 60, stays: true}
      - {id: C, type: emu, from: W, to: E, departure: 200}
    """
    result, _ = play(scenario(LOOP, trains, "settings: {tick_s: 1}"))
    assert [train.arrived for train in result.trains] == [True, True, False]
    assert result.trains[2].waiting_for in ("A has the track ahead", "B has the track ahead")


@pytest.mark.covers("REQ-11")
@pytest.mark.parametrize("kind", ["no-integrity", "unfitted"])
@pytest.mark.parametrize("mode", MODES)
def test_other_kinds_of_train_follow_and_are_followed(kind, mode):
    mixed = {
        "train_types": [{"id": "emu", "length_m": 100}, {"id": "other", "kind": kind, "length_m": 200}],
        "trains": [
            {"id": f"T{n}", "type": name, "from": "W", "to": "E"} for n, name in enumerate(["emu", "other", "emu"])
        ],
    }
    assert play(scenario(LOOP, mixed, "settings: {tick_s: 1}", in_mode(mode)))[0].passed


def test_a_line_without_train_detection_runs_in_moving_block():
    bare = "layout: {defaults: {train_detection: false}}"
    assert play(scenario(LOOP, QUICK, THROUGH, bare, in_mode("moving-block")))[0].passed


@pytest.mark.parametrize("mode", MODES)
def test_a_train_without_etcs_passes_its_border_at_speed(mode):
    old = "train_types: [{id: emu, kind: unfitted, length_m: 100}]"
    result, truths = play(scenario(LOOP, QUICK, THROUGH, old, in_mode(mode)), GroundTruth)
    assert result.passed
    assert min(body.speed_mps for time_s, truth in truths for body in truth.vehicles if time_s < 10) > 0.95 * 100 / 3.6
