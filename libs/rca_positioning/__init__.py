"""The filter that places a train on the track map, for the vehicle locator and for recorded logs alike.

Each quantity has an interval and an estimate. The interval follows from `assumptions` by interval arithmetic, and
holds the true value whenever they do. The estimate is the best guess within it, and safety never rests on it.

It depends on rca_api and rca_topology.
"""

from rca_positioning.locator import Equipment, Locator
from rca_positioning.track_map import TrackMap

__all__ = ["Equipment", "Locator", "TrackMap"]
