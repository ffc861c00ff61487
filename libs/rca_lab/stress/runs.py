"""Runs seeds on every core, and shrinks a failure."""

import gc
import multiprocessing
import signal
import traceback
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from rca_core import Core
from rca_lab.monitor import Violation
from rca_lab.stress.scenarios import stress_scenario
from rca_lab.stress.tally import Tally
from rca_runtime.in_process import run_in_process
from rca_scenario.build import build
from rca_scenario.errors import InputError
from rca_scenario.model.scenario import Scenario

CRASH = "crash"
"""Stands for a check when a core has raised, so that the other seeds still run."""


class Outcome(NamedTuple):
    seed: int
    violations: list[dict[str, Any]]
    stuck: dict[str, str]
    """Each train that did not arrive, and what it was waiting for."""
    faults: Counter[str]
    rules: Counter[str]
    operations: Counter[str]

    @property
    def failure(self) -> str:
        """The first check that was violated, or `stuck`; empty if all went well."""
        return self.violations[0]["check"] if self.violations else "stuck" if self.stuck else ""


def play(scenario: Scenario, cores: Mapping[str, type[Core]] | None = None) -> Outcome:
    run = build(scenario)
    judge, crashes = Tally(run), []
    try:
        run_in_process(run, judge, cores)
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        message = f"{error!r} in {where.name} ({Path(where.filename).name}, line {where.lineno})"
        crashes.append(Violation(judge.ledger.now_ms / 1000, CRASH, (), message))
    result = judge.result()
    stuck = {record.train.id: record.waiting_for for record in result.trains if not record.arrived}
    violations = [violation._asdict() for violation in (*result.violations, *crashes)]
    return Outcome(
        scenario.settings.seed, violations, {} if violations else stuck, judge.faults, judge.rules, judge.operations
    )


def _play_seed(base: Scenario | None, seed: int) -> Outcome:
    return play(stress_scenario(seed, base))


def _prepare_worker(collector_thresholds: tuple[int, int, int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(*collector_thresholds)


def play_seeds(seeds: Sequence[int], base: Scenario | None = None, jobs: int | None = None) -> Iterator[Outcome]:
    """In the order of the seeds."""
    jobs = min(jobs or multiprocessing.cpu_count(), len(seeds))
    if jobs == 1:
        yield from map(partial(_play_seed, base), seeds)
        return
    with multiprocessing.get_context("spawn").Pool(jobs, _prepare_worker, (gc.get_threshold(),)) as pool:
        yield from pool.imap(partial(_play_seed, base), seeds)


def shrink(scenario: Scenario, failure: str, cores: Mapping[str, type[Core]] | None = None) -> Scenario:
    """Takes out each train, fault, command and stop without which the run still fails in the same way."""

    def still_fails(smaller: Scenario) -> bool:
        try:
            return bool(smaller.trains) and play(smaller, cores).failure == failure
        except InputError:
            return False

    for name in [train.id for train in reversed(scenario.trains)]:
        smaller = scenario.model_copy(deep=True)
        smaller.trains = [train for train in smaller.trains if train.id != name]
        smaller.train_types = [kind for kind in smaller.train_types if any(t.type == kind.id for t in smaller.trains)]
        smaller.faults = [fault for fault in smaller.faults if fault.target != name]
        scenario = smaller if still_fails(smaller) else scenario
    for fault in scenario.faults:
        smaller = scenario.model_copy(update={"faults": [other for other in scenario.faults if other != fault]})
        scenario = smaller if still_fails(smaller) else scenario
    for command in scenario.dispatch:
        others = [other for other in scenario.dispatch if other != command]
        # Without the command that ends a stop or a fault, a run would be stuck for another reason.
        if command.do == "restart" or failure != "stuck":
            smaller = scenario.model_copy(update={"dispatch": others})
            scenario = smaller if still_fails(smaller) else scenario
    for index in [index for index, train in enumerate(scenario.trains) if train.stops]:
        smaller = scenario.model_copy(deep=True)
        smaller.trains[index].stops = []
        scenario = smaller if still_fails(smaller) else scenario
    return scenario
