"""What a layout leaves out is derived, and what it gets wrong is named with its line."""

from random import Random

import pytest
from tests.railways import LOOP, scenario

from rca_core import Railway
from rca_lab.stress.layouts import generate_layout
from rca_scenario.build import build
from rca_scenario.errors import InputError
from rca_scenario.model.scenario import Scenario
from rca_scenario.source import parse_source
from rca_topology import Span, merged, subtract

CLEAN = (
    "format: rca-scenario/1"
    + LOOP
    + "trains:\n  - {id: A, type: emu, from: W, to: E, stops: [{at: Mid, arrival: 60}]}\n"
)


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("length_m: 1000}", "length_m: far}", 9, "layout.edges[0].length_m: expected a number, not 'far'"),
        ("length_m: 1000}", "length_m: -5}", 9, "length_m: expected greater than or equal to 0.001"),
        ("speed_kmh: 60", "sped_kmh: 60", 11, "sped_kmh: is not a known key; did you mean 'speed_kmh'?"),
        ("id: loop, from", "id: main, from", 11, "'main' is used twice"),
        ("toe: west", "toe: wst", 5, "nodes[1].toe: 'wst' does not end at 'P1'; did you mean 'west'?"),
        ("    - {id: P2, toe: east, left: loop, right: main}\n", "", 11, "3 end at 'P2'"),
        ("id: W, kind: border", "id: W, kind: point", 4, "a point node has 3 edges, but 1 end at 'W'"),
        ("from: W, to: P1", "from: P1, to: P1", 9, "give a loop a node half way round"),
        ("to_m: 400}}", "to_m: 700}}", 14, "expected 0 to 600 m, the length of 'main', not 700"),
        ("type: emu", "type: dmu", 19, "there is no train type 'dmu'; did you mean 'emu'?"),
        ("to: E, stops", "to: W, stops", 19, "no path leads on to 'W' without reversing"),
        ("at: Mid,", "at: Mad,", 19, "there is no station or platform 'Mad'; did you mean 'Mid'?"),
        ("arrival: 60", "arrival: noon", 19, "expected seconds or a time such as 8:05"),
        ("arrival: 60", "arrival: 60, departure: 50", 19, "expected no earlier than the time before it"),
        ("trains:", "faults: [{kind: point-stuck, target: P7}]\ntrains:", 18, "there is no field element 'P7'"),
        ("trains:", "dispatch: [{do: restrict, id: R}]\ntrains:", 18, "dispatch[0].track: is required for restrict"),
        ("rca-scenario/1", "rca-scenario/9", 1, "format: expected 'rca-scenario/1'"),
    ],
)
def test_a_mistake_is_named_with_file_line_field_and_what_was_expected(old, new, line, said):
    source = parse_source(CLEAN.replace(old, new, 1), "line.yaml")
    with pytest.raises(InputError) as raised, source.locating():
        build(source.parse(Scenario))
    assert str(raised.value).startswith(f"line.yaml:{line}: ")
    assert said in str(raised.value)


@pytest.mark.covers("ASM-2", "ASM-3", "ENG-MixedTraffic-1")
@pytest.mark.parametrize("seed", range(12))
def test_ttds_and_vss_each_cover_all_track_once_and_nest(seed):
    given = Scenario(format="rca-scenario/1", layout=generate_layout(Random(seed), seed))
    railway = Railway(build(given).configuration)
    track = merged(Span(edge.id, 0, edge.length_mm) for edge in railway.network.edges.values())
    for sections in (railway.ttds, railway.vss):
        spans = [span for name in sections for span in sections[name]]
        assert merged(spans) == track
        assert sum(span.length_mm for span in spans) == sum(span.length_mm for span in track)
    for vss in railway.layout.vss:
        assert not subtract(railway.vss[vss.id], railway.ttds[vss.ttd_id])


def test_a_derived_point_section_holds_both_fouling_points():
    railway = Railway(build(scenario(LOOP)).configuration)
    assert merged(railway.ttds["T-P1"]) == [
        Span("loop", 0, 40_000),
        Span("main", 0, 40_000),
        Span("west", 995_000, 1_000_000),
    ]
    assert railway.allocation_sections["P1.left"] == (Span("main", 0, 35_000),)
    assert railway.dps["P2.right"] == (Span("main", 580_000, 600_000, False),)


def test_what_is_given_takes_the_place_of_what_is_derived():
    given = """
    layout:
      detectors: [{edge: west, at_m: 400}]
      vss_borders: [{edge: west, at_m: 100}]
      balises: [{id: B1, edge: west, at_m: 7}]
      dps_groups:
        - id: G
          element: P1
          dps:
            - {id: straight, driveable_when: left, track: {edge: main, from_m: 12, to_m: 0}}
            - {id: curved, driveable_when: right, track: {edge: loop, to_m: 9}}
    """
    railway = Railway(build(scenario(LOOP, given)).configuration)
    assert [len(railway.ttds), len(railway.vss)] == [2 + 4, 3 + 4]
    assert railway.dps["straight"] == (Span("main", 0, 12_000),)
    assert [b.id for b in railway.layout.balises if not railway.network.edges[b.pose.edge_id].outside] == ["B1"]


def test_a_command_that_is_timed_before_the_start_follows_those_that_set_the_railway_up():
    late = "trains: [{id: A, type: emu, from: W, to: E, departure: 600}]"
    run = build(scenario(LOOP, late, "restrictions: [{id: works, track: main, speed_kmh: 0, until: 10}]"))
    assert [bool(command.restriction.area) for _, command in run.script] == [True, False, False]
