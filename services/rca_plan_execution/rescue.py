"""The trains that would fetch a failed one: a locomotive from a border, and the two together (X2Rail-1 D5.2, 6.16)."""

from collections.abc import Iterable, Iterator

from rca_api.timetable.v1 import rolling_stock_pb2 as stock
from rca_api.timetable.v1.timetable_pb2 import Formation, Stop, Train
from rca_api.topology.v1.topology_pb2 import EDGE_ROLE_INBOUND
from rca_core import Railway
from rca_core.journeys import find_path
from rca_plan_execution.journey import Journey
from rca_topology import Course, Extent, overlap
from rca_topology.wire import read_pose, write_pose, write_spans

LOCOMOTIVE = stock.TrainType(
    id="rescue locomotive",
    kind=stock.TRAIN_KIND_INTEGRITY,
    locator=stock.LOCATOR_KIND_FUSED,
    length_mm=20_000,
    max_speed_mps=100 / 3.6,
    acceleration_mps2=0.8,
    deceleration_mps2=0.8,
)
TOWING_SPEED_MPS = 60 / 3.6
TOWING_ACCELERATION_MPS2 = 0.5
BEFORE_BORDER_MM = 15_000
COUPLING_MS = 30_000


def rescues(
    railway: Railway, failed: Journey, track: Extent, others: Iterable[Journey], now_ms: int
) -> list[tuple[Train, Train]]:
    """The one with the shortest way first. `track` is where the failed train's driver says that it is."""
    found = sorted(_approaches(railway, failed, track, now_ms), key=lambda pair: pair[1].length_mm)
    # The deadlock check does not see on which side of the failed train one waits that shares a cell with it.
    ways = [
        other.stretch(other.rear_mm, other.route.path.length_mm)
        for other in others
        if other is not failed and other.held & failed.held
    ]
    waiting = [span for way in ways for near_mm, _ in way.crossings(track)[:1] for span in way.part(0, near_mm)]
    pairs = [
        (locomotive, _combined(failed, locomotive, path, track, now_ms))
        for locomotive, path in found
        if not overlap(path, waiting)
    ]
    return [pair for pair in pairs if not railway.network.edges[pair[1].start[-1].edge_id].outside]


def as_approached(start: Extent, locomotive: Train, path: Extent) -> Extent:
    """The start of the two together, with the locomotive on the path that it takes."""
    meeting = read_pose(locomotive.stops[0].fronts[0])
    pushes = start.distance_to(meeting) is not None
    both = start if pushes else start.turned()
    own_mm, at_mm = both.distance_to(meeting), path.distance_to(meeting)
    if not own_mm or at_mm is None:
        return start
    both = path.part(at_mm - own_mm, at_mm) + both.part(own_mm)
    return both if pushes else both.turned()


def _approaches(railway: Railway, failed: Journey, track: Extent, now_ms: int) -> Iterator[tuple[Train, Extent]]:
    network = railway.network
    for edge in network.edges.values():
        for meeting in (track.start, track.end.turned()) if edge.role == EDGE_ROLE_INBOUND else ():
            front_mm = edge.length_mm - BEFORE_BORDER_MM
            start = network.span(Course(edge.id, True)).part(front_mm - LOCOMOTIVE.length_mm, front_mm)
            locomotive = Train(
                id=f"{failed.id} rescue",
                type=LOCOMOTIVE,
                start=write_spans([start]),
                appear_ms=now_ms,
                departure_ms=now_ms,
                stops=[Stop(fronts=[write_pose(meeting)], couples_to_id=failed.id, dwell_ms=COUPLING_MS)],
                stays=True,
                route_edge_ids=[span.edge for span in track],
            )
            path = find_path(railway, locomotive, [start.end], locomotive.stops)
            if path and not overlap(path.extent, track):
                yield locomotive, Extent([start]) + path.extent


def _combined(failed: Journey, locomotive: Train, path: Extent, track: Extent, now_ms: int) -> Train:
    """It faces as the failed train did. Nothing monitors its integrity (OPE-REC-1)."""
    own_mm, made = failed.train.type.length_mm, failed.next_stop + (failed.arrived_ms is not None)
    rear_mm = max(0, track.length_mm - own_mm) // 2
    if path.end == track.start:
        way, rear_mm = path + track, rear_mm + path.length_mm - LOCOMOTIVE.length_mm
    else:
        way = track + path.turned()
    train = Train()
    train.CopyFrom(failed.train)
    train.id, train.start_speed_mps, train.appear_ms, train.departure_ms = f"{failed.id} rescued", 0, now_ms, now_ms
    del train.start[:], train.stops[:made]
    train.start.extend(write_spans(way.part(rear_mm, rear_mm + own_mm + LOCOMOTIVE.length_mm)))
    train.formation.CopyFrom(Formation(from_ids=[failed.id, locomotive.id], rescue=True))
    kind = train.type
    kind.id, kind.kind, kind.length_mm = (
        f"{kind.id} in tow",
        stock.TRAIN_KIND_NO_INTEGRITY,
        own_mm + LOCOMOTIVE.length_mm,
    )
    kind.max_speed_mps = min(kind.max_speed_mps, TOWING_SPEED_MPS)
    kind.acceleration_mps2 = min(kind.acceleration_mps2, TOWING_ACCELERATION_MPS2)
    return train
