"""Plays one case: the kit is the lockstep clock and every neighbour."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from google.protobuf.message import Message

from rca_api.dispatch.v1.dispatch_pb2 import OUTCOME_NEEDS_CONFIRMATION
from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.onboard.v1.onboard_pb2 import DriveOrder
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fix
from rca_lab.conformance.checks import Minutes, Miss
from rca_lab.conformance.desk import Desk
from rca_lab.conformance.notation import as_sent, show, show_data
from rca_lab.conformance.suite import Case, Move
from rca_lab.conformance.train import KitTrain
from rca_lab.rig.target import Garbled, Reply, ServiceFailed, Target, TargetLost
from rca_scenario.model.fields import ms

NO_ID = "none"
"""As a request's id in a case, it leaves the id empty."""


class Failure(NamedTuple):
    place: str
    sent: list[str]
    expected: str
    received: list[str]
    lost: bool = False
    """Whether the service is down or hangs."""


class _Missed(Exception):
    def __init__(self, miss: Miss) -> None:
        self.miss = miss


class Player:
    def __init__(self, service: str, case: Case, target: Target) -> None:
        self._service = service
        self._case = case
        self._target = target
        self._tick_ms = case.configuration.settings.tick_ms
        self._now_ms = 0
        self._sent: list[tuple[int, str | Message]] = []
        self._ids = count(1)
        self._minutes = Minutes(case.configuration)
        self._desk = Desk()
        self._every_tick: Sequence[Message] = ()
        self._train: KitTrain | None = None

    async def play(self) -> Failure | None:
        place = self._case.place
        try:
            await self._configure()
            for move in self._case.moves:
                place = move.place
                await self._step(move)
        except _Missed as missed:
            return Failure(place, self._transcript(), *missed.miss)
        except (ServiceFailed, TargetLost) as error:
            return Failure(place, self._transcript(), "an answer", [str(error)], isinstance(error, TargetLost))
        return None

    async def _configure(self) -> None:
        configuration = self._case.configuration
        self._now_ms = configuration.start_ms - self._tick_ms
        self._minutes, self._every_tick, self._train = Minutes(configuration), (), None
        self._target.desk = self._desk = Desk()
        extra = ", and from here on an unknown field in every message" if self._case.unknown_fields else ""
        self._log(f"Configuration{extra}")
        await self._write([configuration])

    async def _step(self, move: Move) -> None:
        step, from_ms = move.step, self._now_ms
        self._minutes.step = []
        self._instruct_neighbours(move)
        if step.configure:
            await self._configure()
        for garbled in move.garbled:
            await self._garble(garbled)
        if move.send:
            for message in move.send:
                self._log(message)
            await self._write(move.send)
        if move.call is not None:
            await self._command(move)
        await self._pass_time(move)
        for miss in self._minutes.misses(move, from_ms, self._now_ms):
            raise _Missed(miss)
        if move.truth and self._train and not move.truth.matches(truth := self._train.truth()):
            raise _Missed(Miss(f"the kit's train as {move.truth.text}", [show(truth)]))
        if move.state:
            self._log("call GetState")
            if not move.state.matches(state := await self._target.state()):
                raise _Missed(Miss(move.state.text, [show(state)]))

    def _instruct_neighbours(self, move: Move) -> None:
        step = move.step
        if move.every_tick is not None:
            self._every_tick = move.every_tick
            self._log(f"after each tick from now on: {', '.join(map(show, move.every_tick)) or 'nothing'}")
        if step.refuse is not None:
            self._desk.refuses = step.refuse
            self._log(f"the safety logic now refuses {' and '.join(step.refuse) or 'nothing'}")
        if move.path is not None:
            self._train = KitTrain(self._case.configuration, move.path)
        if step.train and self._train:
            self._train.change(step.train)
            changes = {key: str(value).lower() for key, value in step.train.model_dump(exclude_unset=True).items()}
            self._log(f"with each tick from now on, train {self._train.id} as {show_data(changes)}")

    async def _garble(self, garbled: Garbled | Message) -> None:
        if isinstance(garbled, Garbled):
            self._log(f"the bytes {garbled.payload.hex(' ')} as {garbled.event}")
            await self._write([garbled])
            return
        self._log(f"a call with bytes that are no {garbled.DESCRIPTOR.name}")
        reply = await self._target.call(garbled, garbled=True)
        self._minutes.note(self._now_ms, reply.written)
        if reply.response is not None:
            raise _Missed(Miss("a gRPC error status", [show(reply.response)]))

    async def _command(self, move: Move) -> None:
        assert move.call is not None
        assert move.answer
        request = as_sent(move.call, self._now_ms, unknown_fields=self._case.unknown_fields)
        request.request_id = "" if request.request_id == NO_ID else request.request_id or f"r{next(self._ids)}"
        reply = await self._call(request)
        if move.step.confirmed:
            first: Any = reply.response
            if first is None or first.result.outcome != OUTCOME_NEEDS_CONFIRMATION:
                raise _Missed(Miss("{result: {outcome: NEEDS_CONFIRMATION}}", _shown(reply)))
            request = as_sent(request, self._now_ms, unknown_fields=False)
            request.order.confirms_request_id, request.request_id = request.request_id, f"r{next(self._ids)}"
            reply = await self._call(request)
        response: Any = reply.response
        if move.step.may_reject and reply.rejection.startswith("INVALID_ARGUMENT"):
            return
        if response is None or not move.answer.matches(response):
            raise _Missed(Miss(move.answer.text, _shown(reply)))
        if response.request_id != request.request_id:
            raise _Missed(Miss(f"a response with request_id {request.request_id}", _shown(reply)))

    async def _call(self, request: Message) -> Reply:
        self._log(request)
        reply = await self._target.call(request)
        self._minutes.note(self._now_ms, reply.written)
        return reply

    async def _pass_time(self, move: Move) -> None:
        step, from_ms = move.step, self._now_ms
        try:
            while self._now_ms < from_ms + ms(step.wait_s):
                await self._tick(move)
            until_ms = self._now_ms + ms(step.within_s)
            while self._now_ms < until_ms and not all(map(self._minutes.matching, move.expect)):
                await self._tick(move)
        finally:
            if self._now_ms > from_ms:
                ticks = (self._now_ms - from_ms) // self._tick_ms
                self._log("Tick" if ticks == 1 else f"Tick, the last of {ticks}")

    async def _tick(self, move: Move) -> None:
        self._now_ms += self._tick_ms
        train, before = self._train, len(self._minutes.step)
        if train and (order := self._minutes.latest(DriveOrder, train.id)) is not None:
            train.order = order
        moved = train.tick(self._now_ms, self._service) if train else []
        await self._write([Tick(time_ms=self._now_ms), *self._every_tick, *moved])
        if train and move.step.bounds_hold:
            fixes = [fix for _, fix in self._minutes.step[before:] if isinstance(fix, Fix) and fix.train_id == train.id]
            if not fixes or not all(map(train.is_within, fixes)):
                raise _Missed(Miss(f"a fix whose bounds hold {show(train.truth())}", list(map(show, fixes))))

    async def _write(self, entries: Sequence[Message | Garbled]) -> None:
        self._minutes.note(self._now_ms, await self._target.write(list(self._prepared(entries))))

    def _prepared(self, entries: Sequence[Message | Garbled]) -> Iterator[Message | Garbled]:
        for entry in entries:
            unknown = self._case.unknown_fields
            yield entry if isinstance(entry, Garbled) else as_sent(entry, self._now_ms, unknown_fields=unknown)

    def _log(self, what: str | Message) -> None:
        self._sent.append((self._now_ms, what))

    def _transcript(self) -> list[str]:
        start_ms = self._case.configuration.start_ms
        return [
            f"{max(time_ms, start_ms) / 1000:g} s  "
            + (what if isinstance(what, str) else show(as_sent(what, time_ms, unknown_fields=False)))
            for time_ms, what in self._sent
        ]


def _shown(reply: Reply) -> list[str]:
    return [f"the gRPC status {reply.rejection}" if reply.response is None else show(reply.response)]
