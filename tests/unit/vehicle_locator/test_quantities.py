"""The requirements of CLUG D2.1, Table 4-2, that list what a user of the locator needs from it."""

import pytest
from tests.unit.vehicle_locator.lines import plain
from tests.unit.vehicle_locator.rig import Rig

from rca_api.vehicle_locator.v1 import vehicle_locator_pb2 as pb


@pytest.fixture(scope="module")
def samples():
    """It speeds up, cruises, stops and rolls back."""
    rig = Rig(plain(2000))
    return [*rig.cruise(600, 20), *rig.stop(), *(rig.step(-0.2) for _ in range(25))]


@pytest.mark.covers("MR_01", "MR_02", "MR_06", "MR_18", "MR_21", "MR_23", "MR_25", "MR_26")
def test_each_fix_estimates_the_front_end_and_the_speed(samples):
    assert max(abs(sample.error_m) for sample in samples) < 2
    assert max(abs(sample.fix.speed_mps - sample.speed_mps) for sample in samples) < 0.3


@pytest.mark.covers("MR_01", "MR_02", "MR_03", "MR_06", "MR_12", "MR_13", "MR_15")
def test_each_fix_has_the_true_front_between_its_min_and_max_safe_front_ends(samples):
    assert all(-sample.fix.behind_mm <= 1000 * sample.error_m <= sample.fix.ahead_mm for sample in samples)
    assert max(sample.bound_m for sample in samples) < 10


@pytest.mark.covers("MR_02", "MR_18", "MR_21", "MR_23")
def test_each_fix_estimates_the_acceleration(samples):
    assert {0.8, 0, -0.8} <= {round(sample.acceleration_mps2, 1) for sample in samples}
    assert (
        max(abs(sample.fix.acceleration_mps2 - sample.acceleration_mps2) for sample in samples if sample.speed_mps)
        < 0.1
    )


@pytest.mark.covers("MR_06")
def test_each_fix_has_a_max_safe_speed_and_acceleration(samples):
    for fix, speed_mps, acceleration_mps2, _ in samples:
        assert fix.speed_mps + fix.speed_bound_mps >= speed_mps
        assert fix.acceleration_mps2 + fix.acceleration_bound_mps2 >= acceleration_mps2


@pytest.mark.covers("MR_01", "MR_02", "MR_12", "MR_23", "MR_26")
def test_each_fix_has_the_direction_in_which_the_train_really_moves(samples):
    found = {((sample.speed_mps > 0) - (sample.speed_mps < 0), sample.fix.movement) for sample in samples}
    assert found == {(1, pb.MOVEMENT_FORWARD), (0, pb.MOVEMENT_STANDSTILL), (-1, pb.MOVEMENT_BACKWARD)}
