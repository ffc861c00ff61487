"""The onboard service, with some of its trains behind ETCS radio.

Each chosen train has a `Vehicle`, which drives the simulated train, and an `Rbc`, which is all that the trackside
hears of it. Between them is the radio, with either the reference unit or an outside one at its far end.
"""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile, TrainCalled
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, LifeSign, ShorteningProposal
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.simulator.v1.simulator_pb2 import RadioCoverage, TrainAppeared, TrainRemoved
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_etcs_radio.balises import Balises
from rca_etcs_radio.route import Route
from rca_gateways.etcs.air import Air
from rca_gateways.etcs.authorities import is_spoken
from rca_gateways.etcs.cab import Cab
from rca_gateways.etcs.rbc import Rbc
from rca_gateways.etcs.reference_unit import ReferenceUnit
from rca_gateways.etcs.vehicle import Vehicle
from rca_gateways.options import RadioLink, check_radio_links
from rca_gateways.stand_in import StandIn
from rca_gateways.wires.wire import Wire, settle
from rca_scenario.errors import InputError
from rca_topology import Network

LIFE_SIGN_EVERY_MS = 1000


class RadioWires(NamedTuple):
    link: RadioLink
    near: Wire
    reference: Wire | None = None
    """The far end, if that is ours too."""
    cab: Wire | None = None


class Behind(NamedTuple):
    """One train behind the gateway."""

    rbc: Rbc
    air: Air
    far_end: ReferenceUnit | Cab
    vehicle: Vehicle


class EtcsGateway(StandIn):
    service = "onboard"
    also_reads = (
        *(Authority, ShorteningProposal, LifeSign, JourneyProfile, TrainCalled),
        *(SensorReadings, Fixes, RadioCoverage, TrainAppeared, TrainRemoved),
    )
    links: ClassVar[Sequence[RadioWires]]

    def __init__(self, configuration: Configuration) -> None:
        check_radio_links([wires.link for wires in self.links], configuration)
        super().__init__(configuration)
        network, balises = Network(configuration.layout), Balises(configuration.layout)
        timetable, settings = {train.id: train for train in configuration.trains}, configuration.settings
        self._wires = [wire for wires in self.links for wire in (wires.near, wires.reference) if wire]
        self._trains: dict[str, Behind] = {}
        self._on_track: set[str] = set()
        self._life_sign_due_ms = self.now_ms
        for link, near, reference, cab in self.links:
            train, air = timetable[link.train_id], Air(near)
            if train.shunting_area_id and not reference:
                raise InputError(f"--train {train.id}: is a shunting move, with no radio session; expected a mission")
            vehicle = Vehicle(train, self.inner(configuration), Route(network), balises, self.emit)
            far_end = ReferenceUnit(vehicle, reference, link.engine, configuration) if reference else Cab(vehicle, cab)
            rbc = Rbc(train, link.engine, settings, Route(network), balises, air, self.emit)
            self._trains[train.id] = Behind(rbc, air, far_end, vehicle)

    def state(self) -> Message:
        state = pb.GetStateResponse.FromString(self.core.state().SerializeToString())
        for rbc, air, _, vehicle in self._trains.values():
            for train in vehicle.state().trains:
                train.connected, train.authority_number = air.connected and rbc.in_mission, rbc.held.number
                state.trains.append(train)
        return state

    def take(self, entry: Message) -> None:
        if isinstance(entry, pb.InstructDriverRequest):
            self._instruct(entry)
            return
        if not (isinstance(entry, TrainAppeared) and entry.train_id in self._trains):
            self._tell_the_others(entry)
        for rbc, _, far_end, vehicle in self._trains.values():
            vehicle.follow(entry)
            rbc.follow(entry, self.now_ms)
            if isinstance(entry, Authority) and entry.train_id == vehicle.train.id and is_spoken(entry):
                far_end.obey(entry)
        self._show_life(entry)
        settle(self._wires, self._listen)
        for rbc, _, far_end, _ in self._trains.values():
            if isinstance(far_end, Cab):
                far_end.follow(entry, rbc.held, self.now_ms, in_contact=rbc.in_contact)

    def _instruct(self, request: pb.InstructDriverRequest) -> None:
        """A command has one answer, so only the core that has the driver gets it."""
        if behind := self._trains.get(request.train_id):
            behind.vehicle.tell(request)
        else:
            self._tell_the_others(request)

    def _tell_the_others(self, entry: Message) -> None:
        for output in self.core.handle(entry):
            if not isinstance(output, pb.LifeSign):
                self.emit(output)

    def _show_life(self, entry: Message) -> None:
        """One life sign stands for those of all the cores inside."""
        if isinstance(entry, TrainAppeared):
            self._on_track.add(entry.train_id)
        elif isinstance(entry, TrainRemoved):
            self._on_track.discard(entry.train_id)
        elif isinstance(entry, Tick) and self._on_track and self.now_ms >= self._life_sign_due_ms:
            self._life_sign_due_ms = self.now_ms + LIFE_SIGN_EVERY_MS
            self.emit(pb.LifeSign())

    def _listen(self) -> None:
        for rbc, _, far_end, _ in self._trains.values():
            far_end.listen(self.now_ms)
            rbc.listen(self.now_ms)
