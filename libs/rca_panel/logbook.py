"""The journal in words: which entries are events, and which raise or clear an alarm.

The services' own alarms are for `matters`. Those that are raised here are the ones for which the contract has no kind.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from typing import Any

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.object_controller.v1 import object_controller_pb2 as field
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1 import plan_execution_pb2 as plan
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.subjects import commands
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_core import Railway
from rca_panel.alarms import Alarms, Subject
from rca_panel.answers import answer
from rca_panel.board import Board, Json
from rca_panel.matters import Matters
from rca_panel.notation import Edges, kmh, metres, spaced, word
from rca_panel.reservations import lie
from rca_panel.unknown_track import UnknownTrack

Violation = tuple[float, str, tuple[str, ...], str]
"""Time in s, check, vehicles and message."""

HISTORY_LENGTH = 50
_MILESTONES = {
    onboard.MILESTONE_ARRIVED: "arrives at",
    onboard.MILESTONE_READY: "is ready to leave",
    onboard.MILESTONE_FINISHED: "ends its journey at",
}
_TRAIN_ALARMS = ("emergency", "trip")


class Logbook(Alarms):
    def __init__(self, railway: Railway, board: Board, violations: Sequence[Violation], now_ms: int) -> None:
        super().__init__(board, now_ms)
        self.history: dict[str, deque[Json]] = defaultdict(lambda: deque(maxlen=HISTORY_LENGTH))
        """Each section's last changes, which outlast the log."""
        self.unknown_track = UnknownTrack(railway, self)
        self._matters = matters = Matters(self, Edges(railway.layout))
        self._railway = railway
        self._violations = violations
        self._violations_seen = 0
        self._group_of = {group.element_id: group.id for group in railway.layout.dps_groups}
        self._last_said: dict[tuple[str, str], str] = {}
        self._requests: dict[tuple[str, str], Any] = {}
        self._hearers: dict[type[Message], Callable[[Any], None]] = {
            Tick: self._tick,
            status.TrackStatusUpdate: self._track_status,
            safety.DpsGroupUpdate: self._group,
            safety.SetDpsGroupResponse: self._point_request,
            safety.SetPermissionResponse: self._permission_request,
            safety.PermissionUpdate: self._permission,
            safety.Authority: self._authority,
            safety.SetShuntingMoveResponse: self._move_request,
            field.TtdStatus: self._ttd,
            field.ElementLink: self._link,
            field.MoveTimedOut: lambda event: self._of_element(event, "did not reach its end position in time"),
            onboard.Intervention: self._intervention,
            onboard.JourneyProgress: self._progress,
            onboard.EndOfMission: lambda event: self._of_train(event, "ends its mission"),
            simulator.TrainAppeared: lambda event: self._of_train(event, "appears"),
            simulator.TrainRemoved: self._removed,
            plan.TrainWaiting: self._waiting,
            plan.TrainAdded: self._added,
            status.AlarmUpdate: matters.alarm,
            safety.AlarmUpdate: matters.alarm,
            plan.AlarmUpdate: matters.alarm,
            onboard.DriverCall: matters.call,
            simulator.InspectionReport: matters.inspection,
        }
        for command in commands().values():
            if command.response not in self._hearers:
                self._hearers |= {command.request: self._request, command.response: self._response}

    def observe(self, entry: Message) -> None:
        if hear := self._hearers.get(type(entry)):
            hear(entry)
        while self._violations_seen < len(self._violations):
            _, check, vehicles, message = self._violations[self._violations_seen]
            self._violations_seen += 1
            about: Subject | None = ("train", vehicles[0]) if vehicles else None
            self.sound(f"violation {self._violations_seen}", "violation", about, f"{check}: {message}")

    def _tick(self, tick: Tick) -> None:
        self.now_ms = tick.time_ms
        self.unknown_track.tick()
        self._matters.outdate()

    def _is_news(self, matter: str, name: str, text: str) -> bool:
        before, self._last_said[matter, name] = self._last_said.get((matter, name)), text
        return before != text

    def _track_status(self, update: status.TrackStatusUpdate) -> None:
        for section in update.sections:
            if section.rule:
                self._section(section, update.cause)
        for area in update.unknown_areas:
            self.unknown_track.area(area)
        for train in update.trains:
            self._location(train)
        for name in update.removed_train_ids:
            self._matters.forget(name)
            for matter in _TRAIN_ALARMS:
                self.clear(f"{matter} {name}")

    def _section(self, section: status.SectionStatus, cause: str) -> None:
        name, state = section.section_id, word(section, "state") or "unknown"
        event = self.note(
            "sections", ("section", name), f"{name} is {state}", state=state, rule=section.rule, cause=cause
        )
        self.history[name].append(event)
        self.unknown_track.section(name, state not in ("free", "occupied", "ambiguous"), cause)

    def _location(self, train: status.TrainLocation) -> None:
        name = train.train_id
        self._matters.location(train)
        if train.mode in (onboard.MODE_TRIP, onboard.MODE_POST_TRIP):
            self.sound(f"trip {name}", "alarm", ("train", name), f"{name} has been tripped")
        else:
            self.clear(f"trip {name}")

    def _group(self, update: safety.DpsGroupUpdate) -> None:
        if (name := update.group_id) not in self._railway.groups:
            return
        if update.state == safety.GROUP_STATE_DISTURBED:
            self.sound(f"disturbed {name}", "alarm", ("point", name), f"{name} is disturbed")
            return
        self.clear(f"disturbed {name}", f"{name} is no longer disturbed")
        position = lie(self._railway, update)
        if not self._is_news("heard of", name, "yes"):  # The first report tells of no change.
            self.note("points", ("point", name), f"{name} lies {position}" if position else f"{name} is moving")

    def _point_request(self, response: safety.SetDpsGroupResponse) -> None:
        _, reason = answer(response)
        if self._is_news("point request", response.group_id, reason) and response.reject_code:
            self.note("points", ("point", response.group_id), f"A request for {response.group_id} is refused. {reason}")

    def _permission_request(self, response: safety.SetPermissionResponse) -> None:
        _, reason = answer(response)
        if self._is_news("permission request", name := response.train_id, reason) and response.reject_code:
            self.note("permissions", ("train", name), f"A permission for {name} is refused. {reason}")

    def _move_request(self, response: safety.SetShuntingMoveResponse) -> None:
        """It is repeated for as long as the move lasts."""
        if self._is_news("move request", response.train_id, refusal := response.refusal):
            self._of_train(response, f"may not shunt: {refusal}" if refusal else "may shunt")

    def _permission(self, update: safety.PermissionUpdate) -> None:
        name, extent = update.permission.train_id, update.permission.extent
        text = f"The permission of {name} ends on {extent[-1].edge_id}" if extent else f"{name} has no permission"
        text += f": {update.reason}" if update.reason else ""
        if self._is_news("permission", name, text):
            self.note("permissions", ("train", name), text)

    def _authority(self, authority: safety.Authority) -> None:
        name = authority.train_id
        if authority.emergency:
            self.sound(
                f"emergency {name}", "alarm", ("train", name), f"Emergency: the authority of {name} is cut short"
            )
        else:
            self.clear(f"emergency {name}", f"{name} has an ordinary authority again")

    def _ttd(self, event: field.TtdStatus) -> None:
        first = ("ttd", event.ttd_id) not in self._last_said
        state = "free" if event.free else "occupied"
        if self._is_news("ttd", event.ttd_id, state) and not (first and event.free):
            self.note("sections", ("ttd", event.ttd_id), f"TTD {event.ttd_id} is {state}")

    def _link(self, event: field.ElementLink) -> None:
        name = event.element_id
        if event.connected:
            self.clear(f"link {name}", f"The link to {name} is up again")
        else:
            self.sound(f"link {name}", "alarm", self._point(name), f"The link to {name} is down")

    def _point(self, element: str) -> Subject:
        return "point", self._group_of.get(element, element)

    def _of_element(self, event: Any, text: str) -> None:
        self.note("points", self._point(event.element_id), f"{event.element_id} {text}")

    def _of_train(self, event: Any, text: str) -> None:
        self.note("trains", ("train", event.train_id), f"{event.train_id} {text}")

    def _removed(self, event: simulator.TrainRemoved) -> None:
        self._matters.forget(event.train_id)
        made = (self._board.get("plans", event.train_id) or {}).get("becomes") or ["other trains"]
        self._of_train(event, f"becomes {' and '.join(made)}" if event.reformed else "has left")

    def _added(self, event: plan.TrainAdded) -> None:
        self._matters.added(event)
        self.note("trains", ("train", event.train.id), f"{event.train.id} is added to the timetable")

    def _intervention(self, event: onboard.Intervention) -> None:
        brake = "emergency" if event.emergency else "service"
        self._of_train(event, f"gets the {brake} brake at {kmh(event.speed_mps):.0f} km/h: {word(event, 'cause')}")

    def _waiting(self, event: plan.TrainWaiting) -> None:
        if event.reason:
            self.note("permissions", ("train", event.train_id), f"{event.train_id} waits: {event.reason}")

    def _progress(self, event: onboard.JourneyProgress) -> None:
        calls = (self._board.get("plans", event.train_id) or {"calls": []})["calls"]
        station = next((call["at"] for call in calls if call["stop"] == event.stop_index), "a stop")
        if deed := _MILESTONES.get(event.milestone):
            self._of_train(event, f"{deed} {station}")

    def _request(self, request: Any) -> None:
        self._requests[request.DESCRIPTOR.name.removesuffix("Request"), request.request_id] = request

    def _response(self, response: Any) -> None:
        name = response.DESCRIPTOR.name.removesuffix("Response")
        if (request := self._requests.pop((name, response.request_id), None)) is None:
            return
        outcome, reason = answer(response)
        if outcome == "done" and isinstance(request, safety.AllowStaffResponsibleRequest):
            self._matters.settle_whereabouts(request.train_id)
        elif outcome == "done" and isinstance(request, status.ClearUnknownAreaRequest):
            self._matters.outdate(request.track)
        what = spaced(name)
        if isinstance(request, simulator.InjectFaultRequest):
            what = f"fault {word(request, 'kind')}"
        names = " ".join([what[0].upper() + what[1:], *_names_in(request)])
        if terms := _terms_of(request):
            names += f" ({', '.join(terms)})"
        by = f", by {request.order.dispatcher}" if "order" in request.DESCRIPTOR.fields_by_name else ""
        self.note("commands", None, f"{names}{by}: {outcome}{'. ' * bool(reason)}{reason}")


def _names_in(request: Any) -> list[str]:
    """The ids of what a command is about."""
    names = []
    for described, value in request.ListFields():
        if described.name.endswith("_id") and described.name != "request_id":
            names.append(value)
        elif own_id := getattr(value, "id", ""):
            names.append(own_id)
    return names


def _terms_of(request: Any) -> list[str]:
    """What tells a command from its opposite. Of its flags, the first is the switch, and others are options."""
    fields = request.DESCRIPTOR.fields
    flags = [described.name for described in fields if described.type == described.TYPE_BOOL]
    terms = [spaced(name) if getattr(request, name) else f"not {spaced(name)}" for name in flags[:1]]
    terms += [spaced(name) for name in flags[1:] if getattr(request, name)]
    if isinstance(request, onboard.InstructDriverRequest):
        terms.append(word(request, "instruction"))
    elif isinstance(request, safety.AllowStaffResponsibleRequest):
        terms.append(f"{metres(request.distance_mm):g} m")
    return terms
