"""Restarts, second copies and breaks leave the journal as it would have been without them."""

import asyncio
import shutil

import pytest
from tests.unit.runtime.rig import Recorder, eventually
from tests.unit.runtime.toy_railway import CORES, configuration, fault

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.safety_logic.v1.safety_logic_pb2 import SetPermissionRequest
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.subjects import grpc_service
from rca_core.run import Run, Scripted
from rca_runtime.adapter import Server
from rca_runtime.calls import Peers
from rca_runtime.errors import LiveError
from rca_runtime.in_process import run_in_process
from rca_runtime.journal import OutputId
from rca_runtime.link import Link
from rca_runtime.outbox import EventLane, Output
from rca_runtime.waiting import Changes, cancel

SHORT_WINDOW_S = 0.1


def undisturbed(ticks, script=()):
    recorder = Recorder(ticks)
    run_in_process(Run(configuration(), script), recorder, CORES)
    return recorder.by_tick()


async def shorten_duplicate_window(rig):
    await rig.journal.create()
    for stream in (rig.journal.stream, rig.journal.truth_stream):
        js = rig.journal.link.ask
        info = await js(lambda js, stream=stream: js.stream_info(stream))
        await js(lambda js, info=info: js.update_stream(info.config, duplicate_window=SHORT_WINDOW_S))
    await rig.journal.create()


async def outlast_duplicate_window(rig):
    """Writes one id until the broker has forgotten it, and with it every earlier one."""

    def probe(js):
        return js.publish("rca.toy.test.probe", headers={"Nats-Msg-Id": f"probe-{end}"})

    end = await rig.journal.end()
    await rig.journal.link.ask(probe)
    while (await rig.journal.link.ask(probe)).duplicate:
        await asyncio.sleep(SHORT_WINDOW_S / 4)


@pytest.mark.parametrize("service", CORES)
async def test_a_service_that_is_restarted_in_mid_run_loses_and_repeats_nothing(rig, service):
    tasks = await rig.serve_all()
    async with rig.system(recorder := Recorder(40)) as system:
        playing = rig.spawn(system.play(recorder.finished))
        await eventually(lambda: recorder.ticks >= 5)
        await cancel(tasks[service])
        await rig.serve(service)
        await playing
    assert recorder.by_tick() == undisturbed(40)


async def test_a_restart_after_the_duplicate_window_repeats_nothing(rig):
    await shorten_duplicate_window(rig)
    tasks = await rig.serve_all()
    async with rig.system(recorder := Recorder(5)) as system:
        await system.play(recorder.finished)
    await cancel(*tasks.values())
    await outlast_duplicate_window(rig)
    ends = await rig.journal.end(), await rig.journal.end(rig.journal.truth_stream)

    await rig.serve_all()
    for service in CORES:
        assert await rig.sync(service) > 0
    assert (await rig.journal.end(), await rig.journal.end(rig.journal.truth_stream)) == ends


async def test_a_copy_that_lags_by_more_than_the_duplicate_window_repeats_nothing(rig):
    await shorten_duplicate_window(rig)
    lagging = EventLane("simulator", rig.journal, changes := Changes())
    await lagging.read_mark()
    await rig.journal.append(SensorReadings(time_ms=1), "simulator:7:0")
    await outlast_duplicate_window(rig)

    lagging.put(Output(OutputId(7, 0), SensorReadings(time_ms=1)))
    lagging.put(Output(OutputId(7, 1), SensorReadings(time_ms=2)))
    rig.spawn(lagging.run())
    await changes.until(lambda: not lagging.unfinished)
    assert [readings.time_ms for readings in await rig.entries(SensorReadings)] == [1, 2]


@pytest.mark.parametrize("lost", [0, 1])
async def test_two_copies_of_each_service_write_everything_once_and_either_may_go(rig, lost):
    copies = {service: [address, rig.children.reserve_address()] for service, address in rig.addresses.items()}
    rig.addresses = {service: "+".join(addresses) for service, addresses in copies.items()}
    tasks = [[await rig.serve(service, listen=copies[service][number]) for service in CORES] for number in (0, 1)]
    script = [Scripted(0, fault("early")), Scripted(6000, fault("late"))]
    async with rig.system(recorder := Recorder(40), script) as system:
        playing = rig.spawn(system.play(recorder.finished))
        await eventually(lambda: recorder.ticks >= 15)
        await cancel(*tasks[lost])
        await playing
        assert len((await system.peers.state("simulator")).truth.vehicles) == 2
    assert recorder.by_tick() == undisturbed(40, script)


async def test_a_command_goes_to_the_other_copy_if_one_hangs(rig):
    async def hang(request, context):
        await asyncio.Event().wait()

    frozen = Server({grpc_service("simulator"): {"InjectFault": hang}}, for_anybody=True)
    async with frozen.listening("127.0.0.1:0") as address:
        peers = Peers({"simulator": f"{address}+{rig.addresses['simulator']}"}, rig.log, rig.peers.credentials)
        rig.push_async_callback(peers.close)
        await peers.until_answering("simulator")
        await rig.serve("simulator")
        await rig.journal.append(configuration())
        async with asyncio.timeout(30):
            assert (await peers.command(fault("a"))).request_id == "a"


async def test_the_run_goes_on_after_the_broker_is_killed_and_comes_back(rig):
    await rig.serve_all()
    async with rig.system(recorder := Recorder(60)) as system:
        playing = rig.spawn(system.play(recorder.finished))
        await eventually(lambda: recorder.ticks >= 5)
        await rig.kill_broker()
        assert not playing.done()
        await rig.start_broker()
        await playing
    assert recorder.by_tick() == undisturbed(60)


async def test_of_several_urls_any_that_answers_will_do(rig):
    link = Link(f"nats://{rig.children.reserve_address()}, {rig.url},", rig.log)
    rig.push_async_callback(link.close)
    await link.open(30)
    assert link.online


async def test_a_service_stops_if_the_broker_comes_back_without_the_journal(rig):
    service = await rig.serve("simulator")
    await rig.sync("simulator", await rig.journal.append(configuration()))
    await rig.kill_broker()
    shutil.rmtree(rig.folder / "jetstream")
    await rig.start_broker()
    with pytest.raises(LiveError, match="came back without entries"):
        await service


async def test_commands_wait_in_order_for_a_service_that_is_down(rig):
    await rig.serve("plan-execution")
    await rig.journal.append(configuration())
    for time_ms in (1, 2):
        await rig.journal.append(SensorReadings(time_ms=time_ms))
    await rig.serve("safety-logic")
    await rig.sync("plan-execution")
    ids = [request.request_id for request in await rig.entries(SetPermissionRequest)]
    assert ids == ["granted@1", "refused@1", "granted@2", "refused@2"]


async def test_commands_of_an_earlier_run_are_not_sent_in_the_next(rig):
    await rig.serve("plan-execution")
    for entry in (configuration(), SensorReadings(time_ms=1), configuration("next"), Tick()):
        await rig.journal.append(entry)
    await rig.sync("plan-execution")
    await rig.serve("safety-logic")
    await rig.sync("plan-execution", await rig.journal.append(SensorReadings(time_ms=2)))
    assert [request.request_id for request in await rig.entries(SetPermissionRequest)] == ["granted@2", "refused@2"]
