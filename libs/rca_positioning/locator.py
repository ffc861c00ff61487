"""One train's locator: a sensor reading in, a fix out."""

from math import ceil
from typing import NamedTuple

from rca_api.simulator.v1.sensors_pb2 import BaliseReading, GnssPosition, SensorReading
from rca_api.topology.v1.topology_pb2 import DIRECTION_DOWN, DIRECTION_UP
from rca_api.vehicle_locator.v1 import vehicle_locator_pb2 as pb
from rca_positioning.assumptions import (
    ACCELERATION_MARGIN,
    LEAST_ACCELERATION_LIMIT_MPS2,
    ROUNDING_M,
    UNSEEN_MULTIPATH_M,
)
from rca_positioning.motion import Motion, clamp, narrowed
from rca_positioning.multipath import MultipathMonitor
from rca_positioning.position import Position
from rca_positioning.track_map import TrackMap
from rca_positioning.wheel import Mark, Wheel
from rca_topology.wire import read_pose

FURTHEST_M = 1e9
"""A GNSS position beyond this is nonsense."""
LONGEST_TICK_S = 3600.0
LONGEST_TURN_M = 1e7
"""After a longer silence or a greater leap of the odometer, nothing that was known of the position still counts."""


class Equipment(NamedTuple):
    fused: bool
    """Whether it uses GNSS and an accelerometer as well as balises and the wheel."""
    balise_accuracy_m: float
    rate_mps2: float = 0.0
    """The higher of the train's acceleration and its deceleration."""
    recorded: bool = False
    """A recorded log has no wheel and no carrier phase; its reader has left out the positions that are not credible."""


class Locator:
    def __init__(self, track: TrackMap, equipment: Equipment) -> None:
        self._track = track
        self._fused, self._recorded, self._accuracy_m = equipment.fused, equipment.recorded, equipment.balise_accuracy_m
        limit_mps2 = max(LEAST_ACCELERATION_LIMIT_MPS2, ACCELERATION_MARGIN * equipment.rate_mps2) + track.gravity_mps2
        self._wheel = Wheel(narrows=equipment.fused)
        self._motion = Motion(None if equipment.recorded else self._wheel, equipment.fused, limit_mps2)
        self._position = Position(track, equipment.balise_accuracy_m)
        self._multipath = MultipathMonitor()
        self._gnss_contradicts = False
        self._time_ms: int | None = None
        self._odometer_mm = 0
        self._at_rest: pb.Fix | None = None
        """The fix, for as long as the train stands."""

    def locate(self, time_ms: int, reading: SensorReading, into: pb.Fix) -> None:
        odometer_mm, first = reading.odometer_mm, self._time_ms is None
        tick_s = turned_m = 0.0
        if self._time_ms is not None:
            tick_s, turned_m = (time_ms - self._time_ms) / 1000, (odometer_mm - self._odometer_mm) / 1000
            if not (0 <= tick_s <= LONGEST_TICK_S and -LONGEST_TURN_M <= turned_m <= LONGEST_TURN_M):
                tick_s = turned_m = 0.0
                self._position.candidates, self._at_rest = [], None
        self._time_ms, self._odometer_mm = time_ms, odometer_mm
        balises = reading.balises[:]
        still = not (turned_m or reading.wheel_speed_mps or reading.slip or reading.gnss_speed_mps or balises)
        if still and self._at_rest:
            into.CopyFrom(self._at_rest)
            return
        motion = self._motion
        motion.step(reading, turned_m, tick_s)
        self._position.run(motion.run_m, motion.run_bounds)
        if motion.wheel_rejected or turned_m < 0:
            self._wheel.lose_count()
        if first and self._track.holds(front := read_pose(reading.stored_front)):
            self._position.start(front)
            self._calibrate()
        for balise in balises:
            self._pass(balise)
        if self._fused and (not still or self._recorded):
            self._watch_sky(reading)
        self._write(reading.train_id, into)
        self._at_rest = None
        if still and motion.ratio and not motion.acceleration_bound_mps2:
            self._at_rest = pb.Fix()
            self._at_rest.CopyFrom(into)

    def _pass(self, reading: BaliseReading) -> None:
        if not (balise := self._track.balises.get(reading.balise_id)) or not reading.direction:
            return
        motion, accuracy_m = self._motion, self._accuracy_m
        since = (min(motion.run_bounds[0], 0.0), max(motion.run_bounds[1], 0.0))
        since_m = motion.run_m / 2
        if motion.ratio:
            turned_m = clamp((self._odometer_mm - reading.odometer_mm) / 1000, -LONGEST_TURN_M, LONGEST_TURN_M)
            by_wheel = motion.ratio.bounds(turned_m, ROUNDING_M)
            since = narrowed((since[0] - accuracy_m, since[1] + accuracy_m), by_wheel)
            since_m = clamp(turned_m * motion.ratio.likely, *since)
        self._position.pass_balise(balise._replace(up=reading.direction != DIRECTION_DOWN), since_m, since)
        self._calibrate()

    def _watch_sky(self, reading: SensorReading) -> None:
        if not self._recorded:
            if not self._motion.doppler:
                self._multipath.lose_sight()
                return
            low_m, high_m = self._motion.run_bounds
            self._multipath.run(low_m if low_m > 0 else max(-high_m, 0.0))
        if not reading.HasField("gnss"):
            return
        gnss = reading.gnss
        if (self._recorded or self._multipath.believes(gnss)) and self._position.candidates:
            self._gnss_contradicts = not self._confine(gnss)
            self._calibrate()

    def _confine(self, gnss: GnssPosition) -> bool:
        east_m, north_m, within_m = gnss.east_m, gnss.north_m, gnss.within_m
        if not (abs(east_m) + abs(north_m) < FURTHEST_M and 0 < within_m < FURTHEST_M):
            return False
        if gnss.unrolled:
            return self._position.confine_unrolled(east_m, within_m + UNSEEN_MULTIPATH_M)
        return self._position.confine_on_map((east_m, north_m), within_m + UNSEEN_MULTIPATH_M)

    def _calibrate(self) -> None:
        position = self._position
        if position.candidates and not self._motion.wheel_rejected:
            within_m = position.doubt_m()
            self._wheel.calibrate(Mark(self._odometer_mm / 1000, position.travelled_m, within_m, position.path_doubt_m))

    def _write(self, train_id: str, fix: pb.Fix) -> None:
        motion, position = self._motion, self._position
        fix.train_id = train_id
        for candidate in position.candidates:
            edge, up = candidate.course
            offset_mm = self._track.offset_mm(candidate.course, candidate.at_m)
            front = fix.fronts.add()
            front.edge_id, front.offset_mm, front.direction = edge, offset_mm, DIRECTION_UP if up else DIRECTION_DOWN
            if len(position.candidates) > 1:
                fix.ambiguous = True
            elif line := self._track.lines.get(edge):
                fix.heading_deg = line.heading_deg(offset_mm / 1000, up)
        behind_m, ahead_m = position.safe_distances_m()
        fix.behind_mm, fix.ahead_mm = ceil(1000 * behind_m), ceil(1000 * ahead_m)
        fix.travelled_mm = round(1000 * position.travelled_m)
        (low, high), speed_mps = motion.speed_bounds, motion.speed_mps
        fix.speed_mps = speed_mps
        fix.speed_bound_mps = high - speed_mps if high + low > 2 * speed_mps else speed_mps - low
        fix.acceleration_mps2 = motion.acceleration_mps2
        fix.acceleration_bound_mps2 = motion.acceleration_bound_mps2
        if low > 0:
            fix.movement = pb.MOVEMENT_FORWARD
        elif high < 0:
            fix.movement = pb.MOVEMENT_BACKWARD
        elif low == high:
            fix.movement = pb.MOVEMENT_STANDSTILL
        if motion.wheel_rejected:
            fix.rejected.append(pb.SENSOR_WHEEL)
        if motion.accelerometer_rejected:
            fix.rejected.append(pb.SENSOR_ACCELEROMETER)
        if self._multipath.jumped or self._gnss_contradicts:
            fix.rejected.append(pb.SENSOR_GNSS)
