"""The automatic layout: every edge is drawn, joins its neighbours, and crosses no other unless it must."""

from itertools import combinations, pairwise

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from tests.railways import LOOP, YARD, example, scenario
from typer.testing import CliRunner

from rca_cli.main import application
from rca_panel.schematic import draw
from rca_scenario.build import build
from rca_scenario.load import example_names, load

BALLOON = """
layout:
  nodes: [{id: W, kind: border}, {id: P, toe: line, left: out, right: home}]
  edges:
    - {id: line, from: W, to: P, length_m: 900}
    - {id: out, from: P, to: M, length_m: 500}
    - {id: home, from: M, to: P, length_m: 500}
"""
RING = """
layout:
  edges:
    - {id: a, from: A, to: B, length_m: 900}
    - {id: b, from: B, to: C, length_m: 500}
    - {id: c, from: C, to: A, length_m: 700}
"""
TRIANGLE = """
layout:
  nodes:
    - {id: A, toe: a, left: ab, right: ca}
    - {id: B, toe: b, left: bc, right: ab}
    - {id: C, toe: c, left: ca, right: bc}
  edges:
    - {id: a, from: A, to: A0, length_m: 300}
    - {id: b, from: B, to: B0, length_m: 300}
    - {id: c, from: C, to: C0, length_m: 300}
    - {id: ab, from: A, to: B, length_m: 400}
    - {id: bc, from: B, to: C, length_m: 400}
    - {id: ca, from: C, to: A, length_m: 400}
"""
TWO_LINES = """
layout:
  edges: [{id: a, from: A, to: B, length_m: 900}, {id: b, from: C, to: D, length_m: 1}]
"""


def layout_of(*texts):
    return build(scenario(*texts)).configuration.layout


def crossings(lines):
    def side(a, b, c):
        return round((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x), 6)

    def overlap(a, b, c, d):
        (left, right), (other_left, other_right) = sorted((a.x, b.x)), sorted((c.x, d.x))
        return side(a, b, c) == side(a, b, d) == 0 and min(right, other_right) - max(left, other_left) > 1e-6

    pieces = [(edge, *piece) for edge, line in lines.items() for piece in pairwise(line)]
    return [
        (one, other)
        for (one, a, b), (other, c, d) in combinations(pieces, 2)
        if overlap(a, b, c, d) or (side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0)
    ]


def checked(layout):
    lines, places = draw(layout).lines, {}
    for edge in layout.edges:
        if edge.role and edge.id not in lines:
            continue
        line = lines[edge.id]
        assert (line[0].offset_m, line[-1].offset_m) == (0, edge.length_mm / 1000)
        assert all(one.offset_m < other.offset_m and one[:2] != other[:2] for one, other in pairwise(line))
        for node, bend in ((edge.start_node_id, line[0]), (edge.end_node_id, line[-1])):
            assert places.setdefault(node, bend[:2]) == bend[:2]
    assert len(set(places.values())) == len(places)
    return lines


@pytest.mark.parametrize("text", [LOOP, YARD, BALLOON, RING, TRIANGLE, TWO_LINES], ids=range(6))
def test_a_layout_that_lies_flat_is_drawn_without_crossings(text):
    assert crossings(checked(layout_of(text))) == []


@pytest.mark.parametrize("name", example_names())
def test_an_example_is_drawn_without_crossings(name):
    assert crossings(checked(build(example(name)).configuration.layout)) == []


def test_the_faster_leg_runs_level_and_the_other_lies_on_its_own_side():
    lines = checked(layout_of(LOOP))
    [row] = {bend.y for edge in ("west", "main", "east") for bend in lines[edge]}
    assert max(bend.y for bend in lines["loop"]) == row + 1


def test_the_neighbours_track_is_a_short_stub():
    lines = checked(layout_of(LOOP))
    width = {edge: abs(line[-1].x - line[0].x) for edge, line in lines.items()}
    assert width["W.in"] == width["W.out"] < width["west"]


def test_a_drawing_is_used_unless_one_track_would_hide_another():
    demo = example("demo")
    assert [bend[:2] for bend in checked(build(demo).configuration.layout)["loop"]] == [
        (5, 0),
        (6, -1),
        (9, -1),
        (10, 0),
    ]
    next(edge for edge in demo.layout.edges if edge.id == "loop").bends = []
    assert crossings(checked(build(demo).configuration.layout)) == []


@settings(max_examples=30, phases=[Phase.generate])
@given(st.lists(st.tuples(st.integers(0, 2), st.booleans(), st.integers(20, 900)), min_size=1, max_size=8))
def test_any_crossovers_between_four_parallel_tracks_are_drawn_without_crossings(crossovers):
    nodes, edges, at_m = [], [], 0
    ends = {track: (f"start {track}", 0) for track in range(4)}
    counts = dict.fromkeys(ends, 0)

    def extend(track, node, to_m):
        start, from_m = ends[track]
        edges.append({"id": f"{track}.{counts[track]}", "from": start, "to": node, "length_m": to_m - from_m})
        ends[track], counts[track] = (node, to_m), counts[track] + 1
        return f"{track}.{counts[track] - 1}", f"{track}.{counts[track]}"

    for number, (upper, downwards, gap_m) in enumerate(crossovers):
        at_m += gap_m + 80
        link, first, second = f"link {number}", f"A{number}", f"B{number}"
        near, far = ("left", "right") if downwards else ("right", "left")
        before, after = extend(upper + (not downwards), first, at_m)
        nodes.append({"id": first, "toe": before, near: after, far: link})
        before, after = extend(upper + downwards, second, at_m + 60)
        nodes.append({"id": second, "toe": after, near: before, far: link})
        edges.append({"id": link, "from": first, "to": second, "length_m": 61, "speed_kmh": 40})
    for track in ends:
        extend(track, f"end {track}", at_m + 300)
    lines = checked(layout_of({"layout": {"nodes": nodes, "edges": edges}}))
    assert crossings(lines) == []
    assert all(line[0].y == line[-1].y for edge, line in lines.items() if not edge.startswith("link"))


@pytest.mark.shared_data
@pytest.mark.parametrize("path", ["mtct/Stammstrecke16Trains", "railml2/asker.railml", "osm/helsinki.osm.pbf"])
def test_munich_asker_and_helsinki_are_drawn_without_crossings(path, shared, tmp_path):
    target = tmp_path / "imported.yaml"
    imported = CliRunner().invoke(application(), ["import", str(shared / "data" / path), "-o", str(target)])
    assert imported.exit_code == 0
    assert crossings(checked(build(load(str(target)).scenario).configuration.layout)) == []
