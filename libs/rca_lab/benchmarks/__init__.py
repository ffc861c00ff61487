"""Speed targets. Each module here has a function `measure`, which `rca bench` finds by itself."""

import importlib
import pkgutil
from typing import NamedTuple


class Measurement(NamedTuple):
    name: str
    value: float
    unit: str
    target: str
    met: bool | None
    """None where there is no target."""
    method: str


def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def measure(name: str) -> list[Measurement]:
    measured: list[Measurement] = importlib.import_module(f"{__name__}.{name}").measure()
    return measured
