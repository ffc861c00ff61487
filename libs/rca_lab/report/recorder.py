"""Records a run as frames, each with what has changed since the one before."""

from collections.abc import Sequence
from dataclasses import dataclass

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_panel.board import Changes
from rca_panel.logbook import Violation
from rca_panel.view import View

FIRST_INTERVAL_MS = 1_000
MOST_ROWS = 300_000
"""Beyond this, frames are joined in pairs and taken half as often."""


@dataclass
class Frame:
    time_ms: int
    changes: Changes
    has_alarm: bool
    """Such a frame is never joined to the next, so the slider shows the very moment."""

    @property
    def rows(self) -> int:
        return sum(map(len, self.changes["tables"].values()))


class Recorder:
    def __init__(
        self, configuration: Configuration, violations: Sequence[Violation], most_rows: int = MOST_ROWS
    ) -> None:
        self.configuration = configuration
        self.interval_ms = FIRST_INTERVAL_MS
        self._view = View(configuration, violations)
        self._frames: list[Frame] = []
        self._most_rows = most_rows
        self._rows = self._version = self._alarms = 0

    def observe(self, entry: Message) -> None:
        """A frame is taken before a tick, when all that followed from the last one is known."""
        if isinstance(entry, Tick) and self._is_due():
            self._take_frame()
        self._view.observe(entry)

    def finished(self) -> bool:
        return False

    def frames(self) -> list[Frame]:
        self._take_frame()
        return self._frames

    def _is_due(self) -> bool:
        waited = not self._frames or self._view.now_ms - self._frames[-1].time_ms >= self.interval_ms
        return waited or self._view.logbook.raised > self._alarms

    def _take_frame(self) -> None:
        view = self._view
        self._frames.append(Frame(view.now_ms, view.changes(self._version), view.logbook.raised > self._alarms))
        self._version, self._alarms = view.board.version, view.logbook.raised
        self._rows += self._frames[-1].rows
        if self._rows > self._most_rows:
            self._thin()

    def _thin(self) -> None:
        self.interval_ms *= 2
        kept = self._frames[:2]
        for frame in self._frames[2:]:
            if kept[-1].has_alarm or frame.time_ms - kept[-2].time_ms > self.interval_ms:
                kept.append(frame)
                continue
            joined = kept[-1].changes
            for table, rows in frame.changes["tables"].items():
                joined["tables"].setdefault(table, {}).update(rows)
            for log, lines in frame.changes["logs"].items():
                joined["logs"].setdefault(log, []).extend(lines)
            kept[-1] = Frame(frame.time_ms, joined, frame.has_alarm)
        self._frames = kept
        self._rows = sum(frame.rows for frame in kept)
        self._most_rows = max(
            self._most_rows, self._rows * 3 // 2
        )  # What cannot be joined must not thin the rest away.
