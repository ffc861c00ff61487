"""What a train's localisation sensors measure."""

from random import Random

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.simulator.v1 import sensors_pb2 as pb
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_core import Railway
from rca_simulator.body import Body
from rca_simulator.faults import Faults
from rca_topology.wire import write_pose


class Sensors:
    """The sensors of all trains."""

    def __init__(self, railway: Railway, settings: Settings, faults: Faults) -> None:
        self._seed = settings.seed
        self._new: dict[str, Random] = {}

    def fit(self, train: Train) -> None:
        """A train has appeared."""
        self._new[train.id] = Random(f"{self._seed}/{train.id}")

    def remove(self, train_id: str) -> None:
        """A train is gone."""

    def read(self, body: Body, into: pb.SensorReading) -> None:
        """Called each tick after the train has moved, and first on the tick on which it appears."""
        into.train_id = body.id
        into.odometer_mm = body.travelled_mm
        into.wheel_speed_mps = body.speed_mps
        if self._new.pop(body.id, None):
            into.stored_front.CopyFrom(write_pose(body.extent.end))
