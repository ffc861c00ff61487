"""Turns what trains, TTDs and timers do into the events of the VSS state machine (16E042 5.1.1.2)."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology import Extent, Span, subtract
from rca_track_status.areas import widened
from rca_track_status.context import Context
from rca_track_status.hl3.line import Line
from rca_track_status.hl3.machine import Machine
from rca_track_status.hl3.movement import Movement
from rca_track_status.hl3.table import TABLE
from rca_track_status.hl3.view import AMBIGUOUS, FREE, OCCUPIED, START_UP, UNKNOWN, Event, Located, Vss, silence_of
from rca_track_status.separation import Progress, Separation, Shift
from rca_track_status.timers import DISCONNECT, GHOST, INTEGRITY_LOSS, UNEXPLAINED, Timer
from rca_track_status.trains.train import Train


class HybridLevel3(Separation):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._field = context.field
        self._timers = context.timers
        self._line = Line(context.railway, context.field)
        self._machine = Machine(context, self._line)
        self._movement = Movement(context, self._line, self._machine)
        self._located: dict[str, Located] = {}
        self._followed: dict[str, list[Vss]] = {}
        self._disconnect_timers: dict[str, list[Timer]] = {}

    def started(self, train: Train) -> None:
        self._stop_disconnect_timers(train.id)
        self._machine.forget_silence(train.id)
        if train.unfitted:
            self._machine.settle(self._follow(train), Event())
        else:
            self._located[train.id] = located = Located(train, train.integer)
            self._movement.start(located)

    def reported(self, train: Train, progress: Progress) -> None:
        if train.unfitted:
            self._machine.settle(self._follow(train), Event())
        elif progress.reconnected:
            self._stop_disconnect_timers(train.id)
            located = self._located[train.id]
            self._movement.reconnect(located, progress, self._set_ahead(located, []))
            self._machine.forget_silence(train.id)
        else:
            self._movement.report(self._located[train.id], progress)

    def authorised(self, train: Train) -> None:
        if train.unfitted:
            self._machine.settle(self._follow(train), Event())
        elif not train.connected:
            self._machine.settle(self._mark_authority(self._located[train.id]), Event())
        elif entered := self._movement.shift(self._located[train.id]):
            self._machine.settle(entered, Event(), entered)

    def disconnected(self, train: Train) -> None:
        if train.unfitted:
            lost = self._follow(train)
            self._machine.settle(lost, Event())
            self._start_disconnect_timers(train, lost)
            return
        located = self._located.pop(train.id) if train.ended else self._located[train.id]
        if lost := located.on:
            located.remembered = lost
            located.was_clear = all(vss.state in (OCCUPIED, FREE) for vss in lost)
            self._movement.put(located, [])
        for other in (other for vss in lost for other in vss.trains):
            self._context.shadow.cancel(other.train)
        margin = self._within_margin(train) if train.ended else []
        self._machine.settle([*lost, *margin, *self._mark_authority(located)], Event(located, lost=lost, margin=margin))
        self._start_disconnect_timers(train, lost)

    def handed_over(self, train: Train, *, whole: bool) -> None:
        self._stop_disconnect_timers(train.id)
        stood = self._machine.silenced_by(train.id)
        touched = self._follow(train) if train.unfitted else []
        if located := self._located.pop(train.id, None):
            stood = [vss for vss in located.on if vss.state == OCCUPIED and not vss.unswept]
            touched += located.on + self._set_ahead(located, [])
            self._movement.put(located, [])
            self._movement.forget(located)
        lifted = [vss for vss in stood if whole and not self._line.is_outside(vss.id)]
        self._machine.settle(touched + lifted, Event(lifted=lifted))
        self._machine.forget_silence(train.id)

    def detected(self, ttd: str, shifts: Sequence[Shift], *, entered: bool) -> None:
        touched, reached, jumped = self._named(self._line.in_ttd[ttd]), [], []
        for train, rear_before_mm, has_jumped in shifts:
            if train.unfitted:
                touched += self._follow(train)
            elif train.connected:
                located = self._located[train.id]
                if self._field.is_free(ttd):
                    self._movement.start_timer_a(located, ttd, rear_before_mm)
                touched += located.on
                reached += (new := self._movement.shift(located))
                jumped += new if has_jumped else []
        event = self._movement.check_by_timer_b(ttd) if self._field.is_free(ttd) else Event()
        if entered and self._is_ghost(ttd, shifts):
            event.ghost_ttd = ttd
            self._start_ghost_timer(ttd)
        checked = [*event.train.on, *event.left] if event.train else []
        self._machine.settle(touched + reached + checked, event, reached, jumped)

    def unexplained(self, ttd: str) -> None:
        sections = self._named(self._line.in_ttd[ttd])
        if all(vss.state == FREE for vss in sections):
            self._machine.settle(sections, Event(unexplained_ttd=ttd))
            self._start_ghost_timer(ttd)

    def areas_changed(self, track: Sequence[Span]) -> None:
        self._machine.settle(self._named(self._line.track.touching(track)), Event())

    def expired(self, timer: Timer) -> None:
        origins = self._line.in_ttd[timer.place] if timer.kind == GHOST else [timer.place]
        if timer.kind == DISCONNECT:
            origins = [each.place for each in self._disconnect_timers[timer.train]]
            self._stop_disconnect_timers(timer.train)
        ttds = [self._line.ttd_of[name] for name in origins]
        stop_at_free_ttd = self._context.settings.stop_propagation_at_free_ttd
        if stop_at_free_ttd and timer.kind == DISCONNECT:
            # The train may have run on in its authority, and left free TTDs behind it.
            origins += [vss.id for vss in self._machine.silenced_by(timer.train) if vss.silent]

        def passable(name: str) -> bool:
            vss = self._machine.vss[name]
            if timer.kind == INTEGRITY_LOSS and vss.ttd not in ttds:
                return False
            stopped = self._line.is_outside(name) or (stop_at_free_ttd and self._field.is_free(vss.ttd))
            return vss.state in (FREE, UNKNOWN) and not stopped

        origins = [name for name in origins if not self._line.is_outside(name)]
        names = self._line.around(origins, self._timers.started_ms(), passable)
        reached = dict.fromkeys(self._named(filter(passable, names)))
        self._machine.settle(reached, Event(timer=timer, timer_ttds=ttds, reached=reached))

    def restart(self) -> None:
        for vss in self._machine.vss.values():
            if vss.cause and vss.cause == silence_of(vss.cause.train_id):
                # What the train's return would have proved rests on the stored state.
                vss.cause = None
        self._machine.settle(self._machine.vss.values(), Event(restarted=True))

    def accounted_for(self, train: Train) -> None:
        self._stop_disconnect_timers(train.id)
        self._machine.forget_silence(train.id)

    def shunted(self, name: str, track: Sequence[Span]) -> None:
        for vss in self._named(self._line.track.touching(track)):
            vss.cause = None

    def assumed_rear_limit_mm(self, train: Train) -> int:
        """On an ambiguous VSS the assumed rear end is used (3.3.4.5)."""
        on = [vss for vss in self._located[train.id].on if vss.state != FREE]
        doubtful = [vss.id for vss in takewhile(lambda vss: vss.state == AMBIGUOUS, on)]
        if on and len(doubtful) == len(on):
            return train.way.end_mm
        pieces = self._line.track.along(train.way.part(train.rear_mm, train.front_mm)) if doubtful else []
        return train.rear_mm + max((far for _, far, name in pieces if name in doubtful), default=0)

    def initialise(self) -> None:
        for ttd, names in self._line.in_ttd.items():
            sections = self._named(names)
            if ttd in self._context.watch.overridden or any(self._accounts_for_ttd(vss) for vss in sections):
                self.clear([vss.id for vss in sections if vss.cause == START_UP])

    def clearable(self, track: Sequence[Span]) -> list[str]:
        whole = (name for name in self._line.track.touching(track) if not subtract(self._line.track[name], track))
        return [vss.id for vss in self._named(whole) if vss.state == UNKNOWN and not vss.unfitted]

    def clear(self, sections: Sequence[str]) -> None:
        declared = dict.fromkeys(self._named(sections))
        self._machine.settle(declared, Event(declared_clear=declared))

    def sections(self) -> Iterable[pb.SectionStatus]:
        return self._machine.statuses()

    def rules(self) -> Iterator[pb.Rule]:
        conditions = {entry.rule: entry.holds for entries in TABLE.values() for entry in entries}
        for rule, condition in conditions.items():
            yield pb.Rule(name=rule, meaning=" ".join((condition.__doc__ or "").split()))

    def _named(self, names: Iterable[str]) -> list[Vss]:
        return [self._machine.vss[name] for name in names]

    def _within_margin(self, train: Train) -> list[Vss]:
        """Where a train that has ended its mission may get to, by what it may roll (X2Rail-1 D5.2, ENG-EoM-1)."""
        margin_mm = self._context.local.end_of_mission_margin_mm(train.location)
        stand = train.way.part(train.rear_mm, max(train.front_mm, train.max_front_mm)) if margin_mm else ()
        return self._named(
            self._line.track.touching(near for span in stand for near in widened(self._field.network, span, margin_mm))
        )

    def _accounts_for_ttd(self, vss: Vss) -> bool:
        return bool(vss.trains or self._context.areas.on(self._line.track[vss.id]))

    def _is_ghost(self, ttd: str, shifts: Sequence[Shift]) -> bool:
        """3.4.2.3.1, with both of its conditions needed."""
        if any(vss.trains or vss.unfitted for vss in self._named(self._line.in_ttd[ttd])):
            return False
        track = self._field.ttds[ttd]
        fitted = [train for train, _, _ in shifts if not train.unfitted]
        if UNEXPLAINED in self._timers.duration_ms:
            # A train on sight is often detected before it reports, and that timer finds out whether it was the train.
            return not any(train.is_authorised_onto(track) for train in fitted)
        return not any(train.has_full_supervision_onto(track) for train in fitted)

    def _start_ghost_timer(self, ttd: str) -> None:
        if not self._field.is_outside(self._field.ttds[ttd]):
            self._context.start_propagation(Timer(GHOST, ttd), self._field.ttds[ttd])

    def _start_disconnect_timers(self, train: Train, lost: Sequence[Vss]) -> None:
        for vss in lost:
            if not self._line.is_outside(vss.id):
                self._context.start_propagation(timer := Timer(DISCONNECT, vss.id, train.id), self._line.track[vss.id])
                self._disconnect_timers.setdefault(train.id, []).append(timer)

    def _stop_disconnect_timers(self, train_id: str) -> None:
        for timer in self._disconnect_timers.pop(train_id, ()):
            self._timers.stop(timer)

    def _mark_authority(self, located: Located) -> list[Vss]:
        """Notes the VSS into which a silent train may run, and returns them."""
        reaches: list[Extent] = [] if located.train.ended else located.train.still_authorised()
        names = dict.fromkeys(name for reach in reaches for name in self._line.under(reach))
        self._set_ahead(located, [vss for vss in self._named(names) if vss not in located.remembered])
        return located.ahead

    def _set_ahead(self, located: Located, ahead: list[Vss]) -> list[Vss]:
        """Returns those that were noted before."""
        before, located.ahead = located.ahead, ahead
        for vss in before:
            vss.silent.remove(located.train)
        for vss in ahead:
            vss.silent.append(located.train)
        return before

    def _follow(self, train: Train) -> list[Vss]:
        """Puts an unfitted train on every VSS of its TTDs, and returns the VSS that it has joined or left."""
        before = self._followed.pop(train.id, [])
        now = (
            []
            if train.ended
            else self._named(name for ttd in dict.fromkeys(train.ttds) for name in self._line.in_ttd[ttd])
        )
        if now:
            self._followed[train.id] = now
        if now == before:
            return []
        for vss in before:
            vss.unfitted.remove(train)
        for vss in now:
            vss.unfitted.append(train)
            vss.cause = None
        return before + now
