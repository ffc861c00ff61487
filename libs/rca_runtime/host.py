"""The live host of one core: it feeds the core from the journal, and keeps count of how far that has come."""

import logging
from collections import OrderedDict
from typing import Any

from google.protobuf.message import DecodeError, Message

from rca_api.journal.v1.journal_pb2 import Configuration, Progress
from rca_api.subjects import commands
from rca_core import Core
from rca_core.core import REMEMBERED_COMMANDS
from rca_runtime.calls import Peers
from rca_runtime.journal import COMMAND_PREFIX, Journal, OutputId
from rca_runtime.link import Stored
from rca_runtime.log import Log, refusal_of, train_of
from rca_runtime.outbox import Outbox, Output
from rca_runtime.waiting import Changes, first_of

_LOOK_AGAIN_S = 0.05


class NoDecision(Exception):
    """The core is not there to ask: it has no configuration yet, or has failed."""


class Host:
    def __init__(self, service: str, kind: type[Core], journal: Journal, peers: Peers, log: Log) -> None:
        self.service = service
        self.kind = kind
        self.credentials = journal.link.credentials
        kinds: list[type[Message]] = [Configuration, *kind.handlers]
        self.reads = {journal.subject(entry): entry for entry in kinds}
        self.position = 0
        self.failure = ""
        self._changes = Changes()
        self._journal = journal
        self._log = log
        self._outbox = Outbox(service, journal, self._changes, peers, log)
        self._core: Core | None = None
        self._configuration = 0
        self._set_aside = 0
        self._responses = {command.response for command in commands().values() if command.service == service}
        self._answers: OrderedDict[tuple[type[Message], str], Output] = OrderedDict()

    async def replay(self) -> None:
        """Follows the journal from its last configuration, and returns on reaching what is now its end."""
        await self._journal.create()
        await self._outbox.read_marks()
        end = await self._journal.end()
        self.position = await self._last_configuration() - 1
        await self._journal.link.follow(self._journal.stream, list(self.reads), self.position, self._take)
        await self._until_handled(end)

    async def run(self) -> None:
        await first_of(self._outbox.run(), self._report_progress())

    def progress(self) -> Progress:
        return Progress(
            service=self.service,
            handled_sequence=self._outbox.finished_up_to(self.position),
            last_written_sequence=self._outbox.last_written,
            configuration_sequence=self._configuration,
            set_aside=self._set_aside,
            failure=self.failure,
        )

    async def sync(self, sequence: int) -> int:
        """Returns the last sequence number written, once all up to the given one is dealt with."""
        await self._until_handled(sequence)
        handled = min(self.position, sequence)
        await self._changes.until(lambda: self._outbox.finished_up_to(self.position) >= handled)
        if self.failure:
            raise NoDecision(self.failure)
        return self._outbox.last_written

    async def decide(self, request: Any, message_id: str | None) -> Message:
        """Writes a command to the journal, and returns the core's response once that is stored too."""
        sequence = await self._journal.append(request, message_id and self._journal.sealed(COMMAND_PREFIX + message_id))
        await self._changes.until(lambda: self.position >= sequence and self._outbox.has_stored(sequence))
        answer = self._answers.get((commands()[type(request)].response, request.request_id))
        if answer is None or answer.id.cause < sequence:
            self._sound_core()
            raise NoDecision(f"{self.service} gave no answer")
        await self._changes.until(lambda: self._outbox.has_stored(answer.id.cause))
        return answer.entry

    async def state(self) -> Message:
        """Shows nothing that is not stored."""
        handled, live = self.position, self._sound_core().state()
        state = type(live)()
        state.CopyFrom(live)
        await self._changes.until(lambda: self._outbox.has_stored(handled))
        return state

    def _sound_core(self) -> Core:
        if self._core is None:
            raise NoDecision(self.failure or f"{self.service} has no configuration yet")
        return self._core

    async def _last_configuration(self) -> int:
        last = await self._journal.last(self._journal.subject(Configuration))
        if last is None:
            return 1
        try:
            Configuration.FromString(last.data or b"")
        except DecodeError:  # It was set aside, so the one in force is further back.
            return 1
        return last.seq or 1

    async def _until_handled(self, sequence: int) -> None:
        """The host sees only the subjects that it reads, so it asks the broker whether any such entry is to come."""
        while (handled := self.position) < sequence:
            if await self._journal.end() >= sequence and not await self._journal.holds_any(
                self.reads, handled, sequence
            ):
                return
            await self._changes.within(_LOOK_AGAIN_S, lambda: self.position > handled)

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
            entry = self.reads[stored.subject].FromString(stored.payload)
        except DecodeError as error:
            self._set_aside += 1
            self._log.warning("set aside", subject=stored.subject, reason=str(error), count=self._set_aside)
        else:
            for number, output in enumerate(self._handle(entry)):
                self._put(Output(OutputId(stored.sequence, number), output))
        self._changes.notify()

    def _handle(self, entry: Message) -> list[Message]:
        try:
            if isinstance(entry, Configuration):
                self._configure(entry)
            elif self._core:
                return self._core.handle(entry)
        except Exception as error:
            # Its state may be half changed. Silence is the safe state: its readers time out, and trains stop.
            self._core = None
            name = entry.DESCRIPTOR.name
            self.failure = f"{self.service} failed on entry {self.position} ({name}): {type(error).__name__}: {error}"
            trace = self._log.is_enabled_for(logging.INFO)
            self._log.error("the core failed", entry=name, reason=repr(error), exc_info=trace, **train_of(entry))
        return []

    def _configure(self, configuration: Configuration) -> None:
        self._configuration = self.position
        self.failure = ""
        self._answers.clear()
        self._outbox.commands.abandon_before(self.position)
        self._core = self.kind(configuration)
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
        if new and self._log.is_enabled_for(logging.DEBUG):
            self._log.debug("wrote", entry=entry.DESCRIPTOR.name, **train_of(entry))
