"""Feeds the journal and the ground truth to the six checks, and keeps what they find."""

from collections.abc import Iterable

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.onboard.v1.onboard_pb2 import PositionReports
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, RestrictionUpdate
from rca_api.simulator.v1.simulator_pb2 import GroundTruth, TrainRemoved
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fixes
from rca_lab.monitor.authorities import Authorities
from rca_lab.monitor.findings import DERAILMENT, Finding, Violation
from rca_lab.monitor.intervals import Intervals
from rca_lab.monitor.shown import Shown
from rca_lab.monitor.world import World


class Monitor:
    def __init__(self, configuration: Configuration) -> None:
        self.violations: list[Violation] = []
        """The first of each check for each set of vehicles."""
        self.catches: list[Violation] = []
        """Loose vehicles that a derailer or a buffer stop has stopped. That is flank protection at work."""
        self.world = World(configuration.layout)
        self._authorities = Authorities(self.world, configuration.settings)
        self._authorities.trains.update((train.id, train) for train in configuration.trains)
        self._shown = Shown(self.world, configuration)
        self._intervals = Intervals(self.world)
        self._now_ms = configuration.start_ms
        self._reported: set[tuple[str, tuple[str, ...]]] = set()

    def observe(self, entry: Message) -> None:
        if type(entry) is GroundTruth:
            self._now_ms = entry.time_ms
            self.world.update(entry)
            self._intervals.remember(entry.time_ms)
            self._note(self.world.collisions())
            self._note(self.world.derailments())
            self._note(self._authorities.supervise())
            self._note(self._shown.hidden_vehicles(entry.time_ms, self._authorities.astray(self._shown.rear_of)))
        elif type(entry) is Fixes:
            self._note(self._intervals.judge(entry))
        elif type(entry) is TrackStatusUpdate:
            self._shown.update(entry, self._now_ms)
        elif type(entry) is Authority:
            self._note(self._authorities.issue(entry))
        elif type(entry) is PositionReports:
            self._authorities.hear_reports(entry)
        elif type(entry) is RestrictionUpdate:
            self._authorities.restrict(entry.restriction)
        elif type(entry) is TrainRemoved:
            self.world.remove(entry.train_id)
        elif type(entry) is TrainAdded:
            self._authorities.trains[entry.train.id] = entry.train

    def _note(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            if (finding.check, finding.vehicles) not in self._reported:
                self._reported.add((finding.check, finding.vehicles))
                name = finding.vehicles[0]
                caught = (
                    finding.check == DERAILMENT and name not in self._authorities.trains and self.world.is_caught(name)
                )
                (self.catches if caught else self.violations).append(Violation(self._now_ms / 1000, *finding))
