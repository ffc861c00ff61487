"""A supplier's object controller: the part that every service needs, whatever its logic.

It reads the area's journal in order, writes its answers, and serves Sync, GetState, health and reflection.
It is configured by RCA_NATS_URL, RCA_AREA, RCA_LISTEN and RCA_CREDENTIALS.
"""

import asyncio
import os
import sys
from contextlib import suppress

import contract as c
import grpc
import nats
from access import Access
from field import HANDLERS, Field
from google.protobuf.message import DecodeError
from grpc_health.v1 import health, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from nats.js import api
from nats.js.errors import NotFoundError

SERVICE = "object-controller"
READS = {c.event(kind): kind for kind in (c.Configuration, *HANDLERS)}


class Host:
    def __init__(self, jetstream, area, access):
        self.jetstream = jetstream
        self.access = access
        self.stream, self.prefix = f"rca-{area}", f"rca.{area}."
        self.field = None
        self.handled = 0
        self.last_written = 0
        self.last_id = (0, 0)
        """(Input entry, index) of the last answer that is on the journal."""
        self.progress = asyncio.Condition()

    async def subscribe(self):
        """After a restart it replays the present run, and leaves out the answers that the journal holds."""
        while not await self.has_stream():  # The clock makes it.
            await asyncio.sleep(0.2)
        with suppress(NotFoundError):
            self.handled = (await self.last(c.event(c.Configuration))).seq - 1
        with suppress(NotFoundError):
            answer = await self.last("object_controller.*")
            self.last_written = answer.seq
            service, *numbers = (answer.headers or {}).get("Nats-Msg-Id", "").split(":")
            if service == SERVICE:
                self.last_id = tuple(map(int, numbers[:2]))
        start = api.ConsumerConfig(deliver_policy=api.DeliverPolicy.BY_START_SEQUENCE, opt_start_seq=self.handled + 1)
        # It follows every subject, so that it knows when it has passed the entry that Sync names.
        return await self.jetstream.subscribe(
            f"{self.prefix}>", stream=self.stream, config=start, ordered_consumer=True
        )

    async def has_stream(self):
        with suppress(NotFoundError):
            return await self.jetstream.stream_info(self.stream)

    async def last(self, event):
        return await self.jetstream.get_last_msg(self.stream, self.prefix + event)

    async def follow(self):
        async for message in (await self.subscribe()).messages:
            sequence = message.metadata.sequence.stream
            for index, answer in enumerate(self.answers(message.subject.removeprefix(self.prefix), message.data)):
                if (sequence, index) > self.last_id:
                    headers = {"Nats-Msg-Id": self.access.sealed(f"{SERVICE}:{sequence}:{index}")}  # ALL-4
                    subject = self.prefix + c.event(answer)
                    stored = await self.jetstream.publish(subject, answer.SerializeToString(), headers=headers)
                    self.last_written = max(self.last_written, stored.seq)
            async with self.progress:
                self.handled = sequence
                self.progress.notify_all()

    def answers(self, event, payload):
        if (kind := READS.get(event)) is None:
            return []
        try:
            entry = kind.FromString(payload)
        except DecodeError:
            print(f"set aside a malformed {event}", file=sys.stderr)
            return []
        if kind is c.Configuration:
            self.field = Field(entry)
            return []
        return list(HANDLERS[kind](self.field, entry)) if self.field else []

    async def sync(self, request, context):
        await self.access.check(context)
        async with self.progress:  # ALL-5
            await self.progress.wait_for(lambda: self.handled >= request.sequence)
        return c.SyncResponse(last_written_sequence=self.last_written)

    async def get_state(self, request, context):
        await self.access.check(context)
        return self.field.state() if self.field else c.GetStateResponse()


def grpc_server(host):
    server = grpc.aio.server()
    calls = {
        "rca_api.journal.v1.SyncService": ("Sync", host.sync, c.SyncRequest.FromString),
        "rca_api.object_controller.v1.ObjectControllerService": ("GetState", host.get_state, None),
    }
    for service, (method, answer, read) in calls.items():
        handler = grpc.unary_unary_rpc_method_handler(answer, read, lambda response: response.SerializeToString())
        server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service, {method: handler})])
    health_pb2_grpc.add_HealthServicer_to_server(health.aio.HealthServicer(), server)  # ALL-1
    reflection.enable_server_reflection([*calls, health.SERVICE_NAME, reflection.SERVICE_NAME], server)  # ALL-2
    return server


async def main(url, area, address):
    async def note(error):
        print(f"broker: {error}", file=sys.stderr)

    async def stop():
        following.cancel()

    access = Access(SERVICE, os.environ["RCA_CREDENTIALS"])
    connection = await nats.connect(
        url, reconnect_time_wait=0.5, error_cb=note, closed_cb=stop, **access.to_broker(url)
    )
    host = Host(connection.jetstream(), area, access)
    following = asyncio.create_task(host.follow())
    server = grpc_server(host)
    access.listen(server, address)
    await server.start()
    try:
        await following
    finally:
        await server.stop(None)


if __name__ == "__main__":
    if not {"RCA_NATS_URL", "RCA_LISTEN", "RCA_CREDENTIALS"} <= os.environ.keys():
        sys.exit("expected RCA_NATS_URL, HOST:PORT in RCA_LISTEN, and what `rca credentials` wrote in RCA_CREDENTIALS")
    try:
        asyncio.run(main(os.environ["RCA_NATS_URL"], os.environ.get("RCA_AREA", "main"), os.environ["RCA_LISTEN"]))
    except (nats.errors.Error, asyncio.CancelledError) as error:
        # Whoever restarts it loses nothing, since it recovers by replay.
        sys.exit(f"lost the broker: {error}")
    except KeyboardInterrupt:
        pass
