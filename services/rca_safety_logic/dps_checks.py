"""The checks on a DPS group request, in order (RCA.Doc.62 4.3.3)."""

from collections.abc import Iterator
from dataclasses import dataclass

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_safety_logic.field_elements import FieldElement
from rca_safety_logic.rules import Checklist, Objection
from rca_topology import overlap
from rca_trackside.state import OperatingState


@dataclass
class DpsCase:
    request: pb.SetDpsGroupRequest
    state: OperatingState
    elements: dict[str, FieldElement]
    track_status_alive: bool

    @property
    def element(self) -> FieldElement:
        return self.elements[self.request.group_id]

    @property
    def dps(self) -> list[str]:
        """All of the group, whether the request changes them or not."""
        return [dps.id for dps in self.element.group.dps]

    @property
    def wanted(self) -> dict[str, pb.Driveability.ValueType]:
        return {dps.dps_id: dps.driveability for dps in self.request.dps}


CHECKLIST: Checklist[DpsCase, pb.DpsRejectCode.ValueType] = Checklist()
check = CHECKLIST.check


@check(pb.DPS_REJECT_CODE_DPS_SYNTAX)
def well_formed(case: DpsCase) -> Iterator[Objection]:
    """It has an id, and names a group and each DPS once, as FULL or NONE."""
    if not (case.request.request_id and case.request.group_id and case.wanted):
        yield Objection("it needs a request id, a group and at least one DPS")
    if len(case.wanted) < len(case.request.dps):
        yield Objection("it names a DPS twice")
    for name, driveability in case.wanted.items():
        if driveability not in (pb.DRIVEABILITY_FULL, pb.DRIVEABILITY_NONE):
            yield Objection(f"DPS {name} must be asked to be FULL or NONE", name)


@check(pb.DPS_REJECT_CODE_UNKNOWN_DPSGROUP)
def group_exists(case: DpsCase) -> Iterator[Objection]:
    """The group exists."""
    if case.request.group_id not in case.elements:
        yield Objection(f"there is no DPS group {case.request.group_id}")


@check(pb.DPS_REJECT_CODE_UNKNOWN_DPS)
def dps_exist(case: DpsCase) -> Iterator[Objection]:
    """Each DPS belongs to the group."""
    for name in case.wanted:
        if name not in case.dps:
            yield Objection(f"it has no DPS {name}, only {' and '.join(case.dps)}", name)


@check(pb.DPS_REJECT_CODE_DPS_OCCUPIED)
def group_clear(case: DpsCase) -> Iterator[Objection]:
    """Track status is alive, and shows no train or unknown track on any DPS of the group. A train that has run over
    it has passed its release point."""
    if not case.track_status_alive:
        yield Objection("track status is silent, so no track is known to be clear")
    for name in case.dps:
        for obstacle in case.state.occupancy.on(case.state.railway.dps[name]):
            yield Objection(f"{case.state.occupancy.describe(obstacle)} is on DPS {name}", obstacle.id)
    for train in case.state.unreleased(case.request.group_id):
        yield Objection(f"{train} has not passed its release point", train)
    for area in case.state.shunting.touching(span for name in case.dps for span in case.state.railway.dps[name]):
        yield Objection(f"it is locked while shunting area {area} is active", area)


@check(pb.DPS_REJECT_CODE_DPS_IN_MP_EXTENT)
def clear_of_extents(case: DpsCase) -> Iterator[Objection]:
    """No DPS of the group lies under a permission's extent."""
    for name in case.dps:
        area = case.state.railway.dps[name]
        for train in case.state.tracks.touching(area):
            if overlap(area, case.state.permissions[train].extent):
                yield Objection(f"the permission of {train} runs over DPS {name}", train)


@check(pb.DPS_REJECT_CODE_DPS_IN_RISK_BUFFER)
def clear_of_risk_buffers(case: DpsCase) -> Iterator[Objection]:
    """None lies under a risk buffer, unless it is trailing there and the option of 4.4 is on."""
    for name in case.dps:
        area = case.state.railway.dps[name]
        for train in case.state.tracks.touching(area):
            risk_buffer = case.state.permissions[train].risk_buffer
            if overlap(area, risk_buffer) and not case.state.may_lie_either_way(name, risk_buffer):
                yield Objection(f"the risk buffer of {train} lies on DPS {name}", train)


@check(pb.DPS_REJECT_CODE_DPS_SECURING_RISKPATH)
def not_protecting(case: DpsCase) -> Iterator[Objection]:
    """None ends a risk path."""
    for name in case.dps:
        for train in case.state.protected_by(pb.PROTECTION_DPS, name):
            yield Objection(f"DPS {name} protects the flank of {train}", train)


@check(pb.DPS_REJECT_CODE_DPS_GROUP_DISTURBED)
def not_trailed(case: DpsCase) -> Iterator[Objection]:
    """The element is not trailed. After a timeout or lost supervision it may be tried again (4.3.6.4)."""
    if case.element.trailed:
        yield Objection("it was trailed, and must be inspected and reset", case.request.group_id)


@check(pb.DPS_REJECT_CODE_DPS_STATE_CONFLICT)
def possible_position(case: DpsCase) -> Iterator[Objection]:
    """One end position of the element gives all its DPS the requested driveability."""
    if case.element.lie_for(case.wanted) is None:
        yield Objection(f"no end position gives {' and '.join(case.dps)} these states", case.request.group_id)


@check(pb.DPS_REJECT_CODE_DPS_NETWORK_FAILURE)
def link_up(case: DpsCase) -> Iterator[Objection]:
    """The object controller is alive, and its link to the element is up (4.3.6.6)."""
    if not case.element.reachable:
        yield Objection("the link to its object controller is down", case.request.group_id)
