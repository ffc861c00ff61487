"""Millimetres and metres a second in the coarser units of ETCS. The caller says which way is the safe one."""

from math import ceil, floor

from rca_etcs_radio.variables import HIGHEST_SPEED, LONGEST_DISTANCE, SCALES_MM, SPEED_STEP_MPS

FURTHEST_MM = LONGEST_DISTANCE * SCALES_MM[-1]
_NOISE = 1e-9
"""100 km/h is 20 steps, though not quite in floating point."""


def finest_scale(*distances_mm: int) -> int:
    """The Q_SCALE that holds them all, with room for rounding; the coarsest if none does."""
    longest_mm = max(map(abs, distances_mm))
    fitting = (scale for scale, unit_mm in enumerate(SCALES_MM) if longest_mm <= (LONGEST_DISTANCE - 2) * unit_mm)
    return next(fitting, len(SCALES_MM) - 1)


def up(distance_mm: int, unit_mm: int) -> int:
    return -(-distance_mm // unit_mm)


def speed_down(speed_mps: float) -> int:
    return max(0, min(floor(speed_mps / SPEED_STEP_MPS + _NOISE), HIGHEST_SPEED))


def speed_up(speed_mps: float) -> int:
    """It is 0 only at standstill."""
    return min(max(ceil(speed_mps / SPEED_STEP_MPS - _NOISE), speed_mps > 0), HIGHEST_SPEED)


def signed(d_ref: int) -> int:
    """D_REF is in two's complement (7.5.1.22)."""
    return d_ref - (d_ref >> 15 << 16)


def unsigned(distance: int) -> int:
    return distance % 2**16
