"""One service behind gRPC, on a real broker."""

import asyncio
import json

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc
from tests.system.processes import scrape
from tests.unit.runtime.rig import rejection
from tests.unit.runtime.toy_railway import Simulator, configuration, fault

from rca_api.journal.v1.journal_pb2 import Configuration, GetHostRequest, Tick
from rca_api.journal.v1.journal_pb2_grpc import HostServiceStub
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_core import handles
from rca_runtime.calls import Peers
from rca_runtime.limits import LARGEST_COMMAND_BYTES, LARGEST_ENTRY_BYTES
from rca_runtime.probe import is_serving
from rca_runtime.waiting import cancel
from rca_scenario.errors import InputError


@pytest.fixture
async def service(rig):
    task = await rig.serve("simulator")
    await rig.journal.append(configuration())
    return task


async def faulty(rig):
    return [vehicle.id for vehicle in (await rig.peers.state("simulator")).truth.vehicles]


async def until_health(rig, wanted):
    health = health_pb2_grpc.HealthStub(rig.peers.channel("simulator"))
    async for answer in health.Watch(health_pb2.HealthCheckRequest(), timeout=30):
        if answer.status == answer.ServingStatus.Value(wanted):
            return


async def test_a_command_and_its_decision_are_stored_before_the_call_returns(rig, service):
    response = await rig.peers.command(fault("a"))
    assert response == simulator.InjectFaultResponse(request_id="a")
    stored = await rig.stored()
    assert [each.subject for each in stored[1:]] == [
        "rca.toy.simulator.inject_fault_request",
        "rca.toy.simulator.radio_coverage",
        "rca.toy.simulator.inject_fault_response",
    ]
    assert [each.headers["Nats-Msg-Id"].rpartition(":")[0] for each in stored[2:]] == ["simulator:2:0", "simulator:2:1"]


@pytest.mark.parametrize("order", [1, -1])
async def test_a_new_caller_finds_the_copy_that_answers(rig, service, order):
    copies = {"simulator": "+".join([rig.children.reserve_address(), rig.addresses["simulator"]][::order])}
    for call in (Peers.state, Peers.until_answering):
        peers = Peers(copies, rig.log, rig.peers.credentials)
        rig.push_async_callback(peers.close)
        await asyncio.wait_for(call(peers, "simulator"), 30)
        assert peers.channel("simulator").get_state() == grpc.ChannelConnectivity.READY


async def test_a_repeated_request_id_changes_nothing(rig, service):
    responses = await asyncio.gather(*(rig.peers.command(fault("a")) for _ in range(3)))
    assert [response.request_id for response in responses] == ["a"] * 3
    assert await faulty(rig) == ["T1"]


async def test_a_caller_cannot_take_up_the_message_id_of_an_output(rig, service):
    await rig.peers.command(fault("a"), "simulator:2:0")
    assert len(await rig.entries(simulator.RadioCoverage)) == 1


async def test_ground_truth_is_not_on_the_journal(rig, service):
    await rig.sync("simulator", await rig.journal.append(Tick(time_ms=7)))
    assert await rig.entries(simulator.GroundTruth) == []
    [truth] = await rig.stored(rig.journal.truth_stream)
    assert (truth.subject, simulator.GroundTruth.FromString(truth.data).time_ms) == ("truth.toy", 7)


async def test_sync_passes_entries_that_the_service_does_not_read(rig, service):
    await rig.journal.append(Tick())
    assert await rig.sync("simulator") == 3
    assert await rig.sync("simulator", await rig.journal.append(safety.LifeSign())) == 3


async def test_sync_waits_for_an_entry_that_is_yet_to_come(rig, service):
    waiting = rig.spawn(rig.sync("simulator", 2))
    await rig.sync("simulator", 1)
    assert not waiting.done()
    await rig.journal.append(Tick())
    assert await waiting == 3


async def test_a_configuration_makes_a_fresh_core(rig, service):
    await rig.peers.command(fault("a", "old"))
    await rig.journal.append(configuration("second"))
    await rig.peers.command(fault("a", "new"))
    assert await faulty(rig) == ["new"]


async def test_nothing_is_decided_before_a_configuration(rig):
    await rig.serve("simulator")
    expected = ("FAILED_PRECONDITION", "simulator has no configuration yet")
    assert await rejection(rig.peers.command(fault("a"))) == expected
    assert await rejection(rig.peers.state("simulator")) == expected


async def test_unusable_calls_are_rejected_and_not_stored(rig, service):
    raw = rig.peers.channel("simulator").unary_unary("/rca_api.simulator.v1.SimulatorService/InjectFault")
    assert (await rejection(raw(b"\xff\xff")))[0] == "INVALID_ARGUMENT"
    assert (await rejection(rig.peers.command(fault(""))))[0] == "INVALID_ARGUMENT"
    assert (await rejection(rig.peers.command(fault("a"), "not an id")))[0] == "INVALID_ARGUMENT"
    assert (await rejection(rig.peers.command(simulator.StableVehicleRequest(request_id="a"))))[0] == "UNIMPLEMENTED"
    assert "the limit is" in (await rejection(rig.peers.command(fault("a", "x" * LARGEST_COMMAND_BYTES))))[1]
    assert await rig.journal.end() == 1
    assert (await rig.progress("simulator")).set_aside == 2


@pytest.mark.parametrize(("kind", "size"), [(Tick, 0), (Configuration, 0), (Tick, LARGEST_ENTRY_BYTES + 2)])
async def test_a_malformed_or_oversized_entry_is_counted_logged_and_set_aside_on_replay_too(capsys, rig, kind, size):
    payload = Tick(time_ms=1).SerializeToString() * (size // 2) or b"\xff\xff"
    service = await rig.serve("simulator")
    await rig.journal.append(configuration())
    await rig.journal.link.ask(lambda js: js.publish(rig.journal.subject(kind), payload))
    await rig.sync("simulator", await rig.journal.append(Tick(time_ms=5)))
    await cancel(service)
    await rig.serve("simulator")
    await rig.peers.until_answering("simulator")
    await rig.sync("simulator", await rig.journal.append(Tick(time_ms=6)))

    assert [readings.time_ms for readings in await rig.entries(SensorReadings)] == [5, 6]
    host = await HostServiceStub(rig.peers.channel("simulator")).GetHost(GetHostRequest())
    assert host.progress.set_aside == 1
    lines = [json.loads(line) for line in capsys.readouterr().err.splitlines()]
    assert [line["position"] for line in lines if line["event"] == "set aside"] == [2, 2]


async def test_a_core_that_raises_falls_silent_and_unhealthy_until_the_next_configuration(rig, service):
    assert await asyncio.to_thread(is_serving, rig.addresses["simulator"])
    code, reason = await rejection(rig.peers.command(fault("a", "bomb")))
    assert code == "FAILED_PRECONDITION"
    assert reason == "simulator failed on entry 2 (InjectFaultRequest): ZeroDivisionError: the toy broke"
    await until_health(rig, "NOT_SERVING")
    assert not await asyncio.to_thread(is_serving, rig.addresses["simulator"])
    assert await rejection(rig.sync("simulator", await rig.journal.append(Tick()))) == (code, reason)
    assert await rig.journal.end() == 3

    await rig.journal.append(configuration())
    await until_health(rig, "SERVING")
    await rig.peers.command(fault("b"))
    assert await faulty(rig) == ["T1"]


async def test_a_refusal_is_logged_with_area_service_train_and_position(capsys, rig):
    await rig.serve("safety-logic")
    await rig.journal.append(configuration())
    for train in ("granted", "T\n1"):
        await rig.peers.command(safety.SetPermissionRequest(request_id=train, permission={"train_id": train}))
    lines = [json.loads(line) for line in capsys.readouterr().err.splitlines()]
    assert all({"area", "service", "position"} <= line.keys() for line in lines)
    [refused] = [line for line in lines if line["event"] == "refused"]
    assert [refused[key] for key in ("area", "service", "train", "position")] == ["toy", "safety-logic", "T\n1", 5]
    assert (refused["code"], refused["reason"]) == ("PERMISSION_REJECT_CODE_SEARCH_LIMIT_REACHED", "too far")


async def test_metrics_give_lag_decision_time_and_refusals_by_code(rig):
    await rig.serve("safety-logic", metrics=(address := rig.children.reserve_address()))
    await rig.journal.append(configuration())
    for number, train in enumerate(("granted", "T1", "T2")):
        await rig.peers.command(safety.SetPermissionRequest(request_id=str(number), permission={"train_id": train}))

    found, own = await asyncio.to_thread(scrape, address), ("safety-logic", "toy")
    assert found["rca_refusals_total", "PERMISSION_REJECT_CODE_SEARCH_LIMIT_REACHED", "SetPermission", *own] == 2
    assert found["rca_decision_seconds_count", "SetPermissionRequest", *own] == 3
    assert 0 < found["rca_lag_seconds", *own] < 30
    assert (found["rca_healthy", *own], found["rca_lag_entries", *own]) == (1, 0)
    assert found["rca_handled_sequence", *own] == await rig.journal.end() - 1


async def test_an_answer_that_is_too_large_to_store_fails_the_core_and_not_the_service(bare_rig):
    await (rig := bare_rig).start_broker(max_payload=2**16)
    await rig.connect()

    class Wordy(Simulator):
        @handles
        def tick(self, tick: Tick) -> None:
            self.emit(simulator.RadioCoverage(train_id="x" * 2**16))

    await rig.serve("simulator", core=Wordy)
    await rig.journal.append(configuration())
    assert "the limit is" in (await rejection(rig.sync("simulator", await rig.journal.append(Tick()))))[1]
    await rig.sync("simulator", await rig.journal.append(configuration()))


async def test_reflection_lists_the_calls(rig, service):
    stub = reflection_pb2_grpc.ServerReflectionStub(rig.peers.channel("simulator"))
    [answer] = [
        each async for each in stub.ServerReflectionInfo([reflection_pb2.ServerReflectionRequest(list_services="")])
    ]
    names = {each.name for each in answer.list_services_response.service}
    assert {"rca_api.simulator.v1.SimulatorService", "rca_api.journal.v1.SyncService", "grpc.health.v1.Health"} < names


async def test_a_port_in_use_is_a_clear_error(rig, service):
    with pytest.raises(InputError, match=f"cannot listen on {rig.addresses['simulator']}"):
        await rig.serve("simulator")


async def test_calls_and_states_may_be_larger_than_grpc_allows_by_default(rig, service):
    name = "x" * 5_000_000
    await rig.peers.command(fault("a", name))
    assert await faulty(rig) == [name]
