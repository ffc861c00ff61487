"""The dispatcher's commands (X2Rail-1 D5.2). One that makes track less restrictive needs a confirming step."""

from collections.abc import Iterable
from typing import Any

from rca_api.dispatch.v1.dispatch_pb2 import ALARM_KIND_NOT_INITIALISED, Result
from rca_api.journal.v1.journal_pb2 import SEPARATION_MODE_TTD
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_core.confirmation import Confirmations, done, refused
from rca_topology import Span, merged, overlap
from rca_topology.wire import read_extent, read_spans
from rca_track_status.areas import Area, Origin
from rca_track_status.context import Context
from rca_track_status.separation import Separation
from rca_track_status.tracker import Tracker

NO_TRACK = "expected track of some length, on edges of the layout"
DETECTION_ONLY = "in ttd mode only train detection clears a section"


class Dispatcher:
    def __init__(self, context: Context, separation: Separation, tracker: Tracker) -> None:
        self._tracker = tracker
        self._context = context
        self._areas = context.areas
        self._separation = separation
        self._confirmations = Confirmations()
        self.awaits_initialisation = False

    def restart(self, request: pb.RestartTrackRequest) -> Result:
        """OPE-TrackInit-1."""
        self._begin(request, "restarted the trackside")
        for train in self._context.trains:
            if train.connected and not train.unfitted:
                self._tracker.fall_silent(train)
        self._separation.restart()
        self.awaits_initialisation = True
        text = "the trackside has restarted, and grants nothing until it is initialised"
        self._context.alarms.sound(ALARM_KIND_NOT_INITIALISED, "", text)
        return done()

    def initialise(self, request: pb.InitialiseTrackRequest) -> Result:
        """OPE-TrackInit-3 and 5."""
        if self._context.railway.mode == SEPARATION_MODE_TTD and not self.awaits_initialisation:
            return refused(DETECTION_ONLY)
        if answer := self._withheld(request, "every vehicle and obstruction is known, and all other track is clear"):
            return answer
        self._begin(request, "initialised the track")
        self._separation.initialise()
        self.awaits_initialisation = False
        self._context.alarms.end("", ALARM_KIND_NOT_INITIALISED)
        return done()

    def create_area(self, request: pb.CreateUnknownAreaRequest) -> Result:
        """OPE-Generic-6, OPE-TrackInit-2."""
        given = request.area
        if not given.id or "/" in given.id:
            return refused("expected an id for the area, with no slash")
        if self._areas.get(given.id):
            return refused(f"there is an unknown area {given.id!r} already: extend it, or choose another id")
        if not (track := self._track(given.area)):
            return refused(NO_TRACK)
        self._begin(request, f"created unknown area {given.id}")
        reason = given.reason or "set by the dispatcher"
        self._areas.put(Area(given.id, Origin.DISPATCHER, reason, given.train_id, given.sweepable), track)
        return done()

    def extend_area(self, request: pb.ExtendUnknownAreaRequest) -> Result:
        """OPE-Generic-6, OPE-LossComms-1."""
        area = self._areas.get(request.area_id)
        if not area:
            return refused(f"there is no unknown area {request.area_id!r}")
        if not area.is_dispatchers or area.origin is Origin.SHUNTING:
            return refused(f"{area.id} may clear by itself: create an area of your own beside it")
        if not (track := self._track(request.track)):
            return refused(NO_TRACK)
        self._begin(request, f"extended unknown area {area.id}")
        self._areas.extend(area, track)
        return done()

    def clear_area(self, request: pb.ClearUnknownAreaRequest) -> Result:
        """OPE-Generic-1, OPE-OS-3."""
        named = self._areas.get(request.area_id)
        if request.area_id and not named:
            return refused(f"there is no unknown area {request.area_id!r}")
        if not (track := named.track if named and not request.track else self._track(request.track)):
            return refused(NO_TRACK)
        areas = [area for area in self._areas.on(track) if named in (None, area)]
        if shunting := next((area for area in areas if area.origin is Origin.SHUNTING), None):
            return refused(f"{shunting.reason}: deactivate it first")
        sections = [] if named else self._separation.clearable(track)
        if not areas and not sections:
            return refused("there is no unknown area there, and no whole unknown VSS")
        if not (named and named.is_dispatchers) and (train_id := self._unreporting_train_on(track)):
            return refused(f"{train_id} does not report, and may be there")
        names = ", ".join([area.id for area in areas] + sections)
        unknown = overlap(track, [span for area in areas for span in area.track])
        if answer := self._withheld(request, f"no vehicle or obstruction is on this track of {names}", unknown):
            return answer
        self._begin(request, f"cleared {names}")
        self._areas.clear(track, areas.__contains__)
        if sections:
            self._separation.clear(sections)
        return done()

    def override_ttd(self, request: pb.OverrideTtdRequest) -> Result:
        """ENG-Generic-9."""
        ttd, watch = request.ttd_id, self._context.watch
        if ttd not in self._context.field.ttds:
            return refused(f"there is no TTD {ttd!r}")
        if not request.overridden:
            watch.heed(ttd)
            return done()
        if self._context.railway.mode == SEPARATION_MODE_TTD:
            return refused(DETECTION_ONLY)
        if not self._context.field.is_occupied(ttd):
            return refused(f"TTD {ttd} is not occupied")
        if answer := self._withheld(request, f"TTD {ttd} is faulty, and a vehicle on it will go undetected"):
            return answer
        watch.overridden[ttd] = None
        return done()

    def enter_position(self, request: pb.EnterTrainPositionRequest) -> Result:
        """OPE-StartTrain-5."""
        train_id = request.train_id
        if not train_id:
            return refused("expected a train")
        if (train := self._context.trains.get(train_id)) and train.connected:
            return refused(f"{train_id} is located already")
        if not (track := self._track(request.track)):
            return refused(NO_TRACK)
        earlier = self._areas.get(Origin.ESTIMATE.area_id(train_id))
        if earlier and (answer := self._withheld(request, f"{train_id} is no longer where it was estimated to be")):
            return answer
        self._begin(request, f"entered the position of {train_id}")
        reason = f"the estimated position of {train_id}"
        self._areas.put(earlier or Area(Origin.ESTIMATE.area_id(train_id), Origin.ESTIMATE, reason, train_id), track)
        directed = all(span.direction for span in request.track)
        if directed and self._context.railway.network.is_contiguous(extent := read_extent(request.track)):
            self._tracker.estimate(train_id, extent)
        return done()

    def _track(self, given: Iterable[topology.Span]) -> list[Span]:
        spans = read_spans(given)
        return merged(spans) if self._context.railway.network.contains(spans) else []

    def _unreporting_train_on(self, track: list[Span]) -> str | None:
        trains = self._context.trains
        for train in trains.on(track):
            if train.unfitted or not train.connected:
                return train.id
        for train in trains.sent_onto(track):
            if not train.connected and any(overlap(reach, track) for reach in train.still_authorised()):
                return train.id
        return next((area.train_id for area in self._areas.on(track) if area.origin is Origin.UNFITTED), None)

    def _withheld(self, request: Any, effect: str, facts: object = None) -> Result | None:
        return self._confirmations.withheld(request, self._context.timers.now_ms, f"confirm that {effect}", facts)

    def _begin(self, request: Any, deed: str) -> None:
        self._context.bulletin.begin(request.order.dispatcher or "the dispatcher", deed)
