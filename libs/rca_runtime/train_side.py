"""Keeps a paced clock from running away from the trains.

A real train's body, locator and onboard unit do not talk through a broker, and are never apart. Here one of them can
be killed or cut off, and a train would run on under its last order. So time stands still until that service is back.
The clock waits for no trackside service, and for none that is only slow.
"""

import time

from rca_runtime.lockstep import Lockstep
from rca_runtime.log import Log

SERVICES = ("simulator", "vehicle-locator", "onboard")
AWAY_MS = 1000
AWAY_WALL_S = 0.25
"""A service is away once it has made no progress for both of these."""


class TrainSide:
    def __init__(self, lockstep: Lockstep, log: Log) -> None:
        self._lockstep = lockstep
        self._log = log
        self._services = [service for service in SERVICES if service in lockstep.progress]
        self._last: dict[str, tuple[int, int, float]] = {}
        """Service -> how far it had come, and since when, in the railway's time and the wall's."""

    async def wait_if_away(self, now_ms: int) -> None:
        if away := [service for service in self._services if self._is_away(service, now_ms)]:
            self._log.warning("the clock waits", peer=away[0])
            await self._lockstep.until_caught_up(self._services)

    def _is_away(self, service: str, now_ms: int) -> bool:
        handled = self._lockstep.progress[service].handled_sequence
        if service not in self._last or self._last[service][0] != handled:
            self._last[service] = (handled, now_ms, time.monotonic())
        _, since_ms, since = self._last[service]
        is_silent = now_ms - since_ms >= AWAY_MS and time.monotonic() - since >= AWAY_WALL_S
        return is_silent and self._lockstep.is_behind(service)
