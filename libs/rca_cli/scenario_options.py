"""The options that change a scenario before it is run."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rca_core.run import Run
    from rca_scenario.model.scenario import Scenario


class Mode(StrEnum):
    TTD = "ttd"
    HL3 = "hl3"
    MOVING_BLOCK = "moving-block"


ModeOption = Annotated[
    Mode | None, typer.Option(case_sensitive=False, help="How trains are kept apart, in place of the scenario's mode.")
]
SeedOption = Annotated[
    int | None, typer.Option(min=0, max=2**63 - 1, metavar="N", help="The seed, in place of the scenario's.")
]
TrafficOption = Annotated[
    int | None, typer.Option(min=1, max=1000, metavar="N", help="Invent N trains, in place of any timetable.")
]
DispatcherOption = Annotated[
    bool | None,
    typer.Option(
        "--dispatcher/--no-dispatcher",
        help="Whether a simulated dispatcher follows the procedures, in place of the scenario's setting.",
        show_default=False,
    ),
]


def prepare(
    name: str, mode: Mode | None, seed: int | None, traffic: int | None, dispatcher: bool | None = None
) -> tuple["Scenario", "Run"]:
    from rca_scenario.areas import with_areas
    from rca_scenario.build import build
    from rca_scenario.load import load

    scenario, source = load(name)
    changes = {key: value for key, value in (("mode", mode and mode.value), ("seed", seed)) if value is not None}
    scenario.settings = scenario.settings.model_copy(update=changes)
    if dispatcher is not None:
        scenario.settings.dispatcher = scenario.settings.dispatcher.model_copy(update={"simulated": dispatcher})
    with source.locating():
        if traffic:
            from rca_scenario.traffic import with_traffic

            scenario = with_traffic(scenario, traffic, scenario.settings.seed)
        return scenario, with_areas(scenario, build(scenario))
