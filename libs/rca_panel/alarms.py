"""The log `events`, and the table `alarms` of those that still stand."""

from typing import Literal

from rca_panel.board import Board, Json

Topic = Literal["alarms", "trains", "sections", "points", "permissions", "commands"]
Level = Literal["warning", "alarm", "violation"]
Subject = tuple[Literal["train", "section", "ttd", "point", "area"], str]


class Alarms:
    def __init__(self, board: Board, now_ms: int) -> None:
        self.now_ms = now_ms
        self.raised = 0
        self._board = board

    def note(self, topic: Topic, about: Subject | None, text: str, **more: str) -> Json:
        event = {"time": self.now_ms / 1000, "topic": topic, "about": about, "text": text, **more}
        self._board.append("events", event)
        return event

    def sound(self, key: str, level: Level, about: Subject | None, text: str) -> None:
        """One that stands already is left as it is."""
        if not self._board.get("alarms", key):
            self.raised += 1
            self._board.put("alarms", key, self.note("alarms", about, text, level=level))

    def clear(self, key: str, text: str = "") -> None:
        if alarm := self._board.get("alarms", key):
            self._board.put("alarms", key, None)
            if text:
                self.note("alarms", alarm["about"], text)
