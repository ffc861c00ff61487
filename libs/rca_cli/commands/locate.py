"""`rca locate`."""

from math import isnan
from pathlib import Path
from typing import Annotated, Any

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, print_json, printable
from rca_scenario.errors import InputError


def command(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A GNSS log: CSV, NMEA or GPX.")],
    rail_map: Annotated[
        str, typer.Option("--map", metavar="FILE", help="A GeoJSON network, or a scenario with geometry and an origin.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the place of every fix as CSV.")
    ] = None,
    accuracy_m: Annotated[
        float | None,
        typer.Option(
            "--accuracy", metavar="METRES", min=0.5, max=30, help="How far from the track a good fix may lie."
        ),
    ] = None,
    interval_s: Annotated[
        float | None,
        typer.Option(
            "--interval", metavar="SECONDS", min=0.001, max=3600, help="The time between fixes, if the log has none."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Run the vehicle locator on a recorded GNSS log, and find the path that the train took."""
    from rca_lab.locate.logs import read_log
    from rca_lab.locate.maps import read_map
    from rca_lab.locate.replay import locate
    from rca_lab.locate.report import summary, write_table

    if isnan((accuracy_m or 0) + (interval_s or 0)):
        raise InputError("--accuracy and --interval: expected a number")
    recorded, track = read_log(log, interval_s), read_map(rail_map)
    if output and output.exists() and any(given.exists() and output.samefile(given) for given in (log, Path(rail_map))):
        raise InputError(f"{output}: is one of the inputs; expected another file for the output")
    result = locate(recorded, track, accuracy_m)
    if output:
        write_table(output, recorded, result)
    figures = summary(recorded, result)
    if as_json:
        print_json(figures)
    else:
        print(printable("\n".join(_lines(figures))))
    if not result.located:
        first = recorded.records[0]
        typer.echo(
            f"No fix lies on the map's track. The log begins at latitude {first.latitude:.4f}, longitude "
            f"{first.longitude:.4f}; the map lies around {track.project.origin[1]:.4f}, {track.project.origin[0]:.4f}.",
            err=True,
        )
        raise typer.Exit(EXIT_FAILED)


def _lines(figures: dict[str, Any]) -> list[str]:
    lines = [f"Located {figures['located']} of {figures['fixes']} fixes, over {figures['duration_s']:g} s."]
    if figures["used"]:
        lines.append(
            f"Used {figures['used']}; half of them lie within {figures['median_off_track_m']:g} m of the estimate."
        )
    if figures["skipped"]:
        lines.append(f"Skipped {figures['skipped']} entries that are damaged or hold no position.")
    lines += [f"Not located from {gap['from_s']:g} s to {gap['to_s']:g} s." for gap in figures["gaps"]]
    if figures["path"]:
        lines.append("Path:")
    for edge in figures["path"]:
        notes = [note for note, key in (("reverses", "reversals"), ("inferred", "inferred")) if edge in figures[key]]
        lines.append(f"  {edge}" + (f"  ({', '.join(notes)})" if notes else ""))
    return lines
