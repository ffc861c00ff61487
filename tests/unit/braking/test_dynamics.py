import pytest
from pydantic import ValidationError
from tests.unit.braking.trains import end_of_authority, model, train_type

from rca_api.onboard.v1.onboard_pb2 import DriveOrder
from rca_braking import Performance, is_usable
from rca_simulator.dynamics import Drive

LOCOMOTIVE = {
    "mass_t": 400,
    "rotating_mass_percent": 25,
    "tractive_effort": [{"speed_kmh": 36, "force_kn": 500}, {"speed_kmh": 108, "force_kn": 100}],
    "resistance": {"a": 5000, "b": 100, "c": 10},
}


def step(kind, speed_mps, gradient=0, **order):
    drive = Drive(kind, speed_mps)
    drive.order = DriveOrder(**order)
    return drive.step(speed_mps, gradient, 1)


def test_constant_rates_hold_at_any_speed():
    assert step(train_type(acceleration_mps2=1.2), 30, traction=0.5) == pytest.approx((30.3, 30.6))


@pytest.mark.parametrize(
    ("speed_mps", "force_n", "resistance_n"), [(5, 500e3, 5750), (20, 300e3, 11e3), (40, 100e3, 25e3)]
)
def test_effort_resistance_and_gravity_act_on_the_rotating_mass_too(speed_mps, force_n, resistance_n):
    _, after_mps = step(train_type(**LOCOMOTIVE), speed_mps, 10, traction=1)
    assert after_mps - speed_mps == pytest.approx((force_n - resistance_n - 400 * 9.81 * 10) / 500e3)


def test_a_stated_acceleration_caps_the_effort():
    assert step(train_type(**LOCOMOTIVE, acceleration_mps2=0.5), 5, traction=1)[1] == pytest.approx(5.5)


def test_a_train_rolls_back_unless_it_is_braked():
    assert step(train_type(), 0, 20)[1] < 0
    assert step(train_type(brakes={"braked_weight_percent": 60, "position": "freight-g"}), 0, 20, brake=1) == (0, 0)


def test_the_service_brake_builds_up_evenly():
    drive = Drive(train_type(brakes={"service": [{"deceleration_mps2": 1}], "service_build_up_s": 2}), 20)
    drive.order = DriveOrder(brake=1)
    assert [20 - drive.step(20, 0, 1)[1] for _ in range(3)] == pytest.approx([0.25, 0.75, 1])


@pytest.mark.parametrize("tick_s", [0.1, 1])
@pytest.mark.parametrize("gradient", [-25, 0, 25])
@pytest.mark.parametrize(
    "fields",
    [
        {"deceleration_mps2": 0.3},
        {"deceleration_mps2": 3.5},
        {"brakes": {"braked_weight_percent": 220}},
        {"length_m": 1200, "brakes": {"braked_weight_percent": 65, "position": "freight-g"}},
    ],
)
def test_the_real_emergency_brake_is_as_good_as_its_model_under_the_boldest_national_values(fields, gradient, tick_s):
    limits = end_of_authority(model({"kv_passenger": 1, "kv_freight": 1, "kr": 1, "kt": 0.5}, **fields), 0, gradient)
    for start_mps in (2, 15, 44):
        drive, speed_mps, run_m = Drive(train_type(**fields), start_mps), start_mps, 0
        drive.order = DriveOrder(traction=1, emergency=True)
        while speed_mps > 0:
            distance_m, speed_mps = drive.step(speed_mps, gradient, tick_s)
            run_m += distance_m
        assert run_m <= limits.ebi_m(start_mps, -9.81e-3 * gradient, tick_s)


@pytest.mark.parametrize(("normal", "service", "emergency"), [(0.5, 0.65, 0.8), (2, 2.3, 2.6)])
def test_plain_rates_give_a_gamma_train(normal, service, emergency):
    train = Performance(train_type(deceleration_mps2=normal))
    assert (train.service_mps2.at(10), train.emergency_mps2.at(10)) == pytest.approx((service, emergency))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"resistance": {"a": 1}}, "expected mass_t"),
        ({**LOCOMOTIVE, "tractive_effort": LOCOMOTIVE["tractive_effort"][::-1]}, "by rising speed"),
        ({"mass_t": 10, "tractive_effort": [{"speed_kmh": 0, "force_kn": 0}]}, "a force above 0"),
        ({"brakes": {"braked_weight_percent": 100, "k_dry": 0.9}}, "not both"),
        ({"brakes": {"position": "freight-g"}}, "expected braked_weight_percent"),
        ({"brakes": {"service": [{"from_kmh": 10, "deceleration_mps2": 1}]}}, "the first from 0"),
        ({"max_speed_kmh": 250, "brakes": {"braked_weight_percent": 200}}, "at most 200 km/h"),
        ({"length_m": 950, "brakes": {"braked_weight_percent": 100}}, "900 m"),
    ],
)
def test_a_type_that_makes_no_sense_is_refused(fields, message):
    with pytest.raises(ValidationError, match=message):
        train_type(**fields)


def test_a_type_from_the_wire_may_be_unusable():
    kind = train_type(**LOCOMOTIVE)
    assert is_usable(kind)
    kind.deceleration_mps2 = float("nan")
    assert not is_usable(kind)
