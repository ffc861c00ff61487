import json
from dataclasses import fields
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rca_eulynx import telegrams as sci
from rca_eulynx.codec import HEADER, ContentError, TelegramError, decode, describe, encode
from rca_eulynx.telegrams import BODIES, Telegram
from rca_eulynx.values import End, Protocol

NAMES = st.binary(max_size=20).map(lambda name: name.decode("latin-1").rstrip("_"))
SHORT_FORMS = {sci.PointPosition: 44, sci.Occupancy: 48}


@st.composite
def telegrams(draw):
    (protocol, _), kind = draw(st.sampled_from(list(BODIES.items())))

    def value(annotation):
        plain = (*get_args(annotation), annotation)[0]
        simple = {bytes: st.binary(max_size=82), int: st.integers(0, 255), sci.Word: st.integers(0, 65535)}
        return draw(simple[plain] if plain in simple else st.sampled_from(plain))

    return Telegram(protocol, draw(NAMES), draw(NAMES), kind(*(value(field.type) for field in fields(kind))))


@pytest.mark.shared_data
def test_every_vector_decodes_to_its_fields_and_encodes_to_the_same_bytes(shared):
    vectors = json.loads((shared / "data" / "eulynx_vectors.json").read_text())["vectors"]
    assert len(vectors) == 29
    for vector in vectors:
        protocol, sender, receiver, body = telegram = decode(bytes.fromhex(vector["hex"]))
        header = [vector[key] for key in ("protocol", "message_type", "sender", "receiver")]
        assert [protocol, body.message_type, sender, receiver] == header, vector["name"]
        assert encode(telegram).hex() == vector["hex"], vector["name"]
        assert encode(telegram)[HEADER.size :].hex() == vector["payload_hex"], vector["name"]


@pytest.mark.shared_data
def test_the_vectors_mean_what_their_names_say(shared):
    vectors = json.loads((shared / "data" / "eulynx_vectors.json").read_text())["vectors"]
    shown = {vector["name"]: set(describe(decode(bytes.fromhex(vector["hex"]))).values()) for vector in vectors}
    for name, words in {
        "p_move_right": {"MovePoint", "RIGHT"},
        "p_move_left": {"MovePoint", "LEFT"},
        "p_position_left_short_form": {"PointPosition", "LEFT"},
        "p_version_mismatch": {"VersionAnswer", "MISMATCH"},
        "p_close_normal": {"Close", "NORMAL_CLOSE"},
        "tds_fc_u": {"ForceClear", "FC_U"},
        "tds_rejected_technical": {"CommandRejected", "TECHNICAL"},
        "tds_tdp_passed_reference": {"DetectionPointStatus", "PASSED", "REFERENCE"},
        "tds_occupancy_vacant": {"Occupancy", "VACANT", "NO"},
        "tds_occupancy_occupied": {"Occupancy", "OCCUPIED"},
        "tds_occupancy_disturbed_forceable": {"Occupancy", "DISTURBED", "YES"},
    }.items():
        assert words <= shown[name], name


def test_the_message_type_is_little_endian_and_the_other_order_is_named():
    data = encode(Telegram(Protocol.POINT, "IL", "W1", sci.MovePoint(End.LEFT)))
    assert data == b"\x40\x01\x00" + b"IL".ljust(20, b"_") + b"W1".ljust(20, b"_") + b"\x02"
    with pytest.raises(TelegramError, match="big-endian"):
        decode(b"\x40\x00\x01" + data[3:])


def test_a_value_without_meaning_is_a_content_error():
    with pytest.raises(ContentError, match="to 0x03"):
        decode(encode(Telegram(Protocol.POINT, "IL", "W1", sci.MovePoint(End.LEFT)))[:-1] + b"\x03")


@pytest.mark.parametrize("name", ["x" * 21, "W1_", "Wąż"])
def test_a_name_that_would_not_come_back_the_same_is_refused(name):
    with pytest.raises(TelegramError, match="no SCI name"):
        encode(Telegram(Protocol.POINT, name, "W1", sci.InitialisationRequest()))


@given(telegrams())
def test_every_telegram_comes_back_the_same(telegram):
    assert decode(encode(telegram)) == telegram


@given(telegrams())
def test_every_truncation_is_a_clean_error_unless_it_is_the_older_short_form(telegram):
    data = encode(telegram)
    for size in range(len(data)):
        if size == SHORT_FORMS.get(type(telegram.body)):
            assert encode(decode(data[:size])) == data[:size]
        else:
            with pytest.raises(TelegramError):
                decode(data[:size])


@given(telegrams(), st.binary(min_size=1, max_size=4))
def test_surplus_bytes_are_a_clean_error(telegram, surplus):
    with pytest.raises(TelegramError):
        decode(encode(telegram) + surplus)


@given(
    st.binary(max_size=140)
    | st.builds(lambda one, tail: encode(one)[:3] + tail, telegrams(), st.binary(min_size=40, max_size=48))
)
def test_random_bytes_are_a_clean_error_or_a_telegram_with_just_those_bytes(data):
    try:
        telegram = decode(data)
    except TelegramError:
        return
    assert encode(telegram) == data
