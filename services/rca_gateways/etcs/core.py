"""The onboard service, with some of its trains behind ETCS radio.

Each chosen train has a `Vehicle`, which drives the simulated train, and an `Rbc`, which is all that the trackside
hears of it. Between them is the radio, with either the reference unit or an outside one at its far end.
"""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, LifeSign, ShorteningProposal
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.simulator.v1.simulator_pb2 import RadioCoverage, TrainAppeared, TrainRemoved
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_etcs_radio.balises import Balises
from rca_etcs_radio.route import Route
from rca_gateways.etcs.air import Air
from rca_gateways.etcs.cab import Cab
from rca_gateways.etcs.rbc import Rbc
from rca_gateways.etcs.reference_unit import ReferenceUnit
from rca_gateways.etcs.vehicle import Vehicle
from rca_gateways.options import RadioLink, check_radio_links
from rca_gateways.stand_in import StandIn
from rca_gateways.wires.wire import Wire, settle
from rca_topology import Network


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
        *(Authority, ShorteningProposal, LifeSign, JourneyProfile),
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
        for link, near, reference, cab in self.links:
            train, air = timetable[link.train_id], Air(near)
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
        if not (isinstance(entry, TrainAppeared) and entry.train_id in self._trains):
            for output in self.core.handle(entry):
                self.emit(output)
        for rbc, _, _, vehicle in self._trains.values():
            vehicle.follow(entry)
            rbc.follow(entry, self.now_ms)
        settle(self._wires, self._listen)
        for rbc, _, far_end, _ in self._trains.values():
            if isinstance(far_end, Cab):
                far_end.follow(entry, rbc.held, self.now_ms, in_contact=rbc.in_contact)

    def _listen(self) -> None:
        for rbc, _, far_end, _ in self._trains.values():
            far_end.listen(self.now_ms)
            rbc.listen(self.now_ms)
