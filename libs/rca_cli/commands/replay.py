"""`rca replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rca_cli import joining
from rca_cli.output import EXIT_FAILED, JsonOption, print_json, printable, terminal
from rca_scenario.errors import InputError

if TYPE_CHECKING:
    from rca_lab.recording.replay import Replayed

LONGEST_SHOWN = 300


def command(
    journal: Annotated[Path, typer.Argument(metavar="JOURNAL", help="A file that `rca record` wrote.")],
    service: Annotated[
        str | None, typer.Option("--service", metavar="SERVICE", help="The service to feed; else each in turn.")
    ] = None,
    target: joining.TargetOption = None,
    start: joining.StartOption = None,
    nats_url: joining.BrokerOption = None,
    area: joining.AreaOption = None,
    listen: joining.ListenOption = None,
    timeout: joining.TimeoutOption = 5,
    as_json: JsonOption = False,
) -> None:
    """Feed a recorded run to a service, and show the first output that differs from the recording."""
    from rca_api.subjects import SERVICES
    from rca_lab.recording.file import Recording
    from rca_lab.recording.replay import Replay
    from rca_lab.rig.in_process import CoreTarget
    from rca_lab.rig.placement import Placement, on_the_rig
    from rca_runtime.calls import check_service
    from rca_runtime.registry import core_class
    from rca_runtime.waiting import run_until_signal

    placement = Placement(target, start, nats_url, area, listen, timeout)
    if service is None and not placement.is_built_in:
        raise InputError("which service is it? Expected --service beside --target or --start")
    services = SERVICES if service is None else [check_service(service)]
    recording = Recording(journal)
    results: list[Replayed] = []

    async def replay() -> None:
        for name in services:
            if placement.is_built_in:
                results.append(await Replay(name, recording, CoreTarget(core_class(name))).run())
            else:
                async with on_the_rig(name, placement) as remote:
                    results.append(await Replay(name, recording, remote).run())
            if not as_json:
                _print(results[-1], journal)

    run_until_signal(replay())
    identical = not any(result.difference or result.error for result in results)
    if as_json:
        print_json(
            {
                "scenario": recording.configuration.name,
                "entries": recording.entries,
                "identical": identical,
                "services": [result.as_json() for result in results],
            }
        )
    if not identical:
        raise typer.Exit(EXIT_FAILED)


def _print(result: "Replayed", journal: Path) -> None:
    console, difference = terminal(), result.difference
    headline = f"{result.service:<19}{result.matched:,} outputs as recorded"
    if difference:
        headline += f", and the next differs, at {difference.time_s:g} s"
    elif result.error:
        headline += f"; {result.error}"
    console.print(printable(headline), style="bold red" if difference or result.error else "green", soft_wrap=True)
    if difference:
        rows = {
            "place": [f"{journal}:{difference.line}"] if difference.line else [],
            "after": difference.inputs,
            "recorded": [difference.recorded or "nothing"],
            "replayed": [difference.replayed or "nothing"],
            "differs": difference.fields,
        }
        for label, lines in rows.items():
            for index, line in enumerate(lines):
                shown = line if len(line) <= LONGEST_SHOWN else f"{line[:LONGEST_SHOWN]} ..."
                console.print(printable(f"  {'' if index else label:<10}{shown}"), soft_wrap=True)
