"""The live system as processes: how it starts, how it ends, and that it leaves nothing behind."""

import json
import os
import re
import signal
from contextlib import suppress
from pathlib import Path

import pytest
from tests.dividing import LINE
from tests.system.processes import Rca, living_processes, scrape, wait_until

from rca_api.subjects import SERVICES
from rca_core.envelopes import AREA_SERVICES

SHORT_LINE = str(Path(__file__).with_name("short_line.yaml"))
READY = "Running."


def started(rca):
    """The seven services, the broker and its keeper."""

    def all_there():
        assert rca.process.poll() is None, rca.errors
        found = rca.descendants()
        return found if sum(" serve " in line for line in found.values()) == len(SERVICES) else None

    children = wait_until(all_there, "the services")
    assert len(children) == len(SERVICES) + 2
    assert list(rca.temporary.iterdir())
    return children


def leftovers(rca, children):
    return [*(children.keys() & living_processes().keys()), *rca.temporary.iterdir()]


def test_a_live_run_gives_the_in_process_result_quietly_and_leaves_nothing(tmp_path):
    with Rca(tmp_path / "live", "run", SHORT_LINE, "--live", "--json") as live:
        children = started(live)
        assert live.wait() == 0, live.errors
        assert leftovers(live, children) == []
    with Rca(tmp_path / "in-process", "run", SHORT_LINE, "--json") as in_process:
        assert in_process.wait() == 0
    assert json.loads(live.output)["trains"] == json.loads(in_process.output)["trains"]
    assert "level=" not in live.errors


def test_ctrl_c_during_the_start_leaves_nothing(tmp_path):
    with Rca(tmp_path, "run", "demo", "--live") as rca:
        children = started(rca)
        rca.press_ctrl_c()
        assert rca.wait() == 130
        assert leftovers(rca, children) == []
        assert "Traceback" not in rca.errors


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_up_prints_its_addresses_and_when_stopped_its_verdict_and_leaves_nothing(tmp_path, number):
    with Rca(tmp_path, "up") as rca:
        children = started(rca)
        rca.wait_for_output(READY)
        os.killpg(rca.process.pid, number)
        assert rca.wait() == 0
        assert leftovers(rca, children) == []
    assert all(f"{name:<19}127.0.0.1:" in rca.output for name in (*SERVICES, "clock"))
    assert "Safety monitor: no violation" in rca.output
    assert "Traceback" not in rca.errors


def test_up_divides_a_network_and_each_process_has_its_metrics(tmp_path):
    (file := tmp_path / "line.yaml").write_text(f"format: rca-scenario/1\nname: line{LINE}")
    with Rca(tmp_path, "up", str(file), "--speed", "lockstep") as rca:
        rca.wait_for_output("Safety monitor: no violation")
        children, counted = rca.descendants(), {}
        for name, address in re.findall(r"^(\S+) .* http://(\S+)/metrics$", rca.output, re.MULTILINE):
            counted[name] = {key[1:]: n for key, n in scrape(address).items() if key[0] == "rca_decision_seconds_count"}
        rca.press_ctrl_c()
        assert rca.wait() == 0
        assert leftovers(rca, children) == []
    in_areas = {f"{area}/{service}" for area in ("west", "east") for service in AREA_SERVICES}
    assert counted.keys() == {*SERVICES, *in_areas, "handover"} - set(AREA_SERVICES)
    assert counted["handover"]["SetPermissionRequest", "handover", "main"] > 0
    assert counted["east/safety-logic"]["SetPermissionRequest", "main-east", "safety-logic"] > 0


def test_sigkill_of_the_parent_leaves_nothing(tmp_path):
    with Rca(tmp_path, "up") as rca:
        children = started(rca)
        rca.wait_for_output(READY)
        rca.process.kill()
        wait_until(lambda: not leftovers(rca, children), "the children to end")


def test_a_process_that_keeps_stopping_ends_the_run_with_a_clear_error(tmp_path):
    with Rca(tmp_path, "up", SHORT_LINE) as rca:
        children = started(rca)
        rca.wait_for_output(READY)

        def stop_it_again():
            children.update(found := rca.descendants())
            for pid in [pid for pid, line in found.items() if "serve track-status" in line]:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGUSR1)
            return rca.process.poll() is not None

        wait_until(stop_it_again, "the run to end")
        assert rca.wait() == 1
        assert leftovers(rca, children) == []
    assert "track-status keeps stopping: 3 times, the last with signal" in rca.errors
    assert "Traceback" not in rca.errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["serve", "safety"], "there is no service 'safety'"),
        (["serve", "plan-execution"], "expected --peer safety-logic=HOST:PORT"),
        (["serve", "onboard", "--area", "a.b"], "cannot be part of a subject"),
        (["up", "--speed", "fast"], "expected a factor above 0"),
        (["up", "--external", "onboard=127.0.0.1:1"], "must share a broker"),
    ],
)
def test_unusable_settings_exit_with_2(tmp_path, arguments, message):
    with Rca(tmp_path, *arguments) as rca:
        assert rca.wait() == 2
    assert message in rca.errors
