"""The safety logic with the real object controller, and a hand on track status and the field."""

from itertools import count

from tests.railways import LOOP, scenario

from rca_api.dispatch.v1.dispatch_pb2 import ALARM_KIND_ON_SIGHT_REQUEST, Alarm, Order
from rca_api.onboard.v1.onboard_pb2 import ShorteningAnswer
from rca_api.plan_execution.v1.plan_execution_pb2 import AlarmUpdate
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_INTEGRITY
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_runtime.in_process import InProcessHost
from rca_runtime.registry import core_class
from rca_scenario.build import build
from rca_topology import Extent, Span
from rca_topology.wire import read_extent, write_spans

FS, OS = pb.RESPONSIBILITY_FULL_SUPERVISION, pb.RESPONSIBILITY_ON_SIGHT


class Bench:
    """Moving block unless told otherwise, so that only what a test puts on the track is there."""

    def __init__(self, layout=LOOP, *changes, mode="moving-block", **settings):
        given = scenario(layout, *changes, {"settings": {"mode": mode, "safety_logic": settings}})
        self.configuration = build(given).configuration
        self.lengths = {edge.id: edge.length_mm for edge in self.configuration.layout.edges}
        self.journal = []
        services = ("simulator", "object-controller", "safety-logic")
        self.host = InProcessHost(
            self.configuration, {name: core_class(name) for name in services}, self.journal.append
        )
        self.track_status_alive = True
        self._ids = count(1)
        self.wait(0.2)
        sections = self.configuration.layout.ttds if mode == "ttd" else self.configuration.layout.vss
        if mode != "moving-block":
            self.sections(status.SECTION_STATE_FREE, *(section.id for section in sections))

    def track(self, text):
        """'west 900-1000, main, east 50-0': metres, and a bare edge is all of it, upwards."""
        spans = []
        for piece in filter(None, text.split(", ")):
            edge, _, stretch = piece.partition(" ")
            start, end = (round(float(at) * 1000) for at in stretch.split("-")) if stretch else (0, self.lengths[edge])
            spans.append(Span(edge, min(start, end), max(start, end), start < end))
        return write_spans(spans)

    def wait(self, seconds):
        for _ in range(round(seconds / 0.2)):
            self.host.tick()
            if self.track_status_alive:
                self.host.publish(status.TrackStatusUpdate())

    def send(self, request):
        request.request_id = request.request_id or f"r{next(self._ids)}"
        name = request.DESCRIPTOR.name.replace("Request", "Response")
        return next(entry for entry in self.host.publish(request) if entry.DESCRIPTOR.name == name)

    def confirm(self, request):
        first = self.send(request)
        second = type(request)()
        second.CopyFrom(request)
        second.request_id = ""
        second.order.CopyFrom(Order(confirms_request_id=first.request_id))
        return self.send(second)

    def train(self, name, where, **fields):
        fields = {"kind": TRAIN_KIND_INTEGRITY, "integer": True, "connected": True} | fields
        location = status.TrainLocation(train_id=name, extent=self.track(where), **fields)
        self.host.publish(status.TrackStatusUpdate(trains=[location]))

    def unknown(self, where, name="U"):
        area = status.UnknownArea(id=name, area=self.track(where), reason="a test")
        self.host.publish(status.TrackStatusUpdate(unknown_areas=[area]))

    def sections(self, state, *names, trains=()):
        changes = [status.SectionStatus(section_id=name, state=state, train_ids=trains) for name in names]
        self.host.publish(status.TrackStatusUpdate(sections=changes))

    def fault(self, kind, target, seconds=None):
        duration_ms = None if seconds is None else seconds * 1000
        answer = self.send(
            simulator.InjectFaultRequest(kind=f"FAULT_KIND_{kind}", target_id=target, duration_ms=duration_ms)
        )
        assert not answer.refusal
        self.wait(0.2)

    def ask_group(self, group, full=None):
        """Asks for one DPS of a group to be FULL, or none."""
        names = next(
            [dps.id for dps in found.dps] for found in self.configuration.layout.dps_groups if found.id == group
        )
        states = [
            pb.DpsState(dps_id=name, driveability=pb.DRIVEABILITY_FULL if name == full else pb.DRIVEABILITY_NONE)
            for name in names
        ]
        return self.send(pb.SetDpsGroupRequest(group_id=group, dps=states))

    def set(self, *dps):
        for name in dps:
            assert not self.ask_group(name.rpartition(".")[0] or name, name).reason
        self.wait(5)

    def request(self, train, extent, buffer, change=pb.CHANGE_CREATE, kmh=60, on_sight_from_m=None, paths=()):
        length_mm = read_extent(self.track(extent)).length_mm
        modes = [pb.ModeStep(end_mm=length_mm, mode=FS if on_sight_from_m is None else OS)]
        if on_sight_from_m:
            modes.insert(0, pb.ModeStep(end_mm=on_sight_from_m * 1000, mode=FS))
        permission = pb.Permission(
            train_id=train,
            extent=self.track(extent),
            risk_buffer=self.track(buffer),
            speeds=[pb.SpeedStep(end_mm=length_mm, speed_mps=kmh / 3.6)],
            modes=modes,
            risk_paths=paths,
        )
        return pb.SetPermissionRequest(change=change, permission=permission)

    def ask(self, *args, **kwargs):
        return self.send(self.request(*args, **kwargs))

    def grant(self, *args, **kwargs):
        assert not self.ask(*args, **kwargs).reason

    def risk_path(self, section, where, *ends):
        ends = [pb.RiskPathEnd(protection=f"PROTECTION_{kind}", id=name) for kind, name in ends]
        return pb.RiskPath(allocation_section_id=section, area=self.track(where), ends=ends)

    def restrict(self, name, where, kmh):
        restriction = pb.Restriction(id=name, area=self.track(where), speed_mps=kmh / 3.6)
        return self.send(pb.SetRestrictionRequest(restriction=restriction))

    def accept_on_sight(self, train, where):
        asked = Alarm(kind=ALARM_KIND_ON_SIGHT_REQUEST, subject_id=train, standing=True, track=self.track(where))
        self.host.publish(AlarmUpdate(alarm=asked))
        return self.confirm(pb.AnswerOnSightRequest(train_id=train, accepted=True))

    def answer(self, *, accepted):
        proposed = self.last(pb.ShorteningProposal).authority
        self.host.publish(
            ShorteningAnswer(train_id=proposed.train_id, authority_number=proposed.number, accepted=accepted)
        )

    def all(self, kind):
        return [entry for entry in self.journal if isinstance(entry, kind)]

    def last(self, kind):
        return self.all(kind)[-1]

    def permission(self, train):
        state = self.host.cores["safety-logic"].state()
        return next((update for update in state.permissions if update.permission.train_id == train), None)

    def is_at(self, spans, where):
        return read_extent(spans) == (read_extent(self.track(where)) if where else Extent())
