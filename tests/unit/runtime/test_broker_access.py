"""What the broker lets each role publish and read. Every test has its own broker, which it set up."""

import asyncio
import json
from contextlib import suppress
from dataclasses import replace

import nats
import pytest
from tests.unit.runtime.rig import AREA, OTHER_AREA
from tests.unit.runtime.toy_railway import configuration

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainWaiting
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority
from rca_api.simulator.v1.sensors_pb2 import SensorReadings
from rca_api.subjects import SERVICES, streams, subject
from rca_runtime.connection import Connection
from rca_runtime.credentials import Key, credentials_for
from rca_runtime.errors import LiveError
from rca_runtime.journal import Journal
from rca_runtime.link import Link
from rca_runtime.roles import written_by
from rca_scenario.errors import InputError

LIMITED = (*SERVICES, "clock", "observer", "handover")
JOURNAL, TRUTH, SNAPSHOTS = streams(AREA)
AUTHORITY, OWN = subject(AREA, Authority), subject(AREA, TrainWaiting)


class User:
    def __init__(self):
        self.client, self.refusals = Connection(), []

    async def note(self, error):
        self.refusals.append(str(error))

    async def is_refused(self, attempt):
        before = len(self.refusals)
        await attempt
        for _ in range(2):  # nats-py writes a ping ahead of what it has buffered.
            await self.client.flush()
        return len(self.refusals) > before

    async def may_publish(self, on_subject):
        return not await self.is_refused(self.client.publish(on_subject, b"{}"))


@pytest.fixture
async def user(rig):
    await Journal(rig.journal.link, OTHER_AREA).create()

    async def connected(role):
        new = User()
        await new.client.open(rig.url, credentials_for(AREA, role), new.note)
        rig.push_async_callback(new.client.close)
        return new

    return connected


async def held(rig):
    """Subject -> count, over all streams."""
    found = {}
    for stream in (*streams(AREA), *streams(OTHER_AREA)):
        info = await rig.journal.link.ask(lambda js, stream=stream: js.stream_info(stream, subjects_filter=">"))
        found |= {(stream, name): count for name, count in (info.state.subjects or {}).items()}
    return found


async def test_a_stranger_is_not_let_in(rig):
    with pytest.raises(nats.errors.Error, match="Authorization Violation"):
        await nats.connect(rig.url, allow_reconnect=False)
    own = credentials_for(AREA, "safety-logic")
    for wrong in (
        Key(b"another key").issue(AREA, "safety-logic"),
        replace(own, password=credentials_for(AREA, "plan-execution").password),
        credentials_for("elsewhere", "safety-logic"),
        credentials_for(AREA, "dispatcher"),
    ):
        with pytest.raises(InputError, match=f"does not let {wrong.user} in") as raised:
            await Link(rig.url, rig.log, wrong).open(30)
        assert wrong.password not in f"{raised.value} {wrong}"


async def test_each_role_publishes_the_subjects_of_its_own_package_and_area_and_no_others(rig, user):
    every = [kind for role in (*SERVICES, "clock") for kind in written_by(role)]
    assert {Authority, SensorReadings, Configuration, Tick} < set(every)
    for role in (*SERVICES, "clock", "observer"):
        me, source = await user(role), {"clock": "journal"}.get(role, role.replace("-", "_"))
        for kind in every:
            await me.client.publish(subject(AREA, kind))
        await me.is_refused(me.client.publish(subject(OTHER_AREA, every[0])))
        refused = {line.split('"')[1] for line in me.refusals}
        foreign = {subject(AREA, kind) for kind in every if kind.DESCRIPTOR.full_name.split(".")[1] != source}
        assert refused == foreign | {subject(OTHER_AREA, every[0])}, role
        assert await me.may_publish(f"truth.{AREA}") == (role == "simulator")
        assert not await me.may_publish(f"rca.{AREA}.simulator.ground_truth")
        for service in (*SERVICES, "handover"):
            assert await me.may_publish(f"progress.{AREA}.{service}") == (role == service)
            assert await me.may_publish(f"snapshot.{AREA}.{service}") == (role == service)
    assert set((await held(rig)).values()) == {1}


async def test_the_handover_relay_reads_and_writes_every_journal(rig):
    link = Link(rig.url, rig.log, credentials_for(AREA, "handover"))
    rig.push_async_callback(link.close)
    await link.open(30)
    await Journal(rig.journal.link, OTHER_AREA).create()
    for area in (AREA, OTHER_AREA):
        await (journal := Journal(link, area)).create()
        await link.follow(journal.stream, [f"rca.{area}.>"], 0, (seen := asyncio.Queue()).put_nowait)
        assert await journal.append(Authority()) == (await seen.get()).sequence


async def test_ground_truth_and_snapshots_are_read_only_by_those_whose_they_are(user):
    for role in LIMITED:
        me = await user(role)
        assert await me.may_publish(f"$JS.API.CONSUMER.CREATE.{TRUTH}.mine") == (role == "clock")
        assert await me.may_publish(f"$JS.API.STREAM.MSG.GET.{TRUTH}") == (role in ("clock", "simulator"))
        for service in (*SERVICES, "handover"):
            read = f"$JS.API.DIRECT.GET.{SNAPSHOTS}.snapshot.{AREA}.{service}"
            assert await me.may_publish(read) == (role == service)
        for call in (
            f"DIRECT.GET.{TRUTH}",
            f"DIRECT.GET.{SNAPSHOTS}",
            f"STREAM.MSG.GET.{SNAPSHOTS}",
            f"CONSUMER.CREATE.{SNAPSHOTS}",
            f"CONSUMER.DURABLE.CREATE.{TRUTH}.mine",
            f"CONSUMER.MSG.NEXT.{TRUTH}.mine",
        ):
            assert not await me.may_publish(f"$JS.API.{call}"), (role, call)
        assert await me.may_publish(f"$JS.API.CONSUMER.CREATE.rca-{OTHER_AREA}") == (role == "handover")
        for heard in (">", "truth.>", f"truth.{AREA}", "snapshot.>", "_INBOX.>", "inbox.>", "inbox.operator.all.>"):
            assert await me.is_refused(me.client.subscribe(heard)), (role, heard)
        assert await me.is_refused(me.client.subscribe(f"inbox.clock.{AREA}.>")) == (role != "clock")


async def test_only_the_clock_changes_a_stream(user):
    for role in LIMITED:
        me = await user(role)
        calls = ["STREAM.UPDATE", "STREAM.MSG.DELETE", "STREAM.SNAPSHOT", "STREAM.RESTORE", "CONSUMER.NAMES"]
        calls += ["STREAM.CREATE", "STREAM.DELETE", "STREAM.PURGE", "CONSUMER.LIST"] * (role != "clock")
        subjects = [f"$JS.API.{call}.{stream}" for call in calls for stream in streams(AREA)]
        subjects += [f"$JS.API.CONSUMER.{call}.{JOURNAL}.theirs" for call in ("DELETE", "INFO", "PAUSE", "MSG.NEXT")]
        for each in [*subjects, "$JS.API.STREAM.CREATE.copy", "$JS.API.STREAM.LIST", "$SYS.REQ.SERVER.PING"]:
            assert not await me.may_publish(each), (role, each)


async def test_a_reply_subject_does_not_make_the_broker_write_for_a_role(rig, user):
    me = await user("plan-execution")
    await me.client.jetstream().publish(snapshot := f"snapshot.{AREA}.plan-execution", b"\n\x02T1")
    targets = [AUTHORITY, subject(AREA, Configuration), f"truth.{AREA}", f"$JS.API.STREAM.DELETE.{JOURNAL}"]
    for target in targets:
        await me.client.publish(OWN, reply=target)
        await me.client.publish(OWN, headers={"Nats-Trace-Dest": target, "Nats-Trace-Only": "true"})
        await me.client.publish(f"$JS.API.DIRECT.GET.{SNAPSHOTS}.{snapshot}", reply=target)
        await me.client.publish(f"$JS.API.STREAM.INFO.{JOURNAL}", reply=target)
    await me.client.jetstream().publish(OWN)
    await me.client.jetstream().stream_info(JOURNAL)
    await asyncio.sleep(0.2)  # Nothing is to come, so there is nothing to wait on.
    assert (await held(rig)).keys() == {(JOURNAL, OWN), (SNAPSHOTS, snapshot)}


async def test_a_consumer_does_not_make_the_broker_write_for_a_role(rig, user):
    me = await user("plan-execution")
    await me.client.jetstream().publish(OWN)
    for target in (
        AUTHORITY,
        subject(OTHER_AREA, Authority),
        f"truth.{AREA}",
        f"truth.{AREA}.simulator",
        f"truth.{AREA}.*",
        f"snapshot.{AREA}.*",
        f"snapshot.{AREA}.safety-logic",
        f"$JS.API.STREAM.PURGE.{JOURNAL}",
        f"$JS.API.STREAM.DELETE.{JOURNAL}",
    ):
        config = {"deliver_subject": target, "ack_policy": "none", "idle_heartbeat": 10**8}
        request = json.dumps({"stream_name": JOURNAL, "config": config}).encode()
        await me.client.request(f"$JS.API.CONSUMER.CREATE.{JOURNAL}", request, timeout=30)
    await asyncio.sleep(0.3)
    assert await held(rig) == {(JOURNAL, OWN): 1}


@pytest.mark.parametrize(
    "headers",
    [
        {"Nats-Rollup": "all"},
        {"Nats-Schedule": "@every 1s", "Nats-Schedule-Target": AUTHORITY},
        {"Nats-TTL": "1s"},
    ],
    ids=lambda headers: next(iter(headers)),
)
async def test_a_header_does_not_remove_or_add_entries(rig, user, headers):
    await rig.journal.append(configuration())
    with pytest.raises(nats.js.errors.APIError):
        await (await user("plan-execution")).client.jetstream().publish(OWN, headers=headers)
    assert await held(rig) == {(JOURNAL, subject(AREA, Configuration)): 1}


async def test_a_role_cannot_have_anothers_entry_dropped_by_taking_its_id_first(rig, user):
    await rig.serve("simulator")
    await rig.journal.append(configuration())
    me, own_seal = (
        await user("plan-execution"),
        Journal(Link("", rig.log, credentials_for(AREA, "plan-execution")), AREA),
    )
    for taken in ("simulator:4:1", own_seal.sealed("simulator:4:1")):
        await me.client.jetstream().publish(OWN, headers={"Nats-Msg-Id": taken})
    assert await rig.journal.append(Tick(time_ms=7)) == 4
    await rig.sync("simulator")
    assert await rig.entries(SensorReadings) == [SensorReadings(time_ms=7)]


async def test_headers_that_do_not_parse_stop_no_reader(rig, user):
    me = await user("plan-execution")
    await rig.journal.link.follow(JOURNAL, [OWN], 0, (seen := asyncio.Queue()).put_nowait)
    for headers in (b"NATS/1.0 \xff\xff\xff\r\n\r\n", b"NATS/1.0 100 Idle Heartbeat\r\n\r\n", b"x"):
        await me.client._send_command(b"HPUB %s %d %d\r\n%s\r\n" % (OWN.encode(), *[len(headers)] * 2, headers))
    with suppress(nats.errors.Error):
        await me.client.jetstream().publish(OWN, b"last")
    connection = rig.journal.link.connection
    async with asyncio.timeout(30):
        while (await seen.get()).payload != b"last":
            pass
    assert rig.journal.link.connection is connection


async def test_a_link_says_what_it_was_refused(rig):
    link = Link(rig.url, rig.log, credentials_for(AREA, "plan-execution"))
    rig.push_async_callback(link.close)
    await link.open(30)
    rig.spawn(Journal(link, AREA).append(Authority()))
    with pytest.raises(LiveError, match=f"refuses plan-execution.{AREA}: .* publish to .{AUTHORITY}"):
        await link.run()
