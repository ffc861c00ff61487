"""Braking curves. It depends on rca_api and rca_topology."""

from rca_braking.approach import approach_distance_mm

__all__ = ["approach_distance_mm"]
