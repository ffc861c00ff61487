"""Drives the core by its contract, on a layout given as in a scenario, and keeps what it has published."""

from functools import cache
from itertools import count

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.journal.v1 import journal_pb2 as journal
from rca_api.object_controller.v1 import object_controller_pb2 as controller
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.timetable.v1 import rolling_stock_pb2 as stock
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_core import Railway
from rca_scenario.derive import derive_layout
from rca_scenario.model.fields import mm, ms, to_wire
from rca_scenario.model.layout import Layout
from rca_scenario.model.settings import Settings
from rca_scenario.source import parse_source
from rca_topology import Extent, Pose, Span, merged
from rca_topology.wire import read_extent, read_spans, write_pose, write_spans
from rca_track_status.core import TrackStatus

MODES = ("ttd", "hl3", "moving-block")

LINE = """
nodes: [{id: W, kind: border}, {id: E, kind: border}]
edges: [{id: e, from: W, to: E, length_m: 3000}]
ttds:
  - {id: a, track: {edge: e, to_m: 1000}}
  - {id: b, track: {edge: e, from_m: 1000, to_m: 2000}}
  - {id: c, track: {edge: e, from_m: 2000}}
defaults: {vss_length_m: 250}
"""
"""The VSS are a.1 to a.4, and so on."""

BARE_LINE = """
nodes: [{id: W, kind: border}, {id: E, kind: border}]
edges: [{id: e, from: W, to: E, length_m: 3000}]
defaults: {train_detection: false}
"""

FORK = """
nodes: [{id: P, toe: toe, left: left, right: right}]
edges:
  - {id: toe, from: A, to: P, length_m: 1000}
  - {id: left, from: P, to: L, length_m: 1000}
  - {id: right, from: R, to: P, length_m: 1000}
ttds: [{id: t, track: [toe, left, right]}]
vss:
  - {id: far, track: {edge: toe, to_m: 500}}
  - {id: near, track: {edge: toe, from_m: 500, to_m: 950}}
  - {id: point, track: [{edge: toe, from_m: 950}, {edge: left, to_m: 50}, {edge: right, from_m: 950}]}
  - {id: l, track: {edge: left, from_m: 50}}
  - {id: r, track: {edge: right, to_m: 950}}
"""
"""The right leg runs towards the point, so a train that takes it runs down."""

_INTEGRITY = {"confirmed": onboard.INTEGRITY_CONFIRMED, "lost": onboard.INTEGRITY_LOST, None: 0}
_KINDS = {
    "integrity": stock.TRAIN_KIND_INTEGRITY,
    "plain": stock.TRAIN_KIND_NO_INTEGRITY,
    "unfitted": stock.TRAIN_KIND_UNFITTED,
}


@cache
def layout_of(text):
    return derive_layout(parse_source(text, "layout").parse(Layout))


def track(*pieces):
    """Spans from (edge, from_m, to_m); one with from_m above to_m runs down."""
    return [Span(edge, mm(min(a, b)), mm(max(a, b)), a < b) for edge, a, b in pieces]


def metres(spans):
    return [(e, *(x / 1000 for x in ((low, high) if up else (high, low)))) for e, low, high, up in spans]


class Bench:
    def __init__(self, layout=LINE, mode="hl3", *, free=True, **track_status):
        settings = to_wire(Settings(mode=mode, track_status=track_status), journal.Settings)
        self.configuration = journal.Configuration(layout=layout_of(layout), settings=settings)
        self.railway = Railway(self.configuration)
        self.core = TrackStatus(self.configuration)
        self.now_ms = 0
        self.sections = {
            name: pb.SectionStatus(section_id=name, state=pb.SECTION_STATE_UNKNOWN) for name in self.railway.sections
        }
        self.trains, self.areas, self.updates, self.history = {}, {}, [], []
        self._ids, self._numbers, self._last = count(1), {}, {}
        if free:
            self.free(*self.railway.ttds)
            if not len(self.railway.ttds):
                self.confirm(pb.InitialiseTrackRequest())

    def send(self, entry):
        outputs = self.core.handle(entry)
        updates = [output for output in outputs if isinstance(output, pb.TrackStatusUpdate)]
        assert len(updates) <= 1
        for update in updates:
            self.updates.append(update)
            self.history += [(status.section_id, status.rule) for status in update.sections if status.rule]
            self.sections |= {status.section_id: status for status in update.sections}
            self.trains |= {train.train_id: train for train in update.trains}
            self.trains = {name: train for name, train in self.trains.items() if name not in update.removed_train_ids}
            self.areas |= {area.id: area for area in update.unknown_areas}
            self.areas = {name: area for name, area in self.areas.items() if area.area}
        return outputs

    def wait(self, seconds):
        self.now_ms += ms(seconds)
        self.send(journal.Tick(time_ms=self.now_ms))

    def stand(self, seconds, *trains):
        """Lets time pass while some trains repeat their last position each second."""
        for _ in range(seconds):
            self.wait(1)
            for train in trains:
                self.report(train, **self._last[train])

    def free(self, *ttds):
        for ttd in ttds:
            self.send(controller.TtdStatus(ttd_id=ttd, free=True))

    def occupy(self, *ttds):
        for ttd in ttds:
            self.send(controller.TtdStatus(ttd_id=ttd, free=False))

    def lie(self, element, side):
        self.send(controller.ElementStatus(element_id=element, lie=topology.Lie.Value(f"LIE_{side.upper()}")))

    def report(self, train, at, edge="e", *, up=True, length=100, doubt=0, integrity="confirmed", speed=20, **more):
        self._last[train] = {"at": at, "edge": edge, "up": up, "length": length, "doubt": doubt, "speed": speed}
        self._last[train] |= {"integrity": integrity, **more}
        kind = more.get("kind", "integrity")
        report = onboard.PositionReport(
            train_id=train,
            time_ms=self.now_ms - ms(more.get("age", 0)),
            front=write_pose(Pose(edge, mm(at), up)),
            ahead_mm=mm(doubt),
            behind_mm=mm(doubt),
            length_mm=mm(length),
            integrity=_INTEGRITY[integrity if kind == "integrity" else None],
            speed_mps=speed,
            kind=_KINDS[kind],
            authority_number=more.get("holds", self._numbers.get(train, 0)),
        )
        self.send(onboard.PositionReports(reports=[report]))

    def authorise(self, train, *pieces, on_sight=False, overlap=()):
        self._numbers[train] = number = self._numbers.get(train, 0) + 1
        extent = Extent(track(*pieces))
        mode = safety.RESPONSIBILITY_ON_SIGHT if on_sight else safety.RESPONSIBILITY_FULL_SUPERVISION
        authority = safety.Authority(
            train_id=train, number=number, extent=write_spans(extent), overlap=write_spans(track(*overlap))
        )
        authority.modes.add(end_mm=extent.length_mm, mode=mode)
        self.send(authority)

    def end_mission(self, train):
        self.send(onboard.EndOfMission(train_id=train))

    def hand_over(self, train):
        self.send(onboard.TrainHandedOver(train_id=train))

    def command(self, request, confirms=""):
        sent = type(request)(request_id=f"r{next(self._ids)}")
        sent.MergeFrom(request)
        sent.order.CopyFrom(dispatch.Order(dispatcher="dispatcher", confirms_request_id=confirms))
        return self.send(sent)[-1]

    def confirm(self, request):
        """Gives a command in its two steps, and returns the second's result."""
        first = self.command(request)
        assert first.result.outcome == dispatch.OUTCOME_NEEDS_CONFIRMATION, first.result.reason
        return self.command(request, first.request_id).result

    def bring_in(self, train="T", to=3000, **data):
        """Runs a train over the west border of LINE or BARE_LINE until its front is at 300 m."""
        detected = len(self.railway.ttds) > 0
        self.report(train, 2990, "W.in", **data)
        self.occupy(*["W.in"] * detected)
        self.authorise(train, ("W.in", 2800, 3000), ("e", 0, to))
        self.wait(1)
        self.occupy(*["a"] * detected)
        self.report(train, 20, **data)
        self.wait(4)
        self.free(*["W.in"] * detected)
        self.report(train, 120, **data)
        self.wait(1)
        self.report(train, 300, **data)
        return self

    def state(self, section):
        return pb.SectionState.Name(self.sections[section].state).removeprefix("SECTION_STATE_").lower()

    def states(self, *sections):
        """One letter for each section."""
        return "".join(self.state(name)[0].upper().replace("F", ".") for name in sections)

    def line(self):
        """The VSS of LINE, with its TTDs set apart."""
        return " ".join(self.states(*(f"{ttd}.{n}" for n in range(1, 5))) for ttd in "abc")

    def location(self, train):
        return metres(read_extent(self.trains[train].extent))

    def unknown(self):
        return metres(merged(span for area in self.areas.values() for span in read_spans(area.area)))

    def timers(self, kind):
        wanted = pb.TimerKind.Value(f"TIMER_KIND_{kind.upper()}")
        return [timer for timer in self.core.state().timers if timer.kind == wanted]
