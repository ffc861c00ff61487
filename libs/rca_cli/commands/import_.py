"""`rca import`."""

from pathlib import Path
from typing import Annotated

import typer

from rca_cli.output import printable


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The scenario file to write.")],
) -> None:
    """Turn another tool's layout and timetable into a scenario. The format is detected."""
    from rca_importers.importing import import_files
    from rca_importers.options import Options
    from rca_scenario.write import write_scenario

    scenario, account = import_files(paths, Options())
    write_scenario(scenario, output)
    for title, ledger in (("Read", account.read), ("Derived", account.derived), ("Left out", account.left_out)):
        print(printable("\n".join([title, *ledger.lines()])))
