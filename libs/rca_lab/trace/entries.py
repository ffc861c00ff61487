"""A trace's line and events as journal entries."""

from collections.abc import Iterator

from google.protobuf.message import Message

from rca_api.journal.v1 import journal_pb2 as journal
from rca_api.object_controller.v1.object_controller_pb2 import TtdStatus
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_INTEGRITY
from rca_api.topology.v1 import topology_pb2 as topology
from rca_lab.trace.model import RUN_OUT_M, Event, Trace
from rca_scenario.model.fields import mm, ms
from rca_topology import Pose, Span
from rca_topology.wire import write_pose, write_spans

EDGE = "line"
LINE_SPEED_MPS = 100

_INTEGRITY = {"confirmed": onboard.INTEGRITY_CONFIRMED, "lost": onboard.INTEGRITY_LOST}


class Entries:
    """Plays the clock, the object controller, the trains and the safety logic."""

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        events = [event for step in trace.steps for event in step.events]
        runs_out = any(event.front is not None and not 0 < event.front < trace.length_m for event in events)
        self._origin_mm = mm(RUN_OUT_M) + 1 if runs_out else 0
        """Where position 0 is on the edge. A train that runs off the line needs track there, though it has no VSS."""
        self._length_mm = (
            sum(mm(length) for ttd in trace.line.values() for length in ttd.values()) + 2 * self._origin_mm
        )
        self._start_ms = ms(events[0].t) if events else 0
        self._now_ms: int | None = None
        self._bodies: dict[str, tuple[int, int]] = {}
        self._numbers: dict[str, int] = {}
        self._modes: dict[str, onboard.Mode.ValueType] = {}

    def configuration(self) -> journal.Configuration:
        settings = journal.Settings(mode=journal.SEPARATION_MODE_HL3)
        for name, seconds in self._trace.timers:
            if seconds != "off":
                setattr(settings.track_status, f"{name}_ms", ms(seconds))
        return journal.Configuration(
            name=self._trace.title, layout=self._layout(), settings=settings, start_ms=self._start_ms
        )

    def of(self, event: Event) -> Iterator[Message]:
        if ms(event.t) != self._now_ms:
            self._now_ms = ms(event.t)
            yield journal.Tick(time_ms=self._now_ms)
        if event.ttd:
            yield TtdStatus(ttd_id=event.ttd, free=event.state == "free")
        elif event.report:
            yield onboard.PositionReports(reports=[self._report(event.report, event)])
        elif event.ma:
            yield self._authority(event.ma, event)
            # In a trace an authority replaces the last at once, so the train says that it has taken it.
            yield onboard.ShorteningAnswer(train_id=event.ma, authority_number=self._numbers[event.ma], accepted=True)
        elif event.end_of_mission:
            self._numbers.pop(event.end_of_mission, None)
            self._modes.pop(event.end_of_mission, None)
            yield onboard.EndOfMission(train_id=event.end_of_mission)

    def _layout(self) -> topology.Layout:
        layout = topology.Layout(nodes=[topology.Node(id=end, kind=topology.NODE_KIND_BUFFER_STOP) for end in "AB"])
        edge = layout.edges.add(id=EDGE, start_node_id="A", end_node_id="B", length_mm=self._length_mm)
        edge.speeds.add(high_mm=self._length_mm, value=LINE_SPEED_MPS)
        edge.gradients.add(high_mm=self._length_mm)
        at_mm = self._origin_mm
        for ttd, sections in self._trace.line.items():
            ttd_start_mm = at_mm
            for name, length_m in sections.items():
                layout.vss.add(id=name, ttd_id=ttd, area=write_spans([Span(EDGE, at_mm, at_mm + mm(length_m))]))
                at_mm += mm(length_m)
            layout.ttds.add(id=ttd, area=write_spans([Span(EDGE, ttd_start_mm, at_mm)]))
        return layout

    def _offset_mm(self, position_m: float) -> int:
        return max(0, min(self._origin_mm + mm(position_m), self._length_mm))

    def _report(self, train: str, event: Event) -> onboard.PositionReport:
        up, front_m, length_m = event.direction == "up", event.front or 0, event.length or 0
        ends = self._offset_mm(front_m), self._offset_mm(front_m - length_m if up else front_m + length_m)
        self._bodies[train] = (min(ends), max(ends))
        return onboard.PositionReport(
            train_id=train,
            time_ms=ms(event.t),
            front=write_pose(Pose(EDGE, ends[0], up)),
            length_mm=mm(length_m),
            integrity=_INTEGRITY.get(event.integrity or "", onboard.INTEGRITY_UNSPECIFIED),
            speed_mps=event.speed or 0,
            mode=self._modes.get(train, onboard.MODE_STAND_BY),
            kind=TRAIN_KIND_INTEGRITY,
            authority_number=self._numbers.get(train, 0),
        )

    def _authority(self, train: str, event: Event) -> safety.Authority:
        (low_mm, high_mm), end_mm = self._bodies[train], self._offset_mm(event.end or 0)
        span = Span(EDGE, low_mm, end_mm) if event.direction == "up" else Span(EDGE, end_mm, high_mm, up=False)
        self._numbers[train] = self._numbers.get(train, 0) + 1
        self._modes[train] = onboard.MODE_FULL_SUPERVISION if event.mode == "fs" else onboard.MODE_ON_SIGHT
        authority = safety.Authority(train_id=train, number=self._numbers[train], time_ms=ms(event.t))
        if span.length_mm > 0:
            mode = safety.RESPONSIBILITY_FULL_SUPERVISION if event.mode == "fs" else safety.RESPONSIBILITY_ON_SIGHT
            authority.extent.extend(write_spans([span]))
            authority.speeds.add(end_mm=span.length_mm, speed_mps=LINE_SPEED_MPS)
            authority.modes.add(end_mm=span.length_mm, mode=mode)
        return authority
