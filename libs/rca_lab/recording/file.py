"""The journal file: gzip over JSON Lines. The first line is the header, each entry has a line, and a last line ends it.

{"format": "rca-journal/1"}
{"event": "journal.tick", "payload": "CJAD"}
{"entries": 1, "settled": true}
"""

import base64
import gzip
import io
import json
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple
from uuid import uuid4

from google.protobuf.message import DecodeError, Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.subjects import event_name, event_type
from rca_scenario.errors import InputError

FORMAT = "rca-journal/1"
LONGEST_LINE = 128 * 2**20
"""Above the largest message that the broker takes, in base64."""


class Entry(NamedTuple):
    line: int
    event: str
    payload: bytes
    message: Message | None
    """None for malformed bytes, and for an event of a later release."""
    by_dispatcher: bool = False
    """Set on a request that plan execution could have sent, and did not."""


class Writer:
    def __init__(self, file: IO[str]) -> None:
        self.entries = 0
        self.settled = True
        """Whether every service had answered the last entry."""
        self._file = file

    def observe(self, entry: Message) -> None:
        self.add(event_name(type(entry)), entry.SerializeToString(deterministic=True))

    def finished(self) -> bool:
        return False

    def add(self, event: str, payload: bytes, *, by_dispatcher: bool = False) -> None:
        self.entries += 1
        fields = {"event": event, "payload": base64.b64encode(payload).decode()}
        self.line(fields | {"by": "dispatcher"} if by_dispatcher else fields)

    def line(self, fields: dict[str, Any]) -> None:
        self._file.write(json.dumps(fields, separators=(",", ":")) + "\n")


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """A file that is there already is replaced only by a whole new one."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not a regular file; expected the name of a file to write")
    draft = path.with_name(f".{uuid4().hex}.draft")
    try:
        raw = draft.open("xb")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        # With no name and no time in it, the same run gives the same bytes.
        with raw, gzip.GzipFile("", "wb", 6, raw, mtime=0) as packed, io.TextIOWrapper(packed, "utf-8") as text:
            writer = Writer(text)
            writer.line({"format": FORMAT})
            yield writer
            writer.line({"entries": writer.entries, "settled": writer.settled})
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


class Recording:
    """It reads the file afresh each time that it is iterated, so a long run need not fit in memory."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.settled = False
        self.entries = sum(1 for _ in self)
        first = next(iter(self), None)
        if first is None or not isinstance(first.message, Configuration):
            raise InputError(f"{path}: expected a journal.configuration as the first entry")
        self.configuration = first.message

    def __iter__(self) -> Iterator[Entry]:
        lines, count = self._lines(), 0
        _, header = next(lines, (1, {}))
        if (given := header.get("format")) != FORMAT:
            later = str(given).startswith("rca-journal/")
            raise InputError(f"{self.path}: " + (f"is {given}; this release reads {FORMAT}" if later else _NO_JOURNAL))
        for number, fields in lines:
            if "entries" in fields:
                if fields["entries"] != count or next(lines, None):
                    raise InputError(f"{self.path}:{number}: expected this to be the last line, with {count} entries")
                self.settled = fields.get("settled") is True
                return
            count += 1
            yield self._entry(number, fields)
        raise InputError(f"{self.path}: is cut off after {count} entries")

    def _entry(self, number: int, fields: dict[str, Any]) -> Entry:
        try:
            event, payload = fields["event"], base64.b64decode(fields["payload"], validate=True)
            if not re.fullmatch(r"[^\s*>.]+(\.[^\s*>.]+)*", event):  # It becomes part of a subject.
                raise ValueError(event)
            kind = event_type(event)
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{self.path}:{number}: expected an event and its payload in base64") from None
        try:
            message = kind.FromString(payload) if kind else None
        except DecodeError:
            message = None
        return Entry(number, event, payload, message, fields.get("by") == "dispatcher")

    def _lines(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """The file may have been unpacked, and saved by an editor."""
        number = 0
        try:
            with self.path.open("rb") as raw:
                start = raw.peek(2)[:2]
                encoding = "utf-16" if start in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
                with io.TextIOWrapper(gzip.GzipFile(fileobj=raw) if start == b"\x1f\x8b" else raw, encoding) as text:
                    while line := text.readline(LONGEST_LINE):
                        number += 1
                        if line.strip():
                            yield number, dict(json.loads(line).items())
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise InputError(f"{self.path}: is cut off or damaged after line {number}") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from None
        except (AttributeError, RecursionError, ValueError):
            problem = f":{number}: expected one JSON object in UTF-8" if number > 1 else f": {_NO_JOURNAL}"
            raise InputError(f"{self.path}{problem}") from None


_NO_JOURNAL = "is no journal; expected a file that `rca record` wrote"
