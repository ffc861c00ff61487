"""Whether a train that plan execution adds during a run could exist. Plan execution is not trusted."""

from collections.abc import Mapping

from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import EDGE_ROLE_INBOUND
from rca_braking import approach_distance_mm, is_usable
from rca_core import Railway
from rca_core.journeys import flaw_in
from rca_simulator.stock import Stock
from rca_topology.wire import read_extent


def is_admissible(train: Train, railway: Railway, timetable: Mapping[str, Train], stock: Stock) -> bool:
    if flaw_in(train, railway) or not is_usable(train.type):
        return False
    if train.HasField("formation"):
        names = train.formation.from_ids
        free = len(set(names)) == 2 == len(names) and all(
            name in timetable and not stock.awaits(name) for name in names
        )
        return (
            free
            and not train.formation.offset_mm
            and train.type.length_mm == sum(timetable[name].type.length_mm for name in names)
        )
    start, network = read_extent(train.start), railway.network
    if not any(network.edges[span.edge].outside for span in start):
        return True
    # It comes under the neighbour's authority, and can stop at the border.
    needs_mm = (
        approach_distance_mm(train.type, train.start_speed_mps, 0, railway.settings.onboard)
        if train.start_speed_mps
        else 0
    )
    inbound = all(network.edges[span.edge].role == EDGE_ROLE_INBOUND and span.up for span in start)
    too_fast = train.start_speed_mps > network.edges[start.end.edge].speeds_mps[0][2] + 1e-6
    return inbound and not too_fast and network.rest_of_edge(start.end).length_mm >= needs_mm
