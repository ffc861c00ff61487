"""What plan execution asks for under the fault `reckless-plan`, beside its proper requests.

A sound safety logic refuses all that is unsafe, and nothing else comes of it. Without such requests, a run could not
show whether its checks work. They keep within the train's reservation, so one that is granted locks nobody.
"""

from collections.abc import Iterator

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_plan_execution.journey import Journey
from rca_plan_execution.points import Points
from rca_plan_execution.requests import permission_request
from rca_plan_execution.survey import Way
from rca_trackside.state import OperatingState


def overreaches(journey: Journey, state: OperatingState, way: Way, end_mm: int) -> Iterator[pb.SetPermissionRequest]:
    """Full supervision over all that is in the way, and up to it with the risk buffer over it."""
    most_mm = journey.reserved_mm - state.settings.risk_buffer_mm
    first_mm = min([*(found.at_mm for found in way.hindrances), *(near for near, _ in way.on_sight)], default=None)
    if first_mm is None:
        return
    for to_mm in dict.fromkeys((most_mm, min(first_mm, most_mm))):
        if to_mm > max(end_mm, journey.front_mm, first_mm - state.settings.risk_buffer_mm):
            yield permission_request(journey, state, Way(risk_paths=way.risk_paths), end_mm, to_mm)


def throws(state: OperatingState, points: Points) -> Iterator[pb.SetDpsGroupRequest]:
    """Each element that is locked, the other way."""
    for group in state.railway.groups.values():
        if state.group_state(group.id) == pb.GROUP_STATE_READY and points.is_locked(group.id):
            other = {True: pb.DRIVEABILITY_NONE, False: pb.DRIVEABILITY_FULL}
            states = [pb.DpsState(dps_id=dps.id, driveability=other[dps.id in state.driveable]) for dps in group.dps]
            yield pb.SetDpsGroupRequest(group_id=group.id, dps=states)
