"""The driving curve's quick test, against the full calculation that it saves."""

from hypothesis import given
from hypothesis import strategies as st
from tests.unit.braking.trains import model

from rca_braking import DrivingCurve, Steps, TargetLimits, uniform

STEPPED = [{"deceleration_mps2": 1.1}, {"from_kmh": 50, "deceleration_mps2": 0.6}]
MODELS = [
    model(max_speed_kmh=160, acceleration_mps2=1, deceleration_mps2=0.8, **fields)
    for fields in (
        {},
        {"brakes": {"braked_weight_percent": 70}},
        {"brakes": {"service": STEPPED, "emergency": STEPPED}},
    )
]
GRADIENTS = [uniform(0), uniform(-25), Steps([(0, 10), (-700, -30), (-200, 5)])]


def curves(braking, gradients):
    yield DrivingCurve(braking, gradients, 0)
    for target in ({"overlap_m": 20}, {"speed_mps": 11}):
        yield DrivingCurve(braking, gradients, 0, TargetLimits(braking, gradients, 0, **target))


CURVES = [curve for braking in MODELS for gradients in GRADIENTS for curve in curves(braking, gradients)]


@given(st.floats(0, 48), st.floats(-1, 1.5), st.sampled_from([0.1, 0.2, 1.0]))
def test_where_a_target_first_leaves_a_train_free_it_allows_all_that_is_wanted(speed_mps, wanted_mps2, tick_s):
    for curve in CURVES:
        near_m, far_m = -1.0, 1e6
        while far_m - near_m > 0.01:
            middle_m = (near_m + far_m) / 2
            free = curve.leaves_free(middle_m, speed_mps, wanted_mps2, tick_s)
            near_m, far_m = (near_m, middle_m) if free else (middle_m, far_m)
        assert far_m < 1e6
        assert curve.acceleration_mps2(far_m, speed_mps) >= wanted_mps2
        assert wanted_mps2 <= 0 or curve.clear_of_intervention(far_m, speed_mps, wanted_mps2, tick_s) == wanted_mps2
