"""What is kept of a link: its counts and faults, notes for the user, and each message for the wiretap."""

import json
from collections.abc import Callable
from typing import Any, TextIO

from rca_etcs_radio.codec import MessageError, decode
from rca_eulynx import codec as sci

KEPT_FAULTS = 20

Describe = Callable[[bytes], dict[str, Any]]


def describe_telegram(data: bytes) -> dict[str, Any]:
    try:
        return sci.describe(sci.decode(data))
    except sci.TelegramError as error:
        return {"error": str(error)}


def describe_radio(data: bytes) -> dict[str, Any]:
    try:
        kind, values, packets = decode(data)
    except MessageError as error:
        return {"error": str(error)}
    described = [{"NID_PACKET": number, **content} for number, content in packets]
    return {"NID_MESSAGE": int(kind), "message": kind.name, **values, "packets": described}


def describe_line(data: bytes) -> dict[str, Any]:
    return {"line": data.decode(errors="replace").strip()}


class Record:
    """The witness of the gateway's own end of a link."""

    def __init__(self, title: str, describe: Describe, say: Callable[[str], None], wiretap: TextIO | None) -> None:
        self.title = title
        self.sent = self.received = self.fault_count = 0
        self.faults: list[str] = []
        """The first few that differ."""
        self._describe = describe
        self._say = say
        self._wiretap = wiretap
        self._last_note = ""

    def carried(self, time_ms: int, data: bytes, *, sent: bool) -> None:
        self.sent, self.received = self.sent + sent, self.received + (not sent)
        if self._wiretap:
            line = {"time_s": time_ms / 1000, "link": self.title, "way": "sent" if sent else "received"}
            self._wiretap.write(json.dumps(line | {"hex": data.hex(), "decoded": self._describe(data)}) + "\n")

    def note(self, text: str, *, fault: bool = False) -> None:
        self.fault_count += fault
        if fault and text not in self.faults and len(self.faults) < KEPT_FAULTS:
            self.faults.append(text)
        if text != self._last_note:
            self._say(f"{self.title}: {'fault: ' * fault}{text}")
        self._last_note = text


class FarEnd:
    """The witness of reference equipment. The near end has seen its messages, so only its faults are news."""

    def __init__(self, near: Record) -> None:
        self._near = near

    def carried(self, time_ms: int, data: bytes, *, sent: bool) -> None:
        pass

    def note(self, text: str, *, fault: bool = False) -> None:
        if fault:
            self._near.note(f"at the far end, {text}", fault=True)
