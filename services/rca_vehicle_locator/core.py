"""The vehicle locators' core: it answers each tick's sensor readings with a fix for every train."""

from math import inf

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.simulator.v1.simulator_pb2 import TrainAppeared, TrainRemoved
from rca_api.timetable.v1.rolling_stock_pb2 import LOCATOR_KIND_CLASSIC, TrainType
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.vehicle_locator.v1 import vehicle_locator_pb2 as pb
from rca_core import Core, handles
from rca_positioning import Equipment, Locator, TrackMap

STRONGEST_RATE_MPS2 = 5.0
"""The highest rate that a train type can have. It stands in for a rate that is not known."""


class VehicleLocator(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        self._track = TrackMap(configuration.layout)
        self._accuracy_m = configuration.settings.vehicle_locator.balise_accuracy_mm / 1000
        self._equipment: dict[str, Equipment] = {}
        self._locators: dict[str, Locator] = {}
        self._fixes = pb.Fixes()
        for train in configuration.trains:
            self._equip(train)

    def state(self) -> Message:
        return pb.GetStateResponse(fixes=self._fixes)

    @handles
    def add_train(self, added: TrainAdded) -> None:
        self._equip(added.train)

    @handles
    def switch_on(self, appeared: TrainAppeared) -> None:
        self._locators.pop(appeared.train_id, None)

    @handles
    def switch_off(self, removed: TrainRemoved) -> None:
        self._locators.pop(removed.train_id, None)
        left = [fix for fix in self._fixes.fixes if fix.train_id != removed.train_id]
        self._fixes = pb.Fixes(time_ms=self._fixes.time_ms, fixes=left)

    @handles
    def locate(self, readings: SensorReadings) -> None:
        time_ms = readings.time_ms
        self._fixes = pb.Fixes(time_ms=time_ms)
        add = self._fixes.fixes.add
        for reading in readings.readings[:]:
            if not (locator := self._locators.get(train_id := reading.train_id)):
                equipment = self._equipment.get(train_id) or self._equipment_of(TrainType())
                locator = self._locators[train_id] = Locator(self._track, equipment)
            locator.locate(time_ms, reading, add())
        self.emit(self._fixes)

    def _equip(self, train: Train) -> None:
        self._equipment.setdefault(train.id, self._equipment_of(train.type))

    def _equipment_of(self, kind: TrainType) -> Equipment:
        brakes_mps2 = [step.deceleration_mps2 for step in (*kind.brakes.service, *kind.brakes.emergency)]
        rate_mps2 = max(kind.acceleration_mps2, kind.deceleration_mps2, *brakes_mps2)
        fused = kind.locator != LOCATOR_KIND_CLASSIC
        return Equipment(fused, self._accuracy_m, rate_mps2 if 0 < rate_mps2 < inf else STRONGEST_RATE_MPS2)
