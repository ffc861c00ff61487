"""How long a large railML network takes to import and load, and how that grows with its size."""

import gc
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from time import process_time

from rca_importers.importing import import_to_file
from rca_importers.options import Options
from rca_lab.benchmarks import Measurement
from rca_scenario.build import build
from rca_scenario.load import load

POINTS = 420
FACTOR = 10
TARGET_S = 5
TARGET_RATIO = 12
REPEATS = 2
STATION_SPACING_M = 2000


def measure(*, small: bool) -> list[Measurement]:
    points = 4 if small else POINTS
    # The small runs lie on both sides of the large one, so that a machine's changing load touches both alike.
    before = [_seconds(points) for _ in range(REPEATS)]
    large_s = _seconds(points * FACTOR)
    small_s = mean(before + [_seconds(points) for _ in range(REPEATS)])
    method = (
        "A generated railML 2 line with passing loops and axle counters is imported to YAML, "
        f"which is then loaded and built. Processor time, the mean of {2 * REPEATS} runs for the small one."
    )
    return [
        Measurement(
            f"import and load {points} points", small_s, "s", f"under {TARGET_S} s", small_s < TARGET_S, method
        ),
        Measurement(f"import and load {points * FACTOR} points", large_s, "s", "", None, method),
        Measurement(
            f"import and load, {FACTOR} times the size",
            large_s / small_s,
            "times as long",
            f"at most about {TARGET_RATIO}",
            large_s / small_s <= TARGET_RATIO,
            "Their ratio.",
        ),
    ]


def _seconds(points: int) -> float:
    with TemporaryDirectory() as folder:
        source, scenario = Path(folder, "network.railml"), Path(folder, "network.yaml")
        source.write_text(railml_network(points), encoding="utf-8")
        gc.collect()
        started = process_time()
        import_to_file([source], scenario, Options())
        build(load(str(scenario)).scenario)
        return process_time() - started


def railml_network(points: int) -> str:
    """A line of stations, each with two loops and so four points."""
    stations = points // 4
    tracks = "\n".join(track for station in range(stations) for track in _station(station, stations))
    return f'<railml version="2.2"><infrastructure id="i"><tracks>\n{tracks}\n</tracks></infrastructure></railml>\n'


def _station(number: int, stations: int) -> Iterator[str]:
    def connection(own: str, other: str, attributes: str = "") -> str:
        return f'<connection id="{own}" ref="{other}" {attributes}/>'

    def track(name: str, length: int, begin: str, end: str, switches: str, detectors: list[int]) -> str:
        counters = "".join(f'<trainDetector id="{name}d{at}" pos="{at}"/>' for at in detectors)
        return (
            f'<track id="{name}"><trackTopology><trackBegin pos="0">{begin}</trackBegin>'
            f'<trackEnd pos="{length}">{end}</trackEnd><connections>{switches}</connections></trackTopology>'
            '<trackElements><speedChanges><speedChange pos="0" dir="up" vMax="120"/></speedChanges></trackElements>'
            f"<ocsElements><trainDetectionElements>{counters}</trainDetectionElements></ocsElements></track>"
        )

    switches = ""
    for course, out_m, in_m in (("left", 700, 1300), ("right", 800, 1200)):
        loop = f"s{number}{course}"
        for way, at in (("outgoing", out_m), ("incoming", in_m)):
            branch = connection(f"{loop}{way}", f"{loop}{way}.end", f'orientation="{way}" course="{course}"')
            switches += f'<switch id="w{loop}{way}" pos="{at}">{branch}</switch>'
        begin, end = (connection(f"{loop}{way}.end", f"{loop}{way}") for way in ("outgoing", "incoming"))
        yield track(loop, in_m - out_m, begin, end, "", [50, in_m - out_m - 50])
    begin = connection(f"b{number}", f"e{number - 1}") if number else '<openEnd id="west"/>'
    end = connection(f"e{number}", f"b{number + 1}") if number < stations - 1 else '<openEnd id="east"/>'
    yield track(f"s{number}", STATION_SPACING_M, begin, end, switches, [690, 850, 1150, 1310])
