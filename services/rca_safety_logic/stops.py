"""Emergency stops: the dispatcher's, and the reactions to lost integrity (X2Rail-1 D5.2, ENG-LossTI-5)."""

from collections.abc import Iterable

from rca_api.dispatch.v1.dispatch_pb2 import ALARM_KIND_STOPPED_FOR_INTEGRITY, Result
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_core.alarms import Alarms
from rca_core.confirmation import Confirmations, done, refused
from rca_trackside.state import OperatingState


class Stops:
    def __init__(self, state: OperatingState, alarms: Alarms, trains: Iterable[Train]) -> None:
        self._state = state
        self._stopped = state.stopped
        self._alarms = alarms
        self._confirmations = Confirmations()
        self._by_people: set[str] = set()
        self._made_from: dict[str, list[str]] = {}
        self.all_trains = False
        """Whether each train that starts its mission is stopped too."""
        for train in trains:
            self.plan(train)

    def plan(self, train: Train) -> None:
        for name in train.formation.from_ids:
            self._made_from.setdefault(name, []).append(train.id)

    def begin_mission(self, train_id: str) -> None:
        if self.all_trains:
            self._stopped.add(train_id)

    def end_mission(self, train_id: str) -> None:
        """A person's stop is on the vehicles, so it passes to the trains that are made from them."""
        made = self._made_from.pop(train_id, ())
        if train_id in self._by_people:
            self._stop(made)
        self._lift(train_id)

    def command(self, request: pb.SetEmergencyStopRequest, shunting_ids: Iterable[str], now_ms: int) -> Result:
        name, known = request.train_id, [*self._state.occupancy.trains, *shunting_ids]
        if request.all_trains and name:
            return refused("expected one train or all trains, not both")
        if request.stopped:
            if not request.all_trains and name not in known:
                return refused(f"no train {name} is known")
            self.all_trains |= request.all_trains
            self._stop(known if request.all_trains else [name])
            return done()
        names = sorted(self._stopped if request.all_trains else self._stopped & {name})
        if not names and not (request.all_trains and self.all_trains):
            return refused(f"{name} is under no emergency stop" if name else "no train is under an emergency stop")
        effect = "all trains may go on" if request.all_trains else f"{name} may go on"
        if withheld := self._confirmations.withheld(request, now_ms, effect, self._by_people.intersection(names)):
            return withheld
        self.all_trains &= not request.all_trains
        for each in names:
            self._lift(each)
        return done()

    def lose_integrity(self, train_id: str) -> list[str]:
        """Returns the trains that the configured reaction stops."""
        state, reaction = self._state, self._state.settings.integrity_loss_reaction
        if reaction not in (pb.INTEGRITY_REACTION_STOP, pb.INTEGRITY_REACTION_PROTECT):
            return []
        names = [train_id]
        if reaction == pb.INTEGRITY_REACTION_PROTECT:
            extent, within_mm = state.occupancy.trains[train_id].extent, state.settings.protection_distance_mm
            ends = (extent.end, extent.start.turned())
            near = [span for end in ends for _, span in state.railway.network.reach(end, within_mm)]
            names += [name for name in state.tracks.touching(state.with_fouled([*extent, *near])) if name != train_id]
        for name in names:
            if name not in self._stopped:
                self._stopped.add(name)
                text = f"{name} is stopped, since {'it' if name == train_id else train_id} has lost its integrity"
                self._alarms.sound(ALARM_KIND_STOPPED_FOR_INTEGRITY, name, text)
        return names

    def _stop(self, names: Iterable[str]) -> None:
        """The alarm ends, since answering it must not revoke a person's stop."""
        for name in names:
            self._stopped.add(name)
            self._by_people.add(name)
            self._alarms.end(name, ALARM_KIND_STOPPED_FOR_INTEGRITY)

    def _lift(self, train_id: str) -> None:
        self._stopped.discard(train_id)
        self._by_people.discard(train_id)
        self._alarms.end(train_id, ALARM_KIND_STOPPED_FOR_INTEGRITY)
