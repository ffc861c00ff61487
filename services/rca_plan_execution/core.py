"""Plan execution's core: mirrors the operating state, and decides which trains to look at when."""

from bisect import insort
from collections.abc import Iterable
from dataclasses import replace

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1 import plan_execution_pb2 as pb
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_core import Core, handles
from rca_plan_execution.controller import Controller
from rca_plan_execution.timetable import objection_to
from rca_trackside.permission import read_permission
from rca_trackside.state import OperatingState

ROUND_EVERY_MS = 1_000
"""Trains that wait, and those that do not report, are looked at this often even if nothing has happened."""


class PlanExecution(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        self._state = OperatingState(configuration)
        self._controller = Controller(configuration, self._state, self.emit)
        self._journeys = self._controller.journeys
        self._timetable: dict[str, Train] = {}
        self._to_call: list[Train] = []
        """Trains that start at a platform and are not there yet, in order of time."""
        self._round_due_ms = self.now_ms
        self._heard: set[str] = set()
        """Trains that track status has named since the last round."""
        for train in configuration.trains:
            self._enter(train)

    def state(self) -> Message:
        return pb.GetStateResponse(
            journeys=[journey.profile() for journey in self._journeys.values()],
            waiting=[
                pb.TrainWaiting(train_id=name, reason=progress.hindrance.reason)
                for name, progress in self._controller.progress.items()
                if progress.hindrance
            ],
        )

    @handles
    def add_train(self, request: pb.AddTrainRequest) -> pb.AddTrainResponse:
        train = request.train
        if train.id in self._timetable:
            return pb.AddTrainResponse(refusal=f"there is already a train {train.id}")
        if refusal := objection_to(train, self._state.railway):
            return pb.AddTrainResponse(refusal=refusal)
        self._enter(train)
        self.emit(pb.TrainAdded(train=train))
        return pb.AddTrainResponse()

    @handles
    def tick(self, _: Tick) -> None:
        if self.now_ms >= self._round_due_ms:
            self._round_due_ms = self.now_ms + ROUND_EVERY_MS
            self._call_trains()
            silent = [name for name in self._journeys if name not in self._heard]
            self._heard.clear()
            self._advance([*self._waiting(), *silent])

    @handles
    def hear_track_status(self, update: TrackStatusUpdate) -> None:
        self._state.apply_track_status(update)
        for name in update.removed_train_ids:
            if name in self._journeys and self._journeys[name].train.stays:
                self._journeys[name].parked = True
            elif name in self._journeys:
                self._controller.end(name)
        reported = [report.train_id for report in update.trains if report.train_id in self._state.occupancy.trains]
        for name in reported:
            self._follow(name)
        self._heard.update(reported)
        changed = update.sections or update.unknown_areas or update.removed_train_ids
        self._advance([*(self._waiting() if changed else ()), *reported])

    @handles
    def hear_permission(self, update: safety.PermissionUpdate) -> None:
        permission = read_permission(update.permission)
        if permission.extent and permission.on_sight and self._state.railway.network.contains(permission.track):
            held_at_mm = update.held_at_mm if update.HasField("held_at_mm") else None
            self._state.set_permission(replace(permission, held_at_mm=held_at_mm))
        else:
            self._state.drop_permission(permission.train_id)

    @handles
    def hear_releases(self, releases: safety.Releases) -> None:
        for release in releases.releases:
            permission = self._state.permissions.get(release.train_id)
            if permission and 0 < release.released_mm < permission.extent.length_mm:
                self._state.set_permission(permission.after(release.released_mm))
        self._advance(self._waiting({release.train_id for release in releases.releases}))

    @handles
    def hear_decision(self, response: safety.SetPermissionResponse) -> None:
        self._controller.hear_response(response, self.now_ms)

    @handles
    def hear_group(self, update: safety.DpsGroupUpdate) -> None:
        if update.group_id in self._state.railway.groups:
            self._state.set_group(update)
            self._controller.points.hear_update(update, self.now_ms)
            self._advance(self._waiting())

    @handles
    def hear_group_decision(self, response: safety.SetDpsGroupResponse) -> None:
        self._controller.points.hear_response(response, self.now_ms)

    @handles
    def hear_restriction(self, update: safety.RestrictionUpdate) -> None:
        self._state.set_restriction(update.restriction)

    @handles
    def hear_zone(self, update: safety.ProhibitionZoneUpdate) -> None:
        self._state.set_zone(update)

    @handles
    def hear_progress(self, progress: onboard.JourneyProgress) -> None:
        journey = self._journeys.get(progress.train_id)
        if journey and progress.stop_index >= journey.next_stop:
            if progress.milestone == onboard.MILESTONE_ARRIVED:
                journey.next_stop, journey.arrived_ms = progress.stop_index, self.now_ms
            elif progress.milestone == onboard.MILESTONE_READY:
                journey.next_stop, journey.arrived_ms = progress.stop_index + 1, None
            self._advance([journey.id])

    def _enter(self, train: Train) -> None:
        self._timetable[train.id] = train
        if not self._state.railway.network.edges[train.start[0].edge_id].outside:
            insort(self._to_call, train, key=lambda waiting: waiting.appear_ms)

    def _call_trains(self) -> None:
        for train in [train for train in self._to_call if train.appear_ms <= self.now_ms + ROUND_EVERY_MS]:
            journey = self._journeys.get(train.id) or self._controller.plan(train)
            if journey and self._controller.make_room(journey, self.now_ms):
                self._to_call.remove(train)
                self.emit(pb.TrainCalled(train_id=train.id))

    def _follow(self, name: str) -> None:
        if name not in self._journeys:
            if name not in self._timetable or not (planned := self._controller.plan(self._timetable[name])):
                return
            self._controller.begin(planned, self.now_ms)
        journey = self._journeys[name]
        if journey.located is None:
            self.emit(journey.profile())
            journey.held = 0
        journey.follow(self._state.occupancy.trains[name])

    def _waiting(self, behind: set[str] | None = None) -> list[str]:
        return [
            name
            for name, progress in self._controller.progress.items()
            if progress.hindrance and (behind is None or progress.hindrance.train_id in behind)
        ]

    def _advance(self, names: Iterable[str]) -> None:
        for name in dict.fromkeys(names):
            if journey := self._journeys.get(name):
                self._controller.advance(journey, self.now_ms)
