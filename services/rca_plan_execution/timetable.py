"""Whether a train that is added during a run can be run."""

from collections.abc import Iterable

from google.protobuf.message import Message

from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import NODE_KIND_BORDER
from rca_core import Railway
from rca_core.journeys import find_path
from rca_topology.wire import read_extent


def objection_to(train: Train, railway: Railway) -> str:
    """Why it cannot; empty if it can."""
    kind, start = train.type, read_extent(train.start)
    if (
        train.HasField("formation")
        or train.shunting_area_id
        or any(stop.fronts or stop.couples_to_id for stop in train.stops)
    ):
        return "only the configured timetable can have trains that turn back, split, join or shunt"
    rates = (kind.max_speed_mps, kind.acceleration_mps2, kind.deceleration_mps2)
    if not (train.id and kind.kind and kind.locator and all(0 < rate < 1000 for rate in rates)):
        return "a train needs an id, and a type with its kind, locator, top speed, acceleration and deceleration"
    if not _is_plausible(kind):
        return "each number in its type must be finite, and not negative"
    if not start or start.length_mm != kind.length_mm or not railway.network.is_contiguous(start):
        return "its start must be a run of this layout's track that is as long as the train"
    if not 0 <= train.start_speed_mps <= (kind.max_speed_mps if railway.network.edges[start.end.edge].outside else 0):
        return "it can appear at speed only beyond a border, and at no more than its top speed"
    for platform in (name for stop in train.stops for name in stop.platform_ids):
        if platform not in railway.platforms:
            return f"there is no platform {platform}"
    if train.exit_node_id and railway.network.node_kinds.get(train.exit_node_id) != NODE_KIND_BORDER:
        return f"there is no border {train.exit_node_id}"
    if not (train.stops or train.exit_node_id) or not find_path(railway, train, [start.end], train.stops):
        return "no path leads from its start through its stops to its end"
    return ""


def _is_plausible(value: object) -> bool:
    if isinstance(value, Message):
        return all(_is_plausible(inner) for _, inner in value.ListFields())
    if isinstance(value, int | float):
        return 0 <= value < 1e12
    return isinstance(value, str) or (isinstance(value, Iterable) and all(map(_is_plausible, value)))
