"""The operational and engineering rules of X2Rail-1 D5.2 for a train or trackside that has failed in part."""

from itertools import pairwise

import pytest
from tests.degraded import BY_HAND, LINE, MODES, NO_TTD, Played, on_line
from tests.railways import LOOP, example, scenario

from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import GroundTruth, InspectionReport
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_runtime.live import LiveSystem
from rca_scenario.build import build
from rca_scenario.errors import InputError

FROM_MILL = "trains: [{id: A, type: emu, from: Mill, to: E}]"
TWO = "trains: [{id: A, type: emu, from: W, to: E}, {id: B, type: emu, from: W, to: E, departure: 45}]"


def safety_logic(**settings):
    return {"settings": {"safety_logic": settings}}


def hole(**more):
    return {"layout": {"radio_holes": [{"id": "H", "track": on_line(1000, 2200), **more}]}}


def true_fronts_m(played, train="A"):
    return [
        (time_s, vehicle.extent[-1].high_mm / 1000, vehicle.speed_mps)
        for time_s, truth in played.all(GroundTruth)
        for vehicle in truth.vehicles
        if vehicle.id == train and vehicle.extent[-1].edge_id == "line"
    ]


def test_the_example_recovers_only_with_the_simulated_dispatcher():
    given = example("degraded", tick_s=1)
    played = Played(given=given)
    assert played.result.passed
    assert {order.order.dispatcher for _, order in played.all(safety.SetRadioHoleRequest)} == {"simulated dispatcher"}
    given.settings.dispatcher.simulated = False
    unattended = Played(given=given)
    assert (unattended.result.arrived, unattended.result.violations, unattended.answers()) == (0, [], [])


@pytest.mark.covers("OPE-StartTrain-3", "OPE-StartTrain-4", "OPE-StartTrain-5")
@pytest.mark.parametrize("mode", MODES)
def test_a_train_that_does_not_know_where_it_is_is_protected_and_moved_to_a_balise(mode):
    played = Played(LINE, MODES[mode], FROM_MILL, "faults: [{kind: position-unknown, target: A}]")
    assert played.result.passed
    assert played.alarm_s("POSITION_UNKNOWN") < played.authorities()[0][0]
    assert [name for name, reason in played.answers() if reason == "done" and "Init" not in name][:2] == [
        "EnterTrainPosition",
        "AllowStaffResponsible",
    ]
    modes = [(report.HasField("front"), report.mode) for _, report in played.reports()]
    assert list(dict.fromkeys(modes))[:2] == [(False, onboard.MODE_STAND_BY), (False, onboard.MODE_STAFF_RESPONSIBLE)]
    assert modes[-1] == (True, onboard.MODE_FULL_SUPERVISION)


@pytest.mark.covers("OPE-StartTrain-3", "ENG-MovSR-1", "OPE-LossComms-1", "OPE-Generic-5")
def test_a_staff_responsible_move_needs_a_position_and_ends_at_its_distance():
    orders = """
    faults: [{kind: radio-loss, target: A}]
    dispatch:
      - {at: 30, do: staff-responsible, id: A, distance_m: 200}
      - {at: 40, do: enter-position, id: A, track: {edge: line, from_m: 450, to_m: 550}}
      - {at: 50, do: staff-responsible, id: A, distance_m: 501}
      - {at: 63, do: staff-responsible, id: A, distance_m: 200}
      - {at: 68, do: staff-responsible, id: A, distance_m: 200}
    """
    played = Played(LINE, BY_HAND, FROM_MILL, orders, safety_logic(max_staff_responsible_m=500))
    assert list(dict.fromkeys(reason for name, reason in played.answers() if name == "AllowStaffResponsible")) == [
        "it is not known where A is: enter its position first",
        "expected a distance above 0 and up to 500 m",
        "done",
        "the driver of A has not called from a stand",
    ]
    fronts = true_fronts_m(played)
    assert {front_m for time_s, front_m, _ in fronts if time_s < 60} == {540}
    assert 730 < fronts[-1][1] <= 750
    assert max(speed for _, _, speed in fronts) < 31 / 3.6
    assert not played.result.violations


@pytest.mark.covers("OPE-LossComms-1", "ENG-LossComms-1")
@pytest.mark.parametrize("mode", MODES)
def test_a_train_whose_radio_has_failed_for_good_is_talked_out_and_the_next_one_follows(mode):
    played = Played(LINE, MODES[mode], TWO, "faults: [{at: 30, kind: radio-loss, target: A}]")
    assert played.result.passed
    assert 59 <= played.alarm_s("TRAIN_SILENT") <= 61
    assert played.answers().count(("AllowStaffResponsible", "done")) >= 2


@pytest.mark.covers("ENG-LossComms-2", "REQ-22")
@pytest.mark.parametrize("mode", MODES)
def test_a_train_runs_through_an_active_radio_hole_at_full_speed_and_is_not_missed(mode):
    played = Played(LINE, MODES[mode], hole(permanent=True))
    assert played.result.passed
    times = [time_s for time_s, _ in played.reports()]
    assert max(later - earlier for earlier, later in pairwise(times)) > 50
    assert min(speed for _, _, speed in true_fronts_m(played)) > 75 / 3.6
    assert played.alarms() == []


@pytest.mark.covers("OPE-LossComms-4", "ENG-LossComms-2", "OPE-Generic-3")
def test_a_train_that_stays_in_a_radio_hole_is_overdue_and_its_driver_is_asked_where_it_is():
    failure = "faults: [{at: 60, kind: train-failure, target: A, duration_s: 150}]"
    played = Played(LINE, hole(permanent=True, allowed_s=100), failure)
    assert played.result.passed
    last_heard_s = max(time_s for time_s, _ in played.reports() if time_s < 100)
    assert played.alarm_s("OVERDUE") == pytest.approx(last_heard_s + 100, abs=1)
    (said,) = next(call.track for _, call in played.all(onboard.DriverCall) if call.topic == onboard.TOPIC_POSITION)
    assert (
        said.low_mm + 80_000 <= 1000 * next(m for time_s, m, _ in true_fronts_m(played) if time_s > 150) <= said.high_mm
    )


@pytest.mark.covers("OPE-LossComms-2", "OPE-LossComms-3", "ENG-LossComms-3")
def test_a_temporary_hole_is_activated_when_a_train_is_stranded_in_it_and_deactivated_when_one_is_heard_there():
    trains = [
        {"id": name, "type": "emu", "from": "W", "to": "E", "departure": at}
        for name, at in zip("ABC", (0, 400, 600), strict=True)
    ]
    played = Played(LINE, hole(), {"trains": trains}, "faults: [{kind: coverage-lost, target: H, duration_s: 560}]")
    assert played.result.passed
    (on_s, on), (off_s, off) = played.all(safety.RadioHoleUpdate)
    assert (on.active, off.active, on_s < 400, off_s > 600) == (True, False, True, True)
    assert [subject for _, kind, subject in played.alarms() if kind == "TRAIN_SILENT"] == ["A"]


@pytest.mark.covers("ENG-Generic-2")
@pytest.mark.parametrize("mode", ["hl3", "moving-block"])
def test_no_part_of_a_waiting_train_stands_in_an_exclusion_area(mode):
    trains = """
    trains:
      - {id: B, type: emu, from: W, to: E, stops: [{at: Moor, dwell_s: 120}]}
      - {id: A, type: emu, from: W, to: E, departure: 45}
    """
    (free_m,) = Played(LINE, MODES[mode], trains).stands_m()[-1:]
    viaduct = {"layout": {"exclusion_areas": [{"id": "V", "track": on_line(free_m - 300, free_m - 40)}]}}
    played = Played(LINE, MODES[mode], trains, viaduct)
    assert played.result.passed
    assert free_m - 320 < max(played.stands_m()) <= free_m - 300


@pytest.mark.covers("ENG-Generic-1")
def test_extensions_keep_their_least_length_and_interval():
    def steps(**settings):
        played = Played(LINE, MODES["moving-block"], {"settings": {"plan_execution": settings}})
        ends = [(t, sent.extent[-1].high_mm) for t, sent in played.authorities() if sent.extent[-1].edge_id == "line"]
        return [(later[0] - earlier[0], later[1] - earlier[1]) for earlier, later in pairwise(ends)]

    assert min(gap_s for gap_s, _ in steps()) < 8 <= min(gap_s for gap_s, _ in steps(min_extension_interval_s=8))
    assert min(mm for _, mm in steps()) < 150_000 <= min(mm for _, mm in steps(min_extension_m=150))


@pytest.mark.covers("ENG-REC-1", "OPE-OS-5", "OPE-OS-1", "OPE-OS-4")
@pytest.mark.parametrize("mode", ["hl3", "moving-block"])
def test_a_run_on_sight_can_be_refused_and_later_accepted(mode):
    orders = [
        {"do": "create-unknown", "id": "U", "track": on_line(1500, 1600)},
        {"at": 5, "do": "accept-on-sight", "id": "A"},
        {"at": 150, "do": "refuse-on-sight", "id": "A"},
        {"at": 250, "do": "accept-on-sight", "id": "A"},
    ]
    played = Played(LINE, BY_HAND, MODES[mode], {"dispatch": orders}, safety_logic(on_sight_extension="dispatcher"))
    assert played.result.passed
    assert ("AnswerOnSight", "A does not ask to run on sight") in played.answers()
    assert played.alarm_s("ON_SIGHT_REQUEST") < 150 < 250 <= played.on_sight()[0]
    advice = [entry.result.reason for _, entry in played.all(safety.AnswerOnSightResponse)]
    assert any("A may run on sight into" in text and "its driver is advised" in text for text in advice)
    assert max(speed for _, front_m, speed in true_fronts_m(played) if 1500 < front_m < 1600) < 31 / 3.6


@pytest.mark.covers("ENG-REC-1")
@pytest.mark.parametrize(
    ("policy", "passes", "asks"), [("automatic", True, False), ("dispatcher", True, True), ("never", False, False)]
)
def test_who_sends_a_train_into_unknown_track(policy, passes, asks):
    orders = {"dispatch": [{"do": "create-unknown", "id": "U", "track": on_line(1500, 1600)}]}
    played = Played(LINE, orders, safety_logic(on_sight_extension=policy))
    assert (played.result.passed, played.alarm_s("ON_SIGHT_REQUEST") is not None) == (passes, asks)


@pytest.mark.covers("OPE-Generic-6")
def test_an_area_that_is_not_sweepable_is_passed_only_with_a_persons_leave_and_stays():
    orders = [
        {"do": "create-unknown", "id": "slip", "track": on_line(1500, 1600), "sweepable": False},
        {"at": 200, "do": "accept-on-sight", "id": "A"},
    ]
    played = Played(LINE, TWO, MODES["moving-block"], {"dispatch": orders})
    assert [train.arrived for train in played.result.trains] == [True, False]
    assert "slip" in played.record("B").waiting_for


@pytest.mark.covers("ENG-StartTrain-1", "OPE-StartTrain-2", "OPE-LevelTrans-1", "OPE-LevelTrans-2", "OPE-StartTrain-1")
@pytest.mark.parametrize(
    ("policy", "passes", "asks"), [("automatic", True, False), ("dispatcher", True, True), ("never", False, False)]
)
def test_who_lets_a_train_in_whose_integrity_monitor_has_failed(policy, passes, asks):
    played = Played(LINE, "faults: [{kind: integrity-silent, target: A}]", safety_logic(without_integrity=policy))
    assert played.calls() == ["MONITOR_FAILED"]
    assert (played.result.passed, played.alarm_s("INTEGRITY_REQUEST") is not None) == (passes, asks)
    assert (("WaiveIntegrity", "done") in played.answers()) == asks
    assert bool(true_fronts_m(played)) == passes


@pytest.mark.covers("ENG-LossTI-4", "ENG-LossTI-1")
@pytest.mark.parametrize("fault", ["integrity-lost", "integrity-silent"])
def test_a_train_gets_no_more_track_until_its_integrity_is_back_where_that_is_set(fault):
    faults = {"faults": [{"at": 30, "kind": fault, "target": "A", "duration_s": 120}]}
    played = Played(LINE, faults, safety_logic(after_integrity_loss="never"))
    assert played.result.passed
    lost_s = played.alarm_s("INTEGRITY_LOST")
    assert lost_s == pytest.approx(31 if fault == "integrity-lost" else 41, abs=1)
    assert not [time_s for time_s, _ in played.authorities() if lost_s <= time_s < 150]
    assert played.stands_m()


@pytest.mark.covers("ENG-LossTI-5", "OPE-LossTI-1", "OPE-LossTI-2")
@pytest.mark.parametrize(
    ("reaction", "on_sight", "asks", "stopped"),
    [
        ("continue", False, False, []),
        ("on-sight", True, False, []),
        ("finish-authority", False, True, []),
        ("stop", False, False, ["A"]),
        ("protect", False, False, ["A", "B"]),
    ],
)
def test_each_reaction_to_lost_integrity(reaction, on_sight, asks, stopped):
    faults = "faults: [{at: 60, kind: integrity-lost, target: A}]"
    played = Played(LINE, TWO, MODES["moving-block"], faults, safety_logic(integrity_loss_reaction=reaction))
    assert played.result.passed
    assert (played.calls()[0], played.alarm_s("INTEGRITY_LOST")) == ("INTEGRITY_LOST", 61)
    assert (bool(played.on_sight()), played.alarm_s("INTEGRITY_REQUEST") is not None) == (on_sight, asks)
    assert [subject for _, kind, subject in played.alarms() if kind == "STOPPED_FOR_INTEGRITY"] == stopped
    assert [name for name in "AB" if any(sent.emergency for t, sent in played.authorities(name) if t == 61)] == stopped


@pytest.mark.covers("OPE-Generic-2")
@pytest.mark.parametrize(("fault", "found"), [("integrity-lost", "WHOLE"), ("train-break", "PARTED")])
def test_a_driver_confirms_only_a_train_that_is_whole(fault, found):
    faults = {
        "faults": [{"at": 30, "kind": fault, "target": "A"}],
        "settings": {"track_status": {"accept_driver_integrity": True}},
    }
    played = Played(LINE, faults, safety_logic(integrity_loss_reaction="stop"))
    assert played.result.passed
    assert played.calls()[:2] == ["INTEGRITY_LOST", found]
    confirmed = [report for _, report in played.reports() if report.integrity == onboard.INTEGRITY_CONFIRMED_BY_DRIVER]
    assert bool(confirmed) == (found == "WHOLE")


@pytest.mark.covers("OPE-TrackInit-1", "OPE-TrackInit-4", "OPE-TrackInit-5")
@pytest.mark.parametrize("mode", MODES)
def test_after_a_restart_nothing_is_granted_until_the_track_is_initialised(mode):
    orders = [
        {"do": "initialise"},
        {"at": 70, "do": "stop-all"},
        {"at": 110, "do": "restart"},
        {"at": 120, "do": "revoke-all"},
        {"at": 200, "do": "initialise"},
    ]
    played = Played(LINE, TWO, BY_HAND, MODES[mode], {"dispatch": orders})
    assert played.result.passed
    assert played.alarm_s("NOT_INITIALISED", "") == 110
    assert not any(speed for name in "AB" for time_s, _, speed in true_fronts_m(played, name) if 110 <= time_s <= 200)
    assert [t for t, update in played.all(status.TrackStatusUpdate) if update.awaits_initialisation][-1] == 200


@pytest.mark.covers("OPE-Generic-1", "ENG-Generic-9")
def test_a_point_under_a_failed_ttd_is_inspected_and_then_used():
    trains = "trains: [{id: A, type: emu, from: W, to: E, stops: [{at: M2}]}]\nsettings: {tick_s: 1}"
    played = Played(
        LOOP, trains, "{faults: [{kind: ttd-failure, target: T-P1}], layout: {platforms: [{id: M2, track: loop}]}}"
    )
    assert played.result.passed
    assert played.all(InspectionReport)[0][1].clear
    assert [name for name, reason in played.answers() if reason == "done" and name != "InspectTrack"][:2] == [
        "OverrideTtd",
        "ClearUnknownArea",
    ]


@pytest.mark.covers("OPE-Generic-1")
def test_track_on_which_a_vehicle_stands_is_inspected_and_not_cleared():
    trains = "trains: [{id: A, type: emu, from: M1, to: E}]\nsettings: {tick_s: 1}"
    played = Played(LOOP, trains, "vehicles: [{id: wagon, track: {edge: main, from_m: 410, to_m: 425}}]")
    assert {report.clear for _, report in played.all(InspectionReport)} == {False}
    assert {name for name, _ in played.answers()} == {"InspectTrack"}
    assert "is on or near its platform" in played.record().waiting_for


@pytest.mark.covers("ENG-OS-1", "OPE-OS-2", "OPE-OS-3")
@pytest.mark.parametrize(
    ("policy", "local", "cleared", "asks"),
    [
        ("never", [], False, False),
        ("automatic", [], True, False),
        ("dispatcher", [], True, True),
        ("never", [{"zone": "loop", "clear_branches": "dispatcher"}], True, True),
        ("automatic", [{"zone": "loop", "clear_branches": "never"}], False, False),
    ],
)
def test_who_clears_the_other_leg_of_a_junction(policy, local, cleared, asks):
    trains = """
    train_types: [{id: emu, length_m: 100}, {id: goods, kind: no-integrity, length_m: 100}]
    trains:
      - {id: G, type: goods, from: M2, to: E}
      - {id: A, type: emu, from: E, to: M1, departure: 200, stays: true}
    """
    track_status = {"clear_branches": policy, "local": local}
    settings = {"settings": {"tick_s": 1, "track_status": track_status, "dispatcher": {"reaction_s": 5}}}
    played = Played(LOOP, NO_TTD, trains, settings, "layout: {zones: [{id: loop, track: loop}]}")
    assert played.result.passed
    areas = {area.id: area.area for _, update in played.all(status.TrackStatusUpdate) for area in update.unknown_areas}
    on_loop_mm = max(span.high_mm for track in areas.values() for span in track if span.edge_id == "loop")
    assert (on_loop_mm, any(kind == "BRANCH_SEEN" for _, kind, _ in played.alarms())) == (
        565_000 if cleared else 580_000,
        asks,
    )


def test_the_brakes_apply_by_themselves_when_the_onboard_unit_stalls():
    played = Played(LINE, "faults: [{at: 30, kind: service-stall, target: onboard, duration_s: 60}]")
    assert played.result.passed
    assert not any(speed for time_s, _, speed in true_fronts_m(played) if 65 < time_s < 90)


@pytest.mark.parametrize("service", ["object-controller", "track-status", "safety-logic", "plan-execution"])
@pytest.mark.parametrize("kind", ["service-stall", "service-restart"])
def test_trains_stop_while_a_trackside_service_is_down_and_go_on_when_it_is_back(kind, service):
    played = Played(LINE, BY_HAND, {"faults": [{"at": 30, "kind": kind, "target": service, "duration_s": 90}]})
    assert played.result.passed
    # Without train detection, the train is sent on sight.
    most_mps = 31 / 3.6 if service == "object-controller" else 0
    assert max(speed for time_s, _, speed in true_fronts_m(played) if 100 < time_s < 120) <= most_mps


def test_a_live_run_refuses_a_fault_of_a_service_that_it_would_not_carry_out():
    stalled = scenario(LINE, "faults: [{at: 30, kind: service-stall, target: onboard, duration_s: 60}]")
    with pytest.raises(InputError, match="the service-stall fault of onboard needs an in-process run"):
        LiveSystem(build(stalled), print)
