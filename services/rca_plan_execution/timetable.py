"""Whether a train that is added during a run can be run."""

from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import NODE_KIND_BORDER
from rca_core import Railway
from rca_core.journeys import find_path, flaw_in
from rca_topology.wire import read_extent


def objection_to(train: Train, railway: Railway) -> str:
    """Why it cannot; empty if it can."""
    start = read_extent(train.start)
    if (
        train.HasField("formation")
        or train.shunting_area_id
        or any(stop.fronts or stop.couples_to_id for stop in train.stops)
    ):
        return "only the configured timetable can have trains that turn back, split, join or shunt"
    if flaw := flaw_in(train, railway):
        return flaw
    for platform in (name for stop in train.stops for name in stop.platform_ids):
        if platform not in railway.platforms:
            return f"there is no platform {platform}"
    if train.exit_node_id and railway.network.node_kinds.get(train.exit_node_id) != NODE_KIND_BORDER:
        return f"there is no border {train.exit_node_id}"
    if not (train.stops or train.exit_node_id) or not find_path(railway, train, [start.end], train.stops):
        return "no path leads from its start through its stops to its end"
    return ""
