"""Moves a connected train over the VSS: its front end first, and then its rear end (16E042 3.3.1.2)."""

from itertools import pairwise, takewhile

from rca_topology import Extent
from rca_track_status.context import Context
from rca_track_status.hl3.line import Line
from rca_track_status.hl3.machine import Machine
from rca_track_status.hl3.view import AMBIGUOUS, FREE, OCCUPIED, UNKNOWN, Event, Located, Vss, passage_of, silence_of
from rca_track_status.separation import Progress
from rca_track_status.timers import Timer
from rca_track_status.trains.locator import Move


class Movement:
    def __init__(self, context: Context, line: Line, machine: Machine) -> None:
        self._context = context
        self._field = context.field
        self._shadow = context.shadow
        self._line = line
        self._machine = machine
        self._revocable: dict[str, list[Timer]] = {}
        """Each train's integrity loss propagation timers that a new confirmation stops (3.4.2.4.2 a)."""

    def start(self, located: Located) -> None:
        self.forget(located)
        self.put(located, self._under(located.train.location))
        self._look_behind(located)
        self._machine.settle(located.on, Event())

    def report(self, located: Located, progress: Progress) -> None:
        train = located.train
        on = self._under(train.location)
        routine = on == located.on and located.integer == train.integer and progress.move is Move.ON
        if routine and not progress.parted and not self._shadow.is_pending(train):
            return
        self._recall_front(located)
        if progress.move is Move.TURNED:
            self._turn(located)
        left_track = train.way.part(progress.rear_before_mm, train.rear_mm)
        if progress.move is not Move.BACK:
            on = self._with_earlier_front(located, on)
        left = [vss for vss in self._under(left_track) if vss not in on]
        self._move_front(located, left + on)
        if progress.move is not Move.ON or progress.length_changed:
            self._look_behind(located, progress.rear_before_mm)
        self._take_integrity(located, progress, located.on)
        passed = self._shadow.take_report(train, left_track) and not self._has_unknown_behind(located)
        self._move_rear(located, left, passed)
        self._start_timer_b(located, left_track, progress.rear_before_mm)

    def reconnect(self, located: Located, progress: Progress, authorised: list[Vss]) -> None:
        """Both ends move at once, since the rules of reconnection judge the VSS as the silence left them."""
        train = located.train
        on = self._under(train.location)
        run = self._under(train.way.part(progress.rear_before_mm, train.rear_mm))
        left = [vss for vss in dict.fromkeys(located.remembered + run) if vss not in on]
        ahead = [vss for vss in authorised if vss not in on and vss not in left]
        if progress.move is not Move.ON:
            left, ahead = [], []
            self._look_behind(located)
        else:
            # It may be short of a VSS that its max safe front end had reached.
            ahead += [vss for vss in left if vss not in run and train.is_authorised_onto(self._line.track[vss.id])]
            left = [vss for vss in left if vss not in ahead]
        located.integer, located.from_occupied = train.integer, False
        event = Event(located, left=left, reconnected=True, authorised=ahead)
        event.free_in_rear = progress.move is Move.ON and self._has_free_in_rear(located, left)
        # It has also run over any VSS that stayed free, outside its authority.
        overrun = [vss for vss in left if vss.state == FREE and not self._field.is_free(vss.ttd)]
        self.put(located, overrun + on)
        located.behind = left[-1:] or located.behind
        self._machine.settle(left + on + ahead, event)
        self.put(located, on)
        self._machine.settle(overrun, Event())
        self._take_integrity(located, progress, [vss for vss in left + on if vss.state != FREE])

    def shift(self, located: Located) -> list[Vss]:
        """Follows a location that a TTD or an authority has changed, and returns the VSS that the train enters."""
        self._recall_front(located)
        before, on = located.on, self._with_earlier_front(located, self._under(located.train.location))
        if on == before:
            return []
        self.put(located, on)
        if on and on[0] not in before:
            self._look_behind(located)
        elif on and (place := before.index(on[0])):
            located.behind = [before[place - 1]]
        return [vss for vss in on if vss not in before]

    def put(self, located: Located, on: list[Vss]) -> None:
        for vss in located.on:
            if vss not in on:
                vss.trains.remove(located)
        for vss in on:
            if located not in vss.trains:
                vss.trains.append(located)
        located.on = on

    def forget(self, located: Located) -> None:
        self._revocable.pop(located.train.id, None)

    def start_timer_a(self, located: Located, ttd: str, rear_mm: int) -> None:
        """Starts it if the train was on the last VSS of a TTD that has become free, and that VSS was ambiguous."""
        train = located.train
        last = next((vss for vss in reversed(located.on) if vss.ttd == ttd), None)
        if last is None or last.state != AMBIGUOUS:
            return
        beyond_mm = sum(span.length_mm for span in self._line.track[last.id]) + 1
        way = train.way.part(rear_mm, max(train.front_mm, train.max_front_mm))
        pieces = self._line.track.along(way + self._context.locator.ahead_of(train, way.end, beyond_mm))
        for (_, far, name), (_, _, following) in pairwise(pieces):
            if name == last.id and self._line.ttd_of[following] != ttd:
                self._shadow.start_a(train, ttd, rear_mm + far)

    def check_by_timer_b(self, ttd: str) -> Event:
        """The event of a TTD's becoming free, with the train that passes the shadow train check by it."""
        if not (passing := self._shadow.take_free(ttd)):
            return Event()
        train, track = passing
        under = (located for vss in self._under(train.location) for located in vss.trains)
        located = next((located for located in under if located.train is train), None)
        if located is None:
            return Event()
        passed = [vss for vss in self._under(track) if vss not in located.on and vss.state != FREE]
        if self._context.settings.release_passed_vss and all(vss.cause == passage_of(train.id) for vss in passed):
            return Event(located, left=passed, passed_by_b=True)
        return Event() if self._has_unknown_behind(located) else Event(located, passed_by_b=True)

    def _under(self, extent: Extent) -> list[Vss]:
        return [self._machine.vss[name] for name in self._line.under(extent)]

    def _recall_front(self, located: Located) -> None:
        if front := next((vss for vss in reversed(located.on) if vss.state != FREE), None):
            located.from_occupied = front.state == OCCUPIED

    def _with_earlier_front(self, located: Located, on: list[Vss]) -> list[Vss]:
        """A max safe front end falls back when its doubt shrinks. The train stays on the VSS that it had reached."""
        if not on or on[-1] not in located.on:
            return on
        beyond = located.on[located.on.index(on[-1]) + 1 :]
        return on + list(takewhile(lambda vss: vss not in on and not self._field.is_free(vss.ttd), beyond))

    def _turn(self, located: Located) -> None:
        located.on = located.on[::-1]
        self._look_behind(located)
        self._machine.settle(located.on, Event(located, turned=True))
        located.from_occupied = all(vss.state in (OCCUPIED, FREE) for vss in located.on) and located.from_occupied

    def _look_behind(self, located: Located, rear_mm: int | None = None) -> None:
        train = located.train
        from_rear = train.way.part(train.rear_mm if rear_mm is None else rear_mm, train.front_mm)
        own = [vss.id for vss in located.on]
        names = self._line.behind(from_rear.start, self._context.timers.now_ms, own.__contains__)
        located.behind = [self._machine.vss[name] for name in names]

    def _has_unknown_behind(self, located: Located) -> bool:
        return any(vss.state == UNKNOWN and not self._field.is_free(vss.ttd) for vss in located.behind)

    def _has_free_in_rear(self, located: Located, left: list[Vss]) -> bool:
        """The last term of #4C and #12A."""
        own = silence_of(located.train.id)
        first = next(([vss] for vss in reversed(left) if vss.cause != own), located.behind)
        if any(vss.cause == own for vss in first):
            on = self._line.under(located.train.location)
            names = self._line.behind(
                located.train.location.start,
                self._context.timers.now_ms,
                lambda name: name in on or self._machine.vss[name].cause == own,
            )
            first = [self._machine.vss[name] for name in names]
        return (
            located.was_clear
            and bool(first)
            and all(vss.state == FREE and self._field.is_occupied(vss.ttd) for vss in first)
        )

    def _move_front(self, located: Located, on: list[Vss]) -> None:
        before = located.on
        if on != before:
            self.put(located, on)
            entered = [vss for vss in on if vss not in before]
            if entered:
                for vss in on[: on.index(entered[-1])]:
                    vss.unswept = vss.unswept and self._line.has_branches(vss.id)
            self._machine.settle(before + entered, Event(), entered)

    def _take_integrity(self, located: Located, progress: Progress, on: list[Vss]) -> None:
        train = located.train
        located.integer = train.integer
        if progress.parted:
            timers = [self._machine.start_integrity_timer(vss, train.id) for vss in on if vss.state != FREE]
            self._revocable[train.id] = [] if progress.length_changed else timers
        elif train.integer:
            for timer in self._revocable.pop(train.id, ()):
                self._context.timers.stop(timer)

    def _move_rear(self, located: Located, left: list[Vss], passed: bool) -> None:
        """A report that leaves an ambiguous VSS and the occupied one after it leaves them in turn, as more frequent
        reports would. Otherwise the train could shake off a shadow train without the check."""
        while True:
            doubt_ends = (
                place for place, (a, b) in enumerate(pairwise(left), 1) if (a.state, b.state) == (AMBIGUOUS, OCCUPIED)
            )
            count = next(doubt_ends, len(left))
            step, left = left[:count], left[count:]
            self.put(located, located.on[count:])
            located.behind = step[-1:] or located.behind
            self._machine.settle(step + located.on, Event(located, left=step, passed_by_a=passed))
            if not left:
                return

    def _start_timer_b(self, located: Located, left_track: Extent, from_mm: int) -> None:
        """Starts it for each TTD whose last VSS the train's report has turned from ambiguous to unknown."""
        train = located.train
        if not train.integer or not any(vss.rule == "10A" for vss in self._under(left_track)):
            return
        pieces = self._line.track.along(train.way.part(from_mm, train.rear_mm + 1))
        for (_, far, name), (_, _, following) in pairwise(pieces):
            vss = self._machine.vss[name]
            if vss.rule == "10A" and vss.ttd != self._line.ttd_of[following]:
                self._shadow.start_b(train, vss.ttd, from_mm + far)
