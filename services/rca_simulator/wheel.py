"""A train's measuring wheel, and the slip monitor that compares it with the other axles."""

from math import tanh
from random import Random

from rca_api.simulator.v1 import sensors_pb2 as pb
from rca_simulator.body import Body

DIAMETER_ERROR = 0.01
SPEED_NOISE_MPS = 0.003
CREEP = 0.0005
"""How much faster a gripping wheel turns under hard traction, and slower under hard braking."""
CREEP_LAG_S = 5.0
SLIP_SHOWN_FROM = 0.002
SLIP_MONITOR_GAIN = (0.75, 1.35)
"""The other axles slip too, so the monitor's figure is only roughly right."""
WILDEST_SPIN = 100.0


class Wheel:
    def __init__(self, random: Random, tick_s: float) -> None:
        self._random = random
        self._lag = min(1.0, tick_s / CREEP_LAG_S)
        self._scale = 1 + random.uniform(-DIAMETER_ERROR, DIAMETER_ERROR)
        self._monitor_gain = random.uniform(*SLIP_MONITOR_GAIN)
        self._creep = 0.0
        self._ratio = self._scale
        self._travelled_mm = 0
        self.odometer_mm = 0.0

    def read(self, body: Body, fault_percent: float, into: pb.SensorReading) -> None:
        self._creep += self._lag * (CREEP * tanh(body.acceleration_mps2) - self._creep)
        slip = min(max(self._creep + fault_percent / 100, -1.0), WILDEST_SPIN) if fault_percent else self._creep
        self._ratio = self._scale * (1 + slip)
        self.odometer_mm += (body.travelled_mm - self._travelled_mm) * self._ratio
        self._travelled_mm = body.travelled_mm
        speed_mps = body.speed_mps * self._ratio
        noise_mps = SPEED_NOISE_MPS if abs(speed_mps) > SPEED_NOISE_MPS else 0.0
        into.odometer_mm = round(self.odometer_mm)
        into.wheel_speed_mps = speed_mps + noise_mps * (2 * self._random.random() - 1)
        if abs(slip) > SLIP_SHOWN_FROM:
            into.slip = slip * self._monitor_gain

    def odometer_before(self, run_mm: float) -> int:
        """What the odometer showed in this tick, a true distance ago."""
        return round(self.odometer_mm - run_mm * self._ratio)
