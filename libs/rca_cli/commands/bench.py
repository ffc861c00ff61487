"""`rca bench`."""

from typing import Annotated

import typer

from rca_cli.output import JsonOption, print_json, terminal


def command(
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME]...", help="The benchmarks to run.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Measure speed against its targets, and print the method and the machine."""
    import os
    import platform

    from rca_lab import benchmarks
    from rca_scenario.errors import InputError, suggestion

    for name in names or ():
        if name not in benchmarks.names():
            raise InputError(f"there is no benchmark {name!r}{suggestion(name, benchmarks.names())}")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    console = terminal(stderr=as_json)
    console.print(machine)
    results = []
    for name in names or benchmarks.names():
        console.print(f"\n{name}", style="bold")
        for found in benchmarks.measure(name):
            results.append({"benchmark": name, **found._asdict()})
            verdict = "" if found.met is None else f"  (target {found.target}: {'met' if found.met else 'MISSED'})"
            console.print(f"  {found.name}: {found.value:.4g} {found.unit}{verdict}", soft_wrap=True)
            console.print(f"    {found.method}", style="dim", soft_wrap=True)
    if as_json:
        print_json({"machine": machine, "measurements": results})
