import pickle
from itertools import pairwise

import pytest
from tests.unit.onboard.bench import TRAIN, Bench

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile, StoppingPoint, TrainAdded
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, ShorteningProposal, SpeedStep
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import Span
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes

COARSE = {"tick_s": 1}
FROM_REST = {"entry_speed_kmh": 0}
LOSS, DELAY = simulator.FAULT_KIND_RADIO_LOSS, simulator.FAULT_KIND_RADIO_DELAY


def reports(bench):
    return bench.entries(pb.PositionReport)


def running(kind=None, **fields):
    bench = Bench(kind, settings=COARSE, **fields)
    bench.grant(3000)
    bench.run_to(0)
    return bench


@pytest.mark.covers("MR_05")
def test_mr_05_the_first_report_is_at_once_and_then_one_comes_each_second():
    bench = Bench()
    bench.run(5)
    first = reports(bench)[0]
    assert first.time_ms == round(1000 * bench.trace[0][0])
    assert (first.mode, first.front.edge_id, first.length_mm, first.ahead_mm) == (
        pb.MODE_STAND_BY,
        "West.in",
        100_000,
        500,
    )
    assert {later.time_ms - earlier.time_ms for earlier, later in pairwise(reports(bench))} == {1000}
    assert [report.time_ms / 1000 for report in reports(bench)] == bench.times_s(pb.PositionReport)


def test_coming_to_a_stand_is_reported_at_once():
    bench = Bench(settings=COARSE | {"onboard": {"report_interval_s": 200}})
    bench.run(until=lambda: not bench.speed_mps)
    assert [report.speed_mps > 0 for report in reports(bench)] == [True, False]


def test_only_orders_that_changed_are_sent():
    bench = running()
    bench.run(40)
    assert len(bench.entries(pb.DriveOrder)) <= 1
    bench.run_to_rest()
    assert all(earlier != later for earlier, later in pairwise(bench.entries(pb.DriveOrder)))


@pytest.mark.parametrize(
    ("kind", "fault", "integrity"),
    [
        ("integrity", None, pb.INTEGRITY_CONFIRMED),
        ("integrity", simulator.FAULT_KIND_INTEGRITY_LOST, pb.INTEGRITY_LOST),
        ("integrity", simulator.FAULT_KIND_INTEGRITY_SILENT, pb.INTEGRITY_UNSPECIFIED),
        ("no-integrity", None, pb.INTEGRITY_UNSPECIFIED),
    ],
)
def test_integrity_is_what_the_monitor_shows(kind, fault, integrity):
    bench = Bench({"kind": kind}, settings=COARSE)
    if fault:
        bench.fail(fault)
    bench.run(1)
    assert reports(bench)[-1].integrity == integrity


@pytest.mark.parametrize(("number", "age_s", "taken"), [(2, 10, True), (2, 11, False), (1, 0, False)])
def test_an_authority_is_taken_if_it_is_newer_and_not_too_old(number, age_s, taken):
    bench = running()
    bench.grant(4000, number=number, time_ms=bench.host.now_ms - 1000 * age_s)
    bench.run(1)
    assert reports(bench)[-1].authority_number == 1 + taken
    assert bench.front_m + bench.state.authority_ahead_mm / 1000 == pytest.approx(4000 if taken else 3000)


def test_without_radio_messages_are_lost_and_the_train_stops_after_the_contact_timeout():
    bench = running()
    lost_s, sent = bench.now_s, len(reports(bench))
    bench.fail(LOSS, seconds=70)
    bench.grant(4000)
    bench.run(69)
    [intervention] = bench.entries(pb.Intervention)
    assert (intervention.cause, intervention.emergency) == (pb.INTERVENTION_CAUSE_NO_CONTACT, False)
    assert bench.times_s(pb.Intervention) == [lost_s + 21]
    assert (bench.speed_mps, len(reports(bench))) == (0, sent)
    bench.run(5)
    assert bench.speed_mps > 0
    assert reports(bench)[-1].authority_number == 1


def test_a_silent_safety_logic_stops_the_train_and_keeps_a_standing_one_standing():
    bench = running()
    bench.life_signs = False
    bench.run_to_rest()
    bench.grant(4000)
    bench.run(10)
    assert not bench.speed_mps
    assert bench.front_m < 1100


def test_a_delay_holds_messages_back_both_ways_and_keeps_their_order():
    bench = running()
    bench.fail(DELAY, seconds=10, value=3)
    sent_s = bench.now_s
    bench.grant(4000)
    bench.run(15)
    acknowledged = [
        time_s for time_s, entry in bench.log if isinstance(entry, pb.PositionReport) and entry.authority_number == 2
    ]
    assert acknowledged[0] == sent_s + 6
    assert {later.time_ms - earlier.time_ms for earlier, later in pairwise(reports(bench))} == {1000}


def test_a_delay_that_would_make_an_emergency_authority_too_old_counts_as_silence():
    bench = running()
    bench.fail(DELAY, value=12)
    bench.run(25)
    assert bench.state.intervention == pb.INTERVENTION_CAUSE_NO_CONTACT


def test_progress_and_hand_over_need_no_radio():
    bench = running(train={"to": "S0"}, stops=[(500, {})])
    bench.run_to(400)
    bench.fail(LOSS)
    bench.run(until=lambda: bench.entries(pb.TrainHandedOver), limit_s=100)
    assert len(bench.entries(pb.JourneyProgress)) == 2


def test_end_of_mission_waits_for_the_radio():
    bench = running(train={"to": "S0", "stays": True}, stops=[(500, {})])
    bench.run(until=lambda: bench.entries(pb.JourneyProgress))
    bench.fail(LOSS, seconds=60)
    back_s = bench.now_s + 60
    bench.run(70)
    assert bench.times_s(pb.EndOfMission) == [back_s]


def test_an_unfitted_train_needs_no_radio_and_reports_only_when_it_stands():
    bench = Bench({"kind": "unfitted"}, settings=COARSE)
    bench.life_signs = False
    bench.fail(LOSS)
    bench.grant(1000)
    bench.run_to_rest()
    bench.grant(1500)
    bench.run(10)
    bench.grant(2000)
    bench.run_to_rest()
    assert [report.authority_number for report in reports(bench)] == [0, 1, 2, 3]
    assert 1995 < bench.front_m < 2000


@pytest.mark.parametrize(("end_m", "accepted"), [(620, True), (480, False), (None, False)])
def test_a_shorter_authority_is_accepted_if_ordinary_braking_will_do(end_m, accepted):
    bench = running()
    proposal = ShorteningProposal(authority=bench.authority(end_m) if end_m else bench.authority(extent=[]))
    for _ in range(2):
        bench.host.publish(proposal)
        bench.run(5)
    bench.run_to_rest()
    assert bench.entries(pb.ShorteningAnswer) == 2 * [
        pb.ShorteningAnswer(train_id=TRAIN, authority_number=2, accepted=accepted)
    ]
    assert bench.front_m == pytest.approx(end_m if accepted else 3000, abs=5)
    assert not bench.entries(pb.Intervention)


def test_a_standing_train_gives_up_its_authority():
    bench = Bench(train=FROM_REST, settings=COARSE)
    bench.grant(1000)
    bench.host.publish(ShorteningProposal(authority=bench.authority(extent=[])))
    bench.run(40)
    assert bench.entries(pb.ShorteningAnswer)[0].accepted
    assert bench.front_m == -15


@pytest.mark.parametrize(
    "extent",
    [
        [Span(edge_id="nowhere", high_mm=1000)],
        [Span(edge_id="West.in", high_mm=10**12)],
        [Span(edge_id="West.in", low_mm=900, high_mm=100)],
        [Span(edge_id="line", low_mm=500_000, high_mm=900_000)],
        [Span(edge_id="West.in", high_mm=3_000_000), Span(edge_id="East.out", high_mm=1000)],
    ],
)
def test_an_authority_that_is_no_track_under_the_train_means_stand(extent):
    bench = Bench(train=FROM_REST, settings=COARSE)
    bench.grant(extent=extent, overlap=[])
    bench.host.publish(JourneyProfile(train_id=TRAIN, path=extent, stops=[StoppingPoint(stop_index=9, at_mm=-5)]))
    bench.run(40)
    assert (bench.front_m, reports(bench)[-1].authority_number) == (-15, 1)


def test_a_speed_that_is_no_number_counts_as_zero():
    bench = Bench(train=FROM_REST, settings=COARSE)
    authority = bench.authority(1000)
    authority.speeds.append(SpeedStep(end_mm=10**6, speed_mps=float("nan")))
    bench.host.publish(authority)
    bench.run(40)
    assert bench.front_m == -15


def test_unknown_and_unusable_trains_are_ignored():
    bench = Bench(settings=COARSE)
    core = bench.host.cores["onboard"]
    entries = [
        TrainAdded(train=Train(id="X", start=bench.train.start)),
        simulator.TrainAppeared(train_id="X"),
        Authority(train_id="X", number=1),
        ShorteningProposal(),
        JourneyProfile(train_id="X"),
        simulator.RadioCoverage(train_id="X"),
        simulator.IntegrityMonitor(train_id="X"),
        simulator.DriverView(train_id="X"),
        Fixes(fixes=[{"train_id": "X"}]),
        simulator.TrainRemoved(train_id="X"),
    ]
    assert [output for entry in entries for output in core.handle(entry)] == []
    assert [train.train_id for train in core.state().trains] == [TRAIN]


def test_an_added_train_runs_like_a_planned_one():
    bench = Bench(train=FROM_REST, settings=COARSE)
    added = Train()
    added.CopyFrom(bench.train)
    added.id = "T2"
    added.start[0].edge_id = "East.in"
    bench.host.publish(TrainAdded(train=added))
    bench.run(1)
    assert [train.train_id for train in bench.host.cores["onboard"].state().trains] == [TRAIN, "T2"]


def test_a_snapshot_carries_on_as_the_core_does():
    bench = running(stops=[(900, {"arrival": 90})])
    bench.fixes, core = False, bench.host.cores["onboard"]
    copy = pickle.loads(pickle.dumps(core))
    for _ in range(5):
        bench.tick()
        fixes = Fixes(time_ms=bench.host.now_ms, fixes=[bench.true_fix()])
        copy.now_ms = core.now_ms
        assert copy.handle(fixes) == core.handle(fixes) != []
