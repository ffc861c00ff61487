"""What a check finds."""

from collections.abc import Sequence
from typing import NamedTuple

from rca_scenario.errors import Place

NAMES_SHOWN = 5


class Finding(NamedTuple):
    check: str
    """The name under which docs/checks.md explains it."""
    place: Place
    message: str
    is_error: bool = False
    """An error keeps the railway from working as planned. A warning deserves a look."""


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(repr(name) for name in names[:NAMES_SHOWN]) + more
