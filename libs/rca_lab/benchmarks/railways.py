"""The railways on which speed is measured, and a run whose result is checked before its time counts."""

from itertools import pairwise
from typing import Any, NamedTuple

from rca_core.run import Run
from rca_lab.benchmarks import NoFigure
from rca_lab.judge import Judge, Result
from rca_runtime.in_process import run_in_process
from rca_scenario.build import build
from rca_scenario.model.scenario import Scenario

TICK_S = 0.2
TRAIN_M = 204
PLATFORM_M = 210
LINE_KMH = 120
ACCELERATION_MPS2, DECELERATION_MPS2 = 1.0, 0.8
STAY_S = 30
HEADWAY_S = 120
STATION_SPACING_M = 4000
PLATFORM_END_M = STATION_SPACING_M - 10

PAIR_SPACING_M = 1500
LEADER_KMH = 40


class CommuterLine(NamedTuple):
    """One track from border to border, with a stop at the end of each whole edge."""

    length_m: int
    trains: int
    headway_s: int = HEADWAY_S
    tick_s: float = TICK_S

    @property
    def edges_m(self) -> list[int]:
        return [end - start for start, end in pairwise([*range(0, self.length_m, STATION_SPACING_M), self.length_m])]

    def run(self) -> Run:
        last = len(self.edges_m)
        layout = {
            "nodes": [{"id": "N0", "kind": "border"}, {"id": f"N{last}", "kind": "border"}],
            "edges": [_edge(n, length_m) for n, length_m in enumerate(self.edges_m)],
            "platforms": [_platform(f"S{n}", n, PLATFORM_END_M) for n in range(last - 1)],
        }
        stops = [{"at": f"S{n}", "dwell_s": STAY_S} for n in range(last - 1)]
        trains = [
            {
                "id": f"T{n}",
                "type": "fast",
                "from": "N0",
                "to": f"N{last}",
                "departure": n * self.headway_s,
                "stops": stops,
            }
            for n in range(self.trains)
        ]
        return _run(layout, trains, train_detection=True, tick_s=self.tick_s)


def pairs(trains: int) -> Run:
    """One track full of slow trains `L<n>`, each with a faster one, `F<n>`, close behind. All run one edge on.

    There is no train detection, so only a leader's report can free track for its follower. The pairs start a tick
    apart, so that each tick of a second has a fifth of the reports.
    """
    count = trains // 2
    roles = (("L", "slow", 790), ("F", "fast", 390))
    layout = {
        "edges": [_edge(n, PAIR_SPACING_M) for n in range(count + 1)],
        "platforms": [_platform(f"{role}@{n}", n, end_m) for n in range(count + 1) for role, _, end_m in roles],
    }
    timetable = [
        {"id": f"{role}{n}", "type": kind, "from": f"{role}@{n}", "to": f"{role}@{n + 1}", "departure": n % 5 * TICK_S}
        for n in range(count)
        for role, kind, _ in roles
    ]
    return _run(layout, timetable, train_detection=False)


def along_pairs_mm(edge: str, offset_mm: int) -> int:
    """From the start of that track."""
    return 1000 * PAIR_SPACING_M * int(edge.removeprefix("e")) + offset_mm


def checked_run(run: Run) -> Result:
    """All seven services in-process, with the safety monitor."""
    judge = Judge(run)
    run_in_process(run, judge)
    return require_passed(judge.result())


def require_passed(result: Result) -> Result:
    if result.violations:
        raise NoFigure(f"the safety monitor reports: {result.violations[0].message}")
    if not result.passed:
        raise NoFigure(f"only {result.arrived} of {len(result.trains)} trains arrived")
    return result


def _edge(number: int, length_m: int) -> dict[str, Any]:
    return {"id": f"e{number}", "from": f"N{number}", "to": f"N{number + 1}", "length_m": length_m, "direction": "up"}


def _platform(name: str, edge: int, end_m: int) -> dict[str, Any]:
    return {"id": name, "track": {"edge": f"e{edge}", "from_m": end_m - PLATFORM_M, "to_m": end_m}}


def _run(layout: dict[str, Any], trains: list[dict[str, Any]], *, train_detection: bool, tick_s: float = TICK_S) -> Run:
    stock = {"length_m": TRAIN_M, "acceleration_mps2": ACCELERATION_MPS2, "deceleration_mps2": DECELERATION_MPS2}
    scenario = {
        "format": "rca-scenario/1",
        "settings": {"mode": "moving-block", "tick_s": tick_s},
        "layout": {"defaults": {"speed_kmh": LINE_KMH, "train_detection": train_detection}, **layout},
        "train_types": [
            {"id": "fast", "max_speed_kmh": LINE_KMH, **stock},
            {"id": "slow", "max_speed_kmh": LEADER_KMH, **stock},
        ],
        "trains": trains,
    }
    return build(Scenario.model_validate(scenario))
