"""The packets (SUBSET-026 7.4) and radio messages (8.6, 8.7) of system version 2.1, each in wire order."""

from collections.abc import Container, Sequence
from enum import IntEnum
from typing import NamedTuple, TypeAlias

Layout: TypeAlias = "Sequence[str | When | Repeat]"
"""A string is the name of a variable."""


class When(NamedTuple):
    """Variables that are there only for some values of one before them (7.3.3.9)."""

    variable: str
    values: Container[int]
    layout: Layout


class Repeat(NamedTuple):
    """N_ITER and its iterations (7.3.3.6), as a list under `name`. A profile has one more element before N_ITER."""

    name: str
    layout: Layout
    profile: bool = False


def flagged(qualifier: str, *layout: str) -> Layout:
    return (qualifier, When(qualifier, (1,), layout))


def profile(*layout: "str | Repeat") -> Layout:
    return ("Q_SCALE", Repeat("elements", layout, profile=True))


class Kind(IntEnum):
    """NID_MESSAGE (8.5). Those from 128 up go from train to track."""

    MOVEMENT_AUTHORITY = 3
    EXIT_FROM_TRIP_RECOGNISED = 6
    TRAIN_DATA_ACKNOWLEDGED = 8
    REQUEST_TO_SHORTEN = 9
    CONDITIONAL_EMERGENCY_STOP = 15
    UNCONDITIONAL_EMERGENCY_STOP = 16
    EMERGENCY_STOP_REVOKED = 18
    GENERAL = 24
    SHUNTING_REFUSED = 27
    SYSTEM_VERSION = 32
    SHIFTED_MOVEMENT_AUTHORITY = 33
    TERMINATION_ACKNOWLEDGED = 39
    TRAIN_REJECTED = 40
    TRAIN_ACCEPTED = 41
    POSITION_CONFIRMED = 43
    TRAIN_DATA = 129
    SHUNTING_REQUEST = 130
    AUTHORITY_REQUEST = 132
    POSITION_REPORT = 136
    SHORTENING_GRANTED = 137
    SHORTENING_REJECTED = 138
    ACKNOWLEDGEMENT = 146
    EMERGENCY_STOP_ACKNOWLEDGED = 147
    END_OF_MISSION = 150
    NO_COMPATIBLE_VERSION = 154
    OPEN_SESSION = 155
    TERMINATE_SESSION = 156
    START_OF_MISSION = 157
    SESSION_ESTABLISHED = 159

    @property
    def from_train(self) -> bool:
        return self >= 128


POSITION, POSITION_BY_TWO_GROUPS, VERSIONS, TRAIN_DATA = 0, 1, 2, 11
AUTHORITY, GRADIENTS, SPEEDS, SESSION, REPORTING, MODES = 15, 21, 27, 42, 58, 80

_POSITION: Layout = (
    *("D_LRBG", "Q_DIRLRBG", "Q_DLRBG", "L_DOUBTOVER", "L_DOUBTUNDER"),
    *("Q_LENGTH", When("Q_LENGTH", (1, 2), ["L_TRAININT"])),
    *("V_TRAIN", "Q_DIRTRAIN", "M_MODE"),
    *("M_LEVEL", When("M_LEVEL", (1,), ["NID_NTC"])),
)
_SECTION_TIMER = flagged("Q_SECTIONTIMER", "T_SECTIONTIMER", "D_SECTIONTIMERSTOPLOC")
_CATEGORY: Layout = ("Q_DIFF", When("Q_DIFF", (0,), ["NC_CDDIFF"]), When("Q_DIFF", (1, 2), ["NC_DIFF"]), "V_DIFF")

TRAIN_PACKETS: dict[int, Layout] = {
    POSITION: ("Q_SCALE", "NID_LRBG", *_POSITION),
    POSITION_BY_TWO_GROUPS: ("Q_SCALE", "NID_LRBG", "NID_PRVLRBG", *_POSITION),
    VERSIONS: (Repeat("versions", ["M_VERSION"], profile=True),),
    TRAIN_DATA: (
        *("NC_CDTRAIN", "NC_TRAIN", "L_TRAIN", "V_MAXTRAIN", "M_LOADINGGAUGE", "M_AXLELOADCAT", "M_AIRTIGHT", "N_AXLE"),
        Repeat("traction", ["M_VOLTAGE", When("M_VOLTAGE", range(1, 16), ["NID_CTRACTION"])]),
        Repeat("national", ["NID_NTC"]),
    ),
}
"""Each follows NID_PACKET and L_PACKET."""

TRACK_PACKETS: dict[int, Layout] = {
    AUTHORITY: (
        *("Q_SCALE", "V_EMA", "T_EMA"),
        Repeat("sections", ["L_SECTION", *_SECTION_TIMER]),
        *("L_ENDSECTION", *_SECTION_TIMER),
        *flagged("Q_ENDTIMER", "T_ENDTIMER", "D_ENDTIMERSTARTLOC"),
        *flagged("Q_DANGERPOINT", "D_DP", "V_RELEASEDP"),
        *flagged("Q_OVERLAP", "D_STARTOL", "T_OL", "D_OL", "V_RELEASEOL"),
    ),
    GRADIENTS: profile("D_GRADIENT", "Q_GDIR", "G_A"),
    SPEEDS: profile("D_STATIC", "V_STATIC", "Q_FRONT", Repeat("categories", _CATEGORY)),
    SESSION: ("Q_RBC", "NID_C", "NID_RBC", "NID_RADIO", "Q_SLEEPSESSION"),
    REPORTING: ("Q_SCALE", "T_CYCLOC", "D_CYCLOC", "M_LOC", Repeat("places", ["D_LOC", "Q_LGTLOC"])),
    MODES: profile("D_MAMODE", "M_MAMODE", "V_MAMODE", "L_MAMODE", "L_ACKMAMODE", "Q_MAMODE"),
}
"""Each follows NID_PACKET, Q_DIR and L_PACKET."""

TRAIN_HEADER: Layout = ("T_TRAIN", "NID_ENGINE")
TRACK_HEADER: Layout = ("T_TRAIN", "M_ACK", "NID_LRBG")
"""Each follows NID_MESSAGE and L_MESSAGE (8.4.4.6, 8.4.4.7)."""

ANSWERED = "T_TRAIN answered"
"""A message's second T_TRAIN: the time stamp of the message that it answers."""


class Content(NamedTuple):
    variables: Layout = ()
    required: Sequence[Sequence[int]] = ()
    """The packets that must follow, in order, each with its alternatives."""
    optional: Container[int] = ()
    """Those that may come after them (8.4.4.4). One that has no layout here is kept as its bits."""


_LOCATED = [(POSITION, POSITION_BY_TWO_GROUPS)]
_COMMON = (3, 5, 39, 40, 41, 42, 44, 45, 51, 52, 57, 58, 64, 65, 66, 68, 69, 70, 71, 72, 76, 79, 88, 131, 138, 139, 140)
_WITH_AUTHORITY = (GRADIENTS, SPEEDS, 49, MODES, *_COMMON)

MESSAGES = {
    Kind.MOVEMENT_AUTHORITY: Content((), [[AUTHORITY]], _WITH_AUTHORITY),
    Kind.EXIT_FROM_TRIP_RECOGNISED: Content(),
    Kind.TRAIN_DATA_ACKNOWLEDGED: Content([ANSWERED]),
    Kind.REQUEST_TO_SHORTEN: Content((), [[AUTHORITY]], (49, MODES)),
    Kind.CONDITIONAL_EMERGENCY_STOP: Content(["NID_EM", "Q_SCALE", "D_REF", "Q_DIR", "D_EMERGENCYSTOP"]),
    Kind.UNCONDITIONAL_EMERGENCY_STOP: Content(["NID_EM"]),
    Kind.EMERGENCY_STOP_REVOKED: Content(["NID_EM"]),
    Kind.GENERAL: Content((), (), (GRADIENTS, SPEEDS, *_COMMON)),
    Kind.SHUNTING_REFUSED: Content([ANSWERED]),
    Kind.SYSTEM_VERSION: Content(["M_VERSION"]),
    Kind.SHIFTED_MOVEMENT_AUTHORITY: Content(["Q_SCALE", "D_REF"], [[AUTHORITY]], _WITH_AUTHORITY),
    Kind.TERMINATION_ACKNOWLEDGED: Content(),
    Kind.TRAIN_REJECTED: Content(),
    Kind.TRAIN_ACCEPTED: Content(),
    Kind.POSITION_CONFIRMED: Content(),
    Kind.TRAIN_DATA: Content((), [*_LOCATED, [TRAIN_DATA]]),
    Kind.SHUNTING_REQUEST: Content((), _LOCATED),
    Kind.AUTHORITY_REQUEST: Content(["Q_MARQSTREASON"], _LOCATED, (9,)),
    Kind.POSITION_REPORT: Content((), _LOCATED, (4, 5, 44)),
    Kind.SHORTENING_GRANTED: Content([ANSWERED], _LOCATED),
    Kind.SHORTENING_REJECTED: Content([ANSWERED], _LOCATED),
    Kind.ACKNOWLEDGEMENT: Content([ANSWERED]),
    Kind.EMERGENCY_STOP_ACKNOWLEDGED: Content(["NID_EM", "Q_EMERGENCYSTOP"], _LOCATED),
    Kind.END_OF_MISSION: Content((), _LOCATED),
    Kind.NO_COMPATIBLE_VERSION: Content(),
    Kind.OPEN_SESSION: Content(),
    Kind.TERMINATE_SESSION: Content(),
    Kind.START_OF_MISSION: Content(["Q_STATUS"], _LOCATED, (4, 5, TRAIN_DATA, 44)),
    Kind.SESSION_ESTABLISHED: Content((), (), (VERSIONS, 3)),
}
