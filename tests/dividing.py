"""Areas of control for tests: a line with two, a run that keeps what happened, and random divisions of any layout."""

from random import Random

from tests.railways import Recording

from rca_core import Railway
from rca_runtime.areas_in_process import run_areas_in_process
from rca_runtime.registry import all_cores
from rca_scenario.areas import with_areas
from rca_scenario.areas.cuts import Placed, Rules
from rca_scenario.areas.territory import regions_of
from rca_scenario.build import build
from rca_scenario.errors import Mistake
from rca_scenario.model.areas import AreaOfControl, Cut, Handover
from rca_topology import AreaIndex

BORDER_MM = 1_500_000
LINE = """
settings: {tick_s: 1}
layout:
  defaults: {speed_kmh: 100, vss_length_m: 100, ttd_length_m: 500}
  nodes: [{id: W, kind: border}, {id: E, kind: border}]
  edges: [{id: line, from: W, to: E, length_m: 3000}]
areas: [{id: west, holds: W}, {id: east}]
handover: {cuts: [{id: X, edge: line, at_m: 1500}]}
train_types:
  - {id: integrity, length_m: 150, acceleration_mps2: 1, deceleration_mps2: 1}
  - {id: no-integrity, kind: no-integrity, length_m: 150, acceleration_mps2: 1, deceleration_mps2: 1}
  - {id: unfitted, kind: unfitted, length_m: 150, acceleration_mps2: 1, deceleration_mps2: 1}
trains: [{id: A, type: integrity, from: W, to: E}]
"""


def play_areas(given, keep=(), observe_area=lambda area, entry: None, **cores):
    """As `play`, with the scenario's areas."""
    run = with_areas(given, build(given))
    judge = Recording(run, keep)
    cores = all_cores() | {name.replace("_", "-"): core for name, core in cores.items()}
    run_areas_in_process(run, judge, cores, observe_area)
    return judge.result(), judge.entries


def divided(scenario, seed, most_areas=4):
    """None if no division was found that may be used."""
    random, run = Random(seed), build(scenario)
    railway = Railway(run.configuration)
    rules, sections = Rules(railway), railway.ttds or railway.vss
    limits = {end._replace(up=True) for name in sections for span in sections[name] for end in (span.start, span.end)}
    fit = {rules.sides(limit): limit for limit in sorted(limits) if not rules.objection(limit)}
    fit = list({frozenset(sides): (limit, sides) for sides, limit in fit.items()}.values())
    for _ in range(40 if fit else 0):
        count = min(len(fit), random.choice((1, 2, 3, 5, 8, len(fit) // 2 + 1, len(fit))))
        changes = _grown(railway.network, dict(random.sample(fit, count)), random.randint(2, most_areas), random)
        try:
            if changes and with_areas(candidate := scenario.model_copy(update=changes), run):
                return candidate
        except Mistake:
            continue
    return None


def _grown(network, sides_at, count, random):
    """Areas grow from random regions until they meet. The cuts are those that end up between two."""
    regions = AreaIndex(enumerate(regions_of(network, [Placed("", sides) for sides in sides_at.values()])))
    between = {
        limit: [regions.touching(network.ahead(side, 1))[0] for side in sides] for limit, sides in sides_at.items()
    }
    nodes = {}
    for node, ways in network.leaving.items():
        inside = [network.span(way).part(0, 1) for way in ways if not network.edges[way.edge].outside]
        if len(around := regions.touching(inside)) == 1:
            nodes[around[0]] = node
    seeds = random.sample(sorted(nodes), min(len(nodes), count))
    owners = {region: index for index, region in enumerate(seeds)}
    steps = [step for pair in between.values() for step in (pair, pair[::-1])]
    while growing := [(one, other) for one, other in steps if one in owners and other not in owners]:
        one, other = random.choice(growing)
        owners[other] = owners[one]
    limits = [limit for limit, (one, other) in between.items() if owners.get(one) != owners.get(other)]
    areas = [
        AreaOfControl(id=f"a{index}", holds=[nodes[region]] if index else []) for index, region in enumerate(seeds)
    ]
    cuts = [Cut(edge=limit.edge, at_m=limit.offset_mm / 1000) for limit in limits]
    return {"areas": areas, "handover": Handover(cuts=cuts)} if cuts else None
