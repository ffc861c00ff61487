"""What each train really did, against its timetable."""

from dataclasses import dataclass, field

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded, TrainWaiting
from rca_api.simulator.v1.simulator_pb2 import GroundTruth, TrainRemoved
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import EDGE_ROLE_OUTBOUND
from rca_lab.monitor.world import Body, World
from rca_topology import AreaIndex, overlap
from rca_topology.wire import read_spans

AT_A_STAND_MPS = 0.3
COUPLED_MM = 5_000


@dataclass
class Record:
    train: Train
    appeared: bool = False
    stops_ms: dict[int, int] = field(default_factory=dict)
    """When it came to a stand at each stop that it really made."""
    end_ms: int | None = None
    """When its front passed its exit border, or it reached its last platform."""
    done: bool = False
    waiting_for: str = ""
    blocked_by: list[str] = field(default_factory=list)
    towed: "Record | None" = None
    """The failed train whose journey this one finishes."""

    @property
    def arrived(self) -> bool:
        return self.end_ms is not None and len(self.stops_ms) == len(self.train.stops)

    @property
    def planned_end_ms(self) -> int | None:
        if self.train.exit_node_id:
            return self.train.exit_ms if self.train.HasField("exit_ms") else None
        return self.train.stops[-1].arrival_ms if self.train.stops[-1].HasField("arrival_ms") else None

    @property
    def delay_s(self) -> float | None:
        """Lateness at the last place with a planned arrival; early is 0. None if it did not arrive."""
        if self.end_ms is None or not self.arrived:
            return None
        timed = [
            (self.stops_ms[index], stop.arrival_ms)
            for index, stop in enumerate(self.train.stops)
            if stop.HasField("arrival_ms")
        ]
        if self.planned_end_ms is not None:
            timed.append((self.end_ms, self.planned_end_ms))
        return max(0, timed[-1][0] - timed[-1][1]) / 1000 if timed else 0.0


class Ledger:
    """It takes nobody's word: a stop counts if the train truly stands at a platform of the station."""

    def __init__(self, configuration: Configuration, world: World) -> None:
        self.records = {train.id: Record(train) for train in configuration.trains}
        self.now_ms: int = configuration.start_ms
        self.last_movement_ms = self.now_ms
        self._world = world
        self._platforms = AreaIndex(((p.station, p.id), read_spans(p.extent)) for p in configuration.layout.platforms)

    def observe(self, entry: Message) -> None:
        """The world must have seen the entry already."""
        if type(entry) is GroundTruth:
            self.now_ms = entry.time_ms
            self._watch_trains()
        elif type(entry) is onboard.JourneyProgress and entry.train_id in self.records:
            self._note_progress(self.records[entry.train_id], entry)
        elif type(entry) is TrainRemoved and entry.train_id in self.records:
            self.records[entry.train_id].done = True
        elif type(entry) is TrainWaiting and entry.train_id in self.records:
            record = self.records[entry.train_id]
            record.waiting_for, record.blocked_by = entry.reason, list(entry.blocking_ids)
        elif type(entry) is TrainAdded:
            formation = entry.train.formation
            towed = self.records.get(formation.from_ids[0]) if formation.rescue and formation.from_ids else None
            self.records[entry.train.id] = Record(entry.train, towed=towed)

    def _watch_trains(self) -> None:
        edges = self._world.network.edges
        for name, body in self._world.bodies.items():
            if abs(body.speed_mps) > AT_A_STAND_MPS:
                self.last_movement_ms = self.now_ms
            if record := self.records.get(name):
                record.appeared = True
                edge = edges[body.front.edge]
                leaves = edge.role == EDGE_ROLE_OUTBOUND and edge.start_node == record.train.exit_node_id
                if leaves and record.end_ms is None:
                    self._note_end(record)

    def _note_progress(self, record: Record, progress: onboard.JourneyProgress) -> None:
        stops, body = record.train.stops, self._world.bodies.get(progress.train_id)
        if progress.milestone == onboard.MILESTONE_FINISHED:
            record.done = True
        if progress.milestone != onboard.MILESTONE_ARRIVED or progress.stop_index >= len(stops) or not body:
            return
        stop, stations = stops[progress.stop_index], [station for station, _ in self._platforms.touching(body.extent)]
        there = stop.station in stations if stop.station else self._stands_by(body, stop.couples_to_id)
        if there and abs(body.speed_mps) <= AT_A_STAND_MPS:
            record.stops_ms.setdefault(progress.stop_index, self.now_ms)
            if towed := record.towed:
                towed.stops_ms.setdefault(progress.stop_index + len(towed.train.stops) - len(stops), self.now_ms)
            if progress.stop_index == len(stops) - 1 and not record.train.exit_node_id:
                self._note_end(record)

    def _note_end(self, record: Record) -> None:
        record.end_ms = self.now_ms
        if record.towed:
            record.towed.end_ms = self.now_ms

    def _stands_by(self, body: Body, name: str) -> bool:
        ahead = [span for _, span in self._world.network.reach(body.extent.end, COUPLED_MM)]
        return name in self._world.bodies and bool(overlap(ahead, self._world.bodies[name].extent))
