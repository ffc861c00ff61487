"""`rca up`."""

from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from rca_cli.dispatching import ConsoleOption, new_console, show
from rca_cli.joining import BrokerOption, ExternalOption, TlsOption, use_tls
from rca_cli.output import EXIT_FAILED, JsonOption, ScenarioArgument, print_json, printable, terminal
from rca_cli.scenario_options import ModeOption, SeedOption, TrafficOption, prepare
from rca_scenario.errors import InputError

if TYPE_CHECKING:
    from google.protobuf.message import Message

    from rca_core.run import Observer, Run
    from rca_runtime.clock import Clock
    from rca_runtime.live import Addresses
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

    from rca_core.envelopes import AREA_SERVICES
    from rca_runtime.areas_live import LiveNetwork
    from rca_runtime.calls import parse_addresses
    from rca_runtime.live import LiveSystem
    from rca_runtime.waiting import first_of, run_until_signal
    from rca_scenario.load import example_names

    use_tls(tls)
    factor, running = _factor(speed), parse_addresses(external or [])
    options: dict[str, Any] = {"speed": factor, "listen": listen, "copies": copies, "metrics": True}

    def new_system(run: "Run", observe: Callable[["Message"], None]) -> LiveSystem | LiveNetwork:
        if run.areas:
            if not (shared := [service for service in running if service in AREA_SERVICES]):
                return LiveNetwork(run, observe, nats_url, area, running, **options)
            terminal(stderr=True).print(f"The network runs as one area of control, since its {shared[0]} is external.")
        return LiveSystem(run, observe, nats_url=nats_url, area=area, external=running, **options)

    shift = _Shift(*prepare(scenario, mode, seed, traffic), as_json)
    desk = new_console(console, example_names())
    failed = False

    async def play() -> None:
        nonlocal shift, failed
        async with desk.serving() as page:
            while True:
                session = show(desk, shift.given, shift.run, shift.judge)
                async with new_system(shift.run, partial(shift.observe, session)) as whole:
                    system = whole.system if isinstance(whole, LiveNetwork) else whole
                    async with session.attached(system):
                        _print_addresses(whole.addresses, page, stderr=as_json)
                        example = await first_of(shift.play(whole.play, system.clock), desk.chosen_example())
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

    async def play(self, play: Callable[..., Awaitable[None]], clock: "Clock") -> NoReturn:
        from rca_cli.summary import showing_progress

        if self.given.trains:
            with showing_progress(self.judge) as progress:
                await play(progress.finished)
            self._timetable_passed = self.judge.result().passed
            self._print_verdict()
        if clock.speed is None:  # In lockstep, an empty railway would fill the journal at full speed.
            clock.set_speed(1)
        while True:
            await play()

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
    lines |= {name: "" for name in addresses.metrics if _service(name) not in lines} | {"console": page}
    width = max(19, *(len(name) + 2 for name in lines))
    for name, address in lines.items():
        metrics = (f"http://{at}/metrics" for process, at in addresses.metrics.items() if _service(process) == name)
        console.print(printable(f"{name:<{width}}{'  '.join([address, *metrics]).strip()}"), soft_wrap=True)
    console.print("\nRunning. Ctrl-C stops it.")


def _service(process: str) -> str:
    return process.partition(" #")[0]
