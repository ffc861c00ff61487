"""Mixed traffic that all wants to go at about the same time, and of which some turns back, splits, joins or shunts."""

from collections.abc import Callable
from random import Random

from rca_scenario.build import build
from rca_scenario.errors import InputError
from rca_scenario.model.rolling_stock import TrainType
from rca_scenario.model.scenario import Scenario
from rca_scenario.model.timetable import Stop, Train
from rca_scenario.traffic import with_traffic

TRIES = 4


def add_traffic(bare: Scenario, random: Random) -> Scenario:
    scenario = with_traffic(bare, random.randint(2, 4), bare.settings.seed)
    _mix(scenario, random)
    if random.random() < 0.3:
        _form_a_flight(scenario, random)
    if scenario.layout.platforms and random.random() < 0.45:
        change = random.choice((_turn_back, _split, _join, _join, _shunt))
        return next(filter(None, (_tried(change, scenario, random) for _ in range(TRIES))), scenario)
    return scenario


def _mix(scenario: Scenario, random: Random) -> None:
    lengths = {kind.id: kind.length_m for kind in scenario.train_types}
    kinds = ["integrity"] * 4 + ["no-integrity"] + ["unfitted"] * scenario.layout.defaults.train_detection
    scenario.train_types = []
    for train in scenario.trains:
        kind = {
            "id": f"{train.id} stock",
            "kind": random.choice(kinds),
            "locator": random.choice(("fused", "classic")),
            "length_m": 2 * round(lengths[train.type] * random.uniform(0.2, 0.5)),
            "acceleration_mps2": random.choice((0.5, 1.0)),
            "deceleration_mps2": random.choice((0.6, 1.0)),
        }
        scenario.train_types.append(TrainType.model_validate(kind))
        train.type, train.departure, train.arrival = f"{train.id} stock", random.randint(0, 90), None
        for stop in train.stops:
            stop.arrival, stop.departure, stop.dwell_s = None, None, 10


def _form_a_flight(scenario: Scenario, random: Random) -> None:
    """All make the first one's journey, close behind each other."""
    first = scenario.trains[0]
    for place, train in enumerate(scenario.trains):
        train.start, train.end, train.departure = first.start, first.end, 20 * place
        train.stops = [Stop(at=stop.at, dwell_s=random.choice((10, 40))) for stop in first.stops]


class _Draft:
    """A timetable in which one train now ends at a platform."""

    def __init__(self, scenario: Scenario, random: Random) -> None:
        self.scenario = scenario.model_copy(deep=True)
        self.random = random
        self.train = random.choice(self.scenario.trains)
        self.train.stops, self.train.end = [], random.choice(scenario.layout.platforms).id
        self.kind = next(kind for kind in self.scenario.train_types if kind.id == self.train.type)
        self.borders = [node.id for node in scenario.layout.nodes if node.kind == "border"]

    def add(self, suffix: str, share: float, *sources: Train, end: str | None = None) -> Train:
        name = f"{self.train.id}{suffix}"
        kind = self.kind.model_copy(update={"id": f"{name} stock", "length_m": self.kind.length_m * share})
        train = Train(
            id=name,
            type=kind.id,
            start=sources[0].end if sources else self.train.start,
            end=end or self.random.choice(self.borders or [self.train.start]),
            departure=self.train.departure + self.random.randint(1, 120),
            formed_from=[source.id for source in sources],
        )
        self.scenario.train_types.append(kind)
        self.scenario.trains.append(train)
        return train


def _tried(change: Callable[[_Draft], bool], scenario: Scenario, random: Random) -> Scenario | None:
    draft = _Draft(scenario, random)
    try:
        return (
            draft.scenario if draft.train.start != draft.train.end and change(draft) and build(draft.scenario) else None
        )
    except InputError:
        return None


def _turn_back(draft: _Draft) -> bool:
    return bool(draft.add("b", 1, draft.train))


def _split(draft: _Draft) -> bool:
    return bool(draft.add("a", 0.5, draft.train) and draft.add("b", 0.5, draft.train))


def _join(draft: _Draft) -> bool:
    """The second train is the next at the same border, or the only one at another. Else another train could come
    between them that cannot get past the first, and the timetable could not be run."""
    first, trains = draft.train, draft.scenario.trains
    second = draft.add("a", 0.5, end=first.end)
    if unused := [border for border in draft.borders if all(train.start != border for train in trains)]:
        second.start = draft.random.choice([first.start, *unused])
    if second.start == first.start:
        first.departure = max(train.departure for train in trains[:-1]) + 60
        second.departure = first.departure + 20
    draft.add("b", 1.5, first, second)
    return second.start in draft.borders


def _shunt(draft: _Draft) -> bool:
    if not (areas := draft.scenario.layout.shunting_areas):
        return False
    area = draft.random.choice(areas)
    edges = {piece.edge for piece in area.track}
    places = [platform.id for platform in draft.scenario.layout.platforms if platform.track[0].edge in edges]
    if len(places) < 2:
        return False
    draft.train.end, to = draft.random.sample(places, 2)
    move = draft.add("a", 1, draft.train, end=to)
    move.shunts_in = area.id
    draft.add("b", 1, move)
    return draft.train.start != draft.train.end
