"""`rca capacity`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, ScenarioArgument, print_json, printable, terminal
from rca_cli.scenario_options import Mode, SeedOption, TrafficOption, prepare

if TYPE_CHECKING:
    from rca_lab.capacity.headway import Headway

SWEEP_M = (25.0, 50.0, 100.0, 200.0, 400.0)


class Locator(StrEnum):
    FUSED = "fused"
    CLASSIC = "classic"


def command(
    scenario: ScenarioArgument,
    train: Annotated[str | None, typer.Option(metavar="ID", help="The train to study; the first if absent.")] = None,
    mode: Annotated[list[Mode] | None, typer.Option(help="Only this mode. Repeatable.")] = None,
    vss_length: Annotated[
        list[float] | None, typer.Option(min=5, metavar="METRES", help="In place of the layout's VSS. Repeatable.")
    ] = None,
    locator: Annotated[list[Locator] | None, typer.Option(help="In place of the train's own. Repeatable.")] = None,
    buffer: Annotated[float, typer.Option(min=0, metavar="SECONDS", help="Added for trains an hour.")] = 15,
    confirm: Annotated[bool, typer.Option(help="Run trains at each headway through the whole system.")] = True,
    report: Annotated[
        Path | None, typer.Option(metavar="F.html", help="Draw the blocking times, and headway against VSS length.")
    ] = None,
    seed: SeedOption = None,
    traffic: TrafficOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the minimum headway of a train and its stopping pattern in each mode."""
    from rca_lab.capacity.drawing import page
    from rca_lab.capacity.headway import StudyFailed, Variant, pattern, study
    from rca_scenario.files import replace_file

    given, _ = prepare(scenario, None, seed, traffic)
    one_train, log = pattern(given, train), terminal(stderr=True)
    modes: list[Any] = [
        each.value for each in mode or (Mode if given.layout.defaults.train_detection else [Mode.MOVING_BLOCK])
    ]
    locators: list[Any] = [each.value for each in locator or ()] or [None]
    lengths: list[float | None] = [*vss_length] if vss_length else [None]
    variants = [
        Variant(m, length, each) for m in modes for each in locators for length in (lengths if m == "hl3" else [None])
    ]
    sweep = [Variant("hl3", length, each) for each in locators for length in SWEEP_M] if "hl3" in modes else []
    studies = []
    try:
        for variant in dict.fromkeys([*variants, *(sweep if report and not vss_length else ())]):
            log.print(f"studying {variant}")
            studies.append(study(one_train, variant, confirm=confirm and variant in variants))
    except StudyFailed as failure:
        log.print(printable(f"The study failed: {failure}"), soft_wrap=True)
        raise typer.Exit(EXIT_FAILED) from None
    if report:
        replace_file(report, page(f"Capacity of {given.name} for {one_train.trains[0].id}", studies, buffer))
    studies = [found for found in studies if found.variant in variants]
    if as_json:
        first = {found.variant.mode: found.as_json(buffer) for found in reversed(studies)}
        results = {"modes": dict(reversed(first.items())), "variants": [found.as_json(buffer) for found in studies]}
        print_json({"train": one_train.trains[0].id, "buffer_s": buffer, **results})
    else:
        _print(studies, buffer)
    if confirm and any(found.confirmed_s is None for found in studies):
        raise typer.Exit(EXIT_FAILED)


def _print(studies: "list[Headway]", buffer_s: float) -> None:
    from rich.table import Table

    from rca_lab.capacity.drawing import table_rows
    from rca_lab.capacity.headway import CONFIRMING_TRAINS

    console = terminal()
    heading, *rows = table_rows(studies, buffer_s)
    table = Table(box=None, pad_edge=False)
    for title in heading:
        table.add_column(title, justify="right" if title else "left")
    for row in rows:
        table.add_row(*row, style="bold" if row in rows[-2:] else None)
    console.print(table)
    console.print()
    for found in studies:
        trial = "Not run at this headway."
        if found.lost_s is not None:
            verdict = "Confirmed" if found.confirmed_s else "NOT confirmed"
            trial = f"{verdict}: of {CONFIRMING_TRAINS} trains, none lost more than {found.lost_s:g} s."
        console.print(printable(f"{found.variant}: limited by {found.place}. {trial}"), soft_wrap=True)
