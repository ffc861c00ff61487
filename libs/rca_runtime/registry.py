"""Finds service cores through the `rca.services` entry-point group."""

from functools import cache
from importlib.metadata import entry_points

from rca_api.subjects import SERVICES
from rca_core import Core

GROUP = "rca.services"


@cache
def core_class(service: str) -> type[Core]:
    """A core from another distribution takes the place of the built-in one of the same name."""
    found = sorted(
        entry_points(group=GROUP, name=service),
        key=lambda point: point.dist is not None and point.dist.name == "rca-rail",
    )
    if not found:
        raise LookupError(f"no service is called {service!r}; there are {', '.join(SERVICES)}")
    loaded: type[Core] = found[0].load()
    return loaded


@cache
def dispatcher_class() -> type[Core]:
    """The simulated dispatcher: a core whose outputs are commands."""
    loaded: type[Core] = next(iter(entry_points(group="rca.dispatcher"))).load()
    return loaded


def all_cores() -> dict[str, type[Core]]:
    return {service: core_class(service) for service in SERVICES}
