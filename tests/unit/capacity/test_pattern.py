"""Which train a headway study takes, where trains are made from others."""

import pytest
from tests.railways import example

from rca_lab.capacity.headway import pattern
from rca_scenario.build import build
from rca_scenario.errors import InputError


def test_a_train_that_is_made_from_others_is_studied_from_its_platform():
    (train,) = build(pattern(example("terminus"), "C out")).configuration.trains
    assert (train.id, train.HasField("formation"), train.start[0].edge_id[:4]) == ("C out", False, "road")


def test_a_shunting_move_is_passed_over_and_refused_by_name():
    given = example("shunting")
    given.trains = given.trains[1:]
    assert pattern(given, None).trains[0].id == "Out"
    with pytest.raises(InputError, match="Draw out is a shunting move"):
        pattern(given, "Draw out")
