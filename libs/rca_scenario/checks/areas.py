"""Checks on the borders between areas of control."""

from collections.abc import Iterator

from rca_core import Railway
from rca_core.run import Run
from rca_scenario.areas import with_areas
from rca_scenario.areas.distances import longest_train_mm, needed_reach_mm
from rca_scenario.checks.finding import Finding
from rca_scenario.model.scenario import Scenario
from rca_topology import Extent, Pose
from rca_topology.wire import read_pose

ANY_DISTANCE_MM = 2**62


def check_areas(scenario: Scenario, run: Run) -> Iterator[Finding]:
    """Raises a `Mistake` at a division that cannot work."""
    if not (partition := with_areas(scenario, run).partition):
        return
    railway = Railway(run.configuration)
    if partition.reach_mm < (needed_mm := needed_reach_mm(scenario, railway)):
        message = (
            f"a train of {longest_train_mm(scenario) / 1000:g} m may be out of reach before it has confirmed that it "
            f"left, which leaves unknown track at the border; expected {-(-needed_mm // 1000)} m or more (ENG-HO-1)"
        )
        yield Finding("handover-reach", ("handover", "reach_m"), message)
    if not railway.ttds and scenario.settings.track_status.propagation_m:
        message = "unknown track does not propagate over a border, and no TTD would find a vehicle that rolls over one"
        yield Finding("border-without-detection", ("handover", "cuts"), message)
    for index, cut in enumerate(partition.cuts) if scenario.settings.safety_logic.flank_protection else ():
        for side in (cut.one, cut.other):
            if yard := _yard_above(railway, read_pose(side.pose)):
                message = (
                    f"the track falls towards it from uncontrolled area {yard!r}, but a risk path ends at a border, so "
                    f"only area {side.area_id!r} locks protection against a vehicle from there"
                )
                yield Finding("border-below-yard", ("handover", "cuts", index), message)


def _yard_above(railway: Railway, start: Pose) -> str:
    """The nearest uncontrolled area beyond a place, if track that is no further away rises towards it."""
    rises = False
    for _, span in railway.network.reach(start, ANY_DISTANCE_MM) if railway.uncontrolled else ():
        rises |= any(gradient > 0 for _, _, gradient in railway.network.gradients_along(Extent([span])))
        if yards := railway.uncontrolled.touching([span]):
            return yards[0] if rises else ""
    return ""
