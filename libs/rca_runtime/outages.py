"""The faults that befall a service itself. A scenario gives them to the simulator, and the in-process host carries
them out.
"""

from math import inf
from typing import NamedTuple

from google.protobuf.message import Message

from rca_api.simulator.v1 import simulator_pb2 as pb
from rca_api.subjects import SERVICES
from rca_core.run import Run
from rca_scenario.errors import InputError

_KINDS = (pb.FAULT_KIND_SERVICE_STALL, pb.FAULT_KIND_SERVICE_RESTART)


class Outage(NamedTuple):
    service: str
    until_ms: float
    restarts: bool
    """Whether the service loses its memory, and comes back from what it had stored."""


def outage_in(entry: Message, now_ms: int) -> Outage | None:
    if not isinstance(entry, pb.InjectFaultRequest) or entry.target_id not in SERVICES:
        return None
    if entry.kind not in _KINDS:
        return None
    until_ms = now_ms + entry.duration_ms if entry.HasField("duration_ms") else inf
    return Outage(entry.target_id, until_ms, entry.kind == pb.FAULT_KIND_SERVICE_RESTART)


def refuse_outages(run: Run) -> None:
    """For the live host, where such a run would pass without having met its faults."""
    for step in run.script:
        if outage := outage_in(step.command, step.time_ms):
            kind = "service-restart" if outage.restarts else "service-stall"
            raise InputError(
                f"the {kind} fault of {outage.service} needs an in-process run; "
                "live, take it out and stop or kill the service's process instead"
            )
