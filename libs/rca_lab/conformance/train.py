"""The kit's own train: a point mass on level track, which gives sensor readings to a locator or fixes to an onboard."""

from math import copysign

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.onboard.v1.onboard_pb2 import DriveOrder
from rca_api.simulator.v1.sensors_pb2 import SensorReading, SensorReadings
from rca_api.simulator.v1.simulator_pb2 import Vehicle
from rca_api.vehicle_locator.v1 import vehicle_locator_pb2 as locator
from rca_lab.conformance.model import Motion
from rca_scenario.model.fields import mm, mps
from rca_topology import Extent, Pose
from rca_topology.wire import read_extent, read_pose, write_pose, write_spans

FIX_DOUBT_MM = 500
FIX_SPEED_BOUND_MPS = 0.1
FIX_ACCELERATION_BOUND_MPS2 = 0.05
GNSS_WITHIN_M = 3.0
GNSS_SPEED_WITHIN_MPS = 0.1
GNSS_EVERY_MS = 1000
ROUNDING_MM = 2


class KitTrain:
    """The first train of the timetable. Its traction and brakes act at once, at the rates of its type."""

    def __init__(self, configuration: Configuration, path: Extent) -> None:
        train = configuration.trains[0]
        self.id = train.id
        self.order = DriveOrder(brake=1)
        self._type = train.type
        self._tick_s = configuration.settings.tick_ms / 1000
        self._track = read_extent(train.start) + path
        self._motion = Motion()
        self._travelled_m = self._odometer_m = self._speed_mps = self._acceleration_mps2 = 0.0
        self._gnss: tuple[int, float] | None = None
        """When the last position was given, and how far the train had come."""
        self._has_read = False
        self._balises = sorted(
            (at_mm - self._type.length_mm, balise.id, up)
            for balise in configuration.layout.balises
            for up in (True, False)
            if (at_mm := self._track.distance_to(Pose(balise.pose.edge_id, balise.pose.offset_mm, up)) or 0)
            > self._type.length_mm
        )

    def change(self, motion: Motion) -> None:
        self._motion = self._motion.model_copy(update=motion.model_dump(exclude_unset=True))
        if "speed_kmh" in motion.model_fields_set:
            self._speed_mps = mps(motion.speed_kmh)

    def tick(self, now_ms: int, service: str) -> list[Message]:
        """Moves on, but for the first tick, on which the train stands where it appears."""
        before_m, before_odometer_m = self._travelled_m, self._odometer_m
        if self._has_read:
            self._move()
        entry: Message = locator.Fixes(time_ms=now_ms, fixes=[self._fix()])
        if service == "vehicle-locator":
            entry = SensorReadings(time_ms=now_ms, readings=[self._reading(now_ms, before_m, before_odometer_m)])
        self._has_read = True
        return [] if self._motion.silent else [entry]

    def truth(self) -> Vehicle:
        extent = self._track.part(self._front_mm - self._type.length_mm, self._front_mm)
        return Vehicle(id=self.id, extent=write_spans(extent), speed_mps=self._speed_mps)

    def is_within(self, fix: locator.Fix) -> bool:
        """A fix that gives no position makes no claim about it."""
        along = [self._track.distance_to(read_pose(front)) for front in fix.fronts]
        placed = any(
            at_mm is not None and -fix.behind_mm - ROUNDING_MM <= self._front_mm - at_mm <= fix.ahead_mm + ROUNDING_MM
            for at_mm in along
        )
        return (placed or not along) and abs(fix.speed_mps - self._speed_mps) <= fix.speed_bound_mps + 1e-6

    @property
    def _front_mm(self) -> int:
        return self._type.length_mm + mm(self._travelled_m)

    @property
    def _wheel_factor(self) -> float:
        return (1 + self._motion.wheel_error_percent / 100) * (1 + self._motion.slip_percent / 100)

    def _move(self) -> None:
        order, kind, before = self.order, self._type, self._speed_mps
        rate, braking = self._motion.acceleration_mps2, 0.0
        if self._motion.obeys:
            braking = kind.brakes.service[0].deceleration_mps2 * order.brake
            braking = kind.brakes.emergency[0].deceleration_mps2 if order.emergency else braking
            rate = 0.0 if order.emergency else kind.acceleration_mps2 * order.traction
        speed = before + rate * self._tick_s
        speed = copysign(max(abs(speed) - braking * self._tick_s, 0), speed)
        self._speed_mps = 0.0 if speed * before < 0 or abs(speed) < 1e-9 else speed
        self._acceleration_mps2 = (self._speed_mps - before) / self._tick_s
        moved_m = (before + self._speed_mps) / 2 * self._tick_s
        self._travelled_m += moved_m
        self._odometer_m += moved_m * self._wheel_factor

    def _fix(self) -> locator.Fix:
        speed = self._speed_mps
        moving = locator.MOVEMENT_FORWARD if speed > 0 else locator.MOVEMENT_BACKWARD
        return locator.Fix(
            train_id=self.id,
            fronts=[write_pose(self._track.pose_at(self._front_mm))],
            ahead_mm=FIX_DOUBT_MM,
            behind_mm=FIX_DOUBT_MM,
            travelled_mm=mm(self._travelled_m),
            speed_mps=speed,
            speed_bound_mps=FIX_SPEED_BOUND_MPS if speed else 0,
            acceleration_mps2=self._acceleration_mps2,
            acceleration_bound_mps2=FIX_ACCELERATION_BOUND_MPS2,
            movement=moving if speed else locator.MOVEMENT_STANDSTILL,
        )

    def _reading(self, now_ms: int, before_m: float, before_odometer_m: float) -> SensorReading:
        motion = self._motion
        reading = SensorReading(
            train_id=self.id,
            odometer_mm=mm(self._odometer_m),
            wheel_speed_mps=self._speed_mps * self._wheel_factor,
            slip=motion.slip_percent / 100,
        )
        if not self._has_read:
            reading.stored_front.CopyFrom(write_pose(self._track.pose_at(self._front_mm)))
        for at_mm, balise, up in self._balises:
            if motion.reads_balises and mm(before_m) < at_mm <= mm(self._travelled_m):
                odometer_mm = mm(before_odometer_m + (at_mm / 1000 - before_m) * self._wheel_factor)
                way = write_pose(Pose("", 0, up)).direction
                reading.balises.add(balise_id=balise, direction=way, odometer_mm=odometer_mm)
        if self._speed_mps or self._acceleration_mps2:
            reading.acceleration_mps2 = self._acceleration_mps2
            if motion.satellites:
                self._add_gnss(reading, now_ms)
        return reading

    def _add_gnss(self, reading: SensorReading, now_ms: int) -> None:
        reading.gnss_speed_mps, reading.gnss_speed_within_mps = self._speed_mps, GNSS_SPEED_WITHIN_MPS
        if self._gnss is None or now_ms >= self._gnss[0] + GNSS_EVERY_MS:
            position = reading.gnss
            position.east_m, position.within_m, position.unrolled = self._travelled_m, GNSS_WITHIN_M, True
            position.moved_east_m = self._travelled_m - (self._gnss[1] if self._gnss else 0)
            self._gnss = (now_ms, self._travelled_m)
