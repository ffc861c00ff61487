"""The live host of one core: it feeds the core from the journal, and keeps count of how far that has come."""

import logging
import time
from collections import OrderedDict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from google.protobuf.message import DecodeError, Message

from rca_api.journal.v1.journal_pb2 import Configuration, Progress, Tick
from rca_api.subjects import commands
from rca_api.track_status.v1.track_status_pb2 import RestartTrackRequest
from rca_core import Core
from rca_core.core import REMEMBERED_COMMANDS
from rca_runtime import limits
from rca_runtime.brake_loop import BrakeLoop
from rca_runtime.calls import Peers
from rca_runtime.errors import LiveError
from rca_runtime.journal import COMMAND_PREFIX, Journal, OutputId, decode
from rca_runtime.link import Stored
from rca_runtime.log import Log, refusal_of, train_of
from rca_runtime.old_state import TrackRestart, is_plan_executions
from rca_runtime.outbox import Outbox, Output
from rca_runtime.seat import Seat
from rca_runtime.shelf import Place, Shelf
from rca_runtime.waiting import Changes, first_of

if TYPE_CHECKING:
    from rca_runtime.metrics import Metrics

_LOOK_AGAIN_S = 0.05


class NoDecision(Exception):
    """The core is not there to ask: it has no configuration yet, or has failed."""


class NotNow(Exception):
    """The caller should try again, or try another copy."""


class Host:
    def __init__(
        self, service: str, kind: type[Core], journal: Journal, peers: Peers, log: Log, metrics: "Metrics | None" = None
    ) -> None:
        self.service = service
        self.kind = kind
        self.credentials = journal.link.credentials
        self._seat = Seat(service, kind)
        self.reads = {journal.subject(entry): entry for entry in self._seat.reads}
        self.position = 0
        self.failure = ""
        self._changes = Changes()
        self._journal = journal
        self._log = log
        self._metrics = metrics
        self._outbox = Outbox(service, journal, self._changes, peers, log)
        self._shelf = Shelf(service, kind, journal, log)
        self._restart = TrackRestart(journal, self._outbox.events, log)
        if service == "track-status" and RestartTrackRequest in kind.handlers:
            self._outbox.events.before_sending = self._restart.before
        self._max_age_s = limits.max_state_age_s()
        self._configuration = 0
        self._configured_at = self._ticked_at = 0.0
        self._has_seen_time_pass = False
        self._is_stranded = False
        self._set_aside = 0
        self._responses = {command.response for command in commands().values() if command.service == service}
        self._answers: OrderedDict[tuple[type[Message], str], Output] = OrderedDict()

    async def replay(self) -> None:
        """Follows the journal from its snapshot or its last configuration, and returns at what is now its end."""
        await self._journal.create()
        await self._outbox.read_marks()
        await self._find_start()
        if self._outbox.events.before_sending:
            await self._restart.at_start(self._configuration)
        end = await self._journal.end()
        await self._journal.link.follow(self._journal.stream, list(self.reads), self.position, self._take)
        await self._until_handled(end)
        if self._is_stranded:
            self._log.error("cannot recover", reason=self.failure)

    async def run(self) -> None:
        await first_of(self._outbox.run(), self._report_progress(), self._take_snapshots())

    def progress(self) -> Progress:
        return Progress(
            service=self.service,
            handled_sequence=0 if self._is_stranded else self._outbox.finished_up_to(self.position),
            last_written_sequence=self._outbox.last_written,
            configuration_sequence=self._configuration,
            set_aside=self._set_aside,
            failure=self.failure,
            snapshot_sequence=self._shelf.position,
        )

    async def sync(self, sequence: int) -> int:
        """Returns the last sequence number written, once all up to the given one is dealt with."""
        await self._until_handled(sequence)
        await self._until_finished(min(self.position, sequence))
        if self.failure:
            self._sound_core()
        return self._outbox.last_written

    async def decide(self, request: Any, message_id: str | None) -> Message:
        """Writes a command to the journal, and returns the core's response once that is stored too."""
        sequence = await self._submit([(request, message_id)])
        kind = commands()[type(request)].response
        answer = self._answers.get((kind, request.request_id))
        if answer is None or answer.id.cause < sequence:
            self._sound_core()
            if (stored := await self._journal.answer_to(request, sequence)) is None:
                raise NoDecision(f"{self.service} gave no answer")
            return stored
        await self._changes.until(lambda: self._outbox.has_stored(answer.id.cause))
        return answer.entry

    async def decide_all(self, requests: Sequence[tuple[Message, str]]) -> int:
        """Takes commands with their message ids. Returns the last sequence number written, once all are dealt with."""
        await self._submit(requests)
        self._sound_core()
        await self._until_finished(self.position)
        return self._outbox.last_written

    async def state(self) -> Message:
        """Shows nothing that is not stored."""
        handled, live = self.position, self._sound_core().state()
        state = type(live)()
        state.CopyFrom(live)
        await self._changes.until(lambda: self._outbox.has_stored(handled))
        return state

    def set_aside(self, what: str, reason: str) -> None:
        self._set_aside += 1
        self._log.warning("set aside", subject=what, reason=reason, count=self._set_aside)

    async def _submit(self, requests: Sequence[tuple[Message, str | None]]) -> int:
        """Returns the sequence number of the last command, once the core has had them all."""
        may_be_held = any(is_plan_executions(request) for request, _ in requests)
        if self._is_stranded:
            raise NotNow(self.failure)
        if may_be_held and self._seat.core and not self._has_seen_time_pass:
            raise NotNow(f"the state of {self.service} is too old, and no clock has ticked since")
        sequence = await self._journal.append_all(
            [(request, given and self._journal.sealed(COMMAND_PREFIX + given)) for request, given in requests]
        )
        await self._changes.until(lambda: self.position >= sequence and self._outbox.has_stored(sequence))
        await self._changes.until(lambda: not (may_be_held and self._seat.core and self._seat.hold.restarts))
        return sequence

    def _sound_core(self) -> Core:
        if self._seat.core is None:
            raise (NotNow if self._is_stranded else NoDecision)(
                self.failure or f"{self.service} has no configuration yet"
            )
        return self._seat.core

    async def _find_start(self) -> None:
        restored = await self._shelf.load()
        configuration = await self._journal.last_configuration()
        beginning, end = await self._journal.beginning(), await self._journal.end()
        if restored:
            place, core = restored
            # The broker gives one time in nanoseconds and the other in microseconds.
            is_this_runs = not configuration or abs(configuration.stored_at - place.configured_at) < 1e-5
            if is_this_runs and beginning - 1 <= place.position <= end:
                self._restore(place, core)
                return
        self.position = (configuration.sequence if configuration else beginning) - 1
        self._configuration = configuration.sequence if configuration else 0
        if not configuration and beginning > 1:
            self._is_stranded = True
            self.failure = (
                f"{self.service} has no snapshot that it can use, and the run's start is cut from the journal"
            )

    def _restore(self, place: Place, core: Core) -> None:
        self._seat.core, self._seat.brake_loop = core, BrakeLoop(place.trains)
        self.position = self._shelf.position = place.position
        self._configuration, self._configured_at = place.configuration, place.configured_at
        self._set_aside = place.set_aside
        self._note_time(place.stored_at)
        self._log.info("restored from a snapshot")

    def _note_time(self, ticked_at: float) -> None:
        self._ticked_at = ticked_at
        self._has_seen_time_pass = self._has_seen_time_pass or time.time() - ticked_at <= self._max_age_s

    async def _take_snapshots(self) -> None:
        seat, shelf = self._seat, self._shelf
        while True:
            await self._changes.until(lambda: shelf.is_due() and seat.core and not seat.hold.restarts)
            trains = list(seat.brake_loop.unbraked)
            place = Place(
                self.position, self._ticked_at, self._configuration, self._configured_at, self._set_aside, trains
            )
            if data := shelf.make(self._sound_core(), place):
                await self._until_finished(place.position)  # What came before a snapshot is never made again.
                await shelf.store(data, place)

    async def _until_handled(self, sequence: int) -> None:
        """The host sees only the subjects that it reads, so it asks the broker whether any such entry is to come."""
        while (handled := self.position) < sequence:
            if await self._journal.end() >= sequence and not await self._journal.holds_any(
                self.reads, handled, sequence
            ):
                return
            await self._changes.within(_LOOK_AGAIN_S, lambda: self.position > handled)

    async def _until_finished(self, handled: int) -> None:
        await self._changes.until(lambda: self._outbox.finished_up_to(handled) >= handled)

    async def _report_progress(self) -> None:
        subject = self._journal.progress_subject(self.service)
        reported = (0, "")

        def current() -> tuple[int, str]:
            return self._outbox.finished_up_to(self.position), self.failure

        def has_changed() -> bool:
            return current() != reported

        while True:
            await self._changes.until(has_changed)
            reported = current()
            await self._journal.link.announce(subject, self.progress().SerializeToString())

    def _take(self, stored: Stored) -> None:
        self.position = stored.sequence
        try:
            entry = decode(self.reads[stored.subject], stored.payload)
        except DecodeError as error:
            self.set_aside(stored.subject, str(error))
        else:
            began = time.perf_counter()
            outputs = self._handle(entry, stored)
            self._shelf.note_work(work_s := time.perf_counter() - began)
            if self._metrics:
                self._metrics.handled(entry.DESCRIPTOR.name, work_s, time.time() - stored.stored_at, stored.pending)
            for number, (output, payload) in enumerate(outputs):
                self._put(Output(OutputId(stored.sequence, number), output, stored.stored_at, payload))
        self._changes.notify()

    def _handle(self, entry: Message, stored: Stored) -> list[tuple[Message, bytes]]:
        if type(entry) is Configuration:
            self._configure(entry, stored)
        elif type(entry) is Tick:
            self._note_time(stored.stored_at)
        outputs = [(output, output.SerializeToString()) for output in self._seat.handle(entry)]
        largest = min(limits.LARGEST_ENTRY_BYTES, self._journal.link.largest_bytes)
        if sizes := [len(payload) for _, payload in outputs if len(payload) > largest]:
            # Its readers would go on without it, and take their picture for a whole one.
            error = LiveError(f"its answer has {sizes[0]:,} bytes, and the limit is {largest:,}")
            outputs = [(output, output.SerializeToString()) for output in self._seat.fail(error)]
        if (raised := self._seat.error) and not self.failure:
            name = entry.DESCRIPTOR.name
            self.failure = f"{self.service} failed on entry {self.position} ({name}): {type(raised).__name__}: {raised}"
            trace = self._log.is_enabled_for(logging.INFO) and raised
            self._log.error("the core failed", entry=name, reason=repr(raised), exc_info=trace, **train_of(entry))
        return outputs

    def _configure(self, configuration: Configuration, stored: Stored) -> None:
        self._configuration, self._configured_at = stored.sequence, stored.stored_at
        self._note_time(stored.stored_at)
        self.failure, self._is_stranded = "", False
        self._answers.clear()
        self._outbox.commands.abandon_before(self.position)
        self._log.info("configured", scenario=configuration.name)

    def _put(self, output: Output) -> None:
        entry: Any = output.entry
        new = self._outbox.put(output)
        if type(entry) in self._responses:
            self._answers[type(entry), entry.request_id] = output
            if len(self._answers) > REMEMBERED_COMMANDS:
                self._answers.popitem(last=False)
            if new and (refusal := refusal_of(entry)):
                self._log.info("refused", request=entry.request_id, **refusal, **train_of(entry))
                if self._metrics:
                    self._metrics.refused(entry.DESCRIPTOR.name, refusal.get("code", "REFUSED"))
        if new and self._log.is_enabled_for(logging.DEBUG):
            self._log.debug("wrote", entry=entry.DESCRIPTOR.name, **train_of(entry))
