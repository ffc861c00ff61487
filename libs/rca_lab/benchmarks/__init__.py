"""Speed targets. Each of `names()` is a module here with a function `measure`."""

import importlib
from typing import NamedTuple

NAMES = ("start", "decisions", "importing", "scaling", "sumo", "reaction", "saturation")
LONG_NAMES = ("day",)
"""These run only when they are asked for."""


class Measurement(NamedTuple):
    name: str
    value: float
    unit: str
    target: str
    met: bool | None
    """None where there is no target."""
    method: str


class NoFigure(Exception):
    """What a benchmark was to time did not do its work."""


class Unavailable(NoFigure):
    """A benchmark needs something that this machine lacks."""


def names() -> list[str]:
    return [*NAMES, *LONG_NAMES]


def measure(name: str, *, small: bool = False) -> list[Measurement]:
    """A small run shows that a benchmark works. The targets do not apply to it."""
    measured: list[Measurement] = importlib.import_module(f"{__name__}.{name}").measure(small=small)
    return [found._replace(target="", met=None) for found in measured] if small else measured
