"""Supervision is shown at work by breaking the ATO, the brakes or the locator."""

import pytest
from tests.unit.onboard.bench import CLUG_TRAIN, TRAIN, Bench

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.topology.v1.topology_pb2 import DIRECTION_UP, Pose
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_onboard.ato import Ato, Wish

COARSE = {"tick_s": 1}
WITH_SERVICE_BRAKE = {"brakes": {"service_brake_interface": True}}


@pytest.fixture
def ato_aims_for(monkeypatch):
    """Makes the ATO heed nothing but one speed."""

    def break_ato(speed_mps):
        def wish(_, position, *rest):
            return Wish(speed_mps - position.speed_mps, pb.ACTIVITY_RUNNING)

        monkeypatch.setattr(Ato, "wish", wish)

    return break_ato


def causes(bench):
    return [intervention.cause for intervention in bench.entries(pb.Intervention)]


def modes(bench):
    return list(dict.fromkeys(report.mode for report in bench.entries(pb.PositionReport)))


@pytest.mark.parametrize("tick_s", [0.2, 1])
@pytest.mark.parametrize(("overlap_m", "gradient"), [(0, -25), (20, 0)])
@pytest.mark.parametrize(
    "kind", [{}, {"acceleration_mps2": 3.5, "deceleration_mps2": 0.7}, CLUG_TRAIN, WITH_SERVICE_BRAKE]
)
def test_full_traction_never_takes_a_train_past_the_danger_point(ato_aims_for, kind, overlap_m, gradient, tick_s):
    ato_aims_for(100)
    bench = Bench(kind, {"entry_speed_kmh": 0}, {"gradient_permille": gradient}, {"tick_s": tick_s})
    bench.grant(300, overlap_m)
    bench.run(150)
    assert 150 < bench.front_m <= 300 + overlap_m
    assert pb.INTERVENTION_CAUSE_TARGET in causes(bench)


@pytest.mark.parametrize(("kind", "emergency"), [({}, True), (WITH_SERVICE_BRAKE, False)])
def test_ceiling_speed_is_enforced_until_the_train_is_back_at_the_limit(ato_aims_for, kind, emergency):
    ato_aims_for(100)
    bench = Bench(kind, edge={"speed_kmh": 60})
    bench.grant()
    bench.run(until=lambda: len(causes(bench)) == 2)
    first = bench.entries(pb.Intervention)[0]
    assert (first.cause, first.emergency) == (pb.INTERVENTION_CAUSE_CEILING_SPEED, emergency)
    assert 65.5 < 3.6 * first.speed_mps < 66.5
    speeds_kmh = [3.6 * speed for time_s, _, speed in bench.trace if time_s >= bench.times_s(pb.Intervention)[0]]
    assert 58 < min(speeds_kmh) <= 60
    assert max(speeds_kmh) < 67.5


def test_far_above_the_ceiling_the_emergency_brake_holds_until_standstill():
    bench = Bench(WITH_SERVICE_BRAKE, settings=COARSE)
    bench.grant(3000, speeds=[(3000, 80)])
    bench.run(until=lambda: not bench.speed_mps, limit_s=40)
    assert [(found.cause, found.emergency) for found in bench.entries(pb.Intervention)] == [
        (pb.INTERVENTION_CAUSE_CEILING_SPEED, True)
    ]
    bench.run(5)
    assert bench.speed_mps > 1


def test_a_lower_speed_ahead_is_enforced(ato_aims_for):
    ato_aims_for(100 / 3.6)
    bench = Bench(edge={"speeds": [{"from_m": 300, "to_m": 900, "speed_kmh": 40}]})
    bench.grant()
    bench.run_to(400)
    assert causes(bench)[0] == pb.INTERVENTION_CAUSE_TARGET
    assert max(3.6 * speed for _, front_m, speed in bench.trace if front_m >= 300) < 47.5


def test_below_the_release_speed_a_train_reaches_the_end_and_is_tripped_in_the_overlap(ato_aims_for):
    ato_aims_for(3)
    bench = Bench(train={"entry_speed_kmh": 10})
    bench.grant(50, overlap_m=20)
    assert bench.state.release_speed_mps > 3
    bench.run_to_rest()
    assert causes(bench) == [pb.INTERVENTION_CAUSE_TRIP]
    assert 50 < bench.front_m < 70
    assert modes(bench)[-2:] == [pb.MODE_TRIP, pb.MODE_POST_TRIP]


def test_above_the_release_speed_close_to_the_end_it_is_braked(ato_aims_for):
    bench = Bench(train={"entry_speed_kmh": 10}, settings={"onboard": {"national_values": {"release_speed_kmh": 12}}})
    ato_aims_for(3)
    bench.grant(50, overlap_m=100)
    bench.run_to(46)
    ato_aims_for(6)
    bench.run(2)
    assert causes(bench)[0] == pb.INTERVENTION_CAUSE_RELEASE_SPEED


def test_traction_is_cut_at_the_warning_where_there_is_an_interface(ato_aims_for):
    ato_aims_for(100)
    bench = Bench({"brakes": {"traction_cut_off_interface": True}}, {"entry_speed_kmh": 0})
    bench.grant(200)
    bench.run(until=lambda: causes(bench))
    *_, coasting, braking = bench.entries(pb.DriveOrder)
    assert (coasting.traction, coasting.brake, braking.emergency) == (0, 0, True)


@pytest.mark.parametrize("ahead_m", [100, -30, -400])
def test_an_emergency_authority_that_cannot_be_kept_ends_in_a_trip_and_the_next_is_taken(ahead_m):
    bench = Bench(settings=COARSE)
    bench.grant()
    bench.run_to(1000)
    cut_s = bench.now_s
    bench.grant(bench.front_m + ahead_m, emergency=True)
    at_once = [entry for time_s, entry in bench.log if time_s == cut_s]
    assert any(isinstance(entry, pb.DriveOrder) and entry.emergency for entry in at_once)
    assert any(isinstance(entry, pb.PositionReport) and entry.authority_number == 2 for entry in at_once)
    bench.run_to_rest()
    assert modes(bench)[-2:] == [pb.MODE_TRIP, pb.MODE_POST_TRIP]
    assert bench.front_m < 1400
    bench.grant()
    bench.run_to(1500)
    assert bench.state.mode == pb.MODE_FULL_SUPERVISION


def test_an_emergency_authority_that_can_be_kept_needs_no_intervention():
    bench = Bench(settings=COARSE)
    bench.grant()
    bench.run_to(500)
    bench.grant(1200, emergency=True)
    bench.run_to_rest()
    assert 1195 < bench.front_m < 1200
    assert not causes(bench)


@pytest.mark.covers("OPE-Generic-5")
def test_an_empty_authority_means_stand():
    bench = Bench(settings=COARSE)
    bench.grant()
    bench.run_to(100)
    bench.grant(extent=[], open_end=False)
    bench.run_to_rest(10)
    assert causes(bench) == [pb.INTERVENTION_CAUSE_STANDSTILL]
    assert bench.state.mode == pb.MODE_STAND_BY


@pytest.mark.covers("MR_12")
def test_a_train_that_rolls_back_is_braked(monkeypatch):
    bench = Bench(edge={"gradient_permille": 20}, stops=[(200, {"dwell_s": 1})])
    bench.grant()
    bench.run(until=lambda: not bench.speed_mps)
    monkeypatch.setattr(Ato, "wish", lambda *_: Wish(-0.185, pb.ACTIVITY_RUNNING))
    bench.run(until=lambda: causes(bench), limit_s=20)
    bench.run(until=lambda: not bench.speed_mps, limit_s=2)
    assert causes(bench) == [pb.INTERVENTION_CAUSE_ROLL_AWAY]
    assert 197 < bench.front_m < 198


def test_a_speed_in_doubt_is_taken_at_its_worst():
    bench = Bench(train={"entry_speed_kmh": 0}, edge={"speed_kmh": 30}, settings=COARSE)
    bench.speed_bound_mps = 10 / 3.6
    bench.grant()
    bench.run_to(100)
    assert 3.6 * bench.speed_mps == pytest.approx(30 - 10 + 2, abs=0.2)


@pytest.mark.parametrize("spoil", ["silent", "no front", "unknown edge", "off the edge", "no speed"])
def test_a_train_without_a_position_stops_and_reports_nothing_until_it_has_one(spoil):
    bench = Bench(settings=COARSE)
    bench.grant()
    bench.run_to(100)
    bench.fixes, reports = False, len(bench.entries(pb.PositionReport))
    for _ in range(35):
        bench.tick()
        fix = bench.true_fix()
        match spoil:
            case "no front":
                del fix.fronts[:]
            case "unknown edge":
                fix.fronts[0].edge_id = "nowhere"
            case "off the edge":
                fix.fronts[0].offset_mm = 10**12
            case "no speed":
                fix.speed_mps = float("nan")
        bench.host.publish(Fixes(time_ms=bench.host.now_ms, fixes=[] if spoil == "silent" else [fix]))
    assert (bench.speed_mps, causes(bench)) == (0, [pb.INTERVENTION_CAUSE_NO_POSITION])
    assert len(bench.entries(pb.PositionReport)) == reports
    bench.fixes = True
    bench.run(5)
    assert bench.speed_mps > 1


@pytest.mark.parametrize(
    ("with_ours", "mode", "edge"), [(True, pb.MODE_FULL_SUPERVISION, "line"), (False, pb.MODE_TRIP, "West.out")]
)
def test_of_several_fronts_it_takes_the_one_on_its_authority_and_off_it_trips(with_ours, mode, edge):
    bench = Bench(settings=COARSE)
    bench.grant(2000)
    bench.run_to(100)
    bench.fixes = False
    bench.tick()
    fix = bench.true_fix()
    fronts = [Pose(edge_id="West.out", offset_mm=500_000, direction=DIRECTION_UP), *fix.fronts[:with_ours]]
    del fix.fronts[:]
    fix.fronts.extend(fronts)
    bench.host.publish(Fixes(time_ms=bench.host.now_ms, fixes=[fix]))
    report = bench.entries(pb.PositionReport)[-1]
    assert (report.train_id, report.mode, report.front.edge_id) == (TRAIN, mode, edge)


def test_the_state_shows_the_curves_in_their_order_down_to_the_target():
    bench = Bench(CLUG_TRAIN, edge={"speeds": [{"from_m": 900, "to_m": 1000, "speed_kmh": 60}]}, settings=COARSE)
    bench.grant(2000)
    bench.run_to(500)
    state = bench.state
    assert (state.target.speed_mps, state.target.ahead_mm / 1000) == pytest.approx((60 / 3.6, 900 - bench.front_m))
    assert state.authority_ahead_mm / 1000 == pytest.approx(2000 - bench.front_m)
    assert state.activity == pb.ACTIVITY_APPROACHING_TARGET
    assert state.limits.indication_mps < state.speed_mps < state.limits.emergency_intervention_mps < 100 / 3.6
    for at in state.limits_ahead:
        curves = [at.indication_mps, at.permitted_mps, at.warning_mps, at.service_intervention_mps]
        assert [*curves, at.emergency_intervention_mps] == sorted([*curves, at.emergency_intervention_mps])
        assert at.permitted_mps <= at.ceiling_mps
    assert (state.limits_ahead[-1].ahead_mm, state.limits_ahead[-1].permitted_mps) == (state.authority_ahead_mm, 0)
