"""The onboard core: hands each entry to the train that it concerns, and gathers what the trains answer."""

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile, TrainAdded
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, LifeSign, ShorteningProposal
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_braking import BrakingModel, National, is_usable
from rca_core import Core, Railway, handles
from rca_onboard.display import train_state
from rca_onboard.unit import Unit
from rca_topology.wire import read_extent


class Onboard(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        self._settings = configuration.settings
        self._national = National.of(configuration.settings.onboard)
        self._network = Railway(configuration).network
        self._timetable: dict[str, Train] = {}
        self._models: dict[bytes, BrakingModel] = {}
        self._units: dict[str, Unit] = {}
        for train in configuration.trains:
            self._plan(train)

    def state(self) -> Message:
        return pb.GetStateResponse(trains=[train_state(unit) for unit in self._units.values() if unit.has_mission])

    @handles
    def add_train(self, added: TrainAdded) -> None:
        self._plan(added.train)

    @handles
    def switch_on(self, appeared: simulator.TrainAppeared) -> None:
        if (train := self._timetable.get(appeared.train_id)) and train.id not in self._units:
            if (kind := train.type.SerializeToString()) not in self._models:
                self._models[kind] = BrakingModel(train.type, self._national)
            self._units[train.id] = Unit(train, self._network, self._models[kind], self._settings, self.now_ms)

    @handles
    def hand_over(self, removed: simulator.TrainRemoved) -> None:
        if self._units.pop(removed.train_id, None):
            self.emit(pb.TrainHandedOver(train_id=removed.train_id))

    @handles
    def drive(self, fixes: Fixes) -> None:
        out: list[Message] = []
        time_ms = fixes.time_ms
        for fix in fixes.fixes:
            if unit := self._units.get(fix.train_id):
                unit.step(fix, time_ms, self.now_ms, out)
        self._send(out)

    @handles
    def watch_locators(self, _: Tick) -> None:
        out: list[Message] = []
        for unit in self._units.values():
            unit.watch_locator(self.now_ms, out)
        self._send(out)

    @handles
    def take_authority(self, authority: Authority) -> None:
        self._radio(authority.train_id, authority)

    @handles
    def consider_shortening(self, proposal: ShorteningProposal) -> None:
        self._radio(proposal.authority.train_id, proposal)

    @handles
    def hear_life_sign(self, sign: LifeSign) -> None:
        out: list[Message] = []
        for unit in self._units.values():
            unit.hear(sign, self.now_ms, out)
        self._send(out)

    @handles
    def take_journey(self, profile: JourneyProfile) -> None:
        if unit := self._units.get(profile.train_id):
            unit.driving.journey.take(profile)
            unit.driving.wake()

    @handles
    def cover(self, coverage: simulator.RadioCoverage) -> None:
        if unit := self._units.get(coverage.train_id):
            unit.cover(coverage)

    @handles
    def monitor_integrity(self, monitor: simulator.IntegrityMonitor) -> None:
        if unit := self._units.get(monitor.train_id):
            unit.monitor_integrity(monitor)

    @handles
    def look(self, view: simulator.DriverView) -> None:
        if unit := self._units.get(view.train_id):
            unit.look(view)

    def _plan(self, train: Train) -> None:
        start = read_extent(train.start)
        if train.id not in self._timetable and start and self._network.is_contiguous(start) and is_usable(train.type):
            self._timetable[train.id] = train

    def _radio(self, train_id: str, message: Message) -> None:
        if unit := self._units.get(train_id):
            out: list[Message] = []
            unit.hear(message, self.now_ms, out)
            self._send(out)

    def _send(self, out: list[Message]) -> None:
        """Orders go first, as they are urgent, and a train's last report goes before its End of Mission."""
        if not out:
            return
        if orders := [entry for entry in out if isinstance(entry, pb.DriveOrder)]:
            self.emit(pb.DriveOrders(orders=orders))
        if reports := [entry for entry in out if isinstance(entry, pb.PositionReport)]:
            self.emit(pb.PositionReports(reports=reports))
        for entry in out:
            if not isinstance(entry, pb.DriveOrder | pb.PositionReport):
                self.emit(entry)
