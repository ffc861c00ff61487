"""`rca run`."""

from typing import Annotated

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, ScenarioArgument, print_json
from rca_cli.scenario_options import ModeOption, SeedOption, TrafficOption, prepare


def command(
    scenario: ScenarioArgument,
    live: Annotated[bool, typer.Option("--live", help="One process a service, over gRPC and NATS.")] = False,
    mode: ModeOption = None,
    seed: SeedOption = None,
    traffic: TrafficOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a scenario, and report each train's delay and the safety monitor's verdict."""
    from rca_cli.summary import print_summary, showing_progress
    from rca_lab.judge import Judge
    from rca_scenario.errors import InputError

    given, run = prepare(scenario, mode, seed, traffic)
    if not given.trains:
        raise InputError(f"{scenario}: has no trains; give it a timetable, or let --traffic 10 invent one")
    judge = Judge(run)
    with showing_progress(judge) as observer:
        if live:
            from rca_runtime.live import run_live

            run_live(run, observer)
        else:
            from rca_runtime.in_process import run_in_process

            run_in_process(run, observer)
    result = judge.result()
    if as_json:
        print_json({**result.as_json(), "mode": given.settings.mode, "seed": given.settings.seed})
    else:
        print_summary(result, given.settings.mode)
    if not result.passed:
        raise typer.Exit(EXIT_FAILED)
