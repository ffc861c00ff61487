"""The mission requirements of CLUG D2.1, Table 4-2, that need a train driven through the whole system."""

from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

import pytest

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_runtime.in_process import run_in_process
from rca_scenario.build import build
from rca_scenario.model.scenario import Scenario
from rca_topology.wire import read_extent, read_pose

DECELERATION_MPS2 = 0.7
STATIONS_M = {"A": 100, "B": 1300, "C": 2300, "D": 3100}
CASES = [("fused", False, 1), ("fused", True, 2), ("classic", False, 3)]


@dataclass
class Watcher:
    """Follows one train. Places are in metres along its path."""

    now_ms: int = 0
    profile: JourneyProfile | None = None
    truth: GroundTruth | None = None
    fixes: list = field(default_factory=list)
    """(time of the tick, time in the fixes)"""
    trace: list = field(default_factory=list)
    """(front, speed, furthest safe end from the front, stopping point ahead)"""
    stops: list = field(default_factory=list)
    """The trace at each arrival."""

    def observe(self, entry):
        if isinstance(entry, Tick):
            self.now_ms = entry.time_ms
        elif isinstance(entry, JourneyProfile):
            self.profile, self.path = entry, read_extent(entry.path)
        elif isinstance(entry, GroundTruth):
            self.truth = entry
        elif isinstance(entry, Fixes) and self.profile:
            self.fixes.append((self.now_ms, entry.time_ms))
            (fix,), (train,) = entry.fixes, self.truth.vehicles
            true_mm = self.path.distance_to(read_extent(train.extent).end)
            error_mm = self.path.distance_to(read_pose(fix.fronts[0])) - true_mm
            furthest_mm = max(fix.ahead_mm + error_mm, fix.behind_mm - error_mm)
            stop_mm = self.profile.stops[-3:][len(self.stops)].at_mm
            self.trace.append((true_mm / 1000, train.speed_mps, furthest_mm / 1000, stop_mm / 1000))
        elif isinstance(entry, onboard.JourneyProgress) and entry.milestone == onboard.MILESTONE_ARRIVED:
            self.stops.append(self.trace[-1])

    def finished(self):
        assert self.now_ms < 1_000_000, "the train did not make its stops"
        return len(self.stops) == 3


@cache
def watched(locator, in_tunnel, seed):
    platforms = [
        {"id": name, "track": {"edge": "line", "from_m": at, "to_m": at + 210}} for name, at in STATIONS_M.items()
    ]
    layout = {
        "edges": [{"id": "line", "from": "w", "to": "e", "length_m": 3600, "speed_kmh": 80}],
        "platforms": platforms,
    }
    layout["tunnels"] = [{"id": "tunnel", "track": "line"}] if in_tunnel else []
    kind = {"id": "unit", "length_m": 140, "deceleration_mps2": DECELERATION_MPS2, "locator": locator}
    stops = [{"at": name, "dwell_s": 2} for name in "BC"]
    train = {"id": "T", "type": "unit", "from": "A", "to": "D", "stops": stops}
    scenario = {
        "format": "rca-scenario/1",
        "settings": {"seed": seed},
        "layout": layout,
        "train_types": [kind],
        "trains": [train],
    }
    watcher = Watcher()
    run_in_process(build(Scenario.model_validate(scenario)), watcher)
    return watcher


@pytest.mark.covers("MR_05", "MR_14")
def test_mr_05_a_fix_comes_every_200_ms_and_is_never_older_than_its_tick():
    fixes = watched(*CASES[0]).fixes
    assert {later[1] - earlier[1] for earlier, later in pairwise(fixes)} == {200}
    assert all(tick_ms == measured_ms for tick_ms, measured_ms in fixes)


@pytest.mark.covers("MR_14")
@pytest.mark.parametrize("case", CASES[:2])
def test_mr_14_at_a_platform_both_safe_ends_are_within_2_m_of_the_truth(case):
    worst_m = max(furthest_m for _, _, furthest_m, _ in watched(*case).stops)
    print(f"{worst_m:.2f} m")
    assert worst_m <= 2


@pytest.mark.covers("MR_19")
@pytest.mark.parametrize("case", CASES)
def test_mr_19_the_train_brakes_within_2_s_of_travel_of_the_exact_curve(case):
    """On level track the exact curve to a stop is that of the train's constant deceleration."""
    shares = [
        abs(stop_m - front_m - speed_mps**2 / (2 * DECELERATION_MPS2)) / max(2 * speed_mps, 0.5)
        for (_, before_mps, _, _), (front_m, speed_mps, _, stop_m) in pairwise(watched(*case).trace)
        if speed_mps < before_mps - 0.02
    ]
    print(f"{max(shares):.0%} of the limit")
    assert len(shares) > 300
    assert max(shares) <= 1


@pytest.mark.covers("MR_22")
@pytest.mark.parametrize("case", CASES)
def test_mr_22_the_train_stops_within_half_a_metre(case):
    worst_m = max(abs(front_m - stop_m) for front_m, _, _, stop_m in watched(*case).stops)
    print(f"{worst_m:.2f} m")
    assert worst_m <= 0.5
