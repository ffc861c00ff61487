"""Separation by train detection alone: each TTD is a section, and only its own report frees it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology import Span
from rca_track_status.context import Context
from rca_track_status.separation import Progress, Separation, Shift
from rca_track_status.trains.train import Train

RULES = {
    "free": (pb.SECTION_STATE_FREE, "The TTD is free."),
    "area": (pb.SECTION_STATE_UNKNOWN, "The TTD is free, but the dispatcher has made track on it unknown."),
    "no-train": (pb.SECTION_STATE_UNKNOWN, "The TTD is not free, and no connected train accounts for it."),
    "REQ14": (pb.SECTION_STATE_UNKNOWN, "A train without ETCS has been followed onto the TTD."),
    "train": (pb.SECTION_STATE_OCCUPIED, "One integer train has entered the TTD while it was free."),
    "doubt": (pb.SECTION_STATE_AMBIGUOUS, "A train is on the TTD, but it is not integer or may not be alone."),
}


@dataclass(slots=True)
class _Block:
    status: pb.SectionStatus
    trains: list[Train] = field(default_factory=list)
    """Those that it is attributed to. They stay until it is free, though they may report that they have left."""
    shared: bool = True
    """Whether something else may have been on it since it was last free."""


class TtdBlocks(Separation):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._field = context.field
        self._blocks = {
            ttd: _Block(pb.SectionStatus(section_id=ttd, state=pb.SECTION_STATE_UNKNOWN)) for ttd in context.field.ttds
        }
        self._attributed: dict[str, list[str]] = {}

    def started(self, train: Train) -> None:
        self._follow(train)

    def reported(self, train: Train, progress: Progress) -> None:
        if progress.length_changed:
            for ttd in self._attributed.get(train.id, ()):
                self._blocks[ttd].shared = True
        self._follow(train)

    def authorised(self, train: Train) -> None:
        self._follow(train)

    def disconnected(self, train: Train) -> None:
        for ttd in self._attributed.get(train.id, [])[:]:
            if train.ended:
                self._withdraw(train, ttd)
            self._judge(ttd)
        if train.ended:
            self._attributed.pop(train.id, None)

    def handed_over(self, train: Train, *, whole: bool) -> None:
        self.disconnected(train)

    def detected(self, ttd: str, shifts: Sequence[Shift], *, entered: bool) -> None:
        block = self._blocks[ttd]
        if self._field.reported_free[ttd]:
            for train in block.trains[:]:
                self._withdraw(train, ttd)
            block.shared = True
        elif entered:
            for train, _, _ in shifts:
                if ttd in train.ttds or self._is_next(train, ttd):
                    self._attribute(train, ttd)
            block.shared = len(block.trains) != 1
        for train, _, _ in shifts:
            self._follow(train)
        self._judge(ttd)

    def unexplained(self, ttd: str) -> None:
        for train in self._blocks[ttd].trains[:]:
            if train.connected:
                self._withdraw(train, ttd)
        self._judge(ttd)

    def areas_changed(self, track: Sequence[Span]) -> None:
        for ttd in self._field.ttds.touching(track):
            self._judge(ttd)

    def restart(self) -> None:
        for block in self._blocks.values():
            block.shared = True

    def sections(self) -> Iterable[pb.SectionStatus]:
        return (block.status for block in self._blocks.values())

    def rules(self) -> Iterator[pb.Rule]:
        return (pb.Rule(name=name, meaning=meaning) for name, (_, meaning) in RULES.items())

    def _is_next(self, train: Train, ttd: str) -> bool:
        """Whether the train's authority leads onto the TTD straight from one that the train is on."""
        own = [*train.ttds, *self._attributed.get(train.id, ())]
        return not train.unfitted and any(
            before in own and after == ttd
            for reach in train.still_authorised()
            for (_, _, before), (_, _, after) in pairwise(self._field.ttds.along(reach))
        )

    def _follow(self, train: Train) -> None:
        for ttd in train.ttds:
            if self._field.is_occupied(ttd) and train not in self._blocks[ttd].trains:
                self._attribute(train, ttd)
                self._blocks[ttd].shared = True
        for ttd in self._attributed.get(train.id, ()):
            self._judge(ttd)

    def _attribute(self, train: Train, ttd: str) -> None:
        if train not in self._blocks[ttd].trains:
            self._blocks[ttd].trains.append(train)
            self._attributed.setdefault(train.id, []).append(ttd)

    def _withdraw(self, train: Train, ttd: str) -> None:
        self._blocks[ttd].trains.remove(train)
        self._blocks[ttd].shared = True
        self._attributed[train.id].remove(ttd)

    def _judge(self, ttd: str) -> None:
        block = self._blocks[ttd]
        trains = [train for train in block.trains if train.connected]
        if len(trains) > 1:
            # A TTD that one train enters as another leaves is never free, and must not stay the first one's.
            trains = [train for train in trains if ttd in train.ttds] or trains
        rule = self._rule(ttd, trains)
        state, train_ids, old = RULES[rule][0], [train.id for train in trains], block.status
        if state != old.state:
            block.status = pb.SectionStatus(section_id=ttd, state=state, train_ids=train_ids, rule=rule)
            self._context.bulletin.section(block.status)
        elif train_ids != old.train_ids:
            block.status = pb.SectionStatus(section_id=ttd, state=state, train_ids=train_ids, rule=old.rule)
            self._context.bulletin.section(pb.SectionStatus(section_id=ttd, state=state, train_ids=train_ids))

    def _rule(self, ttd: str, trains: Sequence[Train]) -> str:
        if self._field.is_free(ttd):
            return "area" if self._context.areas.on(self._field.ttds[ttd]) else "free"
        if not trains:
            return "no-train"
        if all(train.unfitted for train in trains):
            return "REQ14"
        return "train" if trains[0].integer and not self._blocks[ttd].shared else "doubt"
