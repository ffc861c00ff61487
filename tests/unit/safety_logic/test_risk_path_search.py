"""The risk path search, against one that tries every way metre by metre (RCA.Doc.62 5.6.3)."""

from functools import cache
from random import Random

import pytest

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.topology.v1.topology_pb2 import NODE_KIND_BORDER
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate, UnknownArea
from rca_lab.stress.layouts import generate_layout
from rca_scenario.build import build
from rca_scenario.model.fields import Piece
from rca_scenario.model.layout import Area
from rca_scenario.model.scenario import Scenario
from rca_scenario.model.settings import Settings
from rca_topology import Course, Extent, Span
from rca_topology.wire import read_spans, write_spans
from rca_trackside.flank import FlankProtection
from rca_trackside.state import OperatingState

SEEDS = range(25)


def metres(spans):
    return {(span.edge, metre) for span in spans for metre in range(span.low_mm // 1000, span.high_mm // 1000)}


def random_state(seed):
    random = Random(seed)
    layout = generate_layout(random, random.randint(4, 9), 1500)
    edge = random.choice(layout.edges)
    layout.uncontrolled_areas.append(Area(id="depot", track=[Piece(edge=edge.id, from_m=40, to_m=50)]))
    settings = Settings(mode="moving-block")
    settings.safety_logic.sufficient_distance_m = random.choice((300, 900, 5000))
    settings.safety_logic.search_limit = 10_000
    state = OperatingState(build(Scenario(format="rca-scenario/1", settings=settings, layout=layout)).configuration)
    for number in range(random.randint(0, 2)):
        edge = random.choice(layout.edges)
        start = random.randrange(int(edge.length_m) - 10) * 1000
        area = UnknownArea(id=f"U{number}", area=write_spans([Span(edge.id, start, start + 10_000)]))
        state.occupancy.apply(TrackStatusUpdate(unknown_areas=[area]))
    state.active_zones = {zone for zone in state.railway.prohibition_zones if random.random() < 0.5}
    repelling = {dps for dps in state.railway.dps if random.random() < 0.25}
    return state, repelling


class NaiveSearch:
    def __init__(self, state, repelling):
        railway = state.railway
        self.network, self.limit_m = railway.network, state.settings.sufficient_distance_mm // 1000
        self.uncontrolled = metres(span for zone in railway.uncontrolled for span in railway.uncontrolled[zone])
        self.unknown = metres(span for area in state.occupancy.unknown_areas.values() for span in read_spans(area.area))
        self.zones = metres(span for zone in state.active_zones for span in railway.prohibition_zones[zone])
        self.repels = {
            (*metre, span.up == along)
            for group in railway.layout.dps_groups
            for dps in group.dps
            for along, can in ((True, dps.repels_along), (False, dps.repels_against))
            for span in read_spans(dps.extent)
            for metre in metres([span])
            if can and dps.id in repelling
        }
        self.area, self.dangers, self.came_round = set(), set(), False
        self.leads_to_yard = cache(lambda course: self.finds_yard(course, set()))

    def finds_yard(self, course, seen):
        seen.add(course)
        return any(edge == course.edge for edge, _ in self.uncontrolled) or any(
            self.finds_yard(onward, seen) for onward in self.network.after(course) if onward not in seen
        )

    def walk(self, span, run_m=0, falls=False, in_yard=False, way=()):
        course = Course(span.edge, span.up)
        if (span, falls, in_yard) in way:
            self.came_round = True
            return
        way = (*way, (span, falls, in_yard))
        if not in_yard and not self.leads_to_yard(course):
            return
        slope = self.network.edges[span.edge].gradients_permille[0][2]
        for place in sorted(metres([span]), reverse=not span.up):
            in_yard = in_yard or place in self.uncontrolled
            if (*place, span.up) in self.repels or place in self.zones:
                return
            if place in self.unknown:
                self.dangers |= {pb.PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED} if in_yard else set()
                return
            if run_m >= self.limit_m and not falls:
                return
            self.area.add(place)
            run_m, falls = run_m + 1, falls or (slope > 0 if span.up else slope < 0)
        if run_m >= self.limit_m and not falls:
            return
        if self.network.node_kinds[self.network.node_ahead(course)] == NODE_KIND_BORDER:
            self.dangers |= {pb.PERMISSION_REJECT_CODE_UNPROTECTED_RISKPATH} if in_yard else set()
            return
        for onward in self.network.after(course):
            self.walk(self.network.span(onward), run_m, falls, in_yard, way)


def compare(seed):
    """Returns how many searches split, and how many came round a loop."""
    state, repelling = random_state(seed)
    flank, network = FlankProtection(state), state.railway.network
    splits = loops = 0
    for section in state.railway.allocation_sections:
        fouling = Extent(state.railway.allocation_sections[section])
        naive = NaiveSearch(state, repelling)
        naive.walk(network.rest_of_edge(fouling.end), in_yard=bool(metres(fouling) & naive.uncontrolled))
        found = flank.search(section, "A", Extent(), repelling.__contains__)
        assert metres(found.area) == naive.area, (seed, section)
        assert {danger.code for danger in found.dangers} == naive.dangers, (seed, section)
        splits, loops = splits + (len(found.ends) > 1), loops + naive.came_round
    return splits, loops


@pytest.mark.covers("MP-build-risk-paths")
def test_it_agrees_with_a_naive_search_on_layouts_with_splits_and_loops():
    splits, loops = map(sum, zip(*map(compare, SEEDS), strict=True))
    assert splits > 20
    assert loops > 0
