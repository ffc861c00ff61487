"""The engineering rules of X2Rail-1 D5.2 that are about the layout. The others are settings."""

from collections.abc import Iterator

from rca_api.topology.v1 import topology_pb2 as pb
from rca_core import Railway
from rca_scenario.checks.finding import Finding, listed
from rca_scenario.derive.track import Spots
from rca_scenario.model.scenario import Scenario
from rca_topology import Extent, overlap, subtract

REAR_DOUBT_MM = 20_000
"""A train at a platform may be located this far behind it."""
BALISE_WITHIN_MM = 150_000
GUARD_WITHIN_MM = 100_000


def check_rules(scenario: Scenario, railway: Railway) -> Iterator[Finding]:
    yield from _release_points(scenario)
    yield from _stands_in_barred_areas(scenario, railway)
    yield from _shunting_areas(scenario, railway)
    if not railway.ttds:
        yield from _without_detection(scenario, railway)


def _release_points(scenario: Scenario) -> Iterator[Finding]:
    for index, node in enumerate(scenario.layout.nodes):
        fouling_m = node.fouling_m or scenario.layout.defaults.fouling_m
        if node.release_m and node.release_m < fouling_m:
            message = (
                f"is {node.release_m:g} m; expected it at or beyond the fouling point, {fouling_m:g} m (ENG-Generic-3)"
            )
            yield Finding("release-point", ("layout", "nodes", index, "release_m"), message)


def _stands_in_barred_areas(scenario: Scenario, railway: Railway) -> Iterator[Finding]:
    for index, platform in enumerate(scenario.layout.platforms):
        track, place = railway.platforms[platform.id], ("layout", "platforms", index)
        if areas := railway.exclusion_areas.touching(track):
            message = f"trains stop at {platform.id!r} within the exclusion area {listed(areas)} (ENG-Generic-2)"
            yield Finding("platform-in-exclusion-area", place, message)
        if holes := [hole for hole in railway.radio_holes.touching(track) if hole in railway.permanent_holes]:
            message = (
                f"no mission can start or end at {platform.id!r}, in the radio hole {listed(holes)} (ENG-LossComms-2)"
            )
            yield Finding("platform-in-radio-hole", place, message)


def _shunting_areas(scenario: Scenario, railway: Railway) -> Iterator[Finding]:
    """At each open end, something should notice or stop a move that runs out."""
    network = railway.network
    for index, area in enumerate(scenario.layout.shunting_areas):
        track, place = railway.shunting_areas[area.id], ("layout", "shunting_areas", index)
        ends = [end for span in track for end in (span.end, span.start.turned())]
        open_ends = [end for end in ends if subtract((span for _, span in network.reach(end, 1)), track)]
        leads_out = [[span for _, span in network.reach(end, GUARD_WITHIN_MM)] for end in open_ends]
        derailers = Spots((derailer.pose.edge_id, derailer.pose.offset_mm) for derailer in railway.layout.derailers)
        if not railway.ttds and any(not any(derailers.along(Extent([span])) for span in way) for way in leads_out):
            message = f"nothing would detect or derail a move that runs out of {area.id!r} (ENG-SH-1)"
            yield Finding("unguarded-shunting-area", place, message)
        sections = railway.allocation_sections
        fouled = {other for own in sections.touching(track) for other in railway.opposing[own]}
        if outside := sorted(other for other in fouled if not overlap(sections[other], track)):
            message = f"{area.id!r} fouls {listed(outside)}, which is closed too while it is active (ENG-SH-1)"
            yield Finding("shunting-area-fouls", place, message)


def _without_detection(scenario: Scenario, railway: Railway) -> Iterator[Finding]:
    network, layout = railway.network, scenario.layout
    if borders := [node for node, kind in network.node_kinds.items() if kind == pb.NODE_KIND_BORDER]:
        message = f"nothing would notice a vehicle that follows a train in at {listed(borders)} (ENG-LevelTrans-1)"
        yield Finding("unmonitored-border", ("layout", "defaults", "train_detection"), message)
    sources = {name for train in scenario.trains for name in train.formed_from}
    left = {train.end for train in scenario.trains if train.stays or train.id in sources}
    balises = Spots((balise.pose.edge_id, balise.pose.offset_mm) for balise in railway.layout.balises)
    for index, platform in enumerate(layout.platforms):
        track, place = railway.platforms[platform.id], ("layout", "platforms", index)
        if left & {platform.id, platform.station}:
            message = f"trains are left at {platform.id!r}, where nothing would notice one that rolls away (ENG-EoM-2)"
            yield Finding("stabling-without-detection", place, message)
        near = [span for end in (track.end, track.start.turned()) for _, span in network.reach(end, REAR_DOUBT_MM)]
        around = [span for end in (track.end, track.start.turned()) for _, span in network.reach(end, BALISE_WITHIN_MM)]
        located = any(balises.along(Extent([span])) for span in (*track, *around))
        if not located and (junctions := railway.allocation_sections.touching(near)):
            message = f"with no balise near, the doubt of a train at {platform.id!r} may lock {listed(junctions)}"
            yield Finding("doubt-locks-points", place, f"{message} (ENG-Generic-5)")
