"""Passes each command and event to the areas that it concerns, and makes one answer of theirs."""

from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any

from google.protobuf.message import Message

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.subjects import commands
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_core.chart import copy_of, places_in
from rca_core.confirmation import refused
from rca_core.core import REMEMBERED_COMMANDS
from rca_handover.leaves import show_leave
from rca_handover.picture import Merged
from rca_handover.sessions import Sessions
from rca_handover.territory import Area, Territory
from rca_topology.wire import read_pose, read_spans


@dataclass
class Order:
    request: Any
    needs_all: bool
    """Whether it fails if any area refuses. Otherwise it went to areas that may know nothing of what it names."""
    awaited: list[Area] = field(default_factory=list)
    answers: list[tuple[Area, Any]] = field(default_factory=list)


class Orders:
    def __init__(self, territory: Territory, sessions: Sessions) -> None:
        self._territory = territory
        self._sessions = sessions
        self.unknown_areas = Merged[status.UnknownArea]()
        self.restrictions = Merged[safety.Restriction]()
        self._open: dict[str, Order] = {}
        self._to_confirm: OrderedDict[str, list[Area]] = OrderedDict()

    def pass_on(self, event: Message) -> None:
        for area in self._named(event):
            self._territory.send(area, area.chart.for_area(event))

    def give(self, request: Any) -> None:
        if request.request_id in self._open:
            return
        on_track = self._on_track(request)
        self._open[request.request_id] = order = Order(request, needs_all=bool(on_track))
        stops = isinstance(request, safety.SetEmergencyStopRequest) and request.stopped
        for area in self._concerned(request, on_track):
            # A stop may wait for its area. Any other command could be wrong by the time that the area is back.
            if stops or not area.silent:
                self._territory.send(area, self._for_area(request, area))
            if area.silent:
                order.answers.append((area, _unanswered(request, area, sent=stops)))
            else:
                order.awaited.append(area)
        self._conclude(order)

    def hear(self, area: Area, response: Any) -> None:
        if (order := self._open.get(response.request_id)) and area in order.awaited:
            order.awaited.remove(area)
            order.answers.append((area, area.chart.for_network(response)))
            self._conclude(order)

    def give_up_on(self, area: Area) -> None:
        for order in list(self._open.values()):
            self.hear(area, _unanswered(order.request, area, sent=True))

    def _concerned(self, request: Any, on_track: list[Area]) -> list[Area]:
        areas = self._territory.areas
        confirmed = request.order.confirms_request_id if "order" in request.DESCRIPTOR.fields_by_name else ""
        if asking := self._to_confirm.pop(confirmed, None):
            return asking
        if isinstance(request, status.InitialiseTrackRequest):
            return [area for area in areas.values() if area.awaits_initialisation] or list(areas.values())
        if isinstance(request, safety.SetRestrictionRequest):
            on_track = on_track + [areas[name] for name in self.restrictions.areas_with(request.restriction.id)]
        return list(dict.fromkeys(on_track)) or self._named(request)

    def _on_track(self, entry: Message) -> list[Area]:
        found = []
        for place in places_in(entry):
            if isinstance(place, topology.Pose):
                found += [area for area in self._territory.areas.values() if area.chart.local_pose(read_pose(place))]
            else:
                found += self._territory.areas_on(read_spans(place))
        return list(dict.fromkeys(found))

    def _named(self, entry: Message) -> list[Area]:
        """The areas that have the train or the equipment that an entry names; all of them if it names neither."""
        found: list[Area] = []
        for described, value in entry.ListFields():
            if described.name == "train_id" and (passage := self._sessions.passages.get(value)):
                found += [leg.area for leg in passage.legs]
            elif described.name.endswith("_id") and described.name not in ("request_id", "train_id", "area_id"):
                found += self._territory.owners.get(value, ())
        return list(dict.fromkeys(found or self._territory.areas.values()))

    def _for_area(self, request: Any, area: Area) -> Message:
        if not self._territory.railway.network.contains(
            span for place in places_in(request) if not isinstance(place, topology.Pose) for span in read_spans(place)
        ):
            return _off_track(request)
        own: Message = area.chart.for_area(request)
        if isinstance(own, status.ExtendUnknownAreaRequest) and "/" not in own.area_id:
            whole = self.unknown_areas.whole(own.area_id)
            if whole and area.id not in self.unknown_areas.areas_with(own.area_id):
                part = status.UnknownArea(id=whole.id, area=own.track, reason=whole.reason, sweepable=whole.sweepable)
                return status.CreateUnknownAreaRequest(request_id=own.request_id, order=own.order, area=part)
        return own

    def _conclude(self, order: Order) -> None:
        if order.awaited:
            return
        request = order.request
        del self._open[request.request_id]
        kind: Any = commands()[type(request)].response
        if "result" not in kind.DESCRIPTOR.fields_by_name:
            self._territory.emit(order.answers[0][1])
            return
        area, answer = min(order.answers, key=lambda given: _precedence(given[0], given[1].result, order))
        response = answer if isinstance(answer, kind) else kind(request_id=request.request_id, result=answer.result)
        by_outcome: dict[int, list[Area]] = {}
        for each, given in order.answers:
            by_outcome.setdefault(given.result.outcome, []).append(each)
        if asking := by_outcome.get(dispatch.OUTCOME_NEEDS_CONFIRMATION):
            self._to_confirm[request.request_id] = asking
            if len(self._to_confirm) > REMEMBERED_COMMANDS:
                self._to_confirm.popitem(last=False)
        if response.result.outcome == dispatch.OUTCOME_REFUSED and (done := by_outcome.get(dispatch.OUTCOME_DONE)):
            where = "" if area.silent else f"in area {area.id}, "
            response.result.reason = f"{where}{response.result.reason}; done in {', '.join(each.id for each in done)}"
        accepts = isinstance(request, safety.AnswerOnSightRequest) and response.result.outcome == dispatch.OUTCOME_DONE
        if accepts and (passage := self._sessions.passages.get(request.train_id)):
            passage.accepted_on_sight = passage.asked_on_sight if request.accepted else []
            show_leave(passage, self._territory)
        self._territory.emit(response)


def _precedence(area: Area, result: dispatch.Result, order: Order) -> int:
    """The lowest is the answer that the dispatcher gets."""
    if result.outcome == dispatch.OUTCOME_REFUSED:
        return 1 if order.needs_all or area.silent else 3
    return 0 if result.outcome == dispatch.OUTCOME_NEEDS_CONFIRMATION else 2


def _unanswered(request: Any, area: Area, *, sent: bool) -> Any:
    reason = f"area {area.id} does not answer" + sent * ", and may carry it out when it is back"
    if isinstance(request, safety.SetDpsGroupRequest):
        subject = f"Request {request.request_id} to set {request.group_id}"
        return safety.SetDpsGroupResponse(
            request_id=request.request_id,
            group_id=request.group_id,
            reject_code=safety.DPS_REJECT_CODE_DPS_NETWORK_FAILURE,
            reason=f"{subject} is refused (DPS_NETWORK_FAILURE): {reason}.",
        )
    kind: Any = commands()[type(request)].response
    if "result" in (fields := kind.DESCRIPTOR.fields_by_name):
        return kind(request_id=request.request_id, result=refused(reason))
    named = {"train_id": request.train_id} if "train_id" in fields else {}
    return kind(request_id=request.request_id, refusal=reason, **named)


def _off_track(request: Message) -> Message:
    """A request whose track is not all on the network, changed so that every area refuses it as one area would."""
    spoilt = copy_of(request)
    for place in places_in(spoilt):
        for span in () if isinstance(place, topology.Pose) else place:
            span.edge_id = ""
    return spoilt
