"""A core that raises stops the trains safely, whichever it is."""

import pytest
from tests.railways import example
from tests.unit.runtime.rig import Recorder

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import SERVICES
from rca_core import Core
from rca_lab.judge import Judge
from rca_runtime.errors import LiveError
from rca_runtime.in_process import run_in_process
from rca_runtime.registry import all_cores, core_class
from rca_runtime.seat import Seat
from rca_scenario.build import build

FAILS_AT_MS = 20_000


def breaking(service):
    class Breaking(core_class(service)):
        def handle(self, entry):
            if isinstance(entry, Tick) and entry.time_ms >= FAILS_AT_MS:
                raise ZeroDivisionError("it broke")
            return super().handle(entry)

    return Breaking


def seated(service):
    """The breaking core in the seat that a live host gives it."""

    class Seated(Core):
        def __init__(self, configuration):
            self.seat = Seat(service, breaking(service))
            self.seat.handle(configuration)
            self.handle, self.handlers = self.seat.handle, dict.fromkeys(self.seat.reads)

        def state(self):
            raise NotImplementedError

    return Seated


class Watch(Judge):
    def __init__(self, run):
        super().__init__(run)
        self.now_ms, self.moved_ms, self.speeds_then = 0, 0, []

    def observe(self, entry):
        super().observe(entry)
        if isinstance(entry, Tick):
            self.now_ms = entry.time_ms
        if isinstance(entry, GroundTruth) and any(speeds := [each.speed_mps for each in entry.vehicles]):
            self.moved_ms = entry.time_ms
            self.speeds_then = speeds if entry.time_ms < FAILS_AT_MS else self.speeds_then

    def finished(self):
        return self.now_ms - max(self.moved_ms, FAILS_AT_MS) >= 60_000 or self.now_ms > 600_000


@pytest.mark.parametrize("service", SERVICES)
def test_two_trains_that_run_towards_each_other_come_to_a_stand(service):
    run = build(example("demo", tick_s=1))
    run_in_process(run, watch := Watch(run), all_cores() | {service: seated(service)})
    assert sum(speed > 15 for speed in watch.speeds_then) >= 2
    assert watch.result().violations == []
    assert watch.moved_ms < 300_000
    assert watch.result().as_json()["trains_arrived"] == 0


async def test_a_live_run_goes_on_until_the_trains_stand_and_then_ends_with_the_reason(rig):
    run, recorder = build(example("demo", tick_s=1)), Recorder(0)
    rig.addresses |= {service: rig.children.reserve_address() for service in SERVICES}
    for service in SERVICES:
        await rig.serve(service, core=breaking(service) if service == "onboard" else core_class(service))
    async with rig.system(recorder, run.script, configuration=run.configuration) as system:
        with pytest.raises(LiveError, match=r"onboard failed on entry .* it broke; every train came to a stand"):
            await system.play()
    truths = [entry for entry in recorder.entries if isinstance(entry, GroundTruth)]
    assert any(each.speed_mps > 15 for truth in truths if truth.time_ms == FAILS_AT_MS for each in truth.vehicles)
    assert {each.speed_mps for each in truths[-1].vehicles} == {0}
