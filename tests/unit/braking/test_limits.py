"""What the reference cases leave out, against hand arithmetic and a plain integration."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tests.unit.braking.trains import end_of_authority, model

from rca_api.timetable.v1.rolling_stock_pb2 import (
    BRAKE_POSITION_FREIGHT_G,
    BRAKE_POSITION_FREIGHT_P,
    BRAKE_POSITION_PASSENGER_P,
)
from rca_braking import TargetLimits, conversion, driving_precision_s, under_train, uniform
from rca_braking.values import dv_ebi_mps, dv_sbi_mps, dv_warning_mps, v_ura_mps

GAMMA = {
    "emergency": [{"deceleration_mps2": 1}],
    "service": [{"deceleration_mps2": 0.5}],
    "emergency_build_up_s": 5,
    "service_build_up_s": 4,
    "traction_cut_off_s": 3,
}


def test_conversion_model_for_100_per_cent():
    steps = conversion.deceleration(100)
    assert [start * 3.6 for start in steps.starts[1:]] == pytest.approx([120.948, 150, 180], abs=1e-3)
    assert steps.values == pytest.approx([0.826, 0.6171, 0.5915, 0.58173], abs=1e-4)


@pytest.mark.parametrize(
    ("position", "length_m", "emergency_s", "service_s"),
    [
        (BRAKE_POSITION_PASSENGER_P, 700, 10.63, 18.4),
        (BRAKE_POSITION_PASSENGER_P, 200, 5.02, 6.4),
        (BRAKE_POSITION_FREIGHT_P, 200, 5.02, 8.54),
        (BRAKE_POSITION_FREIGHT_P, 1000, 18.6, 31.7),
        (BRAKE_POSITION_FREIGHT_G, 200, 12.8, 14.08),
        (BRAKE_POSITION_FREIGHT_G, 700, 14.45, 22.39),
    ],
)
def test_build_up_times(position, length_m, emergency_s, service_s):
    assert conversion.emergency_build_up_s(position, length_m) == pytest.approx(emergency_s)
    assert conversion.service_build_up_s(position, length_m) == pytest.approx(service_s)


def test_service_brake_counts_no_more_than_135_per_cent():
    train = model(brakes={"braked_weight_percent": 200}).performance
    assert (train.emergency_mps2.at(10), train.service_mps2.at(10)) == pytest.approx((1.576, 1.0885))


@pytest.mark.parametrize(
    ("kmh", "margins"), [(30, (4, 5.5, 7.5, 2)), (160, (5, 7.75, 11.25, 4.766)), (600, (5, 10, 15, 12))]
)
def test_margins_rise_with_speed(kmh, margins):
    found = [3.6 * margin(kmh / 3.6) for margin in (dv_warning_mps, dv_sbi_mps, dv_ebi_mps, v_ura_mps)]
    assert found == pytest.approx(margins, abs=1e-3)


def test_ebi_allows_for_acceleration_until_the_brake_acts():
    """3.13.9.3.2: 3 s at 1 m/s2, then 2 s at no more than 0.4, from 20 m/s."""
    limits = end_of_authority(model(brakes=GAMMA), overlap_m=50)
    assert limits.ebi_m(20, 1) == pytest.approx(21.5 * 3 + 23.4 * 2 + 23.8**2 / 2 - 50)
    assert limits.ebi_m(20, -1) == pytest.approx(20 * 5 + 20**2 / 2 - 50)


def test_traction_cut_off_interface_cuts_at_the_warning():
    limits = end_of_authority(model(brakes=GAMMA | {"traction_cut_off_interface": True}))
    assert limits.ebi_m(20, 1) == pytest.approx(20.5 * 1 + 21.8 * 4 + 22.6**2 / 2)


def test_sbi_is_the_earlier_of_those_to_the_end_of_authority_and_the_danger_point():
    train = model(brakes=GAMMA | {"service_brake_interface": True})
    assert end_of_authority(train).at(20).sbi_m == pytest.approx(20**2 + 20 * 4)
    assert end_of_authority(train).at(4).sbi_m == pytest.approx(4**2 / 2 + 4 * 5 + 4 * 4)
    barred = model({"service_brake_before_targets": False}, brakes=GAMMA | {"service_brake_interface": True})
    assert end_of_authority(barred).at(20).sbi_m == pytest.approx(20**2)


def test_a_lambda_train_has_national_corrections_and_longer_times_before_a_lower_speed():
    train = model(brakes={"braked_weight_percent": 100, "traction_cut_off_s": 0})
    safe_mps2, foot_mps = 0.826 * 0.7 * 0.9, 10 + 7.5 / 3.6
    expected_m = (30**2 - foot_mps**2) / (2 * safe_mps2) + 30 * 5.02 * 1.1 * 1.2
    assert TargetLimits(train, uniform(0), 0, 10).ebi_m(30) == pytest.approx(expected_m)


@pytest.mark.parametrize(("adhesion", "safe_mps2"), [(0, 0.72), (0.5, 0.81), (1, 0.9)])
def test_a_gamma_train_has_its_own_corrections(adhesion, safe_mps2):
    train = model({"available_adhesion": adhesion}, brakes=GAMMA | {"k_dry": 0.9, "k_wet": 0.8})
    assert train.safe_mps2.at(10) == pytest.approx(safe_mps2)


def test_release_speed_lets_a_tripped_train_stop_before_the_danger_point():
    train = model(brakes=GAMMA)
    assert end_of_authority(train, 38).release_speed_mps(10, 0.5) == pytest.approx(4 - 0.5, abs=0.02)
    assert end_of_authority(train, 5).release_speed_mps(10, 0.5) == 0
    assert end_of_authority(train, 1000).release_speed_mps(10, 0.5) == pytest.approx(40 / 3.6)


def test_times_of_clug_table_6_4():
    train = model(length_m=204, brakes={"braked_weight_percent": 153, "traction_cut_off_s": 5})
    assert end_of_authority(train).t_indication_s == pytest.approx(5.2, abs=0.05)
    assert driving_precision_s(train) == 2


@given(st.lists(st.integers(-30, 30), min_size=1, max_size=8), st.sampled_from([30, 250, 800]), st.integers(5, 50))
def test_ebd_agrees_with_an_integration_metre_by_metre(slopes, length_m, speed_mps):
    train = model(length_m=length_m, max_speed_kmh=200, brakes={"braked_weight_percent": 150})
    limits = TargetLimits(
        train, under_train([(300 * at, slope) for at, slope in enumerate(slopes)], length_m), 2000, overlap_m=20
    )
    front_m, square = 2020, 0
    while square < speed_mps**2:
        first, last = (
            min(max(int(end // 300), 0), len(slopes) - 1) for end in (front_m - 0.5 - length_m, front_m - 0.5)
        )
        square += 2 * (train.safe_mps2.at(square**0.5) + train.gravity_mps2(min(slopes[first : last + 1])))
        front_m -= 1
    assert limits.at(speed_mps).ebd_m == pytest.approx(2000 - front_m, abs=2.5)


def test_a_fall_too_steep_for_the_brakes_leaves_almost_no_speed():
    limits = end_of_authority(model(deceleration_mps2=0.1), gradient=-80)
    assert limits.ebi_m(5) > 1000
