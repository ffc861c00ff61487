"""`rca run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rca_cli.dispatching import ConsoleOption, new_console, show
from rca_cli.joining import AreaOption, BrokerOption, ExternalOption, Joining
from rca_cli.output import EXIT_FAILED, JsonOption, ScenarioArgument, print_json, printable, terminal
from rca_cli.scenario_options import DispatcherOption, ModeOption, SeedOption, TrafficOption, prepare

if TYPE_CHECKING:
    from rca_core.run import Observer, Run
    from rca_lab.judge import Judge
    from rca_scenario.model.scenario import Scenario


def command(
    scenario: ScenarioArgument,
    live: Annotated[
        bool, typer.Option("--live", help="One process a service, over gRPC and NATS, with the console.")
    ] = False,
    mode: ModeOption = None,
    seed: SeedOption = None,
    traffic: TrafficOption = None,
    dispatcher: DispatcherOption = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write the run as one page that needs nothing beside it.")
    ] = None,
    console: ConsoleOption = None,
    external: ExternalOption = None,
    nats_url: BrokerOption = None,
    area: AreaOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a scenario, and report each train's delay and the safety monitor's verdict."""
    from rca_cli.summary import print_summary, showing_progress
    from rca_lab.judge import Judge
    from rca_lab.report import Recorder, check_destination, write_report
    from rca_runtime.areas_in_process import run_areas_in_process
    from rca_scenario.errors import InputError

    joining = Joining(external, nats_url, area).check(live=live)
    if report:
        check_destination(report)
    given, run = prepare(scenario, mode, seed, traffic, dispatcher)
    if not given.trains:
        raise InputError(f"{scenario}: has no trains; give it a timetable, or let --traffic 10 invent one")
    judge = Judge(run)
    recorders = [Recorder(run.configuration, judge.monitor.violations)] if report else []
    if live:
        _run_live(given, run, judge, console, joining, *recorders)
    else:
        with showing_progress(judge, *recorders) as observer:
            run_areas_in_process(run, observer)
    result = judge.result()
    if as_json:
        print_json({**result.as_json(), "mode": given.settings.mode, "seed": given.settings.seed})
    else:
        print_summary(result, given.settings.mode)
    if report:
        write_report(report, recorders[0], result)
        terminal(stderr=as_json).print(printable(f"Report: {report}"), soft_wrap=True)
    if not result.passed:
        raise typer.Exit(EXIT_FAILED)


def _run_live(
    given: "Scenario", run: "Run", judge: "Judge", listen: str | None, joining: Joining, *others: "Observer"
) -> None:
    from rca_cli.summary import showing_progress
    from rca_runtime.areas_live import LiveNetwork
    from rca_runtime.calls import parse_addresses
    from rca_runtime.waiting import run_until_signal

    console = new_console(listen)
    session = show(console, given, run, judge)

    async def play() -> None:
        async with console.serving() as address:
            terminal(stderr=True).print(f"Console: {address}", soft_wrap=True)
            with showing_progress(judge, session, *others) as observer:
                if not run.areas:
                    async with joining.system(run, observer) as system, session.attached(system):
                        await system.play(observer.finished)
                    return
                external = parse_addresses(joining.external or [])
                network = LiveNetwork(run, observer.observe, joining.nats_url, joining.area, external)
                async with network, session.attached(network.system):
                    await network.play(observer.finished)

    run_until_signal(play())
