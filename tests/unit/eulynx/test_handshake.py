from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tests.unit.eulynx.test_codec import telegrams

from rca_eulynx import field, interlocking
from rca_eulynx import telegrams as sci
from rca_eulynx.codec import decode, encode
from rca_eulynx.connection import Closed, Established, Send, Terms, write
from rca_eulynx.values import CloseReason, End, Position, Protocol, ResetReason

TERMS = Terms(Protocol.POINT, "W1")
LEFT = sci.PointPosition(Position.LEFT)


class Pair:
    """Both ends, with every telegram delivered at once."""

    def __init__(self, ours=TERMS, theirs=TERMS, available=True):
        self.interlocking, self.field = interlocking.InterlockingEnd(ours), field.FieldEnd(theirs, {"W1": LEFT})
        self.sent, self.events = [], []
        self.field.set_available(available)
        self.field.stream_opened()
        self.carry(self.interlocking.stream_opened(0))

    def carry(self, events):
        queue = list(events)
        for event in queue:
            if isinstance(event, Send):
                self.sent.append(body := decode(event.data).body)
                queue += (self.interlocking if body.sent_by is sci.FIELD else self.field).receive(event.data)
            else:
                self.events.append(event)

    @property
    def established(self):
        return (self.interlocking.state, self.field.state) == (interlocking.State.ESTABLISHED, field.State.ESTABLISHED)


def test_the_handshake_has_the_order_of_the_public_simulators():
    pair = Pair()
    assert [body.message_type for body in pair.sent] == [0x24, 0x25, 0x21, 0x22, 0x0B, 0x23]
    assert Established((sci.Telegram(Protocol.POINT, "W1", "INTERLOCKING", LEFT),)) in pair.events
    assert pair.established


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"version": 2}, CloseReason.OTHER_VERSION_REQUIRED), ({"checksum": b"\x07"}, CloseReason.CHECKSUM_MISMATCH)],
)
def test_other_terms_close_the_connection(change, reason):
    pair = Pair(ours=replace(TERMS, **change))
    assert pair.sent[-1] == sci.Close(reason)
    assert not any(isinstance(event, Established) for event in pair.events)


def test_a_version_mismatch_is_answered_without_a_checksum():
    assert Pair(ours=replace(TERMS, version=2)).sent[1].checksum == b""


def test_another_name_resets_the_connection_and_says_which():
    pair = Pair(theirs=replace(TERMS, element="W2"))
    assert pair.sent[1] == sci.Reset(ResetReason.CONTENT_TELEGRAM_ERROR)
    assert Closed("VersionCheck names the element 'W1'; expected 'W2'", fault=True) in pair.events


def test_a_silent_element_is_timed_out_and_asked_again():
    end = interlocking.InterlockingEnd(TERMS)
    (asked,) = end.stream_opened(0)
    assert end.tick(9_999) == []
    assert decode(end.tick(10_000)[0].data).body == sci.Close(CloseReason.TIMEOUT)
    assert end.tick(11_999) == []
    assert end.tick(12_000) == [asked]


def test_an_element_is_asked_again_as_soon_as_it_is_available():
    pair = Pair(available=False)
    assert pair.sent[-1] == sci.NotAvailable()
    pair.carry(pair.field.set_available(True))
    assert pair.established
    pair.carry(pair.field.set_available(False))
    assert pair.interlocking.command(sci.MovePoint(End.LEFT)) == []


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"\x40", CloseReason.FORMAL_TELEGRAM_ERROR),
        (write(TERMS, LEFT).data[:-1] + b"\x09", CloseReason.CONTENT_TELEGRAM_ERROR),
        (write(replace(TERMS, element="W2"), LEFT).data, CloseReason.CONTENT_TELEGRAM_ERROR),
        (write(replace(TERMS, interlocking="X"), LEFT).data, CloseReason.CONTENT_TELEGRAM_ERROR),
        (write(replace(TERMS, protocol=Protocol.TDS), sci.Available()).data, CloseReason.FORMAL_TELEGRAM_ERROR),
        (write(TERMS, sci.StartInitialisation()).data, CloseReason.PROTOCOL_ERROR),
        (write(TERMS, sci.MovePoint(End.LEFT)).data, CloseReason.PROTOCOL_ERROR),
    ],
)
def test_a_wrong_telegram_closes_the_connection_with_its_reason_and_it_is_established_again(data, reason):
    pair = Pair()
    pair.carry(pair.interlocking.receive(data))
    assert pair.sent[-1] == sci.Close(reason)
    assert not pair.established
    pair.carry(pair.interlocking.tick(interlocking.RETRY_AFTER_MS))
    assert pair.established


def test_a_garbled_command_resets_the_connection_and_is_not_passed_on():
    pair = Pair()
    pair.carry(pair.field.receive(write(TERMS, sci.MovePoint(End.LEFT)).data + b"\x00"))
    assert pair.sent[-1] == sci.Reset(ResetReason.FORMAL_TELEGRAM_ERROR)
    assert pair.field.receive(write(TERMS, sci.MovePoint(End.LEFT)).data) == []


def _ours(telegram):
    return write(replace(TERMS, protocol=telegram.protocol), telegram.body).data


@given(
    st.lists(
        st.tuples(st.booleans(), st.binary(max_size=50) | telegrams().map(_ours) | telegrams().map(encode)), max_size=6
    )
)
def test_after_any_nonsense_both_ends_find_each_other_again(nonsense):
    pair = Pair()
    for to_field, data in nonsense:
        pair.carry((pair.field if to_field else pair.interlocking).receive(data))
    pair.interlocking.stream_ended()
    pair.carry(pair.interlocking.stream_opened(0))
    assert pair.established
