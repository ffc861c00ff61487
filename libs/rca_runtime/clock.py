"""The clock of a live system: when the next tick is due, and the controls that change that."""

import asyncio
import math
from collections.abc import Awaitable, Callable

from rca_api.journal.v1.journal_pb2 import ClockState, Configuration
from rca_runtime.waiting import Changes
from rca_scenario.errors import InputError

LONGEST_CATCH_UP_S = 0.25
"""A paced clock that was held up for longer goes on from there, and does not flood the services with ticks."""


def check_speed(speed: float | None) -> float | None:
    if speed is not None and not 0 < speed < math.inf:
        raise InputError(f"the speed is {speed:g}; expected a factor above 0")
    return speed


class Clock:
    """With a speed it is paced by the wall clock. Without one it is in lockstep."""

    def __init__(self, configuration: Configuration, speed: float | None) -> None:
        self._tick_ms: int = configuration.settings.tick_ms
        self.now_ms: int = configuration.start_ms - self._tick_ms
        self.speed = check_speed(speed)
        self.paused = False
        self._steps = 0
        self._ticking = False
        self._last_due = -math.inf
        self._changes = Changes()

    def state(self) -> ClockState:
        return ClockState(time_ms=self.now_ms, paused=self.paused, speed=self.speed)

    async def pause(self) -> None:
        """Returns once the tick that is under way is over. Steps that are still to come are dropped."""
        self.paused, self._steps = True, 0
        self._changes.notify()
        await self._changes.until(lambda: not self._ticking or not self.paused)

    def resume(self) -> None:
        self.paused = False
        self._changes.notify()

    async def step(self, ticks: int = 1) -> None:
        """Pauses, gives some ticks in lockstep, and returns once every service has handled them."""
        self.paused = True
        self._steps += ticks
        self._changes.notify()
        await self._changes.until(lambda: not self._steps and not (self._ticking and self.paused))

    def set_speed(self, speed: float | None) -> None:
        self.speed = check_speed(speed)
        self._changes.notify()

    async def run(self, tick: Callable[[int, bool], Awaitable[None]], finished: Callable[[], bool]) -> None:
        """`tick` gets the time, and whether to wait until every service has caught up."""
        try:
            while not finished():
                await self._until_due()
                lockstep = self.speed is None or self._steps > 0
                self._steps = max(0, self._steps - 1)
                self._ticking = True
                self.now_ms += self._tick_ms
                await tick(self.now_ms, lockstep)
                self._ticking = False
                self._changes.notify()
        finally:
            self._ticking, self._steps = False, 0
            self._changes.notify()

    async def _until_due(self) -> None:
        while True:
            await self._changes.until(lambda: self._steps or not self.paused)
            now = asyncio.get_running_loop().time()
            if self._steps or self.speed is None:
                self._last_due = now
                return
            due = self._last_due + self._tick_ms / 1000 / self.speed
            if due < now - LONGEST_CATCH_UP_S:
                due = now
            if due <= now or not await self._disturbed_within(due - now):
                self._last_due = due
                return

    async def _disturbed_within(self, wait_s: float) -> bool:
        speed = self.speed

        def disturbed() -> bool:
            return self.paused or self.speed != speed

        return await self._changes.within(wait_s, disturbed) or disturbed()
