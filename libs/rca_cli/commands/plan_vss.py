"""`rca plan-vss`."""

from pathlib import Path
from typing import Annotated

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, ScenarioArgument, print_json, printable, terminal
from rca_cli.scenario_options import Mode, SeedOption, TrafficOption, prepare
from rca_scenario.errors import InputError


def command(
    scenario: ScenarioArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The scenario with its borders.")],
    min_length: Annotated[float, typer.Option(min=1, max=100_000, metavar="METRES", help="The shortest VSS.")] = 25,
    slack: Annotated[float, typer.Option(min=0, max=600, metavar="SECONDS", help="How long a train may be held.")] = 20,
    tolerance: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="The mean delay allowed above moving block's.")
    ] = 5,
    tick: Annotated[float, typer.Option(min=0.1, max=1, metavar="SECONDS", help="The tick of its runs.")] = 1,
    seed: SeedOption = None,
    traffic: TrafficOption = None,
    as_json: JsonOption = False,
) -> None:
    """Place the fewest VSS borders that carry a timetable, and confirm them by a run."""
    from rca_lab.capacity.vss_plan import plan_vss
    from rca_scenario.model.fields import mm
    from rca_scenario.write import write_scenario

    given, _ = prepare(scenario, Mode.HL3, seed, traffic)
    if not given.trains:
        raise InputError(f"{scenario}: has no trains; give it a timetable, or let --traffic 10 invent one")
    terminal(stderr=True).print("running the timetable in moving block, and then with the planned borders")
    plan = plan_vss(given, mm(min_length), slack, tolerance, tick)
    write_scenario(plan.scenario, output)
    result = plan.confirmed
    if as_json:
        print_json(
            {
                "borders": plan.borders,
                "mean_delay_s": round(result.mean_delay_s, 2),
                "moving_block_mean_delay_s": round(plan.moving_block.mean_delay_s, 2),
                "slack_s": plan.slack_s,
                "stretches_without_border": plan.unmet,
                "trains_planned": len(result.trains),
                "trains_arrived": result.arrived,
                "violations": [violation._asdict() for violation in result.violations],
            }
        )
    else:
        print(printable(f"Wrote {output} with {plan.borders} VSS border{'s' * (plan.borders != 1)} within the TTDs."))
        print(
            f"{result.arrived} of {len(result.trains)} trains arrived, with {len(result.violations)} violations and a "
            f"mean delay of {result.mean_delay_s:.1f} s; in moving block it is {plan.moving_block.mean_delay_s:.1f} s."
        )
        if plan.unmet:
            print(f"At {plan.unmet} moments a border was wanted that would make a VSS shorter than {min_length:g} m.")
    if not plan.carried:
        raise typer.Exit(EXIT_FAILED)
