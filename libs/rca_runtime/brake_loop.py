"""What stops the trains when the onboard core has failed.

Every other core is safe when it is silent. A train, though, keeps its last order, which may be full traction. On a
real one the emergency brake is held off by the unit and applies when that fails. The host plays this part.
"""

from collections.abc import Iterable

from google.protobuf.message import Message

from rca_api.onboard.v1.onboard_pb2 import DriveOrder, DriveOrders
from rca_api.simulator.v1.simulator_pb2 import TrainAppeared, TrainRemoved


class BrakeLoop:
    READS = (TrainAppeared, TrainRemoved)

    def __init__(self, trains: Iterable[str] = ()) -> None:
        self.unbraked = dict.fromkeys(trains)

    def note(self, entry: Message) -> None:
        if type(entry) is TrainAppeared:
            self.unbraked[entry.train_id] = None
        elif type(entry) is TrainRemoved:
            self.unbraked.pop(entry.train_id, None)

    def open(self) -> list[Message]:
        """Call it for each entry after the failure, since trains still appear."""
        trains, self.unbraked = self.unbraked, {}
        orders = [DriveOrder(train_id=train, brake=1, emergency=True) for train in trains]
        return [DriveOrders(orders=orders)] if orders else []
