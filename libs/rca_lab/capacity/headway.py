"""The minimum headway of one train and stopping pattern: worked out from one run, and confirmed by another."""

from dataclasses import dataclass
from math import ceil
from typing import Any, Literal, NamedTuple

from rca_lab.capacity.blocking import Block, blocks, elements, place_of
from rca_lab.capacity.passage import Passage, observe_run
from rca_lab.judge import Judge, Result
from rca_runtime.in_process import run_in_process
from rca_scenario.build import build
from rca_scenario.errors import InputError, suggestion
from rca_scenario.model.fields import ms
from rca_scenario.model.scenario import Scenario
from rca_scenario.model.settings import SeparationMode
from rca_scenario.model.timetable import Stop
from rca_scenario.trains import DEFAULT_DWELL_S

CONFIRMING_TRAINS = 3
UNHINDERED_S = 1.0
"""A following train is unhindered if it is nowhere later than this, against the first."""
CONFIRMING_RUNS = 6


class StudyFailed(Exception):
    """The railway did not carry the study's train."""


class Variant(NamedTuple):
    mode: SeparationMode
    vss_length_m: float | None = None
    locator: Literal["fused", "classic"] | None = None

    def __str__(self) -> str:
        details = [f"{self.vss_length_m:g} m"] if self.vss_length_m else []
        return " ".join([self.mode, *details, *filter(None, [self.locator])])


@dataclass
class Headway:
    variant: Variant
    passage: Passage
    blocks: list[Block]
    place: str
    elements_s: dict[str, float]
    calculated_s: float
    confirmed_s: float | None = None
    """The headway at which trains ran unhindered."""
    lost_s: float | None = None
    """The most that a following train lost in the last confirming run."""

    @property
    def headway_s(self) -> float:
        return self.confirmed_s or self.calculated_s

    def trains_per_hour(self, buffer_s: float) -> float:
        return 3600 / (self.headway_s + buffer_s)

    def as_json(self, buffer_s: float) -> dict[str, Any]:
        return {
            **self.variant._asdict(),
            "headway_s": self.headway_s,
            "trains_per_hour": round(self.trains_per_hour(buffer_s), 2),
            "calculated_s": self.calculated_s,
            "confirmed": self.confirmed_s is not None,
            "lost_s": self.lost_s,
            "limited_by": self.place,
            "elements_s": self.elements_s,
        }


def pattern(scenario: Scenario, train_id: str | None) -> Scenario:
    """The scenario with one train, which runs as fast as it can and stays its dwell time at each stop.

    A train that is made from others is put at its first platform instead.
    Of the faults only a delay on that train's radio that lasts the whole run stays: it is the line's radio delay.
    """
    trains = {train.id: train for train in scenario.trains}
    if not trains:
        raise InputError(f"{scenario.name}: has no train to study; add one, or let --traffic 1 invent one")
    if train_id is not None and train_id not in trains:
        raise InputError(f"--train: there is no train {train_id!r}{suggestion(train_id, trains)}")
    given = trains[train_id] if train_id else min(scenario.trains, key=lambda train: bool(train.shunts_in))
    if given.shunts_in:
        raise InputError(f"--train: {given.id} is a shunting move, which has no headway; expected a train's journey")
    stops = [Stop(at=stop.at, dwell_s=_dwell_s(stop)) for stop in given.stops]
    alone = {"departure": 0.0, "arrival": None, "stops": stops, "stays": False, "formed_from": []}
    train = given.model_copy(update=alone)
    delays = [
        f for f in scenario.faults if (f.kind, f.target, f.at, f.duration_s) == ("radio-delay", given.id, None, None)
    ]
    lasting = [found for found in scenario.restrictions if found.at is None and found.until is None]
    changes = {"trains": [train], "faults": delays[:1], "restrictions": lasting, "dispatch": []}
    return scenario.model_copy(update=changes, deep=True)


def _dwell_s(stop: Stop) -> float:
    if stop.dwell_s is not None:
        return stop.dwell_s
    return DEFAULT_DWELL_S if stop.arrival is None or stop.departure is None else stop.departure - stop.arrival


def study(one_train: Scenario, variant: Variant, *, confirm: bool) -> Headway:
    scenario = _as_variant(one_train, variant)
    seen = observe_run(build(scenario))
    _require_passed(seen.result(), variant)
    (passage,) = seen.passages.values()
    radio_delay_ms = ms(scenario.faults[0].value or 0) if scenario.faults else 0
    stairs = blocks(seen, passage, radio_delay_ms)
    longest = max(stairs, key=lambda block: block.lasts_s)
    parts = elements(longest, seen, passage, radio_delay_ms)
    found = Headway(variant, passage, stairs, place_of(longest, seen, passage), parts, round(longest.lasts_s, 1))
    trial_s = found.calculated_s
    for _ in range(CONFIRMING_RUNS * confirm):
        found.lost_s = _lost_s(scenario, trial_s, variant)
        if found.lost_s <= UNHINDERED_S:
            found.confirmed_s = trial_s
            break
        # A loss adds up from train to train, so one train's share of it is what the headway lacks.
        trial_s = round(trial_s + max(0.5, ceil(2 * found.lost_s / (CONFIRMING_TRAINS - 1)) / 2), 1)
    return found


def _as_variant(one_train: Scenario, variant: Variant) -> Scenario:
    scenario = one_train.model_copy(deep=True)
    scenario.settings.mode = variant.mode
    if variant.vss_length_m:
        layout = scenario.layout
        layout.vss, layout.vss_borders, layout.defaults.vss_length_m = [], None, variant.vss_length_m
    for kind in scenario.train_types:
        kind.locator = variant.locator or kind.locator
    return scenario


def _lost_s(scenario: Scenario, headway_s: float, variant: Variant) -> float:
    """Runs like trains at a headway through the whole system, and compares each with the first at every stop."""
    (train,) = scenario.trains
    names = [f"{train.id} {number + 1}" for number in range(CONFIRMING_TRAINS)]
    trains = [train.model_copy(update={"id": name, "departure": n * headway_s}) for n, name in enumerate(names)]
    faults = [fault.model_copy(update={"target": name}) for name in names for fault in scenario.faults]
    run = build(scenario.model_copy(update={"trains": trains, "faults": faults}))
    judge = Judge(run)
    run_in_process(run, judge)
    _require_passed(result := judge.result(), variant)
    first, *others = (
        [time_ms - record.train.departure_ms for time_ms in (*record.stops_ms.values(), record.end_ms or 0)]
        for record in result.trains
    )
    return max(0, *(time - alone for times in others for time, alone in zip(times, first, strict=True))) / 1000


def _require_passed(result: Result, variant: Variant) -> None:
    if result.violations:
        raise StudyFailed(f"in {variant} the monitor reports: {result.violations[0].message}")
    for record in result.trains:
        if not record.arrived:
            raise StudyFailed(f"in {variant}, {record.train.id} did not arrive: {record.waiting_for}")
