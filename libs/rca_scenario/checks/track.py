"""Checks of the track itself."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from math import dist

from rca_api.topology.v1 import topology_pb2 as pb
from rca_core import Railway
from rca_scenario.checks.finding import Finding, listed
from rca_scenario.model.layout import Layout
from rca_topology import Course, Network

GEOMETRY_TOLERANCE = 0.05
GEOMETRY_TOLERANCE_M = 5


def check_track(layout: Layout, railway: Railway) -> Iterator[Finding]:
    yield from _reach(layout, railway)
    yield from _one_way_conflicts(layout, railway.network)
    yield from _geometry(layout)


def _reach(layout: Layout, railway: Railway) -> Iterator[Finding]:
    network = railway.network
    index_of = {edge.id: index for index, edge in enumerate(layout.edges)}
    starts = [Course(edge.id, True) for edge in network.edges.values() if edge.role == pb.EDGE_ROLE_INBOUND]
    starts += [
        Course(span.edge, up) for platform in railway.platforms.values() for span in platform for up in (True, False)
    ]
    onwards = _spread(network, starts, network.after)
    at_all = _spread(network, starts, lambda course: [*network.after(course), course.turned()])
    if not starts:
        yield Finding("no-access", ("layout",), "has no border and no platform, so no timetable can put a train on it")
    parts = sorted(_parts(network, list(index_of)), key=lambda part: -sum(network.edges[e].length_mm for e in part))
    findings = [
        *(
            ("detached", part, "is not connected to the largest part of the network")
            for part in parts[1:]
            if at_all & {*part} or not starts
        ),
        *(
            ("unreachable", part, "is unreachable from every border and platform")
            for part in _parts(network, [edge for edge in index_of if starts and edge not in at_all])
        ),
        *(
            ("needs-reversal", part, "can be reached only by a train that turns back at a platform")
            for part in _parts(network, [edge for edge in index_of if edge in at_all and edge not in onwards])
        ),
    ]
    for check, part, message in findings:
        length_m = sum(network.edges[edge].length_mm for edge in part) / 1000
        yield Finding(
            check, ("layout", "edges", index_of[part[0]]), f"{length_m:,.0f} m of track {message}: {listed(part)}"
        )


def _spread(network: Network, starts: Iterable[Course], onward: Callable[[Course], Iterable[Course]]) -> set[str]:
    seen: set[Course] = set()
    waiting = list(starts)
    while waiting:
        if (course := waiting.pop()) not in seen and network.edges[course.edge].allows(course.up):
            seen.add(course)
            waiting += onward(course)
    return {course.edge for course in seen}


def _parts(network: Network, edges: list[str]) -> Iterator[list[str]]:
    """The edges in groups that hang together."""
    left = set(edges)
    for first in edges:
        if first in left:
            left.remove(first)
            part = [first]
            for member in part:
                for node in (network.edges[member].start_node, network.edges[member].end_node):
                    joined = [course.edge for course in network.leaving[node] if course.edge in left]
                    left.difference_update(joined)
                    part += joined
            yield part


def _one_way_conflicts(layout: Layout, network: Network) -> Iterator[Finding]:
    for index, edge in enumerate(layout.edges):
        onward = network.after(Course(edge.id, edge.direction == "up"))
        if edge.direction != "both" and onward and not any(network.edges[name].allows(up) for name, up in onward):
            message = (
                f"{edge.id!r} leads only onto track that is one-way against it: {listed([name for name, _ in onward])}"
            )
            yield Finding("one-way-conflict", ("layout", "edges", index, "direction"), message)


def geometry_fits(mapped_m: float, length_m: float) -> bool:
    return abs(mapped_m - length_m) <= GEOMETRY_TOLERANCE * length_m + GEOMETRY_TOLERANCE_M


def _geometry(layout: Layout) -> Iterator[Finding]:
    for index, edge in enumerate(layout.edges):
        mapped_m = sum(dist(*pair) for pair in pairwise(edge.geometry))
        if edge.geometry and not geometry_fits(mapped_m, edge.length_m):
            message = f"is {mapped_m:,.0f} m long, but the length of {edge.id!r} is {edge.length_m:,.0f} m"
            yield Finding("geometry-length", ("layout", "edges", index, "geometry"), message)
