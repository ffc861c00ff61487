"""Trains as a source plans them."""

from dataclasses import dataclass, field

from rca_scenario.model.rolling_stock import TrainType
from rca_scenario.model.timetable import Train


@dataclass
class Timetable:
    types: list[TrainType] = field(default_factory=list)
    trains: list[Train] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    """For each train, its file and place."""

    def add(self, train: Train, where: str) -> None:
        self.trains.append(train)
        self.places.append(where)
