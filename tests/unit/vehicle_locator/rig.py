"""One train on a chosen route: the simulator's sensors feed the locator's core, and the test knows the truth."""

from typing import NamedTuple

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.simulator.v1.simulator_pb2 import InjectFaultRequest
from rca_api.timetable.v1.rolling_stock_pb2 import LOCATOR_KIND_CLASSIC, LOCATOR_KIND_FUSED
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fix
from rca_core import Railway
from rca_simulator.body import Body
from rca_simulator.faults import Faults
from rca_simulator.sensors import Sensors
from rca_topology import Extent, Pose
from rca_topology.wire import read_pose
from rca_vehicle_locator.core import VehicleLocator

START = Pose("p0", 0, True)
START_MM = 100_000
ARITHMETIC = 1e-9
NO_RUN = Extent()


class Sample(NamedTuple):
    fix: Fix
    speed_mps: float
    acceleration_mps2: float
    error_m: float | None
    """From the front whose safe interval holds the truth, on to the truth; None if there is no such front."""

    @property
    def safe(self):
        fix = self.fix
        return (
            self.error_m is not None
            and abs(fix.speed_mps - self.speed_mps) <= fix.speed_bound_mps + ARITHMETIC
            and abs(fix.acceleration_mps2 - self.acceleration_mps2) <= fix.acceleration_bound_mps2 + ARITHMETIC
        )

    @property
    def bound_m(self):
        return max(self.fix.ahead_mm, self.fix.behind_mm) / 1000


def first_leg(course, options):
    return options[0]


class Rig:
    def __init__(
        self,
        layout,
        *,
        fused=True,
        seed=1,
        tick_ms=200,
        speed_mps=0.0,
        choose=first_leg,
        start=START,
        accuracy_m=1.0,
        position_lost=False,
    ):
        self.configuration = configuration = Configuration(layout=layout)
        configuration.settings.seed, configuration.settings.tick_ms = seed, tick_ms
        configuration.settings.vehicle_locator.balise_accuracy_mm = round(accuracy_m * 1000)
        train = configuration.trains.add(id="T")
        train.type.locator = LOCATOR_KIND_FUSED if fused else LOCATOR_KIND_CLASSIC
        train.type.acceleration_mps2 = train.type.deceleration_mps2 = 1.0
        railway = Railway(configuration)
        self.network, self.tick_s, self.now_ms = railway.network, tick_ms / 1000, 0
        self._tick_ms = tick_ms
        self.route = self.network.ahead(start, 10**10, choose)
        self.core = VehicleLocator(configuration)
        self.tamper = lambda reading: None
        self._at_mm = float(START_MM)
        self.body = Body("T", self.route.part(START_MM - 20_000, START_MM), self.network, speed_mps)
        self._faults = Faults()
        self._sensors = Sensors(railway, configuration.settings, self._faults)
        self._sensors.fit(train, position_lost=position_lost)
        self.last = self._sample()

    @property
    def run_m(self):
        return self.body.travelled_mm / 1000

    @property
    def left_m(self):
        return (self.route.length_mm - self._at_mm) / 1000

    def fail(self, kind, value=None, for_s=None):
        duration_ms = None if for_s is None else round(for_s * 1000)
        self._faults.begin(
            InjectFaultRequest(kind=kind, target_id="T", value=value, duration_ms=duration_ms), self.now_ms
        )

    def step(self, acceleration_mps2=0.0):
        """One tick. A train that slows to a stand stays there until the next."""
        body, before_mm = self.body, int(self._at_mm)
        before_mps, after_mps = body.speed_mps, body.speed_mps + acceleration_mps2 * self.tick_s
        if before_mps * after_mps < 0:
            after_mps, run_m = 0.0, -(before_mps**2) / (2 * acceleration_mps2)
        else:
            run_m = (before_mps + after_mps) / 2 * self.tick_s
        self._at_mm += run_m * 1000
        at_mm = int(self._at_mm)
        body.speed_mps, body.acceleration_mps2 = after_mps, (after_mps - before_mps) / self.tick_s
        body.travelled_mm += at_mm - before_mm
        self._move_front(before_mm, at_mm)
        self.now_ms += self._tick_ms
        self._faults.expire(self.now_ms)
        self.last = self._sample()
        return self.last

    def cruise(self, distance_m, speed_mps):
        """Runs a distance, at a speed or on the way to it."""
        end_m, samples = self.run_m + distance_m, []
        while self.run_m < end_m:
            samples.append(self.step(min(max((speed_mps - self.body.speed_mps) / self.tick_s, -0.8), 0.8)))
        return samples

    def stop(self):
        samples = []
        while self.body.speed_mps:
            samples.append(self.step(-0.8 if self.body.speed_mps > 0 else 0.8))
        return [*samples, self.step(), self.step()]

    def _move_front(self, before_mm, at_mm):
        """The sensors look only at a train's front, so the track that it swept stands for its body."""
        body = self.body
        if at_mm > before_mm:
            body.extent = body.front_run = self.route.part(before_mm, at_mm)
        elif at_mm < before_mm:
            body.extent, body.front_run = (
                self.route.part(at_mm - 1000, at_mm),
                self.route.part(at_mm, before_mm).turned(),
            )
        else:
            body.front_run = NO_RUN

    def _sample(self):
        readings = SensorReadings(time_ms=self.now_ms)
        self._sensors.read(self.body, reading := readings.readings.add())
        self.tamper(reading)
        fix = self.core.handle(readings)[0].fixes[0]
        return Sample(fix, self.body.speed_mps, self.body.acceleration_mps2, self._error_m(fix))

    def _error_m(self, fix):
        truth, fronts = self.body.extent.end, [read_pose(front) for front in fix.fronts[:]]
        for front in fronts:
            if front.edge == truth.edge and front.up == truth.up:
                error_mm = (truth.offset_mm - front.offset_mm) * (1 if front.up else -1)
                if -fix.behind_mm <= error_mm <= fix.ahead_mm:
                    return error_mm / 1000
        for front in fronts:
            if (ahead_mm := self.network.distance(front, truth, fix.ahead_mm)) is not None:
                return ahead_mm / 1000
            if (behind_mm := self.network.distance(truth, front, fix.behind_mm)) is not None:
                return -behind_mm / 1000
        return None
