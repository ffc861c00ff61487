"""A core that is restored gives what one that never stopped gives, and no other bytes open."""

import importlib
import os
import pickle
import sys
import threading
import zlib
from pathlib import Path

import pytest
from tests.railways import example
from tests.unit.runtime.toy_railway import Keepsake, SafetyLogic, Simulator, configuration

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_lab.judge import Judge
from rca_runtime.in_process import run_in_process
from rca_runtime.registry import all_cores
from rca_runtime.snapshot import SnapshotError, code_of, from_bytes, read_header, to_bytes
from rca_scenario.build import build

LONG = os.environ.get("RCA_LONG") == "1"
SAMPLE = Path(__file__).parents[2] / "data" / "snapshots" / "format-1.snapshot"
RUNS = [("demo", "hl3"), ("demo", "moving-block")]
LONG_RUNS = [("demo", "ttd"), ("yard", "hl3"), ("commuter", "hl3"), ("commuter", "moving-block")]


class Twins(Judge):
    """Beside the run, a second set of cores follows the journal, and is replaced by its snapshots again and again."""

    def __init__(self, run, every):
        super().__init__(run)
        self.steady = [kind(run.configuration) for kind in all_cores().values()]
        self.restored = [kind(run.configuration) for kind in all_cores().values()]
        self.every, self.ticks, self.outputs = every, 0, 0

    def finished(self):
        return super().finished() or (self.ticks > 180 and not LONG)

    def observe(self, entry):
        super().observe(entry)
        if isinstance(entry, Tick):
            self.ticks += 1
            if self.ticks % self.every == 0:
                self.restored = [from_bytes(to_bytes(core)) for core in self.restored]
                assert [core.state() for core in self.restored] == [core.state() for core in self.steady]
        for steady, restored in zip(self.steady, self.restored, strict=True):
            if type(entry) in steady.handlers and not isinstance(entry, GroundTruth):
                expected = steady.handle(entry)
                assert restored.handle(entry) == expected, f"{type(steady).__name__}, after {self.ticks} ticks"
                self.outputs += len(expected)


@pytest.mark.parametrize(("name", "mode"), RUNS + LONG_RUNS * LONG)
def test_every_restored_core_goes_on_as_if_it_had_never_stopped(name, mode):
    run = build(example(name, mode=mode, tick_s=1))
    run_in_process(run, twins := Twins(run, every=13))
    assert twins.ticks > 10 * twins.every
    assert twins.outputs > twins.ticks


def test_lambdas_and_parts_of_messages_are_kept():
    core = Simulator(configuration())
    core.vehicles = GroundTruth(vehicles=[{"id": "T1"}]).vehicles
    core.later = lambda ms=5: core.now_ms + ms
    restored = from_bytes(to_bytes(core))
    restored.now_ms = 100
    assert ([vehicle.id for vehicle in restored.vehicles], restored.later()) == (["T1"], 105)


def test_state_that_cannot_be_stored_is_named():
    core = Simulator(configuration())
    core.lock = threading.Lock()
    with pytest.raises(SnapshotError, match=r"Simulator cannot be stored: .*lock"):
        to_bytes(core)


def test_nothing_runs_unless_the_seal_holds(tmp_path):
    class Payload:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    genuine = to_bytes(Simulator(configuration()), b"key")
    other_body = b"\n".join([*genuine.split(b"\n", 3)[:3], zlib.compress(pickle.dumps(Payload()))])
    for snapshot, key in ((other_body, b"key"), (genuine, b"another key"), (genuine[:-1], b"key")):
        with pytest.raises(SnapshotError, match="damaged, or was sealed with another key"):
            from_bytes(snapshot, key)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("snapshot", [b"", b"rca-snapshot/2\n{}\n\n", b"\x80\x05N."])
def test_another_format_is_refused(snapshot):
    with pytest.raises(SnapshotError, match="expected rca-snapshot/1"):
        from_bytes(snapshot)


def test_a_snapshot_of_another_core_is_refused():
    with pytest.raises(SnapshotError, match=r"holds a .*Simulator; expected a .*SafetyLogic"):
        from_bytes(to_bytes(Simulator(configuration())), kind=SafetyLogic)


def test_a_change_to_any_file_of_the_cores_package_retires_its_snapshots(tmp_path, monkeypatch):
    (package := tmp_path / "suppliers_core").mkdir()
    (package / "__init__.py").write_text("from rca_core import Core\nclass Own(Core):\n    def state(self): ...\n")
    (package / "rules.py").write_text("MARGIN_MM = 1\n")
    monkeypatch.syspath_prepend(tmp_path)
    kind = importlib.import_module("suppliers_core").Own
    snapshot = to_bytes(kind(configuration()))
    code_of.cache_clear()
    assert isinstance(from_bytes(snapshot), kind)

    (package / "rules.py").write_text("MARGIN_MM = 2\n")
    code_of.cache_clear()
    with pytest.raises(SnapshotError, match="other code wrote it"):
        from_bytes(snapshot)
    del sys.modules["suppliers_core"]


def test_the_stored_sample_of_format_1_opens():
    assert read_header(SAMPLE.read_bytes(), b"sample")["position"] == 3
    core = from_bytes(SAMPLE.read_bytes(), b"sample", Keepsake)
    assert (core.name, core.now_ms, core.ticks) == ("Süd", 200, [Tick(time_ms=0), Tick(time_ms=200)])
