"""Track status without fixed blocks: all track is clear but for train locations and unknown areas (X2Rail-1 D5.2).

The invariant is that every vehicle lies within a location, an unknown area or its own authority. So track leaves an
area only on proof: a free TTD, a train that has run over it, or the return of the train that the area stood for.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rca_topology import Extent, Span, overlap, subtract
from rca_track_status.areas import Area, Origin, widened
from rca_track_status.context import Context
from rca_track_status.propagation import spread
from rca_track_status.separation import Progress, Separation, Shift
from rca_track_status.timers import DISCONNECT, GHOST, INTEGRITY_LOSS, Timer
from rca_track_status.trains.locator import Move
from rca_track_status.trains.train import Train


@dataclass(slots=True)
class _Wake:
    """What a train may leave behind it."""

    trail: Area
    shadowed: bool = False
    """Whether a vehicle may be following it (16E042 4.5). Only train detection can rule that out again."""
    split_until_mm: int | None = None
    """After a change of length, how far the part that stays behind may reach."""


class MovingBlock(Separation):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._areas = context.areas
        self._field = context.field
        self._timers = context.timers
        self._has_detection = bool(len(context.field.ttds))
        self._wakes: dict[str, _Wake] = {}
        self._stabled: dict[str, tuple[Area, int | None]] = {}
        """The area of each train that has ended its mission, and the train's length if nothing else can be in it."""
        self._propagating: dict[str, tuple[Area, list[str]]] = {}
        """The areas whose propagation timer runs, each with the TTDs on which its vehicle was at the start."""
        self._serial = 0
        self.restart()

    def restart(self) -> None:
        network = self._field.network
        places: dict[str, Sequence[Span]] = {ttd: self._field.ttds[ttd] for ttd in self._field.ttds} or {
            edge.id: [Span(edge.id, 0, edge.length_mm)] for edge in network.edges.values()
        }
        for name, track in places.items():
            area_id = Origin.START_UP.area_id(name)
            area = self._areas.get(area_id) or Area(area_id, Origin.START_UP, "nothing is known since the start")
            self._areas.put(area, self._field.unproved(track))

    def started(self, train: Train) -> None:
        entering = self._field.is_outside(train.location.spans[:1])
        self._wakes[train.id] = _Wake(self._new_trail(train), shadowed=entering and self._has_detection)
        area, length_mm = self._stabled.pop(train.id, (None, None))
        if area and length_mm == train.report.length_mm and overlap(area.track, train.location):
            self._drop(area)
        self.authorised(train)

    def reported(self, train: Train, progress: Progress) -> None:
        wake = self._wakes[train.id]
        if progress.reconnected and (area := self._areas.get(Origin.SILENCE.area_id(train.id))):
            self._drop(area)
        if progress.length_changed:
            wake.split_until_mm = train.max_rear_mm
        elif progress.move is Move.TURNED and wake.split_until_mm is not None:
            self._areas.extend(wake.trail, self._field.unproved(progress.before.part(0, train.report.length_mm)))
            self._detach(train, wake)
        if progress.parted:
            self._start_timer(Timer(INTEGRITY_LOSS, wake.trail.id, train.id), wake.trail)
        if self._has_detection and not wake.shadowed and self._areas:
            wake.shadowed = self._has_unknown_in_rear(train, wake, progress.rear_before_mm)
        if wake.shadowed or not train.integer or wake.split_until_mm is not None:
            self._leave_trail(train, wake, progress)
        elif wake.trail.track or wake.trail.id in self._propagating:
            # The train is whole at its old length, so it has left nothing.
            self._drop(wake.trail)
        if train.unfitted:
            self._cover_unfitted(train)

    def authorised(self, train: Train) -> None:
        if train.unfitted:
            self._cover_unfitted(train)
        elif not train.connected:
            self._areas.extend(self._silence(train), self._inside(self._possible_track(train)))

    def disconnected(self, train: Train) -> None:
        if not train.ended:
            area = self._silence(train)
            self._areas.extend(area, self._inside(self._possible_track(train)))
            self._start_timer(Timer(DISCONNECT, area.id, train.id), area)
            return
        margin_mm, wake = self._context.local.end_of_mission_margin_mm(train.location), self._wakes[train.id]
        stand = train.way.part(train.rear_mm, max(train.front_mm, train.max_front_mm))
        area = self._new_area(Origin.END_OF_MISSION, train, f"{train.id} has ended its mission")
        around = [near for span in stand for near in widened(self._field.network, span, margin_mm)]
        # Its TTDs may not show it yet, so its location counts even where they are free.
        self._areas.put(area, self._inside(train.location) + self._field.unproved(around))
        alone = not (wake.shadowed or train.may_have_parted or wake.split_until_mm is not None)
        self._stabled[train.id] = (area, train.report.length_mm if alone else None)
        self._start_timer(Timer(DISCONNECT, area.id, train.id), area)
        self._retire(train, ())

    def handed_over(self, train: Train, *, whole: bool) -> None:
        if train.id in self._wakes:
            wake = self._wakes[train.id]
            gone = whole and not wake.shadowed and wake.split_until_mm is None
            self._retire(train, () if gone else train.location if whole else self._possible_track(train))
        else:
            self._unstable(train, whole=whole)

    def accounted_for(self, train: Train) -> None:
        self._unstable(train, whole=True)

    def shunted(self, name: str, track: Sequence[Span]) -> None:
        area_id = Origin.SHUNTED.area_id(name)
        area = self._areas.get(area_id) or Area(area_id, Origin.SHUNTED, f"vehicles were shunted in {name}")
        self._areas.extend(area, self._field.unproved(track))

    def detected(self, ttd: str, shifts: Sequence[Shift], *, entered: bool) -> None:
        track = self._field.ttds[ttd]
        if self._field.is_free(ttd):
            self._areas.clear(track, lambda area: not area.is_dispatchers and area.origin is not Origin.UNFITTED)
            self._check_shadows(ttd, shifts)
        elif not self._field.is_occupied(ttd):
            self._doubt(ttd, "the object controller is silent")
        elif entered and not any(ttd in train.ttds or train.is_authorised_onto(track) for train, _, _ in shifts):
            self._ghost(ttd)
        for train, _, _ in shifts:
            if train.unfitted:
                self._cover_unfitted(train)
            elif not train.connected and entered:
                self._areas.extend(self._silence(train), self._inside(overlap(self._possible_track(train), track)))

    def unexplained(self, ttd: str) -> None:
        if not self._areas.on(self._field.ttds[ttd]):
            self._ghost(ttd)

    def areas_changed(self, track: Sequence[Span]) -> None:
        for ttd in self._field.ttds.touching(track):
            if not self._areas.on(self._field.ttds[ttd]):
                self._context.watch.vacated(ttd)

    def expired(self, timer: Timer) -> None:
        started, ttds = self._propagating.pop(timer.place)
        area = self._areas.get(started.id) or started
        # If its TTD is free by now, the vehicle may have gone unseen into one that was occupied already.
        vacated = [span for ttd in ttds if self._field.is_free(ttd) for span in self._field.ttds[ttd]]
        ends = [pose for span in area.track + vacated for pose in (span.end, span.start.turned())]
        if area.origin is Origin.TRAIL and area.attached and (train := self._context.trains.get(area.train_id)):
            ends.append(train.location.start.turned())
        self._areas.extend(area, spread(self._context, ends, self._timers.started_ms()))

    def initialise(self) -> None:
        for area in self._areas:
            if area.origin is Origin.START_UP and (not self._has_detection or self._is_accounted_for(area)):
                self._areas.remove(area.id)

    def _unstable(self, train: Train, *, whole: bool) -> None:
        if stabled := self._stabled.pop(train.id, None):
            area, length_mm = stabled
            self._stop_timers(area)
            if whole and length_mm is not None:
                self._drop(area)

    def _is_accounted_for(self, start_up: Area) -> bool:
        """Whether what occupies the TTD of a start-up area is known."""
        (ttd,) = self._field.ttds.touching(start_up.track)
        track = self._field.ttds[ttd]
        known = self._context.trains.on(track) or any(area.is_dispatchers for area in self._areas.on(track))
        return self._field.is_occupied(ttd) and bool(known or ttd in self._context.watch.overridden)

    def _has_unknown_in_rear(self, train: Train, wake: _Wake, rear_mm: int) -> bool:
        behind = train.way.part(rear_mm - 1, rear_mm)
        return any(area.sweepable and area is not wake.trail for area in self._areas.on(behind))

    def _leave_trail(self, train: Train, wake: _Wake, progress: Progress) -> None:
        left = train.way.part(progress.rear_before_mm, train.rear_mm)
        if wake.shadowed and self._context.shadow.take_report(train, left):
            self._pass_shadow_check(train, wake)
            return
        vacated = list(left) if progress.move is Move.ON else subtract([*left, *progress.before], train.location)
        self._areas.extend(wake.trail, self._field.unproved_behind(vacated))
        if wake.split_until_mm is not None and train.rear_mm >= wake.split_until_mm:
            self._detach(train, wake)
            wake.shadowed = self._has_detection
        if wake.shadowed:
            for _, far, ttd in self._field.ttds.along(left):
                if ttd not in train.ttds and not self._field.is_free(ttd):
                    self._context.shadow.start_b(train, ttd, progress.rear_before_mm + far)

    def _check_shadows(self, ttd: str, shifts: Sequence[Shift]) -> None:
        for train, rear_before_mm, _ in shifts:
            if train.connected and self._wakes[train.id].shadowed and train.rear_mm > rear_before_mm:
                self._context.shadow.start_a(train, ttd, train.rear_mm)
        if passing := self._context.shadow.take_free(ttd):
            train, passed = passing
            wake = self._wakes[train.id]
            self._areas.put(wake.trail, subtract(wake.trail.track, passed))
            self._pass_shadow_check(train, wake)

    def _pass_shadow_check(self, train: Train, wake: _Wake) -> None:
        wake.shadowed = False
        self._context.shadow.cancel(train)
        self._detach(train, wake)

    def _detach(self, train: Train, wake: _Wake) -> None:
        """Leaves the trail where it is, whatever the train reports from now on."""
        wake.trail.attached = False
        wake.trail, wake.split_until_mm = self._new_trail(train), None

    def _cover_unfitted(self, train: Train) -> None:
        area_id = Origin.UNFITTED.area_id(train.id)
        reason = f"{train.id} has no ETCS"
        area = self._areas.get(area_id) or Area(area_id, Origin.UNFITTED, reason, train.id, False, attached=True)
        track = [*train.location, *(span for ttd in train.ttds for span in self._field.ttds[ttd])]
        if self._has_detection:
            self._areas.extend(self._wakes[train.id].trail, self._field.unproved(subtract(area.track, track)))
        self._areas.put(area, track)

    def _retire(self, train: Train, doubtful: Iterable[Span]) -> None:
        """Turns all that stood for a train without a mission into its trail."""
        trail, track = self._wakes.pop(train.id).trail, list(doubtful)
        for origin in (Origin.SILENCE, Origin.UNFITTED):
            if area := self._areas.get(origin.area_id(train.id)):
                track += area.track
                self._drop(area)
        trail.attached = False
        self._areas.extend(trail, self._field.unproved_behind(track))

    def _ghost(self, ttd: str) -> None:
        area = self._doubt(ttd, f"TTD {ttd} is occupied, and no train accounts for it")
        if area.track:
            self._start_timer(Timer(GHOST, area.id), area)

    def _doubt(self, ttd: str, reason: str) -> Area:
        area_id = Origin.DETECTION.area_id(ttd)
        area = self._areas.get(area_id) or Area(area_id, Origin.DETECTION, reason)
        self._areas.extend(area, self._inside(self._field.ttds[ttd]))
        return area

    def _silence(self, train: Train) -> Area:
        area_id = Origin.SILENCE.area_id(train.id)
        return self._areas.get(area_id) or Area(
            area_id, Origin.SILENCE, f"{train.id} is silent", train.id, attached=True
        )

    def _new_trail(self, train: Train) -> Area:
        trail = self._new_area(Origin.TRAIL, train, f"a vehicle may be left behind {train.id}")
        trail.attached = True
        return trail

    def _new_area(self, origin: Origin, train: Train, reason: str) -> Area:
        self._serial += 1
        return Area(origin.area_id(f"{train.id}/{self._serial}"), origin, reason, train.id)

    def _possible_track(self, train: Train) -> list[Span]:
        """Where a train that does not report may be."""
        reaches: list[Extent] = [train.way.part(train.rear_mm, train.max_front_mm), *train.still_authorised()]
        return [*train.location, *(span for reach in reaches for span in reach)]

    def _inside(self, track: Iterable[Span]) -> list[Span]:
        return [span for span in track if not self._field.is_outside([span])]

    def _start_timer(self, timer: Timer, area: Area) -> None:
        train = self._context.trains.get(area.train_id) if timer.kind == INTEGRITY_LOSS else None
        track = [*area.track, *(train.location if train else ())]
        if self._context.settings.propagation_mm and self._context.start_propagation(timer, track):
            unaccounted = area.origin in (Origin.DETECTION, Origin.END_OF_MISSION)
            self._propagating[area.id] = (area, self._field.ttds.touching(area.track) if unaccounted else [])

    def _stop_timers(self, area: Area) -> None:
        self._propagating.pop(area.id, None)
        for kind in (DISCONNECT, INTEGRITY_LOSS):
            self._timers.stop(Timer(kind, area.id, area.train_id))

    def _drop(self, area: Area) -> None:
        self._stop_timers(area)
        self._areas.put(area, ())
