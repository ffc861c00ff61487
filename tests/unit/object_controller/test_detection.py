"""Axle counter sections report late, but never hide an occupation."""

import pytest
from tests.railways import LOOP, scenario

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.object_controller.v1.object_controller_pb2 import TtdStatus
from rca_api.simulator.v1.simulator_pb2 import AxleCounts
from rca_object_controller.core import ObjectController
from rca_scenario.build import build


def reports(counts):
    """`counts` maps a time in ms to (in, out, disturbed)."""
    core = ObjectController(build(scenario(LOOP)).configuration)
    found = []
    for time_ms in range(0, 10_000, 200):
        entries = [Tick(time_ms=time_ms)]
        if time_ms in counts:
            axles_in, axles_out, disturbed = counts[time_ms]
            entries.append(AxleCounts(ttd_id="T-P1", axles_in=axles_in, axles_out=axles_out, disturbed=disturbed))
        found += [(time_ms, out.free) for entry in entries for out in core.handle(entry) if isinstance(out, TtdStatus)]
    return found


@pytest.mark.covers("ASM-4", "ASM-5")
def test_each_change_is_reported_after_its_delay():
    assert reports({0: (0, 0, False), 2000: (4, 0, False), 5000: (4, 4, False)}) == [
        (1000, True),
        (2400, False),
        (6000, True),
    ]


def test_an_occupation_shorter_than_the_delay_is_still_reported():
    assert reports({0: (0, 0, False), 2000: (4, 0, False), 2200: (4, 4, False)})[1:] == [(2400, False), (3200, True)]


def test_a_gap_shorter_than_the_delay_is_not():
    assert reports({0: (4, 0, False), 2000: (4, 4, False), 2600: (8, 4, False)}) == [(400, False)]


@pytest.mark.covers("ASM-5")
def test_a_disturbed_counter_shows_occupied():
    assert reports({0: (0, 0, True)}) == [(400, False)]
