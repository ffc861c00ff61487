"""No request can cause an accident, while trains obey whatever they are granted."""

import os
from collections import Counter
from itertools import count
from random import Random

import pytest
from tests.hostile import Hostile

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_lab.judge import Judge
from rca_lab.stress.layouts import generate_layout
from rca_runtime.in_process import run_in_process
from rca_runtime.registry import all_cores
from rca_safety_logic import dps_checks, permission_checks
from rca_scenario.build import build
from rca_scenario.model.rolling_stock import TrainType
from rca_scenario.model.scenario import Scenario
from rca_scenario.model.settings import Settings
from rca_scenario.model.timetable import Train
from rca_scenario.traffic import with_traffic

REQUESTS = 200_000 if os.environ.get("RCA_LONG") else 10_000
RUN_MS = 200_000


class Tally(Judge):
    def __init__(self, run):
        super().__init__(run)
        self.counts = Counter()
        self.answered = set()

    def observe(self, entry):
        super().observe(entry)
        if isinstance(entry, pb.SetPermissionResponse | pb.SetDpsGroupResponse):
            self.counts["requests"] += 1
            if not entry.reject_code and entry.request_id not in self.answered:
                self.counts["granted"] += 1
                self.counts["permissions granted"] += isinstance(entry, pb.SetPermissionResponse)
            self.answered.add(entry.request_id)

    def finished(self):
        return bool(self.monitor.violations) or self.ledger.now_ms > RUN_MS or super().finished()


def attack(seed):
    """Trains come from every border at once. They get no journey, so each drives to the end of its authority."""
    random = Random(seed)
    layout = generate_layout(random, random.randint(2, 5), 1200)
    layout.platforms = []
    settings = Settings(tick_s=0.5, seed=seed, mode=("hl3", "moving-block", "ttd")[seed % 3])
    given = with_traffic(Scenario(format="rca-scenario/1", settings=settings, layout=layout), 6, seed)
    borders = {node.id for node in layout.nodes if node.kind == "border"}
    kinds = ("integrity", "no-integrity", "unfitted")
    given.train_types = [
        TrainType(id=kind, kind=kind, length_m=random.randint(30, 150), acceleration_mps2=1.2) for kind in kinds
    ]
    given.trains = [
        Train(
            id=train.id, type=random.choices(kinds, (4, 1, 1))[0], start=train.start, end=train.end, entry_speed_kmh=40
        )
        for train in given.trains
        if train.start in borders and train.end in borders
    ]
    run = build(given)
    tally = Tally(run)
    run_in_process(run, tally, all_cores() | {"plan-execution": Hostile})
    return tally


def test_a_hostile_plan_execution_causes_no_violation():
    total = Counter()
    for seed in count(1):
        tally = attack(seed)
        assert tally.monitor.violations == [], f"seed {seed}"
        total += tally.counts
        if total["requests"] >= REQUESTS:
            break
    print(f"{seed} layouts: {dict(total)}")
    assert total["permissions granted"] >= total["requests"] / 10


@pytest.mark.parametrize(
    ("checks", "expected"),
    [
        ({"driveable"}, {"derailment", "overrun"}),
        (
            {"extent_clear", "extent_unclaimed", "risk_buffer_clear", "risk_buffer_unclaimed"},
            {"authority-over-vehicle", "collision"},
        ),
    ],
    ids=["driveability", "occupancy and conflict"],
)
def test_it_does_cause_one_when_checks_are_missing(checks, expected, monkeypatch):
    for checklist in (dps_checks.CHECKLIST, permission_checks.CHECKLIST):
        monkeypatch.setattr(checklist, "checks", [row for row in checklist.checks if row[1].__name__ not in checks])
    monkeypatch.setattr("rca_safety_logic.authorities.Authorities.supervise", lambda self, train_id: None)
    found = (violation.check for seed in range(1, 6) for violation in attack(seed).monitor.violations)
    assert any(check in expected for check in found)
