"""The scenario that a seed stands for."""

from random import Random
from typing import get_args

from rca_lab.stress.layouts import generate_layout
from rca_scenario.derive import derive_layout
from rca_scenario.model.events import Command, Fault, FaultKind
from rca_scenario.model.rolling_stock import TrainType
from rca_scenario.model.scenario import Scenario
from rca_scenario.model.settings import SeparationMode, Settings
from rca_scenario.traffic import with_traffic

TICK_S = 0.5
FAULTS = (2, 5)
KINDS: list[FaultKind] = [kind for kind in get_args(FaultKind) if kind != "runaway"]
"""A runaway is outside the assumptions unless a derailer is there to catch it."""

_VALUES = {
    "radio-delay": (0.5, 8.0),
    "wheel-slip": (-20.0, 20.0),
    "gnss-multipath": (-60.0, 60.0),
    "accelerometer-bias": (-0.3, 0.3),
}


def stress_scenario(seed: int, base: Scenario | None = None) -> Scenario:
    """A generated railway, or the given one with its own timetable if it has one, under a random mode and faults."""
    random = Random(seed)
    if base is None:
        layout = generate_layout(random, random.randint(1, 4), random.randint(1500, 2500))
        base = Scenario(format="rca-scenario/1", settings=Settings(tick_s=TICK_S), layout=layout)
    scenario = base.model_copy(deep=True)
    if not scenario.trains:
        scenario = with_traffic(scenario, random.randint(2, 4), seed)
        _mix_traffic(scenario, random)
    modes: list[SeparationMode] = ["hl3", "hl3", "moving-block", "ttd"]
    scenario.settings.mode = random.choice(modes) if scenario.layout.defaults.train_detection else "moving-block"
    scenario.settings.seed = seed
    scenario.name = f"{scenario.name or 'stress'} seed {seed}"
    _add_faults(scenario, random)
    return scenario


def _mix_traffic(scenario: Scenario, random: Random) -> None:
    """Trains of every kind, which all want to go at about the same time."""
    lengths = {kind.id: kind.length_m for kind in scenario.train_types}
    kinds = ["integrity"] * 4 + ["no-integrity"] + ["unfitted"] * scenario.layout.defaults.train_detection
    scenario.train_types = []
    for train in scenario.trains:
        kind = {
            "id": f"{train.id} stock",
            "kind": random.choice(kinds),
            "locator": random.choice(("fused", "classic")),
            "length_m": round(lengths[train.type] * random.uniform(0.4, 1)),
            "acceleration_mps2": random.choice((0.5, 1.0)),
            "deceleration_mps2": random.choice((0.6, 1.0)),
        }
        scenario.train_types.append(TrainType.model_validate(kind))
        train.type, train.departure, train.arrival = f"{train.id} stock", random.randint(0, 90), None
        for stop in train.stops:
            stop.arrival, stop.departure, stop.dwell_s = None, None, 10


def _add_faults(scenario: Scenario, random: Random) -> None:
    layout = derive_layout(scenario.layout)
    points = {group.element_id: group.id for group in layout.dps_groups}
    for _ in range(random.randint(*FAULTS)):
        kind, train = random.choice(KINDS), random.choice(scenario.trains)
        targets = {"point": list(points), "ttd": [ttd.id for ttd in layout.ttds]}.get(kind.split("-")[0], [train.id])
        if not targets:
            continue
        target, lasts_s = random.choice(targets), random.choice((5, 20, 45, 120))
        at_s = train.departure + random.randint(0, 120)
        if kind == "point-trailed":
            # Only a vehicle can force the blades, so it has happened before any train holds a permission there.
            at_s, lasts_s = 0, lasts_s + round(min(other.departure for other in scenario.trains))
            scenario.dispatch.append(Command(at=lasts_s, do="reset-point", id=points[target]))
        value = round(random.uniform(*_VALUES[kind]), 2) if kind in _VALUES else None
        scenario.faults.append(Fault(at=at_s or None, kind=kind, target=target, duration_s=lasts_s, value=value))
