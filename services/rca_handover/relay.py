"""What the handover service makes of each entry from the network or from an area."""

from collections.abc import Callable
from typing import Any

from google.protobuf.message import Message

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.object_controller.v1 import object_controller_pb2 as field
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.subjects import commands
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_core import Railway
from rca_handover.authorities import Authorities
from rca_handover.leaves import show_leave
from rca_handover.orders import Orders
from rca_handover.passage import Leg, Passage
from rca_handover.permissions import Permissions
from rca_handover.picture import Alarms
from rca_handover.positions import joint_location
from rca_handover.sessions import Sessions
from rca_handover.territory import Area, Territory
from rca_topology import Extent, Span
from rca_topology.wire import read_spans, write_spans

LIFE_SIGN_EVERY_MS = 1000

_RESPONSES = {command.response for command in commands().values()}


class Relay:
    def __init__(self, railway: Railway, partition: pb.Partition, now_ms: int, emit: Callable[[Message], None]) -> None:
        self.territory = territory = Territory(railway, partition, now_ms, emit)
        self.sessions = Sessions(territory)
        self.authorities = Authorities(territory)
        self.permissions = Permissions(territory, self.sessions, self.authorities)
        self.orders = Orders(territory, self.sessions)
        self._passages = self.sessions.passages
        self.starts: dict[str, list[Span]] = {}
        """Where each train's front starts, for one that does not know where it is."""
        self._alarms = Alarms()
        self._emit = emit
        self._life_signs_due_ms: dict[str, int] = {}

    def tick(self, tick: Tick) -> None:
        self.territory.now_ms = tick.time_ms
        for area in self.territory.areas.values():
            self.territory.send(area, tick)
            self._watch(area)

    def plan(self, train: Train) -> None:
        self.starts.setdefault(train.id, read_spans(train.start[-1:]))

    def hear_reports(self, reports: onboard.PositionReports) -> None:
        batches: dict[Area, list[onboard.PositionReport]] = {}
        for report in reports.reports:
            if not report.HasField("front"):
                for area in self.territory.areas_on(self.starts.get(report.train_id, ())):
                    batches.setdefault(area, []).append(report)
            elif passage := self.sessions.locate(report):
                self.authorities.hear_report(passage)
                self._complete(passage)
                for leg in passage.legs:
                    if own := self.sessions.report_for(passage, leg):
                        batches.setdefault(leg.area, []).append(own)
        for area, batch in batches.items():
            self.territory.send(area, onboard.PositionReports(reports=batch))

    def hear_area(self, area: Area, entry: Any, time_ms: int) -> None:
        if isinstance(entry, status.TrackStatusUpdate):
            self._hear_track_status(area, entry)
        elif isinstance(entry, safety.Releases):
            self._hear_releases(area, entry)
        elif isinstance(entry, safety.LifeSign | field.LifeSign):
            self._hear_life_sign(area, entry, time_ms)
        elif isinstance(entry, safety.Authority) and not entry.shunting:
            if known := self._known(entry.train_id, area):
                self.authorities.hear(*known, entry)
        elif isinstance(entry, safety.ShorteningProposal):
            if known := self._known(entry.authority.train_id, area):
                self.authorities.hear_proposal(*known, entry)
        elif isinstance(entry, safety.PermissionUpdate):
            if known := self._known(entry.permission.train_id, area):
                self.permissions.hear_update(*known, entry)
        elif isinstance(entry, safety.SetPermissionResponse):
            if known := self._known(entry.train_id, area):
                self.permissions.hear_response(*known, entry)
        elif isinstance(entry, safety.LeaveUpdate):
            if known := self._known(entry.train_id, area):
                known[1].leave = area.chart.for_network(entry)
                show_leave(known[0], self.territory)
        elif isinstance(entry, safety.AlarmUpdate | status.AlarmUpdate):
            self._emit(type(entry)(alarm=self._alarms.hear(area, entry.alarm)))
        elif type(entry) in _RESPONSES:
            self.orders.hear(area, entry)
        elif isinstance(entry, safety.RestrictionUpdate):
            restriction = self.orders.restrictions.hear(area, entry.restriction)
            self.territory.restrict(restriction)
            self._emit(safety.RestrictionUpdate(restriction=restriction))
        elif not isinstance(entry, field.TtdStatus) or entry.ttd_id not in area.beyond:
            if isinstance(entry, field.TtdStatus):
                self.sessions.detection.hear_ttd(entry)
            elif isinstance(entry, field.ElementStatus):
                self.sessions.bodies.hear(entry)
            self._emit(area.chart.for_network(entry))

    def silence_of(self, area: Area) -> status.UnknownArea:
        """On the network's journal a silent area's track is unknown, whatever the area last said of it."""
        track = write_spans(area.chart.track if area.silent else ())
        return status.UnknownArea(id=f"silent-area/{area.id}", area=track, reason=f"area {area.id} does not answer")

    def _known(self, train_id: str, area: Area) -> tuple[Passage, Leg] | None:
        passage = self._passages.get(train_id)
        return (passage, leg) if passage and (leg := passage.leg_in(area)) else None

    def _hear_track_status(self, area: Area, given: status.TrackStatusUpdate) -> None:
        update = status.TrackStatusUpdate()
        update.CopyFrom(given)
        del update.sections[:], update.trains[:], update.removed_train_ids[:], update.unknown_areas[:]
        area.awaits_initialisation = given.awaits_initialisation
        update.sections.extend(section for section in given.sections if section.section_id not in area.beyond)
        update.unknown_areas.extend(self.orders.unknown_areas.hear(area, unknown) for unknown in given.unknown_areas)
        ended = [passage for name in given.removed_train_ids if (passage := self._remove(name, area))]
        update.removed_train_ids.extend(passage.train_id for passage in ended)
        moved = []
        for location in given.trains:
            if not location.connected and location.train_id not in self._passages:
                self.sessions.adopt(location.train_id, area)
            if location.extent and (known := self._known(location.train_id, area)):
                passage, leg = known
                had_track = bool(leg.located)
                leg.location, leg.located = location, Extent(area.chart.on_network(read_spans(location.extent)))
                if (leg.located or had_track) and (joint := joint_location(passage)):
                    update.trains.append(joint)
                moved.append(passage)
        self._show(update)
        self.sessions.detection.hear_track_status(area, given)
        for passage in moved:
            self._complete(passage)
            self.permissions.pursue(passage)
        for passage in ended:
            self.permissions.abandon(passage, "the train ended its mission or left")
            self.sessions.end(passage)
            if passage.shown:
                gone = safety.Permission(train_id=passage.train_id)
                self._emit(safety.PermissionUpdate(permission=gone, reason="the train ended its mission or left"))

    def _show(self, update: status.TrackStatusUpdate) -> None:
        """Plan execution goes on while any area is initialised. One that is not refuses for itself."""
        update.awaits_initialisation = all(area.awaits_initialisation for area in self.territory.areas.values())
        self._emit(update)

    def _remove(self, train_id: str, area: Area) -> Passage | None:
        """Notes that an area has forgotten a train, and returns the train if it is then known nowhere."""
        if not (passage := self._passages.get(train_id)):
            return None
        if area in passage.leaving:
            passage.leaving.remove(area)
        elif leg := passage.leg_in(area):
            leg.location, leg.located, passage.ending = None, Extent(), True
        return passage if passage.ending and not any(leg.location for leg in passage.legs) else None

    def _hear_releases(self, area: Area, given: safety.Releases) -> None:
        releases = [
            release
            for own in given.releases
            if (known := self._known(own.train_id, area))
            if (release := self.permissions.hear_release(*known, own.released_mm))
        ]
        if releases:
            self._emit(safety.Releases(releases=releases))

    def _complete(self, passage: Passage) -> None:
        if len(passage.legs) > 1 and self.sessions.complete(passage):
            self.permissions.show(passage, f"it has been handed over to area {passage.legs[0].area.id}")
            self.authorities.review(passage)
            self.permissions.pursue(passage)

    def _hear_life_sign(self, area: Area, sign: Message, time_ms: int) -> None:
        """One area's is enough for the trains to go on. Those of a silent area lose their authority instead."""
        if isinstance(sign, safety.LifeSign):
            area.heard_ms = max(area.heard_ms, time_ms)
            self._watch(area)
        name, now_ms = sign.DESCRIPTOR.full_name, self.territory.now_ms
        if not area.silent and now_ms >= self._life_signs_due_ms.get(name, now_ms):
            self._life_signs_due_ms[name] = now_ms + LIFE_SIGN_EVERY_MS - self.territory.railway.settings.tick_ms + 1
            self._emit(sign)

    def _watch(self, area: Area) -> None:
        settings, silence_ms = self.territory.railway.settings, self.territory.now_ms - area.heard_ms
        silent = silence_ms > settings.safety_logic.input_timeout_ms
        lost = silence_ms > settings.onboard.contact_timeout_ms
        if (silent, lost) == (area.silent, area.lost):
            return
        was_silent, area.silent, area.lost = area.silent, silent, lost
        if silent != was_silent:
            cause = f"area {area.id} {'fell silent' if silent else 'is back'}"
            self._show(status.TrackStatusUpdate(unknown_areas=[self.silence_of(area)], cause=cause))
        if silent:
            self.orders.give_up_on(area)
        for passage in [passage for passage in self._passages.values() if passage.leg_in(area)]:
            self.authorities.review(passage)
            self.permissions.pursue(passage)
