"""The onboard core: hands each entry to the train that it concerns, and gathers what the trains answer."""

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile, TrainAdded, TrainCalled
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, LifeSign, ShorteningProposal
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_braking import BrakingModel, National, is_usable
from rca_core import Core, Railway, handles
from rca_core.confirmation import done, refused
from rca_onboard.display import train_state
from rca_onboard.unit import Unit
from rca_topology.wire import read_extent

LIFE_SIGN_EVERY_MS = 1000


class Onboard(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        self._settings = configuration.settings
        self._national = National.of(configuration.settings.onboard)
        self._network = Railway(configuration).network
        self._timetable: dict[str, Train] = {}
        self._models: dict[bytes, BrakingModel] = {}
        self._units: dict[str, Unit] = {}
        self._life_sign_due_ms = self.now_ms
        for train in configuration.trains:
            self._plan(train)

    def state(self) -> Message:
        units = [unit for unit in self._units.values() if unit.has_mission or unit.shunts]
        return pb.GetStateResponse(trains=map(train_state, units))

    @handles
    def add_train(self, added: TrainAdded) -> None:
        self._plan(added.train)
        formation = added.train.formation
        if formation.rescue and formation.from_ids and (failed := self._units.get(formation.from_ids[0])):
            failed.give_up()

    @handles
    def learn_start(self, called: TrainCalled) -> None:
        """It is only the origin of the journey's distances. Where the train is, its locator says."""
        train, start = self._timetable.get(called.train_id), read_extent(called.start)
        if train and start.length_mm == train.type.length_mm and self._network.is_contiguous(start):
            self._timetable[train.id] = placed = Train()
            placed.CopyFrom(train)
            del placed.start[:]
            placed.start.extend(called.start)

    @handles
    def instruct(self, request: pb.InstructDriverRequest) -> pb.InstructDriverResponse:
        unit = self._units.get(request.train_id)
        if not unit or not unit.has_mission:
            return pb.InstructDriverResponse(result=refused(f"no driver of {request.train_id} answers"))
        if request.instruction == pb.INSTRUCTION_REPORT_POSITION:
            self.emit(unit.driver.call(pb.TOPIC_POSITION))
        elif request.instruction == pb.INSTRUCTION_CHECK_INTEGRITY:
            unit.driver.check_integrity()
        else:
            return pb.InstructDriverResponse(result=refused("expected an instruction"))
        return pb.InstructDriverResponse(result=done())

    @handles
    def switch_on(self, appeared: simulator.TrainAppeared) -> None:
        if (train := self._timetable.get(appeared.train_id)) and train.id not in self._units:
            if (kind := train.type.SerializeToString()) not in self._models:
                self._models[kind] = BrakingModel(train.type, self._national)
            self._units[train.id] = Unit(train, self._network, self._models[kind], self._settings, self.now_ms)
            if appeared.HasField("seen_front"):
                self._units[train.id].driving.position.reckon_from(appeared.seen_front)

    @handles
    def hand_over(self, removed: simulator.TrainRemoved) -> None:
        if self._units.pop(removed.train_id, None) and not removed.reformed:
            self.emit(pb.TrainHandedOver(train_id=removed.train_id))

    @handles
    def drive(self, fixes: Fixes) -> None:
        out: list[Message] = []
        time_ms = fixes.time_ms
        for fix in fixes.fixes[:]:
            if unit := self._units.get(fix.train_id):
                unit.step(fix, time_ms, self.now_ms, out)
        self._send(out)

    @handles
    def watch_locators(self, _: Tick) -> None:
        out: list[Message] = []
        for unit in self._units.values():
            unit.watch_locator(self.now_ms, out)
        self._send(out)
        if self._units and self.now_ms >= self._life_sign_due_ms:
            self._life_sign_due_ms = self.now_ms + LIFE_SIGN_EVERY_MS
            self.emit(pb.LifeSign())

    @handles
    def take_authority(self, authority: Authority) -> None:
        if not (authority.staff_responsible or authority.shunting):
            self._radio(authority.train_id, authority)
        elif unit := self._units.get(authority.train_id):
            out: list[Message] = []
            unit.obey(authority, self.now_ms, out)
            self._send(out)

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
            out: list[Message] = []
            unit.monitor_integrity(monitor, out)
            self._send(out)

    @handles
    def notice(self, condition: simulator.TrainCondition) -> None:
        if unit := self._units.get(condition.train_id):
            out: list[Message] = []
            unit.driver.notice(condition, out)
            self._send(out)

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
        orders, reports, others = [], [], []
        for entry in out:
            if type(entry) is pb.DriveOrder:
                orders.append(entry)
            elif type(entry) is pb.PositionReport:
                reports.append(entry)
            else:
                others.append(entry)
        if orders:
            self.emit(pb.DriveOrders(orders=orders))
        if reports:
            self.emit(pb.PositionReports(reports=reports))
        for entry in others:
            self.emit(entry)
