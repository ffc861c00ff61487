"""`rca up`."""

from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from rca_cli.dispatching import ConsoleOption, new_console, show
from rca_cli.joining import BrokerOption, ExternalOption, TlsOption, use_tls
from rca_cli.output import EXIT_FAILED, JsonOption, ScenarioArgument, print_json, terminal
from rca_cli.scenario_options import ModeOption, SeedOption, TrafficOption, prepare
from rca_scenario.errors import InputError

if TYPE_CHECKING:
    from google.protobuf.message import Message

    from rca_core.run import Observer, Run
    from rca_runtime.live import Addresses, LiveSystem
    from rca_scenario.model.scenario import Scenario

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
    nats_url: BrokerOption = None,
    area: Annotated[str, typer.Option(metavar="NAME", envvar="RCA_AREA", help="The area of control.")] = "main",
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", envvar="RCA_LISTEN", help="Where the clock answers gRPC.")
    ] = "127.0.0.1:0",
    external: ExternalOption = None,
    console: ConsoleOption = None,
    copies: Annotated[
        int, typer.Option(metavar="N", min=1, max=3, envvar="RCA_COPIES", help="How many of each service to run.")
    ] = 1,
    tls: TlsOption = False,
    as_json: JsonOption = False,
) -> None:
    """Run the live system and its console until it is stopped.

    It prints its addresses, and the verdict once the timetable is over or it is stopped. Trains that are still under
    way when it is stopped are no failure. With --json, the verdict comes when it is stopped, and is that of the
    last scenario that the console loaded.
    """
    from contextlib import suppress
    from functools import partial

    from rca_runtime.calls import parse_addresses
    from rca_runtime.live import LiveSystem
    from rca_runtime.waiting import first_of, run_until_signal
    from rca_scenario.load import example_names

    use_tls(tls)
    factor, running = _factor(speed), parse_addresses(external or [])
    new_system = partial(
        LiveSystem,
        speed=factor,
        nats_url=nats_url,
        area=area,
        listen=listen,
        external=running,
        copies=copies,
        metrics=True,
    )
    shift = _Shift(*prepare(scenario, mode, seed, traffic), as_json)
    desk = new_console(console, example_names())
    failed = False

    async def play() -> None:
        nonlocal shift, failed
        async with desk.serving() as page:
            while True:
                session = show(desk, shift.given, shift.run, shift.judge)
                async with new_system(shift.run, partial(shift.observe, session)) as system, session.attached(system):
                    _print_addresses(system.addresses, page, stderr=as_json)
                    example = await first_of(shift.play(system), desk.chosen_example())
                failed |= shift.end()
                shift = _Shift(*prepare(example, None, None, None), as_json)

    with suppress(KeyboardInterrupt, SystemExit):
        run_until_signal(play())
    if as_json:
        settings = shift.given.settings
        print_json({**shift.judge.result().as_json(), "mode": settings.mode, "seed": settings.seed})
    if shift.end() or failed:
        raise typer.Exit(EXIT_FAILED)


class _Shift:
    """One scenario, until the system is stopped or the console loads another."""

    def __init__(self, given: "Scenario", run: "Run", quiet: bool) -> None:
        from rca_lab.judge import Judge

        self.given, self.run, self.judge = given, run, Judge(run)
        self._quiet = quiet
        self._timetable_passed: bool | None = None

    def observe(self, session: "Observer", entry: "Message") -> None:
        self.judge.observe(entry)
        session.observe(entry)

    async def play(self, system: "LiveSystem") -> NoReturn:
        from rca_cli.summary import showing_progress

        if self.given.trains:
            with showing_progress(self.judge) as progress:
                await system.play(progress.finished)
            self._timetable_passed = self.judge.result().passed
            self._print_verdict()
        if system.clock.speed is None:  # In lockstep, an empty railway would fill the journal at full speed.
            system.clock.set_speed(1)
        while True:
            await system.play()

    def end(self) -> bool:
        """Prints the verdict unless it has nothing new to say, and tells whether the railway failed."""
        result = self.judge.result()
        if self._timetable_passed is None or not result.passed:
            self._print_verdict()
        return bool(result.violations) or self._timetable_passed is False

    def _print_verdict(self) -> None:
        from rca_cli.summary import print_summary

        if not self._quiet:
            print_summary(self.judge.result(), self.given.settings.mode)


def _factor(speed: str) -> float | None:
    if speed.strip().lower() == LOCKSTEP:
        return None
    try:
        return float(speed)
    except ValueError:
        raise InputError(f"the speed is {speed!r}; expected a factor above 0, such as 2.5, or {LOCKSTEP}") from None


def _print_addresses(addresses: "Addresses", page: str, stderr: bool) -> None:
    console = terminal(stderr=stderr)
    lines = {"broker": addresses.broker, "area": addresses.area, "clock": addresses.clock, **addresses.services}
    for name, address in (lines | {"console": page}).items():
        copies = (at for process, at in addresses.metrics.items() if process.partition(" ")[0] == name)
        metrics = "".join(f"  http://{at}/metrics" for at in copies)
        console.print(f"{name:<19}{address}{metrics}", soft_wrap=True)
    console.print("\nRunning. Ctrl-C stops it.")
