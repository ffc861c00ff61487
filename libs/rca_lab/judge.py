"""Watches a whole run: the monitor's verdict, each train's delay, the journal's digest, and when it is over."""

import hashlib
import time
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from google.protobuf.message import Message

from rca_api.simulator.v1.simulator_pb2 import GroundTruth, InjectFaultRequest
from rca_core.run import Run
from rca_lab.ledger import Ledger, Record
from rca_lab.monitor import Monitor, Violation
from rca_lab.monitor.findings import COLLISION, DERAILMENT

STUCK_AFTER_MS = 900_000
"""A run ends when nothing has moved for this long, and nothing that is planned lies ahead."""


@dataclass(frozen=True)
class Result:
    name: str
    trains: list[Record]
    violations: list[Violation]
    catches: list[Violation]
    simulated_s: float
    wall_s: float
    digest: str

    @property
    def arrived(self) -> int:
        return sum(train.arrived for train in self.trains)

    @property
    def mean_delay_s(self) -> float:
        """Over the trains that arrived."""
        delays = [delay for train in self.trains if (delay := train.delay_s) is not None]
        return fmean(delays) if delays else 0.0

    @property
    def passed(self) -> bool:
        return not self.violations and self.arrived == len(self.trains)

    def as_json(self) -> dict[str, Any]:
        return {
            "scenario": self.name,
            "trains_planned": len(self.trains),
            "trains_arrived": self.arrived,
            "violations": [violation._asdict() for violation in self.violations],
            "caught_vehicles": [catch._asdict() for catch in self.catches],
            "mean_delay_s": round(self.mean_delay_s, 2),
            "simulated_s": self.simulated_s,
            "wall_s": round(self.wall_s, 2),
            "digest": self.digest,
            "trains": [
                {
                    "id": record.train.id,
                    "arrived": record.arrived,
                    "arrival_s": None if record.end_ms is None else record.end_ms / 1000,
                    "delay_s": record.delay_s,
                    "stops_planned": len(record.train.stops),
                    "stops_made": len(record.stops_ms),
                    "waiting_for": record.waiting_for,
                    "blocked_by": record.blocked_by,
                }
                for record in self.trains
            ],
        }


class Judge:
    def __init__(self, run: Run) -> None:
        configuration = run.configuration
        self.monitor = Monitor(configuration)
        self.ledger = Ledger(configuration, self.monitor.world)
        self._configuration = configuration
        self._digest = hashlib.sha256(configuration.SerializeToString(deterministic=True))
        self._began = time.perf_counter()
        self._scripted_until_ms = configuration.start_ms
        for time_ms, command in run.script:
            lasts_ms = command.duration_ms if isinstance(command, InjectFaultRequest) else 0
            self._scripted_until_ms = max(self._scripted_until_ms, time_ms + lasts_ms)

    def observe(self, entry: Message) -> None:
        if type(entry) is not GroundTruth:
            self._digest.update(entry.DESCRIPTOR.full_name.encode() + entry.SerializeToString(deterministic=True))
        self.monitor.observe(entry)
        self.ledger.observe(entry)

    def finished(self) -> bool:
        """After an accident nothing that the simulator does means anything, so the run ends there."""
        ledger = self.ledger
        if (found := self.monitor.violations) and any(
            violation.check in (COLLISION, DERAILMENT) for violation in found
        ):
            return True
        if all(record.done for record in reversed(ledger.records.values())):
            return True
        if ledger.now_ms - ledger.last_movement_ms < STUCK_AFTER_MS:
            return False
        return ledger.now_ms - max(self._scripted_until_ms, self._planned_until_ms()) >= STUCK_AFTER_MS

    def result(self) -> Result:
        return Result(
            self._configuration.name,
            list(self.ledger.records.values()),
            self.monitor.violations,
            self.monitor.catches,
            (self.ledger.now_ms - self._configuration.start_ms) / 1000,
            time.perf_counter() - self._began,
            self._digest.hexdigest(),
        )

    def _planned_until_ms(self) -> int:
        """The latest time for which any train may still be waiting by its timetable."""
        times = [self._configuration.start_ms]
        for record in self.ledger.records.values():
            if not record.done:
                times.append(record.train.departure_ms)
                for index, arrived_ms in record.stops_ms.items():
                    stop = record.train.stops[index]
                    times += [stop.departure_ms, arrived_ms + stop.dwell_ms]
        return max(times)
