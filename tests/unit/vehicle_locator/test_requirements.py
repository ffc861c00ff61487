"""The mission requirements of CLUG D2.1, Table 4-2, measured on the fused locator with healthy sensors."""

from functools import cache

import pytest
from tests.unit.vehicle_locator.lines import plain
from tests.unit.vehicle_locator.rig import Rig

from rca_api.onboard.v1.onboard_pb2 import OnboardSettings
from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_braking.limits import TargetLimits
from rca_braking.model import BrakingModel
from rca_braking.steps import uniform
from rca_braking.values import National

FLOOR_M = 4.0
"""A limit of one second's travel is 0 at standstill. It is never taken as less than this."""
FLOOR_UNCALIBRATED_M = 10.0
CALIBRATED_AFTER_M = 1000
EBI_FLOOR_M = 2.0

LINES = {
    "mapped": {},
    "unmapped": {"mapped": False},
    "tunnel": {"tunnels": [{"id": "tunnel", "track": "p0"}]},
    "no balises": {"balises": []},
}


@cache
def journeys(line):
    """From a stand to 15, 120 and 600 km/h and back to a stand: (floor, sample)."""
    layout, found = plain(45_000, **LINES[line]), []
    for seed, (distance_m, speed_kmh) in enumerate([(1500, 15), (4000, 120), (20_000, 600)]):
        rig = Rig(layout, seed=seed)
        found += [(FLOOR_UNCALIBRATED_M, sample) for sample in rig.cruise(CALIBRATED_AFTER_M, speed_kmh / 3.6)]
        later = rig.cruise(distance_m - CALIBRATED_AFTER_M, speed_kmh / 3.6) + rig.stop()
        found += [(FLOOR_M, sample) for sample in later]
    assert max(sample.speed_mps for _, sample in found) == pytest.approx(600 / 3.6)
    assert all(sample.safe for _, sample in found)
    return found


def worst_share(line, measure):
    """Of one second's travel, or of the floor."""
    share = max(measure(sample) / max(sample.fix.speed_mps, floor_m) for floor_m, sample in journeys(line))
    print(f"{line}: {share:.0%} of the limit")
    return share


@pytest.mark.covers("MR_04")
@pytest.mark.parametrize("line", LINES)
def test_mr_04_the_min_safe_end_is_within_a_second_of_travel(line):
    assert worst_share(line, lambda sample: sample.fix.behind_mm / 1000) <= 1


@pytest.mark.covers("MR_09")
@pytest.mark.parametrize("line", LINES)
def test_mr_09_the_max_safe_front_end_is_within_a_second_of_travel(line):
    assert worst_share(line, lambda sample: sample.fix.ahead_mm / 1000) <= 1


@pytest.mark.covers("MR_07")
@pytest.mark.parametrize("line", LINES)
def test_mr_07_doubt_in_speed_and_acceleration_moves_the_ebi_by_less_than_a_second_of_travel(line):
    train = TrainType(length_mm=200_000, max_speed_mps=170, acceleration_mps2=0.8, deceleration_mps2=0.8)
    limits = TargetLimits(BrakingModel(train, National.of(OnboardSettings())), uniform(0), 0, overlap_m=0)

    def share(fix):
        safe_m = limits.ebi_m(fix.speed_mps + fix.speed_bound_mps, fix.acceleration_mps2 + fix.acceleration_bound_mps2)
        return (safe_m - limits.ebi_m(fix.speed_mps, fix.acceleration_mps2)) / max(fix.speed_mps, EBI_FLOOR_M)

    worst = max(share(sample.fix) for _, sample in journeys(line))
    print(f"{line}: {worst:.0%} of the limit")
    assert 0 < worst <= 1


def subset_041_mps(speed_mps):
    """Clause 5.3.1.2: 2 km/h up to 30 km/h, then rising linearly to 12 km/h at 500 km/h."""
    return (2 + 10 * max(0, speed_mps * 3.6 - 30) / 470) / 3.6


@pytest.mark.covers("MR_11")
@pytest.mark.parametrize("line", LINES)
def test_mr_11_the_speed_interval_meets_subset_041(line):
    worst = max(sample.fix.speed_bound_mps / subset_041_mps(sample.speed_mps) for _, sample in journeys(line))
    print(f"{line}: {worst:.0%} of the limit")
    assert worst <= 1


@pytest.mark.covers("MR_16")
def test_mr_16_every_100_ms_the_distance_to_a_place_is_right_to_a_second_of_travel():
    rig = Rig(plain(5000), tick_ms=100)
    samples = rig.cruise(3000, 40) + rig.stop()
    worst = max(abs(sample.error_m) / max(sample.speed_mps, 0.5) for sample in samples)
    print(f"{worst:.0%} of the limit")
    assert worst <= 1
    assert len(samples) == rig.now_ms // 100
