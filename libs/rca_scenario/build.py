"""From a scenario to a run: the configuration entry and the script."""

from rca_api.journal.v1 import journal_pb2 as journal
from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_core import Railway
from rca_core.run import Run
from rca_scenario.derive import derive_layout
from rca_scenario.derive.track import require_unique
from rca_scenario.errors import Mistake, suggestion
from rca_scenario.formations import link_trains
from rca_scenario.model.fields import mps, to_wire
from rca_scenario.model.scenario import Scenario
from rca_scenario.script import build_script
from rca_scenario.trains import TrainBuilder, entry_distance_mm

START_UP_MS = 5_000
"""The clock starts this long before anything happens, so that the field has reported."""
SHORTEST_OUTSIDE_MM = 3_000_000


def build(scenario: Scenario) -> Run:
    """Raises a `Mistake` at the first thing that makes the scenario unusable."""
    require_unique(scenario.train_types, ("train_types",))
    require_unique(scenario.trains, ("trains",))
    if scenario.settings.mode != "moving-block" and not scenario.layout.defaults.train_detection:
        message = f"{scenario.settings.mode} mode needs train detection; without it, expected moving-block mode"
        raise Mistake(("layout", "defaults", "train_detection"), message)
    zones = [zone.id for zone in scenario.layout.zones]
    for index, local in enumerate(scenario.settings.track_status.local):
        if local.zone_id not in zones:
            message = f"layout.zones has no zone {local.zone_id!r}{suggestion(local.zone_id, zones)}"
            raise Mistake(("settings", "track_status", "local", index, "zone"), message)
    types = [to_wire(kind, TrainType) for kind in scenario.train_types]
    settings = to_wire(scenario.settings, journal.Settings)
    configuration = journal.Configuration(
        name=scenario.name,
        layout=derive_layout(scenario.layout, _outside_mm(scenario, types, settings)),
        settings=settings,
    )
    railway = Railway(configuration)
    builder = TrainBuilder(railway, types)
    configuration.trains.extend(builder.build(train, ("trains", index)) for index, train in enumerate(scenario.trains))
    link_trains(railway, scenario.trains, configuration.trains)
    first_ms = min((train.appear_ms for train in configuration.trains), default=START_UP_MS)
    configuration.start_ms = (first_ms - START_UP_MS) // 1000 * 1000
    return Run(configuration, build_script(scenario, railway, configuration.start_ms))


def _outside_mm(scenario: Scenario, types: list[TrainType], settings: journal.Settings) -> int:
    """Room beyond each border for any of the trains to appear at its highest speed."""
    layout = scenario.layout
    line_mps = mps(
        max(
            speed
            for edge in layout.edges
            for speed in (
                edge.speed_kmh or layout.defaults.speed_kmh,
                *(part.speed_kmh for part in edge.speeds),
            )
        )
    )
    needs = (
        kind.length_mm + entry_distance_mm(kind, min(kind.max_speed_mps, line_mps), settings.onboard) for kind in types
    )
    return max([SHORTEST_OUTSIDE_MM, *(need + 500_000 for need in needs)])
