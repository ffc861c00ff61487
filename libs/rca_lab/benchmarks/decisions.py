"""How long the safety logic takes to decide a request, on a network and on one ten times its size."""

import time
from statistics import median

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.object_controller.v1.object_controller_pb2 import ElementStatus, LifeSign
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_INTEGRITY
from rca_api.topology.v1.topology_pb2 import LIE_APPLIED, LIE_LEFT
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_lab.benchmarks import Measurement, NoFigure
from rca_runtime.registry import core_class
from rca_scenario.build import build
from rca_scenario.model.scenario import Scenario
from rca_topology import Extent, Span
from rca_topology.wire import write_spans
from rca_trackside.permission import End, Permission, RiskPath, write_permission

FEW, MANY = 20, 200
ENDS_MM = range(400_000, 1_900_001, 100_000)


def measure(*, small: bool) -> list[Measurement]:
    few, many = (1, 2) if small else (FEW, MANY)
    times_ms: dict[int, list[float]] = {few: [], many: []}
    configurations = {stations: _line(stations) for stations in times_ms}
    for stations in (few,) * 5 + (many,) + (few,) * 5:
        times_ms[stations] += _decision_times_ms(configurations[stations], stations)
    few_ms, many_ms = median(times_ms[few]), median(times_ms[many])
    method = (
        "Median CPU time of the core for a granted permission request, in hl3 mode, on a line of {} stations with a "
        "passing loop, a yard and a train each. Each permission is extended 100 m at a time to 1.8 km, over three "
        "points and with a risk path to a derailer."
    )
    return [
        Measurement(f"decision, {3 * few} points", few_ms, "ms", "under 1 ms", few_ms < 1, method.format(few)),
        Measurement(f"decision, {3 * many} points", many_ms, "ms", "under 1 ms", many_ms < 1, method.format(many)),
        Measurement("large to small", many_ms / few_ms, "times", "at most 2", many_ms <= 2 * few_ms, "Their ratio."),
    ]


def _line(stations: int) -> Configuration:
    nodes, edges, derailers, yards = [], [], [], []
    for n in range(stations):
        for name, start, end, length_m in (
            ("line", f"N{n}", f"A{n}", 600),
            ("main", f"A{n}", f"B{n}", 500),
            ("loop", f"A{n}", f"B{n}", 500),
            ("link", f"B{n}", f"Y{n}", 200),
            ("yard", f"Y{n}", f"S{n}", 300),
            ("onward", f"Y{n}", f"N{n + 1}", 1400),
        ):
            edges.append({"id": f"{name}{n}", "from": start, "to": end, "length_m": length_m})
        for node, toe, left, right in (
            ("A", "line", "main", "loop"),
            ("B", "link", "main", "loop"),
            ("Y", "onward", "link", "yard"),
        ):
            nodes.append({"id": f"{node}{n}", "toe": f"{toe}{n}", "left": f"{left}{n}", "right": f"{right}{n}"})
        derailers.append({"id": f"D{n}", "edge": f"yard{n}", "at_m": 100})
        yards.append({"id": f"yard{n}", "track": {"edge": f"yard{n}", "from_m": 110}})
    layout = {"nodes": nodes, "edges": edges, "derailers": derailers, "uncontrolled_areas": yards}
    return build(Scenario.model_validate({"format": "rca-scenario/1", "layout": layout})).configuration


def _decision_times_ms(configuration: Configuration, stations: int) -> list[float]:
    core, layout = core_class("safety-logic")(configuration), configuration.layout
    lengths = {edge.id: edge.length_mm for edge in layout.edges}
    paths = [
        Extent(Span(f"{name}{n}", 0, lengths[f"{name}{n}"]) for name in ("line", "main", "link", "onward"))
        for n in range(stations)
    ]
    update = status.TrackStatusUpdate()
    for vss in layout.vss:
        update.sections.add(section_id=vss.id, state=status.SECTION_STATE_FREE)
    for n, path in enumerate(paths):
        body = write_spans(path.part(100_000, 200_000))
        update.trains.add(train_id=f"T{n}", extent=body, kind=TRAIN_KIND_INTEGRITY, integer=True, connected=True)
    field: list[Message] = [ElementStatus(element_id=blades.id, lie=LIE_LEFT) for blades in layout.blades]
    field += [ElementStatus(element_id=derailer.id, lie=LIE_APPLIED) for derailer in layout.derailers]
    for entry in (LifeSign(), update, *field):
        core.handle(entry)
    times_ms = []
    for end_mm in ENDS_MM:
        for n, path in enumerate(paths):
            extent = path.part(100_000, end_mm)
            flank = RiskPath(f"Y{n}.right", [Span(f"yard{n}", 0, 100_000)], [End(pb.PROTECTION_DPS, f"D{n}")])
            speeds, modes = [(extent.length_mm, 20.0)], [(extent.length_mm, False)]
            permission = Permission(f"T{n}", extent, path.part(end_mm, end_mm + 25_000), speeds, modes, [flank])
            change = pb.CHANGE_CREATE if end_mm == ENDS_MM[0] else pb.CHANGE_EXTEND
            request = pb.SetPermissionRequest(
                request_id=f"{n}/{end_mm}", change=change, permission=write_permission(permission)
            )
            began = time.thread_time()
            *_, response = core.handle(request)
            times_ms.append((time.thread_time() - began) * 1000)
            if isinstance(response, pb.SetPermissionResponse) and response.reason:
                raise NoFigure(response.reason)
    return times_ms
