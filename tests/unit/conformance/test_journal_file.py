"""The journal file."""

import gzip
import random
from pathlib import Path

import pytest

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_lab.recording.file import Recording, writing
from rca_scenario.errors import InputError

STORED = Path(__file__).resolve().parents[2] / "data" / "journals" / "format-1.journal"


@pytest.fixture
def path(tmp_path):
    with writing(path := tmp_path / "run.journal") as writer:
        writer.observe(Configuration(name="Gleis 1 – Süd"))  # noqa: RUF001
        writer.observe(Tick(time_ms=-200))
        writer.add("journal.tick", b"\xff")
        writer.add("later.release", b"")
    return path


def test_a_journal_of_format_1_still_opens():
    recording = Recording(STORED)
    assert (recording.configuration.name, recording.entries, recording.settled) == ("one point", 697, True)
    assert all(entry.message is not None for entry in recording)


def test_entries_come_back_with_malformed_and_unknown_ones_kept_as_bytes(path):
    entries = list(Recording(path))
    assert [entry.message for entry in entries[1:]] == [Tick(time_ms=-200), None, None]
    assert (entries[2].payload, entries[3].event, entries[3].line) == (b"\xff", "later.release", 5)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_may_be_unpacked_and_saved_by_an_editor(path, encoding):
    before = list(Recording(path))
    path.write_bytes((gzip.decompress(path.read_bytes()).decode() + "\n").replace("\n", "\r\n").encode(encoding))
    assert list(Recording(path)) == before


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda lines: [], "is no journal"),
        (lambda lines: ["format: rca-scenario/1"], "is no journal"),
        (lambda lines: ['{"format": "rca-journal/2"}', *lines[1:]], "is rca-journal/2; this release reads"),
        (lambda lines: lines[:-1], "is cut off after 4 entries"),
        (lambda lines: lines[:2] + lines[3:], ":5: expected this to be the last line, with 3 entries"),
        (lambda lines: [lines[0], lines[2], lines[1], *lines[3:]], "expected a journal.configuration"),
        (lambda lines: [*lines[:2], '{"event": "a b", "payload": ""}', *lines[3:]], ":3: expected an event"),
        (lambda lines: [*lines[:2], "[1]", *lines[3:]], ":3: expected one JSON object"),
        (lambda lines: [*lines[:2], '{"event": 1, "payload": ""}', *lines[3:]], ":3: expected an event"),
        (lambda lines: [*lines[:2], '{"event": "a.b", "payload": "!"}', *lines[3:]], ":3: expected an event"),
    ],
)
def test_a_bad_file_is_a_clear_error(path, change, complaint):
    path.write_text("\n".join(change(gzip.decompress(path.read_bytes()).decode().splitlines())))
    with pytest.raises(InputError, match=complaint):
        Recording(path)


def test_truncated_and_damaged_bytes_are_a_clear_error(path):
    whole, chance = path.read_bytes(), random.Random(1)
    flipped = [
        whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :] for at in chance.sample(range(10, len(whole) - 9), 50)
    ]
    for damaged in [whole[:length] for length in range(len(whole))] + flipped:
        path.write_bytes(damaged)
        with pytest.raises(InputError):
            Recording(path)


def test_a_recording_that_is_broken_off_leaves_the_old_file_alone(path):
    before = path.read_bytes()
    with pytest.raises(KeyboardInterrupt), writing(path):
        raise KeyboardInterrupt
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])
