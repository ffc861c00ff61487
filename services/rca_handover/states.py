"""One service's state on the whole network, from its state in each area."""

from collections.abc import Mapping
from typing import Any

from google.protobuf.message import Message

from rca_api.object_controller.v1 import object_controller_pb2 as field
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_handover.positions import joint_location
from rca_handover.relay import Relay


def joint_state(relay: Relay, states: Mapping[str, Message]) -> Message:
    areas = relay.territory.areas
    first, *others = (areas[name].chart.for_network(state) for name, state in states.items())
    for other in others:
        first.MergeFrom(other)
    beyond = {edge for area in areas.values() for edge in area.beyond}
    passages = relay.sessions.passages.values()
    if isinstance(first, field.GetStateResponse):
        _replace(first.ttds, [ttd for ttd in first.ttds if ttd.ttd_id not in beyond])
    elif isinstance(first, status.GetStateResponse):
        _replace(first.sections, [section for section in first.sections if section.section_id not in beyond])
        _replace(first.timers, sorted(first.timers, key=lambda timer: timer.expires_ms))
        _replace(first.rules, list({rule.name: rule for rule in first.rules}.values()))
        _replace(first.trains, [location for passage in passages if (location := joint_location(passage))])
        silences = [relay.silence_of(area) for area in areas.values() if area.silent]
        _replace(first.unknown_areas, [*relay.orders.unknown_areas, *silences])
    elif isinstance(first, safety.GetStateResponse):
        _replace(first.permissions, [relay.permissions.joint_update(passage) for passage in passages if passage.shown])
        _replace(first.restrictions, list(relay.orders.restrictions))
        _replace(first.leaves, [passage.leave for passage in passages if passage.leave])
        for names in (first.stopped_train_ids, first.active_hole_ids):
            _replace(names, sorted(set(names)))
    return first


def _replace(repeated: Any, items: list[Any]) -> None:
    del repeated[:]
    repeated.extend(items)
