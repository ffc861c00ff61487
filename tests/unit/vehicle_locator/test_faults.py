"""Each sensor fault is noticed, widens the bounds only as it must, and is forgotten when it ends."""

import pytest
from tests.unit.vehicle_locator.lines import plain
from tests.unit.vehicle_locator.rig import Rig

from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.vehicle_locator.v1 import vehicle_locator_pb2 as pb

SPEED_MPS = 25


def settled(layout, **options):
    rig = Rig(layout, speed_mps=SPEED_MPS, **options)
    assert not any(sample.fix.rejected for sample in rig.cruise(1500, SPEED_MPS))
    return rig


def cruise(rig, distance_m):
    samples = rig.cruise(distance_m, SPEED_MPS)
    assert all(sample.safe for sample in samples)
    return samples


def test_the_classic_interval_grows_by_the_wheel_error_and_resets_at_a_balise():
    rig = Rig(plain(3000, balises=[{"edge": "p0", "at_m": 1100}]), fused=False, speed_mps=SPEED_MPS)
    assert cruise(rig, 990)[-1].bound_m == pytest.approx(1 + 0.022 * 990, rel=0.05)
    assert cruise(rig, 15)[-1].bound_m < 1.5


@pytest.mark.parametrize("mapped", [True, False])
def test_gnss_keeps_the_interval_short_where_balises_are_missed(mapped):
    rig = settled(plain(9000, mapped=mapped))
    rig.fail(simulator.FAULT_KIND_BALISE_MISSED)
    assert max(sample.bound_m for sample in cruise(rig, 5000)) < 5.5


@pytest.mark.parametrize("mapped", [True, False])
def test_the_interval_grows_in_a_tunnel_and_shrinks_after_it(mapped):
    tunnel = {"id": "t", "track": {"edge": "p0", "from_m": 1700, "to_m": 4700}}
    rig = settled(plain(6000, mapped=mapped, balises=[], tunnels=[tunnel]))
    assert 10 < cruise(rig, 3100)[-1].bound_m < 30
    assert cruise(rig, 400)[-1].bound_m < 5


@pytest.mark.parametrize("size_m", [2, 30, 1000])
def test_multipath_is_rejected_for_as_long_as_it_lasts(size_m):
    rig = settled(plain(6000, balises=[]))
    rig.fail(simulator.FAULT_KIND_GNSS_MULTIPATH, size_m, for_s=60)
    during = cruise(rig, 1490)[5:]
    assert all(sample.fix.rejected == [pb.SENSOR_GNSS] for sample in during)
    assert max(abs(sample.error_m) for sample in during) < 2.5
    assert not cruise(rig, 400)[-1].fix.rejected


@pytest.mark.parametrize("percent", [10, -25, -100, 400])
def test_gnss_takes_over_from_a_slipping_wheel(percent):
    rig = settled(plain(4000))
    rig.fail(simulator.FAULT_KIND_WHEEL_SLIP, percent, for_s=30)
    during = cruise(rig, 740)
    assert all(sample.fix.rejected == [pb.SENSOR_WHEEL] for sample in during)
    assert max(sample.fix.speed_bound_mps for sample in during) <= 0.11
    assert max(sample.bound_m for sample in during) < 5
    assert not cruise(rig, 50)[-1].fix.rejected


def test_the_accelerometer_carries_the_estimate_through_a_slide_in_a_tunnel():
    layout = plain(4000, tunnels=[{"id": "t", "track": "p0"}], balises=[{"edge": "p0", "at_m": 1550}])
    errors_m = {}
    for fused in (True, False):
        rig = settled(layout, fused=fused)
        rig.fail(simulator.FAULT_KIND_WHEEL_SLIP, -30)
        samples = rig.stop()
        assert all(sample.safe for sample in samples)
        assert samples[-1].bound_m > 20
        errors_m[fused] = abs(samples[-1].error_m)
    assert errors_m[True] < 5 < errors_m[False]


def test_a_biased_accelerometer_is_rejected_and_the_acceleration_bound_widens():
    rig = settled(plain(3000))
    healthy_mps2 = rig.last.fix.acceleration_bound_mps2
    rig.fail(simulator.FAULT_KIND_ACCELEROMETER_BIAS, for_s=10)
    for sample in cruise(rig, 240):
        assert sample.fix.rejected == [pb.SENSOR_ACCELEROMETER]
        assert abs(sample.fix.acceleration_mps2) < 0.05
        assert sample.fix.acceleration_bound_mps2 > 3 * healthy_mps2
    assert not cruise(rig, 50)[-1].fix.rejected


def test_gnss_exposes_a_slip_that_the_monitor_hides():
    rig = settled(plain(3000))
    rig.tamper = lambda reading: reading.ClearField("slip")
    rig.fail(simulator.FAULT_KIND_WHEEL_SLIP, 10)
    assert all(pb.SENSOR_WHEEL in sample.fix.rejected for sample in cruise(rig, 300))


def test_the_same_seed_gives_the_same_fixes_and_another_seed_others():
    layout = plain(1000)
    one, again, other = (cruise(Rig(layout, seed=seed, speed_mps=SPEED_MPS), 300) for seed in (5, 5, 6))
    assert one == again != other
