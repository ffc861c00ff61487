"""The simulator's core: each tick it moves the world on, and says what the sensors and the field make of it."""

from math import isfinite

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.object_controller.v1.object_controller_pb2 import MotorOrder
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded, TrainCalled
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, ResetElement
from rca_api.simulator.v1 import simulator_pb2 as pb
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.subjects import SERVICES
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1 import topology_pb2 as topology
from rca_core import Core, Railway, handles
from rca_simulator.admission import is_admissible
from rca_simulator.arrivals import Arrivals
from rca_simulator.bodies import Bodies
from rca_simulator.body import Body
from rca_simulator.dynamics import Drive, roll
from rca_simulator.faults import Faults, Kind
from rca_simulator.field import Field, Machine
from rca_simulator.granted import Granted
from rca_simulator.inspections import Inspections
from rca_simulator.running import INTEGRITY_FAULTS, RADIO_FAULTS, Running, rear_of
from rca_simulator.sensors import Sensors
from rca_simulator.sight import by_the_lineside, nearest_obstacle
from rca_simulator.stock import Stock
from rca_simulator.strays import Strays, shadow_of
from rca_topology import AreaIndex
from rca_topology.wire import add_spans, read_extent, write_pose

EXIT_CLEARANCE_MM = 100_000
"""A train is taken off an outbound edge once its rear is this far out."""
LOOK_EVERY_MS = 1000
LOOSE_BRAKE_MPS2 = 1.0
RUNAWAY_PUSH_MPS2 = 0.3
UNSUPERVISED_MS = 3000
"""A train's brakes apply by themselves when its onboard unit has been silent for this long."""

_POINT_FAULTS = (
    pb.FAULT_KIND_POINT_STUCK,
    pb.FAULT_KIND_POINT_TRAILED,
    pb.FAULT_KIND_POINT_SUPERVISION_LOST,
    pb.FAULT_KIND_POINT_LINK_LOST,
)


class Simulator(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        settings = configuration.settings
        self._tick_ms = settings.tick_ms
        self._railway = Railway(configuration)
        self._outbound = {edge.id for edge in configuration.layout.edges if edge.role == topology.EDGE_ROLE_OUTBOUND}
        self._faults = Faults()
        self._field = Field(self._railway, settings.object_controller.point_move_ms)
        self._bodies = Bodies(self._railway)
        self._counters = self._bodies.counters
        self._stock = Stock(self._railway.network, self._field, self._bodies)
        self._granted = Granted(self._bodies)
        self._strays = Strays(self._railway, settings, self._bodies, self._granted, self._faults)
        self._inspections = Inspections(self._railway.network, self._bodies)
        self._sensors = Sensors(self._railway, settings, self._faults)
        self._arrivals = Arrivals(
            self._railway, self._field, self._granted, settings.object_controller.free_delay_ms + 1000
        )
        self._timetable: dict[str, Train] = {}
        self._running: dict[str, Running] = {}
        self._contacts: dict[str, pb.BladeContacts] = {}
        self._next_look_ms = self.now_ms
        self._short: set[str] = set()
        """The trains that are made from one that had lost vehicles."""
        self._onboard_heard_ms: int | None = None
        self._supervised = True
        for train in configuration.trains:
            self._plan(train)

    def state(self) -> Message:
        return pb.GetStateResponse(truth=self._truth(list(self._field.machines.values())))

    @handles
    def tick(self, _: Tick) -> None:
        for kind, target in self._faults.expire(self.now_ms):
            self._end_fault(kind, target)
        heard_ms = self._onboard_heard_ms = self._onboard_heard_ms if self._running else None
        self._set_supervised(heard_ms is None or self.now_ms - heard_ms <= UNSUPERVISED_MS)
        for body in list(self._bodies):
            self._move(body)
        self._strays.step(self.now_ms)
        self._bring_on_trains()
        machines = self._field.step(self._tick_ms, self._faults)
        self.emit(self._truth(machines))
        for machine in machines:
            self._show_contacts(machine)
        for counts in self._counters.changes():
            counts.disturbed = self._faults.has(pb.FAULT_KIND_TTD_FAILURE, counts.ttd_id)
            self.emit(counts)
        for report in self._inspections.reports(self.now_ms):
            self.emit(report)
        if self._running:
            self._cover()
            self._look_ahead()
            readings = SensorReadings(time_ms=self.now_ms)
            add = readings.readings.add
            for train_id in self._running:
                self._sensors.read(self._bodies[train_id], add())
            self.emit(readings)

    @handles
    def drive(self, orders: onboard.DriveOrders) -> None:
        for order in orders.orders[:]:
            if (running := self._running.get(order.train_id)) and 0 <= order.traction <= 1 and 0 <= order.brake <= 1:
                running.ordered = order
                running.apply(self._faults, supervised=self._supervised)

    @handles
    def hear_onboard(self, _: onboard.LifeSign) -> None:
        self._onboard_heard_ms = self.now_ms

    @handles
    def hear_authority(self, authority: Authority) -> None:
        self._granted.hear(authority)

    @handles
    def hear_end_of_mission(self, end: onboard.EndOfMission) -> None:
        self._stock.finish(end.train_id)
        self._granted.forget(end.train_id)

    @handles
    def inspect(self, request: pb.InspectTrackRequest) -> pb.InspectTrackResponse:
        return pb.InspectTrackResponse(result=self._inspections.send(request, self.now_ms))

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
        if is_admissible(added.train, self._railway, self._timetable, self._stock):
            self._plan(added.train)

    @handles
    def call(self, called: TrainCalled) -> None:
        self._arrivals.call(called.train_id)
        self._stock.call(called.train_id)

    @handles
    def lift_off(self, progress: onboard.JourneyProgress) -> None:
        if progress.milestone == onboard.MILESTONE_FINISHED and progress.train_id in self._running:
            self._stock.finish(progress.train_id)
            if self._timetable[progress.train_id].shunting_area_id:
                self._granted.forget(progress.train_id)
            if not self._timetable[progress.train_id].stays:
                self._remove(progress.train_id)

    @handles
    def stable(self, request: pb.StableVehicleRequest) -> pb.StableVehicleResponse:
        extent, name = read_extent(request.extent), request.vehicle_id
        if not name or name in self._bodies or name in self._timetable:
            return pb.StableVehicleResponse(refusal=f"{name!r} is not a name that is still free")
        if not extent or not self._railway.network.is_contiguous(extent):
            return pb.StableVehicleResponse(refusal="the extent is not a run of this layout's track")
        if others := self._bodies.on(extent):
            return pb.StableVehicleResponse(refusal=f"{others[0].id} stands there")
        self._bodies.place(Body(name, extent, self._railway.network))
        return pb.StableVehicleResponse()

    @handles
    def inject(self, request: pb.InjectFaultRequest) -> pb.InjectFaultResponse:
        if refusal := self._unfit(request):
            return pb.InjectFaultResponse(refusal=refusal)
        kind, target = request.kind, request.target_id
        if kind == pb.FAULT_KIND_GHOST_TRAIN and (refusal := self._strays.haunt(target, request.value)):
            return pb.InjectFaultResponse(refusal=refusal)
        self._faults.begin(request, self.now_ms)
        if kind == pb.FAULT_KIND_POINT_TRAILED:
            self._field.stir(target).trailed = True
        elif kind == pb.FAULT_KIND_TRAIN_BREAK:
            self._break(self._bodies[target], round(request.value * 1000))
        elif kind == pb.FAULT_KIND_ROLL_BACK:
            self._strays.roll_back(self._bodies[rear_of(target)], round(1000 * (self._faults.value(kind, target) or 0)))
        self._show_fault(kind, target)
        return pb.InjectFaultResponse()

    def _end_fault(self, kind: Kind, target: str) -> None:
        if kind == pb.FAULT_KIND_TRAIN_BREAK:
            self._strays.lift(rear_of(target))
        elif kind == pb.FAULT_KIND_SHADOW_TRAIN:
            self._strays.lift(shadow_of(target))
        elif kind == pb.FAULT_KIND_GHOST_TRAIN:
            self._strays.lay(target)
        self._show_fault(kind, target)

    def _unfit(self, request: pb.InjectFaultRequest) -> str:
        """Why a fault cannot happen, if it cannot."""
        kind, target = request.kind, request.target_id
        if not kind or kind not in pb.FaultKind.values() or not isfinite(request.value):
            return "the kind of fault or its value is not valid"
        if kind in _POINT_FAULTS:
            return "" if target in self._field.machines else f"there is no field element {target!r}"
        if kind in (pb.FAULT_KIND_TTD_FAILURE, pb.FAULT_KIND_GHOST_TRAIN):
            return "" if target in self._railway.ttds else f"there is no TTD {target!r}"
        if kind == pb.FAULT_KIND_COVERAGE_LOST:
            return "" if target in self._railway.radio_holes else f"there is no radio hole {target!r}"
        if kind in (pb.FAULT_KIND_SERVICE_STALL, pb.FAULT_KIND_SERVICE_RESTART):
            return "" if target in SERVICES else f"there is no service {target!r}"
        if kind == pb.FAULT_KIND_RECKLESS_PLAN:
            return "" if target == "plan-execution" else f"expected plan-execution, not {target!r}"
        if kind == pb.FAULT_KIND_ROLL_BACK:
            stands = rear_of(target) in self._bodies and not self._bodies[rear_of(target)].speed_mps
            return "" if stands else f"no part of {target!r} stands on its own"
        if kind in (pb.FAULT_KIND_SHADOW_TRAIN, pb.FAULT_KIND_POSITION_UNKNOWN) and target in self._running:
            return f"{target} has started already"
        if kind == pb.FAULT_KIND_RUNAWAY:
            loose = target in self._bodies and target not in self._running
            return "" if loose else f"there is no loose vehicle {target!r}"
        if kind == pb.FAULT_KIND_TRAIN_BREAK:
            if target not in self._running or self._running[target].broken:
                return f"there is no whole train {target!r} on the track"
            if not self._bodies[target].speed_mps and self._stock.awaits(target):
                return f"{target} stands to be coupled or divided, and only a moving train breaks"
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
        elif kind == pb.FAULT_KIND_RECKLESS_PLAN:
            self.emit(pb.PlanFault(reckless=faults.has(kind, target)))
        elif running := self._running.get(target):
            running.apply(faults, supervised=self._supervised)
            for shown in running.show(kind, faults):
                self.emit(shown)

    def _set_supervised(self, supervised: bool) -> None:
        if supervised != self._supervised:
            self._supervised = supervised
            for running in self._running.values():
                running.apply(self._faults, supervised=supervised)

    def _cover(self) -> None:
        """A train has no radio while its front is in a hole that has no coverage."""
        holes, lasting = self._railway.radio_holes, self._railway.permanent_holes
        for name, running in self._running.items() if holes else ():
            front = self._bodies[name].extent.spans[-1]
            under = holes.touching([front.part(front.length_mm - 1, front.length_mm)])
            dark = any(hole in lasting or self._faults.has(pb.FAULT_KIND_COVERAGE_LOST, hole) for hole in under)
            if dark != running.in_radio_hole:
                running.in_radio_hole = dark
                self._show_fault(pb.FAULT_KIND_RADIO_LOSS, name)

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
            (self._stock if train.formation.from_ids else self._arrivals).add(train)

    def _bring_on_trains(self) -> None:
        for train, body in self._arrivals.due(self.now_ms, self._bodies):
            self._bodies.place(body)
            self._appear(train)
        for old_ids, bodies in self._stock.reforms():
            if any(name in self._running and self._running[name].broken for name in old_ids):
                self._short.update(body.id for body in bodies)
            for body in bodies:
                self._bodies.place(body)
            for name in old_ids:
                self._remove(name, reformed=True)
        for train in self._stock.due(self.now_ms):
            self._appear(train)

    def _appear(self, train: Train) -> None:
        body, faults = self._bodies[train.id], self._faults
        at_border = self._railway.network.edges[body.extent.end.edge].outside
        drive = Drive(train.type, body.speed_mps)
        self._running[train.id] = running = Running(train.id, drive, drive.order, broken=train.id in self._short)
        running.apply(faults, supervised=self._supervised)
        # The neighbour has located a train at a border, and one without ETCS has only its driver's word anyway.
        may_be_lost = not at_border and train.type.kind != TRAIN_KIND_UNFITTED
        lost = may_be_lost and faults.has(pb.FAULT_KIND_POSITION_UNKNOWN, train.id)
        self._sensors.fit(train, position_lost=lost)
        self.emit(pb.TrainAppeared(train_id=train.id, seen_front=write_pose(by_the_lineside(body)) if lost else None))
        for kind in (*RADIO_FAULTS, *INTEGRITY_FAULTS, pb.FAULT_KIND_TRAIN_FAILURE):
            if faults.has(kind, train.id) or (running.broken and kind == pb.FAULT_KIND_TRAIN_BREAK):
                self._show_fault(kind, train.id)
        delay_s = faults.value(pb.FAULT_KIND_SHADOW_TRAIN, train.id)
        if at_border and delay_s is not None:
            self._strays.shadow(body, max(0, delay_s), self.now_ms)

    def _break(self, body: Body, rear_mm: int) -> None:
        rear_mm = rear_mm or body.extent.length_mm // 2
        running = self._running[body.id]
        running.broken = running.brake_pipe_open = True
        self._bodies.place(Body(rear_of(body.id), body.cut_off(rear_mm), self._railway.network, body.speed_mps))
        self._bodies[rear_of(body.id)].parted_from_id = body.id
        self._bodies.place(body)

    def _move(self, body: Body) -> None:
        tick_s, before = self._tick_ms / 1000, body.speed_mps
        running = self._running.get(body.id)
        if body.derailed:
            distance_m = 0.0
        elif running and not running.brake_pipe_open:
            distance_m, body.speed_mps = running.drive.step(before, body.gradient_permille, tick_s)
        elif not running and (stray_mps := self._strays.speed_mps(body, self.now_ms)) is not None:
            distance_m, body.speed_mps = stray_mps * tick_s, stray_mps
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
        if rear.edge in self._outbound and (rear.low_mm >= EXIT_CLEARANCE_MM or not body.speed_mps):
            self._remove(body.id)

    def _remove(self, body_id: str, *, reformed: bool = False) -> None:
        self._strays.lift(body_id)
        self._granted.forget(body_id)
        if self._running.pop(body_id, None):
            self._sensors.remove(body_id)
            self.emit(pb.TrainRemoved(train_id=body_id, reformed=reformed))

    def _look_ahead(self) -> None:
        if self.now_ms < self._next_look_ms:
            return
        self._next_look_ms = self.now_ms + LOOK_EVERY_MS
        bodies = AreaIndex((body.id, body.extent) for body in self._bodies)
        for train_id, running in self._running.items():
            sees = nearest_obstacle(self._bodies[train_id], bodies, self._railway, self._field)
            if sees != running.sees:
                running.sees = sees
                distance_mm, name = sees or (None, "")
                self.emit(pb.DriverView(train_id=train_id, obstacle_mm=distance_mm, obstacle_id=name))

    def _truth(self, machines: list[Machine]) -> pb.GroundTruth:
        truth = pb.GroundTruth(time_ms=self.now_ms)
        add = truth.vehicles.add
        for body in self._bodies:
            vehicle = add()
            vehicle.id, vehicle.speed_mps, vehicle.acceleration_mps2 = body.id, body.speed_mps, body.acceleration_mps2
            if body.derailed:
                vehicle.derailed = True
            if body.parted_from_id:
                vehicle.parted_from_id = body.parted_from_id
            add_spans(vehicle.extent, body.extent.spans)
        for machine in machines:
            truth.elements.add(element_id=machine.id, lie=machine.lie)
        return truth
