"""What a train has beyond its body, and what its equipment shows."""

from dataclasses import dataclass

from google.protobuf.message import Message

from rca_api.onboard.v1.onboard_pb2 import DriveOrder
from rca_api.simulator.v1 import simulator_pb2 as pb
from rca_simulator.dynamics import Drive
from rca_simulator.faults import Faults, Kind

RADIO_FAULTS = (pb.FAULT_KIND_RADIO_LOSS, pb.FAULT_KIND_RADIO_DELAY, pb.FAULT_KIND_RADIO_ECHO)
INTEGRITY_FAULTS = (pb.FAULT_KIND_INTEGRITY_LOST, pb.FAULT_KIND_INTEGRITY_SILENT, pb.FAULT_KIND_TRAIN_BREAK)
CONDITION_FAULTS = (pb.FAULT_KIND_TRAIN_FAILURE, pb.FAULT_KIND_TRAIN_BREAK)


def rear_of(train_id: str) -> str:
    return f"{train_id} (rear)"


@dataclass
class Running:
    id: str
    drive: Drive
    ordered: DriveOrder
    broken: bool = False
    brake_pipe_open: bool = False
    """From a break until standstill the brakes are on, whatever is ordered (16E042 3.7.1.1)."""
    in_radio_hole: bool = False
    sees: tuple[int, str] | None = None

    def apply(self, faults: Faults, *, supervised: bool) -> None:
        """Passes the order on to traction and brakes, as far as they follow it."""
        if not supervised:
            self.drive.order = DriveOrder(brake=1, emergency=True)
        elif self.ordered.traction and faults.has(pb.FAULT_KIND_TRAIN_FAILURE, self.id):
            self.drive.order = DriveOrder(emergency=self.ordered.emergency)
        else:
            self.drive.order = self.ordered

    def show(self, kind: Kind, faults: Faults) -> list[Message]:
        """What the equipment that a kind of fault touches shows now."""
        shown: list[Message] = []
        if kind in RADIO_FAULTS:
            delay_ms, echo_ms = (max(0, round(1000 * (faults.value(each, self.id) or 0))) for each in RADIO_FAULTS[1:])
            connected = not (self.in_radio_hole or faults.has(pb.FAULT_KIND_RADIO_LOSS, self.id))
            shown.append(pb.RadioCoverage(train_id=self.id, connected=connected, delay_ms=delay_ms, echo_ms=echo_ms))
        if kind in INTEGRITY_FAULTS:
            working = not faults.has(pb.FAULT_KIND_INTEGRITY_SILENT, self.id)
            lost = self.broken or faults.has(pb.FAULT_KIND_INTEGRITY_LOST, self.id)
            shown.append(pb.IntegrityMonitor(train_id=self.id, working=working, complete=not lost))
        if kind in CONDITION_FAULTS:
            failed = faults.has(pb.FAULT_KIND_TRAIN_FAILURE, self.id)
            shown.append(pb.TrainCondition(train_id=self.id, failed=failed, parted=self.broken))
        return shown
