"""What comes out of the radio is never less safe than what went in, and little more restrictive."""

import json
from itertools import pairwise
from random import Random

import pytest

from rca_etcs_radio.authority import Limits, read_limits, write_limits
from rca_etcs_radio.codec import Message, decode, encode
from rca_etcs_radio.layouts import Kind
from rca_etcs_radio.position import Position, read_position, write_position
from rca_etcs_radio.units import FURTHEST_MM
from rca_etcs_radio.variables import SCALES_MM, SPEED_STEP_MPS, Integrity, Mode

SIZES_MM = (50, 3_000_000, 30_000_000, 300_000_000)


def carried(limits):
    message = Message(Kind.MOVEMENT_AUTHORITY, {"T_TRAIN": 1, "M_ACK": 1, "NID_LRBG": 1}, write_limits(limits, True))
    data = encode(message)
    assert len(data) <= 500
    return read_limits(decode(data), 0), SCALES_MM[message.packets[0].values["Q_SCALE"]]


def at(profile, place_mm):
    return next((value for near, far, value in profile if near <= place_mm < far), None)


def random_profile(random, length_mm, steps, low, high):
    marks = sorted({0, length_mm, *(random.randrange(length_mm) for _ in range(steps))})
    return [(near, far, random.uniform(low, high)) for near, far in pairwise(marks)]


@pytest.mark.parametrize("size_mm", SIZES_MM)
@pytest.mark.parametrize("steps", [4, 80])
def test_an_authority_is_rounded_to_the_safe_side(size_mm, steps):
    for seed in range(15):
        random = Random(seed)
        reach_mm = random.randint(size_mm // 2, size_mm)
        profiles = [random_profile(random, reach_mm, steps, *span) for span in ((1, 90), (-40, 40), (3, 12))]
        given = Limits(random.randint(0, reach_mm), reach_mm, 0, profiles[0], profiles[1], profiles[2][::2])
        got, unit_mm = carried(given)
        assert 0 <= given.end_mm - got.end_mm < unit_mm
        assert 0 <= given.danger_point_mm - got.danger_point_mm < unit_mm
        for name in ("speeds_mps", "gradients_permille", "on_sight_mps"):
            for near, far, value in getattr(given, name):
                assert all(
                    at(getattr(got, name), place) <= value + 1e-6 for place in (near, (near + far) // 2, far - 1)
                )
                if steps == 4 and far - near > 4 * unit_mm:
                    assert value - at(getattr(got, name), (near + far) // 2) < SPEED_STEP_MPS


def test_a_line_speed_in_steps_of_five_loses_nothing():
    for kmh in range(5, 401, 5):
        got, _ = carried(Limits(1000, 1000, 0, [(0, 1000, kmh / 3.6)], [(0, 1000, 0)], []))
        assert round(3.6 * got.speeds_mps[0][2]) == kmh


def test_an_authority_too_long_for_etcs_is_cut_and_ends_at_a_stop():
    far = 2 * FURTHEST_MM
    got, _ = carried(Limits(far, far, 50, [(0, far, 50)], [(0, far, 0)], []))
    assert (got.end_mm, got.danger_point_mm, got.end_speed_mps) == (FURTHEST_MM, FURTHEST_MM, 0)


@pytest.mark.parametrize("size_mm", SIZES_MM)
def test_a_reported_interval_holds_the_true_one(size_mm):
    for seed in range(100):
        random = Random(seed)
        speed_mps = random.choice([0, 1e-12, -0.1, random.uniform(0, 90)])
        doubts = random.randrange(9000), random.randrange(9000)
        given = Position(5, random.random() < 0.5, random.randint(-size_mm, size_mm), *doubts, speed_mps)
        packet = write_position(given, Mode.FULL_SUPERVISION, Integrity.CONFIRMED_BY_DEVICE, 70_000)
        values = decode(encode(Message(Kind.POSITION_REPORT, {"T_TRAIN": 1, "NID_ENGINE": 1}, [packet]))).packet(0)
        got, unit_mm = read_position(values), SCALES_MM[values["Q_SCALE"]]
        assert got.nominal == given.nominal
        assert 0 <= got.front_mm + got.ahead_mm - (given.front_mm + given.ahead_mm) < unit_mm
        assert 0 <= given.front_mm - given.behind_mm - (got.front_mm - got.behind_mm) < unit_mm
        assert got.front_mm - 1000 * values["L_TRAININT"] <= given.front_mm - given.behind_mm - 70_000
        assert (got.speed_mps > 0, got.speed_mps < 0) == (speed_mps > 0, speed_mps < 0)
        assert 0 <= abs(got.speed_mps) - abs(speed_mps) <= SPEED_STEP_MPS


def test_an_unknown_position_stays_unknown():
    assert read_position(write_position(None, Mode.STAND_BY, Integrity.NO_INFORMATION, 1000).values) is None


@pytest.mark.shared_data
def test_the_vectors_of_an_authority_and_a_position_mean_what_their_encoder_was_given(shared):
    vectors = json.loads((shared / "data" / "etcs_vectors.json").read_text())["vectors"]
    messages = {vector["name"]: decode(bytes.fromhex(vector["hex"])) for vector in vectors}
    speeds = [(0, 1_500_000, 24 * SPEED_STEP_MPS), (1_500_000, 2_450_000, 12 * SPEED_STEP_MPS)]
    expected = Limits(2_400_000, 2_450_000, 0, speeds, [(0, 2_450_000, 5)], [(2_100_000, 2_400_000, 8)])
    assert read_limits(messages["3_with_15_21_27_80"], 8) == expected
    position = Position(7422953, True, 742_000, 19_000, 17_000, 16 * SPEED_STEP_MPS)
    assert read_position(messages["136_integrity_confirmed"].packet(0)) == position
