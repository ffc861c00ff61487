"""`rca stress`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, print_json, printable, terminal
from rca_scenario.errors import InputError


def command(
    scenario: Annotated[
        str | None, typer.Argument(metavar="[SCENARIO]", help="A file or an example, in place of generated layouts.")
    ] = None,
    seeds: Annotated[str, typer.Option(metavar="A-B", help="The first and last seed, or one seed.")] = "1-20",
    jobs: Annotated[int | None, typer.Option(min=1, metavar="N", help="Processes; one a core if absent.")] = None,
    shrunk: Annotated[
        int, typer.Option("--shrink", min=0, metavar="N", help="How many failures to shrink to a scenario file.")
    ] = 1,
    folder: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where those go.")] = Path(),
    as_json: JsonOption = False,
) -> None:
    """Run seeded scenarios with random faults. Once the faults end, every train must arrive."""
    from collections import Counter

    from rca_lab.stress.faults import KINDS
    from rca_lab.stress.runs import play_seeds, shrink
    from rca_lab.stress.scenarios import stress_scenario
    from rca_lab.stress.tally import SUB_CONDITIONS
    from rca_scenario.build import build
    from rca_scenario.load import load
    from rca_scenario.write import write_scenario

    wanted, base = _seeds(seeds), None
    if scenario:
        base, source = load(scenario)
        with source.locating():
            build(base)
    log = terminal(stderr=True)
    outcomes = []
    for outcome in play_seeds(wanted, base, jobs):
        outcomes.append(outcome)
        if outcome.failure:
            said = outcome.violations[0]["message"] if outcome.violations else outcome.stuck
            log.print(printable(f"seed {outcome.seed}: {outcome.failure}: {said}"), style="red", soft_wrap=True)
        elif len(outcomes) % (10 if len(wanted) <= 200 else 100) == 0:
            log.print(f"{len(outcomes)} of {len(wanted)} seeds run")
    failed = [outcome for outcome in outcomes if outcome.failure]
    files = []
    for outcome in failed[:shrunk]:
        files.append(folder / f"stress-{outcome.seed}.yaml")
        write_scenario(shrink(stress_scenario(outcome.seed, base), outcome.failure), files[-1])
        log.print(printable(f"seed {outcome.seed} is reproduced by: rca run {files[-1]}"), soft_wrap=True)
    counts: dict[str, Counter[str]] = {
        name: sum((getattr(outcome, name) for outcome in outcomes), Counter())
        for name in ("faults", "rules", "operations")
    }
    violations = [{"seed": outcome.seed, **violation} for outcome in failed for violation in outcome.violations]
    stuck = [{"seed": outcome.seed, "trains": outcome.stuck} for outcome in failed if outcome.stuck]
    missed = [name for name in (*KINDS, *SUB_CONDITIONS) if not counts["faults"][name] + counts["rules"][name]]
    if as_json:
        reached = {name: dict(sorted(counted.items())) for name, counted in counts.items()}
        summary = {"runs": len(outcomes), "violations": violations, "stuck": stuck}
        print_json({**summary, **reached, "not_reached": missed, "files": [str(path) for path in files]})
    else:
        for name, counted in counts.items():
            print(f"{name.capitalize()} reached: {', '.join(f'{key} {n}' for key, n in sorted(counted.items()))}")
        print(f"Faults and VSS sub-conditions not reached: {', '.join(missed) or 'none'}")
        print(f"{len(outcomes)} runs: {len(failed) - len(stuck)} with a violation, {len(stuck)} stuck.")
    if failed:
        raise typer.Exit(EXIT_FAILED)


def _seeds(text: str) -> range:
    found = re.fullmatch(r"(\d{1,18})(?:\s*-\s*(\d{1,18}))?", text.strip())
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise InputError(f"--seeds: expected a first and a last seed, such as 1-200, not {text!r}")
    return range(int(found[1]), int(found[2] or found[1]) + 1)
