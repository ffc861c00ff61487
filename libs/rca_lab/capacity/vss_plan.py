"""The fewest VSS borders that carry a timetable.

In a moving-block run no train is held up by sections. Whenever the track that one train needs and the track of another
lie in one TTD, a border must lie in the stretch between them. Taking those stretches in the order of their far ends,
and placing a border at the far end of each that has none yet, pierces all with the fewest borders.

A timetable has reserves, so a train may be held for a moment: its need is set against where the other train is a
*slack* later. Without that, a train that closes up behind another would ask for a border every few metres.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_INTEGRITY
from rca_lab.capacity.passage import Observation, Passage, observe_run
from rca_lab.judge import Judge, Result
from rca_runtime.in_process import run_in_process
from rca_scenario.build import build
from rca_scenario.derive.track import stretches
from rca_scenario.model.fields import ms
from rca_scenario.model.layout import Spot
from rca_scenario.model.scenario import Scenario
from rca_topology import AreaIndex, Course, Extent, Pose, Span, overlap

LEAST_SLACK_S = 5
EVERY_MS = 1000
LEAD_MS = 1000
"""A train is given its authority this much before it needs it."""


@dataclass
class VssPlan:
    scenario: Scenario
    borders: int
    unmet: int
    """Stretches that got no border, because a section would have been too short."""
    slack_s: float
    moving_block: Result
    confirmed: Result
    carried: bool


def plan_vss(given: Scenario, shortest_mm: int, slack_s: float, tolerance_s: float, tick_s: float) -> VssPlan:
    """Halves the slack until the confirming run's mean delay is within the tolerance of moving block's."""
    trial = given.model_copy(update={"faults": []}, deep=True)
    trial.settings.mode, trial.settings.tick_s = "moving-block", tick_s
    seen = observe_run(build(trial))
    unhindered = seen.result()
    pieces = [
        stretch.part(near, far)
        for stretch in stretches(seen.railway.network)
        for near, far, _ in seen.railway.ttds.along(stretch)
    ]
    trial.settings.mode, trial.layout.vss = "hl3", []
    trial.layout.defaults.complete = [name for name in trial.layout.defaults.complete if name != "vss_borders"]
    while True:
        wanted = _wanted(seen, pieces, ms(slack_s))
        spots, unmet = [], 0
        for index, piece in enumerate(pieces):
            borders, missed = pierce(wanted[index], piece.length_mm, shortest_mm)
            spots += [Spot(edge=pose.edge, at_m=pose.offset_mm / 1000) for pose in map(piece.pose_at, borders)]
            unmet += missed
        trial.layout.vss_borders = spots
        judge = Judge(run := build(trial))
        run_in_process(run, judge)
        result = judge.result()
        carried = result.passed and result.mean_delay_s <= unhindered.mean_delay_s + tolerance_s
        if carried or not slack_s or not unhindered.passed:
            settings = given.settings.model_copy(update={"mode": "hl3"})
            planned = given.model_copy(update={"layout": trial.layout, "settings": settings})
            return VssPlan(planned, len(spots), unmet, slack_s, unhindered, result, carried)
        slack_s = slack_s / 2 if slack_s >= 2 * LEAST_SLACK_S else 0


def pierce(wanted: list[tuple[int, int]], length_mm: int, shortest_mm: int) -> tuple[list[int], int]:
    """Borders on a piece of track so that each wanted range holds one, and how many ranges are left without."""
    borders: list[int] = []
    missed = 0
    for far, near in sorted((min(far, length_mm - shortest_mm), near) for near, far in wanted):
        if not borders or borders[-1] < near:
            if far >= max(near, (borders[-1] if borders else 0) + shortest_mm):
                borders.append(far)
            else:
                missed += 1
    return borders, missed


def _wanted(seen: Observation, pieces: list[Extent], slack_ms: int) -> dict[int, list[tuple[int, int]]]:
    """For each piece of plain track within one TTD, the ranges along it that must hold a border."""
    index = AreaIndex(enumerate(pieces))
    wanted: dict[int, list[tuple[int, int]]] = defaultdict(list)
    passages = [passage for passage in seen.passages.values() if passage.samples and not passage.train.shunting_area_id]
    known_after_ms = seen.settings.onboard.report_interval_ms + seen.settings.tick_ms
    for time_ms in range(min(p.samples[0].time_ms for p in passages), seen.ledger.now_ms, EVERY_MS):
        present = [p for p in passages if p.samples[0].time_ms <= time_ms <= p.samples[-1].time_ms]
        taken = AreaIndex(
            (p.train.id, p.path.part(p.samples[p.at(time_ms - known_after_ms)].rear_mm, p.needs_mm[p.at(time_ms)]))
            for p in present
            if p.train.type.kind == TRAIN_KIND_INTEGRITY
        )
        for passage in present:
            for frontier in _frontiers(seen, passage, time_ms - slack_ms):
                if gap := _gap(seen, frontier, taken, passage.train.id):
                    near, far, piece = max(index.along(gap), key=lambda hit: hit[1] - hit[0])
                    wanted[piece].append(pieces[piece].crossings(gap.part(near, far))[0])
    return wanted


def _frontiers(seen: Observation, passage: Passage, time_ms: int) -> Iterator[Pose]:
    """Where the track that a train needs to itself ends: ahead of it, and at each fouling point beside its way."""
    sections = seen.railway.allocation_sections
    needed = passage.path.part(
        passage.samples[passage.at(time_ms)].front_mm, passage.needs_mm[passage.at(time_ms + LEAD_MS)]
    )
    if needed:
        yield needed.end
        for own in sections.touching(needed):
            yield from (Extent(sections[other]).end for other in seen.railway.opposing[own])


def _gap(seen: Observation, frontier: Pose, taken: AreaIndex[str], train_id: str) -> Extent | None:
    """The track from a frontier to another train's, if that lies in the same TTD."""
    network, ttds = seen.railway.network, seen.railway.ttds
    if network.edges[frontier.edge].outside:
        return None
    inside = frontier.offset_mm - frontier.up
    for ttd in ttds.touching([Span(frontier.edge, inside, inside + 1)]):
        ways = [Extent([network.rest_of_edge(frontier)])]
        for way in ways:
            within = way.crossings(ttds[ttd])
            reach_mm = within[0][1] if within and not within[0][0] else 0
            for near, _, other in taken.along(way.part(0, reach_mm)):
                if other != train_id:
                    return way.part(0, near) if near else None
            if reach_mm == way.length_mm:
                onwards = map(network.span, network.after(Course(way.end.edge, way.end.up)))
                ways += [way + Extent([span]) for span in onwards if not overlap(way, [span])]
    return None
