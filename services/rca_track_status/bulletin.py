"""What has changed since the last update went out."""

from google.protobuf.message import Message

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_track_status.trains.train import Train


class Bulletin:
    def __init__(self) -> None:
        self._sections: list[pb.SectionStatus] = []
        self._trains: dict[str, Train] = {}
        self._areas: dict[str, pb.UnknownArea] = {}
        self._causes: dict[str, None] = {}
        self._event: tuple[object, ...] = ()
        self.alarms: list[Message] = []
        """They follow the update that gave rise to them."""

    def __bool__(self) -> bool:
        return bool(self._sections or self._trains or self._areas)

    def begin(self, *words: object) -> None:
        """Names the event in hand. It is put into words only if it changes a section or an area."""
        self._event = words

    def section(self, status: pb.SectionStatus) -> None:
        self._sections.append(status)
        self._note_cause()

    def area(self, area: pb.UnknownArea) -> None:
        self._areas[area.id] = area
        self._note_cause()

    def train(self, train: Train) -> None:
        self._trains[train.id] = train

    def take(self) -> pb.TrackStatusUpdate:
        update = pb.TrackStatusUpdate()
        for train in self._trains.values():
            if train.ended:
                update.removed_train_ids.append(train.id)
            else:
                train.write(update.trains.add())
        if self._sections or self._areas:
            update.sections.extend(self._sections)
            update.unknown_areas.extend(self._areas.values())
            update.cause = "; ".join(self._causes)
        self._sections, self._trains, self._areas, self._causes = [], {}, {}, {}
        return update

    def _note_cause(self) -> None:
        if self._event:
            self._causes[" ".join(map(str, self._event))] = None
            self._event = ()
