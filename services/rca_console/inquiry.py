"""The part of "Why?" that is not on the journal, from the services' state queries."""

from typing import Any

import grpc

from rca_api.onboard.v1.onboard_pb2 import SpeedLimits, TrainState
from rca_console.session import NotRunning, Session
from rca_panel.board import Json
from rca_panel.notation import kmh, metres, word


async def inquire(session: Session, kind: str, name: str) -> Json:
    """What one service cannot tell does not keep back what the others can."""
    found: Json = {"trouble": []}
    if kind == "section":
        found["history"] = list(session.view.logbook.history.get(name, ()))

    async def state_of(service: str) -> Any:
        try:
            return await session.system.peers.state(service)
        except (grpc.aio.AioRpcError, NotRunning):
            found["trouble"].append(f"{service} does not answer.")

    if status := await state_of("track-status"):
        ttd = session.view.logbook.unknown_track.ttd_of(name) if kind == "section" else name
        found["rules"] = {rule.name: rule.meaning for rule in status.rules} if kind == "section" else {}
        found["overridden"] = ttd in status.overridden_ttd_ids
        found["timers"] = [
            {"kind": word(timer, "kind"), "train": timer.train_id, "expires": timer.expires_ms / 1000}
            for timer in status.timers
            if (timer.train_id == name if kind == "train" else timer.place_id in (name, ttd))
        ]
    if kind == "train" and (onboard := await state_of("onboard")):
        found["cab"] = next((_cab(train) for train in onboard.trains if train.train_id == name), None)
    return found


def _cab(train: TrainState) -> Json:
    return {
        "speed": kmh(train.speed_mps),
        "mode": word(train, "mode"),
        "activity": word(train, "activity"),
        "intervention": word(train, "intervention"),
        "radio": train.connected,
        "authority": metres(train.authority_ahead_mm) if train.HasField("authority_ahead_mm") else None,
        "stop": metres(train.stop_ahead_mm) if train.HasField("stop_ahead_mm") else None,
        "limits": [_limits(limits) for limits in train.limits_ahead],
    }


def _limits(limits: SpeedLimits) -> Json:
    return {
        "ahead": metres(limits.ahead_mm),
        "ceiling": kmh(limits.ceiling_mps),
        "indication": kmh(limits.indication_mps),
        "permitted": kmh(limits.permitted_mps),
        "warning": kmh(limits.warning_mps),
        "service": kmh(limits.service_intervention_mps),
        "emergency": kmh(limits.emergency_intervention_mps),
    }
