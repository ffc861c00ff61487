"""`rca record` and `rca replay`."""

import asyncio
import json
import shlex
import sys
from pathlib import Path

import pytest
from tests.contract.serving import serving
from tests.contract.wrong_services import misreads, misstates, withholds
from tests.system.processes import Rca

from rca_api.object_controller.v1.object_controller_pb2 import MotorOrder
from rca_api.subjects import SERVICES
from rca_lab.recording.file import Recording, writing
from rca_lab.recording.replay import Replay
from rca_lab.rig.in_process import CoreTarget
from rca_lab.rig.placement import on_the_rig
from rca_runtime.broker import start_broker
from rca_runtime.children import Children
from rca_runtime.registry import core_class

SCENARIO = str(Path(__file__).resolve().parents[1] / "data" / "journals" / "one-point.yaml")


def rca(folder, *arguments):
    with Rca(folder / f"rca-{len(list(folder.iterdir()))}", *map(str, arguments)) as command:
        return command.wait(), command.output, command.errors


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    status, output, errors = rca(folder, "record", SCENARIO, "-o", folder / "run.journal", "--json")
    assert (status, json.loads(output)["trains_arrived"]) == (0, 1), errors
    return folder / "run.journal"


def test_every_service_repeats_what_it_wrote(journal, tmp_path):
    status, output, _ = rca(tmp_path, "replay", journal, "--json")
    result = json.loads(output)
    assert (status, result["identical"]) == (0, True)
    assert [each["service"] for each in result["services"] if each["matched"]] == list(SERVICES)
    # All but the clock's entries and the script's one command are some service's output.
    others = sum(entry.event.startswith("journal.") for entry in Recording(journal)) + 1
    assert sum(each["matched"] for each in result["services"]) == result["entries"] - others


def test_the_first_difference_is_shown_with_its_place_and_field(journal, tmp_path):
    entries = list(Recording(journal))
    changed = next(entry for entry in entries if isinstance(entry.message, MotorOrder))
    changed.message.lie = "LIE_LEFT"
    with writing(tampered := tmp_path / "tampered.journal") as writer:
        for entry in entries:
            writer.observe(entry.message)
    status, output, _ = rca(tmp_path, "replay", tampered, "--service", "object-controller")
    assert status == 1
    assert f"tampered.journal:{changed.line}" in output
    assert "MoveElement {element_id: P, lie: RIGHT}" in output
    assert "lie: recorded LEFT, replayed RIGHT" in output


@pytest.mark.parametrize(
    ("spoil", "recorded", "replayed"),
    [
        (withholds("object_controller.LifeSign"), "LifeSign", "ElementStatus"),
        (misreads("ObjectControllerSettings", {"free_delay_ms": 0}), "", "TtdStatus"),
        (misstates("TtdStatus", {"free": True}), "TtdStatus", "TtdStatus"),
    ],
    ids=["an output is missing", "one comes early", "one has another value"],
)
async def test_a_changed_service_differs(spoil, recorded, replayed, journal):
    target = CoreTarget(spoil(core_class("object-controller")))
    difference = (await Replay("object-controller", Recording(journal), target).run()).difference
    assert (difference.recorded or "").startswith(recorded)
    assert difference.replayed.startswith(replayed)


def test_a_live_run_is_saved_from_its_broker_and_replayed_over_the_wire(tmp_path):
    children, seen, saved = Children(), tmp_path / "seen.journal", tmp_path / "saved.journal"
    try:
        broker = asyncio.run(start_broker(children, ["north"]))
        where = ("--nats-url", broker, "--area", "north")
        assert "there is no run in area north" in rca(tmp_path, "record", "-o", saved, *where)[2]
        assert rca(tmp_path, "record", SCENARIO, "--live", "-o", seen, *where)[0] == 0
        assert rca(tmp_path, "record", "-o", saved, *where)[0] == 0

        async def replay():
            results = [
                await Replay(service, Recording(path), CoreTarget(core_class(service))).run()
                for path in (seen, saved)
                for service in SERVICES
            ]
            async with (
                serving("plan-execution", broker, area="north") as placement,
                on_the_rig("plan-execution", placement) as target,
            ):
                return [*results, await Replay("plan-execution", Recording(saved), target).run()]

        results = asyncio.run(replay())
    finally:
        children.stop()
    assert [result for result in results if result.difference or result.error or not result.matched] == []
    assert sorted(entry[1:3] for entry in Recording(seen)) == sorted(entry[1:3] for entry in Recording(saved))


def test_a_program_is_started_and_fed(journal, tmp_path):
    start = shlex.join([sys.executable, "-m", "rca_cli", "serve", "simulator"])
    status, output, errors = rca(
        tmp_path, "replay", journal, "--service", "simulator", "--start", start, "--timeout", 60
    )
    assert (status, output.split()[0]) == (0, "simulator"), output + errors


def test_the_scenario_is_not_overwritten_by_its_journal(tmp_path):
    (scenario := tmp_path / "line.yaml").write_text(text := Path(SCENARIO).read_text())
    assert rca(tmp_path, "record", scenario, "-o", scenario)[0] == 2
    assert scenario.read_text() == text
