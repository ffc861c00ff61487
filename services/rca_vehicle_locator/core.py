"""The vehicle locators' core: it answers each tick's sensor readings with a fix for every train."""

from dataclasses import dataclass, field
from math import ceil

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.simulator.v1.sensors_pb2 import SensorReading, SensorReadings
from rca_api.simulator.v1.simulator_pb2 import TrainRemoved
from rca_api.topology.v1.topology_pb2 import DIRECTION_DOWN
from rca_api.vehicle_locator.v1 import vehicle_locator_pb2 as pb
from rca_core import Core, handles
from rca_positioning.candidates import Candidate, advance, candidate_at
from rca_topology import Network
from rca_topology.wire import read_pose, write_pose

WHEEL_ERROR = 0.01


@dataclass
class Located:
    speed_mps: float
    candidates: list[Candidate] = field(default_factory=list)
    odometer_mm: int = 0
    travelled_m: float = 0.0


class VehicleLocator(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        self._network = Network(configuration.layout)
        self._balises = {balise.id: read_pose(balise.pose) for balise in configuration.layout.balises}
        self._accuracy_m = configuration.settings.vehicle_locator.balise_accuracy_mm / 1000
        self._tick_s = configuration.settings.tick_ms / 1000
        self._trains: dict[str, Located] = {}
        self._fixes = pb.Fixes()

    def state(self) -> Message:
        return pb.GetStateResponse(fixes=self._fixes)

    @handles
    def remove(self, removed: TrainRemoved) -> None:
        self._trains.pop(removed.train_id, None)

    @handles
    def locate(self, readings: SensorReadings) -> None:
        self._fixes = pb.Fixes(time_ms=readings.time_ms, fixes=[self._fix(reading) for reading in readings.readings])
        self.emit(self._fixes)

    def _fix(self, reading: SensorReading) -> pb.Fix:
        network = self._network
        train = self._trains.setdefault(reading.train_id, Located(reading.wheel_speed_mps))
        if reading.HasField("stored_front"):
            train.candidates = [candidate_at(network, read_pose(reading.stored_front), self._accuracy_m)]
        for passed in reading.balises:
            self._run_to(train, passed.odometer_mm)
            pose = self._balises[passed.balise_id]._replace(up=passed.direction != DIRECTION_DOWN)
            for candidate in train.candidates:
                front, within_mm = candidate.pose(network), ceil((candidate.ahead_m + self._accuracy_m) * 1000)
                if (ahead_mm := network.distance(front, pose, within_mm)) is not None:
                    train.travelled_m += ahead_mm / 1000
                    break
                if (behind_mm := network.distance(pose, front, within_mm)) is not None:
                    train.travelled_m -= behind_mm / 1000
                    break
            train.candidates = [candidate_at(network, pose, self._accuracy_m)]
        self._run_to(train, reading.odometer_mm)
        before_mps, train.speed_mps = train.speed_mps, reading.wheel_speed_mps
        return pb.Fix(
            train_id=reading.train_id,
            fronts=[write_pose(candidate.pose(network)) for candidate in train.candidates],
            ahead_mm=ceil(1000 * max((candidate.ahead_m for candidate in train.candidates), default=0)),
            behind_mm=ceil(1000 * max((candidate.behind_m for candidate in train.candidates), default=0)),
            travelled_mm=round(train.travelled_m * 1000),
            speed_mps=train.speed_mps,
            speed_bound_mps=abs(train.speed_mps) * WHEEL_ERROR,
            acceleration_mps2=(train.speed_mps - before_mps) / self._tick_s,
            acceleration_bound_mps2=abs(train.speed_mps - before_mps) / self._tick_s * WHEEL_ERROR,
        )

    def _run_to(self, train: Located, odometer_mm: int) -> None:
        if run_m := (odometer_mm - train.odometer_mm) / 1000:
            train.odometer_mm = odometer_mm
            train.travelled_m += run_m
            train.candidates = advance(self._network, train.candidates, run_m, abs(run_m) * WHEEL_ERROR)
