"""Services and the broker are killed at random in a live run.

CI has a few kills on a short line. With RCA_LONG=1 the demo has 50, once in lockstep and once in real time, and
`pytest -s` shows how long each process took to come back.
"""

import asyncio
import os
import signal
import statistics
import time
from pathlib import Path
from random import Random

import pytest
from tests.system.processes import living_processes
from tests.unit.runtime.rig import eventually

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import SERVICES, commands
from rca_core.run import Run
from rca_lab.judge import Judge
from rca_runtime.broker import NAME as BROKER
from rca_runtime.live import LiveSystem
from rca_runtime.registry import all_cores
from rca_runtime.roles import written_by
from rca_runtime.waiting import first_of
from rca_scenario.build import build
from rca_scenario.load import load

LONG = os.environ.get("RCA_LONG") == "1"
SHORT_LINE = str(Path(__file__).with_name("short_line.yaml"))
BACK_WITHIN_S = 5


class Witness(Judge):
    def __init__(self, run):
        super().__init__(run)
        self.entries = []

    def observe(self, entry):
        super().observe(entry)
        self.entries.append(entry)


def check_decisions(run, entries):
    """Cores that never stop, fed with the journal, write just what is on it: nothing is missing or there twice."""
    times = [entry.time_ms for entry in entries if isinstance(entry, Tick)]
    assert times == list(range(times[0], times[-1] + 1, run.configuration.settings.tick_ms))
    given = [entry for entry in entries if type(entry) in commands()]
    planned = []
    for service, kind in all_cores().items():
        core, own = kind(run.configuration), set(written_by(service)) - commands().keys()
        made = [output for entry in entries if type(entry) in kind.handlers for output in core.handle(entry)]
        assert [entry for entry in entries if type(entry) in own] == [each for each in made if type(each) in own], (
            service
        )
        planned += [each for each in made if type(each) in commands()]
        if service == "simulator":
            truths = [[each for each in some if isinstance(each, GroundTruth)] for some in (entries, made)]
            assert truths[0] == truths[1]
    assert planned
    assert [entry for entry in given if entry in planned] == planned
    assert len({(type(entry), entry.request_id) for entry in given}) == len(given)


async def kill(system, name, random):
    """Returns the time until it has caught up, and answers again."""
    process = system.children.processes[name]
    pid = process.pid
    if name == BROKER and random.random() < 0.7:  # The server itself; otherwise its keeper.
        [pid] = [pid for pid, (parent, _) in living_processes().items() if parent == process.pid]
    connection, began = system.journal.link.connection, time.monotonic()
    os.kill(pid, signal.SIGKILL)
    while system.children.processes[name] is process or (
        name == BROKER and system.journal.link.connection is connection
    ):
        await asyncio.sleep(0.01)
    await (system.journal.end() if name == BROKER else system.peers.until_answering(name))
    return time.monotonic() - began


@pytest.mark.parametrize(
    ("scenario", "speed", "kills", "until_s"),
    [pytest.param(SHORT_LINE, None, 5, 25, id="short")]
    + [pytest.param("demo", None, 50, 540, id="lockstep"), pytest.param("demo", 1, 50, 540, id="paced")] * LONG,
)
async def test_no_kill_costs_a_violation_a_train_or_a_decision(monkeypatch, scenario, speed, kills, until_s):
    monkeypatch.setenv("RCA_SNAPSHOT_ENTRIES", "500" if kills == 50 else "10")
    monkeypatch.setenv("RCA_KEEP_S", "30" if kills == 50 else "5")
    random = Random(int(os.environ.get("RCA_SEED", "1")))
    victims = [BROKER, "safety-logic", "track-status", *random.choices([*SERVICES, BROKER], k=kills - 3)]
    random.shuffle(victims)
    run, back_s = build(load(scenario).scenario), []
    witness = Witness(run)

    async def kill_all():
        for number, name in enumerate(victims):
            while system.clock.now_ms < (number + 0.5) * until_s * 1000 / kills:
                await asyncio.sleep(random.uniform(0, 0.02))
            back_s.append(await kill(system, name, random))
        await asyncio.Event().wait()

    async with LiveSystem(run, witness.observe, speed=speed, patience_s=120) as system:
        await first_of(system.play(lambda: witness.finished() and len(back_s) == kills), kill_all())
        await system.watched(system.conductor.lockstep.settle(await system.journal.end()))
        assert system.children.restarts.total() == kills
        kept = await system.journal.end() - await system.journal.beginning() + 1
    result = witness.result().as_json()
    print(
        f"\n{kills} kills, {victims.count(BROKER)} of the broker: back in {statistics.median(back_s):.1f} s at the "
        f"median and {max(back_s):.1f} s at most; {kept:,} of {len(witness.entries):,} entries kept; "
        f"mean delay {result['mean_delay_s']} s"
    )
    assert result["violations"] == []
    assert result["trains_arrived"] == result["trains_planned"]
    check_decisions(run, witness.entries)
    if kills == 50:
        assert max(back_s) < BACK_WITHIN_S


async def test_of_two_copies_one_is_killed_and_the_run_does_not_wait_for_it():
    run, service = Run(build(load(SHORT_LINE).scenario).configuration), "object-controller"
    async with LiveSystem(run, lambda entry: None, services=[service], copies=2) as system:
        first = system.children.processes[service]
        first.kill()
        await eventually(lambda: system.children.processes[service] is not first)
        os.kill((again := system.children.processes[service]).pid, signal.SIGSTOP)
        await system.play(lambda: system.clock.now_ms >= run.configuration.start_ms + 10_000)
        assert (await system.peers.state(service)).DESCRIPTOR.file.package == "rca_api.object_controller.v1"
        os.kill(again.pid, signal.SIGCONT)
