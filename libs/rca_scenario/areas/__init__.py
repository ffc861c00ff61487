"""Divides a scenario's network into its areas of control."""

from dataclasses import replace

from rca_api.handover.v1 import handover_pb2 as pb
from rca_core import Railway
from rca_core.run import Run
from rca_scenario.areas.cuts import read_cuts
from rca_scenario.areas.distances import approach_mm, reach_mm, require_room_to_return
from rca_scenario.areas.layouts import area_configuration
from rca_scenario.areas.territory import divide_track
from rca_scenario.errors import Mistake
from rca_scenario.model.areas import Outage
from rca_scenario.model.fields import ms
from rca_scenario.model.scenario import Scenario

__all__ = ["with_areas"]


def with_areas(scenario: Scenario, run: Run) -> Run:
    """The scenario's run with its areas, if it has any. Raises a `Mistake` at a division that cannot work."""
    if not scenario.areas and not scenario.handover:
        return run
    if len(scenario.areas) < 2:
        raise Mistake(("areas",), "expected two or more areas of control, or neither `areas` nor `handover`")
    if not scenario.handover:
        raise Mistake(("areas",), "expected `handover` too, with the `cuts` at which these areas meet")
    railway = Railway(run.configuration)
    partition = pb.Partition(approach_mm=approach_mm(scenario, railway), reach_mm=reach_mm(scenario, railway))
    divide_track(partition, scenario.areas, read_cuts(scenario.handover.cuts, railway), railway)
    require_room_to_return(scenario, partition, railway)
    for given, area in zip(scenario.areas, partition.areas, strict=True):
        area.outages.extend(map(_outage, given.outages))
    areas = {area.id: area_configuration(run.configuration, partition, area) for area in partition.areas}
    return replace(run, areas=areas, partition=partition)


def _outage(given: Outage) -> pb.Outage:
    end_ms = None if given.duration_s is None else ms((given.at or 0) + given.duration_s)
    return pb.Outage(start_ms=None if given.at is None else ms(given.at), end_ms=end_ms)
