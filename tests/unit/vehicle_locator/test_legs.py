"""Facing points, direction and standstill."""

from math import atan, degrees

import pytest
from tests.unit.vehicle_locator.lines import loops, plain, wired
from tests.unit.vehicle_locator.rig import Rig

from rca_api.vehicle_locator.v1 import vehicle_locator_pb2 as pb
from rca_positioning.candidates import FEW
from rca_topology import Pose


def by_the_loop(course, options):
    return next((option for option in options if option.edge.startswith("l")), options[0])


def edges(sample):
    return sorted(front.edge_id for front in sample.fix.fronts)


@pytest.mark.parametrize("fused", [True, False])
def test_after_a_facing_point_it_is_ambiguous_until_the_balise(fused):
    rig = Rig(wired(loops([600, 600], [500], mapped=lambda name: False)), fused=fused, speed_mps=5, choose=by_the_loop)
    assert not any(sample.fix.ambiguous for sample in rig.cruise(rig.network.edges["p0"].length_mm / 1000 - 102, 5))
    past = rig.cruise(7, 5)[-1]
    assert past.fix.ambiguous
    assert edges(past) == ["l0", "s0"]
    assert edges(rig.cruise(7, 5)[-1]) == ["l0"]


@pytest.mark.parametrize(("mapped", "expected"), [(True, ["l0"]), (False, ["l0", "s0"])])
def test_gnss_tells_the_leg_only_on_a_map(mapped, expected):
    rig = Rig(wired(loops([600, 600], [500], mapped=lambda name: mapped, balises=[])), speed_mps=15, choose=by_the_loop)
    assert edges(rig.cruise(800, 15)[-1]) == expected


def test_a_long_throat_without_balises_keeps_few_candidates_and_the_true_one():
    count = 24
    layout = loops([300, *[20] * count], [60] * count, mapped=lambda name: False, balises=[])
    for index, edge in enumerate(layout["edges"]):
        edge["length_m"] += 0.37 * index * edge["id"].startswith("l")
    rig = Rig(wired(layout), speed_mps=20, choose=by_the_loop)
    samples = rig.cruise(rig.left_m - 10, 20)
    assert all(sample.safe for sample in samples)
    assert 4 < max(len(sample.fix.fronts) for sample in samples) <= FEW


@pytest.mark.parametrize("fused", [True, False])
def test_travelled_follows_the_estimate_through_its_corrections(fused):
    rig = Rig(plain(3000), fused=fused)
    start_mm = rig.last.fix.fronts[0].offset_mm
    for sample in rig.cruise(2500, 30):
        assert sample.fix.fronts[0].offset_mm - start_mm == pytest.approx(sample.fix.travelled_mm, abs=1)


def test_a_standing_train_has_no_speed_and_its_fix_does_not_change():
    rig = Rig(plain(1000))
    rig.cruise(400, 15)
    first = rig.stop()[-1].fix
    assert (first.speed_mps, first.speed_bound_mps, first.acceleration_mps2) == (0, 0, 0)
    assert first.movement == pb.MOVEMENT_STANDSTILL
    assert all(rig.step().fix == first for _ in range(50))


def test_rolling_back_over_a_balise_keeps_the_way_it_faces():
    rig = Rig(plain(1000))
    assert rig.cruise(20, 3)[-1].fix.movement == pb.MOVEMENT_FORWARD
    rig.stop()
    samples = [rig.step(-0.2) for _ in range(110)]
    assert all(sample.safe and sample.fix.movement == pb.MOVEMENT_BACKWARD for sample in samples)
    assert rig.body.extent.end.offset_mm < 90_000
    assert min(sample.bound_m for sample in samples) < samples[0].bound_m


@pytest.mark.covers("MR_23")
def test_the_heading_is_that_of_the_track_the_way_the_train_faces():
    layout = plain(4400)
    eastwards_deg = 90 - degrees(atan(150 / 700))
    assert Rig(layout).last.fix.heading_deg == pytest.approx(eastwards_deg, abs=0.5)
    westwards = Rig(layout, start=Pose("p0", layout.edges[0].length_mm, False))
    assert westwards.last.fix.heading_deg == pytest.approx(eastwards_deg + 180, abs=0.5)
    assert not Rig(plain(1000, mapped=False)).last.fix.HasField("heading_deg")
