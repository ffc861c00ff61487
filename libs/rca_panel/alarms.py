"""The log `events`, and the table `alarms` of those that still stand."""

from typing import Literal

from rca_panel.board import Board, Json

Topic = Literal["alarms", "trains", "sections", "points", "permissions", "commands"]
Level = Literal["warning", "request", "call", "alarm", "violation"]
SubjectKind = Literal["train", "section", "ttd", "point", "area", "shunting"]
Subject = tuple[SubjectKind, str]


class Alarms:
    def __init__(self, board: Board, now_ms: int) -> None:
        self.now_ms = now_ms
        self.raised = 0
        self._board = board

    def note(self, topic: Topic, about: Subject | None, text: str, **more: str) -> Json:
        event = {"time": self.now_ms / 1000, "topic": topic, "about": about, "text": text, **more}
        self._board.append("events", event)
        return event

    def sound(self, key: str, level: Level, about: Subject | None, text: str, **more: Json) -> None:
        """One that stands already is left as it is. `more` goes into its row, and not into the log."""
        if not self._board.get("alarms", key):
            self.restate(key, level, about, text, **more)

    def restate(self, key: str, level: Level, about: Subject | None, text: str, **more: Json) -> None:
        """It takes the place of one that stands, and is an event only if its words are new."""
        row = self._board.get("alarms", key)
        if not row or row["text"] != text:
            self.raised += 1
            row = self.note("alarms", about, text, level=level)
        self._board.put("alarms", key, row | more)

    def end(self, key: str) -> None:
        if alarm := self._board.get("alarms", key):
            self.clear(key, f"Ended: {alarm['text']}")

    def clear(self, key: str, text: str = "") -> None:
        if alarm := self._board.get("alarms", key):
            self._board.put("alarms", key, None)
            if text:
                self.note("alarms", alarm["about"], text)
