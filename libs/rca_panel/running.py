"""Plan and actual, for the time-distance diagram.

The table `plans` has each train's planned calls, and the trains that it is made from and that it becomes. The log
`trails` has rows of (train, time, edge, offset) that say where its front really was. The table `started` has
the trains that have appeared.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from google.protobuf.message import Message

from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile, TrainAdded, TrainCalled
from rca_api.simulator.v1.simulator_pb2 import GroundTruth, TrainAppeared
from rca_api.timetable.v1.timetable_pb2 import Stop, Train
from rca_api.topology.v1 import topology_pb2 as topology
from rca_core import Railway
from rca_core.journeys import outside_edge
from rca_panel.board import Board, Json
from rca_panel.notation import Edges
from rca_topology import Pose
from rca_topology.wire import read_extent, read_pose

LOOK_EVERY_MS = 1_000
SPEED_STEP_MPS = 1.5
LONGEST_GAP_MS = 30_000
"""A trail gets a row when the speed or the edge has changed, and else after this long."""


class _Sample(NamedTuple):
    time_ms: int
    edge: str
    speed_mps: float


class Running:
    def __init__(self, railway: Railway, board: Board, edges: Edges, trains: Iterable[Train]) -> None:
        self._railway = railway
        self._board = board
        self._edges = edges
        self._trains: dict[str, Train] = {}
        self._samples: dict[str, _Sample] = {}
        self._looked_ms: int | None = None
        self._becomes: dict[str, list[str]] = defaultdict(list)
        for train in trains:
            self._add(train)

    def observe(self, entry: Message) -> None:
        if isinstance(entry, GroundTruth):
            if self._looked_ms is None or entry.time_ms - self._looked_ms >= LOOK_EVERY_MS:
                self._looked_ms = entry.time_ms
                self._trail(entry)
        elif isinstance(entry, TrainAdded):
            self._add(entry.train)
        elif isinstance(entry, TrainAppeared):
            self._board.put("started", entry.train_id, True)
        elif isinstance(entry, TrainCalled) and entry.start and entry.train_id in self._trains:
            placed = Train.FromString(self._trains[entry.train_id].SerializeToString())
            del placed.start[:]
            placed.start.extend(entry.start)
            self._plan(placed, {})
        elif isinstance(entry, JourneyProfile) and entry.train_id in self._trains and entry.path:
            path = read_extent(entry.path)
            if self._railway.network.contains(path):
                self._plan(self._trains[entry.train_id], {s.stop_index: path.pose_at(s.at_mm) for s in entry.stops})

    def _trail(self, truth: GroundTruth) -> None:
        for vehicle in truth.vehicles:
            if not vehicle.extent or (edge := vehicle.extent[-1].edge_id) not in self._edges.numbers:
                continue
            last, speed_mps = self._samples.get(vehicle.id), vehicle.speed_mps
            if (
                last is None
                or last.edge != edge
                or abs(speed_mps - last.speed_mps) >= SPEED_STEP_MPS
                or (speed_mps == 0) != (last.speed_mps == 0)
                or truth.time_ms - last.time_ms >= LONGEST_GAP_MS
            ):
                self._samples[vehicle.id] = _Sample(truth.time_ms, edge, speed_mps)
                front = self._edges.place(read_extent(vehicle.extent).end)
                self._board.append("trails", (vehicle.id, truth.time_ms / 1000, *front))

    def _add(self, train: Train) -> None:
        for name in train.formation.from_ids:
            self._becomes[name].append(train.id)
            if row := self._board.get("plans", name):
                self._board.put("plans", name, row | {"becomes": list(self._becomes[name])})
        self._plan(train, {})

    def _plan(self, train: Train, stopping_points: dict[int, Pose]) -> None:
        self._trains[train.id] = train
        links = {
            "madeFrom": list(train.formation.from_ids),
            "becomes": list(self._becomes.get(train.id, ())),
            "towed": train.formation.rescue,
            "shuntsIn": train.shunting_area_id,
        }
        row = {"type": train.type.id, "calls": list(self._calls(train, stopping_points))}
        self._board.put("plans", train.id, row | {name: value for name, value in links.items() if value})

    def _calls(self, train: Train, stopping_points: dict[int, Pose]) -> Iterator[Json]:
        network, start = self._railway.network, read_extent(train.start)
        if start and network.contains(start):
            edge = network.edges[start.end.edge]
            if edge.outside:
                yield self._call(edge.end_node, self._inside(edge.end_node), None, train.departure_ms)
            else:
                when_ready = train.formation.from_ids and not train.departure_ms
                yield self._call("start", start.end, None, None if when_ready else train.departure_ms)
        for index, stop in enumerate(train.stops):
            if pose := stopping_points.get(index) or self._likely_place(stop):
                arrival_ms = stop.arrival_ms if stop.HasField("arrival_ms") else None
                departure_ms = stop.departure_ms if stop.HasField("departure_ms") else None
                name = stop.station or stop.couples_to_id or pose.edge
                yield self._call(name, pose, arrival_ms, departure_ms) | {"stop": index}
        if network.node_kinds.get(border := train.exit_node_id) == topology.NODE_KIND_BORDER:
            yield self._call(border, self._inside(border), train.exit_ms if train.HasField("exit_ms") else None, None)

    def _likely_place(self, stop: Stop) -> Pose | None:
        """Until plan execution has chosen a stopping point."""
        if stop.fronts and stop.fronts[0].edge_id in self._edges.numbers:
            return read_pose(stop.fronts[0])
        platform = self._railway.platforms.get(stop.platform_ids[0]) if stop.platform_ids else None
        return platform.pose_at(platform.length_mm // 2) if platform else None

    def _inside(self, border: str) -> Pose:
        network = self._railway.network
        [inwards] = network.after(outside_edge(network, border, topology.EDGE_ROLE_INBOUND))
        return network.span(inwards).start

    def _call(self, name: str, pose: Pose, arrival_ms: int | None, departure_ms: int | None) -> Json:
        return {
            "at": name,
            "stop": None,
            "place": self._edges.place(pose),
            "arrival": None if arrival_ms is None else arrival_ms / 1000,
            "departure": None if departure_ms is None else departure_ms / 1000,
        }
