"""Entries on their way between the network's journal and an area's."""

from functools import lru_cache

from google.protobuf.message import DecodeError, Message

from rca_api.handover.v1.handover_pb2 import Area, FromArea, ToArea
from rca_api.subjects import commands, event_name, event_type

AREA_SERVICES = ("object-controller", "track-status", "safety-logic")
"""Each area has its own. The other services are the network's."""

_AREA_SOURCES = ("dispatch", *(service.replace("-", "_") for service in AREA_SERVICES))
_kind = lru_cache(maxsize=1024)(event_type)


@lru_cache(maxsize=1024)
def is_written_in_area(event: str) -> bool:
    """Whether an event, by the last two words of its subject, is one that an area's own services write."""
    return event.partition(".")[0] in _AREA_SOURCES and _kind(event) not in commands()


def to_area(area_id: str, entry: Message) -> ToArea:
    return ToArea(area_id=area_id, event=event_name(type(entry)), payload=entry.SerializeToString())


def opened(envelope: ToArea | FromArea) -> Message | None:
    """None if it holds nothing that this release can read."""
    try:
        return kind.FromString(envelope.payload) if (kind := _kind(envelope.event)) else None
    except DecodeError:
        return None


def from_area(area_id: str, entry: Message, time_ms: int, sequence: int = 0) -> FromArea | None:
    """None for an entry that the area's own services did not write."""
    if not is_written_in_area(event := event_name(type(entry))):
        return None
    return FromArea(area_id=area_id, event=event, payload=entry.SerializeToString(), time_ms=time_ms, sequence=sequence)


def is_down(area: Area, time_ms: int) -> bool:
    return any(
        (not outage.HasField("start_ms") or outage.start_ms <= time_ms)
        and (not outage.HasField("end_ms") or time_ms < outage.end_ms)
        for outage in area.outages
    )
