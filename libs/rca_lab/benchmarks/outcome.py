"""The result of live work."""

from collections.abc import Coroutine
from typing import Any

from rca_runtime.waiting import Result, run_until_signal


def outcome_of(work: Coroutine[Any, Any, Result]) -> Result:
    """On the same event loop as any live run, and ended by the same signals."""
    results = []

    async def keep() -> None:
        results.append(await work)

    run_until_signal(keep())
    return results[0]
