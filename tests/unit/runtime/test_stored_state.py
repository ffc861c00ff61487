"""Snapshots on the broker, the cutting of the journal, and state that is too old."""

import asyncio
import json
import time

import pytest
from tests.railways import Recording, example
from tests.unit.runtime.rig import AREA, Recorder, eventually, rejection
from tests.unit.runtime.test_recovery import undisturbed
from tests.unit.runtime.toy_railway import CORES, Simulator, configuration, fault

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.safety_logic.v1.safety_logic_pb2 import SetPermissionRequest, SetPermissionResponse
from rca_api.simulator.v1.simulator_pb2 import InjectFaultResponse
from rca_api.subjects import SERVICES, event_type
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_core import Core, handles
from rca_core.run import Scripted
from rca_runtime import old_state, shelf
from rca_runtime.errors import LiveError
from rca_runtime.link import Link
from rca_runtime.registry import core_class
from rca_runtime.waiting import cancel
from rca_scenario.build import build


@pytest.fixture(autouse=True)
def short_memory(monkeypatch):
    monkeypatch.setenv("RCA_SNAPSHOT_ENTRIES", "5")
    monkeypatch.setenv("RCA_KEEP_S", "1")
    monkeypatch.setattr(shelf, "REST_FACTOR", 0)


class Upgraded(Simulator):
    pass


class TrackStatus(Core):
    def state(self):
        return status.GetStateResponse()

    @handles
    def tick(self, tick: Tick) -> None:
        self.emit(status.TrackStatusUpdate())

    @handles
    def restart(self, request: status.RestartTrackRequest) -> status.RestartTrackResponse:
        return status.RestartTrackResponse()


def logged(capsys):
    return [json.loads(line) for line in capsys.readouterr().err.splitlines() if line.startswith("{")]


async def ticks(rig, count, *services):
    for _ in range(count):
        sequence = await rig.journal.append(Tick())
    for service in services:
        await rig.sync(service, sequence)


async def until_snapshot(rig, service, after=0):
    async with asyncio.timeout(30):
        while (position := (await rig.progress(service)).snapshot_sequence) <= after:
            await asyncio.sleep(0.01)
    return position


async def test_the_journal_stays_short_and_every_service_comes_back_from_its_snapshot(capsys, rig):
    tasks, script = await rig.serve_all(), [Scripted(-1001, fault("first", "remembered"))]
    async with rig.system(recorder := Recorder(80), script) as system:
        playing = rig.spawn(system.play(recorder.finished))
        await eventually(lambda: recorder.ticks >= 40)
        await cancel(*tasks.values())
        assert await rig.journal.last_configuration() is None
        await rig.serve_all()
        await playing
        assert [each.id for each in (await system.peers.state("simulator")).truth.vehicles] == ["remembered"]
    assert recorder.by_tick() == undisturbed(80, script)
    assert {line["service"] for line in logged(capsys) if line["event"] == "restored from a snapshot"} == set(CORES)
    assert len(await rig.entries(Tick)) < 20
    for stream, most in ((rig.journal.truth_stream, 20), (rig.journal.snapshot_stream, len(CORES))):
        assert (await rig.journal.link.ask(lambda js, name=stream: js.stream_info(name))).state.messages <= most


async def test_nothing_is_cut_that_a_service_without_a_snapshot_needs(rig):
    class Unstorable(Simulator):
        """A local class cannot be pickled."""

    await rig.serve("simulator", core=Unstorable)
    await rig.serve("safety-logic")
    await rig.serve("plan-execution")
    async with rig.system(recorder := Recorder(30)) as system:
        await system.play(recorder.finished)
    assert await rig.journal.beginning() == 1


async def test_nothing_is_cut_that_a_connected_reader_has_not_had_and_a_late_one_is_told(rig):
    await rig.serve_all()
    slow = await rig.journal.link.ask(lambda js: js.add_consumer(rig.journal.stream, durable_name="slow"))
    async with rig.system(recorder := Recorder(0)) as system:
        await system.play(lambda: recorder.ticks >= 20)
        assert await rig.journal.beginning() == 1
        await rig.journal.link.ask(lambda js: js.delete_consumer(rig.journal.stream, slow.name))
        await system.play(lambda: recorder.ticks >= 30)
    rig.push_async_callback((late := Link(rig.url, rig.log)).close)
    await late.open(30)
    with pytest.raises(LiveError, match="no longer holds entry 1 "):
        await late.follow(rig.journal.stream, [f"rca.{AREA}.>"], 0, pytest.fail)


@pytest.mark.parametrize("trouble", ["other code", "forged", "an earlier journal"])
async def test_a_snapshot_that_cannot_be_used_gives_way_to_replay(capsys, rig, trouble):
    service = await rig.serve("simulator")
    await rig.journal.append(configuration())
    await rig.peers.command(fault("a", "old"))
    await ticks(rig, 5, "simulator")
    await until_snapshot(rig, "simulator")
    await cancel(service)
    if trouble == "forged":
        await rig.journal.link.ask(lambda js: js.publish(f"snapshot.{AREA}.simulator", b"rca-snapshot/1\n{}\n00\nx"))
    if trouble == "an earlier journal":
        for stream in (rig.journal.stream, rig.journal.truth_stream):
            await rig.journal.link.ask(lambda js, name=stream: js.delete_stream(name))
        await rig.journal.create()
        for entry in (configuration(), fault("a", "new"), *[Tick()] * 20):
            await rig.journal.append(entry)
    await rig.serve("simulator", core=Upgraded if trouble == "other code" else None)
    await rig.sync("simulator")
    expected = "new" if trouble == "an earlier journal" else "old"
    assert [each.id for each in (await rig.peers.state("simulator")).truth.vehicles] == [expected]
    assert len(await rig.entries(InjectFaultResponse)) == 1
    assert "restored from a snapshot" not in [line["event"] for line in logged(capsys)]


async def test_with_neither_snapshot_nor_start_a_service_is_silent_until_the_next_run(rig):
    tasks = await rig.serve_all()
    async with rig.system(recorder := Recorder(30), patience_s=1.5) as system:
        await system.play(recorder.finished)
        await cancel(tasks["simulator"])
        await rig.serve("simulator", core=Upgraded)
        end = await rig.journal.end()
        with pytest.raises(LiveError, match="simulator has no snapshot that it can use"):
            await system.play()
    assert await rig.journal.end() == end + 1
    async with rig.system(recorder := Recorder(5)) as system:
        await system.play(recorder.finished)
    assert recorder.by_tick() == undisturbed(5)


async def test_a_command_that_is_tried_again_after_a_restart_is_not_decided_again(rig):
    service = await rig.serve("simulator")
    await rig.journal.append(configuration())
    first = await rig.peers.command(fault("a"), "operator:1:0")
    await ticks(rig, 10, "simulator")
    await until_snapshot(rig, "simulator", after=4)
    await cancel(service)
    await rig.serve("simulator")
    assert await rig.peers.command(fault("a"), "operator:1:0") == first
    assert await rig.entries(InjectFaultResponse) == [first]


async def test_a_copy_that_lags_does_not_replace_a_later_snapshot(rig):
    ahead, behind = (shelf.Shelf("simulator", Simulator, rig.journal, rig.log) for _ in range(2))
    for copy, position, kept in ((ahead, 90, 90), (behind, 10, 90), (behind, 20, 90), (behind, 95, 95)):
        place = shelf.Place(position, 0, 1, 0, 0, [])
        await copy.store(copy.make(Simulator(configuration()), place), place)
        assert (await ahead.load())[0].position == kept


class Later:
    """The wall clock as one module sees it."""

    by_s = 301

    @classmethod
    def time(cls):
        return time.time() + cls.by_s


@pytest.mark.covers("ENG-TrackInit-1")
@pytest.mark.parametrize(("away_s", "restarts"), [(290, 0), (301, 1)])
async def test_track_status_that_was_away_for_too_long_restarts_the_track_first(rig, monkeypatch, away_s, restarts):
    rig.addresses["track-status"] = rig.children.reserve_address()
    service = await rig.serve("track-status", core=TrackStatus)
    await rig.journal.append(configuration())
    await ticks(rig, 1, "track-status")
    await cancel(service)
    await ticks(rig, 2)
    monkeypatch.setattr(Later, "by_s", away_s)
    monkeypatch.setattr(old_state, "time", Later)
    await rig.serve("track-status", core=TrackStatus)
    await rig.sync("track-status")
    kinds = [event_type(each.subject) for each in await rig.stored()][5:]
    restart = [status.RestartTrackRequest] * restarts, [status.RestartTrackResponse] * restarts
    assert kinds == [*restart[0], status.TrackStatusUpdate, status.TrackStatusUpdate, *restart[1]]


@pytest.mark.covers("ENG-TrackInit-1", "OPE-TrackInit-5")
async def test_the_railway_gets_no_permission_from_old_state_until_it_is_initialised(rig, monkeypatch):
    monkeypatch.setenv("RCA_SNAPSHOT_ENTRIES", "100")
    run = build(example("demo", tick_s=1))
    run.configuration.settings.dispatcher.simulated = False
    rig.addresses |= {service: rig.children.reserve_address() for service in SERVICES}
    tasks = {service: await rig.serve(service, core=core_class(service)) for service in SERVICES}
    watch = Recording(run, (SetPermissionResponse, status.RestartTrackResponse))

    def granted():
        return [time_s for time_s, entry in watch.entries if not getattr(entry, "reject_code", True)]

    async with rig.system(watch, run.script, configuration=run.configuration) as system:
        await system.play(lambda: system.clock.now_ms >= 0)
        await cancel(tasks["track-status"])
        with monkeypatch.context() as later:
            later.setattr(old_state, "time", Later)
            await rig.serve("track-status", core=core_class("track-status"))
        await system.play(lambda: system.clock.now_ms >= 60_000)
        assert [time_s for time_s, entry in watch.entries if isinstance(entry, status.RestartTrackResponse)] == [0]
        assert max(granted()) <= 0
        await system.conductor.give(status.InitialiseTrackRequest(request_id="1"))
        await system.conductor.give(status.InitialiseTrackRequest(request_id="2", order={"confirms_request_id": "1"}))
        await system.play(lambda: max(granted()) > 0 or system.clock.now_ms >= 200_000)
    assert max(granted()) >= 60
    assert watch.result().violations == []


async def test_track_status_that_stood_still_for_too_long_restarts_the_track_first(rig, monkeypatch):
    rig.addresses["track-status"] = rig.children.reserve_address()
    await rig.serve("track-status", core=TrackStatus)
    await rig.journal.append(configuration())
    await ticks(rig, 1, "track-status")
    monkeypatch.setattr(old_state, "time", Later)
    await ticks(rig, 1, "track-status")
    kinds = [event_type(each.subject) for each in await rig.stored()][4:6]
    assert kinds == [status.RestartTrackRequest, status.TrackStatusUpdate]


async def test_nothing_is_granted_between_a_restart_of_the_track_and_its_answer(rig):
    await rig.serve("safety-logic")
    await rig.journal.append(configuration())
    await rig.journal.append(status.RestartTrackRequest(request_id="r"))
    asking = rig.spawn(rig.peers.command(SetPermissionRequest(request_id="a", permission={"train_id": "granted"})))
    await rig.sync("safety-logic", 3)
    assert (await rig.journal.end(), asking.done()) == (3, False)
    await rig.journal.append(status.RestartTrackResponse(request_id="r"))
    assert await asking == SetPermissionResponse(request_id="a", train_id="granted")


async def test_a_safety_logic_that_starts_on_an_old_journal_grants_nothing_until_time_passes(rig, monkeypatch):
    monkeypatch.setenv("RCA_MAX_STATE_AGE_S", "1")
    await rig.journal.append(configuration())
    await asyncio.sleep(1.1)
    await rig.serve("safety-logic")
    call = rig.peers.channel("safety-logic").unary_unary("/rca_api.safety_logic.v1.SafetyLogicService/SetPermission")
    request = SetPermissionRequest(request_id="a").SerializeToString()
    assert "too old" in (await rejection(call(request)))[1]
    await ticks(rig, 1, "safety-logic")
    assert await call(request)
