"""`rca gateway`."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rca_cli.gateway_options import PointOption, TrainOption, TtdOption, WiretapOption, load_gateways, opened_wiretap
from rca_cli.output import EXIT_FAILED, JsonOption, ScenarioArgument, print_json, printable, terminal
from rca_cli.scenario_options import ModeOption, SeedOption, TrafficOption, prepare
from rca_scenario.errors import InputError

if TYPE_CHECKING:
    from google.protobuf.message import Message


def command(
    scenario: ScenarioArgument,
    point: PointOption = None,
    ttd: TtdOption = None,
    train: TrainOption = None,
    speed: Annotated[
        float | None,
        typer.Option(metavar="FACTOR", help="Simulated seconds a second. With outside equipment it is 1 by default."),
    ] = None,
    no_trains: Annotated[
        bool, typer.Option("--no-trains", help="Leave the timetable out, and run until stopped.")
    ] = False,
    wiretap: WiretapOption = None,
    mode: ModeOption = None,
    seed: SeedOption = None,
    traffic: TrafficOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a scenario with points and sections behind EULYNX, or trains behind ETCS radio.

    With listen= or connect=, outside equipment is at the far end, and the clock starts once it is there. Otherwise
    the far end is reference equipment, on a loopback socket. Ctrl-C ends the run with its verdict.

    \b
    rca gateway demo --point P1 --ttd T-P1 --train RB1
    rca gateway demo --point P1,name=99W1,listen=127.0.0.1:50051
    """
    import signal
    from contextlib import suppress

    from rca_cli.summary import print_summary, showing_progress
    from rca_lab.judge import Judge
    from rca_runtime.clock import check_speed
    from rca_runtime.in_process import run_in_process
    from rca_runtime.registry import all_cores

    gateways = load_gateways(point, ttd, train)
    given, run = prepare(scenario, mode, seed, traffic)
    if no_trains and train:
        raise InputError("--no-trains leaves out the train that --train names; expected one or the other")
    if no_trains:
        run.configuration.ClearField("trains")
    elif not given.trains:
        raise InputError(f"{scenario}: has no trains; let --traffic 10 invent some, or run it with --no-trains")
    gateways.check(run.configuration)
    speed = check_speed(speed) or (1 if gateways.has_outside or no_trains else None)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    judge, over = Judge(run), False
    with gateways, opened_wiretap(wiretap) as tap, suppress(KeyboardInterrupt):
        cores = all_cores() | gateways.connect_reference(tap)
        gateways.connect_outside()
        if gateways.has_outside:
            typer.echo("The clock starts once all are connected. Ctrl-C stops it.", err=True)
            gateways.wait_for_outside()
        with showing_progress(judge) as progress:
            finished = (lambda: False) if no_trains else progress.finished
            tick_s = run.configuration.settings.tick_ms / 1000 / speed if speed else 0
            run_in_process(run, _Paced(progress.observe, finished, tick_s), cores)
        over = True
    result, links = judge.result(), gateways.summary()
    if as_json:
        print_json({**result.as_json(), "mode": given.settings.mode, "seed": given.settings.seed, "links": links})
    else:
        print_summary(result, given.settings.mode)
        _print_links(links)
    if result.violations or (over and not result.passed) or any(link["fault_count"] for link in links):
        raise typer.Exit(EXIT_FAILED)


class _Paced:
    """An observer that lets a tick pass in no less than a given time of the wall clock."""

    def __init__(self, observe: "Callable[[Message], None]", finished: Callable[[], bool], tick_s: float) -> None:
        self._observe, self._finished, self._tick_s = observe, finished, tick_s
        self._due_s = time.monotonic()

    def observe(self, entry: "Message") -> None:
        self._observe(entry)

    def finished(self) -> bool:
        if self._tick_s:
            now_s = time.monotonic()
            self._due_s = max(self._due_s + self._tick_s, now_s)
            time.sleep(min(self._due_s - now_s, 3600))
        return self._finished()


def _print_links(links: list[dict[str, Any]]) -> None:
    console = terminal()
    console.print()
    for link in links:
        count = link["fault_count"]
        faults = f"{count} fault{'s' * (count > 1)}" if count else "no fault"
        traffic = f"{link['sent']} sent to and {link['received']} received from {link['far_end']} equipment"
        console.print(
            printable(f"{link['link']}: {traffic}, {faults}."), style="red" if count else None, soft_wrap=True
        )
        for fault in link["faults"]:
            console.print(printable(f"  {fault}"), soft_wrap=True)
