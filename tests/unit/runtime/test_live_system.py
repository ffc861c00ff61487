"""The clock, the script and the observer, with the toy railway."""

import asyncio

import grpc
import pytest
from tests.unit.runtime.rig import Recorder, eventually
from tests.unit.runtime.toy_railway import CORES, configuration, fault

from rca_api.journal.v1 import journal_pb2 as pb
from rca_api.journal.v1.journal_pb2_grpc import ClockServiceStub
from rca_api.safety_logic.v1.safety_logic_pb2 import SetPermissionRequest, SetPermissionResponse
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_core.run import Run, Scripted
from rca_runtime import adapter, service
from rca_runtime.calls import open_channel
from rca_runtime.errors import LiveError
from rca_runtime.in_process import run_in_process
from rca_runtime.live import LiveSystem
from rca_runtime.waiting import cancel
from rca_scenario.errors import InputError

SCRIPT = [Scripted(-1001, fault("before")), Scripted(-1000, fault("first")), Scripted(50, fault("between"))]


@pytest.fixture
def sync_only(monkeypatch):
    """Services that offer no more than the contract demands."""

    def calls(host):
        return {each: methods for each, methods in adapter.host_calls(host).items() if each.name != "HostService"}

    monkeypatch.setattr(service, "host_calls", calls)
    monkeypatch.setattr(service.Host, "_report_progress", lambda host: asyncio.Event().wait())


@pytest.mark.parametrize("only_sync", [False, True])
async def test_lockstep_gives_each_tick_the_same_entries_as_the_in_process_host(rig, request, only_sync):
    if only_sync:
        request.getfixturevalue("sync_only")
    await rig.serve_all()
    run_in_process(Run(configuration(), SCRIPT), expected := Recorder(30), CORES)
    async with rig.system(live := Recorder(30), SCRIPT) as system:
        await system.play(live.finished)
    assert live.by_tick() == expected.by_tick()


async def test_a_second_run_can_use_the_same_services(rig):
    await rig.serve_all()
    recorders = [Recorder(10), Recorder(10)]
    for recorder in recorders:
        async with rig.system(recorder, SCRIPT) as system:
            await system.play(recorder.finished)
    assert recorders[0].by_tick() == recorders[1].by_tick()


@pytest.mark.parametrize("speed", [None, 1e6])
async def test_each_tick_is_followed_at_once_by_its_ground_truth(rig, speed):
    await rig.serve_all()
    async with rig.system(recorder := Recorder(30), speed=speed) as system:
        await system.play(recorder.finished)
    ticks = [index for index, entry in enumerate(recorder.entries) if isinstance(entry, pb.Tick)][:29]
    assert [recorder.entries[index + 1] for index in ticks] == [GroundTruth(time_ms=-1000 + 200 * n) for n in range(29)]


async def test_a_paced_clock_waits_for_no_trackside_service_and_its_commands_arrive_later(rig):
    tasks = await rig.serve_all()
    script = [Scripted(0, SetPermissionRequest(request_id=name)) for name in ("first", "second")]
    async with rig.system(recorder := Recorder(0), script, speed=20) as system:
        await cancel(tasks["safety-logic"], tasks["plan-execution"])
        rig.spawn(system.play())
        await eventually(lambda: system.clock.now_ms > 10_000)
        await rig.serve("safety-logic")

        def answered():
            return [entry.request_id for entry in recorder.entries if isinstance(entry, SetPermissionResponse)]

        await eventually(lambda: len(answered()) == 2)
        assert answered() == ["first", "second"]


async def test_a_paced_clock_stands_still_while_a_service_of_the_trains_is_away(capsys, rig):
    tasks = await rig.serve_all()
    async with rig.system(Recorder(0), speed=20) as system:
        await cancel(tasks["simulator"])
        rig.spawn(system.play())
        await eventually(lambda: "the clock waits" in capsys.readouterr().err)
        stood_ms = system.clock.now_ms
        await asyncio.sleep(0.2)
        assert system.clock.now_ms == stood_ms
        await rig.serve("simulator")
        await eventually(lambda: system.clock.now_ms > stood_ms + 2000)


async def test_the_clock_is_controlled_over_grpc(rig):
    await rig.serve_all()
    async with (
        rig.system(recorder := Recorder(0), speed=1e-6) as system,
        open_channel(system.addresses.clock, rig.peers.credentials, "clock") as channel,
    ):
        clock = ClockServiceStub(channel)
        rig.spawn(system.play())
        await eventually(lambda: recorder.ticks == 1)
        assert (await clock.Pause(pb.PauseRequest())).clock == pb.ClockState(time_ms=-1000, paused=True, speed=1e-6)
        assert (await clock.Step(pb.StepRequest(ticks=3))).clock.time_ms == -400
        run_in_process(Run(configuration()), expected := Recorder(4), CORES)
        assert len(recorder.entries) == len(expected.entries)

        with pytest.raises(grpc.aio.AioRpcError, match="expected a factor above 0"):
            await clock.SetSpeed(pb.SetSpeedRequest(speed=0))
        assert (await clock.SetSpeed(pb.SetSpeedRequest())).clock == pb.ClockState(time_ms=-400, paused=True)
        await clock.Resume(pb.ResumeRequest())
        await eventually(lambda: recorder.ticks > 10)
        assert not (await clock.GetClock(pb.GetClockRequest())).clock.paused


@pytest.mark.parametrize("speed", [None, 100])
async def test_a_core_that_raises_ends_the_run_with_its_reason(rig, speed):
    await rig.serve_all()
    async with rig.system(Recorder(0), [Scripted(0, fault("a", "bomb"))], speed=speed) as system:
        with pytest.raises(LiveError, match=r"simulator failed on entry .* the toy broke"):
            await system.play()
    async with rig.system(recorder := Recorder(3)) as system:
        await system.play(recorder.finished)


async def test_lockstep_names_a_service_that_does_not_catch_up(rig):
    tasks = await rig.serve_all()
    async with rig.system(Recorder(0), patience_s=2) as system:
        await cancel(tasks["plan-execution"])
        with pytest.raises(LiveError, match=f"for plan-execution at {rig.addresses['plan-execution']} to reach"):
            await system.play()


async def test_an_external_service_that_is_not_there_is_named(rig):
    with pytest.raises(LiveError, match=f"simulator at {rig.addresses['simulator']} has not answered"):
        async with rig.system(Recorder(0), patience_s=0.2):
            pass


async def test_the_address_of_another_service_is_noticed(rig):
    await rig.serve("simulator")
    with pytest.raises(LiveError, match=r"onboard at .* it is another service"):
        async with rig.system(Recorder(0), external={"onboard": rig.addresses["simulator"]}):
            pass


async def test_an_observers_exception_is_not_swallowed(rig):
    await rig.serve_all()
    recorder = Recorder(0)
    recorder.observe = lambda entry: 1 / 0
    async with rig.system(recorder) as system:
        with pytest.raises(ZeroDivisionError):
            await system.play()


async def test_a_second_run_in_the_same_area_ends_the_first(rig):
    await rig.serve_all()
    async with rig.system(Recorder(0)) as system:
        await rig.journal.append(configuration("intruder"))
        with pytest.raises(LiveError, match="another run has begun"):
            await system.play()


async def test_a_run_on_a_named_server_takes_an_area_of_its_own_and_deletes_it(bare_rig):
    await (rig := bare_rig).start_broker(secured=False)
    await rig.connect()
    await rig.journal.delete()
    async with LiveSystem(Run(configuration()), lambda entry: None, nats_url=rig.url, services=()) as system:
        streams = await rig.journal.link.ask(lambda js: js.streams_info())
        assert {each.config.name for each in streams} == {
            f"{kind}-{system.addresses.area}" for kind in ("rca", "truth", "snapshots")
        }
        assert system.addresses.area.startswith("run-")
    assert await rig.journal.link.ask(lambda js: js.streams_info()) == []


async def test_on_a_server_with_set_areas_a_run_must_name_one(rig):
    with pytest.raises(InputError, match="has set areas; expected one of them in --area"):
        async with LiveSystem(Run(configuration()), lambda entry: None, nats_url=rig.url, services=()):
            pass


async def test_the_embedded_broker_takes_a_large_configuration():
    large = configuration("x" * 20_000_000)
    async with LiveSystem(Run(large), lambda entry: None, services=()) as system:
        assert (await system.journal.last("rca.main.journal.configuration")).data == large.SerializeToString()


async def test_a_server_that_cannot_take_the_configuration_says_what_to_change(bare_rig):
    await bare_rig.start_broker(max_payload=2**20)
    await bare_rig.connect()
    with pytest.raises(LiveError, match="takes 1,048,576; raise its max_payload"):
        async with bare_rig.system(Recorder(0), configuration=configuration("x" * 2_000_000), external={}):
            pass


async def test_a_broker_that_is_not_there_is_unusable_input_and_its_password_is_not_shown(bare_rig):
    url = bare_rig.url.replace("//", "//user:secret@")
    with pytest.raises(InputError, match=f"cannot use the broker at {bare_rig.url}") as raised:
        async with LiveSystem(Run(configuration()), lambda entry: None, nats_url=url):
            pass
    assert "secret" not in str(raised.value)
