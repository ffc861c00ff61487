"""How often a follower's authority grows in moving block (X2Rail-1 D5.2, ENG-Generic-1)."""

import pytest
from tests.degraded import LINE, MODES, Played

BEHIND_A_SLOW_TRAIN = """
layout: {edges: [{id: line, from: W, to: E, length_m: 1000}], platforms: []}
train_types: [{id: emu, length_m: 80}, {id: slow, length_m: 80, max_speed_kmh: 30}]
trains: [{id: B, type: slow, from: W, to: E}, {id: A, type: emu, from: W, to: E, departure: 40}]
"""


@pytest.mark.covers("ENG-Generic-1")
def test_a_larger_least_extension_gives_a_follower_far_fewer_authorities():
    def count(least_m):
        settings = {"settings": {"plan_execution": {"min_extension_m": least_m}}}
        played = Played(LINE, MODES["moving-block"], BEHIND_A_SLOW_TRAIN, settings)
        assert played.result.passed
        return len(played.authorities())

    assert count(150) < count(5) / 2
