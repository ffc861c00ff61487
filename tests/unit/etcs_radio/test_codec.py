import json
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rca_etcs_radio import layouts
from rca_etcs_radio.codec import UNREAD, Message, MessageError, Packet, decode, encode, fields
from rca_etcs_radio.layouts import MESSAGES, Kind, Repeat, When
from rca_etcs_radio.stamps import Stamps
from rca_etcs_radio.variables import BITS, SPARE

SEEDS = range(10)


def random_values(layout, random, values=None):
    values = {} if values is None else values
    for item in layout:
        if isinstance(item, When):
            random_values(item.layout if values[item.variable] in item.values else (), random, values)
        elif isinstance(item, Repeat):
            values[item.name] = [random_values(item.layout, random) for _ in range(random.randrange(3) + item.profile)]
        else:
            variable = item.split()[0]
            while (value := random.getrandbits(BITS[variable])) in SPARE.get(variable, ()):
                pass
            values[item] = value
    return values


def random_message(kind, random):
    variables, required, optional = MESSAGES[kind]
    header, known = (
        (layouts.TRAIN_HEADER, layouts.TRAIN_PACKETS)
        if kind.from_train
        else (layouts.TRACK_HEADER, layouts.TRACK_PACKETS)
    )
    packets = []
    for number in [*map(random.choice, required), *random.sample(optional[:5], min(len(optional), 2))]:
        values = random_values([] if kind.from_train else ["Q_DIR"], random)
        content = random_values(known[number], random) if number in known else {UNREAD: f"{random.getrandbits(30):b}"}
        packets.append(Packet(number, values | content))
    return Message(kind, random_values([*header, *variables], random), packets)


def with_length(data):
    """With an L_MESSAGE that fits, so that the reader goes further than that check."""
    bits = f"{int.from_bytes(data):0{8 * len(data)}b}"
    return int(bits[:8] + f"{len(data):010b}" + bits[18:], 2).to_bytes(len(data))


@pytest.mark.shared_data
def test_every_vector_decodes_to_its_fields_and_encodes_to_the_same_bytes(shared):
    vectors = json.loads((shared / "data" / "etcs_vectors.json").read_text())["vectors"]
    assert len(vectors) == 24
    for vector in vectors:
        data = bytes.fromhex(vector["hex"])
        assert [list(field) for field in fields(data)] == vector["fields"], vector["name"]
        assert encode(decode(data)) == data, vector["name"]


@pytest.mark.parametrize("kind", Kind)
def test_every_message_comes_back_the_same(kind):
    for seed in SEEDS:
        message = random_message(kind, Random(seed))
        assert decode(encode(message)) == message


@pytest.mark.parametrize("kind", Kind)
def test_every_truncation_is_a_clean_error_8_4_4_2_1(kind):
    data = encode(random_message(kind, Random(kind)))
    for size in range(len(data)):
        with pytest.raises(MessageError):
            decode(data[:size])


@pytest.mark.parametrize("kind", Kind)
def test_damage_behind_a_right_length_is_a_clean_error_or_a_message_that_encodes_as_it_came(kind):
    random, errors = Random(kind), 0
    for _ in range(60):
        data = bytearray(encode(random_message(kind, random)))
        data[random.randrange(len(data))] ^= 1 << random.randrange(8)
        data = with_length(random.choice([data, data[: random.randint(3, len(data))], data + random.randbytes(3)]))
        try:
            again = encode(decode(data))
        except MessageError:
            errors += 1
        else:
            assert again[:-1] == data[:-1]  # The last byte holds the padding, which may be anything.
    assert errors


@given(st.binary(max_size=60))
def test_random_bytes_are_a_clean_error_or_a_message_of_that_length(data):
    for tried in (data, with_length(bytes([Kind.POSITION_REPORT, 0, 0]) + data)):
        try:
            message = decode(tried)
        except MessageError:
            continue
        assert len(encode(message)) == len(tried)


@pytest.mark.parametrize(
    ("values", "packets", "complaint"),
    [
        ({"T_TRAIN": 2**32}, [], "T_TRAIN cannot be"),
        ({}, [Packet(15, {})], "may not hold packet 15"),
        ({}, [Packet(21, {"Q_DIR": 1, "Q_SCALE": 3})], "Q_SCALE cannot be 3"),
        ({}, [Packet(21, {"Q_DIR": 1, "Q_SCALE": 1})], "N_ITER cannot be -1"),
        ({}, [Packet(21, {"Q_DIR": 1})] * 2, "twice"),
        ({}, [Packet(42, {"Q_DIR": 1})], "Q_RBC is missing"),
    ],
)
def test_values_that_make_no_message_are_refused(values, packets, complaint):
    with pytest.raises(MessageError, match=complaint):
        encode(Message(Kind.GENERAL, {"T_TRAIN": 1, "M_ACK": 0, "NID_LRBG": 1} | values, packets))


def test_stamps_must_rise_and_may_wrap_round_3_16_3_3():
    stamps, last = Stamps(), 2**32 - 2
    assert [stamps.accept(stamp) for stamp in (last, last, last - 5, 2**32 - 1, 1)] == [
        10 * last,
        None,
        None,
        None,
        10 * (last + 2),
    ]
    assert [stamps.next(time_ms) for time_ms in (500, 500, 490, 900)] == [50, 51, 52, 90]
