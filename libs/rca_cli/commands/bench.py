"""`rca bench`."""

from typing import Annotated

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, print_json, terminal


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME]...",
            help="Some of start, decisions, importing, scaling, sumo, reaction and saturation; all of those if absent. "
            "Or day, a whole day's run.",
        ),
    ] = None,
    small: Annotated[
        bool, typer.Option("--small", help="Tiny sizes, which show only that the benchmarks work.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Measure speed against its targets, and print the method and the machine.

    A missed target is a figure like any other. The exit status is 1 if a run that was to be timed has failed, or a
    benchmark that was asked for by name cannot run here.
    """
    from itertools import groupby
    from math import isfinite

    from rca_lab import benchmarks
    from rca_lab.benchmarks.machine import describe
    from rca_scenario.errors import InputError, suggestion

    for name in names or ():
        if name not in benchmarks.names():
            raise InputError(f"there is no benchmark {name!r}{suggestion(name, benchmarks.names())}")
    console = terminal(stderr=as_json)
    console.print(machine := describe(), soft_wrap=True)
    results, without_figure, failed = [], [], False
    for name in names or benchmarks.NAMES:
        console.print(f"\n{name}", style="bold")
        try:
            measured = benchmarks.measure(name, small=small)
        except benchmarks.NoFigure as error:
            console.print(f"  no figure: {error}", soft_wrap=True)
            without_figure.append({"benchmark": name, "reason": str(error)})
            failed = failed or bool(names) or not isinstance(error, benchmarks.Unavailable)
            continue
        for method, alike in groupby(measured, lambda found: found.method):
            for found in alike:
                value = found.value if isfinite(found.value) else None
                results.append({"benchmark": name, **found._asdict(), "value": value})
                figure = "none" if value is None else f"{value:.4g} {found.unit}"
                verdict = "" if found.met is None else f"  (target {found.target}: {'met' if found.met else 'MISSED'})"
                console.print(f"  {found.name}: {figure}{verdict}", soft_wrap=True)
            console.print(f"    {method}", style="dim", soft_wrap=True)
    if as_json:
        print_json({"machine": machine, "measurements": results, "without_figure": without_figure})
    if failed:
        raise typer.Exit(EXIT_FAILED)
