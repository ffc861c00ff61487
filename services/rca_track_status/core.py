"""The service's journal entries: each goes to the part that it concerns, and all that it changed goes out as one."""

from rca_api.dispatch.v1.dispatch_pb2 import ALARM_KIND_UNEXPLAINED_OCCUPATION
from rca_api.journal.v1 import journal_pb2 as journal
from rca_api.object_controller.v1 import object_controller_pb2 as controller
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded, TrainCalled
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.topology.v1.topology_pb2 import LIE_UNSPECIFIED
from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_core import Core, handles
from rca_topology.wire import read_spans
from rca_track_status.areas import Area, Origin
from rca_track_status.branches import Branches
from rca_track_status.context import Context
from rca_track_status.dispatcher import Dispatcher
from rca_track_status.hl3.hybrid_level_3 import HybridLevel3
from rca_track_status.moving_block import MovingBlock
from rca_track_status.separation import Separation
from rca_track_status.shunting import ShuntingMoves
from rca_track_status.timers import MUTE, RADIO_HOLE, UNEXPLAINED, Timer
from rca_track_status.tracker import Tracker
from rca_track_status.trains.authority import Authority
from rca_track_status.ttd_blocks import TtdBlocks

UPDATE_INTERVAL_MS = 1_000


def _separation(context: Context) -> Separation:
    if context.railway.mode == journal.SEPARATION_MODE_MOVING_BLOCK:
        return MovingBlock(context)
    return TtdBlocks(context) if context.railway.mode == journal.SEPARATION_MODE_TTD else HybridLevel3(context)


class TrackStatus(Core):
    def __init__(self, configuration: journal.Configuration) -> None:
        super().__init__(configuration)
        self._context = context = Context(configuration)
        self._bulletin = context.bulletin
        self._field = context.field
        self._bulletin.begin("start-up")
        self._separation = _separation(context)
        self._tracker = Tracker(context, self._separation, configuration.settings)
        self._dispatcher = Dispatcher(context, self._separation, self._tracker)
        self._branches = Branches(context)
        self._shunting = ShuntingMoves(context.field, context.areas)
        self._tick_ms = configuration.settings.tick_ms
        self._controller_timeout_ms = configuration.settings.safety_logic.input_timeout_ms
        self._controller_heard_ms: int | None = None
        self._updated_ms: int | None = None

    @handles
    def _tick(self, tick: journal.Tick) -> None:
        for timer in self._context.timers.advance(tick.time_ms):
            self._bulletin.begin(timer, "expired")
            self._expire(timer)
            self._follow_areas()
        if self._controller_heard_ms is not None:
            self._set_controller_silent(0 < self._controller_timeout_ms < self.now_ms - self._controller_heard_ms)
        due = self._updated_ms is None or self.now_ms + self._tick_ms > self._updated_ms + UPDATE_INTERVAL_MS
        self._publish(even_if_empty=due)

    @handles
    def _reports(self, reports: onboard.PositionReports) -> None:
        for report in reports.reports[:]:
            self._bulletin.begin(report.train_id, "reported its position")
            self._tracker.report(report)
            self._follow_areas()
            if (train := self._context.trains.get(report.train_id)) and train.connected:
                self._branches.look(train)
        self._publish()

    @handles
    def _end_of_mission(self, end: onboard.EndOfMission) -> None:
        if train := self._context.trains.get(end.train_id):
            self._bulletin.begin(train.id, "ended its mission")
            self._tracker.end_mission(train)
            self._publish()

    @handles
    def _handed_over(self, handover: onboard.TrainHandedOver) -> None:
        self._bulletin.begin(handover.train_id, "was handed over")
        self._tracker.hand_over(handover.train_id)
        self._publish()

    @handles
    def _authority(self, given: safety.Authority) -> None:
        if given.shunting:
            self._shunting.authorise(given)
        train = self._context.trains.get(given.train_id)
        if train and (authority := Authority.read(given, self._field.network)):
            self._bulletin.begin(train.id, "was sent an authority")
            self._tracker.authorise(train, authority)
            self._publish()

    @handles
    def _progress(self, progress: onboard.JourneyProgress) -> None:
        if progress.milestone == onboard.MILESTONE_FINISHED:
            self._shunting.finish(progress.train_id)

    @handles
    def _shortening_answer(self, answer: onboard.ShorteningAnswer) -> None:
        if answer.accepted and (train := self._context.trains.get(answer.train_id)):
            self._bulletin.begin(train.id, "took a new authority")
            self._tracker.acknowledge(train, answer.authority_number)
            self._publish()

    @handles
    def _ttd(self, status: controller.TtdStatus) -> None:
        ttd, was_free = status.ttd_id, self._field.reported_free.get(status.ttd_id)
        if ttd not in self._field.ttds or was_free == status.free:
            return
        self._bulletin.begin("TTD", ttd, "became free" if status.free else "became occupied")
        self._field.reported_free[ttd] = status.free
        if status.free:
            self._context.watch.freed(ttd)
            self._shunting.freed(ttd)
            self._context.alarms.end(ttd, ALARM_KIND_UNEXPLAINED_OCCUPATION)
        else:
            self._context.watch.occupied(ttd)
        self._tracker.detect(ttd, entered=bool(was_free) and not self._shunting.accounts_for(ttd))
        self._publish()

    @handles
    def _element(self, status: controller.ElementStatus) -> None:
        self._field.set_lie(status.element_id, LIE_UNSPECIFIED if status.trailed else status.lie, self.now_ms)

    @handles
    def _link(self, link: controller.ElementLink) -> None:
        if not link.connected:
            self._field.set_lie(link.element_id, LIE_UNSPECIFIED, self.now_ms)

    @handles
    def _life_sign(self, _: controller.LifeSign) -> None:
        self._controller_heard_ms = self.now_ms
        self._set_controller_silent(False)
        self._publish()

    @handles
    def _train_added(self, added: TrainAdded) -> None:
        self._context.timetable.setdefault(added.train.id, added.train)

    @handles
    def _train_called(self, called: TrainCalled) -> None:
        """Without train detection, nothing else would show a train that is put on the track and cannot report."""
        train, areas = self._context.timetable.get(called.train_id), self._context.areas
        if train and not self._field.ttds and not train.HasField("formation"):
            area_id, track = Origin.ESTIMATE.area_id(train.id), read_spans(train.start)
            if self._field.network.contains(track) and not areas.get(area_id):
                self._bulletin.begin(train.id, "was called")
                areas.put(Area(area_id, Origin.ESTIMATE, f"{train.id} is put on the track", train.id), track)
                self._publish()

    @handles
    def _radio_hole(self, update: safety.RadioHoleUpdate) -> None:
        active = self._tracker.radio_holes.active
        (active.add if update.active else active.discard)(update.hole_id)

    @handles
    def _shunting_area(self, update: safety.ShuntingAreaUpdate) -> None:
        name, context = update.shunting_area_id, self._context
        if name not in context.railway.shunting_areas:
            return
        area_id, track = Origin.SHUNTING.area_id(name), context.railway.shunting_areas[name]
        self._bulletin.begin("shunting area", name, "was activated" if update.active else "was deactivated")
        if update.active and not context.areas.get(area_id):
            context.areas.put(Area(area_id, Origin.SHUNTING, f"shunting area {name} is active", "", False), track)
        elif not update.active and context.areas.get(area_id):
            self._separation.shunted(name, track)
            self._shunting.finish_on(track)
            context.areas.remove(area_id)
        self._publish()

    @handles
    def _restart(self, request: pb.RestartTrackRequest) -> pb.RestartTrackResponse:
        result = self._dispatcher.restart(request)
        self._publish(even_if_empty=True)
        return pb.RestartTrackResponse(result=result)

    @handles
    def _initialise(self, request: pb.InitialiseTrackRequest) -> pb.InitialiseTrackResponse:
        awaited = self._dispatcher.awaits_initialisation
        result = self._dispatcher.initialise(request)
        self._publish(even_if_empty=awaited)
        return pb.InitialiseTrackResponse(result=result)

    @handles
    def _create_area(self, request: pb.CreateUnknownAreaRequest) -> pb.CreateUnknownAreaResponse:
        result = self._dispatcher.create_area(request)
        self._publish()
        return pb.CreateUnknownAreaResponse(result=result)

    @handles
    def _extend_area(self, request: pb.ExtendUnknownAreaRequest) -> pb.ExtendUnknownAreaResponse:
        result = self._dispatcher.extend_area(request)
        self._publish()
        return pb.ExtendUnknownAreaResponse(result=result)

    @handles
    def _clear_area(self, request: pb.ClearUnknownAreaRequest) -> pb.ClearUnknownAreaResponse:
        result = self._dispatcher.clear_area(request)
        self._publish()
        return pb.ClearUnknownAreaResponse(result=result)

    @handles
    def _override_ttd(self, request: pb.OverrideTtdRequest) -> pb.OverrideTtdResponse:
        return pb.OverrideTtdResponse(result=self._dispatcher.override_ttd(request))

    @handles
    def _enter_position(self, request: pb.EnterTrainPositionRequest) -> pb.EnterTrainPositionResponse:
        result = self._dispatcher.enter_position(request)
        self._publish()
        return pb.EnterTrainPositionResponse(result=result)

    def state(self) -> pb.GetStateResponse:
        context = self._context
        timers = [
            *(timer.to_wire(expires_ms) for timer, expires_ms in context.timers.running.items()),
            *context.shadow.running(),
            *self._tracker.waiting_for_integrity(),
        ]
        return pb.GetStateResponse(
            sections=self._separation.sections(),
            trains=[train.to_wire() for train in context.trains],
            unknown_areas=[area.to_wire() for area in context.areas],
            timers=sorted((timer for timer in timers if timer.expires_ms > self.now_ms), key=lambda t: t.expires_ms),
            rules=self._separation.rules(),
            overridden_ttd_ids=context.watch.overridden,
            alarms=context.alarms.standing(),
        )

    def _expire(self, timer: Timer) -> None:
        if timer.kind in (MUTE, RADIO_HOLE):
            if (train := self._context.trains.get(timer.train)) and timer.kind == MUTE:
                self._tracker.miss(train)
            elif train:
                self._tracker.give_up(train, timer.place)
        elif timer.kind == UNEXPLAINED:
            if self._context.watch.is_unexplained(timer):
                self._separation.unexplained(timer.place)
                self._tell_of_occupation(timer.place)
        else:
            self._separation.expired(timer)

    def _tell_of_occupation(self, ttd: str) -> None:
        context, track = self._context, self._field.ttds[ttd]
        known = context.trains.on(track) or self._tracker.stabled.on(track) or self._shunting.meets(ttd)
        if not known and not self._field.is_outside(track):
            text = f"TTD {ttd} is occupied, and no train accounts for it"
            context.alarms.sound(ALARM_KIND_UNEXPLAINED_OCCUPATION, ttd, text, track)

    def _set_controller_silent(self, silent: bool) -> None:
        if silent != self._field.silent:
            self._bulletin.begin("the object controller", "fell silent" if silent else "is back")
            self._field.silent = silent
            for ttd, free in self._field.reported_free.items():
                if free:
                    self._tracker.detect(ttd, entered=False)

    def _follow_areas(self) -> None:
        areas = self._context.areas
        if areas.changed:
            track, areas.changed = areas.changed, []
            self._separation.areas_changed(track)
            self._branches.outdate(track)

    def _publish(self, *, even_if_empty: bool = False) -> None:
        self._follow_areas()
        if self._bulletin or even_if_empty:
            self._updated_ms = self.now_ms
            update = self._bulletin.take()
            update.awaits_initialisation = self._dispatcher.awaits_initialisation
            self.emit(update)
        for alarm in self._bulletin.alarms:
            self.emit(alarm)
        self._bulletin.alarms.clear()
