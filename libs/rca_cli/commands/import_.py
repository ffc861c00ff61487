"""`rca import`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from rca_cli.output import JsonOption, print_json, printable
from rca_scenario.errors import InputError


class Ttds(StrEnum):
    SOURCE = "source"
    DERIVED = "derived"
    POINTS = "points"


class OpenEnds(StrEnum):
    BORDER = "border"
    BUFFER_STOP = "buffer-stop"


def _metres(name: str, meaning: str, least: float = 1, most: float = 100_000) -> Any:
    return typer.Option(name, metavar="METRES", min=least, max=most, help=meaning)


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="A layout, with any timetables.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The scenario file to write.")],
    ttds: Annotated[
        Ttds, typer.Option(help="The source's TTDs if it has any; derived ones; or derived ones at points only.")
    ] = Ttds.SOURCE,
    ttd_length: Annotated[float | None, _metres("--ttd-length", "The longest derived TTD.", 20)] = None,
    vss_length: Annotated[float | None, _metres("--vss-length", "The longest derived VSS.", 5)] = None,
    fouling: Annotated[float | None, _metres("--fouling", "From a point to its fouling point.")] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="KMH", min=1, max=600, help="Line speed where the source has none.")
    ] = None,
    open_ends: Annotated[OpenEnds | None, typer.Option(help="What an end of track is if the source is silent.")] = None,
    railway: Annotated[
        list[str] | None, typer.Option(metavar="KIND", help="OpenStreetMap railways to take, such as rail,tram.")
    ] = None,
    platform_length: Annotated[float, _metres("--platform-length", "Of platforms given as a point.", 10)] = 250,
    train_length: Annotated[float, _metres("--train-length", "Of trains without rolling stock.", most=4095)] = 100,
    skip_unknown_stops: Annotated[
        bool, typer.Option("--skip-unknown-stops", help="Leave out a table's stops that the layout does not have.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Turn another tool's layout and timetable into a scenario, and say what was read, derived and left out.

    The format is detected: railML 2 and 3, OpenStreetMap (.osm, .osm.gz, .pbf, Overpass JSON, GeoJSON), RailJSON,
    CCS/TMS, an MTCT folder, and timetables as CSV or xlsx.
    """
    from rca_importers.importing import import_to_file
    from rca_importers.options import Options
    from rca_scenario.checks import summary

    if output.exists() and any(path.exists() and output.samefile(path) for path in paths):
        raise InputError(f"{output}: is one of the inputs; expected another file to write")
    defaults = {"ttd_length_m": ttd_length, "vss_length_m": vss_length, "fouling_m": fouling, "speed_kmh": speed}
    options = Options(
        defaults={key: value for key, value in defaults.items() if value is not None},
        ttds=ttds.value,
        open_ends=open_ends.value if open_ends else None,
        railways=tuple(kind.strip() for kinds in railway or () for kind in kinds.split(",")),
        platform_length_m=platform_length,
        train_length_m=train_length,
        skip_unknown_stops=skip_unknown_stops,
    )
    figures, account = import_to_file(paths, output, options)
    ledgers = {"read": account.read, "derived": account.derived, "left_out": account.left_out}
    if as_json:
        lists = {key: ledger.to_json() for key, ledger in ledgers.items()}
        print_json({"output": str(output), "formats": account.formats, **figures, **lists})
        return
    lines = [f"{name}: {kind}" for name, kind in account.formats.items()]
    for key, ledger in ledgers.items():
        lines += ["", key.replace("_", " ").capitalize(), *(ledger.lines() or ["        nothing"])]
    lines += ["", f"Wrote {output}: {summary(figures)}."]
    lines += [f"Next: rca check {output}, then rca run {output}{'' if figures['trains'] else ' --traffic 10'}"]
    print(printable("\n".join(lines)))
