"""Walking and routing on a graph with a reversing loop."""

import pytest
from tests.railways import scenario

from rca_scenario.derive import derive_layout
from rca_topology import Extent, Network, Pose, Span
from rca_topology.paths import cheapest_path

BALLOON = """
layout:
  nodes: [{id: P, toe: stem, left: out, right: back}]
  edges:
    - {id: stem, from: end, to: P, length_m: 100, gradient_permille: 10}
    - {id: out, from: P, to: far, length_m: 200, speeds: [{from_m: 50, to_m: 80, speed_kmh: 36}]}
    - {id: back, from: P, to: far, length_m: 300}
"""


@pytest.fixture(scope="module")
def network():
    return Network(derive_layout(scenario(BALLOON).layout))


def test_a_path_turns_a_train_round_the_loop(network):
    found = cheapest_path(
        network, [Pose("stem", 0, True)], [[Pose("back", 100_000, True)], [Pose("stem", 0, False)]], lambda _: 1
    )
    assert [(span.edge, span.up) for span in found.extent] == [
        ("stem", True),
        ("back", True),
        ("out", False),
        ("stem", False),
    ]
    assert found.marks_mm == [200_000, 700_000]
    assert network.is_contiguous(found.extent)
    assert [value for _, _, value in network.gradients_along(found.extent)] == [10, 0, -10]
    assert (520_000, 550_000, 10) in network.speeds_along(found.extent)


def test_no_path_uses_a_barred_edge_or_reverses(network):
    barred = cheapest_path(
        network, [Pose("stem", 0, True)], [[Pose("stem", 0, False)]], lambda way: None if way.edge == "out" else 1
    )
    assert barred is None
    assert not network.is_contiguous(Extent([Span("out", 0, 10, False), Span("back", 0, 10, True)]))


def test_a_walk_stops_at_a_facing_point_unless_told_the_way(network):
    start = Pose("stem", 90_000, True)
    assert network.ahead(start, 50_000).length_mm == 10_000
    assert network.ahead(start, 50_000, lambda _, options: options[1]).end == Pose("back", 40_000, True)
    assert network.behind(Pose("back", 40_000, True), 50_000).start == start
    assert network.distance(start, Pose("back", 250_000, False), 10**9) == 260_000
