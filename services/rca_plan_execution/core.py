"""Plan execution's core: mirrors the operating state, and decides which trains to look at when."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import filterfalse

from google.protobuf.message import Message

from rca_api.dispatch.v1.dispatch_pb2 import Result
from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1 import plan_execution_pb2 as pb
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import PlanFault
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_core import Core, handles
from rca_core.confirmation import Confirmations, done, refused
from rca_plan_execution.controller import Controller
from rca_plan_execution.exclusion import mark_exclusions
from rca_plan_execution.journey import Journey
from rca_plan_execution.rescue import rescues
from rca_plan_execution.starts import Starts
from rca_plan_execution.timetable import objection_to
from rca_topology import Extent
from rca_topology.wire import read_extent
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
        self._timetable = {train.id: train for train in configuration.trains}
        self._starts = Starts(self._controller, self.emit)
        self._failed: dict[str, Extent] = {}
        """Where each train is that its driver has declared failed."""
        self._confirmations = Confirmations()
        self._expected: dict[str, Train] = {}
        """The trains that are still to report from beyond a border."""
        self._round_due_ms = self.now_ms
        self._heard: set[str] = set()
        """Trains that track status has named since the last round."""
        self._released: set[str] = set()
        """Trains that have been looked at since then, because the train that they wait for has released track."""
        for train in configuration.trains:
            self._enter(train)

    def state(self) -> Message:
        return pb.GetStateResponse(
            journeys=[journey.profile() for journey in self._journeys.values()],
            waiting=[
                *(
                    pb.TrainWaiting(train_id=name, reason=held.reason, blocking_ids=held.blocking_ids)
                    for name, progress in self._controller.progress.items()
                    if (held := progress.hindrance)
                ),
                *(pb.TrainWaiting(train_id=name, reason=reason) for name, reason in self._starts.waiting.items()),
            ],
            alarms=self._controller.alarms.standing(),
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
    def rescue_train(self, request: pb.RescueTrainRequest) -> pb.RescueTrainResponse:
        return pb.RescueTrainResponse(result=self._rescue(request))

    @handles
    def hear_driver(self, call: onboard.DriverCall) -> None:
        track = read_extent(call.track)
        if call.topic == onboard.TOPIC_FAILED and track and self._state.railway.network.is_contiguous(track):
            self._failed[call.train_id] = track
        elif call.topic == onboard.TOPIC_REPAIRED:
            self._failed.pop(call.train_id, None)

    @handles
    def tick(self, _: Tick) -> None:
        if self.now_ms >= self._round_due_ms:
            self._round_due_ms = self.now_ms + ROUND_EVERY_MS
            self._starts.call_due(self.now_ms, self.now_ms + ROUND_EVERY_MS)
            silent = [name for name in self._journeys if name not in self._heard]
            waiting = [name for name in self._waiting() if name not in self._released]
            self._heard.clear()
            self._released.clear()
            self._advance([*waiting, *silent])
            self._controller.blockages.forget_those_gone(self.now_ms)
            self._controller.look_for_standoffs(self.now_ms)
            self._controller.relieve_flanks(self.now_ms)
            self._controller.throw_recklessly()

    @handles
    def hear_track_status(self, update: TrackStatusUpdate) -> None:
        self._state.apply_track_status(update)
        removed = update.removed_train_ids[:]
        for name in removed:
            self._failed.pop(name, None)
            if journey := self._journeys.get(name):
                self._finish(journey)
        reported = [report.train_id for report in update.trains[:] if report.train_id in self._state.occupancy.trains]
        for name in reported:
            self._follow(name)
        self._heard.update(reported)
        changed = removed or update.sections or update.unknown_areas
        self._advance([*(self._waiting() if changed else ()), *filterfalse(self._controller.follows, reported)])

    @handles
    def hear_permission(self, update: safety.PermissionUpdate) -> None:
        permission = read_permission(update.permission)
        if permission.extent and permission.on_sight and self._state.railway.network.contains(permission.track):
            held = update.HasField("held_at_mm")
            self._state.set_permission(replace(permission, held_at_mm=update.held_at_mm) if held else permission)
        else:
            self._state.drop_permission(permission.train_id)

    @handles
    def hear_releases(self, releases: safety.Releases) -> None:
        names = set()
        for release in releases.releases[:]:
            names.add(name := release.train_id)
            permission = self._state.permissions.get(name)
            if permission and 0 < release.released_mm < permission.extent.length_mm:
                self._state.set_permission(permission.after(release.released_mm))
        self._released.update(followers := self._waiting(names))
        self._advance(followers)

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
    def suffer(self, fault: PlanFault) -> None:
        self._controller.reckless = fault.reckless

    @handles
    def hear_leave(self, leave: safety.LeaveUpdate) -> None:
        self._state.leaves.given[leave.train_id] = leave

    @handles
    def hear_hole(self, update: safety.RadioHoleUpdate) -> None:
        self._state.set_hole(update)
        for journey in self._journeys.values():
            mark_exclusions(journey.route, journey.train.type.length_mm, self._state)

    @handles
    def hear_shunting_area(self, update: safety.ShuntingAreaUpdate) -> None:
        self._state.set_shunting(update)
        self._controller.shunter.hear_area(update)

    @handles
    def hear_move_decision(self, response: safety.SetShuntingMoveResponse) -> None:
        self._controller.shunter.hear_response(response)

    @handles
    def hear_progress(self, progress: onboard.JourneyProgress) -> None:
        journey = self._journeys.get(progress.train_id)
        if journey and progress.stop_index >= journey.next_stop:
            if progress.milestone == onboard.MILESTONE_ARRIVED:
                journey.next_stop, journey.arrived_ms = progress.stop_index, self.now_ms
            elif progress.milestone == onboard.MILESTONE_READY:
                journey.next_stop, journey.arrived_ms = progress.stop_index + 1, None
            elif progress.milestone == onboard.MILESTONE_FINISHED and journey.train.shunting_area_id:
                self._controller.shunter.finish(journey)
                self._finish(journey)
            self._advance([journey.id])

    def _enter(self, train: Train) -> None:
        self._timetable[train.id] = train
        self._controller.formations.add(train, self._timetable)
        if train.HasField("formation") or not self._state.railway.network.edges[train.start[0].edge_id].outside:
            self._starts.add(train)
        else:
            self._expected[train.id] = train

    def _finish(self, journey: Journey) -> None:
        if journey.train.stays or journey.abandoned:
            self._controller.park(journey)
        else:
            self._controller.end(journey.id)

    def _rescue(self, request: pb.RescueTrainRequest) -> Result:
        name, formations = request.train_id, self._controller.formations
        journey, track = self._journeys.get(name), self._failed.get(name)
        if not journey or not track or journey.parked:
            return refused(f"no driver of a train {name} has declared it failed")
        if journey.abandoned:
            return refused(f"a locomotive is on its way to {name}")
        if formations.goes_on(name):
            return refused(f"other trains are made from {name}, so it cannot be lengthened")
        if not journey.train.exit_node_id and journey.next_stop + (journey.arrived_ms is not None) >= len(
            journey.train.stops
        ):
            return refused(f"{name} has arrived")
        in_hole = self._state.active_holes.intersection(self._state.railway.radio_holes.touching(track))
        if in_hole or not journey.located or not journey.located.report.connected:
            return refused(f"{name} cannot end its mission without radio")
        queued = {train.start[0].edge_id for train in self._expected.values() if train.appear_ms <= self.now_ms}
        for trains in rescues(self._state.railway, journey, track, self._journeys.values(), self.now_ms):
            usable = trains[0].start[0].edge_id not in queued and not any(t.id in self._timetable for t in trains)
            if usable and self._can_be_run(journey, *trains):
                border = self._state.railway.network.edges[trains[0].start[0].edge_id].end_node
                effect = f"{name} stays where it is, and a locomotive runs up to it on sight from {border}"
                if withheld := self._confirmations.withheld(request, self.now_ms, effect):
                    return withheld
                journey.abandoned = True
                for train in trains:
                    self._enter(train)
                    self.emit(pb.TrainAdded(train=train))
                return done()
        return refused(f"no locomotive can get to {name} from a border, and away with it, past the other trains")

    def _can_be_run(self, failed: Journey, locomotive: Train, combined: Train) -> bool:
        formations, failed.abandoned = self._controller.formations, True
        formations.add(combined, {failed.id: failed.train, locomotive.id: locomotive})
        stuck = self._controller.reservations.stuck()
        formations.withdraw(combined)
        failed.abandoned = False
        return failed.id not in stuck

    def _follow(self, name: str) -> None:
        if name not in self._journeys:
            self._expected.pop(name, None)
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
