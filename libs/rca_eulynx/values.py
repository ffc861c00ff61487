"""The coded values in SCI telegrams. Each is one byte."""

from enum import IntEnum


class Protocol(IntEnum):
    TDS = 0x20
    POINT = 0x40


class VersionResult(IntEnum):
    MISMATCH = 1
    MATCH = 2


class CloseReason(IntEnum):
    PROTOCOL_ERROR = 1
    FORMAL_TELEGRAM_ERROR = 2
    CONTENT_TELEGRAM_ERROR = 3
    NORMAL_CLOSE = 4
    OTHER_VERSION_REQUIRED = 5
    TIMEOUT = 6
    CHECKSUM_MISMATCH = 7


class ResetReason(IntEnum):
    PROTOCOL_ERROR = 1
    FORMAL_TELEGRAM_ERROR = 2
    CONTENT_TELEGRAM_ERROR = 3


class End(IntEnum):
    RIGHT = 1
    LEFT = 2


class Position(IntEnum):
    RIGHT = 1
    LEFT = 2
    NO_END_POSITION = 3
    TRAILED = 4
    """Baseline 4 Release 2 calls it an unintended position."""


class Degraded(IntEnum):
    RIGHT = 1
    LEFT = 2
    NOT_DEGRADED = 3
    NOT_APPLICABLE = 0xFF


class Ability(IntEnum):
    ABLE = 1
    UNABLE = 2


class ForceClearMode(IntEnum):
    FC_U = 1
    FC_C = 2
    FC_P_A = 3
    FC_P = 4
    ACKNOWLEDGE_FC_P_A = 5


class Rejection(IntEnum):
    OPERATIONAL = 1
    TECHNICAL = 2


class SectionState(IntEnum):
    VACANT = 1
    OCCUPIED = 2
    DISTURBED = 3
    AWAITING_SWEEP = 4
    AWAITING_ACKNOWLEDGEMENT = 5
    SWEEPING_TRAIN_DETECTED = 6


class Forceable(IntEnum):
    NO = 1
    YES = 2


class Power(IntEnum):
    OK = 1
    NOT_OK = 2
    NOT_APPLICABLE = 0xFF


class Disturbance(IntEnum):
    OPERATIONAL = 1
    TECHNICAL = 2
    NOT_APPLICABLE = 0xFF


class Trigger(IntEnum):
    PASSING = 1
    INTERLOCKING_COMMAND = 2
    MAINTAINER_COMMAND = 3
    TECHNICAL_FAILURE = 4
    INITIAL_STATE = 5
    INTERNAL = 6
    NOT_APPLICABLE = 0xFF


class Passing(IntEnum):
    NOT_PASSED = 1
    PASSED = 2
    DISTURBED = 3


class PassingDirection(IntEnum):
    REFERENCE = 1
    AGAINST_REFERENCE = 2
    NONE = 3


class ForceClearFailure(IntEnum):
    WRONG_COUNT = 1
    TIMER_EXPIRED = 2
    DETECTION_POINT_NOT_PERMITTED = 3
    AXLE_LEFT_TOO_EARLY = 5
    CANCELLED = 6
