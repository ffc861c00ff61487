"""Plan execution's requests share a call, if the safety logic takes that."""

import pytest
from tests.unit.runtime.rig import AREA, Recorder, rejection
from tests.unit.runtime.test_recovery import undisturbed
from tests.unit.runtime.toy_railway import PlanExecution, configuration

from rca_api.safety_logic.v1.safety_logic_pb2 import SetDpsGroupRequest, SetPermissionRequest, SetPermissionResponse
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_core import handles
from rca_runtime import adapter, service
from rca_runtime.calls import Peers
from rca_runtime.credentials import credentials_for


def request(name):
    return SetPermissionRequest(request_id=name, permission={"train_id": "granted"})


@pytest.fixture
def calls(monkeypatch):
    """The names of the calls with requests that reach the safety logic."""
    made = []

    def count(name):
        decide = getattr(adapter, name)
        monkeypatch.setattr(adapter, name, lambda *given: made.append(name) or decide(*given))

    count("_decide")
    count("_decide_batch")
    return made


@pytest.fixture
async def planner(rig):
    await rig.serve("safety-logic")
    await rig.journal.append(configuration())
    rig.push_async_callback((peers := Peers(rig.addresses, rig.log, credentials_for(AREA, "plan-execution"))).close)
    return peers


async def play(rig, ticks):
    async with rig.system(recorder := Recorder(ticks)) as system:
        await system.play(recorder.finished)
    return recorder.by_tick()


async def test_the_requests_of_one_entry_share_a_call(rig, calls):
    await rig.serve_all()
    assert await play(rig, 5) == undisturbed(5)
    assert calls == ["_decide_batch"] * 5


async def test_a_safety_logic_that_takes_no_batches_gets_a_call_for_each(rig, calls, monkeypatch):
    def plain_calls(host):
        return {each: methods for each, methods in adapter.host_calls(host).items() if each.name != "BatchService"}

    monkeypatch.setattr(service, "host_calls", plain_calls)
    await rig.serve_all()
    assert await play(rig, 5) == undisturbed(5)
    assert calls == ["_decide"] * 10


async def test_a_request_that_is_rejected_does_not_take_the_others_with_it(rig):
    class Careless(PlanExecution):
        @handles
        def ask(self, readings: SensorReadings) -> None:
            self.emit(request(""))
            super().ask(readings)

    for name in ("simulator", "safety-logic"):
        await rig.serve(name)
    await rig.serve("plan-execution", core=Careless)
    assert await play(rig, 3) == undisturbed(3)


async def test_a_batch_that_is_tried_again_is_stored_once_and_in_order(rig, planner):
    batch = [(request(name), f"plan-execution:1:{number}") for number, name in enumerate("abc")]
    await planner.command(*batch[0])
    assert await planner.batch(batch) == await planner.batch(batch) == await rig.journal.end()
    for kind in (SetPermissionRequest, SetPermissionResponse):
        assert [entry.request_id for entry in await rig.entries(kind)] == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("unusable", "reason"),
    [
        ((request(""), "plan-execution:1:1"), "request_id is empty"),
        ((request("b"), "clock:1:1"), "expected plan-execution:"),
        ((request("b"), ""), "expected plan-execution:"),
        ((SetDpsGroupRequest(request_id="b"), "plan-execution:1:1"), "request 2 of the batch"),
    ],
)
async def test_nothing_of_an_unusable_batch_is_stored(rig, planner, unusable, reason):
    code, details = await rejection(planner.batch([(request("a"), "plan-execution:1:0"), unusable]))
    assert (code, reason in details, await rig.journal.end()) == ("INVALID_ARGUMENT", True, 1)
