"""Random journals, physically possible or not, on layouts with points, slips and loops."""

import os
import pickle
import random

import pytest
from tests.unit.track_status.bench import FORK, LINE, MODES, Bench, metres

from rca_api.object_controller.v1 import object_controller_pb2 as controller
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology import Pose, Span
from rca_topology.wire import read_extent, write_pose, write_spans
from rca_track_status.bulletin import Bulletin
from rca_track_status.hl3.view import Event

SEEDS = range(2000 if os.environ.get("RCA_LONG") else 6)

LOOPS = """
defaults: {vss_length_m: 60, ttd_length_m: 200}
nodes:
  - {id: W, kind: border}
  - {id: P, toe: ring1, left: ring3, right: entry}
  - {id: X, kind: double-slip, side_a: [ring1, stub], side_b: [ring2, spur]}
  - {id: Q, toe: spur, left: balloon1, right: balloon2}
edges:
  - {id: entry, from: W, to: P, length_m: 300}
  - {id: ring1, from: P, to: X, length_m: 250}
  - {id: ring2, from: X, to: M, length_m: 200}
  - {id: ring3, from: P, to: M, length_m: 150}
  - {id: stub, from: S, to: X, length_m: 120}
  - {id: spur, from: X, to: Q, length_m: 130}
  - {id: balloon1, from: Q, to: N, length_m: 140}
  - {id: balloon2, from: Q, to: N, length_m: 160}
"""
LAYOUTS = {
    "line": LINE,
    "fork": FORK,
    "loops": LOOPS,
    "bare-loops": LOOPS.replace("ttd_length_m: 200", "train_detection: false"),
}
CASES = [(name, mode) for name in LAYOUTS for mode in MODES if mode == "moving-block" or name != "bare-loops"]
SHORT_TIMERS = {
    "mute_s": 12,
    "disconnect_propagation_s": 6,
    "ghost_propagation_s": 4,
    "integrity_loss_propagation_s": 7,
}


class Chaos:
    """Trains that mostly run on, and events that have little to do with them."""

    def __init__(self, layout, mode, seed):
        self.random = random.Random(seed)
        switches = {name: self.random.random() < 0.5 for name in ("stop_propagation_at_free_ttd", "release_passed_vss")}
        self.bench = Bench(LAYOUTS[layout], mode, free=seed % 3 > 0, **SHORT_TIMERS, **switches)
        self.network = self.bench.railway.network
        self.trains = {}

    def step(self):
        actions = [self.drive, self.authorise, self.detect, self.wait, self.control, self.finish, self.dispatch]
        self.random.choices(actions, [10, 3, 6, 5, 1, 0.5, 1])[0]()

    def anywhere(self):
        edge = self.random.choice(list(self.network.edges.values()))
        offset = self.random.choice([0, edge.length_mm, self.random.randint(0, edge.length_mm)])
        return Pose(edge.id, offset, self.random.random() < 0.5)

    def ahead(self, pose, most_m):
        return self.network.ahead(pose, self.random.randint(0, most_m) * 1000, lambda _, legs: self.random.choice(legs))

    def drive(self):
        name, chance = self.random.choice("PQRU"), self.random.random()
        front, length = self.trains.get(name) or (self.anywhere(), 80)
        if chance < 0.02:
            front = self.anywhere()
        elif chance < 0.05:
            front = self.ahead(front.turned(), length).end
        elif chance < 0.07:
            front = self.ahead(front.turned(), 150).end.turned()
        elif chance < 0.11:
            length = self.random.choice([30, 80, 400])
        else:
            front = self.ahead(front, 120).end
        self.trains[name] = front, length
        if self.random.random() < 0.7:
            self.bench.occupy(*self.bench.railway.ttds.touching(self.network.behind(front, 1000)))
        self.bench.report(
            name,
            front.offset_mm / 1000,
            front.edge,
            up=front.up,
            length=length,
            doubt=self.random.choice([0, 3, 40]),
            integrity=self.random.choices(["confirmed", None, "lost"], [10, 2, 1])[0],
            kind="unfitted" if name == "U" else "integrity",
            age=self.random.choice([0, 0, 0, 2]),
            **({"holds": 0} if self.random.random() < 0.2 else {}),
        )

    def authorise(self):
        if self.bench.trains:
            name = self.random.choice(list(self.bench.trains))
            location = read_extent(self.bench.trains[name].extent)
            pieces = metres(location + self.ahead(location.end, 900)) if self.random.random() < 0.9 else []
            self.bench.authorise(name, *pieces, on_sight=self.random.random() < 0.3)

    def detect(self):
        if ttds := list(self.bench.railway.ttds):
            self.bench.send(controller.TtdStatus(ttd_id=self.random.choice(ttds), free=self.random.random() < 0.7))

    def wait(self):
        self.bench.wait(self.random.choice([0.2, 1, 1, 5]))

    def control(self):
        if self.random.random() < 0.1:
            self.bench.send(controller.LifeSign())
        elif blades := self.bench.configuration.layout.blades:
            self.bench.lie(self.random.choice(blades).id, self.random.choice(["left", "right", "unspecified"]))

    def finish(self):
        self.random.choice([self.bench.end_mission, self.bench.hand_over])(self.random.choice("PQRU"))

    def dispatch(self):
        track = write_spans(self.ahead(self.anywhere(), 400))
        area_id = self.random.choice(["", "x", "y", *self.bench.areas])
        request = self.random.choice(
            [
                pb.InitialiseTrackRequest(),
                pb.CreateUnknownAreaRequest(area=pb.UnknownArea(id=area_id, area=track, sweepable=area_id == "x")),
                pb.ExtendUnknownAreaRequest(area_id=area_id, track=track),
                pb.ClearUnknownAreaRequest(area_id=area_id),
                pb.ClearUnknownAreaRequest(track=track),
                pb.OverrideTtdRequest(
                    ttd_id=self.random.choice(["", *self.bench.railway.ttds]), overridden=area_id != ""
                ),
                pb.EnterTrainPositionRequest(train_id=self.random.choice("PQRU"), track=track),
            ]
        )
        self.bench.command(request, self.bench.command(request).request_id)


@pytest.fixture
def bounded(monkeypatch):
    """Turns a machine that does not settle from a hang into a failure."""
    section = Bulletin.section

    def counting(bulletin, status):
        assert len(bulletin._sections) < 2000, "the machine does not settle"
        section(bulletin, status)

    monkeypatch.setattr(Bulletin, "section", counting)


@pytest.mark.parametrize("layout", ["line", "fork", "loops"])
def test_the_machine_always_settles_where_no_rule_holds_on_any_vss(layout, bounded):
    """The machine looks only at what an event touches. This looks at every VSS."""
    for seed in SEEDS:
        chaos = Chaos(layout, "hl3", seed)
        machine = chaos.bench.core._separation._machine
        for _ in range(250):
            chaos.step()
            machine._view.event, machine._view.entered, machine._view.jumped = Event(), (), ()
            holding = {vss.id: entry.rule for vss in machine.vss.values() if (entry := machine._first_that_holds(vss))}
            assert not holding, seed


@pytest.mark.parametrize(("layout", "mode"), CASES)
def test_the_updates_add_up_to_a_consistent_state(layout, mode):
    for seed in SEEDS:
        chaos = Chaos(layout, mode, seed)
        bench = chaos.bench
        for step in range(200):
            chaos.step()
            for train in bench.trains.values():
                extent = read_extent(train.extent)
                assert extent, seed
                assert chaos.network.is_contiguous(extent), seed
            if step % 10 == 9:
                bench.wait(0)
                assert_consistent(bench, seed)


def assert_consistent(bench, seed):
    state = bench.core.state()
    assert {train.train_id: train for train in state.trains} == bench.trains, seed
    assert {area.id: area for area in state.unknown_areas} == bench.areas, seed
    meanings = {rule.name: rule.meaning for rule in state.rules}
    for status in state.sections:
        published = bench.sections[status.section_id]
        assert (status.state, status.train_ids) == (published.state, published.train_ids), seed
        assert all(bench.trains[name].connected for name in status.train_ids), seed
        if status.state == pb.SECTION_STATE_OCCUPIED:
            assert [bench.trains[name].integer for name in status.train_ids] == [True], seed
        if status.state != pb.SECTION_STATE_UNKNOWN:
            assert meanings[status.rule], seed
            assert bool(status.train_ids) == (status.state != pb.SECTION_STATE_FREE), seed


@pytest.mark.parametrize("mode", MODES)
def test_a_core_restored_from_a_snapshot_goes_on_as_the_original(mode):
    original, restored = Chaos("loops", mode, 1), Chaos("loops", mode, 1)
    for step in range(300):
        original.step()
        restored.step()
        if step % 50 == 0:
            restored.bench.core = pickle.loads(pickle.dumps(restored.bench.core))
    assert original.bench.updates == restored.bench.updates


@pytest.mark.parametrize("mode", MODES)
def test_nonsense_changes_nothing(mode):
    bench = Bench(LINE, mode).bring_in()
    before = bench.core.state()
    sound = {
        "train_id": "T",
        "time_ms": bench.now_ms,
        "front": write_pose(Pose("e", 400_000, True)),
        "length_mm": 100_000,
    }
    flaws = [
        {"train_id": ""},
        {"front": write_pose(Pose("nowhere", 0, True))},
        {"front": write_pose(Pose("e", 3_000_001, True))},
        {"length_mm": 0},
        {"length_mm": 2**62},
        {"ahead_mm": -1},
        {"behind_mm": -1},
        {"speed_mps": float("nan")},
    ]
    for entry in (
        onboard.PositionReports(reports=[onboard.PositionReport(**sound | flaw) for flaw in flaws]),
        onboard.EndOfMission(train_id="nobody"),
        onboard.TrainHandedOver(train_id="nobody"),
        controller.TtdStatus(ttd_id="nowhere"),
        controller.ElementStatus(element_id="nothing", lie=1),
        safety.Authority(train_id="nobody", extent=write_spans([Span("e", 0, 1)])),
        safety.Authority(train_id="T", number=9, extent=write_spans([Span("nowhere", 0, 1)])),
        safety.Authority(train_id="T", number=9, extent=write_spans([Span("e", 9, 1)])),
    ):
        assert bench.send(entry) == []
    assert bench.core.state() == before
