"""`rca dispatch` against the live system."""

import asyncio
import json

from tests.railways import LOOP, scenario
from tests.system.test_run_command import rca

from rca_runtime.live import LiveSystem
from rca_scenario.build import build


async def test_a_restriction_is_set_at_once_and_lifted_only_in_two_steps():
    journal = []
    async with LiveSystem(build(scenario(LOOP)), journal.append, speed=1) as system:
        playing = asyncio.create_task(system.play())

        async def dispatch(*words):
            target = ("--target", system.addresses.services["safety-logic"], "--dispatcher", "desk 2", "--json")
            done = await asyncio.to_thread(rca, "dispatch", *words, *target)
            return json.loads(done.stdout) | {"status": done.returncode}

        assert (await dispatch("restrict", "works", "--track", "main:100-300", "--speed", 40))["outcome"] == "done"
        first = await dispatch("lift-restriction", "works")
        assert first["outcome"] == "needs-confirmation"
        assert (await dispatch("lift-restriction", "works", "--confirm", first["request_id"]))["outcome"] == "done"
        again = await dispatch("lift-restriction", "works")
        assert (again["outcome"], again["status"]) == ("refused", 1)
        playing.cancel()
    assert {entry.order.dispatcher for entry in journal if entry.DESCRIPTOR.name == "SetRestrictionRequest"} == {
        "desk 2 (dispatcher)"
    }


def test_an_incomplete_command_says_what_it_lacks():
    done = rca("dispatch", "restrict", "works", "--target", "127.0.0.1:1")
    assert (done.returncode, done.stderr.strip()) == (2, "track: is required for restrict")
