"""Where a train is in each area's own terms, and where the areas together locate it on the network."""

from collections.abc import Sequence

from rca_api.object_controller.v1.object_controller_pb2 import ElementStatus
from rca_api.onboard.v1.onboard_pb2 import PositionReport
from rca_api.topology.v1.topology_pb2 import LIE_LEFT, LIE_RIGHT
from rca_api.track_status.v1.track_status_pb2 import TrainLocation
from rca_core import Railway
from rca_core.chart import copy_of
from rca_handover.passage import Leg, Passage
from rca_topology import Course, Extent, Network, Pose
from rca_topology.wire import add_spans, read_pose


class Bodies:
    """Lays a train out behind its front, over the points as they lie."""

    def __init__(self, railway: Railway) -> None:
        self._network = railway.network
        self._blades = {blades.id: blades for blades in railway.layout.blades}
        self._cut_off: dict[str, Course] = {}

    def hear(self, status: ElementStatus) -> None:
        if (blades := self._blades.get(status.element_id)) and status.lie in (LIE_LEFT, LIE_RIGHT):
            edge = blades.right_edge_id if status.lie == LIE_LEFT else blades.left_edge_id
            self._cut_off[blades.id] = self._network.away_from(blades.node_id, edge).turned()

    def under(self, report: PositionReport) -> Extent:
        return self._network.behind(read_pose(report.front), report.length_mm + report.behind_mm, self._connected)

    def _connected(self, _: Course, options: Sequence[Course]) -> Course:
        return next((course for course in options if course not in self._cut_off.values()), options[0])


def beyond_exit_mm(passage: Passage, leg: Leg, front: Pose, network: Network, within_mm: int) -> int | None:
    """How far a front that is in a later area has run past a leg's exit; None if further than the limit."""
    later = passage.legs[passage.legs.index(leg) + 1 :]
    along_mm = Extent(span for each in later for span in each.track).distance_to(front)
    if along_mm is not None:
        return along_mm if along_mm <= within_mm else None
    # Off its way, the shortest distance puts the rear furthest back.
    return network.distance(later[0].entry.after, front, within_mm) if later[0].entry else None


def before_entry_mm(passage: Passage, leg: Leg, front: Pose, network: Network) -> int | None:
    """How far a front that is in an earlier area has to run to a leg's entry."""
    assert leg.entry
    way = Extent(span for each in passage.legs[: passage.legs.index(leg)] for span in each.track)
    if way and way.end == leg.entry.before and (along_mm := way.distance_to(front)) is not None:
        return way.length_mm - along_mm
    return network.distance(front, leg.entry.before, leg.entry.inbound.high_mm)


def joint_location(passage: Passage) -> TrainLocation | None:
    """From the rear in the first area that has the train on its own track to the front in the last."""
    legs = [leg for leg in passage.legs if leg.location and leg.located]
    if not legs:
        return None
    first, last = legs[0], legs[-1]
    assert last.location
    extent = last.located
    if first is not last:
        way = Extent(span for leg in passage.legs[passage.legs.index(first) :] for span in leg.track)
        rear_mm, front_mm = way.distance_to(first.located.start), way.distance_to(last.located.end)
        on_way = rear_mm is not None and front_mm is not None
        extent = way.part(rear_mm or 0, front_mm) if on_way else Extent(span for leg in legs for span in leg.located)
    location = copy_of(last.location)
    del location.extent[:]
    add_spans(location.extent, extent.spans)
    front = last.location.extent[-1]
    if not last.area.chart.is_real(front.edge_id):
        location.front_doubt_mm = max(0, location.front_doubt_mm - (front.high_mm - front.low_mm))
    location.integer = all(leg.location and leg.location.integer for leg in legs)
    location.connected = all(leg.location and leg.location.connected for leg in legs)
    location.authority_number = passage.report.authority_number
    return location
