"""Keeps each train's location, integrity and connection up to date, and tells the mode of separation."""

import math
from collections.abc import Iterator

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology import Extent
from rca_topology.wire import write_pose
from rca_track_status.areas import Origin
from rca_track_status.context import Context
from rca_track_status.radio_holes import RadioHoles
from rca_track_status.separation import Progress, Separation, Shift
from rca_track_status.stabled import Stabled
from rca_track_status.timers import MUTE, WAIT_INTEGRITY, Timer
from rca_track_status.trains.authority import Authority
from rca_track_status.trains.locator import Move
from rca_track_status.trains.train import Train
from rca_track_status.trains.unfitted import follow
from rca_track_status.trains.way import Way

LONGEST_MM = 20_000_000
"""A report with a greater length or doubt is nonsense."""

_UNTIL_HEARD = (dispatch.ALARM_KIND_TRAIN_SILENT, dispatch.ALARM_KIND_OVERDUE, dispatch.ALARM_KIND_POSITION_UNKNOWN)


class Tracker:
    def __init__(self, context: Context, separation: Separation, settings: Settings) -> None:
        self._context = context
        self._separation = separation
        self._timers = context.timers
        self._trains = context.trains
        self._locator = context.locator
        self._detection_ms = settings.object_controller.occupied_delay_ms + 3 * settings.tick_ms
        self._recent_ms = 3 * max(settings.onboard.report_interval_ms, settings.tick_ms)
        self._alarms = context.alarms
        self.stabled = Stabled(context.settings.shortest_vehicle_mm)
        self.radio_holes = RadioHoles(context.railway, context.timers)
        self._gone_ms: dict[str, int] = {}
        """For each train without a mission, the time before which a report is from its last one."""

    def report(self, report: onboard.PositionReport) -> None:
        if not report.HasField("front") and report.train_id in self._context.timetable:
            self._hear_unplaced(report.train_id, report.time_ms)
        if not self._makes_sense(report):
            return
        if report.integrity == onboard.INTEGRITY_CONFIRMED_BY_DRIVER:
            report = self._by_driver(report)
        time_ms = min(report.time_ms, self._timers.now_ms)
        if train := self._trains.get(report.train_id):
            if not self._is_stale(train, report, time_ms):
                self._move(train, report, time_ms)
        elif time_ms >= self._gone_ms.get(report.train_id, time_ms):
            stabled = self.stabled.trains.get(report.train_id)
            if not stabled or stabled.report != report:
                self._start(report, time_ms)

    def authorise(self, train: Train, authority: Authority) -> None:
        train.authorities.add(authority)
        self._authorities_changed(train)

    def acknowledge(self, train: Train, number: int) -> None:
        if train.authorities.acknowledge(number):
            self._authorities_changed(train)

    def estimate(self, train_id: str, extent: Extent) -> None:
        """Takes a train that has never been located as silent somewhere on an extent (OPE-StartTrain-5)."""
        planned = self._context.timetable.get(train_id)
        if not planned or self._trains.get(train_id) or train_id in self._gone_ms:
            return
        report = onboard.PositionReport(
            train_id=train_id,
            front=write_pose(extent.end),
            behind_mm=extent.length_mm - planned.type.length_mm,
            length_mm=planned.type.length_mm,
            kind=planned.type.kind,
            mode=onboard.MODE_STAND_BY,
        )
        if not self._makes_sense(report):
            return
        now_ms = self._timers.now_ms
        train = Train.starting(report, Way(extent, -extent.length_mm), now_ms, now_ms + self._detection_ms)
        if not train.unfitted and self._place(train):
            self._separation.started(train)
            self.fall_silent(train)

    def miss(self, train: Train) -> None:
        """Its mute timer has expired."""
        if not self.radio_holes.excuse(train):
            self.fall_silent(train)

    def give_up(self, train: Train, hole: str) -> None:
        """It has not come out of a radio hole in time."""
        text = f"{train.id} is overdue in radio hole {hole}"
        self._alarms.sound(dispatch.ALARM_KIND_OVERDUE, train.id, text, self._context.railway.radio_holes[hole])
        self.fall_silent(train)

    def fall_silent(self, train: Train) -> None:
        train.connected = False
        self._timers.stop(Timer(MUTE, train=train.id))
        self.radio_holes.forget(train)
        self._alarms.sound(dispatch.ALARM_KIND_TRAIN_SILENT, train.id, f"{train.id} is silent", train.location)
        self._context.shadow.cancel(train)
        self._context.bulletin.train(train)
        self._separation.disconnected(train)

    def end_mission(self, train: Train) -> None:
        self._remove(train, self._timers.now_ms)
        self.stabled.trains[train.id] = train
        self._separation.disconnected(train)

    def hand_over(self, train_id: str) -> None:
        self._context.areas.remove(Origin.ESTIMATE.area_id(train_id))
        if train := self._trains.get(train_id):
            in_touch = train.connected and self._timers.now_ms - train.reported_ms <= self._recent_ms
            self._remove(train, self._timers.now_ms + 1)
            self._separation.handed_over(train, whole=in_touch and not train.may_have_parted)
        elif train := self.stabled.trains.pop(train_id, None):
            self._separation.handed_over(train, whole=not train.may_have_parted)
        self._gone_ms[train_id] = self._timers.now_ms + 1
        self._alarms.end(train_id, *_UNTIL_HEARD)

    def detect(self, ttd: str, *, entered: bool) -> None:
        """Follows a change in what is known of a TTD."""
        track = self._context.field.ttds[ttd]
        shifts = []
        for train in dict.fromkeys(self._trains.on(track) + self._trains.sent_onto(track)):
            rear_mm, location = train.rear_mm, train.location
            jumped = self._locate(train, may_jump=train.connected)
            if entered and train.unfitted and ttd in train.ttds:
                train.detected_on.add(ttd)
            if train.location != location:
                self._context.bulletin.train(train)
            shifts.append(Shift(train, rear_mm, jumped))
        self._separation.detected(ttd, shifts, entered=entered)

    def waiting_for_integrity(self) -> Iterator[pb.RunningTimer]:
        if (wait_ms := self._timers.duration_ms.get(WAIT_INTEGRITY)) is not None:
            for train in self._trains:
                if train.integer:
                    yield Timer(WAIT_INTEGRITY, train=train.id).to_wire(train.confirmed_ms + wait_ms)

    def _hear_unplaced(self, train_id: str, time_ms: int) -> None:
        if not self._trains.get(train_id) and time_ms >= self._gone_ms.get(train_id, time_ms):
            text = f"{train_id} has started its mission, and does not know where it is"
            self._alarms.sound(dispatch.ALARM_KIND_POSITION_UNKNOWN, train_id, text)

    def _by_driver(self, report: onboard.PositionReport) -> onboard.PositionReport:
        """A driver's confirmation counts as the monitor's, or as no information (ENG-LossTI-3)."""
        taken = onboard.PositionReport()
        taken.CopyFrom(report)
        accepted = self._context.settings.accept_driver_integrity
        taken.integrity = onboard.INTEGRITY_CONFIRMED if accepted else onboard.INTEGRITY_UNSPECIFIED
        return taken

    def _makes_sense(self, report: onboard.PositionReport) -> bool:
        front = report.front
        edge = self._context.railway.network.edges.get(front.edge_id)
        return bool(
            report.train_id
            and edge
            and 0 <= front.offset_mm <= edge.length_mm
            and 0 < report.length_mm <= LONGEST_MM
            and 0 <= report.ahead_mm <= LONGEST_MM
            and 0 <= report.behind_mm <= LONGEST_MM
            and math.isfinite(report.speed_mps)
        )

    def _is_stale(self, train: Train, report: onboard.PositionReport, time_ms: int) -> bool:
        """Whether a report is repeated, overtaken, or so late that the mute timer would have expired since."""
        if time_ms <= train.reported_ms:
            return time_ms < train.reported_ms or report == train.report
        mute_ms = self._timers.duration_ms.get(MUTE)
        return not train.unfitted and mute_ms is not None and time_ms + mute_ms <= self._timers.now_ms

    def _start(self, report: onboard.PositionReport, time_ms: int) -> Train | None:
        train = Train.starting(report, self._locator.first_way(report), time_ms, time_ms + self._detection_ms)
        if not self._place(train):
            return None
        self._heard(train)
        self._separation.started(train)
        for stock in self.stabled.account(train):
            self._separation.accounted_for(stock)
        self._drop_estimate(train)
        self._sweep(train, train.max_rear_mm)
        return train

    def _place(self, train: Train) -> bool:
        """Gives a new train its first location, unless it has no room there."""
        self._locator.place_first(train)
        if train.rear_mm >= train.max_front_mm:
            return False
        train.front_mm = train.max_front_mm
        train.integer = train.report.integrity == onboard.INTEGRITY_CONFIRMED and not train.unfitted
        train.may_have_parted = train.report.integrity == onboard.INTEGRITY_LOST
        train.confirmed_ms = train.reported_ms
        self.stabled.trains.pop(train.id, None)
        self._locate(train)
        return True

    def _move(self, train: Train, report: onboard.PositionReport, time_ms: int) -> None:
        before, min_front_mm = train.location, train.min_front_mm
        length_changed = report.length_mm != train.report.length_mm
        move = self._locator.move_front(train, report, time_ms - train.reported_ms)
        if move is None:
            self._start_afresh(train, report, time_ms)
            return
        train.reported_ms = time_ms
        reconnected, train.connected = not train.connected, True
        if length_changed or move is not Move.ON:
            self._context.shadow.cancel(train)
        parted = self._judge_integrity(train, length_changed)
        rear_mm = train.rear_mm
        train.rear_mm = max(rear_mm, self._reported_rear_mm(train))
        self._locate(train)
        self._heard(train)
        self._sweep(train, min_front_mm if move is Move.ON and not reconnected else train.max_rear_mm)
        self._separation.reported(train, Progress(move, before, rear_mm, reconnected, length_changed, parted))
        self.acknowledge(train, report.authority_number)
        if reconnected:
            self._drop_estimate(train)

    def _drop_estimate(self, train: Train) -> None:
        """The dispatcher's estimate of a train's position has served once the train reports from there."""
        areas, estimate = self._context.areas, Origin.ESTIMATE.area_id(train.id)
        if any(area.id == estimate for area in areas.on(train.location)):
            areas.remove(estimate)

    def _start_afresh(self, train: Train, report: onboard.PositionReport, time_ms: int) -> None:
        """A train reports from where it cannot be. One of the two places is wrong, so both are protected."""
        self._remove(train, time_ms)
        self._separation.handed_over(train, whole=False)
        if afresh := self._start(report, time_ms):
            afresh.authorities = train.authorities
            self._trains.put_authorities(afresh)

    def _judge_integrity(self, train: Train, length_changed: bool) -> bool:
        """Sets whether the train is integer (3.5.1.2), and says whether it may just have parted (3.4.2.4.1)."""
        integrity = train.report.integrity
        if integrity == onboard.INTEGRITY_CONFIRMED and not length_changed and not train.unfitted:
            train.integer, train.may_have_parted, train.confirmed_ms = True, False, train.reported_ms
            return False
        wait_ms = self._timers.duration_ms.get(WAIT_INTEGRITY)
        waited_out = train.integer and wait_ms is not None and train.reported_ms >= train.confirmed_ms + wait_ms
        parted = length_changed or waited_out or (integrity == onboard.INTEGRITY_LOST and not train.may_have_parted)
        if parted:
            train.integer, train.may_have_parted = False, True
        return parted

    def _reported_rear_mm(self, train: Train) -> int:
        """The confirmed rear end of an integer train (3.3.3), and else the assumed one (3.3.4)."""
        if train.unfitted and len(self._context.field.ttds):
            return train.rear_mm
        assumed_mm = self._locator.assumed_rear_mm(train)
        if train.integer and train.report.integrity != onboard.INTEGRITY_CONFIRMED:
            return min(assumed_mm, self._separation.assumed_rear_limit_mm(train))
        return assumed_mm

    def _sweep(self, train: Train, from_mm: int) -> None:
        """Where a train's front has passed, no other vehicle is. What the train may leave there is another matter."""
        if self._context.areas and not train.unfitted:
            self._context.areas.clear(
                train.way.part(min(from_mm, train.max_rear_mm), train.min_front_mm),
                lambda area: area.sweepable and (train.integer or not area.is_dispatchers),
            )

    def _locate(self, train: Train, *, may_jump: bool = False) -> bool:
        """Sets the train's location, and says whether it has jumped."""
        ttds, jumped = train.ttds, False
        if train.unfitted:
            follow(train, self._context.field, self._locator, self._timers.now_ms)
        else:
            self._locator.fit(train)
            jumped = may_jump and self._locator.jump(train)
        self._trains.put(train)
        for ttd in ttds:
            if ttd not in train.ttds:
                self._context.watch.vacated(ttd)
        return jumped

    def _authorities_changed(self, train: Train) -> None:
        self._trains.put_authorities(train)
        if train.unfitted or train.front_mm < train.max_front_mm:
            location = train.location
            self._locate(train)
            if train.location != location:
                self._context.bulletin.train(train)
        self._separation.authorised(train)

    def _heard(self, train: Train) -> None:
        if not train.unfitted:
            self._timers.start(Timer(MUTE, train=train.id), train.reported_ms)
        self.radio_holes.forget(train)
        self._alarms.end(train.id, *_UNTIL_HEARD)
        for ttd in train.ttds:
            self._alarms.end(ttd, dispatch.ALARM_KIND_UNEXPLAINED_OCCUPATION)
        if train.may_have_parted:
            self._alarms.sound(dispatch.ALARM_KIND_INTEGRITY_LOST, train.id, f"{train.id} has lost its integrity")
        else:
            self._alarms.end(train.id, dispatch.ALARM_KIND_INTEGRITY_LOST)
        self._context.bulletin.train(train)

    def _remove(self, train: Train, gone_ms: int) -> None:
        train.ended, train.connected = True, False
        self._gone_ms[train.id] = gone_ms
        self._trains.remove(train)
        self.radio_holes.forget(train)
        self._alarms.end(train.id, *_UNTIL_HEARD, dispatch.ALARM_KIND_INTEGRITY_LOST)
        self._timers.stop(Timer(MUTE, train=train.id))
        self._context.shadow.cancel(train)
        self._context.bulletin.train(train)
        for ttd in train.ttds:
            self._context.watch.vacated(ttd)
