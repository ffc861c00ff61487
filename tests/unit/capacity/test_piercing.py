"""Piercing stretches with borders, against trying every set of borders."""

from itertools import combinations, pairwise

from hypothesis import given
from hypothesis import strategies as st

from rca_lab.capacity.vss_plan import pierce

LENGTH = 12
ranges = st.lists(st.tuples(st.integers(1, LENGTH - 1), st.integers(1, LENGTH - 1)).map(sorted), max_size=6)


def unpierced(wanted, borders):
    return sum(not any(near <= border <= far for border in borders) for near, far in wanted)


@given(ranges)
def test_no_fewer_borders_would_do(wanted):
    borders, missed = pierce(wanted, LENGTH, shortest_mm=1)
    assert missed == unpierced(wanted, borders) == 0
    assert not borders or all(unpierced(wanted, fewer) for fewer in combinations(range(LENGTH), len(borders) - 1))


@given(ranges, st.integers(2, 5))
def test_no_section_is_too_short_and_what_is_left_out_is_counted(wanted, shortest):
    borders, missed = pierce(wanted, LENGTH, shortest)
    assert all(far - near >= shortest for near, far in pairwise([0, *borders, LENGTH]))
    assert unpierced(wanted, borders) <= missed
