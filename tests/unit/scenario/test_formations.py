"""Trains that are made from others, as a file gives them."""

import pytest
from tests.railways import LOOP, scenario

from rca_scenario.build import build
from rca_scenario.errors import Mistake
from rca_topology.wire import read_extent

TYPES = """
train_types:
  - {id: one, length_m: 50}
  - {id: two, length_m: 100}
  - {id: long, length_m: 150}
  - {id: longer, length_m: 300}
  - {id: old one, kind: unfitted, length_m: 50}
layout: {shunting_areas: [{id: S, track: main}]}
"""


def trains(*rows):
    keys = ("id", "type", "from", "to", "formed_from", "departure", "shunts_in")
    given = scenario(LOOP, TYPES, {"trains": [dict(zip(keys, row, strict=False)) for row in rows]})
    return {train.id: train for train in build(given).configuration.trains}


def test_a_train_turns_only_if_its_way_leads_back():
    built = trains(
        ("A", "one", "W", "M1"), ("B", "one", "M1", "W", "A"), ("C", "one", "W", "M2"), ("D", "one", "M2", "E", "C")
    )
    assert (built["A"].stays, built["B"].formation.turns, built["D"].formation.turns) == (True, True, False)


def test_any_platform_of_the_station_will_do_for_turning_back():
    built = trains(("A", "one", "W", "Mid"), ("B", "one", "Mid", "W", "A"))
    assert sorted(front.edge_id for front in built["A"].stops[-1].fronts) == ["loop", "main"]


@pytest.mark.parametrize(("to", "front"), [("E", "early"), ("W", "late")])
def test_the_portion_that_leaves_first_stands_at_the_end_by_which_it_leaves(to, front):
    built = trains(("A", "two", "W", "M1"), ("late", "one", "M1", to, "A", 300), ("early", "one", "M1", to, "A", 200))
    assert max(("early", "late"), key=lambda name: built[name].start[0].low_mm) == front


@pytest.mark.parametrize("second_from", ["W", "E"])
def test_trains_that_join_stand_together_in_the_middle_of_the_platform(second_from):
    built = trains(("A", "one", "W", "M1"), ("B", "one", second_from, "M1"), ("C", "two", "M1", "E", ["A", "B"]))
    assert [span[:3] for span in read_extent(built["C"].start)] == [("main", 250_000, 350_000)]
    assert (built["B"].stops[-1].couples_to_id, built["B"].stops[-1].fronts[0].offset_mm) == ("A", 300_000)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("B", "one", "M1", "W", "Q")], "there is no train 'Q'"),
        ([("B", "one", "M2", "W", "A")], "'A' ends at 'M1'; expected it at 'M2'"),
        ([("B", "two", "M1", "W", "A")], "50 m arrive as A, and 100 m leave as B; expected the same"),
        ([("B", "two", "M1", "W", ["A", "A"])], "two different trains"),
        ([("B", "one", "M1", "M1", "C"), ("C", "one", "M1", "M1", "B")], "made from itself"),
        ([("B", "old one", "W", "M1"), ("C", "two", "M1", "E", ["A", "B"])], "without ETCS can turn back, but not"),
        ([("B", "one", "W", "M1"), ("C", "one", "M1", "E", "A"), ("D", "two", "M1", "E", ["A", "B"])], "name the same"),
        ([("B", "long", "W", "M2"), ("C", "long", "W", "M2"), ("D", "longer", "M2", "E", ["B", "C"])], "room for both"),
        ([("B", "one", "W", "E"), ("C", "one", "M1", "W", "B")], "'B' leaves the network at 'E'"),
        ([("B", "one", "W", "M1", [], 60), ("C", "two", "M1", "E", ["B", "A"])], "'A' comes before 'B'"),
        ([("B", "one", "M1", "M1", "A", 0, "Z")], "there is no shunting area 'Z'"),
        ([("B", "one", "M1", "E", "A", 0, "S")], "from one platform to another"),
        ([("B", "one", "M2", "M2", [], 0, "S")], "lies within 'S'"),
    ],
)
def test_each_mistake_is_named(rows, message):
    with pytest.raises(Mistake, match=message):
        trains(("A", "one", "W", "M1"), *rows)
