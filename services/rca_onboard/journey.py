"""A train's progress through its timetable: where it stops next, when it may leave, and how fast it need run."""

from math import inf, sqrt

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.plan_execution.v1.plan_execution_pb2 import JourneyProfile
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_braking import BrakingModel, DrivingCurve
from rca_onboard.pace import Leg
from rca_onboard.position import Position
from rca_onboard.track import Track
from rca_topology import Network
from rca_topology.wire import read_extent

REPLAN_MS = 5000
"""How often the cruising speed is worked out again."""
LATE_AT_BORDER_S = 1.0
"""A train that would be later than this at its entry border no longer keeps its entry speed."""


class Journey:
    def __init__(self, train: Train, network: Network, model: BrakingModel, border_m: float | None) -> None:
        self._train = train
        self._network = network
        self._model = model
        self._border_m = border_m
        self._path: Track | None = None
        self._stops_m: dict[int, float] = {}
        self._exit_m: float | None = None
        self._index = 0
        self._at_stop = False
        self._leg: Leg | None = None
        self._cruise_mps = inf
        self._replan_ms = -inf
        self.leave_ms: float = -inf if train.start_speed_mps else train.departure_ms
        """The train stands until then."""
        self.stop: tuple[float, DrivingCurve] | None = None
        """The next stopping point's location, and the curve to it."""
        self.finished = False
        self.partner_id = ""
        """The train to which it couples at that stop."""

    def time_start(self, position: Position) -> None:
        """A train that waits before a border starts so that its front passes there no earlier than planned."""
        if self._border_m is not None and not self._train.start_speed_mps:
            train = self._model.performance
            rate = train.traction_mps2(0) - train.drag_mps2(0, position.track.mean_gradient_permille(position.front_m))
            if rate > 0:
                self.leave_ms -= 1000 * sqrt(2 * max(self._border_m - position.max_front_m, 0) / rate)

    def take(self, profile: JourneyProfile) -> None:
        path = read_extent(profile.path)
        if path and self._network.is_contiguous(path):
            self._path = Track(self._network, self._model, path, 0)
            self._stops_m = {stop.stop_index: stop.at_mm / 1000 for stop in profile.stops}
            self._exit_m = profile.exit_mm / 1000 if profile.HasField("exit_mm") else None
            self._aim()

    def arrive(self, now_ms: int) -> pb.JourneyProgress:
        stop = self._train.stops[self._index]
        departure_ms = stop.departure_ms if stop.HasField("departure_ms") else now_ms
        self.leave_ms = float(max(now_ms + stop.dwell_ms, departure_ms))
        self._at_stop, self.stop = True, None
        return self._progress(pb.MILESTONE_ARRIVED)

    def end_stay(self, now_ms: int) -> pb.JourneyProgress | None:
        """Moves on to the next stop, if the stay at this one is over."""
        if not self._at_stop or now_ms < self.leave_ms:
            return None
        self.finished = self._index == len(self._train.stops) - 1 and not self._train.exit_node_id
        progress = self._progress(pb.MILESTONE_FINISHED if self.finished else pb.MILESTONE_READY)
        self._at_stop = False
        self._index += 1
        if self.finished:
            self.leave_ms = inf
        self._aim()
        return progress

    def abandon(self) -> None:
        """The journey ends where the train is."""
        self.finished, self.leave_ms, self._at_stop, self._index = True, inf, False, len(self._train.stops)
        self._aim()

    def cruising_speed_mps(self, position: Position, now_ms: int) -> float:
        """Infinite when the train is late, or has no time to keep."""
        if (
            self._border_m is not None
            and position.front_m < self._border_m
            and (entry_mps := self._train.start_speed_mps)
        ):
            # The inbound edge holds one train at a time, so an early train does not linger there.
            left_s = (self._train.departure_ms - now_ms) / 1000 + LATE_AT_BORDER_S
            return entry_mps if entry_mps * left_s >= self._border_m - position.max_front_m else inf
        if now_ms >= self._replan_ms:
            self._replan_ms = float(now_ms + REPLAN_MS)
            self._cruise_mps = self._plan(position, now_ms)
        return self._cruise_mps

    def _plan(self, position: Position, now_ms: int) -> float:
        train = self._train
        if self.stop:
            stop = train.stops[self._index]
            to_m, due_ms = self.stop[0], stop.arrival_ms if stop.HasField("arrival_ms") else None
        elif self._exit_m is not None and self._index >= len(train.stops):
            to_m, due_ms = self._exit_m, train.exit_ms if train.HasField("exit_ms") else None
        else:
            return inf
        if not self._path or due_ms is None or due_ms <= now_ms or to_m <= position.front_m:
            return inf
        self._leg = self._leg or Leg(self._path, self._model, position.front_m, to_m, stops=bool(self.stop))
        return self._leg.cruising_speed_mps(position.front_m, position.speed_mps, (due_ms - now_ms) / 1000)

    def _aim(self) -> None:
        self.stop, self._leg, self._replan_ms = None, None, -inf
        ahead = not self._at_stop and self._index < len(self._train.stops)
        if self._path and ahead and (stop_m := self._stops_m.get(self._index)) is not None:
            self.stop = (stop_m, self._path.stopping_curve(stop_m))
            self.partner_id = self._train.stops[self._index].couples_to_id

    def _progress(self, milestone: pb.Milestone.ValueType) -> pb.JourneyProgress:
        return pb.JourneyProgress(train_id=self._train.id, stop_index=self._index, milestone=milestone)
