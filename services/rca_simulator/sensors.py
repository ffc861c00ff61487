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
        self._scales: dict[str, float] = {}
        self._balises: dict[str, list[tuple[int, str]]] = {}
        for balise in railway.layout.balises:
            self._balises.setdefault(balise.pose.edge_id, []).append((balise.pose.offset_mm, balise.id))

    def fit(self, train: Train) -> None:
        """A train has appeared."""
        self._new[train.id] = Random(f"{self._seed}/{train.id}")
        self._scales[train.id] = 1 + self._new[train.id].uniform(-0.001, 0.001)

    def remove(self, train_id: str) -> None:
        """A train is gone."""

    def read(self, body: Body, into: pb.SensorReading) -> None:
        """Called each tick after the train has moved, and first on the tick on which it appears."""
        into.train_id = body.id
        scale, run = self._scales[body.id], body.front_run
        into.odometer_mm = round(body.travelled_mm * scale)
        into.wheel_speed_mps = body.speed_mps * scale
        for start, span in run.measured() if body.speed_mps > 0 else ():
            for along, name in sorted((span.along(offset), name) for offset, name in self._balises.get(span.edge, ())):
                if 0 < along <= span.length_mm:
                    odometer_mm = round((body.travelled_mm - run.length_mm + start + along) * scale)
                    into.balises.add(balise_id=name, direction=write_pose(span.end).direction, odometer_mm=odometer_mm)
        if self._new.pop(body.id, None):
            into.stored_front.CopyFrom(write_pose(body.extent.end))
