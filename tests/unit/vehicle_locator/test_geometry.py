from math import dist

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rca_topology.geometry import CentreLine

points = st.tuples(st.integers(-40, 40), st.integers(-40, 40))


def test_offsets_are_stretched_to_the_stated_length():
    line = CentreLine([(0, 0), (0, 0), (30, 0), (30, 10)], 80)
    assert line.point_at(70) == pytest.approx((30, 5))
    assert (line.heading_deg(10, True), line.heading_deg(70, False)) == (90, 180)


@given(st.lists(points, min_size=2, max_size=5, unique=True), points, st.floats(1, 40), st.floats(0, 100))
def test_a_passage_holds_every_place_in_the_circle_and_ends_in_it(corners, centre, radius_m, low_m):
    line = CentreLine(corners, 100)
    passage = line.passage(centre, radius_m, low_m, 100)
    apart_m = {at: dist(line.point_at(at), centre) for at in range(101) if at >= low_m}
    inside = [at for at, distance_m in apart_m.items() if distance_m < radius_m - 1e-6]
    assert all(passage.first_m <= at <= passage.last_m for at in inside)
    if passage:
        assert all(dist(line.point_at(at), centre) <= radius_m + 1e-6 for at in passage)
        assert dist(line.point_at(passage.nearest_m), centre) <= min(apart_m.values()) + 1e-6
