"""Waiting on conditions, and on tasks that stand or fall together."""

import asyncio
import signal
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack
from typing import Any, Self, TypeVar

Result = TypeVar("Result")


class Changes:
    """Like `asyncio.Condition`, but a plain callback can notify, and a task wakes only when its condition holds."""

    def __init__(self) -> None:
        self._waiting: dict[asyncio.Future[None], Callable[[], object]] = {}

    def notify(self) -> None:
        for future, condition in self._waiting.items():
            if not future.done() and condition():
                future.set_result(None)

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            future = asyncio.get_running_loop().create_future()
            self._waiting[future] = condition
            try:
                await future
            finally:
                del self._waiting[future]

    async def within(self, timeout_s: float, condition: Callable[[], object]) -> bool:
        """Whether the condition came true in time."""
        try:
            async with asyncio.timeout(timeout_s):
                await self.until(condition)
        except TimeoutError:
            return False
        return True


class Started(ABC):
    """Entering it starts things, and leaving it stops them. So does a failure to start."""

    def __init__(self) -> None:
        self._stack = AsyncExitStack()

    async def __aenter__(self) -> Self:
        try:
            await self._start()
        except BaseException:
            await self._stack.aclose()
            raise
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self._stack.aclose()

    @abstractmethod
    async def _start(self) -> None:
        """Puts on the stack whatever must be stopped."""


async def first_of(*work: Coroutine[Any, Any, Result]) -> Result:
    """Ends as the first to end does, with its result or its own exception, and cancels the others."""
    tasks = [asyncio.create_task(each) for each in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return next(task for task in tasks if task in done).result()
    finally:
        await cancel(*tasks)


async def cancel(*tasks: asyncio.Task[Any]) -> None:
    # More than once if need be: nats-py swallows a cancellation that reaches it during a flush.
    while running := [task for task in tasks if task.cancel()]:
        await asyncio.wait(running, timeout=0.5)
    await asyncio.gather(*tasks, return_exceptions=True)


def run_until_signal(work: Coroutine[Any, Any, None]) -> None:
    """Runs the work on a new event loop. Once it has tidied up after a signal, this raises KeyboardInterrupt for
    SIGINT and SystemExit for SIGTERM."""
    received: list[signal.Signals] = []

    async def main() -> None:
        task = asyncio.create_task(work)

        def stop(number: signal.Signals) -> None:
            if not received:
                task.cancel()
            received.append(number)

        for number in before:
            asyncio.get_running_loop().add_signal_handler(number, stop, number)
        try:
            await task
        except asyncio.CancelledError:
            if not received:
                raise

    ours = threading.current_thread() is threading.main_thread() and sys.platform != "win32"
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM) if ours}
    try:
        with asyncio.Runner(loop_factory=_new_loop) as runner:
            runner.run(main())
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if received:
        raise KeyboardInterrupt if received[0] == signal.SIGINT else SystemExit(128 + received[0])


def _new_loop() -> asyncio.AbstractEventLoop:
    if sys.platform == "win32":
        return asyncio.new_event_loop()
    import uvloop

    return uvloop.new_event_loop()
