"""Small layouts and scenarios for tests, written as a user would write them."""

import yaml

from rca_lab.judge import Judge
from rca_runtime.in_process import run_in_process
from rca_runtime.registry import all_cores
from rca_scenario.build import build
from rca_scenario.load import load
from rca_scenario.model.scenario import Scenario
from rca_scenario.source import parse_source

LOOP = """
layout:
  nodes:
    - {id: W, kind: border}
    - {id: P1, toe: west, left: main, right: loop}
    - {id: P2, toe: east, left: loop, right: main}
    - {id: E, kind: border}
  edges:
    - {id: west, from: W, to: P1, length_m: 1000}
    - {id: main, from: P1, to: P2, length_m: 600}
    - {id: loop, from: P1, to: P2, length_m: 600, speed_kmh: 60}
    - {id: east, from: P2, to: E, length_m: 1000}
  platforms:
    - {id: M1, station: Mid, track: {edge: main, from_m: 200, to_m: 400}}
    - {id: M2, station: Mid, track: {edge: loop, from_m: 200, to_m: 400}}
train_types:
  - {id: emu, length_m: 100, acceleration_mps2: 1, deceleration_mps2: 1}
"""

YARD = """
layout:
  nodes:
    - {id: W, kind: border}
    - {id: J, toe: east, left: west, right: link}
    - {id: K, toe: lead, left: link, right: trap}
    - {id: Y, toe: lead, left: y1, right: y2}
    - {id: E, kind: border}
  edges:
    - {id: west, from: W, to: J, length_m: 1000}
    - {id: east, from: J, to: E, length_m: 1000}
    - {id: link, from: J, to: K, length_m: 300}
    - {id: trap, from: K, to: trap end, length_m: 100}
    - {id: lead, from: K, to: Y, length_m: 300}
    - {id: y1, from: Y, to: y1 end, length_m: 200}
    - {id: y2, from: Y, to: y2 end, length_m: 200}
  derailers: [{id: D, edge: lead, at_m: 200}]
  uncontrolled_areas: [{id: yard, track: [{edge: lead, from_m: 210}, y1, y2]}]
  prohibition_zones: [{id: Z, track: {edge: lead, from_m: 100, to_m: 150}}]
"""


def deep_merge(base, changes):
    for key, value in changes.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        base[key] = deep_merge(base[key], value) if both else value
    return base


def scenario(*texts):
    """Later texts, in YAML or as values, change earlier ones."""
    data = {"format": "rca-scenario/1"}
    for text in texts:
        deep_merge(data, yaml.safe_load(text) or {} if isinstance(text, str) else text)
    source = parse_source(yaml.safe_dump(data), "test.yaml")
    return source.parse(Scenario)


def example(name, **settings):
    loaded = load(name).scenario
    loaded.settings = loaded.settings.model_copy(update=settings)
    return loaded


class Recording(Judge):
    def __init__(self, run, keep):
        super().__init__(run)
        self.keep = keep
        self.entries = []

    def observe(self, entry):
        super().observe(entry)
        if isinstance(entry, self.keep):
            self.entries.append((self.ledger.now_ms / 1000, entry))


def play(given, keep=(), **cores):
    """Runs a scenario in-process, with some cores replaced. Returns the result and the (time, entry) pairs kept."""
    run = build(given)
    judge = Recording(run, keep)
    run_in_process(run, judge, all_cores() | {name.replace("_", "-"): core for name, core in cores.items()})
    return judge.result(), judge.entries
