import os
from math import sqrt
from random import Random

import pytest
from tests.unit.onboard.bench import CLUG_TRAIN, FULL, ON_SIGHT, Bench
from tests.unit.onboard.journeys import random_bench

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.simulator.v1.simulator_pb2 import StableVehicleRequest
from rca_api.topology.v1.topology_pb2 import DIRECTION_UP, Span
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_braking import BrakingModel, National, TargetLimits, approach_distance_mm, uniform

COARSE = {"tick_s": 1}
FROM_REST = {"entry_speed_kmh": 0}
SEEDS = 100 if os.environ.get("RCA_LONG") == "1" else 6


def milestones(bench):
    return [(progress.stop_index, progress.milestone) for progress in bench.entries(pb.JourneyProgress)]


def run_to_stop(bench, count=1):
    bench.run(until=lambda: not bench.speed_mps and len(milestones(bench)) >= count)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_any_train_on_any_line_keeps_its_limits_and_meets_no_intervention(seed):
    bench, edge, stop_m = random_bench(seed)
    random, end_m = Random(seed), stop_m + 15
    bench.grant(end_m)
    run_to_stop(bench)
    assert bench.front_m < stop_m + 0.5
    overlap_m = random.choice([0, 20, 20, 100])
    while end_m < 4600:
        end_m = min(4600, end_m + random.choice([5, 30, 200, 900]))
        bench.grant(end_m, overlap_m)
        bench.run(random.choice([1, 5, 20]))
    bench.run_to_rest()

    assert not bench.entries(pb.Intervention)
    assert 4500 < bench.front_m < 4600
    length_m = bench.train.type.length_mm / 1000
    for _, front_m, speed_mps in bench.trace:
        under = [part for part in edge["speeds"] if part["from_m"] <= front_m < part["to_m"] + length_m]
        assert all(3.6 * speed_mps < part["speed_kmh"] + 3 for part in under)


@pytest.mark.covers("MR_22")
@pytest.mark.parametrize("tick_s", [0.2, 1])
@pytest.mark.parametrize("kind", [{}, {"deceleration_mps2": 3.5, "acceleration_mps2": 3.5}, CLUG_TRAIN])
def test_mr_22_stops_within_half_a_metre(kind, tick_s):
    edge = {"gradients": [{"from_m": 300, "to_m": 560, "gradient_permille": -20}]}
    bench = Bench(kind, FROM_REST, edge, {"tick_s": tick_s}, [(610, {})], real_locator=True)
    bench.grant(625)
    run_to_stop(bench)
    assert bench.front_m == pytest.approx(610, abs=0.5)


@pytest.mark.covers("MR_19")
def test_mr_19_stays_within_two_seconds_of_the_calculated_speed_curve():
    """The curve: 1 m/s2 from rest to 20 m/s, and 0.8 m/s2 down to the stop. Near standstill MR_22's 0.5 m holds."""
    bench = Bench({}, FROM_REST, {"speed_kmh": 72}, stops=[(985, {})], real_locator=True)
    bench.grant(1000)
    run_to_stop(bench)
    start_s = max(time_s for time_s, front_m, _ in bench.trace if front_m == -15)
    end_s = 20 + (1000 - 200 - 250) / 20 + 25
    for time_s, front_m, speed_mps in bench.trace:
        run_s = min(max(time_s - start_s, 0), end_s)
        braking_m = 1000 - 0.4 * (end_s - run_s) ** 2
        ideal_m = run_s**2 / 2 if run_s < 20 else 20 * run_s - 200 if run_s < end_s - 25 else braking_m
        assert abs(front_m + 15 - ideal_m) <= max(2 * speed_mps, 0.5)


@pytest.mark.parametrize("late_ticks", [1, 3])
def test_fixes_that_come_some_ticks_late_still_give_a_clean_stop(late_ticks):
    """As under a paced clock, which waits for nobody."""
    bench = Bench(stops=[(600, {})])
    bench.grant(615)
    bench.fixes, queue = False, []
    while not milestones(bench) and bench.now_s < 100:
        bench.tick()
        queue.append(Fixes(time_ms=bench.host.now_ms, fixes=[bench.true_fix()]))
        if len(queue) > late_ticks:
            bench.host.publish(queue.pop(0))
    assert milestones(bench)
    assert bench.front_m == pytest.approx(600, abs=0.5)
    assert not bench.entries(pb.Intervention)


@pytest.mark.covers("MR_20")
def test_mr_20_drives_at_600_kmh():
    edge = {"speed_kmh": 600, "length_m": 30_000}
    bench = Bench({"max_speed_kmh": 600}, edge=edge, settings=COARSE, stops=[(25_000, {})])
    bench.grant(25_015)
    run_to_stop(bench)
    assert bench.passing_time_s(5000) == pytest.approx(30, abs=1)
    assert bench.front_m == pytest.approx(25_000, abs=0.5)
    assert not bench.entries(pb.Intervention)


@pytest.mark.parametrize("overlap_m", [0, 20])
def test_draws_up_close_to_the_end_of_authority(overlap_m):
    bench = Bench(train=FROM_REST, settings=COARSE)
    bench.doubt_m = 7
    bench.grant(400, overlap_m)
    bench.run_to(1)
    bench.run_to_rest()
    assert 400 - 7 - 5 < bench.front_m < 400 - 7
    assert bench.state.activity == pb.ACTIVITY_HELD


@pytest.mark.parametrize("tick_s", [0.2, 1])
@pytest.mark.parametrize(
    ("kind", "kmh", "gradient"), [({}, 30, 0), ({}, 140, -15), (CLUG_TRAIN, 40, 0), (CLUG_TRAIN, 120, -8)]
)
def test_the_approach_distance_is_enough_and_little_more(kind, kmh, gradient, tick_s):
    bench = Bench(kind, edge={"speed_kmh": kmh, "gradient_permille": gradient}, settings={"tick_s": tick_s})
    needed_m = approach_distance_mm(bench.train.type, kmh / 3.6, gradient, bench.configuration.settings.onboard) / 1000
    end_m = needed_m + 350
    bench.grant(end_m, overlap_m=0)
    bench.run_to(250)
    assert bench.speed_mps == pytest.approx(kmh / 3.6, abs=0.05)
    bench.run(until=lambda: bench.speed_mps < kmh / 3.6 - 0.1)
    left_m = end_m - bench.front_m - bench.doubt_m
    assert needed_m - 3 * kmh / 3.6 - 0.03 * needed_m < left_m < needed_m


def test_the_margin_to_the_ebi_is_within_clug_table_6_4():
    """It begins to brake no earlier than indication time and driving precision, and stays the precision behind."""
    bench = Bench(CLUG_TRAIN, edge={"speed_kmh": 40})
    model = BrakingModel(bench.train.type, National())
    limits = TargetLimits(model, uniform(0), 0, overlap_m=20)
    bench.grant(300)
    bench.run_to_rest()
    margins_s = [
        (
            speed,
            (300 - front_m - bench.doubt_m - limits.ebi_m(speed + model.ordinary_inaccuracy_mps(speed), 0.1)) / speed,
        )
        for _, front_m, speed in bench.trace
        if speed > 3
    ]
    assert next(margin for speed, margin in margins_s if speed < 40 / 3.6 - 0.01) < 5.2 + 2
    assert 2 <= min(margin for _, margin in margins_s) < 2.5


def test_a_lower_speed_holds_until_the_rear_has_left():
    bench = Bench(settings=COARSE)
    bench.grant(3000, speeds=[(1000, 100), (1200, 40), (3000, 100)])
    bench.run_to(1400)
    within = [speed for _, front_m, speed in bench.trace if 1000 <= front_m <= 1300]
    assert within == pytest.approx([40 / 3.6] * len(within), abs=0.1)
    assert bench.speed_mps > 15


def test_a_train_at_speed_passes_its_border_on_time_without_braking():
    bench = Bench(train={"entry_speed_kmh": 60}, settings=COARSE)
    bench.run(7)
    bench.grant()
    bench.run_to(1)
    assert bench.passing_time_s(0) == pytest.approx(0, abs=1)
    assert not any(order.brake for order in bench.entries(pb.DriveOrder))


def test_without_our_authority_a_train_stops_before_the_border():
    bench = Bench(settings=COARSE)
    bench.run_to_rest()
    assert -6 < bench.front_m < 0
    assert bench.state.mode == pb.MODE_STAND_BY
    assert not bench.entries(pb.Intervention)


def test_a_train_from_rest_passes_its_border_at_its_time_and_not_before():
    bench = Bench(train=FROM_REST)
    bench.grant()
    bench.run_to(1)
    assert 0 <= bench.passing_time_s(0) < 0.5


@pytest.mark.parametrize("kind", [{}, CLUG_TRAIN, {"acceleration_mps2": 0.25}])
@pytest.mark.parametrize("arrival_s", [210, 280])
def test_an_early_train_runs_slower_and_arrives_a_few_seconds_before_its_time(kind, arrival_s):
    edge = {
        "speeds": [{"from_m": 1000, "to_m": 1200, "speed_kmh": 40}],
        "gradients": [{"from_m": 1500, "to_m": 2200, "gradient_permille": 15}],
    }
    bench = Bench(kind, edge=edge, settings=COARSE, stops=[(2500, {"arrival": arrival_s})])
    bench.grant(2515)
    run_to_stop(bench)
    assert arrival_s - 7 <= bench.now_s <= arrival_s


def test_a_late_train_runs_as_one_without_a_time():
    times_s = []
    for stop in ({"arrival": 10}, {}):
        bench = Bench(train=FROM_REST, settings=COARSE, stops=[(1500, stop)])
        bench.grant()
        run_to_stop(bench)
        times_s.append(bench.now_s)
    assert times_s[0] == times_s[1] == pytest.approx(1515 / 27.78 + 27.78 / 2 + 27.78 / 1.6 - sqrt(30), abs=2)


def test_an_early_train_passes_its_exit_just_before_its_time_and_is_handed_over():
    bench = Bench(train={"arrival": 200}, edge={"length_m": 2000}, settings=COARSE)
    bench.grant()
    bench.run(until=lambda: bench.entries(pb.TrainHandedOver))
    assert 194 < bench.passing_time_s(2000) <= 200


@pytest.mark.parametrize(
    ("stop", "stay_s", "ready_s"), [({"dwell_s": 20}, 20, None), ({"dwell_s": 5, "departure": 99}, None, 99)]
)
def test_waits_for_its_dwell_and_its_departure(stop, stay_s, ready_s):
    bench = Bench(settings=COARSE, stops=[(500, stop)])
    bench.grant()
    bench.run_to(501)
    arrived_s, left_s = bench.times_s(pb.JourneyProgress)
    assert milestones(bench) == [(0, pb.MILESTONE_ARRIVED), (0, pb.MILESTONE_READY)]
    assert left_s == (ready_s or arrived_s + stay_s)
    assert [time_s for time_s, _, speed in bench.trace if not speed][-1] == left_s


@pytest.mark.parametrize(("stays", "last"), [(True, pb.EndOfMission), (False, pb.TrainHandedOver)])
def test_a_journey_that_ends_at_a_platform(stays, last):
    bench = Bench(train={"to": "S0", "stays": stays}, settings=COARSE, stops=[(500, {})])
    bench.grant(515)
    bench.run(150)
    assert milestones(bench) == [(0, pb.MILESTONE_ARRIVED), (0, pb.MILESTONE_FINISHED)]
    assert isinstance([entry for _, entry in bench.log if not isinstance(entry, pb.LifeSign)][-1], last)
    assert not bench.host.cores["onboard"].state().trains


def test_a_stop_counts_where_the_train_cannot_quite_reach_it():
    bench = Bench(settings=COARSE, stops=[(500, {})])
    bench.doubt_m = 20
    bench.grant(505, overlap_m=0)
    run_to_stop(bench)
    assert 475 < bench.front_m < 485


def test_a_train_that_is_held_well_before_its_stop_has_not_arrived():
    bench = Bench(settings=COARSE, stops=[(500, {})])
    bench.grant(480)
    bench.run_to_rest()
    assert not milestones(bench)
    bench.grant(515)
    run_to_stop(bench)
    assert bench.front_m == pytest.approx(500, abs=0.1)


@pytest.mark.parametrize(("moved_to_m", "reached_m"), [(1200, 1200), (450, 540)])
def test_a_journey_may_be_replaced_under_way_and_an_overrun_stop_counts(moved_to_m, reached_m):
    bench = Bench(edge={"speed_kmh": 60}, settings=COARSE, stops=[(800, {})])
    bench.grant()
    bench.run_to(375)
    bench.send_journey([moved_to_m])
    run_to_stop(bench)
    assert bench.front_m == pytest.approx(reached_m, abs=15)


def test_a_train_that_cannot_climb_stays_braked():
    bench = Bench({"acceleration_mps2": 0.2}, edge={"speed_kmh": 30, "gradient_permille": 40}, settings=COARSE)
    bench.grant()
    bench.run_to_rest()
    assert bench.state.activity == pb.ACTIVITY_STALLED


def stable(bench, rear_m):
    extent = [Span(edge_id="line", low_mm=1000 * rear_m, high_mm=1000 * rear_m + 20_000, direction=DIRECTION_UP)]
    bench.host.publish(StableVehicleRequest(vehicle_id="wagon", extent=extent))


@pytest.mark.covers("OPE-OS-1")
@pytest.mark.parametrize("tick_s", [0.2, 1])
def test_on_sight_it_keeps_the_speed_and_stops_short_of_a_vehicle(tick_s):
    bench = Bench(settings={"tick_s": tick_s}, real_locator=True)
    stable(bench, 900)
    bench.grant(2000, modes=[(600, FULL), (2000, ON_SIGHT)])
    bench.run_to_rest()
    assert 893 < bench.front_m < 896
    assert max(speed for _, front_m, speed in bench.trace if front_m >= 600) == pytest.approx(30 / 3.6, abs=0.1)
    assert bench.entries(pb.PositionReport)[-1].mode == pb.MODE_ON_SIGHT
    assert not bench.entries(pb.Intervention)


def test_on_sight_a_sudden_vehicle_gets_the_emergency_brake():
    bench = Bench(train={"entry_speed_kmh": 30}, settings=COARSE)
    bench.grant(2000, modes=[(2000, ON_SIGHT)])
    bench.run_to(100)
    stable(bench, rear_m := round(bench.front_m) + 46)
    bench.run_to_rest()
    assert any(order.emergency for order in bench.entries(pb.DriveOrder))
    assert bench.front_m < rear_m
