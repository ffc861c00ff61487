"""A run as it now stands, kept on a board from its journal and its ground truth.

Times are in s, lengths in m and speeds in km/h. The tables, with their keys:

    clock         "now": the time of the last tick
    sections      VSS or TTD: its state, the rule that set it, and its trains
    ttds          TTD: whether it is free
    areas         unknown area: its track, and why it is unknown
    trains        train: what the trackside knows of it, but for where it is
    places        train: its location, front doubt and speed
    waiting       train: what holds it up
    truth, lies   vehicle or field element: where it really is

`reservations`, `leaves`, `running` and `logbook` add their own.
"""

from collections.abc import Sequence

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.object_controller.v1.object_controller_pb2 import TtdStatus
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainWaiting
from rca_api.simulator.v1.simulator_pb2 import GroundTruth, TrainRemoved
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate, TrainLocation
from rca_core import Railway
from rca_panel.board import Board, Changes
from rca_panel.leaves import Leaves
from rca_panel.logbook import Logbook, Violation
from rca_panel.notation import Edges, kmh, metres, word
from rca_panel.reservations import Reservations
from rca_panel.running import Running


class View:
    """What changes on every tick is only noted, and is put on the board when somebody looks."""

    def __init__(
        self, configuration: Configuration, violations: Sequence[Violation] = (), log_length: int | None = None
    ) -> None:
        """`violations` is the safety monitor's own list, which grows during the run."""
        railway = Railway(configuration)
        self.now_ms: int = configuration.start_ms
        self.board = Board(log_length)
        self.logbook = Logbook(railway, self.board, violations, self.now_ms)
        self._edges = Edges(configuration.layout)
        self._reservations = Reservations(railway, self.board, self._edges)
        self._leaves = Leaves(self.board, self._edges)
        self._running = Running(railway, self.board, self._edges, configuration.trains)
        self._moved: dict[str, TrainLocation] = {}
        self._truth: GroundTruth | None = None
        self._vehicles: set[str] = set()

    def observe(self, entry: Message) -> None:
        if isinstance(entry, Tick):
            self.now_ms = entry.time_ms
        elif isinstance(entry, GroundTruth):
            self._truth = entry
            for element in entry.elements:
                self.board.put("lies", element.element_id, word(element, "lie"))
        elif isinstance(entry, TrackStatusUpdate):
            self._hear_track_status(entry)
        elif isinstance(entry, TtdStatus):
            self.board.put("ttds", entry.ttd_id, {"free": entry.free})
        elif isinstance(entry, TrainWaiting):
            self.board.put("waiting", entry.train_id, entry.reason or None)
        elif isinstance(entry, TrainRemoved):
            self.board.put("waiting", entry.train_id, None)
        self._reservations.observe(entry)
        self._leaves.observe(entry)
        self._running.observe(entry)
        self.logbook.observe(entry)

    def changes(self, after: int = 0) -> Changes:
        """Since a version of the board. Read `board.version` afterwards, for the next call."""
        self.board.put("clock", "now", self.now_ms / 1000)
        self._put_trains()
        self._put_truth()
        self._reservations.put_changed()
        return self.board.changes(after)

    def _hear_track_status(self, update: TrackStatusUpdate) -> None:
        for status in update.sections:
            known = self.board.get("sections", status.section_id) or {}
            rule = status.rule or known.get("rule", "")
            row = {"state": word(status, "state") or "unknown", "rule": rule, "trains": list(status.train_ids)}
            self.board.put("sections", status.section_id, row)
        for area in update.unknown_areas:
            shown = {"track": self._edges.read(area.area), "reason": area.reason, "sweepable": area.sweepable}
            self.board.put("areas", area.id, shown if area.area else None)
        self._moved.update((train.train_id, train) for train in update.trains)
        for name in update.removed_train_ids:
            self._moved.pop(name, None)
            self.board.put("trains", name, None)
            self.board.put("places", name, None)

    def _put_trains(self) -> None:
        for name, train in self._moved.items():
            facts = {
                "kind": word(train, "kind"),
                "mode": word(train, "mode"),
                "integer": train.integer,
                "connected": train.connected,
                "length": metres(train.length_mm),
            }
            self.board.put("trains", name, facts)
            track = self._edges.read(train.extent)
            place = {"track": track, "doubt": metres(train.front_doubt_mm), "speed": kmh(train.speed_mps)}
            self.board.put("places", name, place)
        self._moved.clear()

    def _put_truth(self) -> None:
        if self._truth is None:
            return
        gone, self._vehicles = self._vehicles, {vehicle.id for vehicle in self._truth.vehicles}
        for name in sorted(gone - self._vehicles):
            self.board.put("truth", name, None)
        for vehicle in self._truth.vehicles:
            row = {"track": self._edges.read(vehicle.extent), "speed": kmh(vehicle.speed_mps)}
            self.board.put("truth", vehicle.id, row | ({"derailed": True} if vehicle.derailed else {}))
        self._truth = None
