"""One train's session with the trackside: what it takes from the radio, and what it reports."""

from math import inf

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority, LifeSign, ShorteningProposal
from rca_api.simulator.v1.simulator_pb2 import DriverView, IntegrityMonitor, RadioCoverage
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_INTEGRITY, TRAIN_KIND_UNFITTED
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fix
from rca_braking import BrakingModel
from rca_onboard.driver import Driver
from rca_onboard.driving import Driving
from rca_onboard.radio import Radio
from rca_topology import Network

FIX_TIMEOUT_MS = 3000
"""A train whose locator has been silent for this long is braked."""


class Unit:
    """Each method adds to `out` what follows from it: orders, events, and what reaches the trackside."""

    def __init__(self, train: Train, network: Network, model: BrakingModel, settings: Settings, now_ms: int) -> None:
        self.train = train
        self.driving = Driving(train, network, model, settings)
        self.radio = Radio()
        self.driver = Driver(train, self.driving)
        self.shunts = bool(train.shunting_area_id)
        self.has_mission = not self.shunts
        self._stays = train.stays
        self._end_untold = False
        """Whether the trackside has yet to get its End of Mission."""
        self._contact_timeout_ms = settings.onboard.contact_timeout_ms
        self._max_age_ms = settings.onboard.authority_max_age_ms
        self._report_interval_ms = settings.onboard.report_interval_ms
        self._train_data = pb.PositionReport(train_id=train.id, length_mm=train.type.length_mm, kind=train.type.kind)
        """What is the same in every report."""
        self._unfitted = train.type.kind == TRAIN_KIND_UNFITTED
        self._integrity = pb.INTEGRITY_UNSPECIFIED
        self._located = False
        self.monitor_integrity(IntegrityMonitor(working=True, complete=True), [])
        self._contact_ms = self._in_hole_ms = self._fix_ms = now_ms
        self._report_ms = -inf
        """When the next report is due."""
        self._view: DriverView | None = None

    def cover(self, coverage: RadioCoverage) -> None:
        """An unfitted train's driver reads signals, which no radio fault touches."""
        if not self._unfitted:
            self.radio.connected, self.radio.delay_ms = coverage.connected, max(coverage.delay_ms, 0)
            self.radio.echo_ms = max(coverage.echo_ms, 0)

    def monitor_integrity(self, monitor: IntegrityMonitor, out: list[Message]) -> None:
        if self.train.type.kind == TRAIN_KIND_INTEGRITY:
            shown = pb.INTEGRITY_CONFIRMED if monitor.complete else pb.INTEGRITY_LOST
            before, self._integrity = self._integrity, shown if monitor.working else pb.INTEGRITY_UNSPECIFIED
            if self._integrity == pb.INTEGRITY_LOST != before:
                out.append(self.driver.call(pb.TOPIC_INTEGRITY_LOST))
            elif not monitor.working and before and not self._located:
                out.append(self.driver.call(pb.TOPIC_MONITOR_FAILED))

    def give_up(self) -> None:
        """Another train will fetch it. Only a driver who has declared a failure believes that."""
        if not self.driver.declared_failed:
            return
        self._stays = True
        self.driving.journey.abandon()
        self.driving.wake()

    def obey(self, order: Authority, now_ms: int, out: list[Message]) -> None:
        """A spoken order needs no radio."""
        meant = self.shunts and not self.driving.journey.finished if order.shunting else self.has_mission
        if meant and self._is_fresh(order.time_ms, now_ms):
            self._take(order, now_ms, out)

    def look(self, view: DriverView) -> None:
        """The view belongs to the same moment as the next fix."""
        self._view = view
        self.driving.wake()

    def hear(self, message: Message, now_ms: int, out: list[Message]) -> None:
        self.radio.send(self.radio.to_train, message, now_ms)
        self._listen(now_ms, out)
        if self.radio.to_trackside:
            self._deliver(now_ms, out)

    def step(self, fix: Fix, time_ms: int, now_ms: int, out: list[Message]) -> None:
        driving, radio = self.driving, self.radio
        was_moving = driving.position.speed_mps != 0
        self._fix_ms, self._located = time_ms, True
        awake = driving.follow(fix, time_ms, now_ms)
        if view := self._view:
            driving.ato.see(view.obstacle_mm / 1000 if view.HasField("obstacle_mm") else None, view.obstacle_id)
            self._view = None
        if radio.to_train:
            self._listen(now_ms, out)
        if awake:
            self._decide(now_ms, out)
        if self.has_mission:
            if driving.position.speed_mps:
                self.driver.move(out)
            else:
                silent = not self._unfitted and now_ms - self._contact_ms > self._contact_timeout_ms
                if self.driver.stand(now_ms, out, out_of_contact=silent) or was_moving:
                    self._report_ms = -inf
            if time_ms >= self._report_ms:
                self._report(now_ms)
            if driving.journey.finished and self._stays and radio.connected and not driving.position.speed_mps:
                self.has_mission, self._end_untold, driving.authority = False, True, None
        elif driving.journey.finished:
            driving.authority = None
        if self._end_untold and not any(isinstance(sent[2], pb.EndOfMission) for sent in radio.to_trackside):
            radio.send(radio.to_trackside, pb.EndOfMission(train_id=self.train.id), now_ms)
        if radio.to_trackside:
            self._deliver(now_ms, out)

    def watch_locator(self, now_ms: int, out: list[Message]) -> None:
        if now_ms - self._fix_ms > FIX_TIMEOUT_MS and self.driving.position.known:
            self.driving.position.known = False
            self._decide(now_ms, out)

    def _listen(self, now_ms: int, out: list[Message]) -> None:
        for sent_ms, message in self.radio.receive(self.radio.to_train, now_ms):
            if not self.has_mission:
                continue
            if isinstance(message, LifeSign) and self._is_fresh(sent_ms, now_ms):
                self._contact_ms = max(self._contact_ms, sent_ms)
            elif self.driving.position.reckoning:
                continue
            elif isinstance(message, Authority) and self._is_fresh(message.time_ms, now_ms):
                self._take(message, now_ms, out)
            elif isinstance(message, ShorteningProposal) and self._is_fresh(message.authority.time_ms, now_ms):
                self._answer(message.authority, now_ms)

    def _is_fresh(self, sent_ms: int, now_ms: int) -> bool:
        return now_ms - sent_ms <= self._max_age_ms

    def _take(self, authority: Authority, now_ms: int, out: list[Message]) -> None:
        driving = self.driving
        if self._unfitted and not driving.position.speed_mps:
            self._report_ms = -inf
        if authority.number <= driving.authority_number:
            return
        if not driving.authority_number and not authority.staff_responsible:
            self._contact_ms = max(self._contact_ms, min(authority.time_ms, now_ms))
        driving.take(authority)
        if self._located and (authority.emergency or not driving.authority):
            self._decide(now_ms, out)
            if authority.emergency and not self._unfitted and self.has_mission:
                self._report(now_ms)

    def _answer(self, authority: Authority, now_ms: int) -> None:
        """A proposal that is repeated after it was taken is accepted again."""
        driving = self.driving
        if authority.number > driving.authority_number and driving.can_keep_to(authority):
            driving.take(authority)
        accepted = authority.number == driving.authority_number
        answer = pb.ShorteningAnswer(train_id=self.train.id, authority_number=authority.number, accepted=accepted)
        self.radio.send(self.radio.to_trackside, answer, now_ms)

    def _decide(self, now_ms: int, out: list[Message]) -> None:
        driving = self.driving
        needs_contact = self.has_mission and not self._unfitted and driving.authority_number and not driving.spoken_mode
        if driving.authority and driving.authority.radio_holes and driving.authority.is_in_radio_hole(driving.position):
            self._in_hole_ms = now_ms
        since_ms = now_ms - self._contact_timeout_ms
        silent = self._contact_ms < since_ms and self._in_hole_ms < since_ms
        out += driving.decide(now_ms, in_contact=not (needs_contact and silent))
        if driving.controls.take_change():
            out.append(driving.controls.order(self.train.id))

    def _report(self, now_ms: int) -> None:
        driving = self.driving
        if not driving.position.known:
            return
        self._report_ms = inf if self._unfitted else self._fix_ms + self._report_interval_ms
        report = pb.PositionReport()
        report.CopyFrom(self._train_data)
        report.time_ms, report.mode, report.authority_number = self._fix_ms, driving.mode, driving.authority_number
        report.integrity = pb.INTEGRITY_CONFIRMED_BY_DRIVER if self.driver.confirms_integrity else self._integrity
        driving.position.write(report)
        if not driving.authority_number:
            report.formed_from_ids.extend(self.train.formation.from_ids)
        self.radio.send(self.radio.to_trackside, report, now_ms)

    def _deliver(self, now_ms: int, out: list[Message]) -> None:
        for _, message in self.radio.receive(self.radio.to_trackside, now_ms):
            self._end_untold &= type(message) is not pb.EndOfMission
            out.append(message)
