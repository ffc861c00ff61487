"""The simulator's core: each tick it moves the world on, and says what the sensors and the field make of it."""

from dataclasses import dataclass
from math import isfinite

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.object_controller.v1.object_controller_pb2 import MotorOrder
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded, TrainCalled
from rca_api.safety_logic.v1.safety_logic_pb2 import ResetElement
from rca_api.simulator.v1 import simulator_pb2 as pb
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1 import topology_pb2 as topology
from rca_core import Core, Railway, handles
from rca_simulator.arrivals import Arrivals
from rca_simulator.axle_counters import AxleCounters
from rca_simulator.body import Body
from rca_simulator.dynamics import Drive, roll
from rca_simulator.faults import Faults, Kind
from rca_simulator.field import Field, Machine
from rca_simulator.sensors import Sensors
from rca_simulator.sight import nearest_obstacle_mm
from rca_topology import AreaIndex, overlap
from rca_topology.wire import add_spans, read_extent

EXIT_CLEARANCE_MM = 100_000
"""A train is taken off an outbound edge once its rear is this far out."""
LOOK_EVERY_MS = 1000
LOOSE_BRAKE_MPS2 = 1.0
RUNAWAY_PUSH_MPS2 = 0.3

_RADIO_FAULTS = (pb.FAULT_KIND_RADIO_LOSS, pb.FAULT_KIND_RADIO_DELAY)
_INTEGRITY_FAULTS = (pb.FAULT_KIND_INTEGRITY_LOST, pb.FAULT_KIND_INTEGRITY_SILENT, pb.FAULT_KIND_TRAIN_BREAK)
_POINT_FAULTS = (
    pb.FAULT_KIND_POINT_STUCK,
    pb.FAULT_KIND_POINT_TRAILED,
    pb.FAULT_KIND_POINT_SUPERVISION_LOST,
    pb.FAULT_KIND_POINT_LINK_LOST,
)


@dataclass
class Running:
    """What a train has beyond its body."""

    drive: Drive
    broken: bool = False
    brake_pipe_open: bool = False
    """From a break until standstill the brakes are on, whatever is ordered (16E042 3.7.1.1)."""
    sees_mm: int | None = None


def _rear_of(train_id: str) -> str:
    return f"{train_id} (rear)"


class Simulator(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        settings = configuration.settings
        self._tick_ms = settings.tick_ms
        self._railway = Railway(configuration)
        self._faults = Faults()
        self._field = Field(self._railway, settings.object_controller.point_move_ms)
        self._counters = AxleCounters(self._railway)
        self._sensors = Sensors(self._railway, settings, self._faults)
        self._arrivals = Arrivals(self._railway.network, self._field, settings.object_controller.free_delay_ms + 1000)
        self._timetable: dict[str, Train] = {}
        self._bodies: dict[str, Body] = {}
        self._running: dict[str, Running] = {}
        self._contacts: dict[str, pb.BladeContacts] = {}
        self._next_look_ms = self.now_ms
        for train in configuration.trains:
            self._plan(train)

    def state(self) -> Message:
        return pb.GetStateResponse(truth=self._truth(list(self._field.machines.values())))

    @handles
    def tick(self, _: Tick) -> None:
        for kind, target in self._faults.expire(self.now_ms):
            if kind == pb.FAULT_KIND_TRAIN_BREAK and _rear_of(target) in self._bodies:
                self._remove(_rear_of(target))
            self._show_fault(kind, target)
        for body in list(self._bodies.values()):
            self._move(body)
        for train, body in self._arrivals.due(self.now_ms, self._bodies.values()):
            self._appear(train, body)
        machines = self._field.step(self._tick_ms, self._faults)
        self.emit(self._truth(machines))
        for machine in machines:
            self._show_contacts(machine)
        for counts in self._counters.changes():
            counts.disturbed = self._faults.has(pb.FAULT_KIND_TTD_FAILURE, counts.ttd_id)
            self.emit(counts)
        if self._running:
            self._look_ahead()
            readings = SensorReadings(time_ms=self.now_ms)
            for train_id in self._running:
                self._sensors.read(self._bodies[train_id], readings.readings.add())
            self.emit(readings)

    @handles
    def drive(self, orders: onboard.DriveOrders) -> None:
        for order in orders.orders:
            if (running := self._running.get(order.train_id)) and 0 <= order.traction <= 1 and 0 <= order.brake <= 1:
                running.drive.order = order

    @handles
    def run_motor(self, order: MotorOrder) -> None:
        if order.element_id in self._field.machines:
            self._field.stir(order.element_id).driven_to = order.lie

    @handles
    def mend(self, reset: ResetElement) -> None:
        if reset.element_id in self._field.machines:
            self._field.stir(reset.element_id).trailed = False

    @handles
    def add_train(self, added: TrainAdded) -> None:
        self._plan(added.train)

    @handles
    def call(self, called: TrainCalled) -> None:
        self._arrivals.call(called.train_id)

    @handles
    def lift_off(self, progress: onboard.JourneyProgress) -> None:
        finished = progress.milestone == onboard.MILESTONE_FINISHED and progress.train_id in self._running
        if finished and not self._timetable[progress.train_id].stays:
            self._remove(progress.train_id)

    @handles
    def stable(self, request: pb.StableVehicleRequest) -> pb.StableVehicleResponse:
        extent, name = read_extent(request.extent), request.vehicle_id
        if not name or name in self._bodies or name in self._timetable:
            return pb.StableVehicleResponse(refusal=f"{name!r} is not a name that is still free")
        if not extent or not self._railway.network.is_contiguous(extent):
            return pb.StableVehicleResponse(refusal="the extent is not a run of this layout's track")
        if others := [body.id for body in self._bodies.values() if overlap(extent, body.extent)]:
            return pb.StableVehicleResponse(refusal=f"{others[0]} stands there")
        self._place(Body(name, extent, self._railway.network))
        return pb.StableVehicleResponse()

    @handles
    def inject(self, request: pb.InjectFaultRequest) -> pb.InjectFaultResponse:
        if refusal := self._unfit(request):
            return pb.InjectFaultResponse(refusal=refusal)
        self._faults.begin(request, self.now_ms)
        if request.kind == pb.FAULT_KIND_POINT_TRAILED:
            self._field.stir(request.target_id).trailed = True
        elif request.kind == pb.FAULT_KIND_TRAIN_BREAK:
            self._break(self._bodies[request.target_id], round(request.value * 1000))
        self._show_fault(request.kind, request.target_id)
        return pb.InjectFaultResponse()

    def _unfit(self, request: pb.InjectFaultRequest) -> str:
        """Why a fault cannot happen, if it cannot."""
        kind, target = request.kind, request.target_id
        if not kind or kind not in pb.FaultKind.values() or not isfinite(request.value):
            return "the kind of fault or its value is not valid"
        if kind in _POINT_FAULTS:
            return "" if target in self._field.machines else f"there is no field element {target!r}"
        if kind == pb.FAULT_KIND_TTD_FAILURE:
            return "" if target in self._railway.ttds else f"there is no TTD {target!r}"
        if kind == pb.FAULT_KIND_RUNAWAY:
            loose = target in self._bodies and target not in self._running
            return "" if loose else f"there is no loose vehicle {target!r}"
        if kind == pb.FAULT_KIND_TRAIN_BREAK:
            if target not in self._running or self._running[target].broken:
                return f"there is no whole train {target!r} on the track"
            fits = 0 <= round(request.value * 1000) < self._bodies[target].extent.length_mm
            return "" if fits else f"{target} is not longer than {request.value:g} m"
        return "" if target in self._timetable else f"there is no train {target!r}"

    def _show_fault(self, kind: Kind, target: str) -> None:
        """Tells the equipment concerned that a fault began or ended."""
        faults = self._faults
        if kind == pb.FAULT_KIND_POINT_LINK_LOST:
            self.emit(pb.FieldCable(element_id=target, intact=not faults.has(kind, target)))
        elif kind in _POINT_FAULTS:
            self._field.stir(target)
        elif kind == pb.FAULT_KIND_TTD_FAILURE:
            self._counters.stir(target)
        elif kind in _RADIO_FAULTS and target in self._running:
            delay_ms = max(0, round(1000 * (faults.value(pb.FAULT_KIND_RADIO_DELAY, target) or 0)))
            connected = not faults.has(pb.FAULT_KIND_RADIO_LOSS, target)
            self.emit(pb.RadioCoverage(train_id=target, connected=connected, delay_ms=delay_ms))
        elif kind in _INTEGRITY_FAULTS and target in self._running:
            working = not faults.has(pb.FAULT_KIND_INTEGRITY_SILENT, target)
            lost = self._running[target].broken or faults.has(pb.FAULT_KIND_INTEGRITY_LOST, target)
            self.emit(pb.IntegrityMonitor(train_id=target, working=working, complete=not lost))

    def _show_contacts(self, machine: Machine) -> None:
        blind = self._faults.has(pb.FAULT_KIND_POINT_SUPERVISION_LOST, machine.id)
        lie = topology.LIE_UNSPECIFIED if blind else machine.lie
        contacts = pb.BladeContacts(element_id=machine.id, lie=lie, trailed=machine.trailed)
        if contacts != self._contacts.get(machine.id):
            self._contacts[machine.id] = contacts
            self.emit(contacts)

    def _plan(self, train: Train) -> None:
        start = read_extent(train.start)
        if train.id not in self._timetable and start and self._railway.network.is_contiguous(start):
            self._timetable[train.id] = train
            self._arrivals.add(train)

    def _appear(self, train: Train, body: Body) -> None:
        self._place(body)
        self._running[train.id] = Running(Drive(train.type, body.speed_mps))
        self._sensors.fit(train)
        self.emit(pb.TrainAppeared(train_id=train.id))
        for kind in (*_RADIO_FAULTS, *_INTEGRITY_FAULTS):
            if self._faults.has(kind, train.id):
                self._show_fault(kind, train.id)

    def _place(self, body: Body) -> None:
        self._bodies[body.id] = body
        self._counters.follow(body.id, body.extent.spans)

    def _break(self, body: Body, rear_mm: int) -> None:
        rear_mm = rear_mm or body.extent.length_mm // 2
        running = self._running[body.id]
        running.broken = running.brake_pipe_open = True
        self._place(Body(_rear_of(body.id), body.extent.part(0, rear_mm), self._railway.network, body.speed_mps))
        body.extent = body.extent.part(rear_mm)
        self._place(body)

    def _move(self, body: Body) -> None:
        tick_s, before = self._tick_ms / 1000, body.speed_mps
        running = self._running.get(body.id)
        if body.derailed:
            distance_m = 0.0
        elif running and not running.brake_pipe_open:
            distance_m, body.speed_mps = running.drive.step(before, body.gradient_permille, tick_s)
        elif (runaway_kmh := self._faults.value(pb.FAULT_KIND_RUNAWAY, body.id)) is not None:
            distance_m, body.speed_mps = roll(before, RUNAWAY_PUSH_MPS2 * (before < runaway_kmh / 3.6), 0, tick_s)
        else:
            # The front part of a broken train brakes less hard, so that the parts do not meet again.
            distance_m, body.speed_mps = roll(before, 0, LOOSE_BRAKE_MPS2 * (1 if running else 1.2), tick_s)
            if running and not body.speed_mps:
                running.brake_pipe_open = False
        body.acceleration_mps2 = (body.speed_mps - before) / tick_s
        body.move(distance_m, self._field)
        if distance_m:
            self._counters.follow_move(body)
        rear = body.extent.spans[0]
        outbound = self._railway.network.edges[rear.edge].role == topology.EDGE_ROLE_OUTBOUND
        if outbound and (rear.low_mm >= EXIT_CLEARANCE_MM or not body.speed_mps):
            self._remove(body.id)

    def _remove(self, body_id: str) -> None:
        del self._bodies[body_id]
        self._counters.follow(body_id, ())
        if self._running.pop(body_id, None):
            self._sensors.remove(body_id)
            self.emit(pb.TrainRemoved(train_id=body_id))

    def _look_ahead(self) -> None:
        if self.now_ms < self._next_look_ms:
            return
        self._next_look_ms = self.now_ms + LOOK_EVERY_MS
        bodies = AreaIndex((body.id, body.extent) for body in self._bodies.values())
        for train_id, running in self._running.items():
            sees_mm = nearest_obstacle_mm(self._bodies[train_id], bodies, self._railway, self._field)
            if sees_mm != running.sees_mm:
                running.sees_mm = sees_mm
                self.emit(pb.DriverView(train_id=train_id, obstacle_mm=sees_mm))

    def _truth(self, machines: list[Machine]) -> pb.GroundTruth:
        truth = pb.GroundTruth(time_ms=self.now_ms)
        for body in self._bodies.values():
            vehicle = truth.vehicles.add()
            vehicle.id, vehicle.derailed = body.id, body.derailed
            vehicle.speed_mps, vehicle.acceleration_mps2 = body.speed_mps, body.acceleration_mps2
            add_spans(vehicle.extent, body.extent.spans)
        for machine in machines:
            truth.elements.add(element_id=machine.id, lie=machine.lie)
        return truth
