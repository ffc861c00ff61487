"""Faults at random times, all of which end. They keep within the assumptions of docs/safety-monitor.md."""

from random import Random
from typing import get_args

from rca_scenario.derive import derive_layout
from rca_scenario.model.events import Command, Fault, FaultKind
from rca_scenario.model.scenario import Scenario
from rca_scenario.model.timetable import Train

COUNT = (3, 7)
KINDS: list[FaultKind] = [kind for kind in get_args(FaultKind) if kind != "runaway"]
"""A runaway is outside the assumptions unless a derailer is there to catch it."""
_OFTEN: list[FaultKind] = ["radio-loss", "radio-loss", "train-break", "integrity-lost", "ghost-train", "reckless-plan"]

TRACKSIDE = ("object-controller", "track-status", "safety-logic", "plan-execution")
TRAIN_SIDE = ("simulator", "vehicle-locator", "onboard")
ROLLS_BACK_M = 100
SHADOW_TIMERS_BEHIND = 3

_VALUES = {
    "radio-delay": (0.5, 8.0),
    "radio-echo": (0.5, 40.0),
    "wheel-slip": (-20.0, 20.0),
    "gnss-multipath": (-60.0, 60.0),
    "accelerometer-bias": (-0.3, 0.3),
    "ghost-train": (-10.0, 10.0),
}
_DELAY_NEWS = ("radio-loss", "radio-delay", "coverage-lost", "service-stall", "service-restart")


def add_faults(scenario: Scenario, random: Random) -> None:
    dice = _Dice(scenario, random)
    for _ in range(random.randint(*COUNT)):
        dice.add(random.choice([*KINDS, *_OFTEN]), random.choice(scenario.trains))
    if "roll-back" in dice.drawn or random.random() < 0.3:
        dice.roll_back()
    if scenario.settings.dispatcher.simulated and random.random() < 0.05:
        scenario.dispatch.append(Command(at=dice.during(random.choice(scenario.trains)), do="restart"))
    if random.random() < 0.05:
        at_s = dice.during(random.choice(scenario.trains))
        scenario.dispatch += [Command(at=at_s, do="stop-all"), Command(at=at_s + 45, do="revoke-all")]


class _Dice:
    def __init__(self, scenario: Scenario, random: Random) -> None:
        self._scenario = scenario
        self._random = random
        layout = derive_layout(scenario.layout)
        inside = {edge.id for edge in scenario.layout.edges}
        self._points = {group.element_id: group.id for group in layout.dps_groups}
        self._targets = {
            "point": list(self._points),
            "ttd": [ttd.id for ttd in layout.ttds],
            "ghost": [ttd.id for ttd in layout.ttds if ttd.area[0].edge_id in inside],
            "coverage": [hole.id for hole in layout.radio_holes if not hole.permanent],
            "service": list(TRACKSIDE),
            "reckless": ["plan-execution"],
        }
        self._borders = {node.id for node in scenario.layout.nodes if node.kind == "border"}
        self._start_s = round(min(train.departure for train in scenario.trains))
        self.drawn: list[FaultKind] = []

    def during(self, train: Train) -> float:
        return train.departure + round(self._random.triangular(1, 150, 45)) + 100 * bool(train.formed_from)

    def add(self, kind: FaultKind, train: Train) -> None:
        random, scenario = self._random, self._scenario
        self.drawn.append(kind)
        targets = self._targets.get(kind.split("-")[0], [train.id])
        if kind == "roll-back" or not targets:
            return
        fault = Fault(
            at=self.during(train),
            kind=kind,
            target=random.choice(targets),
            duration_s=random.choice((5, 20, 45, 120)),
            value=round(random.uniform(*_VALUES[kind]), 2) if kind in _VALUES else None,
        )
        lasts_s = fault.duration_s or 0
        if kind == "point-trailed":
            # Only a vehicle can force the blades, so it has happened before any train holds a permission there.
            fault.at, fault.duration_s = None, lasts_s + self._start_s
            scenario.dispatch.append(Command(at=fault.duration_s, do="reset-point", id=self._points[fault.target]))
        elif kind == "position-unknown":
            standing = [other.id for other in scenario.trains if other.start not in self._borders]
            if not standing or not scenario.settings.dispatcher.simulated:
                return
            fault.at, fault.duration_s, fault.target = None, None, random.choice(standing)
        elif kind == "shadow-train":
            timers = scenario.settings.track_status
            longest_s = max(0 if timer == "off" else timer for timer in (timers.shadow_a_s, timers.shadow_b_s))
            if train.start not in self._borders or not scenario.layout.defaults.train_detection:
                return
            fault.at, fault.duration_s = None, train.departure + 120 + lasts_s
            fault.value = SHADOW_TIMERS_BEHIND * longest_s + random.randint(1, 6)
        elif kind in ("ghost-train", "coverage-lost", "reckless-plan"):
            fault.at, fault.duration_s = max(1, train.departure - 30), 120 + lasts_s
        elif kind == "radio-loss" and random.random() < 0.5:
            mute_s = scenario.settings.track_status.mute_s
            fault.duration_s = (30 if mute_s == "off" else mute_s) + random.randint(1, 15)
        elif kind == "service-restart" and random.random() < 0.4:
            fault.target, fault.duration_s = random.choice(TRAIN_SIDE), 0
        elif kind.startswith("service"):
            fault.duration_s = random.choice((1, 3, 8, 40))
        scenario.faults.append(fault)

    def roll_back(self) -> None:
        """A part that was left behind rolls once the trackside has known of it for the propagation timer."""
        scenario, settings = self._scenario, self._scenario.settings.track_status
        kinds = {kind.id: kind.kind for kind in scenario.train_types}
        monitored = [train.id for train in scenario.trains if kinds[train.type] == "integrity"]
        broken = next((f for f in scenario.faults if f.kind == "train-break" and f.target in monitored), None)
        timer_s, wait_s = settings.integrity_loss_propagation_s, settings.wait_integrity_s
        if not broken or timer_s == "off" or wait_s == "off" or settings.propagation_m < ROLLS_BACK_M:
            return
        timer_s = max([timer_s, *(each.integrity_loss_propagation_s or 0 for each in settings.local)])
        if timer_s > 120 or any(hole.permanent for hole in scenario.layout.radio_holes):
            return
        ends_s = [(f.at or 0) + (f.duration_s or 0) for f in scenario.faults if f.kind in _DELAY_NEWS]
        known_s = max([broken.at or 0, *ends_s]) + wait_s + 2 * scenario.settings.onboard.report_interval_s + 10
        at_s = max(known_s + timer_s, (broken.at or 0) + 40)
        broken.duration_s = at_s - (broken.at or 0) + 80
        scenario.faults.append(
            Fault(at=at_s, kind="roll-back", target=broken.target, duration_s=80, value=ROLLS_BACK_M)
        )
