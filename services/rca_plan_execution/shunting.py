"""Prepares a shunting move, and asks for its area and its authority (X2Rail-1 D5.2, 6.12)."""

from collections.abc import Callable

from google.protobuf.message import Message

from rca_api.dispatch.v1.dispatch_pb2 import ALARM_KIND_SHUNTING_OVER, ALARM_KIND_SHUNTING_REQUEST
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_core.alarms import Alarms
from rca_plan_execution.cells import Cells
from rca_plan_execution.journey import Journey
from rca_plan_execution.reservations import Hindrance, Reservations
from rca_plan_execution.routing import BEYOND_STOP_MM
from rca_plan_execution.survey import Surveyor
from rca_topology.wire import write_spans
from rca_trackside.state import OperatingState

ASK_AGAIN_MS = 3_000


class Shunter:
    def __init__(
        self,
        state: OperatingState,
        cells: Cells,
        reservations: Reservations,
        surveyor: Surveyor,
        alarms: Alarms,
        emit: Callable[[Message], None],
        ask: Callable[[safety.SetShuntingMoveRequest], None],
    ) -> None:
        self._state = state
        self._cells = cells
        self._reservations = reservations
        self._surveyor = surveyor
        self._alarms = alarms
        self._emit = emit
        self._ask = ask
        self._asked_ms: dict[str, int] = {}
        self._refusals: dict[str, str] = {}

    def advance(self, journey: Journey, now_ms: int) -> Hindrance | None:
        """The whole way is reserved and set first, since the points are locked while the area is active."""
        name, area = journey.id, journey.train.shunting_area_id
        if now_ms < journey.train.departure_ms:
            return None
        track = self._state.railway.shunting_areas[area]
        end_mm = min(journey.route.stops_mm[-1] + BEYOND_STOP_MM, journey.route.path.crossings(track)[0][1])
        for other in self._reservations.held_by_others(journey, self._cells.on(track)):
            if not other.parked and other.located and name not in self._asked_ms:
                return Hindrance(journey.front_mm, f"{other.id} is in shunting area {area}", other.id)
        if unreserved := self._reservations.reserve(journey, end_mm):
            return unreserved
        if unset := self._surveyor.set_points(journey, end_mm, now_ms):
            return min(unset)
        if area not in self._state.shunting:
            self._alarms.sound(ALARM_KIND_SHUNTING_REQUEST, area, f"{name} is ready to shunt in {area}", track)
            return Hindrance(journey.front_mm, f"shunting area {area} is not active")
        # The request is repeated during the move, in case the train missed its order.
        if now_ms >= self._asked_ms.get(name, now_ms - ASK_AGAIN_MS) + ASK_AGAIN_MS:
            self._asked_ms[name] = now_ms
            self._alarms.end(area, ALARM_KIND_SHUNTING_OVER)
            self._emit(journey.profile())
            extent = write_spans(journey.stretch(0, end_mm))
            self._ask(safety.SetShuntingMoveRequest(train_id=name, shunting_area_id=area, extent=extent))
        refusal = self._refusals.get(name)
        return Hindrance(journey.front_mm, f"its move was refused: {refusal}") if refusal else None

    def hear_response(self, response: safety.SetShuntingMoveResponse) -> None:
        if response.train_id in self._asked_ms:
            self._refusals[response.train_id] = response.refusal

    def hear_area(self, update: safety.ShuntingAreaUpdate) -> None:
        self._alarms.end(update.shunting_area_id, ALARM_KIND_SHUNTING_REQUEST, ALARM_KIND_SHUNTING_OVER)

    def finish(self, journey: Journey) -> None:
        route, area = journey.route, journey.train.shunting_area_id
        self._asked_ms.pop(journey.id, None)
        self._refusals.pop(journey.id, None)
        journey.front_mm = route.stops_mm[-1]
        journey.rear_mm = journey.front_mm - journey.train.type.length_mm
        journey.hold(route.step_after(journey.rear_mm), journey.reserved_step)
        self._alarms.sound(ALARM_KIND_SHUNTING_OVER, area, f"{journey.id} has finished its move in {area}")
