"""Every telegram: its protocols, message type and sender, and then its payload in wire order.

An `int` is one byte, a `Word` two, and `bytes` follow a byte that gives their number. The fields that may be None are
those that an older, shorter form of the telegram lacks.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar, NamedTuple, NewType, TypeVar, dataclass_transform

from rca_eulynx import values
from rca_eulynx.values import Protocol

Word = NewType("Word", int)
"""Little-endian, as in eulynx-live. sci-rs sends the filling level big-endian, so nothing here relies on a Word."""


class Role(Enum):
    INTERLOCKING = "interlocking"
    FIELD = "field"


@dataclass(frozen=True)
class Body:
    message_type: ClassVar[int]
    sent_by: ClassVar[Role]


class Telegram(NamedTuple):
    protocol: Protocol
    sender: str
    receiver: str
    body: Body


BODIES: dict[tuple[Protocol, int], type[Body]] = {}
"""A message type is unique only within its protocol."""

Kind = TypeVar("Kind", bound=type[Body])


@dataclass_transform(frozen_default=True)
def telegram(protocols: tuple[Protocol, ...], message_type: int, sent_by: Role) -> Callable[[Kind], Kind]:
    def enter(kind: Kind) -> Kind:
        kind.message_type, kind.sent_by = message_type, sent_by
        dataclass(frozen=True)(kind)
        BODIES.update({(protocol, message_type): kind for protocol in protocols})
        return kind

    return enter


PDI, POINT, TDS = (Protocol.POINT, Protocol.TDS), (Protocol.POINT,), (Protocol.TDS,)
INTERLOCKING, FIELD = Role.INTERLOCKING, Role.FIELD

# The process data interface (PDI), which all protocols share.


@telegram(PDI, 0x21, INTERLOCKING)
class InitialisationRequest(Body): ...


@telegram(PDI, 0x22, FIELD)
class StartInitialisation(Body): ...


@telegram(PDI, 0x23, FIELD)
class InitialisationCompleted(Body): ...


@telegram(PDI, 0x24, INTERLOCKING)
class VersionCheck(Body):
    version: int


@telegram(PDI, 0x25, FIELD)
class VersionAnswer(Body):
    result: values.VersionResult
    version: int
    checksum: bytes


@telegram(PDI, 0x26, FIELD)
class StatusReportCompleted(Body): ...


@telegram(PDI, 0x27, INTERLOCKING)
class Close(Body):
    reason: values.CloseReason


@telegram(PDI, 0x28, INTERLOCKING)
class ReleaseForMaintenance(Body): ...


@telegram(PDI, 0x29, FIELD)
class Available(Body): ...


@telegram(PDI, 0x2A, FIELD)
class NotAvailable(Body): ...


@telegram(PDI, 0x2B, FIELD)
class Reset(Body):
    reason: values.ResetReason


# SCI-P


@telegram(POINT, 0x01, INTERLOCKING)
class MovePoint(Body):
    to: values.End


@telegram(POINT, 0x0B, FIELD)
class PointPosition(Body):
    position: values.Position
    degraded: values.Degraded | None = None


@telegram(POINT, 0x0C, FIELD)
class MovementFailed(Body): ...


@telegram(POINT, 0x0D, FIELD)
class AbilityToMove(Body):
    ability: values.Ability


# SCI-TDS. These carry the name of a section or detection point, where a PDI telegram carries the system's.


@telegram(TDS, 0x01, INTERLOCKING)
class ForceClear(Body):
    mode: values.ForceClearMode


@telegram(TDS, 0x02, INTERLOCKING)
class UpdateFillingLevel(Body): ...


@telegram(TDS, 0x03, INTERLOCKING)
class LiftForceClearRestriction(Body): ...


@telegram(TDS, 0x06, FIELD)
class CommandRejected(Body):
    reason: values.Rejection


@telegram(TDS, 0x07, FIELD)
class Occupancy(Body):
    state: values.SectionState
    forceable: values.Forceable
    filling_level: Word
    power: values.Power
    disturbance: values.Disturbance | None = None
    trigger: values.Trigger | None = None


@telegram(TDS, 0x08, INTERLOCKING)
class Cancel(Body): ...


@telegram(TDS, 0x0B, FIELD)
class DetectionPointStatus(Body):
    state: values.Passing
    direction: values.PassingDirection


@telegram(TDS, 0x10, FIELD)
class ForceClearPFailed(Body):
    reason: values.ForceClearFailure


@telegram(TDS, 0x11, FIELD)
class ForceClearPAFailed(Body):
    reason: values.ForceClearFailure


@telegram(TDS, 0x12, FIELD)
class AdditionalInformation(Body):
    speed: Word
    wheel_diameter: Word
