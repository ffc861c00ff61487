"""`rca record`."""

from pathlib import Path
from typing import Annotated

import typer

from rca_cli import joining
from rca_cli.output import EXIT_FAILED, JsonOption, print_json, printable
from rca_cli.scenario_options import ModeOption, SeedOption, TrafficOption, prepare
from rca_scenario.errors import InputError


def command(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The journal file to write.")],
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="[SCENARIO]", help="A scenario to run. Without one: the latest run at --nats-url."),
    ] = None,
    live: Annotated[bool, typer.Option("--live", help="One process a service, over gRPC and NATS.")] = False,
    mode: ModeOption = None,
    seed: SeedOption = None,
    traffic: TrafficOption = None,
    external: joining.ExternalOption = None,
    nats_url: joining.BrokerOption = None,
    area: joining.AreaOption = None,
    as_json: JsonOption = False,
) -> None:
    """Save a run's journal, for `rca replay`. A run that fails is saved too."""
    from rca_cli.summary import print_summary, showing_progress
    from rca_lab.judge import Judge
    from rca_lab.recording.file import writing
    from rca_runtime.in_process import run_in_process

    if scenario is None:
        if not nats_url or live or mode or traffic or seed is not None:
            raise InputError("expected a scenario to run, or only the broker of a run in --nats-url and its --area")
        _report(output, _capture(output, nats_url, area), {}, as_json)
        return

    joining.Joining(external, nats_url, area).check(live=live)
    given, run = prepare(scenario, mode, seed, traffic)
    if not given.trains:
        raise InputError(f"{scenario}: has no trains; give it a timetable, or let --traffic 10 invent one")
    if output.exists() and Path(scenario).exists() and output.samefile(scenario):
        raise InputError(f"{output}: is the scenario itself; expected another file for the journal")
    judge = Judge(run)
    with writing(output) as writer, showing_progress(judge, writer) as observer:
        writer.observe(run.configuration)
        if live:
            from rca_runtime.calls import parse_addresses
            from rca_runtime.live import run_live

            run_live(run, observer, nats_url=nats_url, area=area, external=parse_addresses(external or []))
        else:
            run_in_process(run, observer)
    result = judge.result()
    if not as_json:
        print_summary(result, given.settings.mode)
    _report(output, writer.entries, result.as_json(), as_json)
    if not result.passed:
        raise typer.Exit(EXIT_FAILED)


def _capture(output: Path, nats_url: str, area: str | None) -> int:
    from rca_lab.recording.capture import capture
    from rca_lab.recording.file import writing
    from rca_runtime.journal import DEFAULT_AREA
    from rca_runtime.waiting import run_until_signal

    with writing(output) as writer:
        run_until_signal(capture(nats_url, area or DEFAULT_AREA, writer))
    return writer.entries


def _report(output: Path, entries: int, verdict: dict[str, object], as_json: bool) -> None:
    if as_json:
        print_json({"journal": str(output), "entries": entries, **verdict})
    else:
        print(printable(f"Saved {entries:,} entries in {output}."))
