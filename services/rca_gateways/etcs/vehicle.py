"""One simulated train without its radio: the onboard's own core as driver and supervision, and its odometry."""

from collections.abc import Callable, Sequence

from google.protobuf.message import Message

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile, TrainCalled
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, LifeSign, ShorteningProposal
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.simulator.v1.simulator_pb2 import RadioCoverage, TrainAppeared
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import DIRECTION_DOWN
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fix, Fixes
from rca_core import Core
from rca_etcs_radio.balises import Balises
from rca_etcs_radio.position import Position
from rca_etcs_radio.route import Route
from rca_etcs_radio.units import FURTHEST_MM
from rca_scenario.errors import InputError
from rca_topology import Course, Extent, Network
from rca_topology.wire import read_extent, read_pose


class Vehicle:
    def __init__(
        self, train: Train, core: Core, route: Route, balises: Balises, emit: Callable[[Message], None]
    ) -> None:
        self.train = train
        self.route = route
        """From its journey, as an ATO would have it. It never sees the extent of an authority."""
        self.balises = balises
        self.emit = emit
        self.fix: Fix | None = None
        self.fix_ms = 0
        self.report = pb.PositionReport(mode=pb.MODE_STAND_BY)
        """The last that the core made, for its mode and integrity."""
        self.said: list[Message] = []
        """What the core would have sent by radio, until someone takes it."""
        self._core = core
        self._last_read = self._lrbg = self._start_at(read_extent(train.start))
        if not self._lrbg:
            raise InputError(
                f"--train {train.id}: cannot report where it starts; expected a balise before the next point"
            )

    def state(self) -> pb.GetStateResponse:
        return pb.GetStateResponse.FromString(self._core.state().SerializeToString())

    def follow(self, entry: Message) -> None:
        """Takes a journal entry, unless it is one that only the radio may bring."""
        name = self.train.id
        match entry:
            case Authority() | ShorteningProposal() | LifeSign() | RadioCoverage():
                return
            case TrainAppeared() if entry.train_id != name:
                return
            case TrainCalled() if entry.train_id == name and not self.fix:
                if (start := read_extent(entry.start)) and self.route.network.is_contiguous(start):
                    self._last_read = self._lrbg = self._start_at(start)
            case JourneyProfile() if entry.train_id == name:
                if self.route.network.is_contiguous(path := read_extent(entry.path)):
                    self.route.learn(path)
            case SensorReadings():
                for read in (read for each in entry.readings if each.train_id == name for read in each.balises):
                    if number := self.balises.numbers.get(read.balise_id):
                        self._last_read = (number, read.direction != DIRECTION_DOWN)
            case Fixes():
                self.fix = next((fix for fix in entry.fixes if fix.train_id == name), None)
                self.fix_ms, self._lrbg = entry.time_ms, self._last_read
        self.tell(entry)

    def tell(self, entry: Message) -> None:
        for output in self._core.handle(entry):
            if isinstance(output, pb.PositionReports):
                self.report = output.reports[-1]
            if isinstance(output, pb.PositionReports | pb.ShorteningAnswer | pb.EndOfMission):
                self.said.append(output)
            elif not isinstance(output, pb.LifeSign):
                self.emit(output)

    def position(self) -> Position | None:
        """At the last fix. Which leg it is on need not be known, since the distance is the same on each."""
        if not self.fix or not self._lrbg or not abs(self.fix.speed_mps) < 1000:
            return None
        fix, group, network = self.fix, self.balises.pose(*self._lrbg), self.route.network
        fronts = [front for front in map(read_pose, fix.fronts) if front.edge in network.edges]
        on_route = (self.route.distance(group, front) for front in fronts)
        off_route = (network.distance(group, front, FURTHEST_MM) for front in fronts)
        for front_mm in (mm for found in (on_route, off_route) for mm in found if mm is not None):
            return Position(*self._lrbg, front_mm, max(fix.ahead_mm, 0), max(fix.behind_mm, 0), fix.speed_mps)
        return None

    def _start_at(self, start: Extent) -> tuple[int, bool] | None:
        self.route.learn(start)
        return _stored_group(self.route.network, self.balises, start)


def _stored_group(network: Network, balises: Balises, start: Extent) -> tuple[int, bool] | None:
    """The LRBG with which a train appears: the nearest behind its front, or else ahead, with no point in between
    whose leg the trackside would have to guess."""

    def plain_line(_: Course, options: Sequence[Course]) -> Course | None:
        return options[0] if len(options) == len(network.before(options[0])) == 1 else None

    if behind := balises.first_along(start.turned() + network.ahead(start.start.turned(), FURTHEST_MM, plain_line)):
        return behind[0], not behind[1]
    return balises.first_along(network.ahead(start.end, FURTHEST_MM, plain_line))
