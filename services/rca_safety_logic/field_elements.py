"""Translates between DPS groups and the kinds of field element: the only module here that knows points and derailers.

| Report or command                              | Group      | DPS                      | RCA.Doc.62   |
|------------------------------------------------|------------|--------------------------|--------------|
| a move is granted                              | PROCESSING | NONE                     | 4.3.4        |
| the same, to the present position              | no change  |                          | 4.3.6.1      |
| the same, while DISTURBED                      | no change  |                          | 4.3.6.4      |
| the commanded end position, or any if none is  | READY      | FULL where it leads      | 4.3.4        |
| no end position, or the other, after a command | no change  |                          | 4.3.4        |
| no end position without a command              | DISTURBED  | NONE                     | 4.3.6.8      |
| timeout                                        | DISTURBED  | NONE                     | 4.3.6.3      |
| link lost, or the controller is silent         | DISTURBED  | NONE                     | 4.3.6.5      |
| trailed                                        | DISTURBED  | NONE                     | 4.3.6.7      |
"""

from collections.abc import Mapping
from dataclasses import dataclass

from rca_api.object_controller.v1 import object_controller_pb2 as field
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.topology.v1.topology_pb2 import LIE_APPLIED, LIE_LEFT, LIE_REMOVED, LIE_RIGHT, LIE_UNSPECIFIED, Lie

READY, PROCESSING, DISTURBED = pb.GROUP_STATE_READY, pb.GROUP_STATE_PROCESSING, pb.GROUP_STATE_DISTURBED


@dataclass
class FieldElement:
    group: topology.DpsGroup
    ends: tuple[Lie.ValueType, Lie.ValueType]
    state: pb.GroupState.ValueType = DISTURBED
    lie: Lie.ValueType = LIE_UNSPECIFIED
    commanded: Lie.ValueType = LIE_UNSPECIFIED
    overtaken: bool = False
    """Whether a command was sent while another was still unanswered."""
    trailed: bool = False
    link_up: bool = True
    controller_alive: bool = False

    @property
    def reachable(self) -> bool:
        return self.link_up and self.controller_alive

    def lie_for(self, wanted: Mapping[str, pb.Driveability.ValueType]) -> Lie.ValueType | None:
        return next((lie for lie in self.ends if self._driveabilities(lie) == wanted), None)

    def command(self, lie: Lie.ValueType) -> pb.MoveElement:
        if not (self.state == READY and self.lie == lie):
            self.commanded, self.overtaken = lie, bool(self.commanded)
            self.state = DISTURBED if self.state == DISTURBED else PROCESSING
        return pb.MoveElement(element_id=self.group.element_id, lie=lie)

    def reset(self) -> pb.ResetElement:
        return pb.ResetElement(element_id=self.group.element_id)

    def hear_status(self, status: field.ElementStatus) -> None:
        self.trailed = status.trailed
        if status.trailed:
            self.fail()
        elif status.lie in self.ends and self.commanded in (LIE_UNSPECIFIED, status.lie):
            self.state, self.lie, self.commanded = READY, status.lie, LIE_UNSPECIFIED
        elif not self.commanded:
            self.fail()

    def hear_timeout(self) -> None:
        """A later command may have crossed this report and be moving the element again, so that one stands."""
        self.state, self.commanded = DISTURBED, self.commanded if self.overtaken else LIE_UNSPECIFIED
        self.overtaken = False

    def hear_link(self, link: field.ElementLink) -> None:
        self.link_up = link.connected
        self.fail()

    def fail(self) -> None:
        self.state, self.commanded = DISTURBED, LIE_UNSPECIFIED

    def update(self) -> pb.DpsGroupUpdate:
        state = self.state if self.reachable else DISTURBED
        now = self._driveabilities(self.lie if state == READY else LIE_UNSPECIFIED)
        dps = [pb.DpsState(dps_id=name, driveability=value) for name, value in now.items()]
        return pb.DpsGroupUpdate(group_id=self.group.id, state=state, dps=dps)

    def _driveabilities(self, lie: Lie.ValueType) -> dict[str, pb.Driveability.ValueType]:
        return {
            dps.id: pb.DRIVEABILITY_FULL if lie and dps.driveable_when == lie else pb.DRIVEABILITY_NONE
            for dps in self.group.dps
        }


def field_elements(layout: topology.Layout) -> list[FieldElement]:
    derailers = {derailer.id for derailer in layout.derailers}
    return [
        FieldElement(group, (LIE_APPLIED, LIE_REMOVED) if group.element_id in derailers else (LIE_LEFT, LIE_RIGHT))
        for group in layout.dps_groups
    ]
