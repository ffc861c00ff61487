"""A movement authority and its track description, to and from packets 15, 21, 27 and 80.

All rounding is to the safe side: the authority and the danger point come nearer, speeds go down, gradients go
downhill, and whatever restricts a train begins earlier and ends later.
"""

from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from math import floor

from rca_etcs_radio import units
from rca_etcs_radio.codec import Message, Packet, Values
from rca_etcs_radio.layouts import AUTHORITY, GRADIENTS, MODES, SPEEDS
from rca_etcs_radio.variables import LONGEST_DISTANCE, MOST_ELEMENTS, SCALES_MM, SPEED_STEP_MPS
from rca_topology.network import Profile

Steps = list[tuple[int, int, int]]
"""(from, to, value) in coded units."""

NO_TIMEOUT = 1023
CALCULATE_ON_BOARD = 126
END_OF_SPEEDS = 127
END_OF_GRADIENTS = 255
STEEPEST = END_OF_GRADIENTS - 1
ON_SIGHT = 0
ACKNOWLEDGE_WITHIN_MM = 300_000
"""How far before an on-sight area the driver is asked to acknowledge it."""


@dataclass(frozen=True)
class Limits:
    """Distances count from the message's location reference, the way the train faces."""

    end_mm: int
    danger_point_mm: int
    end_speed_mps: float
    """Above 0 where the end is a limit of authority, at which the train need not stop."""
    speeds_mps: Profile
    gradients_permille: Profile
    on_sight_mps: Profile
    """Only where the train runs on sight."""


def write_limits(limits: Limits, nominal: bool) -> list[Packet]:
    """Packets 15, 21, 27 and, if any of it is on sight, 80. What lies beyond 327 km is cut off."""
    scale = units.finest_scale(limits.danger_point_mm)
    unit_mm = SCALES_MM[scale]
    reach = min(max(units.up(limits.danger_point_mm, unit_mm), 1), LONGEST_DISTANCE)
    end, danger_point = (min(at_mm // unit_mm, reach) for at_mm in (limits.end_mm, limits.danger_point_mm))
    speeds = [(near, far, units.speed_down(speed)) for near, far, speed in limits.speeds_mps]
    slopes = [(near, far, max(-STEEPEST, min(floor(rise), STEEPEST))) for near, far, rise in limits.gradients_permille]
    sight = [(near, far, units.speed_down(speed)) for near, far, speed in limits.on_sight_mps]
    end_speed = units.speed_down(limits.end_speed_mps) if end == limits.end_mm // unit_mm else 0
    packets = {
        AUTHORITY: _authority(end, danger_point, end_speed),
        GRADIENTS: _gradients(_lowest(slopes, unit_mm, reach, MOST_ELEMENTS - 1)),
        SPEEDS: _speeds(_lowest(speeds, unit_mm, reach, MOST_ELEMENTS - 1)),
    }
    if areas := _lowest(sight, unit_mm, reach, MOST_ELEMENTS):
        packets[MODES] = _modes(areas, ACKNOWLEDGE_WITHIN_MM // unit_mm)
    return [Packet(number, {"Q_DIR": int(nominal), "Q_SCALE": scale} | values) for number, values in packets.items()]


def read_limits(message: Message, national_on_sight_mps: float) -> Limits:
    """Reads message 3, 9 or 33. A profile that is absent is empty. Timers and an overlap are not relied on."""
    authority = message.packets[0].values
    unit_mm = SCALES_MM[authority["Q_SCALE"]]
    end_mm = unit_mm * (authority["L_ENDSECTION"] + sum(section["L_SECTION"] for section in authority["sections"]))
    speeds: Profile = []
    for (near, element), (far, _) in pairwise(_placed(message.packet(SPEEDS), "D_STATIC")):
        if element["V_STATIC"] == END_OF_SPEEDS:
            break
        speeds.append((near, far, element["V_STATIC"] * SPEED_STEP_MPS))
    slopes: Profile = []
    for (near, element), (far, _) in pairwise(_placed(message.packet(GRADIENTS), "D_GRADIENT")):
        if element["G_A"] == END_OF_GRADIENTS:
            break
        slopes.append((near, far, element["G_A"] if element["Q_GDIR"] else -element["G_A"]))
    sight: Profile = []
    modes = message.packet(MODES) or {}
    for near, element in _placed(modes, "D_MAMODE"):
        speed_mps = national_on_sight_mps if element["V_MAMODE"] == 127 else element["V_MAMODE"] * SPEED_STEP_MPS
        sight.append((near, near + element["L_MAMODE"] * SCALES_MM[modes["Q_SCALE"]], speed_mps))
    danger_point_mm = end_mm + unit_mm * authority.get("D_DP", 0)
    return Limits(end_mm, danger_point_mm, authority["V_EMA"] * SPEED_STEP_MPS, speeds, slopes, sight)


def _placed(packet: Values | None, increment: str) -> list[tuple[int, Values]]:
    """Each element of a profile, after the place in mm at which it begins."""
    if not packet:
        return []
    unit_mm, elements = SCALES_MM[packet["Q_SCALE"]], packet["elements"]
    return list(zip(accumulate(element[increment] * unit_mm for element in elements), elements, strict=True))


def _lowest(profile_mm: Steps, unit_mm: int, reach: int, most: int) -> Steps:
    """At most so many steps between 0 and `reach`, which cover the profile and are nowhere above it."""
    widened = [(max(near // unit_mm, 0), min(units.up(far, unit_mm), reach), value) for near, far, value in profile_mm]
    marks = sorted({mark for near, far, _ in widened if near < far for mark in (near, far)})
    pieces = [
        (low, high, min((value for near, far, value in widened if near <= low and high <= far), default=None))
        for low, high in pairwise(marks)
    ]
    runs = [(value, list(run)) for value, run in groupby(pieces, lambda piece: piece[2])]
    steps = [(run[0][0], run[-1][1], value) for value, run in runs if value is not None]
    while len(steps) > most:  # The furthest steps go first, as later authorities will describe them again.
        (near, _, one), (_, far, other) = steps[-2:]
        steps[-2:] = [(near, far, min(one, other))]
    return steps


def _increments(starts: list[int]) -> list[int]:
    return [far - near for near, far in pairwise([0, *starts])]


def _ended(steps: Steps, end_value: int) -> list[tuple[int, int]]:
    """(increment, value) for each step, and for the element that ends the profile."""
    starts = [*(near for near, _, _ in steps), steps[-1][1] if steps else 0]
    return list(zip(_increments(starts), [*(value for _, _, value in steps), end_value], strict=True))


def _authority(end: int, danger_point: int, end_speed: int) -> Values:
    values: Values = {"V_EMA": end_speed, "T_EMA": NO_TIMEOUT, "sections": [], "L_ENDSECTION": end}
    values |= {"Q_SECTIONTIMER": 0, "Q_ENDTIMER": 0, "Q_DANGERPOINT": int(danger_point > end), "Q_OVERLAP": 0}
    return values | ({"D_DP": danger_point - end, "V_RELEASEDP": CALCULATE_ON_BOARD} if danger_point > end else {})


def _gradients(steps: Steps) -> Values:
    ended = _ended(steps, END_OF_GRADIENTS)
    return {"elements": [{"D_GRADIENT": step, "Q_GDIR": int(rise >= 0), "G_A": abs(rise)} for step, rise in ended]}


def _speeds(steps: Steps) -> Values:
    """With Q_FRONT 0, a speed holds until the rear has left it."""
    ended = _ended(steps, END_OF_SPEEDS)
    return {"elements": [{"D_STATIC": step, "V_STATIC": speed, "Q_FRONT": 0} for step, speed in ended]}


def _modes(areas: Steps, acknowledge: int) -> Values:
    same = {"M_MAMODE": ON_SIGHT, "L_ACKMAMODE": acknowledge, "Q_MAMODE": 0}
    return {
        "elements": [
            {"D_MAMODE": step, "V_MAMODE": speed, "L_MAMODE": far - near} | same
            for step, (near, far, speed) in zip(_increments([near for near, _, _ in areas]), areas, strict=True)
        ]
    }
