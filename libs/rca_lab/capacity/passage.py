"""Records how each train passes along its path: where it is, and how much track it needs ahead, at every tick."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from functools import cache
from math import ceil, floor
from typing import NamedTuple

from google.protobuf.message import Message

from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile
from rca_api.safety_logic.v1.safety_logic_pb2 import PermissionUpdate
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fix, Fixes
from rca_braking import approach_distance_mm
from rca_core import Railway
from rca_core.run import Run
from rca_lab.judge import Judge
from rca_runtime.in_process import run_in_process
from rca_topology import Extent
from rca_topology.wire import read_extent, read_pose


class Sample(NamedTuple):
    time_ms: int
    rear_mm: int
    """The min safe rear."""
    front_mm: int
    """The max safe front."""
    speed_mps: float
    granted_mm: int
    """The end of its risk buffer."""


@dataclass
class Passage:
    train: Train
    path: Extent = field(default_factory=Extent)
    stops_mm: list[int] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    needs_mm: list[int] = field(default_factory=list)
    """For each sample, how far its risk buffer had to reach by then for it to run as it did. It never falls."""
    granted_mm: int = 0

    def needs_from_ms(self, distance_mm: int) -> int | None:
        """When it first needed the track just beyond a distance."""
        index = bisect_right(self.needs_mm, distance_mm)
        return self.samples[index].time_ms if index < len(self.samples) else None

    def at(self, time_ms: int) -> int:
        """The index of the last sample at or before a time."""
        return max(0, bisect_left(self.samples, (time_ms + 1,)) - 1)

    def clears_ms(self, distance_mm: int) -> int:
        """When its min safe rear passed a distance."""
        return next((sample for sample in self.samples if sample.rear_mm >= distance_mm), self.samples[-1]).time_ms

    def stands_ms(self) -> list[tuple[int, int]]:
        """Wheel stop and wheel start at each of its stops."""
        stands = []
        for at_mm in self.stops_mm:
            length_mm = self.train.type.length_mm
            still = [s.time_ms for s in self.samples if not s.speed_mps and abs(s.front_mm - at_mm) < length_mm / 2]
            stands += [(still[0], still[-1])] if still else []
        return stands


class Observation(Judge):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.railway = Railway(run.configuration)
        self.settings = run.configuration.settings
        self.passages = {train.id: Passage(train) for train in run.configuration.trains}
        self.updates: list[tuple[int, TrackStatusUpdate]] = []

    def observe(self, entry: Message) -> None:
        super().observe(entry)
        if isinstance(entry, Fixes):
            for fix in entry.fixes:
                self._sample(self.passages[fix.train_id], fix, entry.time_ms)
        elif isinstance(entry, TrackStatusUpdate):
            self.updates.append((self.ledger.now_ms, entry))
        elif isinstance(entry, PermissionUpdate) and entry.permission.extent:
            passage = self.passages[entry.permission.train_id]
            end = read_extent([*entry.permission.extent, *entry.permission.risk_buffer]).end
            passage.granted_mm = passage.path.distance_to(end, max(0, passage.samples[-1].rear_mm)) or 0
        elif isinstance(entry, JourneyProfile):
            passage = self.passages[entry.train_id]
            passage.path, passage.stops_mm = read_extent(entry.path), [stop.at_mm for stop in entry.stops]

    def _sample(self, passage: Passage, fix: Fix, time_ms: int) -> None:
        length_mm = passage.train.type.length_mm
        from_mm = max(0, passage.samples[-1].rear_mm) if passage.samples else 0
        on_path = (passage.path.distance_to(read_pose(front), from_mm) for front in fix.fronts)
        front_mm = next((at for at in on_path if at is not None), length_mm + fix.travelled_mm)
        rear_mm = front_mm - fix.behind_mm - length_mm
        passage.samples.append(Sample(time_ms, rear_mm, front_mm + fix.ahead_mm, fix.speed_mps, passage.granted_mm))

    def work_out_needs(self) -> None:
        for passage in self.passages.values():
            self._work_out_needs(passage)

    def _work_out_needs(self, passage: Passage) -> None:
        """A train needs its approach distance, but never needed more than it had, nor any while it stood still."""
        safety, kind = self.settings.safety_logic, passage.train.type
        overlap_mm = max(0, safety.risk_buffer_mm - safety.danger_point_margin_mm)
        slopes = self.railway.network.gradients_along(passage.path)

        @cache
        def approach_mm(tenths_mps: int, slope: int) -> int:
            return approach_distance_mm(kind, tenths_mps / 10, slope, self.settings.onboard, overlap_mm)

        needed_mm = kind.length_mm
        for sample, following in zip(passage.samples, [*passage.samples[1:], *passage.samples[-1:]], strict=True):
            if (speed_mps := max(sample.speed_mps, following.speed_mps)) > 0:
                reach_mm = sample.front_mm + approach_mm(ceil(speed_mps * 10), 0)
                slope = min(
                    (value for near, far, value in slopes if near < reach_mm and far > sample.rear_mm), default=0
                )
                end_mm = sample.front_mm + approach_mm(ceil(speed_mps * 10), min(0, floor(slope)))
                needed_mm = max(needed_mm, min(end_mm + safety.risk_buffer_mm, sample.granted_mm))
            passage.needs_mm.append(needed_mm)


def observe_run(run: Run) -> Observation:
    observation = Observation(run)
    run_in_process(run, observation)
    observation.work_out_needs()
    return observation
