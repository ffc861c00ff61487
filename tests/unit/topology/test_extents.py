"""Extent and area arithmetic, held against plain lists and sets of millimetres."""

from hypothesis import given
from hypothesis import strategies as st

from rca_topology import AreaIndex, Extent, Pose, Span, merged, overlap, subtract


@st.composite
def spans(draw, edge=None, scale=1):
    low = draw(st.integers(0, 20))
    high = draw(st.integers(low, 24))
    return Span(edge or draw(st.sampled_from("abc")), low * scale, high * scale, draw(st.booleans()))


areas = st.lists(spans(), max_size=5)
extents = st.tuples(spans("a"), spans("b"), spans("c")).map(Extent)
distances = st.integers(-3, 80)


def millimetres(track):
    return [
        (span.edge, at)
        for span in track
        for at in (range(span.low_mm, span.high_mm) if span.up else reversed(range(span.low_mm, span.high_mm)))
    ]


@given(areas, areas)
def test_areas_behave_as_sets(one, other):
    first, second = set(millimetres(one)), set(millimetres(other))
    assert millimetres(merged(one)) == sorted(first)
    assert millimetres(overlap(one, other)) == sorted(first & second)
    assert millimetres(subtract(one, other)) == sorted(first - second)


@given(extents, distances, distances)
def test_a_part_is_a_slice_and_the_parts_make_the_whole(extent, start, end):
    assert millimetres(extent.part(start, end)) == millimetres(extent)[max(0, start) : max(0, end)]
    if extent:
        assert extent.part(0, start) + extent.part(start) == extent
    assert millimetres(extent.turned()) == millimetres(extent)[::-1]


@given(extents, st.data())
def test_the_distance_to_a_pose_is_where_it_was_taken(extent, data):
    distance = data.draw(st.integers(0, extent.length_mm))
    pose = extent.pose_at(distance)
    assert extent.distance_to(pose) == distance
    assert extent.distance_to(pose.turned()) is None
    assert extent.distance_to(pose, not_before_mm=distance + 1) is None


@given(extents, st.lists(areas, max_size=3))
def test_the_index_finds_exactly_the_covered_distances(extent, named):
    index = AreaIndex(enumerate(named))
    for key, area in enumerate(named):
        inside = [at for at, place in enumerate(millimetres(extent)) if place in set(millimetres(area))]
        found = [(near, far) for near, far, other in index.along(extent) if other == key]
        assert [at for near, far in found for at in range(near, far)] == inside
        assert found == extent.crossings(area)
        assert (key in index.touching(extent)) == bool(inside)


@given(st.lists(spans(scale=250_000), max_size=4), spans(scale=250_000))
def test_the_index_works_across_its_buckets_and_forgets(area, query):
    index = AreaIndex([("it", area)])
    assert bool(index.touching([query])) == bool(overlap(area, [query]))
    index.discard("it")
    assert not index.touching([query])


def test_an_empty_part_keeps_its_place():
    assert Extent([Span("a", 10, 30, False)]).part(5, 5).end == Pose("a", 25, False)


@given(st.lists(st.booleans(), min_size=1, max_size=3), st.integers(0, 4), st.integers(0, 5))
def test_moving_on_is_taking_a_later_part(directions, from_mm, by_mm):
    way = Extent(Span(edge, 0, 20, up) for edge, up in zip("abc", directions, strict=False))
    to_mm = way.length_mm - 5
    moved, later = way.part(from_mm, to_mm).moved_on(by_mm), way.part(from_mm + by_mm, to_mm + by_mm)
    assert (moved, moved.length_mm, list(moved.measured())) == (later, later.length_mm, list(later.measured()))
