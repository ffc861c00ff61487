"""Trains on a line with faults, against the truth: no vehicle is ever on track shown free outside its own authority.

The trains get authorities whatever lies ahead, and stop short of what is really in their way.
"""

import os
import random
from collections import deque
from dataclasses import dataclass, field

import pytest
from tests.unit.track_status.bench import MODES, Bench, track

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology import subtract
from rca_topology.wire import read_spans

SEEDS = range(500 if os.environ.get("RCA_LONG") else 4)
END_M = 3000
LINE = f"""
edges: [{{id: e, from: W, to: E, length_m: {END_M}}}]
defaults: {{ttd_length_m: 500, vss_length_m: 50}}
"""
BARE_LINE = LINE.replace("ttd_length_m: 500", "train_detection: false")


@dataclass
class Vehicle:
    name: str
    front_m: float
    length_m: float
    kind: str = "integrity"
    data_length_m: float = 0
    on_mission: bool = False
    end_m: float = 0
    silent_s: int = 0
    lost_s: int = 0
    delay_s: int = 0
    outbox: deque = field(default_factory=deque)

    @property
    def rear_m(self):
        return self.front_m - self.length_m


class World:
    def __init__(self, layout, mode, seed):
        self.random = random.Random(seed)
        self.bench = Bench(layout, mode, mute_s=8, disconnect_propagation_s=20, integrity_loss_propagation_s=20)
        kinds = ["integrity"] * 4 + ["plain"] + ["unfitted"] * (layout == LINE)
        self.trains = [Vehicle(f"T{n}", 1450 - 550 * n, 120, self.random.choice(kinds), 120, True) for n in range(3)]
        self.wagons = []
        """Each has the name of the train that lost it, within whose location or authority it may still be."""
        self.faulty_s = dict.fromkeys(self.bench.railway.ttds, 0)
        for train in self.trains:
            self.transmit(train, 0, starting=True)
        self.detect()

    def second(self):
        self.bench.wait(1)
        speeds = [self.drive(train) for train in self.trains]
        if detect_first := self.random.random() < 0.5:
            self.detect()
        for train, speed in zip(self.trains, speeds, strict=True):
            self.disturb(train)
            self.transmit(train, speed)
        if not detect_first:
            self.detect()
        for train in self.trains:
            self.authorise(train)

    def drive(self, train):
        in_the_way = [other.rear_m - 8 for other in self.trains + self.wagons if other.front_m > train.front_m]
        run_m = max(0, min(train.front_m + self.random.randint(5, 30), train.end_m - 6, *in_the_way) - train.front_m)
        train.front_m += run_m
        return run_m

    def disturb(self, train):
        train.silent_s, train.lost_s, chance = train.silent_s - 1, train.lost_s - 1, self.random.random() * 100
        if train.kind == "unfitted":
            return
        if chance < 2:
            train.silent_s = self.random.randint(3, 40)
        elif chance < 3.5:
            train.lost_s = self.random.randint(1, 30)
        elif chance < 5:
            train.delay_s = self.random.choice([0, 0, 3])
        elif chance < 5.7 and train.length_m > 40:
            train.length_m -= 40
            self.wagons.append(Vehicle(train.name, train.rear_m, 40))
        elif chance < 12:
            train.data_length_m = train.length_m
        elif chance < 12.5 and train.on_mission and train.silent_s < 0 and not train.outbox:
            self.transmit(train, 0)
            if not train.outbox:
                train.on_mission, train.end_m = False, 0
                self.bench.end_mission(train.name)
        elif chance < 25:
            train.on_mission = True

    def transmit(self, train, speed, starting=False):
        if train.on_mission and train.silent_s <= 0 and (starting or train.kind != "unfitted"):
            whole = train.lost_s <= 0 and train.data_length_m == train.length_m
            integrity = self.random.choice(["confirmed", "confirmed", None]) if whole else "lost"
            data = {"length": train.data_length_m, "integrity": integrity, "speed": speed, "kind": train.kind}
            train.outbox.append((self.bench.now_ms / 1000, train.front_m + self.random.randint(-3, 3), data))
        while train.outbox and (age := self.bench.now_ms / 1000 - train.outbox[0][0]) >= train.delay_s:
            _, front_m, data = train.outbox.popleft()
            self.bench.report(train.name, front_m, doubt=3, age=age, **data)

    def detect(self):
        ttds = self.bench.railway.ttds
        taken = ttds.touching(track(*(("e", each.rear_m, each.front_m) for each in self.trains + self.wagons)))
        for ttd in self.faulty_s:
            self.faulty_s[ttd] = self.random.randint(5, 40) if self.random.random() < 0.002 else self.faulty_s[ttd] - 1
        self.bench.occupy(*(ttd for ttd in ttds if ttd in taken or self.faulty_s[ttd] > 0))
        self.bench.free(*(ttd for ttd in ttds if ttd not in taken and self.faulty_s[ttd] <= 0))

    def authorise(self, train):
        known = self.bench.trains.get(train.name)
        if known and known.connected and train.on_mission and train.end_m < min(train.front_m + 200, END_M):
            train.end_m = min(END_M, (train.front_m + 400) // 50 * 50)
            start_m = known.extent[0].low_mm / 1000
            self.bench.authorise(train.name, ("e", start_m, train.end_m), on_sight=self.random.random() < 0.3)

    def on_free_track(self):
        bench = self.bench
        sections = (name for name, status in bench.sections.items() if status.state != pb.SECTION_STATE_FREE)
        shown = [span for name in sections for span in bench.railway.sections[name]]
        shown += [span for area in bench.areas.values() for span in read_spans(area.area)]
        for vehicle in self.trains + self.wagons:
            own = []
            if train := bench.trains.get(vehicle.name):
                end_m = next(each.end_m for each in self.trains if each.name == vehicle.name)
                own = read_spans(train.extent)
                own += track(("e", own[0].low_mm / 1000, end_m)) if end_m else []
            if exposed := subtract(track(("e", vehicle.rear_m, vehicle.front_m)), shown + own):
                yield vehicle.name, exposed


@pytest.mark.covers("REQ-7")
@pytest.mark.parametrize(
    ("layout", "mode"), [*((LINE, mode) for mode in MODES), (BARE_LINE, "moving-block")], ids=[*MODES, "no-detection"]
)
def test_no_vehicle_is_on_track_shown_free_outside_its_own_authority(layout, mode):
    for seed in SEEDS:
        world = World(layout, mode, seed)
        for second in range(120):
            world.second()
            assert not list(world.on_free_track()), (seed, second)
        assert max(train.front_m for train in world.trains) > 1500
