"""The places that a train's timetable makes it pass, and paths through them."""

from collections.abc import Callable, Iterable, Sequence

from google.protobuf.message import Message

from rca_api.timetable.v1 import rolling_stock_pb2 as rolling_stock
from rca_api.timetable.v1.timetable_pb2 import Stop, Train
from rca_api.topology.v1 import topology_pb2 as topology
from rca_core.railway import Railway
from rca_topology import Course, Extent, Network, Pose
from rca_topology.paths import Path, cheapest_path
from rca_topology.wire import read_extent, read_pose

OFF_ROUTE_FACTOR = 50
"""How much more an edge costs that is not on the train's stated route."""


def outside_edge(network: Network, border: str, role: topology.EdgeRole.ValueType) -> Course:
    return next(Course(way.edge, True) for way in network.leaving[border] if network.edges[way.edge].role == role)


def platform_ends(railway: Railway, platform_ids: Sequence[str], length_mm: int) -> list[Pose]:
    """Where a train's front reaches the end of a platform, either way. Those that are long enough come alone."""
    platforms = [railway.platforms[platform] for platform in platform_ids]
    fitting = [platform for platform in platforms if platform.length_mm >= length_mm] or platforms
    return [end for platform in fitting for end in (platform.end, platform.start.turned())]


def part_of_stock(stock: Extent, train: Train) -> Extent:
    """Where a train starts that is made from a stock."""
    part = stock.part(train.formation.offset_mm, train.formation.offset_mm + train.type.length_mm)
    return part.turned() if train.formation.turns else part


def find_path(
    railway: Railway,
    train: Train,
    starts: Sequence[Pose],
    stops: Sequence[Stop],
    factor: Callable[[Course], float | None] = lambda course: 1.0,
) -> Path | None:
    """The quickest way through the stops to the end of the train's outbound edge, or to its last stop.

    `factor` makes a course dearer, or bars it with None.
    """
    network = railway.network
    waypoints = [
        [read_pose(front) for front in stop.fronts] or platform_ends(railway, stop.platform_ids, train.type.length_mm)
        for stop in stops
    ]
    if train.exit_node_id:
        waypoints.append([network.span(outside_edge(network, train.exit_node_id, topology.EDGE_ROLE_OUTBOUND)).end])
    route = set(train.route_edge_ids)
    unfitted = train.type.kind == rolling_stock.TRAIN_KIND_UNFITTED
    confined = (
        {span.edge for span in railway.shunting_areas[train.shunting_area_id]} if train.shunting_area_id else None
    )

    def weight(course: Course) -> float | None:
        edge = network.edges[course.edge]
        if (
            (unfitted and edge.etcs_only)
            or (confined and edge.id not in confined)
            or (dearer := factor(course)) is None
        ):
            return None
        speed = min(train.type.max_speed_mps, max(value for _, _, value in edge.speeds_mps))
        return dearer * (OFF_ROUTE_FACTOR if route and edge.id not in route and not edge.outside else 1) / speed

    return cheapest_path(network, starts, waypoints, weight)


def flaw_in(train: Train, railway: Railway) -> str:
    """What is wrong with the type or the start of a train that is added during a run; empty if nothing is."""
    kind, start = train.type, read_extent(train.start)
    rates = (kind.max_speed_mps, kind.acceleration_mps2, kind.deceleration_mps2)
    if not (train.id and kind.kind and kind.locator and all(0 < rate < 1000 for rate in rates)):
        return "a train needs an id, and a type with its kind, locator, top speed, acceleration and deceleration"
    if not _is_plausible(kind):
        return "each number in its type must be finite, and not negative"
    if not start or start.length_mm != kind.length_mm or not railway.network.is_contiguous(start):
        return "its start must be a run of this layout's track that is as long as the train"
    if not 0 <= train.start_speed_mps <= (kind.max_speed_mps if railway.network.edges[start.end.edge].outside else 0):
        return "it can appear at speed only beyond a border, and at no more than its top speed"
    return ""


def _is_plausible(value: object) -> bool:
    if isinstance(value, Message):
        return all(_is_plausible(inner) for _, inner in value.ListFields())
    if isinstance(value, int | float):
        return 0 <= value < 1e12
    return isinstance(value, str) or (isinstance(value, Iterable) and all(map(_is_plausible, value)))
