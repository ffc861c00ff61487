"""Shunting areas, and the moves within them (X2Rail-1 D5.2, OPE-SH-1 and 2, ENG-SH-1).

A shunting train reports nothing. So its whole area is unknown and closed to other trains, the points in it are locked,
and there is one move at a time.
"""

from collections.abc import Callable, Iterable

from google.protobuf.message import Message

from rca_api.dispatch.v1.dispatch_pb2 import Result
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_core.confirmation import Confirmations, done, refused
from rca_safety_logic.stops import Stops
from rca_topology import Extent, subtract
from rca_topology.wire import read_extent, write_spans
from rca_trackside.state import OperatingState

SHUNTING_SPEED_MPS = 25 / 3.6
OVERLAP_MM = 3_000
"""A move's danger point is its extent's end, and its end of authority lies this far before that."""
STANDS_WITHIN_MS = 60_000


class Shunting:
    def __init__(
        self, state: OperatingState, stops: Stops, trains: Iterable[Train], emit: Callable[[Message], None]
    ) -> None:
        self._state = state
        self._stops = stops
        self._emit = emit
        self._confirmations = Confirmations()
        self._planned: dict[str, str] = {}
        """Each shunting train's area."""
        self.moves: dict[str, pb.Authority] = {}
        """The move that is under way in each area."""
        self._halted_ms: dict[str, int] = {}
        """When supervision withdrew the authority of each move that has none."""
        self._numbers: dict[str, int] = {}
        for train in trains:
            self.plan(train)

    def plan(self, train: Train) -> None:
        self._planned.setdefault(train.id, train.shunting_area_id)

    def finish(self, train_id: str) -> None:
        if (area := self._planned.get(train_id)) in self.moves and self.moves[area].train_id == train_id:
            del self.moves[area]
        if area:
            self._planned[train_id] = ""
            self._halted_ms.pop(train_id, None)
            self._numbers.pop(train_id, None)

    def supervise(self, now_ms: int) -> None:
        """Withdraws the authority of a move that is no longer safe. Plan execution may ask for it again."""
        for area, move in self.moves.items():
            name = move.train_id
            if name not in self._halted_ms and self._objection(name, area, read_extent([*move.extent, *move.overlap])):
                self._halted_ms[name] = now_ms
                self._emit(
                    pb.Authority(train_id=name, number=self._next(name), time_ms=now_ms, emergency=True, shunting=True)
                )

    def set_area(self, request: pb.SetShuntingAreaRequest, now_ms: int) -> Result:
        name, state = request.shunting_area_id, self._state
        if name not in state.railway.shunting_areas:
            return refused(f"there is no shunting area {name}")
        if request.active == (name in state.shunting):
            return refused(f"{name} is {'active already' if request.active else 'not active'}")
        if request.active and (trouble := self._in_the_way(name)):
            return refused(trouble)
        if (move := self.moves.get(name)) and now_ms < self._halted_ms.get(move.train_id, now_ms) + STANDS_WITHIN_MS:
            return refused(f"the move of {move.train_id} is under way: to give it up, stop it and wait a minute")
        effect = f"no unknown movement is under way in {name}" if request.active else f"all shunting in {name} is over"
        if withheld := self._confirmations.withheld(request, now_ms, effect):
            return withheld
        self.moves.pop(name, None)
        update = pb.ShuntingAreaUpdate(shunting_area_id=name, active=request.active)
        state.set_shunting(update)
        self._emit(update)
        return done()

    def authorise(self, request: pb.SetShuntingMoveRequest, now_ms: int) -> str:
        """Why the move is refused; empty if its authority has gone out."""
        name, area, extent = request.train_id, request.shunting_area_id, read_extent(request.extent)
        if refusal := self._objection(name, area, extent):
            return refusal
        if self._halted_ms.pop(name, None) is not None or area not in self.moves:
            end_mm = extent.length_mm - OVERLAP_MM
            line_mps = min(speed for _, _, speed in self._state.railway.network.speeds_along(extent))
            limits_mps = [self._state.restrictions[each].speed_mps for each in self._state.restricted.touching(extent)]
            self.moves[area] = pb.Authority(
                train_id=name,
                number=self._next(name),
                extent=write_spans(extent.part(0, end_mm)),
                overlap=write_spans(extent.part(end_mm)),
                speeds=[pb.SpeedStep(end_mm=end_mm, speed_mps=min(SHUNTING_SPEED_MPS, line_mps, *limits_mps))],
                modes=[pb.ModeStep(end_mm=end_mm, mode=pb.RESPONSIBILITY_ON_SIGHT)],
                shunting=True,
            )
        authority = pb.Authority(time_ms=now_ms)
        authority.MergeFrom(self.moves[area])
        self._emit(authority)
        return ""

    def _next(self, train_id: str) -> int:
        self._numbers[train_id] = self._numbers.get(train_id, 0) + 1
        return self._numbers[train_id]

    def _objection(self, name: str, area: str, extent: Extent) -> str:
        state, railway = self._state, self._state.railway
        if area not in state.shunting:
            return f"shunting area {area} is not active"
        if self._planned.get(name) != area or name in state.occupancy.trains:
            return f"{name} is no shunting move of {area} that is still to be made"
        if name in state.stopped or self._stops.all_trains:
            return f"{name} is under an emergency stop"
        if area in self.moves and self.moves[area].train_id != name:
            return f"the move of {self.moves[area].train_id} is under way"
        if extent.length_mm <= OVERLAP_MM or not railway.network.is_contiguous(extent):
            return "its extent is not a run of this layout's track"
        if subtract(extent, state.shunting[area]):
            return f"it leaves {area}"
        if unset := [dps for dps in railway.dps.touching(extent) if dps not in state.driveable]:
            return f"DPS {unset[0]} is not driveable"
        if closed := [each for each in state.restricted.touching(extent) if not state.restrictions[each].speed_mps]:
            return f"restriction {closed[0]} closes the track"
        return self._in_the_way(area)

    def _in_the_way(self, name: str) -> str:
        state = self._state
        own = state.railway.shunting_areas[name]
        track = state.with_fouled(own)
        if trains := state.tracks.touching(track):
            return f"the permission of {trains[0]} is on {name}, or fouls it"
        if trains := state.risk_paths.touching(own):
            return f"a risk path of {trains[0]} is on {name}"
        if others := [other for other in state.shunting.touching(track) if other != name]:
            return f"shunting area {others[0]} is active, and meets it"
        zones = [zone for zone in state.railway.prohibition_zones.touching(own) if zone in state.active_zones]
        return f"prohibition zone {zones[0]} is active" if zones else ""
