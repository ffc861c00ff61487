"""The reactions to lost integrity that stop trains (X2Rail-1 D5.2, ENG-LossTI-5)."""

from rca_api.dispatch.v1.dispatch_pb2 import ALARM_KIND_STOPPED_FOR_INTEGRITY
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_core.alarms import Alarms
from rca_trackside.state import OperatingState


def stop_for_lost_integrity(state: OperatingState, alarms: Alarms, train_id: str) -> list[str]:
    """Puts trains under an emergency stop, which the dispatcher must revoke, and returns them."""
    reaction = state.settings.integrity_loss_reaction
    if reaction not in (pb.INTEGRITY_REACTION_STOP, pb.INTEGRITY_REACTION_PROTECT):
        return []
    names = [train_id]
    if reaction == pb.INTEGRITY_REACTION_PROTECT:
        extent, within_mm = state.occupancy.trains[train_id].extent, state.settings.protection_distance_mm
        ends = (extent.end, extent.start.turned())
        near = [span for end in ends for _, span in state.railway.network.reach(end, within_mm)]
        names += [name for name in state.tracks.touching(state.with_fouled([*extent, *near])) if name != train_id]
    for name in names:
        if name not in state.stopped:
            state.stopped.add(name)
            text = f"{name} is stopped, since {'it' if name == train_id else train_id} has lost its integrity"
            alarms.sound(ALARM_KIND_STOPPED_FOR_INTEGRITY, name, text)
    return names
