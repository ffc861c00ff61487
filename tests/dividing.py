"""Divides any scenario into areas of control at random."""

from random import Random

from rca_core import Railway
from rca_scenario.areas import with_areas
from rca_scenario.areas.cuts import Placed, Rules
from rca_scenario.areas.territory import regions_of
from rca_scenario.build import build
from rca_scenario.errors import Mistake
from rca_scenario.model.areas import AreaOfControl, Cut, Handover
from rca_topology import AreaIndex


def divided(scenario, seed, most_areas=4):
    """None if no division was found that may be used."""
    random, run = Random(seed), build(scenario)
    railway = Railway(run.configuration)
    network, rules = railway.network, Rules(railway)
    ends = {
        end._replace(up=True)
        for name in (railway.ttds or railway.vss)
        for span in (railway.ttds or railway.vss)[name]
        for end in (span.start, span.end)
    }
    fit = list({rules.sides(end)[0]: end for end in sorted(ends) if not rules.objection(end)}.values())
    for _ in range(40 if fit else 0):
        chosen = random.sample(fit, min(len(fit), random.choice((1, 2, 3, 5, 8, len(fit) // 2 + 1, len(fit)))))
        regions = AreaIndex(enumerate(regions_of(network, [Placed("", rules.sides(pose)) for pose in chosen])))
        between = {pose: [regions.touching(network.ahead(side, 1))[0] for side in rules.sides(pose)] for pose in chosen}
        holds = {
            region: node
            for node, ways in network.leaving.items()
            for way in ways
            if not network.edges[way.edge].outside
            and not any(
                network.node_ahead(way.turned()) == node
                and side.edge == way.edge
                and side.offset_mm in (0, network.edges[way.edge].length_mm)
                for pose in chosen
                for side in rules.sides(pose)
            )
            for region in regions.touching([network.span(way).part(0, 1)])
        }
        seeds = random.sample(sorted(holds), min(len(holds), random.randint(2, most_areas)))
        owner = {region: index for index, region in enumerate(seeds)}
        while growing := [
            (a, b) for pair in between.values() for a, b in (pair, pair[::-1]) if a in owner and b not in owner
        ]:
            a, b = random.choice(growing)
            owner[b] = owner[a]
        cuts = [pose for pose, (a, b) in between.items() if owner.get(a) != owner.get(b)]
        if not cuts:
            continue
        areas = [
            AreaOfControl(id=f"a{index}", holds=[holds[region]] if index else []) for index, region in enumerate(seeds)
        ]
        handover = Handover(cuts=[Cut(edge=pose.edge, at_m=pose.offset_mm / 1000) for pose in cuts])
        candidate = scenario.model_copy(update={"areas": areas, "handover": handover})
        try:
            with_areas(candidate, run)
        except Mistake:
            continue
        return candidate
    return None
