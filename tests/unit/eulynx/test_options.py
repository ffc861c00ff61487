import pytest
from tests.railways import LOOP, YARD, scenario

from rca_gateways.gateways import Gateways
from rca_gateways.options import read_sci_links
from rca_scenario.build import build
from rca_scenario.errors import InputError

TRAINS = """
train_types: [{id: old, kind: unfitted, length_m: 100, acceleration_mps2: 1, deceleration_mps2: 1}]
trains: [{id: T1, type: old, from: W, to: E, departure: 0}]
"""


def test_an_option_as_people_type_it_reads_as_a_clean_one():
    clean = read_sci_links(["P1,name=99W1,rasta-id=97,checksum=0a,role=field,connect=localhost:50051"], [])
    typed = " P1, Name = 99W1___, RASTA_ID=0x61 ,checksum=0x0A, role=Field, connect=localhost:50051, "
    assert read_sci_links([typed], []) == clean


def test_an_id_may_hold_a_comma():
    assert read_sci_links(["Points 1, north,name=W1"], [])[0].names == {"Points 1, north": "W1"}


def test_sections_of_one_system_share_a_connection():
    links = read_sci_links([], ["A,connect=localhost:1", "B,name=B2", "C,tds=Other"])
    assert [(link.terms.element, link.names, link.connect) for link in links] == [
        ("TDS1", {"A": "A", "B": "B2"}, "localhost:1"),
        ("Other", {"C": "C"}, None),
    ]


@pytest.mark.parametrize(
    ("points", "ttds", "trains", "complaint"),
    [
        ([], [], [], "nothing is behind the gateway"),
        (["P1", "P1"], [], [], "given twice"),
        (["P1,lisen=localhost:1"], [], [], "did you mean 'listen'"),
        (["P1,listen=50051"], [], [], "expected HOST:PORT"),
        (["P1,version=256"], [], [], "from 0 to 255"),
        (["P1,checksum=abc"], [], [], "hexadecimal"),
        (["P1,name="], [], [], "is empty"),
        (["a point with a very long name"], [], [], "needs name=NAME"),
        (["P1,role=field"], [], [], "has no far end"),
        (["P1,listen=localhost:1,connect=localhost:2"], [], [], "both listen and connect"),
        (["P1,listen=localhost:1", "P2,listen=localhost:1"], [], [], "a different rasta-id"),
        ([], ["A,version=1", "B,version=2"], [], "differ in version"),
        ([], ["A", "B,name=A"], [], "another section called 'A'"),
        ([], [], ["T1,cab=localhost:1"], "for an outside unit"),
        (["p1"], [], [], "no such point; did you mean 'P1'"),
        ([], ["main"], [], "did you mean 'T-main'"),
        ([], [], ["T2"], "no such train"),
        ([], [], ["T1"], "is unfitted"),
    ],
)
def test_a_mistake_is_named(points, ttds, trains, complaint):
    with pytest.raises(InputError, match=complaint):
        Gateways(points, ttds, trains, print).check(build(scenario(LOOP, TRAINS)).configuration)


def test_a_derailer_is_refused():
    with pytest.raises(InputError, match="is a derailer"):
        Gateways(["D"], [], [], print).check(build(scenario(YARD)).configuration)
