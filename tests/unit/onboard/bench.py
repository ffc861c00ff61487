"""One train on a plain line, with the real simulator and onboard, and the test as the trackside.

Places are in metres from the line's start, the border West.
"""

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile, StoppingPoint
from rca_api.safety_logic.v1 import safety_logic_pb2 as trackside
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fix, Fixes
from rca_core import Railway
from rca_onboard.core import Onboard
from rca_runtime.in_process import InProcessHost
from rca_scenario.build import build
from rca_scenario.model.scenario import Scenario
from rca_simulator.core import Simulator
from rca_topology import Course, Extent
from rca_topology.wire import read_extent, write_pose, write_spans
from rca_vehicle_locator.core import VehicleLocator

TRAIN = "T1"
UNIT = {"length_m": 100, "max_speed_kmh": 160, "acceleration_mps2": 1.0, "deceleration_mps2": 0.8}
CLUG_TRAIN = {"length_m": 204, "brakes": {"braked_weight_percent": 153, "traction_cut_off_s": 5}}
FULL, ON_SIGHT = trackside.RESPONSIBILITY_FULL_SUPERVISION, trackside.RESPONSIBILITY_ON_SIGHT


class Bench:
    """Unless `real_locator` is set, fixes are the truth with the bounds `doubt_m` and `speed_bound_mps`."""

    def __init__(self, kind=None, train=None, edge=None, settings=None, stops=(), real_locator=False):
        """Each stop is its place and its fields in the timetable."""
        edge = {"id": "line", "from": "West", "to": "East", "length_m": 6000, "speed_kmh": 100, **(edge or {})}
        platforms = [
            {"id": f"S{index}", "track": {"edge": "line", "from_m": at_m - 20, "to_m": at_m}}
            for index, (at_m, _) in enumerate(stops)
        ]
        train = {"id": TRAIN, "type": "unit", "from": "West", "to": "East", "departure": 0, **(train or {})}
        calls = [{"at": f"S{index}", **fields} for index, (_, fields) in enumerate(stops)]
        scenario = {
            "format": "rca-scenario/1",
            "layout": {
                "nodes": [{"id": "West", "kind": "border"}, {"id": "East", "kind": "border"}],
                "edges": [edge],
                "platforms": platforms,
            },
            "train_types": [{"id": "unit", **UNIT, **(kind or {})}],
            "trains": [{**train, "stops": calls if train["to"] == "East" else calls[:-1]}],
            "settings": settings or {},
        }
        self.configuration = build(Scenario.model_validate(scenario)).configuration
        self.train = self.configuration.trains[0]
        self.tick_s = self.configuration.settings.tick_ms / 1000
        self.length_m = edge["length_m"]
        self.network = network = Railway(self.configuration).network
        self.path = Extent(network.span(Course(name, True)) for name in ("West.in", "line", "East.out"))
        self._border_mm = network.edges["West.in"].length_mm
        self._start_mm = self.path.distance_to(read_extent(self.train.start).start)
        self._stops_m = [at_m for at_m, _ in stops]
        self._real_locator = real_locator
        self.doubt_m = 0.5
        self.speed_bound_mps = 0.3
        self.life_signs = self.fixes = True
        self.number = 0
        self.log = []
        """(time in s, entry) for all that the onboard wrote; each report and order on its own."""
        self.trace = []
        """(time in s, front, speed): the truth at each tick."""
        self.front_m = self.speed_mps = self._truth = None
        cores = {"simulator": Simulator, "onboard": Onboard}
        self.host = InProcessHost(
            self.configuration, cores | ({"locator": VehicleLocator} if real_locator else {}), self._see
        )
        self.run(until=lambda: self.front_m is not None)
        self.send_journey(self._stops_m)

    @property
    def now_s(self):
        return self.host.now_ms / 1000

    @property
    def state(self):
        return self.host.cores["onboard"].state().trains[0]

    def entries(self, kind):
        return [entry for _, entry in self.log if isinstance(entry, kind)]

    def times_s(self, kind):
        return [time_s for time_s, entry in self.log if isinstance(entry, kind)]

    def passing_time_s(self, place_m):
        index = next(index for index, (_, front_m, _) in enumerate(self.trace) if front_m >= place_m)
        (before_s, before_m, _), (after_s, after_m, _) = self.trace[index - 1 : index + 1]
        return before_s + (after_s - before_s) * (place_m - before_m) / (after_m - before_m)

    def send_journey(self, stops_m):
        stops = [
            StoppingPoint(stop_index=index, at_mm=self._mm(at_m) - self._start_mm) for index, at_m in enumerate(stops_m)
        ]
        exit_mm = self._mm(self.length_m) - self._start_mm if self.train.exit_node_id else None
        path = write_spans(self.path.part(self._start_mm))
        self.host.publish(JourneyProfile(train_id=TRAIN, path=path, stops=stops, exit_mm=exit_mm))

    def authority(self, end_m=None, overlap_m=20, speeds=(), modes=(), **fields):
        """The next authority, with an open end if none is given. Steps are (where it ends, km/h or mode)."""
        self.number += 1
        start_mm = (
            self._mm(min(self.front_m, end_m if end_m is not None else self.front_m) - 5) - self.train.type.length_mm
        )
        end_mm = self.path.length_mm if end_m is None else self._mm(end_m)
        authority = {
            "train_id": TRAIN,
            "number": self.number,
            "time_ms": self.host.now_ms,
            "extent": write_spans(self.path.part(start_mm, end_mm)),
            "overlap": write_spans(self.path.part(end_mm, end_mm + round(1000 * overlap_m))),
            "speeds": [trackside.SpeedStep(end_mm=self._mm(to) - start_mm, speed_mps=kmh / 3.6) for to, kmh in speeds],
            "modes": [trackside.ModeStep(end_mm=self._mm(to) - start_mm, mode=mode) for to, mode in modes],
            "open_end": end_m is None,
        }
        return trackside.Authority(**authority | fields)

    def grant(self, *arguments, **fields):
        self.host.publish(self.authority(*arguments, **fields))

    def fail(self, kind, seconds=None, value=None):
        duration_ms = None if seconds is None else round(1000 * seconds)
        self.host.publish(
            simulator.InjectFaultRequest(kind=kind, target_id=TRAIN, duration_ms=duration_ms, value=value)
        )

    def tick(self):
        self.host.tick()
        if self._truth and self.fixes and not self._real_locator:
            self.host.publish(Fixes(time_ms=self.host.now_ms, fixes=[self.true_fix()]))
        if self.life_signs and self.host.now_ms % 1000 < 1000 * self.tick_s:
            self.host.publish(trackside.LifeSign())

    def true_fix(self):
        truth, doubt_mm = self._truth, round(1000 * self.doubt_m)
        return Fix(
            train_id=TRAIN,
            fronts=[write_pose(read_extent(truth.extent).end)],
            ahead_mm=doubt_mm,
            behind_mm=doubt_mm,
            travelled_mm=self._mm(self.front_m) - self._start_mm - self.train.type.length_mm,
            speed_mps=truth.speed_mps,
            speed_bound_mps=self.speed_bound_mps if truth.speed_mps else 0,
            acceleration_mps2=truth.acceleration_mps2,
            acceleration_bound_mps2=0.1,
        )

    def run(self, seconds=None, until=None, limit_s=3600):
        end_ms = self.host.now_ms + round(1000 * (limit_s if seconds is None else seconds))
        while self.host.now_ms < end_ms and not (until and until()):
            self.tick()
        assert not until or until(), f"still waiting at {self.front_m} m and {self.speed_mps} m/s"

    def run_to(self, place_m):
        self.run(until=lambda: self.front_m >= place_m)

    def run_to_rest(self, rest_s=3):
        """Until the train has stood for a while."""
        self.run(rest_s)
        ticks = round(rest_s / self.tick_s)
        self.run(until=lambda: not self.speed_mps and not any(speed for _, _, speed in self.trace[-ticks:]))

    def _mm(self, place_m):
        return self._border_mm + round(1000 * place_m)

    def _see(self, entry):
        if isinstance(entry, simulator.GroundTruth):
            self._truth = next((vehicle for vehicle in entry.vehicles if vehicle.id == TRAIN), None)
            if self._truth:
                self.front_m = (self.path.distance_to(read_extent(self._truth.extent).end) - self._border_mm) / 1000
                self.speed_mps = self._truth.speed_mps
                self.trace.append((entry.time_ms / 1000, self.front_m, self.speed_mps))
        elif isinstance(entry, pb.PositionReports):
            self.log += [(self.now_s, report) for report in entry.reports]
        elif isinstance(entry, pb.DriveOrders):
            self.log += [(self.now_s, order) for order in entry.orders]
        elif entry.DESCRIPTOR.file is pb.DESCRIPTOR:
            self.log.append((self.now_s, entry))
