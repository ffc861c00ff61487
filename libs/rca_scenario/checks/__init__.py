"""Engineering checks: what a signalling engineer would query in a scenario that is well formed."""

from collections import Counter
from typing import NamedTuple

from rca_api.topology.v1 import topology_pb2 as pb
from rca_core import Railway
from rca_scenario.build import build
from rca_scenario.checks import areas, rules, sections, timers, timetable, track
from rca_scenario.checks.finding import Finding
from rca_scenario.model.scenario import Scenario

__all__ = ["Finding", "Report", "check", "measure", "summary"]

_SINGULAR = {"ttds": "TTD", "vss": "VSS"}


class Report(NamedTuple):
    figures: dict[str, float]
    findings: list[Finding]


def check(scenario: Scenario) -> Report:
    """Raises a `Mistake` if the scenario is not well formed."""
    findings = list(sections.vss_across_ttds(scenario.layout))
    buildable = scenario
    if findings:
        buildable = scenario.model_copy(update={"layout": scenario.layout.model_copy(update={"vss": []})})
    bare = build(_without_timetable(buildable))
    railway = Railway(bare.configuration)
    findings += areas.check_areas(scenario, bare)
    findings += timetable.check_trains(scenario, railway)
    if not any(finding.is_error for finding in findings):
        build(scenario)
    findings += track.check_track(scenario.layout, railway)
    findings += sections.check_sections(buildable.layout, railway)
    findings += timers.check_timers(scenario.settings)
    findings += rules.check_rules(scenario, railway)
    return Report(measure(railway.layout) | {"trains": len(scenario.trains)}, findings)


def measure(layout: pb.Layout) -> dict[str, float]:
    """The size of a layout, without the neighbours' track beyond its borders."""
    inside = {edge.id: edge.length_mm for edge in layout.edges if edge.role == pb.EDGE_ROLE_UNSPECIFIED}
    kinds = Counter(node.kind for node in layout.nodes)
    return {
        "track_km": round(sum(inside.values()) / 1e6, 3),
        "points": kinds[pb.NODE_KIND_POINT],
        "slips": kinds[pb.NODE_KIND_SINGLE_SLIP] + kinds[pb.NODE_KIND_DOUBLE_SLIP],
        "crossings": kinds[pb.NODE_KIND_CROSSING],
        "derailers": len(layout.derailers),
        "borders": kinds[pb.NODE_KIND_BORDER],
        "buffer_stops": kinds[pb.NODE_KIND_BUFFER_STOP],
        "platforms": len(layout.platforms),
        "ttds": sum(ttd.area[0].edge_id in inside for ttd in layout.ttds),
        "vss": sum(vss.area[0].edge_id in inside for vss in layout.vss),
        "balises": sum(balise.pose.edge_id in inside for balise in layout.balises),
    }


def summary(figures: dict[str, float]) -> str:
    counts = [
        f"{count:,} {_SINGULAR.get(key, key[:-1].replace('_', ' '))}{'s' * (count != 1 and key != 'vss')}"
        for key, count in figures.items()
        if count and key != "track_km"
    ]
    return ", ".join([f"{figures['track_km']:,.1f} km of track", *counts])


def _without_timetable(scenario: Scenario) -> Scenario:
    return Scenario(
        format=scenario.format, settings=scenario.settings, layout=scenario.layout, train_types=scenario.train_types
    )
