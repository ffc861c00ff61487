"""`rca up`."""

from typing import TYPE_CHECKING, Annotated

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, ScenarioArgument, print_json, terminal
from rca_cli.scenario_options import ModeOption, SeedOption, TrafficOption, prepare
from rca_scenario.errors import InputError

if TYPE_CHECKING:
    from rca_runtime.live import Addresses

LOCKSTEP = "lockstep"


def command(
    scenario: ScenarioArgument = "demo",
    speed: Annotated[
        str,
        typer.Option(
            metavar="FACTOR", envvar="RCA_SPEED", help=f"Simulated seconds a second, or {LOCKSTEP} for no waiting."
        ),
    ] = "1",
    mode: ModeOption = None,
    seed: SeedOption = None,
    traffic: TrafficOption = None,
    nats_url: Annotated[
        str | None,
        typer.Option(
            "--nats-url", metavar="URL", envvar="RCA_NATS_URL", help="A broker, in place of the embedded one."
        ),
    ] = None,
    area: Annotated[str, typer.Option(metavar="NAME", envvar="RCA_AREA", help="The area of control.")] = "main",
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", envvar="RCA_LISTEN", help="Where the clock answers gRPC.")
    ] = "127.0.0.1:0",
    external: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SERVICE=HOST:PORT", envvar="RCA_EXTERNAL", help="A service that is already running on the broker."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Run the live system until it is stopped.

    It prints its addresses, and the verdict once the timetable is over or it is stopped. Trains that are still under
    way when it is stopped are no failure. With --json, the verdict comes when it is stopped.
    """
    from contextlib import suppress

    from rca_cli.summary import print_summary, showing_progress
    from rca_lab.judge import Judge
    from rca_runtime.calls import parse_addresses
    from rca_runtime.live import LiveSystem
    from rca_runtime.waiting import run_until_signal

    factor, running = _factor(speed), parse_addresses(external or [])
    given, run = prepare(scenario, mode, seed, traffic)
    judge = Judge(run)
    system = LiveSystem(run, judge.observe, speed=factor, nats_url=nats_url, area=area, listen=listen, external=running)
    over = False

    def print_verdict() -> None:
        if not as_json:
            print_summary(judge.result(), given.settings.mode)

    async def play() -> None:
        nonlocal over
        async with system:
            _print_addresses(system.addresses, stderr=as_json)
            if given.trains:
                with showing_progress(judge) as progress:
                    await system.play(progress.finished)
                over = True
                print_verdict()
            if system.clock.speed is None:  # In lockstep, an empty railway would fill the journal at full speed.
                system.clock.set_speed(1)
            await system.play()

    with suppress(KeyboardInterrupt, SystemExit):
        run_until_signal(play())
    result = judge.result()
    if as_json:
        print_json({**result.as_json(), "mode": given.settings.mode, "seed": given.settings.seed})
    if not over or not result.passed:
        print_verdict()
    if result.violations or (over and not result.passed):
        raise typer.Exit(EXIT_FAILED)


def _factor(speed: str) -> float | None:
    if speed.strip().lower() == LOCKSTEP:
        return None
    try:
        return float(speed)
    except ValueError:
        raise InputError(f"the speed is {speed!r}; expected a factor above 0, such as 2.5, or {LOCKSTEP}") from None


def _print_addresses(addresses: "Addresses", stderr: bool) -> None:
    console = terminal(stderr=stderr)
    lines = {"broker": addresses.broker, "area": addresses.area, "clock": addresses.clock, **addresses.services}
    for name, address in lines.items():
        console.print(f"{name:<19}{address}", soft_wrap=True)
    console.print("\nRunning. Ctrl-C stops it.")
