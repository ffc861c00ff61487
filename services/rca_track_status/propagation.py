"""How far a vehicle in an unknown area may have rolled (X2Rail-1 D5.2, ENG-LossTI-2)."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from rca_topology import Course, Extent, Pose, Span
from rca_track_status.context import Context


def spread(context: Context, ends: Iterable[Pose], since_ms: int) -> list[Span]:
    """The track within the propagation distance ahead of some poses, up to a free TTD, a train or a border."""
    network, limit_mm = context.railway.network, context.settings.propagation_mm
    queue = [(0, network.rest_of_edge(pose)) for pose in ends]
    heapify(queue)
    entered: set[Course] = set()
    reached = []
    while queue:
        distance, span = heappop(queue)
        if network.edges[span.edge].outside:
            continue
        open_mm = _open_length_mm(context, span.part(0, min(span.length_mm, limit_mm - distance)))
        reached.append(span.part(0, open_mm))
        if open_mm == span.length_mm and distance + open_mm < limit_mm:
            for course in context.field.ways_on(network.after(Course(span.edge, span.up)), since_ms):
                if course not in entered:
                    entered.add(course)
                    heappush(queue, (distance + open_mm, network.span(course)))
    return reached


def _open_length_mm(context: Context, span: Span) -> int:
    run, field = Extent([span]), context.field
    barriers = [near for near, _, ttd in field.ttds.along(run) if field.is_free(ttd)]
    for train in context.trains.on(run):
        if train.connected:
            barriers += [near for near, _ in run.crossings(train.location)]
    return min(barriers, default=span.length_mm)
