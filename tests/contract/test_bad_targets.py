"""Targets that are down, hang, or break the duties that every service has on the wire."""

import asyncio
import json
import shlex
import shutil
import socket
import sys
from dataclasses import replace

import pytest
from tests.contract.serving import serving
from tests.contract.supplier import build_supplier
from tests.system.processes import Rca, living_processes, wait_until

from rca_lab.conformance.kit import Report, conform, select
from rca_lab.rig.placement import Placement
from rca_lab.rig.tap import open_tap
from rca_runtime import adapter
from rca_runtime.waiting import first_of
from rca_scenario.errors import InputError

SERVICE = "object-controller"


@pytest.fixture(scope="module")
def supplier(tmp_path_factory):
    return build_supplier(tmp_path_factory.mktemp("supplier"))


def spoilt(supplier, folder, *changes):
    """The command that starts a copy of the example supplier with some of its text replaced."""
    program = shutil.copytree(supplier, folder / "spoilt") / "controller.py"
    text = program.read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    program.write_text(text)
    return shlex.join([sys.executable, str(program)])


async def judged(placement, only="OC-7", service=SERVICE):
    await conform(report := Report(service, "a test"), select(service, [only]), placement)
    return report


def failed(report):
    return {verdict.requirement_id for verdict in report.verdicts if verdict.failure}


@pytest.mark.parametrize("listens", [False, True], ids=["refuses", "accepts and says nothing"])
def test_a_target_that_is_down_is_a_clear_error(listens, tmp_path):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"127.0.0.1:{port.getsockname()[1]}"
        with Rca(tmp_path, "conform", SERVICE, "--target", address, "--timeout", "0.5") as rca:
            assert rca.wait() == 2
    assert rca.errors == f"{SERVICE} at {address} has not answered in 0.5 s: it is down, or hangs\n"


def test_one_that_dies_in_a_case_ends_the_suite_there(supplier, tmp_path):
    start = spoilt(supplier, tmp_path, ('print(f"set aside a malformed {event}", file=sys.stderr)', "os._exit(3)"))
    arguments = ("--start", start, "--only", "malformed", "--only", "unknown fields", "--json", "--timeout", "30")
    with Rca(tmp_path, "conform", SERVICE, *arguments) as rca:
        assert rca.wait() == 1
    report = json.loads(rca.output)
    assert "went down during Sync" in report["error"]
    assert [verdict["outcome"] for verdict in report["cases"][:2]] == ["failed", "not run"]
    assert (report["cases"][0]["requirement"], report["passed"], report["failed"]) == ("OC-11", 0, 1)


async def test_one_with_the_credentials_of_another_area_is_a_clear_error(broker):
    async with serving(SERVICE, broker) as placement:
        with pytest.raises(InputError, match="does not know the operator's token"):
            await judged(replace(placement, area="elsewhere"))


async def test_one_that_reads_another_area_hangs_in_sync_and_is_told_so(broker, monkeypatch):
    monkeypatch.setattr(adapter, "_caller", lambda credentials, context: "operator")
    async with serving(SERVICE, broker) as placement:
        report = await judged(replace(placement, area="elsewhere", timeout_s=2))
    assert "has not answered Sync in 2 s; is it reading area elsewhere" in report.error
    assert not report.conforms


async def test_another_service_at_the_address_is_a_clear_error(broker):
    async with serving("simulator", broker) as placement:
        with pytest.raises(InputError, match="is it another service"):
            await judged(placement)


async def test_a_running_target_needs_its_broker_named(broker):
    async with serving(SERVICE, broker) as placement:
        with pytest.raises(InputError, match="--nats-url"):
            await judged(replace(placement, nats_url=None))


async def test_a_run_that_is_under_way_is_left_alone(broker):
    async with serving(SERVICE, broker) as placement, open_tap(broker, placement.area, create=False) as tap:

        async def tick():
            for number in range(10**6):
                await tap.publish("journal.tick", b"", f"clock-{number}")
                await asyncio.sleep(0.1)

        with pytest.raises(InputError, match="a run is under way"):
            await first_of(tick(), judged(placement))
        assert await tap.last("journal.configuration") is None


@pytest.mark.parametrize(
    ("start", "complaint"),
    [("no-such-program", "there is no program"), ("'", "No closing quotation"), ("false", "exit status 1")],
)
async def test_a_program_that_does_not_start_is_a_clear_error(start, complaint, broker):
    with pytest.raises(InputError, match=complaint):
        await judged(Placement(start=start, nats_url=broker))


@pytest.mark.parametrize(
    ("changes", "duties"),
    [
        (
            [
                ("health_pb2_grpc.add_HealthServicer_to_server(", "print("),
                ("reflection.enable_server_reflection(", "print("),
                (", headers=headers", ""),
                (
                    "self.prefix + c.event(answer)",
                    "self.prefix + c.event(answer).replace('object_controller.life', 'x.')",
                ),
            ],
            {"ALL-1", "ALL-2", "ALL-3", "ALL-4"},
        ),
        ([("last_written_sequence=self.last_written", "")], {"ALL-5"}),
    ],
    ids=["no health, reflection or ids, and a foreign subject", "a Sync that names nothing"],
)
async def test_a_breach_on_the_wire_names_its_duty(changes, duties, supplier, broker, tmp_path):
    report = await judged(Placement(start=spoilt(supplier, tmp_path, *changes), nats_url=broker, timeout_s=30))
    assert {name for name in failed(report) if name.startswith("ALL")} == duties


async def test_all_6_a_command_that_bypasses_the_journal(broker, monkeypatch):
    async def decide_in_private(host, request, context):
        return host._sound_core().handle(request)[-1]

    monkeypatch.setattr(adapter, "_decide", decide_in_private)
    async with serving("simulator", broker) as placement:
        assert failed(await judged(placement, "SIM-8", "simulator")) == {"ALL-6"}


async def test_what_a_started_program_has_started_is_ended_too(supplier, broker, tmp_path):
    script = f"{shlex.join([sys.executable, str(supplier / 'controller.py')])} & echo $! > {tmp_path}/pid; wait"
    report = await judged(Placement(start=shlex.join(["sh", "-c", script]), nats_url=broker, timeout_s=30))
    assert report.conforms
    wait_until(lambda: int((tmp_path / "pid").read_text()) not in living_processes(), "the program to end")
