"""Runs Table 2 over the VSS that an event touches, until nothing changes.

Each pass is judged on the states before it. The machine always settles: an `Event` counts in the first pass only, and
without one no chain of rules leads a VSS back to a state that it has left.
"""

from collections.abc import Collection, Iterable, Iterator

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_track_status.context import Context
from rca_track_status.hl3.line import Line
from rca_track_status.hl3.table import TABLE, Transition
from rca_track_status.hl3.view import (
    DISPATCHERS_AREA,
    FREE,
    OCCUPIED,
    START_UP,
    UNKNOWN,
    Cause,
    Event,
    View,
    Vss,
    passage_of,
    silence_of,
)
from rca_track_status.timers import INTEGRITY_LOSS, Timer

PROPAGATIONS = [entry for entry in TABLE[FREE] if entry.rule in ("1C", "1D", "1E", "1F")]


class Machine:
    def __init__(self, context: Context, line: Line) -> None:
        self._context = context
        self._line = line
        self._view = View(context, line)
        self.vss = {name: Vss(name, ttd) for name, ttd in line.ttd_of.items()}
        self._silenced: dict[str, dict[Vss, None]] = {}
        self._integrity_timers: dict[Vss, list[Timer]] = {}

    def settle(
        self, touched: Iterable[Vss], event: Event, entered: Collection[Vss] = (), jumped: Collection[Vss] = ()
    ) -> None:
        view = self._view
        view.event, view.entered, view.jumped = event, entered, jumped
        judged = pending = dict.fromkeys(touched)
        self._mix_causes(event)
        while pending:
            changes = [(vss, entry) for vss in pending if (entry := self._first_that_holds(vss))]
            pending = {}
            for vss, entry in changes:
                self._apply(vss, entry)
                pending[vss] = None
                if vss.state == UNKNOWN:
                    pending |= dict.fromkeys(self.vss[name] for name in self._line.neighbours(vss.id))
            view.event = Event()
        for vss in judged:
            if _train_ids(vss) != vss.published:
                self._publish(vss, "")

    def silenced_by(self, train_id: str) -> list[Vss]:
        """The VSS that the train's silence alone has made unknown."""
        return [vss for vss in self._silenced.get(train_id, ()) if vss.cause == silence_of(train_id)]

    def forget_silence(self, train_id: str) -> None:
        for vss in self.silenced_by(train_id):
            vss.cause = None
        self._silenced.pop(train_id, None)

    def start_integrity_timer(self, vss: Vss, train_id: str) -> Timer:
        timer = Timer(INTEGRITY_LOSS, vss.id, train_id)
        self._context.start_propagation(timer, self._context.railway.vss[vss.id])
        self._integrity_timers.setdefault(vss, []).append(timer)
        return timer

    def statuses(self) -> Iterator[pb.SectionStatus]:
        for vss in self.vss.values():
            yield pb.SectionStatus(section_id=vss.id, state=vss.state, train_ids=vss.published, rule=vss.rule)

    def _first_that_holds(self, vss: Vss) -> Transition | None:
        return next((entry for entry in TABLE[vss.state] if entry.holds(vss, self._view)), None)

    def _mix_causes(self, event: Event) -> None:
        """A VSS that is unknown already, and would become so now for another reason, no longer has one cause."""
        own = silence_of(event.timer.train) if event.timer and event.timer.kind != INTEGRITY_LOSS else None
        for vss in event.reached:
            if vss.cause not in (None, own) and any(entry.holds(vss, self._view) for entry in PROPAGATIONS):
                vss.cause = None
        for ttd in (event.ghost_ttd, event.unexplained_ttd):
            for name in self._line.in_ttd[ttd] if ttd else ():
                self.vss[name].cause = None

    def _apply(self, vss: Vss, entry: Transition) -> None:
        if vss.state == UNKNOWN and not self._view.is_unknown_by_silence(vss):
            vss.unswept = True
        vss.state, vss.rule = entry.target, entry.rule
        vss.cause = self._cause(vss, entry.rule)
        if vss.cause and vss.cause == silence_of(vss.cause.train_id):
            self._silenced.setdefault(vss.cause.train_id, {})[vss] = None
        if vss.state in (FREE, OCCUPIED):
            for timer in self._integrity_timers.pop(vss, ()):  # 3.4.2.4.2 b
                self._context.timers.stop(timer)
        if vss.state == FREE:
            vss.unswept = False
            self._context.watch.vacated(vss.ttd)
        self._publish(vss, entry.rule)

    def _cause(self, vss: Vss, rule: str) -> Cause | None:
        event = self._view.event
        if rule == "1B" and len(vss.silent) == 1:
            return silence_of(vss.silent[0].id)
        if rule in ("1C", "1D") and event.timer:
            return silence_of(event.timer.train)
        if rule in ("7A", "margin") and event.train and not vss.unswept:
            return silence_of(event.train.train.id)
        if rule == "10A" and event.train and vss in event.left and not self._view.has_unswept_branch(vss):
            return passage_of(event.train.train.id)
        return {"area": DISPATCHERS_AREA, "restart": START_UP}.get(rule)

    def _publish(self, vss: Vss, rule: str) -> None:
        vss.published = _train_ids(vss)
        status = pb.SectionStatus(section_id=vss.id, state=vss.state, train_ids=vss.published, rule=rule)
        self._context.bulletin.section(status)


def _train_ids(vss: Vss) -> list[str]:
    if vss.state == FREE:
        return []
    return [located.train.id for located in vss.trains] + [train.id for train in vss.unfitted]
