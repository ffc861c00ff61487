"""Which areas know a train: it is announced to the next one, and forgotten by the last once it has left.

The handing-over area gets the train's reports until it has itself found the rear beyond the border. That avoids the
shortcoming of 16E042 7.2, where a train disconnects before it has confirmed that it left the last VSS.
"""

from itertools import pairwise

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_api.track_status.v1.track_status_pb2 import TrainLocation
from rca_core.chart import copy_of
from rca_handover.detection import Detection
from rca_handover.leaves import show_leave
from rca_handover.passage import Leg, Passage
from rca_handover.positions import Bodies, before_entry_mm, beyond_exit_mm
from rca_handover.territory import Area, Gate, Territory
from rca_topology import Extent, Pose, Span
from rca_topology.wire import read_pose, write_pose

OUT_OF_TOUCH_REPORTS = 4
"""Track status takes a train off its track as a whole if it has reported within three intervals."""


class Sessions:
    def __init__(self, territory: Territory) -> None:
        self._territory = territory
        self._network = territory.railway.network
        self._settings = settings = territory.railway.settings
        self._out_of_touch_ms = OUT_OF_TOUCH_REPORTS * max(settings.onboard.report_interval_ms, settings.tick_ms)
        self.detection = Detection(territory)
        self.bodies = Bodies(territory.railway)
        self.passages: dict[str, Passage] = {}

    def locate(self, report: onboard.PositionReport) -> Passage | None:
        """Takes a report, and makes sure that each area under the train has a leg. None if it is of no use."""
        edge, offset_mm, _ = front = read_pose(report.front)
        if not self._network.contains([Span(edge, offset_mm, offset_mm)]) or report.length_mm <= 0:
            return None
        passage = self.passages.get(report.train_id)
        if passage is None:
            passage = self.passages[report.train_id] = Passage(report.train_id, report)
            self._start(passage)
        elif report.time_ms < passage.report.time_ms:
            return None
        passage.report = report
        passage.front = next((leg for leg in passage.legs if leg.area.chart.local_pose(front)), None)
        if not passage.front and self._before_first_mm(passage) is None:
            passage.front = self._follow_unannounced(passage, front)
        for leg, following in pairwise(passage.legs[: passage.front_index + 1]):
            if following.entry and not following.entered:
                self.detection.front_passed(following.entry)
                following.entered = beyond_exit_mm(passage, leg, front, self._network, report.behind_mm) is None
        return passage

    def adopt(self, train_id: str, area: Area) -> None:
        """The dispatcher has told an area where a train is that has never reported its position."""
        passage = self.passages[train_id] = Passage(train_id, onboard.PositionReport(train_id=train_id))
        self._add_leg(passage, area, None)

    def report_for(self, passage: Passage, leg: Leg) -> onboard.PositionReport | None:
        """The train's last report as an area needs it. None if the train is further away than the area knows track."""
        report = passage.report
        if not (front := self._front_for(passage, leg)):
            return None
        own = copy_of(report)
        own.front.CopyFrom(write_pose(front))
        own.authority_number = leg.own_number(report.authority_number)
        if leg.entry and not leg.permission and passage.front is not leg:
            self._show_as_waiting(own, leg.entry)
        leg.reported_ms = self._territory.now_ms
        return own

    def announce(self, passage: Passage, gate: Gate) -> Leg:
        last = passage.legs[-1]
        leg = self._add_leg(passage, gate.target, gate)
        if not passage.report.HasField("front") and last.location and last.located:
            passage.report = _estimate(last.location, last.located, self._territory.start_ms)
        if report := self.report_for(passage, leg):
            if report.kind == TRAIN_KIND_UNFITTED:
                # It may have stood still long ago, and it calls no more until it stands again.
                report.time_ms = self._territory.now_ms
            self._territory.send(leg.area, onboard.PositionReports(reports=[report]))
        return leg

    def cancel_after(self, passage: Passage, leg: Leg) -> None:
        """Takes back the announcements to the areas after one, unless the train may be in them."""
        later = passage.legs[passage.legs.index(leg) + 1 :]
        if not any(each.entered or each.located for each in later):
            for each in reversed(later):
                self._forget(passage, each)
                if each.entry:
                    self._note(passage, each.entry, pb.STAGE_CANCELLED)
                    self.detection.cancel(each.entry)

    def complete(self, passage: Passage) -> bool:
        """Ends each leg that the train has left, and says whether there was one."""
        count = len(passage.legs)
        while len(passage.legs) > 1 and (stage := self._has_left(passage)):
            self._forget(passage, passage.legs[0])
            accepting = passage.legs[0]
            if gate := accepting.entry:
                accepting.entry = None
                self._note(passage, gate, stage)
                self._release(passage, gate)
        return len(passage.legs) < count

    def end(self, passage: Passage) -> None:
        del self.passages[passage.train_id]
        for gate in (leg.entry for leg in passage.legs if leg.entry):
            self._release(passage, gate)

    def _show_as_waiting(self, report: onboard.PositionReport, gate: Gate) -> None:
        """Until an area has granted something, the train may be anywhere up to the border, and waits there.

        So the area neither ties its first permission to the train's speed, as it must at an ordinary border, nor counts
        the neighbour's track against a staff-responsible distance.
        """
        report.speed_mps = 0
        if report.front.edge_id == gate.inbound.edge:
            room_mm = gate.inbound.high_mm - report.front.offset_mm - self._settings.safety_logic.risk_buffer_mm
            report.ahead_mm = max(report.ahead_mm, room_mm)

    def _has_left(self, passage: Passage) -> pb.Stage.ValueType:
        (leg, accepting), report = passage.legs[:2], passage.report
        if not (gate := accepting.entry):
            return pb.STAGE_UNSPECIFIED
        if leg.location and leg.location.extent[0].edge_id == gate.outbound.edge:
            return pb.STAGE_COMPLETED
        if self._territory.now_ms - (leg.reported_ms or 0) <= self._out_of_touch_ms:
            return pb.STAGE_UNSPECIFIED
        if report.kind == TRAIN_KIND_UNFITTED and accepting.has_rear:
            return pb.STAGE_LOST
        clear_mm = max(gate.outbound.high_mm, report.length_mm + report.behind_mm)
        front = read_pose(report.front)
        gone = passage.front_index > 0 and beyond_exit_mm(passage, leg, front, self._network, clear_mm) is None
        return pb.STAGE_LOST if gone else pb.STAGE_UNSPECIFIED

    def _before_first_mm(self, passage: Passage) -> int | None:
        """A front that is in doubt may fall back over the border that the train last passed."""
        report, gate = passage.report, passage.legs[0].came_by
        within_mm = report.length_mm + report.ahead_mm + report.behind_mm
        return self._network.distance(read_pose(report.front), gate.before, within_mm) if gate else None

    def _front_for(self, passage: Passage, leg: Leg) -> Pose | None:
        report, index = passage.report, passage.legs.index(leg)
        if not report.HasField("front"):
            return None
        front = read_pose(report.front)
        if passage.front is leg:
            return leg.area.chart.local_pose(front)
        if passage.front_index > index and (gate := passage.legs[index + 1].entry):
            beyond_mm = beyond_exit_mm(passage, leg, front, self._network, gate.outbound.high_mm)
            return None if beyond_mm is None else Pose(gate.outbound.edge, beyond_mm, True)
        if not (gate := leg.came_by):
            return None
        body_mm = report.length_mm + report.behind_mm + self._settings.track_status.rear_margin_mm
        if report.kind == TRAIN_KIND_UNFITTED:
            # It is followed by detection alone, to which the whole inbound edge is one place.
            return Pose(gate.inbound.edge, min(body_mm, gate.inbound.high_mm), True)
        before_mm = before_entry_mm(passage, leg, front, self._network) if index else self._before_first_mm(passage)
        if before_mm is None or before_mm + body_mm > gate.inbound.high_mm:
            return None
        return Pose(gate.inbound.edge, gate.inbound.high_mm - before_mm, True)

    def _follow_unannounced(self, passage: Passage, front: Pose) -> Leg | None:
        """A train has passed a border without a permission, so the area there learns of it now."""
        ways = [
            (distance, index)
            for index, gate in enumerate(self._territory.gates)
            if gate.source is passage.legs[-1].area and gate.target.chart.local_pose(front)
            if (distance := self._network.distance(gate.after, front, gate.inbound.high_mm)) is not None
        ]
        gate = self._territory.gates[min(ways)[1]] if ways else None
        return self._add_leg(passage, gate.target, gate) if gate else None

    def _start(self, passage: Passage) -> None:
        body = self.bodies.under(passage.report)
        crossings = self._territory.crossings(body)
        front = read_pose(passage.report.front)
        areas = self._territory.areas_on(body) or [
            a for a in self._territory.areas.values() if a.chart.local_pose(front)
        ]
        self._add_leg(passage, crossings[0].gate.source if crossings else areas[0], None)
        for _, gate in crossings:
            self._add_leg(passage, gate.target, gate)
        for leg in passage.legs:
            leg.track = Extent(leg.area.chart.on_network(leg.area.chart.local(body)))
        for gate in leg.area.beyond.values():
            if (
                room_mm := self._network.distance(front, gate.before, leg.stand_off_mm + passage.report.ahead_mm)
            ) is not None:
                leg.stand_off_mm = max(0, room_mm - passage.report.ahead_mm)

    def _add_leg(self, passage: Passage, area: Area, entry: Gate | None) -> Leg:
        leg = Leg(area, entry, entry, self._settings.safety_logic.risk_buffer_mm, trusted=area not in passage.visited)
        passage.legs.append(leg)
        if leg.trusted:
            passage.visited.append(area)
        if entry:
            self._note(passage, entry, pb.STAGE_ANNOUNCED)
            self.detection.take(entry, passage.train_id)
            show_leave(passage, self._territory)
        return leg

    def _forget(self, passage: Passage, leg: Leg) -> None:
        passage.legs.remove(leg)
        if leg.location:
            passage.leaving.append(leg.area)
        self._territory.send(leg.area, onboard.TrainHandedOver(train_id=passage.train_id))
        show_leave(passage, self._territory)

    def _release(self, passage: Passage, gate: Gate) -> None:
        if gate.train_id == passage.train_id:
            self.detection.take(gate, "")

    def _note(self, passage: Passage, gate: Gate, stage: pb.Stage.ValueType) -> None:
        self._territory.emit(
            pb.HandoverProgress(
                train_id=passage.train_id,
                cut_id=gate.id,
                from_area_id=gate.source.id,
                to_area_id=gate.target.id,
                stage=stage,
            )
        )


def _estimate(location: TrainLocation, extent: Extent, start_ms: int) -> onboard.PositionReport:
    """A report for a train that has made none. It is as old as the run, so that the train counts as silent."""
    return onboard.PositionReport(
        train_id=location.train_id,
        time_ms=start_ms,
        front=write_pose(extent.end),
        behind_mm=max(0, extent.length_mm - location.length_mm),
        length_mm=location.length_mm,
        kind=location.kind,
        mode=location.mode,
    )
