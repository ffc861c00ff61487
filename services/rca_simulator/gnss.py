"""A train's GNSS receiver, with its antenna at the front end."""

from math import cos, pi, sin
from random import Random

from rca_api.simulator.v1 import sensors_pb2 as pb
from rca_api.topology.v1.topology_pb2 import Layout
from rca_simulator.body import Body
from rca_topology.geometry import Point, centre_lines

POSITION_EVERY_MS = 1000
WANDER_M = 1.0
"""On each axis the error wanders within this, as that of a receiver with augmentation does."""
WANDER_STEP_M = 0.1
NOISE_M = 0.05
POSITION_WITHIN_M = 1.5
CARRIER_NOISE_M = 0.02
DOPPLER_NOISE_MPS = 0.05
REFLECTOR_MM = (20_000, 100_000)
"""How far a train runs before another surface reflects the signal, and a multipath error points another way."""


class Sky:
    """Where satellites are in view, and where the track lies under them."""

    def __init__(self, layout: Layout) -> None:
        self.lines = centre_lines(layout)
        self._tunnels: dict[str, list[tuple[int, int]]] = {}
        for tunnel in layout.tunnels:
            for span in tunnel.area:
                self._tunnels.setdefault(span.edge_id, []).append((span.low_mm, span.high_mm))

    def is_open_above(self, body: Body) -> bool:
        if not self._tunnels or not (tunnels := self._tunnels.get((front := body.extent.spans[-1]).edge)):
            return True
        offset_mm = front.high_mm if front.up else front.low_mm
        return not any(low <= offset_mm <= high for low, high in tunnels)


class Receiver:
    def __init__(self, sky: Sky, random: Random, tick_ms: int) -> None:
        self._sky = sky
        self._random = random
        self._ticks_apart = max(1, POSITION_EVERY_MS // tick_ms)
        self._ticks = 0
        self._wander = (random.uniform(-WANDER_M, WANDER_M) / 2, random.uniform(-WANDER_M, WANDER_M) / 2)
        self._last: Point | None = None
        self._multipath_m = 0.0
        self._bearing = random.uniform(0, 2 * pi)
        self._reflector_left_mm = 0.0
        self._travelled_mm = 0

    def read(self, body: Body, blind: bool, multipath_m: float, into: pb.SensorReading) -> None:
        if blind or not self._sky.is_open_above(body):
            self._last = None
            return
        into.gnss_speed_mps = body.speed_mps + DOPPLER_NOISE_MPS * (2 * self._random.random() - 1)
        into.gnss_speed_within_mps = DOPPLER_NOISE_MPS
        self._ticks += 1
        if self._ticks % self._ticks_apart == 0:
            self._place(body, multipath_m, into.gnss)

    def _place(self, body: Body, multipath_m: float, into: pb.GnssPosition) -> None:
        random, front = self._random.random, body.extent.spans[-1]
        line = self._sky.lines.get(front.edge)
        east_m, north_m = line.point_at(front.end.offset_mm / 1000) if line else (body.travelled_mm / 1000, 0.0)
        self._wander = self._wandered(self._wander[0]), self._wandered(self._wander[1])
        reflected = self._reflected(body, multipath_m) if multipath_m or self._multipath_m else (0.0, 0.0)
        into.east_m = east_m + self._wander[0] + reflected[0] + NOISE_M * (2 * random() - 1)
        into.north_m = north_m + self._wander[1] + reflected[1] + NOISE_M * (2 * random() - 1)
        into.within_m = POSITION_WITHIN_M
        into.unrolled = line is None
        if self._last:
            into.moved_east_m = east_m - self._last[0] + CARRIER_NOISE_M * (2 * random() - 1)
            into.moved_north_m = north_m - self._last[1] + CARRIER_NOISE_M * (2 * random() - 1)
        self._last = east_m, north_m

    def _wandered(self, error_m: float) -> float:
        moved_m = error_m + WANDER_STEP_M * (2 * self._random.random() - 1)
        return moved_m if -WANDER_M <= moved_m <= WANDER_M else error_m

    def _reflected(self, body: Body, multipath_m: float) -> Point:
        self._reflector_left_mm -= abs(body.travelled_mm - self._travelled_mm)
        self._travelled_mm = body.travelled_mm
        if multipath_m and (self._reflector_left_mm <= 0 or multipath_m != self._multipath_m):
            self._bearing += self._random.uniform(pi / 2, 3 * pi / 2)
            self._reflector_left_mm = self._random.uniform(*REFLECTOR_MM)
        self._multipath_m = multipath_m
        return abs(multipath_m) * sin(self._bearing), abs(multipath_m) * cos(self._bearing)
