"""The whole system in-process, beside Eclipse SUMO on the same line and timetable."""

import os
import subprocess
from importlib import metadata
from itertools import accumulate
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from time import process_time

from lxml import etree

from rca_lab.benchmarks import Measurement, NoFigure, Unavailable, railways
from rca_lab.benchmarks.railways import HEADWAY_S, STAY_S, TICK_S, TRAIN_M, CommuterLine, checked_run

TARGET_RATIO = 30
REPEATS = 2
SAME_JOURNEY = 0.1
"""The two do the same work only if their trains' journeys take the same time, to within this share."""


def measure(*, small: bool) -> list[Measurement]:
    line = CommuterLine(5_000, 2) if small else CommuterLine(50_000, 2 * 3600 // HEADWAY_S)
    try:
        package = metadata.distribution("eclipse-sumo")
    except metadata.PackageNotFoundError:
        raise Unavailable("SUMO is not installed; get it with `pip install eclipse-sumo`, the extra `bench`") from None
    with TemporaryDirectory() as folder:
        sumo = Sumo(Path(str(package.locate_file("sumo"))), Path(folder), line)
        # SUMO's runs lie on both sides of ours, so that a machine's changing load touches both alike.
        times_s = [sumo.run_s() for _ in range(REPEATS)]
        began = process_time()
        result = checked_run(line.run())
        own_s = process_time() - began
        sumo_s = median(times_s + [sumo.run_s() for _ in range(REPEATS)])
        sumo_journey_s = sumo.journey_s()
    journey_s = mean((record.end_ms or 0) - record.train.departure_ms for record in result.trains) / 1000
    if abs(journey_s / sumo_journey_s - 1) > SAME_JOURNEY:
        raise NoFigure(f"a journey takes {journey_s:.0f} s here and {sumo_journey_s:.0f} s in SUMO")
    work = (
        f"{line.trains} trains of {TRAIN_M} m, {HEADWAY_S} s apart, on {line.length_m / 1000:g} km at "
        f"{railways.LINE_KMH} km/h with a {STAY_S} s stop every {railways.STATION_SPACING_M / 1000:g} km, in moving "
        f"block, at a step of {TICK_S} s"
    )
    return [
        Measurement(
            "RCA Rail",
            own_s,
            "s",
            "",
            None,
            f"Processor time of one run of {work}, with all seven services and the safety monitor. Every train "
            f"arrived, after {journey_s:.0f} s on average, with no violation.",
        ),
        Measurement(
            f"SUMO {package.version}",
            sumo_s,
            "s",
            "",
            None,
            f"Processor time for the same with --railsignal-moving-block, the median of {2 * REPEATS} runs. Every "
            f"train arrived, after {sumo_journey_s:.0f} s on average. It has no messages, locator or safety logic.",
        ),
        Measurement(
            "RCA Rail to SUMO",
            own_s / sumo_s,
            "times",
            f"at most {TARGET_RATIO}",
            own_s <= TARGET_RATIO * sumo_s,
            "Their ratio.",
        ),
    ]


class Sumo:
    """The line in SUMO's files: a rail signal at each node, and trains with constant rates and no dawdling."""

    def __init__(self, home: Path, folder: Path, line: CommuterLine) -> None:
        self._home, self._folder, self._line = home, folder, line
        speed_mps, last = railways.LINE_KMH / 3.6, len(line.edges_m)
        nodes, edges, routes = etree.Element("nodes"), etree.Element("edges"), etree.Element("routes")
        for n, x_m in enumerate(accumulate(line.edges_m, initial=0)):
            _add(nodes, "node", id=f"N{n}", x=x_m, y=0, type="rail_signal" if 0 < n < last else "dead_end")
        for n in range(last):
            _add(edges, "edge", id=f"e{n}", speed=speed_mps, allow="rail", **{"from": f"N{n}", "to": f"N{n + 1}"})
        rates = {"accel": railways.ACCELERATION_MPS2, "decel": railways.DECELERATION_MPS2, "sigma": 0, "speedDev": 0}
        _add(routes, "vType", id="fast", vClass="rail", length=TRAIN_M, maxSpeed=speed_mps, **rates)
        route = _add(routes, "route", id="line", edges=" ".join(f"e{n}" for n in range(last)))
        for n in range(last - 1):
            _add(route, "stop", lane=f"e{n}_0", endPos=railways.PLATFORM_END_M, duration=STAY_S)
        for n in range(line.trains):
            entry = {"depart": n * HEADWAY_S, "departPos": 0, "departSpeed": "max"}
            _add(routes, "vehicle", id=f"T{n}", type="fast", route="line", **entry)
        for root in (nodes, edges, routes):
            (folder / f"{root.tag}.xml").write_bytes(etree.tostring(root))
        self._call("netconvert", "--node-files=nodes.xml", "--edge-files=edges.xml", "--output-file=net.xml")

    def run_s(self) -> float:
        before = os.times()
        self._call(
            "sumo",
            "--net-file=net.xml",
            "--route-files=routes.xml",
            f"--step-length={TICK_S}",
            "--railsignal-moving-block",
            "--time-to-teleport=-1",
            "--no-step-log",
            "--tripinfo-output=trips.xml",
        )
        after = os.times()
        return after.children_user + after.children_system - before.children_user - before.children_system

    def journey_s(self) -> float:
        """The mean in the last run."""
        trips = etree.parse(self._folder / "trips.xml").findall("tripinfo")
        if len(trips) != self._line.trains:
            raise NoFigure(f"only {len(trips)} of {self._line.trains} trains arrived in SUMO")
        return mean(float(trip.attrib["duration"]) for trip in trips)

    def _call(self, program: str, *options: str) -> None:
        """The program itself: the package's own command would add the start of a Python to its time."""
        command = [str(self._home / "bin" / program), "--xml-validation=never", *options]
        variables = {**os.environ, "SUMO_HOME": str(self._home)}
        done = subprocess.run(command, cwd=self._folder, env=variables, capture_output=True, text=True, check=False)
        if done.returncode:
            raise NoFigure(f"{program} failed: {done.stderr.strip()}")


def _add(parent: etree._Element, tag: str, **attributes: object) -> etree._Element:
    return etree.SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
