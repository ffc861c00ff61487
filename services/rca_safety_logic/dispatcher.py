"""The dispatcher's commands about track and field elements."""

from collections.abc import Callable
from math import isfinite

from google.protobuf.message import Message

from rca_api.dispatch.v1.dispatch_pb2 import Result
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_core.confirmation import Confirmations, done, refused
from rca_safety_logic.field_elements import FieldElement
from rca_topology.wire import read_spans, write_spans
from rca_trackside.state import OperatingState


class Dispatcher:
    def __init__(self, state: OperatingState, emit: Callable[[Message], None]) -> None:
        self._state = state
        self._emit = emit
        self._confirmations = Confirmations()

    def set_restriction(self, request: pb.SetRestrictionRequest, now_ms: int) -> Result:
        restriction = request.restriction
        name, area = restriction.id, read_spans(restriction.area)
        if not name or not (isfinite(restriction.speed_mps) and restriction.speed_mps >= 0):
            return refused("a restriction needs an id, and a speed of 0 or more")
        if not self._state.railway.network.contains(area) or not all(span.length_mm for span in area):
            return refused("its track is not on this layout")
        if name in self._state.restrictions:
            effect = f"{'replace' if area else 'lift'} restriction {name}"
            if withheld := self._confirmations.withheld(request, now_ms, effect):
                return withheld
        elif not area:
            return refused(f"there is no restriction {name} to lift")
        self._restrict(restriction)
        return done()

    def set_zone(self, request: pb.SetProhibitionZoneRequest, now_ms: int) -> Result:
        name = request.zone_id
        if name not in self._state.railway.prohibition_zones:
            return refused(f"there is no prohibition zone {name}")
        if request.active:
            effect = f"nothing is shunted or stabled unsecured in {name}"
            if withheld := self._confirmations.withheld(request, now_ms, effect):
                return withheld
        elif trains := self._state.protected_by(pb.PROTECTION_PROHIBITION_ZONE, name):
            return refused(f"{name} protects the flank of {trains[0]}")
        update = pb.ProhibitionZoneUpdate(zone_id=name, active=request.active)
        self._state.set_zone(update)
        self._emit(update)
        return done()

    def reset(self, request: pb.ResetDpsGroupRequest, element: FieldElement | None, now_ms: int) -> Result:
        if element is None or not element.trailed:
            return refused(f"there is no trailed point {request.group_id}")
        if withheld := self._confirmations.withheld(request, now_ms, f"{request.group_id} is inspected and whole"):
            return withheld
        self._emit(element.reset())
        if _closure_id(element) in self._state.restrictions:
            self._restrict(pb.Restriction(id=_closure_id(element)))
        return done()

    def set_hole(self, request: pb.SetRadioHoleRequest, now_ms: int) -> Result:
        """X2Rail-1 D5.2, OPE-LossComms-2 and 3."""
        name, railway = request.hole_id, self._state.railway
        if name not in railway.radio_holes or name in railway.permanent_holes:
            return refused(f"there is no temporary radio hole {name}")
        effect = f"trains may run through {name} without contact"
        if request.active and (withheld := self._confirmations.withheld(request, now_ms, effect)):
            return withheld
        update = pb.RadioHoleUpdate(hole_id=name, active=request.active)
        self._state.set_hole(update)
        self._emit(update)
        return done()

    def close(self, trailed: FieldElement) -> None:
        """The second option of RCA.Doc.62 4.4."""
        area = [span for dps in trailed.group.dps for span in self._state.railway.dps[dps.id]]
        self._restrict(pb.Restriction(id=_closure_id(trailed), area=write_spans(area)))

    def _restrict(self, restriction: pb.Restriction) -> None:
        self._state.set_restriction(restriction)
        self._emit(pb.RestrictionUpdate(restriction=restriction))


def _closure_id(element: FieldElement) -> str:
    return f"{element.group.id} trailed"
