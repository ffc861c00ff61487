"""Train protection at the top speed of CLUG D2.1, Table 4-2."""

import pytest
from tests.unit.onboard.bench import Bench

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_onboard.ato import Ato, Wish


@pytest.mark.covers("MR_10")
def test_a_train_that_does_not_brake_from_600_kmh_is_stopped_short_of_its_danger_point(monkeypatch):
    def hold_speed(_, position, *rest):
        return Wish(600 / 3.6 - position.speed_mps, pb.ACTIVITY_RUNNING)

    monkeypatch.setattr(Ato, "wish", hold_speed)
    bench = Bench({"max_speed_kmh": 600}, edge={"speed_kmh": 600, "length_m": 30_000}, settings={"tick_s": 1})
    bench.grant(25_000)
    bench.run(until=lambda: not bench.speed_mps, limit_s=400)
    intervention = bench.entries(pb.Intervention)[0]
    assert (intervention.cause, intervention.speed_mps) == (
        pb.INTERVENTION_CAUSE_TARGET,
        pytest.approx(600 / 3.6, 0.01),
    )
    assert 24_000 < bench.front_m <= 25_020
