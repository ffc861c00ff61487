"""The pace of the clock, on an event loop whose time jumps to each timer."""

import asyncio
import selectors

import pytest
from tests.unit.runtime.toy_railway import configuration

from rca_runtime.clock import Clock
from rca_scenario.errors import InputError


class JumpingTime(selectors.SelectSelector):
    now_s = 0.0

    def select(self, timeout=None):
        assert timeout is not None, "nothing is left to happen"
        self.now_s += timeout
        return []


def tick_times(speed, ticks, control=None, delays_s=()):
    """When each tick is given, in seconds."""
    times = []
    selector = JumpingTime()
    loop = asyncio.SelectorEventLoop(selector)
    loop.time = lambda: selector.now_s

    async def tick(time_ms, lockstep):
        times.append(round(selector.now_s, 3))
        await asyncio.sleep(dict(delays_s).get(len(times), 0))

    async def play():
        clock = Clock(configuration(), speed)
        await asyncio.gather(clock.run(tick, lambda: len(times) == ticks), *([control(clock)] if control else []))

    with asyncio.Runner(loop_factory=lambda: loop) as runner:
        runner.run(play())
    return times


def test_ticks_follow_the_wall_clock_at_the_speed_factor():
    assert tick_times(4, 4) == [0, 0.05, 0.1, 0.15]


def test_a_short_delay_is_made_up_and_a_long_one_is_not():
    assert tick_times(1, 4, delays_s={1: 0.3}) == [0, 0.3, 0.4, 0.6]
    assert tick_times(1, 4, delays_s={1: 5}) == [0, 5, 5.2, 5.4]


def test_a_change_of_speed_cuts_the_wait_short():
    async def hurry(clock):
        await asyncio.sleep(10)
        clock.set_speed(2)

    assert tick_times(0.001, 3, hurry) == [0, 10, 10.1]


def test_a_paused_clock_ticks_only_when_stepped():
    async def control(clock):
        await asyncio.sleep(0.3)
        await clock.pause()
        await asyncio.sleep(1)
        await clock.step(2)
        await asyncio.sleep(1)
        clock.resume()

    assert tick_times(1, 6, control) == [0, 0.2, 1.3, 1.3, 2.3, 2.5]


@pytest.mark.parametrize("speed", [0, -1, float("inf"), float("nan")])
def test_the_speed_is_a_factor_above_zero(speed):
    with pytest.raises(InputError, match="expected a factor above 0"):
        Clock(configuration(), speed)
