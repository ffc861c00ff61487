"""What a train's localisation sensors measure. Every error is bounded, and drawn from the run's seed."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.simulator.v1 import sensors_pb2 as pb
from rca_api.simulator.v1.simulator_pb2 import (
    FAULT_KIND_ACCELEROMETER_BIAS,
    FAULT_KIND_BALISE_MISSED,
    FAULT_KIND_GNSS_MULTIPATH,
    FAULT_KIND_GNSS_OUTAGE,
    FAULT_KIND_WHEEL_SLIP,
)
from rca_api.timetable.v1.rolling_stock_pb2 import LOCATOR_KIND_CLASSIC
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import DIRECTION_DOWN, DIRECTION_UP
from rca_core import Railway
from rca_simulator.body import Body
from rca_simulator.faults import Faults
from rca_simulator.gnss import Receiver, Sky
from rca_simulator.wheel import Wheel
from rca_topology import Extent, Pose
from rca_topology.wire import write_pose

ACCELEROMETER_BIAS_MPS2 = 0.015
ACCELEROMETER_NOISE_MPS2 = 0.01
BALISE_SCATTER = 0.06
"""The standard deviation of a slow train's balise reading, as a share of the balise accuracy."""
SCATTER_DOUBLES_AT_MPS = 40.0


@dataclass(slots=True)
class Fitted:
    """One train's sensors."""

    random: Random
    wheel: Wheel
    receiver: Receiver | None
    """None with the classic locator, which has no accelerometer either."""
    bias_mps2: float
    stored: bool
    """Whether the stored position is still to be given."""
    read_at_mm: int = 0
    next_balise_mm: int = 0
    """Distances travelled: at the last reading, and before which a train that goes forwards passes no balise."""


class Sensors:
    """The sensors of all trains."""

    def __init__(self, railway: Railway, settings: Settings, faults: Faults) -> None:
        self._seed = settings.seed
        self._tick_ms = settings.tick_ms
        self._accuracy_mm = settings.vehicle_locator.balise_accuracy_mm
        self._network = railway.network
        self._faults = faults
        self._sky = Sky(railway.layout)
        self._trains: dict[str, Fitted] = {}
        self._balises: dict[str, tuple[list[int], list[str]]] = {}
        for balise in sorted(railway.layout.balises, key=lambda balise: balise.pose.offset_mm):
            offsets_mm, ids = self._balises.setdefault(balise.pose.edge_id, ([], []))
            offsets_mm.append(balise.pose.offset_mm)
            ids.append(balise.id)

    def fit(self, train: Train, *, position_lost: bool = False) -> None:
        """A train has appeared. One whose stored position is lost has no `stored_front` in its first reading."""
        random = Random(f"{self._seed}/{train.id}")
        wheel = Wheel(random, self._tick_ms / 1000)
        receiver = None if train.type.locator == LOCATOR_KIND_CLASSIC else Receiver(self._sky, random, self._tick_ms)
        bias_mps2 = ACCELEROMETER_BIAS_MPS2 * random.uniform(-1, 1)
        self._trains[train.id] = Fitted(random, wheel, receiver, bias_mps2, stored=not position_lost)

    def remove(self, train_id: str) -> None:
        """A train is gone."""
        del self._trains[train_id]

    def read(self, body: Body, into: pb.SensorReading) -> None:
        """Called each tick after the train has moved, and first on the tick on which it appears."""
        into.train_id = name = body.id
        train = self._trains[name]
        if train.stored:
            train.stored = False
            front = body.extent.spans[-1]
            short_mm = min(abs(round(self._misplacement_mm(train, 0))), front.length_mm)
            into.stored_front.CopyFrom(write_pose(front.part(0, front.length_mm - short_mm).end))
        if not (body.speed_mps or body.acceleration_mps2 or body.front_run):
            into.odometer_mm = round(train.wheel.odometer_mm)
            return
        slip_percent = wrong_mps2 = multipath_m = 0.0
        blind = False
        if faults := self._faults:
            slip_percent = faults.value(FAULT_KIND_WHEEL_SLIP, name) or 0.0
            wrong_mps2 = faults.value(FAULT_KIND_ACCELEROMETER_BIAS, name) or 0.0
            multipath_m = faults.value(FAULT_KIND_GNSS_MULTIPATH, name) or 0.0
            blind = faults.has(FAULT_KIND_GNSS_OUTAGE, name)
        train.wheel.read(body, slip_percent, into)
        if not train.read_at_mm < body.travelled_mm < train.next_balise_mm:
            self._read_balises(train, body, into)
            train.next_balise_mm = body.travelled_mm + self._room_mm(body.extent.end)
        train.read_at_mm = body.travelled_mm
        if train.receiver:
            noise_mps2 = ACCELEROMETER_NOISE_MPS2 * (2 * train.random.random() - 1)
            into.acceleration_mps2 = body.acceleration_mps2 + (train.bias_mps2 + wrong_mps2) + noise_mps2
            train.receiver.read(body, blind, multipath_m, into)

    def _room_mm(self, front: Pose) -> int:
        """From a front to the next balise, or else to the end of its edge."""
        offsets_mm, _ = self._balises.get(front.edge, ([], []))
        rest = self._network.rest_of_edge(front)
        ahead_mm = offsets_mm[bisect_left(offsets_mm, rest.low_mm) : bisect_right(offsets_mm, rest.high_mm)]
        return rest.along(ahead_mm[0 if front.up else -1]) if ahead_mm else rest.length_mm

    def _read_balises(self, train: Fitted, body: Body, into: pb.SensorReading) -> None:
        if self._faults.has(FAULT_KIND_BALISE_MISSED, body.id):
            return
        for balise_id, up, since_mm in self._passed(body.front_run):
            forward = body.speed_mps > 0 if body.speed_mps else body.front_run.end == body.extent.end
            run_mm = (since_mm if forward else -since_mm) + self._misplacement_mm(train, body.speed_mps)
            direction = DIRECTION_UP if up == forward else DIRECTION_DOWN
            into.balises.add(balise_id=balise_id, direction=direction, odometer_mm=train.wheel.odometer_before(run_mm))

    def _passed(self, run: Extent) -> Iterator[tuple[str, bool, int]]:
        """Each balise on a run, whether it was passed upwards, and the distance from it to the run's end."""
        left_mm = run.length_mm
        for span in run.spans:
            if on_edge := self._balises.get(span.edge):
                offsets_mm, ids = on_edge
                found = range(bisect_left(offsets_mm, span.low_mm), bisect_right(offsets_mm, span.high_mm))
                for index in found if span.up else reversed(found):
                    if (since_mm := left_mm - span.along(offsets_mm[index])) < run.length_mm:
                        yield ids[index], span.up, since_mm
            left_mm -= span.high_mm - span.low_mm

    def _misplacement_mm(self, train: Fitted, speed_mps: float) -> float:
        share = train.random.gauss(0, BALISE_SCATTER * (1 + abs(speed_mps) / SCATTER_DOUBLES_AT_MPS))
        return self._accuracy_mm * min(max(share, -1.0), 1.0)
