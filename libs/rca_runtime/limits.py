"""How much a live system keeps, and for how long it trusts it. Each figure has a variable."""

import math
import os

from rca_scenario.errors import InputError

LARGEST_ENTRY_BYTES = 16 * 1024 * 1024
"""A reader sets aside a larger entry, unless it is a configuration."""
LARGEST_COMMAND_BYTES = LARGEST_ENTRY_BYTES // 2
"""Less, because what is written in answer may repeat the command."""


def max_state_age_s() -> float:
    """By the wall clock."""
    return _figure("RCA_MAX_STATE_AGE_S", 300)


def keep_s() -> float:
    """In the railway's time."""
    return _figure("RCA_KEEP_S", 3600)


def snapshot_entries() -> float:
    return _figure("RCA_SNAPSHOT_ENTRIES", 5000)


def _figure(variable: str, default: float) -> float:
    given = os.environ.get(variable, "").strip()
    try:
        figure = float(given or default)
    except ValueError:
        figure = math.nan
    if not figure > 0:
        raise InputError(f"{variable} is {given[:20]!r}; expected a number above 0, such as {default}")
    return figure
