"""A train's position relative to its last relevant balise group (LRBG), to and from packet 0."""

from dataclasses import dataclass

from rca_etcs_radio import units
from rca_etcs_radio.codec import Packet, Values
from rca_etcs_radio.layouts import POSITION
from rca_etcs_radio.variables import (
    HIGHEST_SPEED,
    LEVEL_3,
    SCALES_MM,
    SPEED_STEP_MPS,
    UNKNOWN_DISTANCE,
    UNKNOWN_LRBG,
    Direction,
    Integrity,
    Mode,
)


@dataclass(frozen=True)
class Position:
    lrbg: int
    nominal: bool
    """Whether the train faces in the group's nominal direction."""
    front_mm: int
    """From the group to the estimated front end, the way the train faces. Negative where the group is ahead."""
    ahead_mm: int
    """From there to the max safe front end: the under-reading amount."""
    behind_mm: int
    """From there back to the min safe front end: the over-reading amount."""
    speed_mps: float
    """Negative when rolling back."""


def write_position(position: Position | None, mode: Mode, integrity: Integrity, length_mm: int) -> Packet:
    """The interval that it gives holds the one that it was given."""
    values: Values = {"M_MODE": mode, "M_LEVEL": LEVEL_3}
    if position is None or abs(position.front_mm) + position.ahead_mm + position.behind_mm >= units.FURTHEST_MM:
        values |= dict.fromkeys(("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER"), UNKNOWN_DISTANCE)
        values |= dict.fromkeys(("Q_DIRLRBG", "Q_DLRBG", "Q_DIRTRAIN"), Direction.UNKNOWN)
        return Packet(POSITION, values | {"Q_SCALE": 1, "NID_LRBG": UNKNOWN_LRBG, "Q_LENGTH": 0, "V_TRAIN": 0})
    scale = units.finest_scale(position.front_mm, position.ahead_mm, position.behind_mm)
    unit_mm = SCALES_MM[scale]
    front, lost_mm = divmod(position.front_mm, unit_mm)
    over = units.up(max(position.behind_mm - lost_mm, 0), unit_mm)
    values |= {
        "Q_SCALE": scale,
        "NID_LRBG": position.lrbg,
        "D_LRBG": abs(front),
        "Q_DIRLRBG": int(position.nominal),
        "Q_DLRBG": int(position.nominal == (front >= 0)),
        "L_DOUBTOVER": over,
        "L_DOUBTUNDER": units.up(position.ahead_mm + lost_mm, unit_mm),
        "Q_LENGTH": integrity,
        "V_TRAIN": units.speed_up(abs(position.speed_mps)),
        "Q_DIRTRAIN": int(position.nominal == (position.speed_mps >= 0)),
    }
    if integrity in (Integrity.CONFIRMED_BY_DEVICE, Integrity.CONFIRMED_BY_DRIVER):
        values["L_TRAININT"] = min(units.up(over * unit_mm + length_mm, 1000), UNKNOWN_DISTANCE)
    return Packet(POSITION, values)


def read_position(values: Values) -> Position | None:
    """Reads packet 0 or 1. None if any part of the position is unknown."""
    distances = (values["D_LRBG"], values["L_DOUBTUNDER"], values["L_DOUBTOVER"])
    facing, side = values["Q_DIRLRBG"], values["Q_DLRBG"]
    if values["NID_LRBG"] == UNKNOWN_LRBG or UNKNOWN_DISTANCE in distances or Direction.UNKNOWN in (facing, side):
        return None
    front_mm, ahead_mm, behind_mm = (distance * SCALES_MM[values["Q_SCALE"]] for distance in distances)
    speed_mps = values["V_TRAIN"] * SPEED_STEP_MPS if values["V_TRAIN"] <= HIGHEST_SPEED else 0.0
    backwards = speed_mps and values["Q_DIRTRAIN"] not in (facing, Direction.UNKNOWN)
    return Position(
        values["NID_LRBG"],
        facing == Direction.NOMINAL,
        front_mm if side == facing else -front_mm,
        ahead_mm,
        behind_mm,
        -speed_mps if backwards else speed_mps,
    )
