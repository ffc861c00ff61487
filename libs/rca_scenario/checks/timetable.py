"""Checks of the timetable against the layout."""

from collections import defaultdict
from collections.abc import Iterator

from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_core import Railway
from rca_scenario.checks.finding import Finding, listed
from rca_scenario.errors import Mistake
from rca_scenario.model.fields import to_wire
from rca_scenario.model.scenario import Scenario
from rca_scenario.trains import TrainBuilder


def check_trains(scenario: Scenario, railway: Railway) -> Iterator[Finding]:
    builder = TrainBuilder(railway, [to_wire(kind, TrainType) for kind in scenario.train_types])
    platforms = scenario.layout.platforms
    named: dict[str, list[int]] = defaultdict(list)
    for index, platform in enumerate(platforms):
        named[platform.station or platform.id].append(index)
    too_long: dict[int, dict[str, int]] = defaultdict(dict)
    by_id = {platform.id: [index] for index, platform in enumerate(platforms)}
    for index, given in enumerate(scenario.trains):
        try:
            train = builder.build(given, ("trains", index))
        except Mistake as mistake:
            if not mistake.message.startswith("no path"):
                raise
            yield Finding("no-path", mistake.place, f"for train {given.id!r}, {mistake.message}", is_error=True)
            continue
        for name in (given.start, *(stop.at for stop in given.stops), given.end):
            lengths = {
                at: railway.platforms[platforms[at].id].length_mm for at in named.get(name) or by_id.get(name, [])
            }
            if lengths and max(lengths.values()) < train.type.length_mm:
                too_long[max(lengths, key=lengths.__getitem__)][train.id] = train.type.length_mm
    for index, trains in sorted(too_long.items()):
        name = platforms[index].id
        message = (
            f"platform {name!r} is {railway.platforms[name].length_mm / 1000:g} m long, shorter than trains of up to "
            f"{max(trains.values()) / 1000:g} m that stop there: {listed(list(trains))}"
        )
        yield Finding("short-platform", ("layout", "platforms", index), message)
