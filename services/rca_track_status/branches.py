"""Clears the other leg of a junction that a train has run over (X2Rail-1 D5.2, ENG-OS-1, OPE-OS-2 and 3).

The driver has seen it up to the fouling point, and the train could not have passed a vehicle there.
"""

from collections.abc import Sequence

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_topology import Span, overlap
from rca_track_status.areas import Area
from rca_track_status.context import Context
from rca_track_status.trains.train import Train


def _is_clearable(area: Area) -> bool:
    return area.sweepable and not area.attached and not area.is_dispatchers


class Branches:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._sections = context.railway.allocation_sections
        self._in_use = context.local.clears_branches

    def look(self, train: Train) -> None:
        context = self._context
        if not self._in_use or not context.areas or train.unfitted:
            return
        for own in self._sections.touching(train.way.part(train.max_rear_mm, train.min_front_mm)):
            for other in context.railway.opposing[own]:
                areas = context.areas.on(leg := self._sections[other])
                if not areas or not all(map(_is_clearable, areas)):
                    continue
                if (policy := context.local.clear_branches(leg)) == dispatch.POLICY_AUTOMATIC:
                    context.areas.clear(leg, _is_clearable)
                elif policy == dispatch.POLICY_DISPATCHER:
                    track = overlap(leg, [span for area in areas for span in area.track])
                    text = f"the driver of {train.id} has seen that {other} is clear"
                    context.alarms.sound(dispatch.ALARM_KIND_BRANCH_SEEN, other, text, track)

    def outdate(self, track: Sequence[Span]) -> None:
        """What a driver has seen no longer counts once the unknown track there has changed."""
        for section in self._sections.touching(track) if self._in_use else ():
            self._context.alarms.end(section, dispatch.ALARM_KIND_BRANCH_SEEN)
